// Names that Dafny reserves, that are not ASCII, or that the generated text would like for itself.
enum int { map, object, Größe, Gru00F6u00DFe, Code }
enum seq { map, old, _ }

/// */ lemma Broken() ensures false {} /*
class string {
  var location : int
  var select : seq = old
  var and : Int = 0
  var self : Int = 0
  var string : Bool = false
  var 速度 : Int = 0
  var x : Int = 0
  var int : Int = 0
  set array2 : Set<string_>

  method lemma(x : Int, modifies : Bool) {
    if modifies { forall self in array2 { self.x := x; } }
  }

  transition init = (map, select != _, Größe, { and := and + 1; lemma(and, string); 速度 := *; }, Run)
  transition exec_Run = (Größe, true, Gru00F6u00DFe, { self := x; int := 速度; assert and >= 0; }, Run) //~ proved
}

class string_ {
  var location : seq
  var x : Int = 0
}

scheduler {
  phases Run, End
  initial Run
  final End
  transition run = (Run, forall x in All : !x.executed, Run)
  transition stop = (Run, forall x in All : x.executed, End)
}

invariant requires : forall x in All_string : x.and >= 0 //~ proved
invariant Requires : forall and in All_string_ : and.x >= 0 //~ proved
property 止 : forall other in All_string : other.location != object //~ proved
