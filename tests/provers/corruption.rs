//! Dafny checks the generated contracts against the code, and so catches one that is wrong.

use std::sync::Arc;

use sra::emit::dafny::{About, Dialect, Module, Printer};
use sra::logic::{Assumption, Case, Contracts, Kind, Term, Theory, Var};
use sra::model::{ClassId, FieldId, Model, Phase, TransitionId};
use sra::prover::Pool;
use sra::prover::dafny::Outcome;
use sra::verify::{Engine, EngineConfig, Prover, ProverChoice, Report, Request, Status};

use crate::{LIMITS, PATIENCE, SCHEDULER, real_dafny};

const MODEL: &str = "
enum Place { Idle, Busy }
class Pump {
  var location : Place
  var level : Int = 0
  var spare : Int = 0
  var alarm : Bool = false
  var seen : Int = 0
  param next : Pump
  input fault : Bool
  event go : Event
  timer wait : Timer
  set peers : Set<Pump>
  transition trip = (Idle, fault, Idle, { forall p in peers { p.alarm := true; } }, Run)
  transition start = (Idle, go, Busy, { spare := *; level := level + 1; wait := 3; assert level > 0; seen := next.level; next.spare := 1; }, Run)
}
invariant natural : forall p in All_Pump : p.level >= 0";

type Corruption = fn(&Model, &mut Contracts);

fn field(model: &Model, name: &str) -> FieldId {
    model.fields.position(|it| it.decl.name == name).expect("a field of the model")
}

/// Case 0 is `trip`, 1 is `start` and 2 is the stutter.
fn case(contracts: &mut Contracts, index: usize) -> &mut Case {
    Arc::make_mut(&mut contracts.exec.raw[0][index])
}

fn forget(model: &Model, contracts: &mut Contracts, index: usize, name: &str) {
    case(contracts, index).updates.remove(&field(model, name)).expect("an update");
}

fn set(model: &Model, contracts: &mut Contracts, index: usize, name: &str, value: Term) {
    case(contracts, index).updates.get_mut(&field(model, name)).expect("an update").own =
        Some(value);
}

