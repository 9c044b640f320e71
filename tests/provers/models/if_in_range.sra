// An `if` in the range of a quantifier must stay out of its trigger.
enum L { A }
class C {
  var location : L  var n : Int = 0  var lit : Bool = false  input spare : Bool
  param left : C  param right : C  set peers : Set<C>
  transition go = (A, forall p in (if !spare then left else right).peers : !p.lit, A, { lit := true; }, Run)
}
scheduler {
  phases Run, End  initial Run  final End
  transition round = (Run, forall x in All : !x.executed, Run)
  transition finish = (Run, forall x in All : x.executed, End)
}
invariant zero : forall x in All_C : x.n == 0 //~ proved
