// Two references may be one object, and that object may be `this`.
import "../../models/semantics/once.sra"
enum Loc { On }
class Node {
  var location : Loc
  var n : Int = 0
  var seenA : Int = 1
  var seenOwn : Int = 0
  param a : Node
  param b : Node
  transition write = (On, true, On, { n := 0; a.n := 1; b.n := 2; seenA := a.n; seenOwn := n; }, Run)
}
invariant keptUnlessShared : forall x in All_Node : x.a != x.b ==> x.seenA == 1 //~ proved
invariant ownUnlessAliased : forall x in All_Node : x.a != x && x.b != x ==> x.seenOwn == 0 //~ proved
property alwaysKept : forall x in All_Node : x.seenA == 1 //~ failed false
property alwaysOwn : forall x in All_Node : x.seenOwn == 0 //~ failed false
property neverNull : forall x in All_Node : x.a.b in All_Node //~ proved
