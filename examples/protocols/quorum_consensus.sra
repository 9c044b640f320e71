// Each proposer picks a value and asks the acceptors for their votes. An acceptor votes once, for
// whichever request reaches it first, and a proposer decides when a whole quorum has voted for it.
// Any two quorums share an acceptor, as majorities do. Requests and votes are delayed at will.

enum ProposerState { Idle, Campaigning, Decided }
enum AcceptorState { Free, Voted }
enum BallotState { Blank, Requested, Cast, Counted }
enum QuorumState { Fixed }

class Quorum {
  var location : QuorumState
  set members : Set<Acceptor>
}

class Acceptor {
  var location : AcceptorState = Free
  set ballots : Set<Ballot>
  /// The proposer whose request the network hands over in this cycle.
  input sender : Int
  var accepted : Int = 0

  transition vote =
    (Free, exists b in ballots : b.proposer.id == sender && b.location == Requested, Voted, {
      accepted := sender;
      forall b in ballots { b.granted := b.granted || b.proposer.id == sender; }
    }, Step)
}

/// The exchange between one proposer and one acceptor: a request on its way out, then a vote on its
/// way back.
class Ballot {
  var location : BallotState = Blank
  param proposer : Proposer
  event asked : Event
  var granted : Bool = false
  input delivers : Bool

  transition request = (Blank, asked, Requested, { }, Step)
  transition cast = (Requested, granted, Cast, { granted := false; }, Step)
  transition count = (Cast, delivers, Counted, { }, Step)
}

class Proposer {
  var location : ProposerState = Idle
  param id : Int
  set ballots : Set<Ballot>
  set quorums : Set<Quorum>
  input starts : Bool
  var value : Int = 0

  predicate backedBy(a : Acceptor) = exists b in ballots : b in a.ballots && b.location == Counted
  predicate hasQuorum() = exists q in quorums : forall a in q.members : backedBy(a)

  transition propose = (Idle, starts, Campaigning, {
    value := *;
    forall b in ballots { b.asked := true; }
  }, Step)
  transition decide = (Campaigning, hasQuorum(), Decided, { }, Step)
}

scheduler { phases Step, End }

constraint quorumsMeet : forall q, r in All_Quorum : exists a in q.members : a in r.members
constraint distinctIds : forall p, r in All_Proposer : p != r ==> p.id != r.id
constraint ownBallots : forall p in All_Proposer : forall b in p.ballots : b.proposer == p
constraint oneAcceptor : forall a, c in All_Acceptor : a != c ==> a.ballots !! c.ballots

property agreement : forall p, r in All_Proposer :
  p.location == Decided && r.location == Decided ==> p.value == r.value

configuration twoOfThree {
  red : Proposer { id = 1, ballots = {red1, red2, red3}, quorums = {q12, q13, q23} }
  blue : Proposer { id = 2, ballots = {blue1, blue2, blue3}, quorums = {q12, q13, q23} }
  a1 : Acceptor { ballots = {red1, blue1} }
  a2 : Acceptor { ballots = {red2, blue2} }
  a3 : Acceptor { ballots = {red3, blue3} }
  red1, red2, red3 : Ballot { proposer = red }
  blue1, blue2, blue3 : Ballot { proposer = blue }
  q12 : Quorum { members = {a1, a2} }
  q13 : Quorum { members = {a1, a3} }
  q23 : Quorum { members = {a2, a3} }
}
