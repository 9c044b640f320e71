//! Counterexamples to induction: the smallest system, and a state of it, in which a failed check
//! fails. Z3 proposes one, and the interpreter has the last word.

use super::broken::{Broken, Witness};
use super::finite::{Bounds, Decoder, Encoding, Execution, FALSE, Node, Scope, Slot, TRUE};
use super::parts::formula;
use super::plan::renamed;
use super::reshape::{plainer, renumbered, simplify};
use super::samples::ladder;
use super::solver::{Found, topic};
use crate::logic::{Check, Subject};
use crate::model::{ClaimId, FieldKind};
use crate::verify::Context;

/// `None` if there is none within the largest bounds, or Z3 cannot find it within its budget.
pub async fn smallest<'m>(cx: &'m Context, broken: &Broken) -> Option<Witness<'m>> {
    let mut best = None;
    let mut room = Bounds::new();
    for bounds in ladder(cx.model()) {
        match find(cx, broken, &bounds, None).await {
            Found::Yes(witness) => best = Some(witness),
            Found::No => continue,
            Found::Unknown => {}
        }
        room = bounds;
        break;
    }
    let mut best: Witness = best?;
    // A lopsided system may be smaller than any that fitted the bounds so far.
    room.iter_mut().for_each(|slots| *slots = (*slots).max(4));
    let mut least = usize::from(broken.check.class(cx.model()).is_some());
    let mut step = 1;
    while least < best.system.instances().len() {
        let most = best.system.instances().len().saturating_sub(step).max(least);
        let bounds = room.iter().map(|&slots| slots.min(most)).collect();
        match find(cx, broken, &bounds, Some(most)).await {
            Found::Yes(witness) => (best, step) = (witness, step * 2),
            Found::No => (least, step) = (most + 1, 1),
            Found::Unknown => break,
        }
    }
    Some(tidied(broken, best))
}

async fn find<'m>(
    cx: &'m Context,
    broken: &Broken,
    bounds: &Bounds,
    most: Option<usize>,
) -> Found<Witness<'m>> {
    let model = cx.model();
    let mut encoding = Encoding::new(model, bounds);
    if let Some(most) = most {
        let few = encoding.at_most(most);
        encoding.require(few);
    }
    let before = encoding.fields.clone();
    // Instances of a class are alike, so the first may as well be the one that runs.
    let actor = broken.check.class(model).map(|class| Slot { class, index: 0 });
    let mut execution = Execution::default();
    assume(&mut encoding, broken, actor);
    take_step(&mut encoding, broken, actor, &mut execution);
    let goal = violated(&mut encoding, &execution, broken.claim);
    let name = &model.claims[broken.claim].decl.name;
    let size = most.map_or(String::new(), |most| format!("/at-most-{most}"));
    let room = bounds.iter().sum::<usize>();
    let topic = topic("counterexample", &format!("{name}/{room}-slots{size}"), Some(broken.claim));
    encoding.solve(cx, goal, topic, cx.request.budget).await.and_then(|solution| {
        let decoder = Decoder::new(&encoding, &solution);
        let witness = Witness {
            state: decoder.values(&before, |field| model.fields[field].kind.is_mutable()),
            actor: actor.and_then(|slot| decoder.instance(slot)),
            havocs: decoder.havocs(&execution.havocs),
            system: decoder.system,
        };
        witness.replay(broken).map(|_| witness)
    })
}

/// That a claim is false in the current state, or an assert was on the way to it.
pub fn violated(encoding: &mut Encoding, execution: &Execution, claim: ClaimId) -> Node {
    match formula(&encoding.model.claims[claim]) {
        Some(formula) => {
            let holds = encoding.holds(formula, &mut Scope::default());
            encoding.circuit.unless(execution.alive, holds)
        }
        None => {
            let failures = execution.failures.iter().filter(|(failed, _)| *failed == claim);
            encoding.circuit.or(failures.map(|&(_, fails)| fails))
        }
    }
}

fn assume(encoding: &mut Encoding, broken: &Broken, actor: Option<Slot>) {
    let model = encoding.model;
    if broken.check == Check::Init {
        return encoding.initialize();
    }
    encoding.set_phase(broken.check.phase(model));
    for (formula, local) in broken.hypotheses(model) {
        let mut scope =
            actor.filter(|_| local).map_or_else(Scope::default, |it| encoding.scope_of(it));
        let holds = encoding.holds(formula, &mut scope);
        encoding.require(holds);
    }
    let all_executed = match (actor, broken.check) {
        (Some(actor), check) => {
            encoding.require(encoding.is_present(actor));
            if broken.assumed.contains(&Subject::NotExecuted(actor.class, check.phase(model))) {
                let waiting = encoding.circuit.not(encoding.executed(actor));
                encoding.require(waiting);
            }
            return;
        }
        (None, Check::PhaseChange(_)) => encoding.any_bool(),
        (None, _) => FALSE,
    };
    for slot in encoding.slots() {
        let whole = encoding.circuit.eq(encoding.executed(slot), all_executed);
        encoding.require(whole);
    }
}

fn take_step(encoding: &mut Encoding, broken: &Broken, actor: Option<Slot>, run: &mut Execution) {
    let model = encoding.model;
    match (broken.check, actor) {
        (Check::NewCycle, _) => encoding.new_cycle(TRUE, run),
        (Check::PhaseChange(edge), _) => {
            encoding.change_phase(model.scheduler.edges[edge].to, TRUE)
        }
        (check, Some(actor)) => {
            let taken = encoding.exec(actor, check.phase(model), TRUE, run);
            let Some(case) = broken.case() else { return };
            let chosen = taken.iter().filter(|(id, _)| case.is_none_or(|wanted| *id == wanted));
            let any = encoding.circuit.or(chosen.map(|&(_, takes)| takes));
            let as_reported = if case.is_some() { any } else { encoding.circuit.not(any) };
            encoding.require(as_reported);
        }
        (_, None) => {}
    }
}

/// Takes out the links, and brings down the numbers, that the failure does not need.
fn tidied<'m>(broken: &Broken, mut witness: Witness<'m>) -> Witness<'m> {
    let mut system = witness.system.clone();
    simplify(&mut system, |system| {
        Witness { system: system.clone(), ..witness.clone() }.replay(broken).is_some()
    });
    if let Some((system, renaming)) = renumbered(&system) {
        witness = Witness {
            system,
            state: renamed(&witness.state, &renaming),
            actor: witness.actor.and_then(|actor| renaming[actor]),
            havocs: renamed(&witness.havocs, &renaming),
        };
    }
    for index in 0..witness.state.len() + witness.havocs.len() {
        for _ in 0..64 {
            let chosen = witness.chosen(index).clone();
            if witness.system.model.fields[chosen.field].kind == FieldKind::Location {
                break;
            }
            let better = plainer(&chosen.value).into_iter().any(|value| {
                witness.chosen(index).value = value;
                witness.replay(broken).is_some()
            });
            if !better {
                *witness.chosen(index) = chosen;
                break;
            }
        }
    }
    witness
}
