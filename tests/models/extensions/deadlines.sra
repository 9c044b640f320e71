// Durations and deadlines, exact to the cycle, for any delay.
enum State { Calm, Counting, Tripped }

class Monitor {
  var location : State
  param delay : Int[1..1000]
  input hot : Bool
  timer wait : Timer

  transition cool = ({Counting, Tripped}, !hot, Calm, { wait := inactive; }, Run)
  transition notice = (Calm, hot, Counting, { wait := delay; }, Run)
  transition trip = (Counting, !wait.active, Tripped, { }, Run)
}

scheduler { phases Run, End }

property notEarly : forall m in All_Monitor : m.location == Tripped ==> duration(m.hot) > m.delay //~ proved
property tooStrict : forall m in All_Monitor : m.location == Tripped ==> duration(m.hot) > m.delay + 1 //~ failed false
property inTime : forall m in All_Monitor : m.hot leadsto m.location == Tripped || !m.hot within m.delay //~ proved
property tooSoon : forall m in All_Monitor : m.hot leadsto m.location == Tripped || !m.hot within m.delay - 1 //~ failed false
property atOnce : forall m in All_Monitor : !m.hot leadsto m.location == Calm within 0 //~ proved
property ends : forall m in All_Monitor : m.location == Counting leadsto m.location != Counting //~ proved
property endsWhy : forall m in All_Monitor : //~ proved
  m.location == Counting leadsto m.location != Counting decreases m.wait.remaining
property recovers : forall m in All_Monitor : m.location == Tripped leadsto m.location == Calm //~ failed false
reachable trips : exists m in All_Monitor : m.location == Tripped //~ proved
reachable coldTrip : exists m in All_Monitor : m.location == Tripped && !m.hot //~ failed

predicate done(m : Monitor) = phase == End || m.executed
predicate agrees(m : Monitor, heat : Int, left : Int) =
  if m.location == Calm then heat == 0
  else if m.location == Counting then heat >= 1 && left >= 0 && left + heat == m.delay
  else heat > m.delay
predicate counting(m : Monitor) = m.location == Counting
predicate untripped(m : Monitor) = !(m.location == Tripped || !m.hot)

invariant timing : forall m in All_Monitor : //~ proved
  if phase == End then agrees(m, duration(m.hot), m.wait.remaining)
  else if m.executed then agrees(m, duration(m.hot), m.wait.remaining - 1)
  else agrees(m, prev(duration(m.hot), 0), m.wait.remaining)
// A `leadsto` waits while `!q since (p && !q)`.
invariant waitsOnlyWhileHot : forall m in All_Monitor : //~ proved
  prev(duration(untripped(m) since (m.hot && untripped(m))), 0) <= prev(duration(m.hot), 0)
invariant neverWaitsForCalm : forall m in All_Monitor : //~ proved
  !prev(m.location != Calm since (!m.hot && m.location != Calm), false)
invariant countsDown : forall m in All_Monitor : //~ proved
  prev(counting(m) since counting(m), false) ==>
    if !done(m) then counting(m) && m.wait.remaining == prev(m.wait.remaining)
    else counting(m) ==> prev(m.wait.remaining) > 0 &&
      m.wait.remaining == prev(m.wait.remaining) - (if phase == End then 1 else 0)

configuration oven {
  quick : Monitor { delay = 1 }
  slow : Monitor { delay = 4 }
}
