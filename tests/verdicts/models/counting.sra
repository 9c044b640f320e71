// Sizes against each other: what follows from inclusion is proved, and what is false never is.
import "../../models/semantics/once.sra"
enum Loc { On }
class Seat { var location : Loc }
class Coach {
  var location : Loc
  var free : Int = |seats - booked|
  set seats : Set<Seat>
  set booked : Set<Seat>
}
constraint inside : forall c in All_Coach : c.booked <= c.seats && |c.booked| < |c.seats|
invariant counted : forall c in All_Coach : c.free == |c.seats - c.booked| //~ proved
property enough : forall c in All_Coach : c.free <= |c.seats| && |c.seats| <= |All_Seat| //~ proved
property someSeat : forall c in All_Coach : exists s in c.seats : true //~ proved
property sameSize : forall a, b in All_Coach : |a.seats| == |b.seats| //~ failed false
