//! What the command says and writes.

use crate::support::{Run, Scratch, read, repo};
use crate::{LAMP, LAMP_PROPERTY, stripped};

const FOUND: &str = "property lampLitWhenOn : forall l in All_Lamp : l.on ==> l.location == Lit\n";

fn lamp(claims: &str) -> Scratch {
    Scratch::with(&[("lamp.sra", &format!("{LAMP}{claims}"))])
}

#[test]
fn prints_the_declarations_and_leaves_the_file() {
    let project = lamp(LAMP_PROPERTY);
    let output = project.sra(&["infer", "lamp.sra"]).exits(0);
    let output = output.says("Found 1 property that proves `safe`.").says("--write");
    assert_eq!(output.stdout, FOUND);
    assert_eq!(project.read("lamp.sra"), format!("{LAMP}{LAMP_PROPERTY}"));
}

#[test]
fn writes_after_the_last_claim_and_only_once() {
    let (claim, rest) =
        (LAMP_PROPERTY.replace('\n', "; // checked\n"), "/// One.\nconfiguration one { a : Lamp }");
    let project = lamp(&format!("{claim}{rest}"));
    project.sra(&["infer", "lamp.sra", "--write"]).exits(0).says("Added it to the file.");
    let again = project.sra(&["infer", "lamp.sra", "--write"]).exits(0);
    again.says("is proved already.").says("There is nothing to write");
    assert_eq!(project.read("lamp.sra"), format!("{LAMP}{claim}\n{FOUND}{rest}"));
}

#[test]
fn writes_at_the_end_where_the_line_of_the_claim_goes_on() {
    for rest in [" /* a\n comment */", " configuration one {\n a : Lamp }", " // no line end"] {
        let claims = LAMP_PROPERTY.replace('\n', rest);
        let project = lamp(&claims);
        project.sra(&["infer", "lamp.sra", "--write"]).exits(0);
        assert_eq!(project.read("lamp.sra"), format!("{LAMP}{claims}\n\n{FOUND}"));
    }
}

