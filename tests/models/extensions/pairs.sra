// The past of a formula about two instances is not made of the past of each.
enum State { On }

class Key {
  var location : State
  input turned : Bool
}

scheduler { phases Run, End }

property together : forall a, b in All_Key : //~ proved
  once(a.turned && b.turned) ==> once(a.turned) && once(b.turned)
property apart : forall a, b in All_Key : //~ failed false
  once(a.turned) && once(b.turned) ==> once(a.turned && b.turned)
property both : forall a, b in All_Key : //~ proved
  duration(a.turned && b.turned) == min(duration(a.turned), duration(b.turned))
property relay : duration(exists k in All_Key : k.turned) >= 2 ==> //~ failed false
  (exists k in All_Key : duration(k.turned) >= 2)

invariant eachBefore : forall a, b in All_Key : //~ proved
  prev(once(a.turned && b.turned), false) ==>
    prev(once(a.turned), false) && prev(once(b.turned), false)
invariant bothBefore : forall a, b in All_Key : //~ proved
  prev(duration(a.turned && b.turned), 0) ==
    min(prev(duration(a.turned), 0), prev(duration(b.turned), 0))
