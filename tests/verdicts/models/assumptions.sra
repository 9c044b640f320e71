// An assert may use the assumes before it, and neither those after it nor another assert.
import "../../models/semantics/once.sra"
enum Loc { On }
class Probe {
  var location : Loc
  var x : Int = 0
  var y : Int = 0
  input go : Bool
  method check(v : Int) {
    assert v > 0; //~ failed false
  }
  transition early = (On, go, On, {
    x := *;
    assert x > 5; //~ failed false
    assert x > 4; //~ failed false
    assume x > 5;
    assert x > 3; //~ proved
    check(x);
  }, Run)
  transition late = (On, true, On, {
    y := *;
    if y < 0 { assume false; }
    assert y >= 0; //~ proved
    check(y);
  }, Run)
}
invariant natural : forall p in All_Probe : p.x >= 0 && p.y >= 0 //~ proved
