// What the world may do, and numbers with ranges.
const Full = 10
enum State { Shut, Filling }

class Tank {
  var location : State
  input level : Int[0..20]
  var peak : Int[0..Full] = 0 //~ proved
  var starts : Int[0..2] = 0 //~ failed false

  transition open = (Shut, level <= Full / 2, Filling, { starts := starts + 1; note(); }, Run)
  transition shut = (Filling, level >= Full - 1, Shut, { note(); }, Run)
  transition watch = (*, true, *, { note(); }, Run)
  method note() { peak := max(peak, level); }
}

scheduler { phases Run, End }

assumption physics : forall t in All_Tank :
  t.level <= prev(t.level, 0) + (if t.location == Filling then 2 else 0)

property neverOver : forall t in All_Tank : t.level <= Full //~ proved
property neverFull : forall t in All_Tank : t.level < Full //~ failed false
property neverNegative : forall t in All_Tank : t.level >= 0 //~ proved

predicate done(t : Tank) = phase == End || t.executed

invariant inputIsBounded : forall t in All_Tank : t.level <= Full //~ proved
invariant shutsInTime : forall t in All_Tank : //~ proved
  done(t) && t.location == Filling ==> t.level < Full - 1
