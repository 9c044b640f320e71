// The scheduler waits for an event that may not come.
enum State { On }

class Worker {
  var location : State
  input willing : Bool
  event done : Event

  transition work = (On, willing, On, { done := true; }, Run)
}

scheduler {
  phases Run, End
  initial Run
  final End
  transition run = (Run, forall x in All : !x.executed, Run)
  transition finish = (Run, forall w in All_Worker : w.executed && w.done, End)
  terminates //~ failed false
}
