// One control cycle. `Cascade` repeats until every restriction has been passed back along the line.
import "aspects.sra"

predicate noneRan() = forall x in All : !x.executed
predicate allRan() = forall x in All : x.executed
predicate restricting() = exists s in All_Signal : s.restrict

scheduler {
  phases Sense, Lock, Choose, Cascade, Upgrade, Light, End
  initial Sense
  final End

  transition sense = (Sense, noneRan(), Sense)
  transition toLock = (Sense, allRan(), Lock)
  transition lock = (Lock, noneRan(), Lock)
  transition toChoose = (Lock, allRan(), Choose)
  transition choose = (Choose, noneRan(), Choose)
  transition toCascade = (Choose, allRan(), Cascade)
  transition cascade = (Cascade, noneRan() || restricting(), Cascade)
  transition toUpgrade = (Cascade, allRan() && !restricting(), Upgrade)
  transition upgrade = (Upgrade, noneRan(), Upgrade)
  transition toLight = (Upgrade, allRan(), Light)
  transition light = (Light, noneRan(), Light)
  transition toEnd = (Light, allRan(), End)
}
