// A stretch of line that can be closed to trains.
import "people.sra"
import "trackside.sra"

enum ZoneState { Open, Securing, Protected, Alarm }

class Zone {
  var location : ZoneState
  /// The dispatcher agrees to the closure.
  input consent : Bool
  event asked : Event
  param desk : Desk
  param securingTime : Int
  param warningTime : Int
  timer securing : Timer
  timer warning : Timer
  set sections : Set<Section>
  set signals : Set<Signal>
  set flank : Set<Points>
  set siren : Set<Siren>
  set terminals : Set<Terminal>

  predicate permitted() = consent && desk.location == Manned
  predicate safe() =
    permitted() &&
    (forall s in sections : s.location == Vacant) &&
    (forall g in signals : g.location == AtStop) &&
    (forall p in flank : p.location == Diverting)
  predicate deserted() = forall t in terminals : t.location == Idle

  transition close = (Open, asked && permitted(), Securing, { securing := securingTime; }, Secure)
  transition refuse = (Open, asked, Open, { }, Secure)
  transition protect = (Securing, safe(), Protected, { securing := inactive; }, Secure)
  transition abandon = (Securing, !permitted() || !securing.active, Open,
    { securing := inactive; }, Secure)
  transition reopen = (Protected, deserted(), Open, { }, Secure)
  transition raiseAlarm = (Protected, !safe(), Alarm, { warning := warningTime; }, Secure)
  // Another team has asked for a zone that is protected already.
  transition join = (Protected, asked, Protected, { }, Secure)
  transition allClear = (Alarm, !warning.active && deserted(), Open, { }, Secure)
}

constraint hasTrack : forall z in All_Zone : |z.sections| >= 1 && |z.signals| >= 1
constraint equipment : forall z in All_Zone : |z.siren| == 1 && |z.flank| <= 1
constraint zoneTimes : forall z in All_Zone : z.securingTime >= 1 && z.warningTime >= 1
constraint sectionTimes : forall s in All_Section : s.settleTime >= 1
constraint permitTimes : forall t in All_Terminal : t.permitTime >= 1

constraint signalLinks : forall z in All_Zone : forall g in All_Signal :
  g in z.signals <==> z in g.zones
constraint flankLinks : forall z in All_Zone : forall p in z.flank : p.zone == z
constraint sirenLinks : forall z in All_Zone : forall s in z.siren : s.zone == z
constraint terminalLinks : forall z in All_Zone : forall t in All_Terminal :
  t in z.terminals <==> t.zone == z
