// Quantifiers that nest over a bounded set whose members are of its own class.
enum One { On }

class Cell {
  var location : One
  var lit : Bool = false
  param next : Cell
  set near : Set<Cell>
  set pair : Set<Cell>

  transition look = (On, forall a in near : forall b in near : next.next !in near, On,
    { lit := forall a in near : forall b in a.next.near : b.near !! a.near ==> b.lit; }, Run)
  transition copy = (On, exists a, b in pair : b.lit, On, { lit := exists a in pair : a.lit; }, Run)
}

scheduler {
  phases Run, End
  initial Run
  final End
  transition run = (Run, forall x in All : !x.executed, Run)
  transition stop = (Run, forall x in All : x.executed, End)
}

constraint few : forall c in All_Cell : |c.near| <= 3 && |c.pair| == 2
constraint alike : forall a, b in All_Cell : a != b ==> b in b.near || (exists c in b.near : c.near == a.near)

invariant small : forall c in All_Cell : |c.near| < 4 //~ proved
