//! Dafny checks the generated contracts against the code, and so catches one that is wrong.

use std::sync::Arc;

use sra::emit::dafny::{About, Dialect, Printer};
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

#[tokio::test]
async fn each_corruption_is_rejected() {
    let honest = Theory::new(sra::model::from_text(&format!("{MODEL}{SCHEDULER}"))).unwrap();
    let (dafny, mut text) = (real_dafny().await, String::new());
    for (index, (_, corrupt, (part, _))) in CORRUPTIONS.into_iter().enumerate() {
        let theory = corrupted(&honest, &[corrupt]);
        let printer = Printer::new(&theory, Dialect::of(dafny.program.version.major), true);
        let file = printer.file("", &[&printer.part(part).unwrap()]);
        text += &(file.text.replace("module Code", &format!("module Code{index}")))
            .replace(&format!("method {}(", file.units[0].0), &format!("method Wrong{index}("));
    }
    let results = Pool::new(None).dafny(&dafny, &text, CORRUPTIONS.len(), LIMITS).await.unwrap();
    for (index, (what, ..)) in CORRUPTIONS.iter().enumerate() {
        assert_eq!(results.outcome(&format!("Wrong{index}")), Some(Outcome::NotProved), "{what}");
    }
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
