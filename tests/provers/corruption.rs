//! Dafny checks the generated contracts against the code, and so catches one that is wrong.

use std::sync::Arc;

use sra::logic::{Assumption, Case, Contracts, Kind, Term, Theory, Var};
use sra::model::{FieldId, Model};
use sra::verify::{Engine, EngineConfig, Prover, ProverChoice, Report, Request, Status};

use crate::{PATIENCE, SCHEDULER};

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

fn this(model: &Model) -> Term {
    Var::this(model.fields[field(model, "next")].class).term()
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

/// What is done to the contract, and what Dafny must then reject.
const CORRUPTIONS: [(&str, Corruption, &str); 15] = [
    (
        "a read that ignores that the reference may be the instance",
        |m, c| {
            let next = Term::field(field(m, "next"), this(m));
            set(m, c, 1, "seen", Term::field(field(m, "level"), next))
        },
        "transition `start`",
    ),
    (
        "a write that ignores that the reference may be the instance",
        |m, c| {
            let havoc = case(c, 1).havocs[0].0.clone();
            set(m, c, 1, "spare", Term::new(Kind::Symbol(havoc, None)))
        },
        "transition `start`",
    ),
    (
        "an own write that reaches the others",
        |m, c| case(c, 1).updates.get_mut(&field(m, "level")).unwrap().others = Term::int(0),
        "transition `start`",
    ),
    ("a wrong value", |m, c| set(m, c, 1, "level", Term::int(7)), "transition `start`"),
    ("a lost write to other objects", |m, c| forget(m, c, 0, "alarm"), "transition `trip`"),
    ("an event that is not reset", |m, c| forget(m, c, 1, "go"), "transition `start`"),
    ("a location that stays", |m, c| forget(m, c, 1, "location"), "transition `start`"),
    ("a havoc with one value", |m, c| set(m, c, 1, "spare", Term::int(0)), "transition `start`"),
    (
        "an assert that asks nothing",
        |_, c| case(c, 1).assertions[0].condition = Term::bool(true),
        "transition `start`",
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
        "transition `trip`",
    ),
    (
        "reversed priority",
        |_, c| {
            let later = case(c, 1).clone();
            case(c, 0).yields.extend(later.transition.map(|id| (id, !later.guard)));
        },
        "guards",
    ),
    ("a lost transition", |_, c| drop(c.exec.raw[0].remove(0)), "guards"),
    ("a stutter that does not count as a step", |m, c| forget(m, c, 2, "executed"), "guards"),
    ("a wrong start value", |m, c| c.init.push((field(m, "spare"), Term::int(1))), "`init`"),
    ("a timer that never runs down", |_, c| c.tick.clear(), "`tick`"),
];

#[tokio::test(flavor = "multi_thread")]
async fn a_corrupted_contract_is_rejected_and_no_claim_is_proved() {
    let model = sra::model::from_text(&format!("{MODEL}{SCHEDULER}"));
    let honest = Theory::new(model.clone()).unwrap();
    let engine = Engine::new(EngineConfig { no_cache: true, ..EngineConfig::default() });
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

    let tries = CORRUPTIONS.map(async |(what, corrupt, rejected)| {
        let mut contracts = honest.contracts.clone();
        corrupt(&model, &mut contracts.raw[0]);
        let report = verify(Theory::with_contracts(model.clone(), contracts).unwrap()).await;
        let errors: Vec<_> =
            report.diagnostics.iter().filter(|it| it.code == "internal-error").collect();
        assert!(errors.iter().any(|it| it.message.contains(rejected)), "{what}: {report:#?}");
        assert!(
            report.claims.iter().all(|claim| claim.status != Status::Proved),
            "{what}: {report:#?}"
        );
    });
    futures::future::join_all(tries).await;
}
