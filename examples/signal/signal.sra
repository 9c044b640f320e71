// Signal control: aspects follow the route and the next signal, and fall back when a lamp fails.
import "cycle.sra"

predicate showsProceed(s : Signal) = s.yellow.powered || s.green.powered

property proceedNeedsRoute : forall s in All_Signal : showsProceed(s) ==> s.route.requested
property proceedNeedsClearTrack : forall s in All_Signal : forall t in s.route.sections :
  showsProceed(s) ==> !t.occupied && t.reserved
property noConflictingMoves : forall a, b in All_Signal :
  a != b && showsProceed(a) && showsProceed(b) ==> a.route.sections !! b.route.sections
property greenNeedsNextToProceed : forall s in All_Signal :
  s.green.powered ==> (exists n in s.next : showsProceed(n))
property neverTowardsADarkSignal : forall s in All_Signal : forall n in s.next :
  showsProceed(s) ==> n.red.powered || showsProceed(n)
property oneLampAtATime : forall s in All_Signal :
  !(s.red.powered && showsProceed(s)) && !(s.yellow.powered && s.green.powered)
property poweredLampsShine : forall l in All_Lamp : l.powered ==> l.filamentOk
property darkOnlyWithoutRed : forall s in All_Signal :
  s.red.location == Sound ==> s.red.powered || showsProceed(s)
property yellowOnlyForAReason : forall s in All_Signal : forall n in s.next :
  s.yellow.powered && showsProceed(n) ==> s.green.location == Failed

/// Three signals in a row.
configuration mainLine {
  west, middle, east : Section
  toMiddle : Route { sections = {west}, releaseDelay = 3 }
  toEast : Route { sections = {middle}, releaseDelay = 3 }
  toBuffer : Route { sections = {east}, releaseDelay = 3 }
  s1 : Signal { route = toMiddle, red = r1, yellow = y1, green = g1, next = {s2} }
  s2 : Signal { route = toEast, red = r2, yellow = y2, green = g2, next = {s3}, rear = {s1} }
  s3 : Signal { route = toBuffer, red = r3, yellow = y3, green = g3, rear = {s2} }
  r1 : Lamp { signal = s1, shows = Danger }
  y1 : Lamp { signal = s1, shows = Caution }
  g1 : Lamp { signal = s1, shows = Clear }
  r2 : Lamp { signal = s2, shows = Danger }
  y2 : Lamp { signal = s2, shows = Caution }
  g2 : Lamp { signal = s2, shows = Clear }
  r3 : Lamp { signal = s3, shows = Danger }
  y3 : Lamp { signal = s3, shows = Caution }
  g3 : Lamp { signal = s3, shows = Clear }
}
