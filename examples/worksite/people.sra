// The dispatcher's desk, and the terminals that the workers carry.
import "zone.sra"

enum DeskState { Unmanned, Manned, Emergency }
enum Permit { Idle, Waiting, Authorized, Withdrawn }

class Desk {
  var location : DeskState
  input keyInserted : Bool
  input emergencyButton : Bool

  transition signIn = (Unmanned, keyInserted && !emergencyButton, Manned, { }, Sense)
  transition panic = (Manned, emergencyButton, Emergency, { }, Sense)
  transition signOut = (Manned, !keyInserted, Unmanned, { }, Sense)
  // An emergency ends only when the key is taken out.
  transition recover = (Emergency, !emergencyButton && !keyInserted, Unmanned, { }, Sense)
}

/// A team may be on the track while its terminal is `Authorized`. Once it is `Withdrawn`, the team
/// still counts as being there until it hands the zone back.
class Terminal {
  var location : Permit
  input request : Bool
  input handBack : Bool
  input radioUp : Bool
  param zone : Zone
  param permitTime : Int
  timer permit : Timer

  predicate onTrack() = location in {Authorized, Withdrawn}
  predicate asking() = request && radioUp && !handBack

  transition ask = (Idle, asking(), Waiting, { zone.asked := true; }, Grant)
  transition cancel = (Waiting, !asking() || zone.location == Open, Idle, { }, Grant)
  transition authorize = (Waiting, zone.location == Protected, Authorized,
    { permit := permitTime; }, Grant)
  transition leave = (Authorized, handBack && radioUp, Idle, { permit := inactive; }, Grant)
  transition withdraw = (Authorized,
    zone.location != Protected || !radioUp || !permit.active,
    Withdrawn, { permit := inactive; }, Grant)
  transition confirm = (Withdrawn, handBack && radioUp, Idle, { }, Grant)
}
