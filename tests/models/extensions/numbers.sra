// Division, functions, local names and votes.
enum State { Quiet, Alarm }
enum One { On }

function median(a : Int, b : Int, c : Int) : Int = max(min(a, b), min(max(a, b), c))

class Probe {
  var location : One
  input tripped : Bool
}

class Voter {
  var location : State
  set probes : Set<Probe>
  input a : Int[-9..9]
  input b : Int[-9..9]
  input c : Int[-9..9]
  var mean : Int[-9..9] = 0 //~ proved
  var middle : Int = 0

  method compute() {
    let sum = a + b;
    mean := sum / 2;
    middle := median(a, b, c);
  }
  transition raise = (*, |{p in probes : p.tripped}| >= 2, Alarm, { compute(); }, Run)
  transition rest = (*, true, Quiet, { compute(); }, Run)
}

scheduler { phases Run, End }

property roundsDown : forall v in All_Voter : 2 * v.mean + (v.a + v.b) % 2 == v.a + v.b //~ proved
property towardsZero : forall v in All_Voter : abs(2 * v.mean) <= abs(v.a + v.b) //~ failed false
property remainder : forall v in All_Voter : v.a % 4 >= 0 //~ proved
property outvoted : forall v in All_Voter : v.a == v.b ==> v.middle == v.a //~ proved
property anyTwo : forall v in All_Voter : forall p, q in v.probes : //~ proved
  p != q && p.tripped && q.tripped ==> v.location == Alarm
property anyOne : forall v in All_Voter : forall p in v.probes : p.tripped ==> v.location == Alarm //~ failed false

predicate done(v : Voter) = phase == End || v.executed

invariant computed : forall v in All_Voter : //~ proved
  done(v) ==> v.mean == (v.a + v.b) / 2 && v.middle == median(v.a, v.b, v.c)
invariant voted : forall v in All_Voter : forall p, q in v.probes : //~ proved
  done(v) && p != q && p.tripped && q.tripped ==> v.location == Alarm
