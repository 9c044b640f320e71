// A heater runs for a limited time, counted by a timer, and its supervisor counts along.
enum HeaterState { Off, Heating, Cooling, Locked }

class Heater {
  var location : HeaterState = Off
  param limit : Int
  param mostFaults : Int
  input demand : Bool
  input overheated : Bool
  var power : Bool = false
  var burning : Int = 0
  var faults : Int = 0
  timer run : Timer
  timer pause : Timer

  transition ignite = (Off, demand, Heating, {
    assert faults < mostFaults;
    power := true;
    burning := 0;
    run := limit;
  }, Control)
  transition lockOut = (Heating, overheated && faults + 1 >= mostFaults, Locked, {
    power := false;
    faults := faults + 1;
  }, Control)
  transition trip =
    (Heating, overheated, Cooling, { power := false; faults := faults + 1; pause := 3; }, Control)
  transition stop = (Heating, !run.active || !demand, Off, { power := false; }, Control)
  transition burn = (Heating, true, Heating, { burning := burning + 1; }, Control)
  transition recover = (Cooling, !pause.active, Off, { }, Control)
}

scheduler {
  phases Control, End
  initial Control
  final End
  transition control = (Control, forall x in All : !x.executed, Control)
  transition toEnd = (Control, forall x in All : x.executed, End)
}

constraint sane : forall h in All_Heater : h.limit >= 1 && h.mostFaults >= 1

property boundedBurn : forall h in All_Heater : h.burning <= h.limit
property lockedIsCold : forall h in All_Heater : h.faults >= h.mostFaults ==> !h.power
