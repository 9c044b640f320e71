// Sectional release: a block knows its owner, and a route frees its blocks in order.
enum One { On }
enum State { Free, Set }

class Block {
  var location : One
  input occupied : Bool
  var owner : Route?
}

class Route {
  var location : State
  input wanted : Bool
  set path : List<Block>

  transition lock = (Free, wanted && (forall b in path : b.owner == none), Set,
    { forall b in path { b.owner := this; } }, Run)
  transition done = (Set, forall b in path : b.owner != this, Free, { }, Run)
  transition release = (Set, !wanted, Set, {
    forall b in {b in path : b.owner == this && !b.occupied && (forall a in path : path.before(a, b) ==> a.owner != this)} {
      b.owner := none;
    }
  }, Run)
}

scheduler { phases Run, End }

property ownsItsOwn : forall b in All_Block : forall r in b.owner : b in r.path && r.location == Set //~ proved
property inOrder : forall r in All_Route : forall a, b in r.path : //~ proved
  r.path.before(a, b) && a.owner == r ==> b.owner == r
property backwards : forall r in All_Route : forall a, b in r.path : //~ failed false
  r.path.before(a, b) && b.owner == r ==> a.owner == r
property lastGoesLast : forall r in All_Route : forall a in r.path : forall z in r.path.last : //~ proved
  a.owner == r ==> z.owner == r
property keptWhileOccupied : forall b in All_Block : //~ proved
  b.occupied && prev(b.owner) != none ==> b.owner == prev(b.owner)
property neverHandedOver : forall b in All_Block : //~ failed false
  prev(b.owner) != none ==> b.owner == none || b.owner == prev(b.owner)

invariant keptSoFar : forall b in All_Block : //~ proved
  b.occupied && prev(b.owner) != none ==> b.owner == prev(b.owner)

configuration fork {
  stem, left, right : Block
  toLeft : Route { path = [stem, left] }
  toRight : Route { path = [stem, right] }
}
