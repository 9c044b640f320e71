// With no instance at all, "some instance" is false and every round is empty.
import "../../models/semantics/once.sra"
enum Loc { On }
class Thing { var location : Loc }
property anyone : exists x in All : true //~ failed false
invariant flagsAtEnd : phase == End ==> (forall x in All : !x.executed) //~ proved
invariant wholeRound : forall x, y in All : x.executed == y.executed //~ failed false
