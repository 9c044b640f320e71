// A duration and an edge, whose invariants must speak of the past.
enum State { Low, Rising, High }

class Filter {
  var location : State
  input raw : Bool
  var count : Int[0..3] = 0

  transition drop = (*, !raw, Low, { count := 0; }, Run)
  transition rise = (Low, true, Rising, { count := 1; }, Run)
  transition settle = (Rising, count == 3, High, { }, Run)
  transition wait = (Rising, true, *, { count := count + 1; }, Run)
}

scheduler { phases Run, End }

property notEarly : forall f in All_Filter : f.location == High ==> duration(f.raw) >= 2
property edge : forall f in All_Filter : rose(f.raw) ==> f.location == Rising
