// The set stands only inside a quantifier, whose body ignores the member.
enum L { A }
class D { var location : L }
class C {
  var location : L  var n : Int = 0  input press : Bool  set spare : Set<D>
  transition go = (A, exists d in spare : press, A, { n := 0; }, Run)
}
scheduler {
  phases Run, End  initial Run  final End
  transition round = (Run, forall x in All : !x.executed, Run)
  transition finish = (Run, forall x in All : x.executed, End)
}
constraint few : forall x in All_C : |x.spare| <= 1
invariant zero : forall x in All_C : x.n == 0 //~ proved
