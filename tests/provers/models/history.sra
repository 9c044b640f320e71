// Memories of no, one and two instances, optional references and lists, in code and in claims.
enum State { Idle, Held }

class Node {
  var location : State
  input call : Bool
  var holder : Node?
  var earlier : Node?
  param backup : Node?
  set queue : List<Node>

  transition boot = (*, prev(false, true), Idle, { holder := backup; }, Run)
  transition take = (Idle, rose(call), Held, {
    earlier := prev(holder);
    holder := queue.first;
    forall n in holder { n.earlier := this; }
    assert forall n in queue : n.call ==> once(n.call); //~ proved
  }, Run)
  transition drop = (Held, prev(location) == Held, Idle, {
    let last = holder;
    holder := none;
    forall n in (if queue.last == none then queue.first else queue.last) { n.earlier := n.queue.last; }
    forall n in {n in queue : exists m in last : queue.before(m, n)} { n.earlier := last; }
  }, Run)
}

scheduler {
  phases Run, End
  terminates //~ proved
}

assumption calm : forall n in All_Node : prev(exists m in All_Node : m.call, false) ==> !n.call

invariant known : forall n in All_Node : n.holder <= n.queue + n.backup //~ proved
invariant held : forall n in All_Node : n.location == Held && n.queue != {} ==> n.holder != none //~ proved
invariant both : forall a, b in All_Node : once(a.call && b.call) ==> once(a.call) //~ proved
invariant pause : forall n in All_Node : !(n.call && prev(exists m in All_Node : m.call, false)) //~ proved
