// A gate reserves a place before a car drives in, so that the car park never overflows.
enum ParkState { Running }
enum GateState { Shut, Raised }

class Park {
  var location : ParkState
  param capacity : Int
  var free : Int = capacity
  var reserved : Int = 0
  var parked : Int = 0
  input leaving : Bool
  transition leave =
    (Running, leaving && parked > 0, Running, { parked := parked - 1; free := free + 1; }, Count)
}

class Gate {
  var location : GateState = Shut
  param park : Park
  input waiting : Bool
  input passed : Bool
  timer patience : Timer
  transition admit = (Shut, waiting && park.free > 0, Raised, {
    park.free := park.free - 1;
    park.reserved := park.reserved + 1;
    patience := 20;
  }, Admit)
  transition enter = (Raised, passed && park.reserved > 0, Shut, {
    park.reserved := park.reserved - 1;
    park.parked := park.parked + 1;
  }, Admit)
  transition lapse = (Raised, !patience.active && park.reserved > 0, Shut, {
    park.reserved := park.reserved - 1;
    park.free := park.free + 1;
  }, Admit)
}

scheduler {
  phases Admit, Count, End
  initial Admit
  final End
  transition admit = (Admit, forall x in All : !x.executed, Admit)
  transition toCount = (Admit, forall x in All : x.executed, Count)
  transition count = (Count, forall x in All : !x.executed, Count)
  transition toEnd = (Count, forall x in All : x.executed, End)
}

constraint roomy : forall p in All_Park : p.capacity >= 1

property neverOverfull : forall p in All_Park : p.parked <= p.capacity
