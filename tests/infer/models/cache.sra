// A directory keeps caches coherent by invalidating sharers before it grants a write.
enum Line { Invalid, Shared, Exclusive }
enum Message { Nothing, Invalidate, GrantShared, GrantExclusive }
enum HomeState { Ready, Reading, Writing }

class Cache {
  var location : Line = Invalid
  param id : Int
  var inbox : Message = Nothing
  var acknowledged : Bool = false
  var listed : Bool = false
  input listens : Bool

  method drop() { inbox := Nothing; acknowledged := true; }

  transition share = (Invalid, listens && inbox == GrantShared, Shared, { inbox := Nothing; }, Step)
  transition own = (Invalid, listens && inbox == GrantExclusive, Exclusive, { inbox := Nothing; }, Step)
  transition dropShared = (Shared, listens && inbox == Invalidate, Invalid, { drop(); }, Step)
  transition dropOwned = (Exclusive, listens && inbox == Invalidate, Invalid, { drop(); }, Step)
}

class Home {
  var location : HomeState = Ready
  set caches : Set<Cache>
  var owned : Bool = false
  var client : Int = 0
  input asker : Int
  input writes : Bool

  method recall() {
    forall c in caches {
      c.inbox := if c.listed && !c.acknowledged && c.inbox == Nothing then Invalidate else c.inbox;
      c.listed := c.listed && !c.acknowledged;
      c.acknowledged := false;
    }
  }
  method grant(message : Message) {
    forall c in caches {
      c.inbox := if c.id == client && !c.listed then message else c.inbox;
      c.listed := c.listed || c.id == client;
    }
  }

  transition write = (Ready, writes, Writing, { client := asker; }, Step)
  transition read = (Ready, true, Reading, { client := asker; }, Step)
  transition grantWrite =
    (Writing, forall c in caches : !c.listed, Ready, { grant(GrantExclusive); owned := true; }, Step)
  transition clearForWrite = (Writing, true, Writing, { recall(); }, Step)
  transition grantRead = (Reading, !owned || (forall c in caches : !c.listed), Ready, {
    grant(GrantShared);
    owned := false;
  }, Step)
  transition clearForRead = (Reading, true, Reading, { recall(); }, Step)
}

scheduler {
  phases Step, End
  initial Step
  final End
  transition step = (Step, forall x in All : !x.executed, Step)
  transition toEnd = (Step, forall x in All : x.executed, End)
}

constraint oneHome : forall g, h in All_Home : g != h ==> g.caches !! h.caches
constraint distinctIds : forall a, b in All_Cache : a != b ==> a.id != b.id

property coherent : forall h in All_Home : forall a, b in h.caches :
  a != b && a.location == Exclusive ==> b.location == Invalid
