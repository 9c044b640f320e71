// Sizes against constants, with and without a bound that grounding can use.
import "../../models/semantics/once.sra"
enum Loc { On }
class Lamp { var location : Loc  param ok : Bool }
class Head {
  var location : Loc
  var lit : Int = 0
  set pair : Set<Lamp>
  set few : Set<Lamp>
  set many : Set<Lamp>
  transition count = (On, true, On, { lit := |pair + few|; }, Run)
}
constraint two : forall h in All_Head : |h.pair| == 2 && 4 > |h.few|
constraint five : forall h in All_Head : |h.many| >= 3 && |h.many| <= 5
property different : forall h in All_Head : exists a, b in h.pair : a != b //~ proved
property noThird : forall h in All_Head : forall a, b, c in h.pair : a == b || b == c || a == c //~ proved
property unionSmall : forall h in All_Head : |h.pair + h.few| <= 5 //~ proved
property unionSmaller : forall h in All_Head : |h.pair + h.few| <= 4 //~ failed false
property notInside : forall h in All_Head : !(h.many <= h.pair) //~ proved
property someLamps : |All_Head| >= 1 ==> |All_Lamp| > 2 //~ proved
property fewMayBeEmpty : forall h in All_Head : h.few != {} //~ failed false
property neverNegative : forall h in All_Head : |h.many| > -1 && h.lit >= 0 //~ proved
