// Bounded sets in guards, in simultaneous assignments, in set algebra and under `|s|`.
enum Place { On }

class Lamp {
  var location : Place
  var a : Int = 0
  var b : Int = 1
  param ok : Bool
}

class Monitor {
  var location : Place
  var mainOk : Bool = false
  var count : Int = 0
  set main : Set<Lamp>
  set spare : Set<Lamp>
  set pair : Set<Lamp>
  set rest : Set<Lamp>

  method swap(lamps : Set<Lamp>) {
    forall l in lamps { l.a := l.b; l.b := l.a; }
  }

  transition look = (On, exists l in main + spare : l.a == 0, On, {
    mainOk := forall l in main : l.ok;
    count := |pair|;
    swap(pair);
  }, Run)
  transition other = (On, spare !! rest && rest != {}, On, { swap(if mainOk then spare else rest - main); }, Run)
}

scheduler {
  phases Run, End
  initial Run
  final End
  transition run = (Run, forall x in All : !x.executed, Run)
  transition stop = (Run, forall x in All : x.executed, End)
}

constraint sizes : forall m in All_Monitor : |m.main| == 1 && |m.spare| <= 1 && |m.pair| <= 2

invariant swapped : forall l in All_Lamp : l.a + l.b == 1 //~ proved
invariant mainLit : forall m in All_Monitor : m.mainOk ==> (exists l in m.main : l.ok) //~ proved
property spareLit : forall m in All_Monitor : m.mainOk ==> (exists l in m.spare : l.ok) //~ failed false
