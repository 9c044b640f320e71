// The previous cycle, edges, and the first cycle.
enum State { Off, On }

class Lamp {
  var location : State
  input button : Bool
  var presses : Int = 0
  timer glow : Timer

  transition light = (Off, rose(button), On, { presses := presses + 1; glow := 3; }, Run)
  transition douse = (On, rose(button), Off, { presses := presses + 1; }, Run)
}

scheduler { phases Run, End }

property toggles : forall l in All_Lamp : rose(l.button) <==> l.location != prev(l.location) //~ proved
property counts : forall l in All_Lamp : l.presses - prev(l.presses) in {0, 1} //~ proved
property needsRelease : forall l in All_Lamp : !(rose(l.button) && prev(rose(l.button), false)) //~ proved
// In the first cycle `prev(l.button)` is the first input itself, and `rose` can be true.
property plainEdge : forall l in All_Lamp : rose(l.button) ==> !prev(l.button) //~ failed false
property firstCycle : forall l in All_Lamp : prev(l.presses, -1) >= 0 //~ failed false
// A cycle ends after the timers have counted down.
property afterTick : forall l in All_Lamp : prev(l.glow.remaining) <= 2 //~ proved
property twoBack : forall l in All_Lamp : l.presses <= prev(prev(l.presses)) + 1 //~ proved
property threeBack : forall l in All_Lamp : l.presses <= prev(prev(prev(l.presses))) + 1 //~ failed false
invariant midCycle : forall l in All_Lamp : //~ proved
  phase == Run && !l.executed ==> l.presses == prev(l.presses)
property litByPress : forall l in All_Lamp : l.location == On ==> once(l.button) //~ proved
property untouched : forall l in All_Lamp : historically(!l.button) <==> l.presses == 0 //~ proved
property heldOn : forall l in All_Lamp : l.location == On ==> (l.button since rose(l.button)) //~ failed false

predicate done(l : Lamp) = phase == End || l.executed

invariant turn : forall l in All_Lamp : //~ proved
  if done(l) && rose(l.button) then l.location != prev(l.location) && l.presses == prev(l.presses) + 1
  else l.location == prev(l.location) && l.presses == prev(l.presses)
invariant wasPressed : forall l in All_Lamp : //~ proved
  (prev(rose(l.button), false) ==> prev(l.button, false)) &&
  prev(l.presses) <= prev(prev(l.presses)) + (if prev(l.button, false) then 1 else 0)
invariant glowing : forall l in All_Lamp : //~ proved
  l.glow.remaining <= (if phase == End then 2 else 3)
invariant wasUntouched : forall l in All_Lamp : //~ proved
  prev(l.presses) >= 0 && (prev(historically(!l.button), true) <==> prev(l.presses) == 0) &&
  (prev(l.button, false) ==> prev(l.presses) > 0)