#[test]
fn keeps_the_encoding_and_the_line_ends() {
    let utf16 = |text: &str| {
        [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect()
    };
    let latin1 = |text: &str| text.chars().map(|it| it as u8).collect();
    let marked = |text: &str| format!("\u{feff}{text}").into_bytes();
    let encodings: [fn(&str) -> Vec<u8>; 3] = [utf16, latin1, marked];
    for (encode, line_end) in encodings.into_iter().zip(["\r\n", "\r", "\r\n"]) {
        let (project, text) = (Scratch::new(), format!("// Größe\n{LAMP}{LAMP_PROPERTY}"));
        let path = project.write("lamp.sra", encode(&text.replace('\n', line_end)));
        project.sra(&["infer", "lamp.sra", "--write"]).exits(0);
        let expected = format!("{text}\n{FOUND}").replace('\n', line_end);
        assert_eq!(std::fs::read(path).unwrap(), encode(&expected));
    }
}

#[test]
fn writes_only_to_the_file_that_was_named() {
    let (parts, root) = (format!("{LAMP}{LAMP_PROPERTY}"), "import \"parts/lamp.sra\"\n");
    let project = Scratch::with(&[("parts/lamp.sra", &parts), ("main.sra", root)]);
    project.sra(&["infer", "main.sra", "--write"]).exits(0);
    assert_eq!(project.read("main.sra"), format!("{root}\n{FOUND}"));
    assert_eq!(project.read("parts/lamp.sra"), parts);
}

#[test]
fn a_file_that_cannot_be_written_loses_no_result() {
    let project = lamp(LAMP_PROPERTY);
    let mut permissions = project.path("lamp.sra").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(project.path("lamp.sra"), permissions).unwrap();
    let output = project.sra(&["infer", "lamp.sra", "--write"]).exits(2).says("read-only");
    assert_eq!(output.stdout, FOUND);
}

#[test]
fn names_clash_with_nothing() {
    let taken = "enum Letter { l, m }\nconstraint lampLitWhenOn : true\n";
    let output = lamp(&format!("{taken}{LAMP_PROPERTY}")).sra(&["infer", "lamp.sra"]).exits(0);
    output.says("property lampLitWhenOn2 : forall n in All_Lamp : n.on ==> n.location == Lit");
}

/// A monitor that trips when its input has been on for longer than a delay.
const MONITOR: &str = "\
enum State { Calm, Counting, Tripped }
class Monitor {
  var location : State
  param delay : Int[1..1000]
  input hot : Bool
  timer wait : Timer
  transition cool = ({Counting, Tripped}, !hot, Calm, { wait := inactive; }, Run)
  transition notice = (Calm, hot, Counting, { wait := delay; }, Run)
  transition trip = (Counting, !wait.active, Tripped, { }, Run)
}
scheduler { phases Run, End }
property notEarly : forall m in All_Monitor : m.location == Tripped ==> duration(m.hot) > m.delay
";

#[test]
fn names_say_what_is_stated() {
    let project = Scratch::with(&[("monitor.sra", MONITOR)]);
    let output = project.sra(&["infer", "monitor.sra"]).exits(0);
    output
        .says("property monitorWaitPlusHotDurationAtLeastDelayWhenCounting :")
        .says("m.location == Counting ==> m.wait.remaining + duration(m.hot) >= m.delay");
}

#[test]
fn a_false_invariant_is_not_trusted() {
    let project = lamp(&format!("{LAMP_PROPERTY}invariant wrong : forall l in All_Lamp : !l.on\n"));
    assert_eq!(project.sra(&["infer", "lamp.sra", "--write"]).exits(0).stdout, FOUND);
    let checked = project.check("lamp.sra", &["--no-explain"]);
    assert_eq!(checked.claim("safe")["status"], "proved");
    assert_eq!(checked.claim("wrong")["status"], "failed");
}

#[test]
fn written_invariants_are_used() {
    let whole = read(repo("tests/released/interlocking.sra"));
    let (start, end) = (
        whole.find("invariant clearedIsVacant").unwrap(),
        whole.find("invariant greenIsCleared").unwrap(),
    );
    let project = Scratch::with(&[("model.sra", &[&whole[..start], &whole[end..]].concat())]);
    let output =
        project.sra(&["infer", "model.sra"]).exits(0).says("Found 1 invariant that proves");
    output.says("occupied").never_says(".locked").never_says("Green");
}

#[test]
fn a_false_property_gets_its_run() {
    let text = stripped("tests/models/robot_no_halt.sra");
    let project = Scratch::with(&[("robot.sra", &text)]);
    let output = project.sra(&["infer", "robot.sra", "--write"]).exits(1);
    output
        .says("A run violates `neverIntoLeftObstacle`")
        .says("configuration ")
        .says("controller1");
    assert_eq!(project.read("robot.sra"), text);
}

#[test]
fn a_false_property_does_not_hold_up_a_true_one() {
    let project = lamp(&format!("property dark : forall l in All_Lamp : !l.on\n{LAMP_PROPERTY}"));
    let output = project.sra(&["infer", "lamp.sra"]).exits(1);
    assert_eq!(output.says("proves `safe`").says("A run violates `dark`").stdout, FOUND);
}

#[test]
fn says_when_the_time_runs_out() {
    let project = Scratch::with(&[("robot.sra", &stripped("examples/robot.sra"))]);
    let output = project.sra(&["infer", "robot.sra", "--timeout", "0.001"]).exits(1);
    output.says("The time ran out").says("`neverIntoLeftObstacle`").says("--timeout");
}

/// The sum is always even, which no lemma can say, and there are many lemmas to try.
pub const HOPELESS: &str = "\
enum Mode { Counting }
class Counters {
  var location : Mode
  var a : Int = 0
  var b : Int = 0
  var c : Int = 0
  var d : Int = 0
  input left : Bool
  input right : Bool
  transition one = (Counting, left, Counting, { a := a + 2; b := b + c; }, Run)
  transition two = (Counting, right, Counting, { c := c + 4; d := d + a + b; }, Run)
}
scheduler { phases Run, End }
property odd : forall x in All_Counters : x.a + x.b + x.c + x.d != 2000000001
";

#[test]
fn a_hopeless_search_ends_with_the_timeout() {
    let project = Scratch::with(&[("counters.sra", HOPELESS)]);
    let output = project.sra(&["infer", "counters.sra", "--timeout", "2"]).exits(1);
    output.says("The time ran out before there was a proof of `odd`.").says("raise `--timeout`");
}

#[test]
#[ignore = "slow, so left to `make test-all`"]
fn offers_what_was_proved_on_the_way() {
    // The second half needs the count to be even, which no invariant can say.
    let lamp = LAMP.replace("{ on := true; }", "{ on := true; count := count + 2; }");
    let lamp = lamp.replace("  input worn", "  var count : Int = 0\n  input worn");
    let property = "property safe : forall l in All_Lamp :\n  (l.location == Broken ==> !l.on) && l.count != 2000001\n";
    let project = Scratch::with(&[("lamp.sra", &format!("{lamp}{property}"))]);
    let output = project.sra(&["infer", "lamp.sra", "--write"]).exits(1);
    output.says("neither a proof of `safe` nor a violating run").says("on the way").says(".on");
    let claims = project.check("lamp.sra", &["--no-explain"]).array("claims");
    assert!(claims.len() > 1);
    assert!(claims.iter().all(|it| (it["status"] == "proved") == (it["kind"] == "invariant")));
}

#[test]
fn refuses_what_it_cannot_work_on() {
    lamp("").sra(&["infer", "lamp.sra"]).exits(0).says("There is no property to prove.");
    lamp("property p : of").sra(&["infer", "lamp.sra"]).exits(2).says("unknown-name");
    lamp("").sra(&["infer", "missing.sra"]).exits(2).says("there is no such file");
    lamp("").sra(&["infer", "lamp.sra", "--timeout", "0"]).exits(2);
    let contradictory = lamp(&format!("constraint none : 1 > 2\n{LAMP_PROPERTY}"));
    contradictory.sra(&["infer", "lamp.sra"]).exits(1).says("unsat-constraints");
    let project = lamp(LAMP_PROPERTY);
    project
        .command()
        .env("SRA_Z3", project.path("no-z3"))
        .args(["infer", "lamp.sra"])
        .run()
        .exits(3)
        .says("Z3");
}

#[test]
fn the_log_is_written_outside_the_language_server_too() {
    use crate::support::Run;
    let project = Scratch::with(&[("m.sra", &format!("{LAMP}{LAMP_PROPERTY}"))]);
    let output = project.command().env("SRA_LOG", "debug").args(["infer", "m.sra"]).run().exits(0);
    assert!(output.stderr.contains("DEBUG") && !output.stdout.contains("DEBUG"), "{output}");
}
