// One control cycle: read the field, secure the zones, answer the workers, drive the outputs.

scheduler { phases Sense, Secure, Grant, Drive, End }

/// Whether an instance, given its `executed`, has had its turn in a phase of this cycle.
predicate sensed(ran : Bool) = phase != Sense || ran
predicate secured(ran : Bool) = phase != Sense && (phase != Secure || ran)
predicate granted(ran : Bool) = phase in {End, Drive} || (phase == Grant && ran)
predicate driven(ran : Bool) = phase == End || (phase == Drive && ran)
