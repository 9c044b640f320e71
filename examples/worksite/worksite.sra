// Worksite protection: authorization to be on the track is never given or kept with unsafe inputs.
import "cycle.sra"
import "zone.sra"

// What an authorized team can rely on.

property noTrain : forall t in All_Terminal : forall s in t.zone.sections :
  t.location == Authorized ==> !s.occupied
property detectionWorks : forall t in All_Terminal : forall s in t.zone.sections :
  t.location == Authorized ==> s.healthy
property trackHasSettled : forall t in All_Terminal : forall s in t.zone.sections :
  t.location == Authorized ==> !s.settle.active
property signalsShowStop : forall t in All_Terminal : forall g in t.zone.signals :
  t.location == Authorized ==> g.showsStop
property noRouteLeadsIn : forall t in All_Terminal : forall g in t.zone.signals :
  t.location == Authorized ==> !g.routeSet
property flankIsDiverted : forall t in All_Terminal : forall p in t.zone.flank :
  t.location == Authorized ==> p.detectedAway
property dispatcherConsents : forall t in All_Terminal : t.location == Authorized ==> t.zone.consent
property deskIsManned : forall t in All_Terminal :
  t.location == Authorized ==> t.zone.desk.keyInserted
property noEmergency : forall t in All_Terminal :
  t.location == Authorized ==> !t.zone.desk.emergencyButton
property teamIsReachable : forall t in All_Terminal : t.location == Authorized ==> t.radioUp
property notHandedBack : forall t in All_Terminal : t.location == Authorized ==> !t.handBack

// What holds for as long as anyone may be on the track, authorized or not.

property zoneStaysClosed : forall t in All_Terminal :
  t.onTrack() ==> t.zone.location in {Protected, Alarm}
property signalsStayHeld : forall t in All_Terminal : forall g in t.zone.signals :
  t.onTrack() ==> g.stopCommand
property flankStaysLocked : forall t in All_Terminal : forall p in t.zone.flank :
  t.onTrack() ==> p.locked

// Warnings.

property withdrawalIsHeard : forall t in All_Terminal : forall s in t.zone.siren :
  t.location == Withdrawn ==> s.location == Sounding
property alarmIsHeard : forall z in All_Zone :
  z.location == Alarm ==> (exists s in z.siren : s.location == Sounding)
property intrusionIsHeard : forall t in All_Terminal : forall s in t.zone.sections :
  forall w in t.zone.siren :
  t.onTrack() && s.occupied ==> w.location == Sounding
property noFalseAlarm : forall s in All_Siren : s.location == Sounding ==> s.zone.location != Open
property warningRunsOut : forall z in All_Zone : z.warning.active ==> z.location == Alarm

// Traffic is not held up without cause.

property signalsAreGivenBack : forall g in All_Signal : g.stopCommand ==> g.needed()
property pointsAreGivenBack : forall p in All_Points : p.locked ==> p.zone.location != Open
property securingNeedsConsent : forall z in All_Zone : z.location == Securing ==> z.consent
property securingIsLimited : forall z in All_Zone : z.securing.remaining <= z.securingTime
property permitIsLimited : forall t in All_Terminal : t.permit.remaining <= t.permitTime
property permitEndsWithAuthority : forall t in All_Terminal :
  t.permit.active ==> t.location == Authorized

/// Two zones that share a signal. The northern one has a siding, and so flank points.
configuration valley {
  office : Desk
  north1, north2, south1 : Section { settleTime = 1 }
  northEntry : Signal { zones = {north} }
  middle : Signal { zones = {north, south} }
  siding : Points { zone = north }
  northSiren : Siren { zone = north }
  southSiren : Siren { zone = south }
  welders, surveyors : Terminal { zone = north, permitTime = 20 }
  tampers : Terminal { zone = south, permitTime = 10 }
  north : Zone {
    desk = office,
    securingTime = 5,
    warningTime = 3,
    sections = {north1, north2},
    signals = {northEntry, middle},
    flank = {siding},
    siren = {northSiren},
    terminals = {welders, surveyors}
  }
  south : Zone {
    desk = office,
    securingTime = 5,
    warningTime = 3,
    sections = {south1},
    signals = {middle},
    siren = {southSiren},
    terminals = {tampers}
  }
}
