// Every form of the language, under names that C, SysML or Mermaid keep for themselves.

/// Text stays text: */ /* ??/ "quoted" <b>bold</b> \
enum state { end, NULL, größe, start }
enum Integer { int, part }

/// A class */ with a doc.
class init {
  var location : state = if errno then end else start
  param errno : Bool
  var self : Int
  var self_ : Integer = int
  var object : Bool = false
  var INT64_MAX : Int = -9223372036854775808
  input __x : Int
  event default : Event
  timer size_t : Timer
  param config : Init
  set items : Set<init>
  set 温度 : Set<init>

  predicate free(members : Set<init>, unused : Int) = forall it, sys in members : it == sys || !it.object
  method exec(to : Int) {
    size_t := to;
    if to > 0 { mark(-to); }
  }
  method mark(first : Int) { config.of := first * 2; }

  /// Wins over the next.
  transition tick = (start, free(items - {this}, 0) && default, größe, { exec(__x); }, Phase)
  transition start = (start, self == self, end, {
    forall x in items + 温度 { x.object := !object; x.default := true; }
    self_ := *;
    assume __x < 100;
  }, Phase)
  transition end = (end, !size_t.active <==> |items * 温度| < 2, start, {
    if items !! 温度 || items == {} { size_t := inactive; } else if this in items { assert items <= items; }
    (if object then this else config.back).self := 1;
  }, Phase)
  transition first = (größe, true, end, { }, Phase)
}

class Init {
  var location : Integer
  var of : Int = 0
  param back : init
}

class CON { var location : Integer }

predicate abs() = forall x in All : !x.executed
predicate printf(x : Init) = x.of >= -1000

scheduler {
  phases Phase, System
  initial Phase
  final System
  transition loop = (Phase, abs(), Phase)
  transition exit = (Phase, !abs() && phase == Phase, System)
}

constraint subject : forall x in All_init : x.config.back in All_init
property requirement : forall system in All_Init : printf(system)

configuration run_cycle {
  all : init { errno = true, config = linux, items = {all, é} }
  é : init { errno = false, config = linux, items = {all}, 温度 = {all} }
  linux : Init { back = é }
}
configuration empty { }
