// Clients take turns at a server's lock. Each talks to its server over a connection of its own, on
// which a lock, a grant or an unlock message can stay in flight for any number of cycles.

enum ClientState { Idle, Waiting, Holding }
enum ServerState { Free, Taken }
enum ConnectionState { Open }

class Connection {
  var location : ConnectionState
  param port : Int
  var lock : Bool = false
  var grant : Bool = false
  var unlock : Bool = false
}

class Client {
  var location : ClientState = Idle
  param server : Server
  param connection : Connection
  input wants : Bool
  /// Whether the network hands over a grant in this cycle.
  input delivers : Bool

  transition ask = (Idle, wants, Waiting, { connection.lock := true; }, Step)
  transition enter =
    (Waiting, delivers && connection.grant, Holding, { connection.grant := false; }, Step)
  transition leave = (Holding, !wants, Idle, { connection.unlock := true; }, Step)
}

class Server {
  var location : ServerState = Free
  set connections : Set<Connection>
  /// The port on which the network hands over a message in this cycle.
  input polled : Int

  transition give = (Free, exists k in connections : k.port == polled && k.lock, Taken, {
    forall k in connections {
      k.grant := k.grant || k.port == polled;
      k.lock := k.lock && k.port != polled;
    }
  }, Step)
  transition takeBack = (Taken, exists k in connections : k.port == polled && k.unlock, Free, {
    forall k in connections { k.unlock := k.unlock && k.port != polled; }
  }, Step)
}

scheduler { phases Step, End }

constraint ownConnection : forall a, b in All_Client : a != b ==> a.connection != b.connection
constraint connected : forall c in All_Client : c.connection in c.server.connections
constraint oneServer : forall s, t in All_Server : s != t ==> s.connections !! t.connections
constraint distinctPorts : forall s in All_Server : forall j, k in s.connections :
  j != k ==> j.port != k.port

property mutualExclusion : forall a, b in All_Client :
  a != b && a.server == b.server ==> !(a.location == Holding && b.location == Holding)

configuration office {
  printer : Server { connections = {first, second} }
  first : Connection { port = 1 }
  second : Connection { port = 2 }
  editor : Client { server = printer, connection = first }
  backup : Client { server = printer, connection = second }
}
