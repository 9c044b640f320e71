// A robot steers by any number of obstacle sensors on its left and right.

enum Reading { Ready, Clear, Blocked }
enum Motion { Idle, Moving }
enum Heading { Ahead, Halt, Left, Right }

class Sensor {
  var location : Reading = Ready
  input obstacle : Bool
  event taken : Event

  transition detect = (Ready, obstacle, Blocked, { }, Sense)
  transition allClear = (Ready, true, Clear, { }, Sense)
  transition rearmBlocked = (Blocked, taken, Ready, { }, Act)
  transition rearmClear = (Clear, taken, Ready, { }, Act)
}

class Controller {
  var location : Motion = Idle
  var heading : Heading = Halt
  set left : Set<Sensor>
  set right : Set<Sensor>
  set sensors : Set<Sensor>

  predicate free(side : Set<Sensor>) = forall s in side : s.location == Clear

  method steer(to : Heading) {
    heading := to;
    forall s in sensors { s.taken := true; }
  }

  transition goAhead = (Idle, free(sensors), Moving, { steer(Ahead); }, Act)
  transition turnLeft = (Idle, free(left), Moving, { steer(Left); }, Act)
  transition turnRight = (Idle, free(right), Moving, { steer(Right); }, Act)
  transition halt = (Idle, true, Moving, { steer(Halt); }, Act)
  transition settle = (Moving, true, Idle, { }, Reset)
}

predicate noneRan() = forall x in All : !x.executed
predicate pending() = exists s in All_Sensor : s.taken

scheduler {
  phases Sense, Act, Reset, End
  initial Sense
  final End

  transition sense = (Sense, noneRan(), Sense)
  transition toAct = (Sense, !noneRan(), Act)
  transition act = (Act, noneRan() || pending(), Act)
  transition toReset = (Act, !noneRan() && !pending(), Reset)
  transition reset = (Reset, noneRan(), Reset)
  transition toEnd = (Reset, !noneRan(), End)
}

constraint twoSides : forall c in All_Controller : c.left !! c.right && c.sensors == c.left + c.right
constraint someLeft : forall c in All_Controller : |c.left| >= 1
constraint someRight : forall c in All_Controller : |c.right| >= 1
constraint noSharing : forall a, b in All_Controller : a != b ==> a.sensors !! b.sensors

property neverIntoLeftObstacle : forall c in All_Controller :
  (exists s in c.left : s.obstacle) ==> c.heading != Left

invariant idleBetweenCycles : forall c in All_Controller :
  phase == Sense || phase == End || (phase == Reset && c.executed) ==> c.location == Idle
invariant movingOnceActed : forall c in All_Controller :
  phase == Act && c.executed ==> c.location == Moving
invariant pendingOnlyWhileActing : forall s in All_Sensor :
  s.taken ==> phase == Act && s.location != Ready
invariant readyBetweenCycles : forall c in All_Controller : forall s in c.sensors :
  phase == Reset || phase == End || (phase == Sense && !s.executed) ==> s.location == Ready
invariant readingIsFresh : forall c in All_Controller : forall s in c.sensors :
  (phase == Sense && s.executed) || (phase == Act && c.location == Idle) ==>
    !s.taken && s.location == (if s.obstacle then Blocked else Clear)
invariant acknowledged : forall c in All_Controller : forall s in c.sensors :
  phase == Act && c.location == Moving ==> s.taken || s.location == Ready
invariant decisionIsSafe : forall c in All_Controller : forall s in c.left :
  (phase == Act && c.location == Moving) || phase == Reset || phase == End ==>
    (s.obstacle ==> c.heading != Left)

configuration small {
  pilot : Controller { left = {port}, right = {bow, stern}, sensors = {port, bow, stern} }
  port, bow, stern : Sensor
}
