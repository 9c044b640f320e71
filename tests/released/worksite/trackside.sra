// The equipment along the line.
import "zone.sra"

enum Occupancy { Occupied, Settling, Vacant }
enum SignalState { Automatic, Holding, AtStop }
enum PointsState { Free, Throwing, Diverting }
enum SirenState { Silent, Sounding }

/// A track circuit. It counts as vacant only once it has looked clear for a while.
class Section {
  var location : Occupancy
  input occupied : Bool
  input healthy : Bool
  param settleTime : Int
  timer settle : Timer

  predicate looksClear() = healthy && !occupied

  transition clears = (Occupied, looksClear(), Settling, { settle := settleTime; }, Sense)
  transition flickers = (Settling, !looksClear(), Occupied, { settle := inactive; }, Sense)
  transition settles = (Settling, !settle.active, Vacant, { }, Sense)
  transition entered = (Vacant, !looksClear(), Occupied, { }, Sense)
}

/// A signal that leads into one or more zones. It is held at stop while any of them is closed.
class Signal {
  var location : SignalState
  var stopCommand : Bool = false
  input showsStop : Bool
  input routeSet : Bool
  set zones : Set<Zone>

  predicate needed() = exists z in zones : z.location != Open

  transition proven = (Holding, showsStop && !routeSet, AtStop, { }, Sense)
  transition lost = (AtStop, !showsStop || routeSet, Holding, { }, Sense)
  transition hold = (Automatic, needed(), Holding, { stopCommand := true; }, Drive)
  transition giveUp = (Holding, !needed(), Automatic, { stopCommand := false; }, Drive)
  transition release = (AtStop, !needed(), Automatic, { stopCommand := false; }, Drive)
}

/// Flank protection: points that steer a runaway vehicle away from a zone.
class Points {
  var location : PointsState
  var locked : Bool = false
  input detectedAway : Bool
  param zone : Zone

  transition arrived = (Throwing, detectedAway, Diverting, { }, Sense)
  transition slipped = (Diverting, !detectedAway, Throwing, { }, Sense)
  transition throw = (Free, zone.location != Open, Throwing, { locked := true; }, Drive)
  transition giveUp = (Throwing, zone.location == Open, Free, { locked := false; }, Drive)
  transition release = (Diverting, zone.location == Open, Free, { locked := false; }, Drive)
}

/// Tells the workers of a zone to leave the track.
class Siren {
  var location : SirenState
  param zone : Zone

  predicate danger() =
    zone.location == Alarm || (exists t in zone.terminals : t.location == Withdrawn)

  transition sound = (Silent, danger(), Sounding, { }, Drive)
  transition hush = (Sounding, !danger(), Silent, { }, Drive)
}
