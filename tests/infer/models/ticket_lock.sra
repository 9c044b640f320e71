// Customers draw numbers, and are served in that order.
enum DeskState { Staffed }
enum CustomerState { Away, Queuing, Served }

class Desk {
  var location : DeskState
  var issued : Int = 0
  var serving : Int = 0
}

class Customer {
  var location : CustomerState = Away
  param desk : Desk
  var ticket : Int = 0
  input busy : Bool
  transition draw =
    (Away, busy, Queuing, { ticket := desk.issued; desk.issued := desk.issued + 1; }, Step)
  transition enter = (Queuing, ticket == desk.serving, Served, { }, Step)
  transition leave = (Served, !busy, Away, { desk.serving := desk.serving + 1; }, Step)
}

scheduler {
  phases Step, End
  initial Step
  final End
  transition step = (Step, forall x in All : !x.executed, Step)
  transition toEnd = (Step, forall x in All : x.executed, End)
}

property oneAtATime : forall a, b in All_Customer :
  a.desk == b.desk && a.location == Served && b.location == Served ==> a == b
