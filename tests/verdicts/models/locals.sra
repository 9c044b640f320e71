// A declared local condition serves as a hypothesis only once it is established and stable.
enum Loc { Waiting, Served }
class Clerk {
  var location : Loc
  var served : Int = 0
  event called : Event
  set desks : Set<Desk>
  transition serve = (Waiting, true, Served, {
    assert !called; //~ proved
    forall d in desks { d.bell := true; }
  }, Quiet)
  transition call = (Served, true, Served, { called := true; }, Loud)
  transition rest = (Served, called, Waiting, { served := served + 1; }, Quiet)
}
class Desk {
  var location : Loc
  event bell : Event
  transition look = (Waiting, true, Served, {
    assert !bell; //~ blocked false
  }, Quiet)
}
scheduler {
  phases Quiet, Loud, End
  initial Quiet
  final End
  transition quiet = (Quiet, (forall x in All : !x.executed) && (forall c in All_Clerk : !c.called) &&
    (forall d in All_Desk : !d.bell), Quiet)
  transition toLoud = (Quiet, true, Loud)
  transition loud = (Loud, forall x in All : !x.executed, Loud)
  transition toEnd = (Loud, forall x in All : x.executed, End)
  local Quiet for Clerk : !called
  local Quiet for Desk : !bell //~ not-stable
  local Loud for Clerk : served == 0 //~ not-established
}
