// Any reference may be the instance itself, whether a field is kept in a result or on the heap.
enum Place { Read, Written, Mixed }

class Node {
  var location : Place
  var n : Int = 0
  var m : Int = 0
  var all : Bool = false
  input key : Bool
  param next : Node
  set peers : Set<Node>
  set spare : Set<Node>

  predicate large() = n > 5
  method raise(who : Node) { who.n := who.n + 1; }

  transition read = (Read, true, Written, {
    m := next.n;
    if key { n := n + 1; } else { m := n; }
    m := m + next.n + (if key then next else this).n;
    all := next.large() || (forall p in (if all then next else this).next.peers : p.n > m);
    forall p in peers { p.all := p.n == n; }
    assert next == this ==> next.n == n; //~ proved
  }, Run)
  transition write = (Written, true, Mixed, { n := 1; raise(next); m := n; raise(this); }, Run)
  transition mixed = (Mixed, exists p in spare : (exists q in p.spare : key), Read, {
    m := 3;
    forall p in spare { p.n := p.m; }
    all := forall p in spare : p.spare <= p.peers;
  }, Run)
}

scheduler {
  phases Run, End
  initial Run
  final End
  transition run = (Run, forall x in All : !x.executed, Run)
  transition stop = (Run, forall x in All : x.executed, End)
}

constraint few : forall x in All_Node : |x.spare| <= 1

invariant natural : forall x in All_Node : x.n >= 0 && x.m >= 0 //~ proved
