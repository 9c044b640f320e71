// Many writes through references, any two of which may be one object, with reads between them.
enum Place { Passing, Linking }

class Node {
  var location : Place
  var busy : Bool = false
  var seen : Bool = false
  var holder : Node?
  param next : Node
  set peers : Set<Node>

  method pass() {
    next.busy := holder == next.holder;
    if next.next.holder == none || busy {
      next.next.holder := none;
      next.busy := *;
    } else {
      next.holder := next.next.holder;
    }
  }

  transition relay = (Passing, true, Linking, {
    if seen { pass(); }
    if busy { pass(); } else { pass(); holder := none; }
    forall p in peers { p.seen := p.next.busy; p.busy := p.next.seen; }
  }, Run)
  // The range of the quantifier is a field that has just been written, and is read nowhere else.
  transition link = (Linking, true, Passing, {
    forall p in holder { p.holder := p; p.busy := true; }
    next.busy := false;
    forall p in peers { p.seen := forall q in p.next.holder : q.next.busy; }
    forall p in peers { p.busy := exists q in p.next.holder : q.next.seen; }
  }, Run)
}

scheduler {
  phases Run, End
  initial Run
  final End
  transition run = (Run, forall x in All : !x.executed, Run)
  transition stop = (Run, forall x in All : x.executed, End)
}

constraint few : forall x in All_Node : |x.peers| <= 3
