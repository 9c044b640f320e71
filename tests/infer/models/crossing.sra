// A level crossing: lights warn for a long time, barriers fall, and only then may a train pass.
enum CrossingState { Open, Warning, Closing, Closed, Opening }
enum BarrierState { Up, Falling, Down, Rising }
enum Aspect { Stop, Go }

class Barrier {
  var location : BarrierState = Up
  param travel : Int
  timer moving : Timer
  event lower : Event
  event raise : Event
  transition fall = (Up, lower, Falling, { moving := travel; }, Drive)
  transition land = (Falling, !moving.active, Down, { }, Drive)
  transition rise = (Down, raise, Rising, { moving := travel; }, Drive)
  transition rest = (Rising, !moving.active, Up, { }, Drive)
}

class Crossing {
  var location : CrossingState = Open
  var lights : Bool = false
  set barriers : Set<Barrier>
  input train : Bool
  timer warning : Timer
  transition warn = (Open, train, Warning, { lights := true; warning := 150; }, Decide)
  transition close =
    (Warning, !warning.active, Closing, { forall b in barriers { b.lower := true; } }, Decide)
  transition closed = (Closing, forall b in barriers : b.location == Down, Closed, { }, Decide)
  transition open = (Closed, !train, Opening, { forall b in barriers { b.raise := true; } }, Decide)
  transition opened =
    (Opening, forall b in barriers : b.location == Up, Open, { lights := false; }, Decide)
}

class Signal {
  var location : Aspect = Stop
  param crossing : Crossing
  transition clear = (Stop, crossing.location == Closed, Go, { }, Show)
  transition drop = (Go, crossing.location != Closed, Stop, { }, Show)
}

scheduler {
  phases Decide, Drive, Show, End
  initial Decide
  final End
  transition decide = (Decide, forall x in All : !x.executed, Decide)
  transition toDrive = (Decide, forall x in All : x.executed, Drive)
  transition drive = (Drive, forall x in All : !x.executed, Drive)
  transition toShow = (Drive, forall x in All : x.executed, Show)
  transition show = (Show, forall x in All : !x.executed, Show)
  transition toEnd = (Show, forall x in All : x.executed, End)
}

constraint ownBarriers : forall a, b in All_Crossing : a != b ==> a.barriers !! b.barriers
constraint twoBarriers : forall c in All_Crossing : |c.barriers| >= 2
constraint slow : forall b in All_Barrier : b.travel >= 1

property protected : forall s in All_Signal :
  s.location == Go ==> s.crossing.lights && (forall b in s.crossing.barriers : b.location == Down)
property warned : forall c in All_Crossing : forall b in c.barriers : b.location != Up ==> c.lights
