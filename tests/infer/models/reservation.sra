// An optional reference, whose invariant must say who holds it.
enum One { On }
enum State { Free, Set }

class Block {
  var location : One
  var owner : Route?
}

class Route {
  var location : State
  input wanted : Bool
  set path : List<Block>

  transition lock = (Free, wanted && (forall b in path : b.owner == none), Set,
    { forall b in path { b.owner := this; } }, Run)
  transition free = (Set, !wanted, Free, { forall b in path { b.owner := none; } }, Run)
}

scheduler { phases Run, End }

property apart : forall a, b in All_Route :
  a != b && a.location == Set && b.location == Set ==> a.path !! b.path
