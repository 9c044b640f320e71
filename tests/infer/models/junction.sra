// An arbiter grants the right of way to one approach at a time among those that conflict.
enum Lamp { Red, RedAmber, Green, Amber }
enum Claim { Idle, Asking, Granted, Clearing }

class Light {
  var location : Lamp = Red
  event go : Event
  event stop : Event
  timer hold : Timer
  transition prepare = (Red, go, RedAmber, { hold := 2; }, Lamps)
  transition proceed = (RedAmber, !hold.active, Green, { hold := 5; }, Lamps)
  transition caution = (Green, stop && !hold.active, Amber, { hold := 3; }, Lamps)
  transition halt = (Amber, !hold.active, Red, { }, Lamps)
}

class Approach {
  var location : Claim = Idle
  param light : Light
  set rivals : Set<Approach>
  input traffic : Bool
  transition ask = (Idle, traffic, Asking, { }, Plan)
  transition take = (Asking, forall r in rivals : r.location == Idle || r.location == Asking,
    Granted, { light.go := true; }, Plan)
  transition yield =
    (Granted, !traffic && light.location == Green, Clearing, { light.stop := true; }, Plan)
  transition release = (Clearing, light.location == Red, Idle, { }, Plan)
}

scheduler {
  phases Plan, Lamps, End
  initial Plan
  final End
  transition plan = (Plan, forall x in All : !x.executed, Plan)
  transition toLamps = (Plan, forall x in All : x.executed, Lamps)
  transition lamps = (Lamps, forall x in All : !x.executed, Lamps)
  transition toEnd = (Lamps, forall x in All : x.executed, End)
}

constraint mutual : forall a in All_Approach : forall b in a.rivals : a in b.rivals && a != b
constraint ownLight : forall a, b in All_Approach : a != b ==> a.light != b.light

property noCrossTraffic : forall a in All_Approach : forall b in a.rivals :
  a.light.location == Red || b.light.location == Red
