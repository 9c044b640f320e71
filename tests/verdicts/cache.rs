//! The cache gives the verdicts of a cold run, whatever was edited and whatever befell its folder.

use std::path::{Path, PathBuf};
use std::process::Stdio;

use crate::support::{Scratch, read, repo};
use crate::{PLAIN, asked, verdicts};

const MODEL: &str = "
enum Loc { Idle, Busy }
enum Mode { Slow, Fast }
predicate small(n : Int) = n <= 3
class Pump {
  var location : Loc
  var runs : Int = 0
  var mode : Mode
  var steady : Bool = true
  var copy : Bool = true
  param limit : Int
  timer rest : Timer
  event stop : Event
  set valves : Set<Valve>
  method count() { runs := runs + 1; }
  transition start = (Idle, runs < limit, Busy, { count(); rest := 2; assert !executed; }, Run)
  transition halt = (Busy, stop, Idle, { copy := steady; forall v in valves { v.open := false; } }, Run)
}
class Valve { var location : Loc  var open : Bool = false }
scheduler {
  phases Run, End
  initial Run
  final End
  transition run = (Run, forall x in All : !x.executed, Run)
  transition finish = (Run, forall x in All : x.executed, End)
}
constraint limited : forall p in All_Pump : p.limit >= 0 && p.limit <= 3
constraint oneValve : forall p in All_Pump : |p.valves| == 1
invariant bounded : forall p in All_Pump : p.runs <= p.limit && p.rest.remaining <= 2
invariant copied : forall p in All_Pump : p.copy && p.steady
invariant quiet : forall p in All_Pump : !p.stop || p.location == Busy
property few : forall p in All_Pump : small(p.runs)
property twoModes : forall p in All_Pump : p.mode == Slow || p.mode == Fast
property single : forall p in All_Pump : forall a, b in p.valves : a == b && !a.open
configuration one { p : Pump { limit = 2, valves = {v} }  v : Valve }
";

/// For each kind of declaration, an edit that changes a verdict.
const EDITS: [(&str, &str); 19] = [
    ("Slow, Fast }", "Slow, Fast, Off }"),
    ("n <= 3", "n <= 2"),
    ("runs : Int = 0", "runs : Int = 1"),
    ("var steady : Bool = true", "input steady : Bool"),
    ("var open : Bool = false", "input open : Bool param spare : Int"),
    ("param limit : Int", "param limit : Int param spare : Int"),
    ("event stop : Event", "var stop : Bool"),
    ("runs + 1;", "runs + 2;"),
    ("runs < limit", "runs <= limit"),
    ("rest := 2", "rest := 3"),
    ("v.open := false", "v.open := true"),
    ("assert !executed", "assert executed"),
    ("(Run, forall x in All : !x.executed, Run)", "(Run, true, Run)"),
    ("final End", "final End local Run for Pump : true"),
    ("p.limit <= 3", "p.limit <= 4"),
    ("|p.valves| == 1", "|p.valves| >= 1"),
    ("p.runs <= p.limit", "p.runs < p.limit"),
    ("small(p.runs)", "small(p.runs + 1)"),
    ("limit = 2", "limit = 9"),
];

#[test]
fn after_an_edit_to_each_kind_of_declaration() {
    let warm = Scratch::with(&[("m.sra", MODEL)]);
    let before = verdicts(&warm.check("m.sra", &PLAIN).exits(0));
    for (old, new) in EDITS {
        assert!(MODEL.contains(old), "{old}");
        warm.write("m.sra", MODEL.replacen(old, new, 1));
        let cold = verdicts(&warm.check("m.sra", &[&PLAIN[..], &["--no-cache"]].concat()));
        assert_ne!(cold, before, "`{new}` should change a verdict");
        assert_eq!(verdicts(&warm.check("m.sra", &PLAIN)), cold, "after `{new}`");
    }
}

#[test]
fn after_an_edit_to_an_import() {
    let (enums, rest) = MODEL.split_at(MODEL.find("predicate").unwrap());
    let scratch =
        Scratch::with(&[("enums.sra", enums), ("m.sra", &format!("import \"enums.sra\"\n{rest}"))]);
    scratch.check("m.sra", &[]).exits(0);
    scratch.write("enums.sra", enums.replace("Fast", "Fast, Off"));
    assert_eq!(scratch.check("m.sra", &[]).exits(1).claim("twoModes")["status"], "failed");
}

#[test]
fn a_second_run_asks_nothing_even_of_a_failing_model() {
    for model in ["robot.sra", "robot_no_halt.sra", "constraints/no_instance.sra"] {
        let (scratch, path) = (Scratch::new(), repo("tests/models").join(model));
        let (first, second) = (scratch.check(&path, &[]), scratch.check(&path, &[]));
        assert!(!asked(&first).is_empty());
        assert_eq!(asked(&second), [""; 0], "{model}");
        assert_eq!(second.json()["diagnostics"], first.json()["diagnostics"]);
    }
}

#[test]
fn the_budget_is_part_of_the_key() {
    let scratch = Scratch::with(&[("m.sra", MODEL)]);
    let starved = scratch.check("m.sra", &["--budget", "1"]).exits(1).says("spent its budget");
    assert_eq!(starved.claim("bounded")["status"], "unknown");
    scratch.check("m.sra", &[]).exits(0);
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().expect("a folder").map(|entry| entry.expect("an entry").path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

#[test]
fn forged_and_damaged_files_change_no_verdict() {
    let (scratch, path) = (Scratch::new(), repo("tests/models/robot_no_halt.sra"));
    let cold = verdicts(&scratch.check(&path, &[]));
    let files = files_under(scratch.cache_dir());
    assert!(files.iter().any(|file| read(file).contains("{\"Sat\":")));
    for (index, file) in files.iter().enumerate() {
        let forged = read(file).replace("{\"Sat\":", "{\"Unsat\":").into_bytes();
        let cut = forged[..forged.len() / 2].to_vec();
        std::fs::write(file, if index % 3 == 0 { cut } else { forged }).unwrap();
    }
    assert_eq!(verdicts(&scratch.check(&path, &[])), cold);
    assert_eq!(asked(&scratch.check(&path, &[])), [""; 0]);
}

#[test]
#[ignore = "slow, so left to `make test-all`"]
fn processes_share_it_while_others_are_killed() {
    let (scratch, path) = (Scratch::new(), repo("tests/models/robot_no_halt.sra"));
    let cold = verdicts(&scratch.check(&path, &["--no-cache"]));
    std::thread::scope(|scope| {
        let runs = [(); 2].map(|()| scope.spawn(|| verdicts(&scratch.check(&path, &[]))));
        for millis in [20, 50, 90, 140] {
            let mut command = scratch.command();
            let mut victim = command
                .arg("check")
                .arg(&path)
                .args(["--prover", "z3"])
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .unwrap();
            std::thread::sleep(std::time::Duration::from_millis(millis));
            victim.kill().unwrap();
            victim.wait().unwrap();
        }
        for run in runs {
            assert_eq!(run.join().unwrap(), cold);
        }
    });
    assert_eq!(verdicts(&scratch.check(&path, &[])), cold);
}
