// One control cycle: read the field, secure the zones, answer the workers, drive the outputs.

predicate noneRan() = forall x in All : !x.executed
predicate allRan() = forall x in All : x.executed

scheduler {
  phases Sense, Secure, Grant, Drive, End
  initial Sense
  final End

  transition sense = (Sense, noneRan(), Sense)
  transition toSecure = (Sense, allRan(), Secure)
  transition secure = (Secure, noneRan(), Secure)
  transition toGrant = (Secure, allRan(), Grant)
  transition grant = (Grant, noneRan(), Grant)
  transition toDrive = (Grant, allRan(), Drive)
  transition drive = (Drive, noneRan(), Drive)
  transition toEnd = (Drive, allRan(), End)
}

/// Whether an instance, given its `executed`, has had its turn in a phase of this cycle.
predicate sensed(ran : Bool) = phase != Sense || ran
predicate secured(ran : Bool) = phase != Sense && (phase != Secure || ran)
predicate granted(ran : Bool) = phase == End || phase == Drive || (phase == Grant && ran)
predicate driven(ran : Bool) = phase == End || (phase == Drive && ran)
