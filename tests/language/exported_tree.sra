import "other.sra"
enum E { A, B }
class C {
  var location : E = E.A
  set s : Set<C>
  predicate p(c : C) = c in s && !(|s| > -1) || (if true then {this} else {}) !! s
  method m() { if c.p(c) { x := *; } else { forall c in s { c.x := 1; } } assume a; assert b; }
  transition t = (A, exists a, b in s : false, E.B, { m(); }, Run)
}
scheduler { phases Run, End initial Run final End transition r = (Run, g, End) local Run for C : l }
constraint c : x
invariant i : x ==>
var stray : Int
property p : x
configuration k { a, b : C { n = 1 } }
