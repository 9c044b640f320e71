//! `sra simulate`.

use vcd::{Command, Parser};

use crate::once;
use crate::support::{Output, Scratch, read, repo};

fn simulate(model: &str, args: &[&str]) -> Output {
    Scratch::with(&[("m.sra", model)]).sra(&[&["simulate", "m.sra"], args].concat())
}

fn marked(name: &str) -> String {
    read(repo(&format!("tests/models/{name}.sra")))
}

/// One class with these members and one instance, under a scheduler with these transitions.
fn scheduled(members: &str, edges: &str) -> String {
    format!(
        "enum L {{ On }}\nclass C {{ var location : L {members} }}\nconfiguration one {{ c : C }}
         scheduler {{ phases Run, Other, End initial Run final End\n{edges}\n}}"
    )
}

#[test]
fn a_seed_decides_the_run() {
    let run =
        |seed| simulate(&marked("robot"), &["--configuration", "small", "--seed", seed]).exits(0);
    assert_eq!(run("1").stdout, run("1").stdout);
    assert_ne!(run("1").stdout.replace("seed 1", ""), run("2").stdout.replace("seed 2", ""));
    run("1")
        .says("pilot takes settle: location Moving -> Idle")
        .says("10 cycles, no claim violated");
}

#[test]
fn inputs_steer_the_run_and_timers_tick() {
    let csv =
        "toLeft.requested,ahead.requested,stem.occupied,left.occupied\n1,0,0,0\n1\n0\n0\n0\n0\n";
    let scratch = Scratch::with(&[("m.sra", &marked("interlocking")), ("in.csv", csv)]);
    let json = scratch
        .sra(&["simulate", "m.sra", "--inputs", "in.csv", "--format", "json"])
        .exits(0)
        .json();
    let cycles = json["cycles"].as_array().unwrap();
    let route = |field: &str| {
        cycles.iter().map(|c| c["state"]["toLeft"][field].to_string()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(
        route("location").replace('"', ""),
        "Locked Cleared Locked Cancelling Cancelling Released"
    );
    assert_eq!(route("approach"), "0 0 0 1 0 0");
    assert_eq!(json["outcome"], "completed");
}

#[test]
fn a_violated_claim_stops_the_run() {
    let model = marked("robot_no_halt");
    let output = simulate(&model, &["--cycles", "200", "--quiet"]).exits(1);
    output
        .says("invariant `movingOnceActed` is violated")
        .says("false for c = pilot")
        .never_says(" takes ");
    let json = simulate(&model, &["--cycles", "200", "--format", "json"]).exits(1).json();
    assert_eq!(
        (&json["outcome"], &json["violated"][0]),
        (&"violated".into(), &"movingOnceActed".into())
    );
    assert_eq!(json["diagnostics"][0]["line"], 64);
}

#[test]
fn a_property_is_judged_at_the_end_of_a_cycle_and_an_assert_in_mid_step() {
    let model = |effect: &str| {
        once(&format!(
            "enum L {{ On }} configuration one {{ c : C }} property few : forall c in All_C : c.n < 3
             class C {{ var location : L  var n : Int = 0  transition t = (On, true, On, {{ {effect} }}, Run) }}"
        ))
    };
    simulate(&model("n := n + 1;"), &[])
        .exits(1)
        .says("property `few` is violated in cycle 3, on entering `End`");
    let output = simulate(&model("n := 7; assert n < 7; n := 0;"), &[]).exits(1);
    output.says("assert `C.t.assert1` is violated in cycle 1, when `c` takes `t`").says("c.n = 7");
    simulate(&model("n := -2 - n * n;"), &["-q", "--cycles", "99"])
        .exits(1)
        .says("integer-too-large");
}

#[test]
fn a_stuck_scheduler_says_why_each_transition_is_closed() {
    let edges = "transition run = (Run, forall x in All : !x.executed, Run)
                 transition leave = (Run, exists x in All_C : x.e, End)";
    let output = simulate(&scheduled("event e : Event", edges), &[]).exits(1);
    output
        .says("stuck in phase `Run` of cycle 1")
        .says("`run` cannot fire: this is false for x = c")
        .says("`leave` cannot fire");
}

#[test]
fn a_phase_that_never_ends_is_reported() {
    let edges =
        "transition run = (Run, true, Run)  transition leave = (Run, exists x in All_C : x.e, End)";
    simulate(&scheduled("event e : Event", edges), &[])
        .exits(1)
        .says("phase `Run` of cycle 1 never ends");

    let counting = "event e : Event  var n : Int = 0  transition t = (On, true, On, { n := n + 1; e := true; }, Run)";
    let never = edges.replace("exists x in All_C : x.e", "false");
    let output = simulate(&scheduled(counting, &never), &["--max-rounds", "50"]).exits(1);
    output.says("has not ended after 50 rounds").says("and so on").never_says("n 20 -> 21");

    let circle = "transition a = (Run, true, Other)  transition b = (Other, true, Run)";
    simulate(&scheduled("", circle), &[]).exits(1).says("keeps going through `Run`, `Other`");
}

#[test]
fn values_are_drawn_again_until_every_assume_holds() {
    let names: Vec<_> = (0..60).map(|n| format!("c{n}")).collect();
    let model = |assumption: &str| {
        once(&format!(
            "enum L {{ On }} configuration many {{ {} : C }}
             class C {{ var location : L  input heat : Int  var n : Int = 0
               transition t = (On, true, On, {{ n := *; assume n > 0; assume {assumption}; }}, Run) }}
             property warm : forall c in All_C : c.heat > 500 && c.n > 0",
            names.join(", ")
        ))
    };
    simulate(&model("heat > 500"), &["-q", "--cycles", "2"]).exits(0);
    let one = model("heat != heat").replace(&names.join(", "), "c0");
    simulate(&one, &["-q"]).exits(1).says("false-assume").never_says("violated");
}

#[test]
fn the_configuration_must_exist_and_be_legal() {
    let robot = marked("robot");
    simulate(&robot, &["--configuration", "big"])
        .exits(2)
        .says("no configuration `big`")
        .says("`small`");
    simulate(&once(""), &[]).exits(2).says("has no configuration");
    let two = robot + "configuration bare { c : Controller }";
    simulate(&two, &[]).exits(2).says("several configurations");
    simulate(&two, &["--configuration", "small"]).exits(0);
    simulate(&two, &["--configuration", "bare"]).exits(1).says("breaks constraint `someLeft`");
    let output = simulate(&two, &["--configuration", "bare", "--format", "json"]).exits(1);
    assert_eq!(output.json()["outcome"], "illegal-configuration");
}

#[test]
fn the_waveform_holds_every_value_at_its_time() {
    let model = once(
        "enum L { Off, On } configuration one { c : C }
         class C { var location : L  var n : Int = 1  transition t = (Off, true, On, { n := n - 3; }, Run) }",
    );
    let output = simulate(&model, &["--cycles", "2", "--format", "vcd"]).exits(0);
    let mut parser = Parser::new(output.stdout.as_bytes());
    let header = parser.parse_header().unwrap();
    let commands: Vec<_> = parser.map(Result::unwrap).collect();
    let history = |path: &[&str]| {
        let (code, mut time, mut history) = (header.find_var(path).unwrap().code, 0, vec![]);
        for command in &commands {
            match command {
                Command::Timestamp(now) => time = *now,
                Command::ChangeScalar(id, bit) if *id == code => {
                    history.push(format!("{time}:{bit}"))
                }
                Command::ChangeString(id, text) if *id == code => {
                    history.push(format!("{time}:{text}"))
                }
                Command::ChangeVector(id, bits) if *id == code => {
                    history.push(format!(
                        "{time}:{}",
                        u64::from_str_radix(&bits.to_string(), 2).unwrap() as i64
                    ));
                }
                _ => {}
            }
        }
        history.join(" ")
    };
    assert_eq!(history(&["one", "cycle"]), "0:1 3:2");
    assert_eq!(history(&["one", "phase"]), "0:Run 2:End 3:Run 5:End");
    assert_eq!(history(&["one", "c", "n"]), "0:1 1:-2");
    assert_eq!(history(&["one", "c", "location"]), "0:Off 1:On");
    assert_eq!(history(&["one", "c", "executed"]), "0:0 1:1 2:0 4:1 5:0");
}

/// A run that was held until its end would never show its first cycles here.
#[test]
fn every_format_is_written_while_the_run_goes_on() {
    use std::io::Read;
    for format in ["human", "json", "vcd"] {
        let scratch = Scratch::new();
        let mut command = scratch.command();
        command.arg("simulate").arg(crate::support::repo("examples/robot.sra"));
        command.args(["--cycles", "4000000000", "--format", format]);
        let mut child = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
        let (mut out, (sender, receiver)) =
            (child.stdout.take().unwrap(), std::sync::mpsc::channel());
        std::thread::spawn(move || sender.send(out.read_exact(&mut [0; 20_000]).is_ok()));
        if receiver.recv_timeout(std::time::Duration::from_secs(60)) != Ok(true) {
            child.kill().unwrap();
        }
        assert_eq!(child.wait().unwrap().code(), Some(141), "{format}");
    }
}
