// Small, for the tests that wait for Dafny.
enum Light { Off, On }

class Lamp {
  var location : Light = Off
  var switchings : Int = 0

  transition light = (Off, true, On, { switchings := switchings + 1; }, Act)
}

scheduler {
  phases Act, End
  initial Act
  final End

  transition act = (Act, forall x in All : !x.executed, Act)
  transition toEnd = (Act, forall x in All : x.executed, End)
}

invariant neverNegative : forall lamp in All_Lamp : lamp.switchings >= 0
