// An invariant may rest on a property that is inductive, and on no other.
import "../../models/semantics/once.sra"
enum Loc { On }
class Pair {
  var location : Loc
  var a : Int = 0
  var b : Int = 0
  var c : Int = 0
  input wire : Bool
  var held : Bool = false
  transition step = (On, true, On, { b := a; c := a; a := a + 1; held := wire; }, Run)
}
property source : forall p in All_Pair : p.a >= 0 //~ proved
invariant copy : forall p in All_Pair : p.b >= 0 //~ proved
property wrongSource : forall p in All_Pair : p.a <= 1 //~ failed false
invariant wrongCopy : forall p in All_Pair : p.c <= 1 //~ failed false
property needsMore : forall p in All_Pair : p.held == p.wire //~ failed
