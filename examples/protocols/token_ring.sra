// Stations pass one token round a ring, and only its holder may transmit. The token spends any
// number of cycles on the link between two stations. A holder must let go after a few frames.

enum StationState { Listening, Holding, Transmitting }
enum LinkState { Empty, Carrying }

class Link {
  var location : LinkState = Empty
  param target : Station
  event sent : Event
  input delivers : Bool

  transition pickUp = (Empty, sent, Carrying, { }, Carry)
  transition deliver = (Carrying, delivers, Empty, { target.token := true; }, Carry)
}

class Station {
  /// The monitor starts with the token.
  param monitor : Bool
  param outgoing : Link
  param burst : Int
  var location : StationState = if monitor then Holding else Listening
  var frames : Int = 0
  event token : Event
  input hasData : Bool

  transition seize = (Listening, token, Holding, { frames := 0; }, Work)
  transition start = (Holding, hasData && frames < burst, Transmitting, { }, Work)
  transition pass = (Holding, true, Listening, { outgoing.sent := true; }, Work)
  transition finish = (Transmitting, true, Holding, { frames := frames + 1; }, Work)
}

scheduler { phases Work, Carry, End }

constraint oneMonitor : forall a, b in All_Station : a.monitor && b.monitor ==> a == b
constraint ownLink : forall a, b in All_Station : a != b ==> a.outgoing != b.outgoing
constraint oneLinkIn : forall k, l in All_Link : k != l ==> k.target != l.target
constraint someBurst : forall s in All_Station : s.burst >= 1

property noCollision : forall a, b in All_Station :
  a.location == Transmitting && b.location == Transmitting ==> a == b

configuration triangle {
  north : Station { monitor = true, outgoing = toEast, burst = 2 }
  east : Station { monitor = false, outgoing = toWest, burst = 1 }
  west : Station { monitor = false, outgoing = toNorth, burst = 3 }
  toEast : Link { target = east }
  toWest : Link { target = west }
  toNorth : Link { target = north }
}
