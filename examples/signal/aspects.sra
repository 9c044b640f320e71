// Three-aspect signals and their lamps.
import "routes.sra"

enum Aspect { Danger, Dark, Caution, Clear }
enum LampState { Sound, Failed }

/// A failed lamp stays out of use until a technician signs it back in.
class Lamp {
  var location : LampState
  var powered : Bool = false
  input filamentOk : Bool
  input repaired : Bool
  param signal : Signal
  param shows : Aspect

  transition fail = (Sound, !filamentOk, Failed, { powered := false; }, Sense)
  transition repair = (Failed, filamentOk && repaired, Sound, { }, Sense)
  transition drive = (Sound, true, Sound, { powered := signal.location == shows; }, Light)
}

/// Every cycle starts from `Danger` and earns its aspect anew. Only the lamps are outputs.
class Signal {
  var location : Aspect
  /// The next signal is dark, so a driver could miss it: this one must stop the train instead.
  event restrict : Event
  param route : Route
  param red : Lamp
  param yellow : Lamp
  param green : Lamp
  /// Empty at the end of the line.
  set next : Set<Signal>
  set rear : Set<Signal>

  predicate proceeds() = location in {Caution, Clear}

  method warnRear() {
    forall s in rear { s.restrict := true; }
  }

  transition forget = (*, true, Danger, { }, Sense)

  transition proceed = (Danger,
    route.location == Set && route.vacant() && yellow.location == Sound,
    Caution, { }, Choose)

  transition goDark = (Danger, red.location == Failed, Dark, { warnRear(); }, Cascade)
  transition fallBack = (Caution, restrict && red.location == Sound, Danger, { }, Cascade)
  transition fallDark = (Caution, restrict, Dark, { warnRear(); }, Cascade)
  transition stay = ({Danger, Dark}, restrict, *, { }, Cascade)

  transition clear = (Caution, green.location == Sound && (exists n in next : n.proceeds()), Clear,
    { }, Upgrade)
}

constraint oneLine : forall s in All_Signal : |s.next| <= 1 && s !in s.next
constraint rearIsInverse : forall a, b in All_Signal : b in a.next <==> a in b.rear
constraint ownRoute : forall a, b in All_Signal : a.route == b.route ==> a == b
constraint ownLamps : forall s in All_Signal :
  s.red.signal == s && s.yellow.signal == s && s.green.signal == s
constraint colours : forall s in All_Signal :
  s.red.shows == Danger && s.yellow.shows == Caution && s.green.shows == Clear
