// Sizes of filtered sets that no small constant is compared with, division by a param, and `let`.
enum One { On }

class Probe {
  var location : One
  input hot : Bool
  var tripped : Bool = false

  transition trip = (On, hot, On, { tripped := true; }, Sense)
}

class Voter {
  var location : One
  param quorum : Int[1..9]
  set probes : Set<Probe>
  set spares : Set<Probe>
  var votes : Int = 0
  var share : Int = 0
  var noise : Int[-2..2] = 0 //~ proved
  var alarm : Bool = false

  transition raise = (On, |{p in probes : p.tripped}| >= quorum, On, { alarm := true; }, Vote)
  transition count = (On, true, On, {
    noise := *;
    let hot = |{p in probes + spares : p.hot}|;
    votes := hot + |{p in spares : p.tripped}|;
    share := hot / quorum + noise % quorum;
  }, Vote)
}

scheduler { phases Sense, Vote, End }

constraint few : forall v in All_Voter : |v.spares| <= 2

invariant natural : forall v in All_Voter : v.votes >= 0 && v.share >= 0 //~ proved
invariant justified : forall v in All_Voter : v.alarm ==> |{p in v.probes : p.tripped}| >= v.quorum //~ proved
