// Every station leads to another, by a reference and by a set, so a careless quantifier never stops.
enum Place { Waiting, Holding }

class Station {
  var location : Place
  var seen : Int = 0
  param first : Bool
  param next : Station
  param previous : Station
  set watchers : Set<Station>
  event token : Event

  transition take = (Waiting, token, Holding, { forall w in watchers { w.seen := w.seen + 1; } }, Run)
  transition pass = (Holding, true, Waiting, { next.token := true; }, Run)
  transition start = (Waiting, first && seen == 0 && !next.first, Waiting, { next.next.seen := previous.seen; }, Run)
}

scheduler {
  phases Run, End
  initial Run
  final End
  transition run = (Run, forall x in All : !x.executed, Run)
  transition stop = (Run, forall x in All : x.executed, End)
}

constraint ring : forall s in All_Station : s.next.previous == s && s.previous.next == s
constraint watched : forall s in All_Station : |s.watchers| >= 1

invariant natural : forall s in All_Station : s.seen >= 0 //~ proved
invariant injective : forall a, b in All_Station : a.next == b.next ==> a == b //~ proved
invariant watchedNatural : forall s in All_Station : exists w in s.watchers : w.next.seen >= 0 //~ proved

configuration alone {
  only : Station { first = true, next = only, previous = only, watchers = {only} }
}
