// Every construct of the language, formatted.

/// Where a Tür can be.
enum Loc { Shut, Open }
const N = 7 / 2 % 2
function f(x : Int) : Int = min(x, N)

class Tür {
  var location : Loc = Loc.Shut
  var n : Int = -limit
  input wanted : Bool
  event knock : Event
  timer hold : Timer
  param limit : Int
  param next : Tür
  set peers : Set<Tür>;
  input k : Int[0..N]
  set way : List<Tür>
  param up : Tür?

  predicate alone(s : Set<Tür>) = s - {this} == {} || |s| <= 1

  method count(by : Int) {
    if n > limit then {
      n := *; /* any */
      assume n >= 0;
    } else if !hold.active {
      next.n := if wanted then n * by else hold.remaining;
    } else {
      assert this !in peers; // why not
    }
  }

  transition open = (Shut, knock && alone(peers), Open, { count(2); hold := inactive; }, Run)
  transition pass = (Open, true, Shut, { forall p in peers { p.knock := true; } }, Run)
  transition stay = ({Shut, Open}, up != way.last, *, { let m = f(k); n := m; }, Run)
}

scheduler {
  phases Run, End
  initial Run
  final End
  transition run = (Run, forall x in All : !x.executed, Run)
  transition end = (Run, exists x in All : x.executed, End)
  local Run for Tür : !executed
  terminates
}

constraint apart : forall a, b in All_Tür : a != b ==> a.peers !! b.peers
invariant calm : phase == End <==> (exists t in All_Tür : t.alone({t}))
property some : |All_Tür| > 0
assumption few : |{t in All_Tür : t.wanted}| <= 1
reachable r : true since false
property soon : true leadsto true within N
property far : forall t in All_Tür : prev(t.up) in {none, t} leadsto rose(t.wanted) decreases t.n

configuration two {
  a, b : Tür { limit = 3, next = a, peers = {}, way = [a] }
}
