// Words that SMT-LIB reserves are ordinary names, and so are letters outside ASCII.
import "../../models/semantics/once.sra"
enum Array { and, or, select }
class str {
  var location : Array
  var len : Int = 0
  var store : Bool = false
  var größe : Int = 0
  set map : Set<str>
  param object : str
  transition let = (and, !store, select, { len := len + 1; forall ite in map { ite.größe := 1; } }, Run)
  transition distinct = (select, object.store, or, { store := true; }, Run)
}
invariant 温度 : forall not in All_str : not.len >= 0 && not.größe <= 1 && !not.store //~ proved
property div : forall mod in All_str : mod.größe == 0 //~ failed false
