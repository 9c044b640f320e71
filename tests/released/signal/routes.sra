// Track sections, and the routes that reserve them.

enum Occupancy { Occupied, Vacant }
enum RouteState { Unset, Set, Cancelling }

class Section {
  var location : Occupancy
  var reserved : Bool = false
  input occupied : Bool

  transition vacated = (Occupied, !occupied, Vacant, { }, Sense)
  transition entered = (Vacant, occupied, Occupied, { }, Sense)
}

/// A cancelled route keeps its sections for a while, since a train may be too close to stop.
class Route {
  var location : RouteState
  input requested : Bool
  param releaseDelay : Int
  timer release : Timer
  set sections : Set<Section>

  predicate vacant() = forall s in sections : s.location == Vacant

  transition reserve = (Unset, requested && (forall s in sections : !s.reserved), Set,
    { forall s in sections { s.reserved := true; } }, Lock)
  transition cancel = (Set, !requested, Cancelling, { release := releaseDelay; }, Lock)
  transition free = (Cancelling, !release.active && vacant(), Unset,
    { forall s in sections { s.reserved := false; } }, Lock)
}

constraint hasTrack : forall r in All_Route : |r.sections| >= 1 && r.releaseDelay >= 1
