// A coordinator asks its participants to prepare, and commits only once all have voted yes. It
// aborts on a no, or when it has waited too long. Messages are delayed at will, votes get lost, and
// a participant that has not voted yet may abort by itself.

enum CoordinatorState { Starting, Collecting, Committed, Aborted }
enum ParticipantState { Working, Prepared, Committed, Aborted }
enum ChannelState { Open }
enum Vote { None, Yes, No }

/// Carries a participant's vote, and keeps the one that has reached the coordinator.
class Channel {
  var location : ChannelState
  var inFlight : Vote = None
  var received : Vote = None
  input delivers : Bool
  input loses : Bool

  transition lose = (Open, loses, Open, { inFlight := None; }, Step)
  transition deliver =
    (Open, delivers && inFlight != None, Open, { received := inFlight; inFlight := None; }, Step)
}

class Participant {
  var location : ParticipantState = Working
  param channel : Channel
  event prepare : Event
  event commit : Event
  event abort : Event
  /// Whether the network hands over the coordinator's messages in this cycle.
  input delivers : Bool
  input fails : Bool

  transition voteNo =
    (Working, prepare && delivers && fails, Aborted, { channel.inFlight := No; }, Step)
  transition voteYes = (Working, prepare && delivers, Prepared, { channel.inFlight := Yes; }, Step)
  transition giveUp = (Working, fails, Aborted, { }, Step)
  transition cancel = (Working, abort && delivers, Aborted, { }, Step)
  transition apply = (Prepared, commit && delivers, Committed, { }, Step)
  transition rollBack = (Prepared, abort && delivers, Aborted, { }, Step)
}

class Coordinator {
  var location : CoordinatorState = Starting
  set participants : Set<Participant>
  param patience : Int
  timer deadline : Timer
  input requested : Bool

  transition start = (Starting, requested, Collecting, {
    deadline := patience;
    forall p in participants { p.prepare := true; }
  }, Step)
  transition decideCommit =
    (Collecting, forall p in participants : p.channel.received == Yes, Committed, {
      forall p in participants { p.commit := true; }
    }, Step)
  transition decideAbort =
    (Collecting, !deadline.active || (exists p in participants : p.channel.received == No), Aborted, {
      forall p in participants { p.abort := true; }
    }, Step)
}

scheduler { phases Step, End }

constraint ownChannel : forall p, q in All_Participant : p != q ==> p.channel != q.channel
constraint oneCoordinator : forall c, d in All_Coordinator :
  c != d ==> c.participants !! d.participants
constraint patient : forall c in All_Coordinator : c.patience >= 1

property agreement : forall c in All_Coordinator : forall p, q in c.participants :
  p.location == Committed ==> q.location != Aborted

configuration transfer {
  bank : Coordinator { participants = {debit, credit}, patience = 5 }
  debit : Participant { channel = fromDebit }
  credit : Participant { channel = fromCredit }
  fromDebit, fromCredit : Channel
}
