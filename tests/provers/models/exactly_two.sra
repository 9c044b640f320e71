// The places lemma must choose a second member.
enum L { A }
class D { var location : L }
class C { var location : L  set s : Set<D>  var n : Int = 0 }
scheduler {
  phases Run, End  initial Run  final End
  transition round = (Run, forall x in All : !x.executed, Run)
  transition finish = (Run, forall x in All : x.executed, End)
}
constraint two : forall x in All_C : |x.s| == 2
invariant zero : forall x in All_C : x.n == 0 //~ proved
