// A key-value store in which each key is owned by at most one node at a time. The owner serves
// reads and writes, and may hand the key to another node in a transfer message that carries the
// value and stays in flight for any number of cycles.

enum EntryState { Absent, Owned }
enum TransferState { Open }
enum KeyState { Known }

/// The clients' view of a key, which no node reads.
class Key {
  var location : KeyState
  var lastWritten : Int = 0
}

/// What one node's table holds for one key.
class Entry {
  param key : Key
  /// Whether this node owns the key at the start.
  param home : Bool
  set routes : Set<Transfer>
  var location : EntryState = if home then Owned else Absent
  var value : Int = 0
  event arrived : Event
  input writes : Bool
  input written : Int
  /// The node to which the key is to move in this cycle, if there is a route to it.
  input moveTo : Int

  transition adopt = (Absent, arrived, Owned, { }, Step)
  transition put = (Owned, writes, Owned, { value := written; key.lastWritten := written; }, Step)
  transition reshard = (Owned, exists t in routes : t.node == moveTo, Absent, {
    forall t in routes {
      t.inFlight := t.inFlight || t.node == moveTo;
      t.payload := if t.node == moveTo then value else t.payload;
    }
    value := 0;
  }, Step)
}

/// The route of one key from one node to another.
class Transfer {
  var location : TransferState
  param node : Int
  param target : Entry
  var inFlight : Bool = false
  var payload : Int = 0
  input delivers : Bool

  transition deliver = (Open, inFlight && delivers, Open, {
    inFlight := false;
    target.value := payload;
    target.arrived := true;
  }, Step)
}

scheduler { phases Step, End }

constraint oneHome : forall a, b in All_Entry : a.key == b.key && a.home && b.home ==> a == b
constraint sameKey : forall e in All_Entry : forall t in e.routes : t.target.key == e.key
constraint distinctNodes : forall e in All_Entry : forall t, u in e.routes :
  t != u ==> t.node != u.node

property readsAreFresh : forall e in All_Entry :
  e.location == Owned ==> e.value == e.key.lastWritten

configuration twoNodes {
  apples, pears : Key
  apples1 : Entry { key = apples, home = true, routes = {applesOut} }
  apples2 : Entry { key = apples, home = false, routes = {applesBack} }
  pears1 : Entry { key = pears, home = false }
  pears2 : Entry { key = pears, home = true, routes = {pearsOut} }
  applesOut : Transfer { node = 2, target = apples2 }
  applesBack : Transfer { node = 1, target = apples1 }
  pearsOut : Transfer { node = 1, target = pears1 }
}
