const Full = 10
enum State { Shut, Filling, Draining }

function half(x : Int) : Int = x / 2

class Valve {
  var location : State
  input open : Bool
  var owner : Tank?
}

class Tank {
  var location : State
  input level : Int[0..2 * Full]
  var peak : Int = 0
  set line : List<Valve>

  method note() {
    let highest = max(peak, level);
    peak := highest;
  }

  transition fill = ({Shut, Draining}, level < half(Full), Filling, { note(); }, Run)
  transition watch = (*, |{v in line : v.open}| > 0, *,
    { forall v in line.first { v.owner := none; } }, Run)
}

scheduler {
  phases Run, End
  terminates
}

assumption slow : forall t in All_Tank :
  t.level <= prev(t.level, 0) + 1
property fills : forall t in All_Tank : rose(t.level == 0) leadsto t.location == Filling within Full
reachable brims : exists t in All_Tank : t.level > 0 since t.level == Full

configuration plant {
  inlet, outlet : Valve
  tank : Tank { line = [inlet, outlet] }
}
