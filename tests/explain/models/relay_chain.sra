// A permit travels down a line of seven kinds of post, and each needs its own inputs to pass it on.
// The last forgets to look at the alarm of the first, which shows only after all that.
enum Stage { Idle, Asked, Checked, Passed }
enum Door { Shut, Waiting, Open }

class Desk {
  var location : Stage
  var alarm : Bool = false
  input request : Bool
  input key : Bool
  input badge : Int
  input fire : Bool
  transition ask = (Idle, request && !fire, Asked, { }, Logic)
  transition check = (Asked, key && !request && badge == 4711, Checked, { }, Logic)
  transition drop = (Asked, !key, Idle, { }, Logic)
  transition pass = (Checked, !key && !fire, Passed, { }, Logic)
  transition warn = (Passed, fire && !alarm, Passed, { alarm := true; }, Logic)
}

class Yard {
  var location : Stage
  param desk : Desk
  input a : Bool
  input b : Bool
  input c : Bool
  transition ask = (Idle, desk.location == Passed && !desk.alarm && a && b && !c, Asked, { }, Logic)
  transition pass = (Asked, !a && b && c && !desk.alarm, Passed, { }, Logic)
  transition drop = (Asked, true, Idle, { }, Logic)
}

class Track {
  var location : Stage
  set yards : Set<Yard>
  input free : Bool
  timer settle : Timer
  param delay : Int
  transition ask = (Idle, free && (forall y in yards : y.location == Passed), Asked,
    { settle := delay; }, Logic)
  transition drop = (Asked, !free, Idle, { settle := inactive; }, Logic)
  transition pass = (Asked, !settle.active, Passed, { }, Logic)
}

class Point {
  var location : Stage
  set tracks : Set<Track>
  event throw : Event
  input left : Bool
  input right : Bool
  transition ask = (Idle, throw && (forall t in tracks : t.location == Passed), Asked, { }, Logic)
  transition pass = (Asked, left && !right, Passed, { }, Logic)
  transition drop = (Asked, right, Idle, { }, Logic)
}

class Route {
  var location : Stage
  set points : Set<Point>
  input wanted : Bool
  transition ask = (Idle, wanted, Asked, { forall p in points { p.throw := true; } }, Command)
  transition pass = (Asked, wanted && (forall p in points : p.location == Passed), Passed, { }, Command)
  transition drop = (Asked, !wanted, Idle, { }, Command)
}

class Signal {
  var location : Stage
  var proofs : Int = 0
  set route : Set<Route>
  input lampGood : Bool
  transition pass = (Idle, proofs >= 3, Passed, { }, Command)
  transition prove = (Idle, lampGood && (exists r in route : r.location == Passed), Idle,
    { proofs := proofs + 1; }, Command)
  transition doubt = (Idle, true, Idle, { proofs := 0; }, Command)
}

class Gate {
  var location : Door
  param signal : Signal
  param desk : Desk
  input walker : Bool
  transition close = (Open, desk.alarm || !walker, Shut, { }, Command)
  transition wait = (Shut, signal.location == Passed && !desk.alarm, Waiting, { }, Command)
  transition open = (Waiting, walker, Open, { }, Command)
}

scheduler {
  phases Logic, Command, End
  initial Logic
  final End
  transition logic = (Logic, forall x in All : !x.executed, Logic)
  transition toCommand = (Logic, forall x in All : x.executed, Command)
  transition command = (Command, forall x in All : !x.executed, Command)
  transition toEnd = (Command, forall x in All : x.executed, End)
}

constraint oneDesk : |All_Desk| == 1
constraint yarded : forall t in All_Track : |t.yards| >= 1 && t.delay >= 4
constraint tracked : forall p in All_Point : |p.tracks| >= 1
constraint twoPoints : forall r in All_Route : |r.points| == 2
constraint oneRoute : forall s in All_Signal : |s.route| <= 1

property shutOnAlarm : forall g in All_Gate : g.desk.alarm ==> g.location != Open //~ failed false
