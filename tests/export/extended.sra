// The newer constructs where they are hardest to export: filters that an assignment changes, the past
// of no instance and of two, narrow types beside negative numbers, and names that hide each other.
const Top = 4000000000
const Strict = true
const Start = Busy
enum State { Idle, Busy, Done }

function clamp(x : Int) : Int = max(-5, min(x, 5))
predicate several(s : Set<Cell>) = |s| >= 2

class Cell {
  var location : State = Start
  input on : Bool
  input step : Int[1..7]
  var lit : Bool = false
  var wide : Int[0..Top]
  var small : Int[-3..3] = 0
  var holder : Board?
  param next : Cell?
  param bias : Int[-300..300]

  transition flip = ({Idle, Done}, rose(on) || prev(false, true), Busy, { wide := *; small := *; }, Run)
  transition rest = (Busy, duration(!on) >= 2 && prev(duration(!on)) < 9, Done, {
    let x = bias - wide;
    let unused = x * 2;
    small := clamp(x / step) % 4;
    lit := wide > -1 && wide >= 0 && prev(prev(holder)) == holder;
  }, Run)
  transition follow = (*, exists x in next : x.lit since x.on, *, { lit := !lit; }, Run)
}

class Board {
  var location : State
  set cells : List<Cell>
  set spare : Set<Cell>
  var pick : Cell?
  var count : Int[0..9] = 0

  method take(n : Int) {
    let old = pick;
    pick := if n > 1 then cells.first else cells.last;
    forall c in old { c.holder := none; }
    forall c in pick { c.holder := this; c.small := n % 3; }
  }
  transition thin = (Idle, Strict && several({c in cells : c.lit}), Busy, {
    // Each cell that goes out takes the next one out of the set.
    forall c in {c in cells : exists d in cells : cells.before(d, c) && d.lit} { c.lit := false; }
  }, Run)
  transition fill = ({Idle, Busy, Done}, true, Idle, {
    count := |{c in cells + spare : c.bias + c.step > 2} - {a in cells : a in cells.first}|;
    forall c in {c in cells : !c.lit} * {c in cells : c.on} { c.lit := true; }
    take(count);
    assert forall a in cells : once(a.on && a.lit) ==> once(a.on);
  }, Run)
}

scheduler {
  phases Run, End
  terminates
}

assumption takeTurns : forall a, b in All_Cell : a != b && prev(a.on && !b.on, false) ==> a.on || !b.on
assumption notAll : duration(forall x in All_Cell : x.on) <= 1

predicate onlyForClaims(c : Cell) = historically(c.step < 8)
property steps : forall c in All_Cell : onlyForClaims(c)
property answers : forall c in All_Cell : c.on leadsto c.on within 1
property sometime : forall c in All_Cell : c.on leadsto c.on
reachable picks : exists b in All_Board : b.pick != none

// The name is one that the run time could have wanted.
configuration filter {
  a : Cell { next = c, bias = -300 }
  board : Board { cells = [c, a, b], spare = {d} }
  b, c : Cell { bias = 1 }
  d : Cell { next = d, bias = 300 }
  bare : Board
}
