// Its claims are evaluated, not proved: most are sometimes true and sometimes false.
enum Side { Left, Right }

class C {
  var location : Side
  input p : Bool
  input n : Int[-7..7]
  input by : Int[1..3]
  var held : C?
  var small : Int[0..2] = 0
  var seen : Int = 0
  timer t : Timer
  param other : C
  set path : List<C>

  predicate rising() = rose(p)
  predicate kept(x : C) = prev(x.p, true) && p
  function age(x : C) : Int = duration(x.p)
  function pick() : C? = if p then path.last else none

  transition go = (*, rising() || kept(other), Right, {
    let before = small;
    small := n % by + 1;
    seen := before + n / by + age(if p then this else other);
    held := if n > 0 then other else pick();
    t := 2;
    forall x in {x in path : path.before(x, this) || fell(x.p)} { x.small := abs(x.n) / 3; }
  }, Run)
  transition stay = ({Left, Right}, n !in {-1, 0, 1}, *, { held := prev(held, this); }, Run)
}

predicate together(a : C, b : C) = once(a.p && !b.p)

scheduler { phases Run, End }

assumption calm : forall c in All_C : c.n <= prev(c.n, 0) + 9

invariant firsts : exists c in All_C : prev(c.p) != prev(c.p, false) || prev(c.p, true) != c.p
invariant swapped : exists a, b in All_C : together(a, b) && !together(b, a)
invariant same : forall a, b in All_C : prev(a.p && !b.p) == prev(a.p && !a.p)
invariant nested : forall c in All_C : prev(prev(c.n) + c.seen, 1) > prev(prev(c.n, 2))
invariant moved : forall c in All_C : prev((if c.p then c else c.other).rising())
invariant inside : forall c in All_C : prev(exists h in c.held : h.p) == (exists h in c.held : prev(h.p))
invariant bound : forall c in All_C : prev(forall x in c.path : forall y in c.path : x.p || !y.p)
invariant links : forall c in All_C : prev(c.held) in {none, c.other} || c.path.first == c
invariant ticked : forall c in All_C : prev(c.t.remaining) == 1 ==> (c.p since c.t.active)
invariant global : duration(exists c in All_C : c.p) > 1 ==> historically(|{c in All_C : c.p}| < 3)
property none0 : forall c in All_C : c.p leadsto !c.p within -1
property soon : forall c in All_C : c.n > 5 leadsto !c.p within 1
property member : forall c in All_C : forall h in c.held : h.n > 0 leadsto !h.p within 2

configuration three {
  a : C { other = b, path = [c, a, b] }
  b : C { other = b, path = [] }
  c : C { other = a, path = [b, c] }
}
