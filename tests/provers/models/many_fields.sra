// One effect writes 48 fields, which on the heap would be too many for Dafny 4.
enum L { A }
class Panel {
  var location : L  var n : Int = 0  input clear : Bool
  var lamp1 : Bool = false  var lamp2 : Bool = false  var lamp3 : Bool = false  var lamp4 : Bool = false
  var lamp5 : Bool = false  var lamp6 : Bool = false  var lamp7 : Bool = false  var lamp8 : Bool = false
  var lamp9 : Bool = false  var lamp10 : Bool = false  var lamp11 : Bool = false  var lamp12 : Bool = false
  var lamp13 : Bool = false  var lamp14 : Bool = false  var lamp15 : Bool = false  var lamp16 : Bool = false
  var lamp17 : Bool = false  var lamp18 : Bool = false  var lamp19 : Bool = false  var lamp20 : Bool = false
  var lamp21 : Bool = false  var lamp22 : Bool = false  var lamp23 : Bool = false  var lamp24 : Bool = false
  var lamp25 : Bool = false  var lamp26 : Bool = false  var lamp27 : Bool = false  var lamp28 : Bool = false
  var lamp29 : Bool = false  var lamp30 : Bool = false  var lamp31 : Bool = false  var lamp32 : Bool = false
  var lamp33 : Bool = false  var lamp34 : Bool = false  var lamp35 : Bool = false  var lamp36 : Bool = false
  var lamp37 : Bool = false  var lamp38 : Bool = false  var lamp39 : Bool = false  var lamp40 : Bool = false
  var lamp41 : Bool = false  var lamp42 : Bool = false  var lamp43 : Bool = false  var lamp44 : Bool = false
  var lamp45 : Bool = false  var lamp46 : Bool = false  var lamp47 : Bool = false  var lamp48 : Bool = false
  transition reset = (A, clear, A, {
    lamp1 := false; lamp2 := false; lamp3 := false; lamp4 := false; lamp5 := false; lamp6 := false;
    lamp7 := false; lamp8 := false; lamp9 := false; lamp10 := false; lamp11 := false; lamp12 := false;
    lamp13 := false; lamp14 := false; lamp15 := false; lamp16 := false; lamp17 := false; lamp18 := false;
    lamp19 := false; lamp20 := false; lamp21 := false; lamp22 := false; lamp23 := false; lamp24 := false;
    lamp25 := false; lamp26 := false; lamp27 := false; lamp28 := false; lamp29 := false; lamp30 := false;
    lamp31 := false; lamp32 := false; lamp33 := false; lamp34 := false; lamp35 := false; lamp36 := false;
    lamp37 := false; lamp38 := false; lamp39 := false; lamp40 := false; lamp41 := false; lamp42 := false;
    lamp43 := false; lamp44 := false; lamp45 := false; lamp46 := false; lamp47 := false; lamp48 := false;
  }, Run)
}
scheduler {
  phases Run, End  initial Run  final End
  transition round = (Run, forall x in All : !x.executed, Run)
  transition finish = (Run, forall x in All : x.executed, End)
}
invariant counted : forall x in All_Panel : x.n == 0 //~ proved