/// A part of the contracts, and its name in a message.
type Part = (About, &'static str);

const PUMP: ClassId = ClassId::from_raw_unchecked(0);
const TRIP: Part = (About::Transition(TransitionId::from_raw_unchecked(0)), "transition `trip`");
const START: Part = (About::Transition(TransitionId::from_raw_unchecked(1)), "transition `start`");
const CHOICE: Part = (About::Exec(PUMP, Phase::from_raw_unchecked(0)), "guards");
const INIT: Part = (About::Init(PUMP), "`init`");
const TICK: Part = (About::Tick(PUMP), "`tick`");

/// What is done to the contract, and what Dafny must then reject.
const CORRUPTIONS: [(&str, Corruption, Part); 15] = [
    (
        "a read that ignores that the reference may be the instance",
        |m, c| {
            let next = Term::field(field(m, "next"), Var::this(PUMP).term());
            set(m, c, 1, "seen", Term::field(field(m, "level"), next))
        },
        START,
    ),
    (
        "a write that ignores that the reference may be the instance",
        |m, c| {
            let havoc = case(c, 1).havocs[0].0.clone();
            set(m, c, 1, "spare", Term::new(Kind::Symbol(havoc, None)))
        },
        START,
    ),
    (
        "an own write that reaches the others",
        |m, c| {
            case(c, 1).updates.get_mut(&field(m, "level")).expect("an update").others = Term::int(0)
        },
        START,
    ),
    ("a wrong value", |m, c| set(m, c, 1, "level", Term::int(7)), START),
    ("a lost write to other objects", |m, c| forget(m, c, 0, "alarm"), TRIP),
    ("an event that is not reset", |m, c| forget(m, c, 1, "go"), START),
    ("a location that stays", |m, c| forget(m, c, 1, "location"), START),
    ("a havoc with one value", |m, c| set(m, c, 1, "spare", Term::int(0)), START),
    (
        "an assert that asks nothing",
        |_, c| case(c, 1).assertions[0].condition = Term::bool(true),
        START,
    ),
    (
        "an invented assumption",
        |m, c| {
            let span = m.scheduler.span;
            case(c, 0).assumptions.push(Assumption {
                span,
                path: Term::bool(true),
                condition: Term::bool(false),
            });
        },
        TRIP,
    ),
    (
        "reversed priority",
        |_, c| {
            let later = case(c, 1).clone();
            case(c, 0).yields.extend(later.transition.map(|id| (id, !later.guard)));
        },
        CHOICE,
    ),
    ("a lost transition", |_, c| drop(c.exec.raw[0].remove(0)), CHOICE),
    ("a stutter that does not count as a step", |m, c| forget(m, c, 2, "executed"), CHOICE),
    ("a wrong start value", |m, c| c.init.push((field(m, "spare"), Term::int(1))), INIT),
    ("a timer that never runs down", |_, c| c.tick.clear(), TICK),
];

fn corrupted(honest: &Theory, corruptions: &[Corruption]) -> Theory {
    let mut contracts = honest.contracts.clone();
    corruptions.iter().for_each(|corrupt| corrupt(&honest.model, &mut contracts[PUMP]));
    Theory::with_contracts(honest.model.clone(), contracts).expect("a theory")
}

/// Whether Dafny verifies a part of each theory. One process gets them all.
async fn outcomes(parts: &[(Theory, About)]) -> Vec<Option<Outcome>> {
    let (dafny, mut text) = (real_dafny().await, String::new());
    for (index, (theory, part)) in parts.iter().enumerate() {
        let printer = Printer::new(theory, Dialect::of(dafny.program.version.major), true);
        let file = printer.file("", &[&printer.part(*part).expect("a small part")]);
        text += &(file.text.replace("\nmodule ", &format!("\nmodule Part{index}")))
            .replace(&format!(" {}(", file.units[0].0), &format!(" Part{index}("));
    }
    let results =
        Pool::new(None).dafny(&dafny, &text, parts.len(), LIMITS).await.expect("a working Dafny");
    (0..parts.len()).map(|index| results.outcome(&format!("Part{index}"))).collect()
}

fn theory(model: &str) -> Theory {
    Theory::new(sra::model::from_text(&format!("{model}{SCHEDULER}"))).expect("a theory")
}

/// The same model with so many more writes that its transitions are checked without a heap.
fn without_heap(model: &str) -> String {
    let writes = "forall p in {this} { p.mark := true; } ".repeat(4);
    let model = model.replace("var location : Place", "var location : Place var mark : Bool");
    let model = model.replace("}, Run)", &format!("{writes}}}, Run)"));
    let theory = theory(&model);
    for (part, _) in [TRIP, START] {
        let unit = Printer::new(&theory, Dialect::V4, true).part(part).expect("a small part");
        assert_eq!(unit.module, Module::Entailment);
    }
    model
}

#[tokio::test]
async fn each_corruption_is_rejected() {
    let honest = theory(MODEL);
    let padded = theory(&without_heap(MODEL));
    let effects = CORRUPTIONS.iter().filter(|it| [TRIP, START].contains(&it.2));
    let all = CORRUPTIONS.iter().map(|it| (&honest, it)).chain(effects.map(|it| (&padded, it)));
    let (parts, names): (Vec<_>, Vec<_>) = all
        .map(|(honest, &(what, corrupt, (part, _)))| ((corrupted(honest, &[corrupt]), part), what))
        .unzip();
    for (index, (outcome, what)) in outcomes(&parts).await.into_iter().zip(names).enumerate() {
        assert_eq!(outcome, Some(Outcome::NotProved), "{index}: {what}");
    }
}

const GATE: &str = "
enum Place { Idle, Busy, Off }
class Gate {
  var location : Place
  input call : Bool
  var count : Int = 0
  var half : Int = 0
  var pick : Int[0..3] = 0
  var holder : Gate?
  set queue : List<Gate>
  transition trip = (Idle, rose(call), *, { holder := queue.first; forall g in {g in queue : g.call} { g.holder := this; } }, Run)
  transition start = ({Idle, Busy}, true, Off, { let old = count; count := |{g in queue : !g.call}|; half := old / 2; pick := *; pick := pick + 1; }, Run)
}
invariant paired : forall a, b in All_Gate : prev(a.count + b.half, 7) >= 0";

/// A change to the text that the formulas are made from, and what Dafny must then reject.
const MISREADINGS: [(&str, &str, Part); 13] = [
    ("queue.first", "queue.last", TRIP),
    ("queue : g.call", "queue : true", TRIP),
    ("g.holder := this", "g.holder := none", TRIP),
    ("rose(call), *", "rose(call), Busy", TRIP),
    ("!g.call}", "g.call}", START),
    ("old / 2", "count / 2", START),
    ("old / 2", "old % 2", START),
    ("Int[0..3]", "Int[0..2]", START),
    ("rose(call)", "fell(call)", CHOICE),
    ("{Idle, Busy}", "{Idle, Off}", CHOICE),
    ("b.half, 7", "b.half, 8", INIT),
    ("a.count + b.half", "a.count - b.half", TICK),
    ("a.count + b.half", "a.half + b.count", TICK),
];

/// Dafny verifies some parts of a model, and rejects each misreading of it.
async fn rejects(model: &str, sound: &[Part], misreadings: &[(&str, &str, Part)]) {
    let honest = theory(model);
    let mut parts = Vec::from_iter(sound.iter().map(|it| (honest.clone(), it.0)));
    let mut expected = vec![Some(Outcome::Verified); parts.len()];
    for (written, read, (part, _)) in misreadings {
        let mut wrong = theory(&model.replace(written, read));
        wrong.model = honest.model.clone();
        parts.push((wrong, *part));
        expected.push(Some(Outcome::NotProved));
    }
    assert_eq!(outcomes(&parts).await, expected);
}

#[tokio::test]
async fn formulas_that_misread_the_past_a_link_or_a_number_are_rejected() {
    rejects(GATE, &[TRIP, START, CHOICE, INIT, TICK], &MISREADINGS).await;
}

const RELAY: &str = "
enum Place { Idle }
class Relay {
  var location : Place
  input a : Bool
  input b : Bool
  var n : Int = 0
  var m : Int = 0
  param next : Relay
  set queue : List<Relay>
  transition trip = (Idle, a, Idle, {
    if b { next.n := 1; } else if next.a { next.n := 2; } else { next.m := 3; }
    forall p in queue { p.n := p.m; p.m := p.n; }
    forall p in queue.first { p.n := p.n + 4; }
  }, Run)
  transition start = (Idle, b, Idle, {
    if a { next.n := n + 5; }
    if next.a { next.m := n + 6; }
    if next.b { next.n := m + 7; }
    if n > m { next.m := m + 8; }
  }, Run)
}";

/// An assumed definition that contradicted another would let one of these pass.
#[tokio::test]
async fn a_misreading_on_any_path_through_code_without_a_heap_is_rejected() {
    let misreadings = [
        ("next.n := 1", "next.n := 0", TRIP),
        ("next.n := 2", "next.n := 0", TRIP),
        ("next.m := 3", "m := 3", TRIP),
        ("p.m; p.m", "p.m; } forall p in queue { p.m", TRIP),
        ("queue.first", "queue.last", TRIP),
        ("n + 5", "n", START),
        ("m + 8", "m", START),
    ];
    rejects(&without_heap(RELAY), &[TRIP, START], &misreadings).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_corrupted_contract_is_rejected_and_no_claim_is_proved() {
    let model = sra::model::from_text(&format!("{MODEL}{SCHEDULER}"));
    let honest = Theory::new(model.clone()).unwrap();
    let engine =
        Engine::new(EngineConfig { no_cache: true, jobs: Some(1), ..EngineConfig::default() });
    let verify = async |theory: Theory| -> Report {
        let request = Request {
            provers: ProverChoice::Both,
            explain: false,
            hollow: false,
            timeout: PATIENCE,
            ..Request::default()
        };
        engine.verify_theory(Arc::new(theory), request, |_| {}).await
    };
    let report = verify(honest.clone()).await;
    assert!(
        report.claims.iter().all(|claim| claim.provers == [Prover::Z3, Prover::Dafny]),
        "{report:#?}"
    );

    // One corruption of each part.
    let parts = [TRIP, START, CHOICE, INIT, TICK];
    let first = |part| CORRUPTIONS.iter().find(|it| it.2 == part).unwrap().1;
    let report = verify(corrupted(&honest, &parts.map(first))).await;
    let errors: Vec<_> =
        report.diagnostics.iter().filter(|it| it.code == "internal-error").collect();
    for (_, rejected) in parts {
        assert!(errors.iter().any(|it| it.message.contains(rejected)), "{rejected}: {report:#?}");
    }
    assert!(report.claims.iter().all(|claim| claim.status != Status::Proved), "{report:#?}");
}
