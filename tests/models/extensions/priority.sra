// A transition from several locations has one place in the order.
enum State { Idle, Slow, Fast, Stopped }

class Drive {
  var location : State
  input halt : Bool
  input go : Bool

  transition creep = (Idle, go, Slow, { }, Run)
  transition stop = (*, halt, Stopped, { }, Run)
  transition hurry = ({Slow, Stopped}, go, Fast, { }, Run)
  transition rest = (Stopped, true, Idle, { }, Run)
}

scheduler {
  phases Run, End
  terminates //~ proved
}

property alwaysStops : forall d in All_Drive : d.halt ==> d.location == Stopped //~ failed false
property neverFast : forall d in All_Drive : d.halt ==> d.location in {Slow, Stopped} //~ proved

invariant stopped : forall d in All_Drive : //~ proved
  d.executed && d.halt ==> d.location in {Slow, Stopped}
