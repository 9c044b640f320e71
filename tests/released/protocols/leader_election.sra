// Chang and Roberts' election in a one-way ring. A node sends its id to the next, which passes on
// ids greater than its own and swallows smaller ones. A node whose id comes back is the leader.
// Each link holds one message, for any number of cycles, and may lose it.

enum Role { Candidate, Leader }

class Node {
  var location : Role = Candidate
  param id : Int
  /// Its place in the ring, which has nothing to do with its id.
  param place : Int
  param next : Node
  /// The link that leads to this node: whether it holds a message, and the id in that.
  var pending : Bool = false
  var message : Int = 0
  input delivers : Bool
  input loses : Bool
  input announces : Bool

  method send(candidate : Int) {
    next.message := candidate;
    next.pending := true;
  }

  transition lose = (Candidate, pending && loses, Candidate, { pending := false; }, Step)
  transition win =
    (Candidate, pending && delivers && message == id, Leader, { pending := false; }, Step)
  transition swallow =
    (Candidate, pending && delivers && message < id, Candidate, { pending := false; }, Step)
  transition forward = (Candidate, pending && delivers && !next.pending, Candidate, {
    pending := false;
    send(message);
  }, Step)
  transition announce = (Candidate, announces && !next.pending, Candidate, { send(id); }, Step)
}

scheduler {
  phases Step, End
  initial Step
  final End
  transition step = (Step, forall x in All : !x.executed, Step)
  transition toEnd = (Step, forall x in All : x.executed, End)
}

/// Going round from `a`, one passes `b` before reaching `c`. If `c` is `a`, that is a whole lap.
predicate between(a : Node, b : Node, c : Node) =
  if a.place < c.place then a.place < b.place && b.place < c.place
  else a.place < b.place || b.place < c.place

constraint distinct : forall a, b in All_Node : a != b ==> a.id != b.id && a.place != b.place
constraint ring : forall a, b in All_Node : !between(a, b, a.next)

property oneLeader : forall a, b in All_Node :
  a.location == Leader && b.location == Leader ==> a == b

invariant leaderIsGreatest : forall a, b in All_Node : a.location == Leader ==> b.id <= a.id
invariant passedOnlySmaller : forall a, b, c in All_Node :
  c.pending && c.message == a.id && between(a, b, c) ==> b.id < a.id

configuration three {
  first : Node { id = 7, place = 1, next = second }
  second : Node { id = 9, place = 2, next = third }
  third : Node { id = 4, place = 3, next = first }
}
