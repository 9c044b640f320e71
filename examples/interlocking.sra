// Routes lock the track sections they need; a signal clears only over locked, vacant sections.
enum SectionLoc { InService }
enum RouteLoc { Released, Locked, Cleared, Cancelling }
enum Aspect { Red, Green }

class Section {
  var location : SectionLoc
  var locked : Bool = false
  input occupied : Bool
}

class Route {
  var location : RouteLoc
  input requested : Bool
  param approachDelay : Int
  timer approach : Timer
  set sections : Set<Section>

  transition lock = (Released, requested && (forall s in sections : !s.locked), Locked,
    { forall s in sections { s.locked := true; } }, Logic)
  transition cancel = (Locked, !requested, Cancelling, { approach := approachDelay; }, Logic)
  transition clear = (Locked, forall s in sections : !s.occupied, Cleared, { }, Logic)
  transition replace = (Cleared, !requested || (exists s in sections : s.occupied), Locked, { }, Logic)
  transition release = (Cancelling, !approach.active && (forall s in sections : !s.occupied), Released,
    { forall s in sections { s.locked := false; } }, Logic)
}

class Signal {
  var location : Aspect = Red
  set routes : Set<Route>

  transition proceed = (Red, exists r in routes : r.location == Cleared, Green, { }, Output)
  transition danger = (Green, forall r in routes : r.location != Cleared, Red, { }, Output)
}

scheduler { phases Logic, Output, End }

constraint someSection : forall r in All_Route : |r.sections| >= 1
constraint delayed : forall r in All_Route : r.approachDelay >= 1
constraint oneRoute : forall g in All_Signal : |g.routes| == 1

property noConflict : forall a, b in All_Route :
  a != b && a.location != Released && b.location != Released ==> a.sections !! b.sections
property greenMeansVacant : forall g in All_Signal :
  g.location == Green ==> (forall r in g.routes : forall s in r.sections : !s.occupied)

configuration junction {
  stem, left : Section
  toLeft : Route { sections = {stem, left}, approachDelay = 2 }
  ahead : Route { sections = {stem}, approachDelay = 1 }
  home : Signal { routes = {toLeft} }
}
