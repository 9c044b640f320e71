//! Counterexamples to induction: the smallest system, and a state of it, in which a failed check
//! fails. Z3 proposes one, and the interpreter replays it.

use super::replay::{Cti, FailedCheck};
use super::target::has_instance;
use crate::bounded::circuit::Circuit;
use crate::bounded::encoding::{Bounds, Encoding};
use crate::bounded::plan::{Chosen, renamed, renamed_value, values};
use crate::bounded::reshape::{plainest, renumbered, simplify};
use crate::bounded::sampler::ladder;
use crate::bounded::solve::Found;
use crate::logic::Check;
use crate::model::FieldKind;
use crate::run::{Machine, Move};
use crate::solver::{Context, Topic};

/// `None` if there is none within the largest bounds, or Z3 cannot find it within its budget.
pub async fn smallest<'m>(cx: &'m Context, failed: FailedCheck<'_>) -> Option<Cti<'m>> {
    // A step in a repeated round shows nothing by itself.
    if failed.is_termination() && !matches!(failed.obligation.check, Check::Establish(_)) {
        return None;
    }
    let mut best = None;
    let mut room = Bounds::new();
    for bounds in ladder(cx.model()) {
        match find(cx, failed, &bounds, None).await {
            Found::Yes(cti) => best = Some(cti),
            Found::No => continue,
            Found::Unknown => {}
        }
        room = bounds;
        break;
    }
    let mut best: Cti = best?;
    // A lopsided system may be smaller than any that fitted the bounds so far.
    room.iter_mut().for_each(|slots| *slots = (*slots).max(4));
    let mut least =
        usize::from(failed.obligation.check.class(cx.model()).is_some() || failed.is_termination());
    let mut step = 1;
    while least < best.system.instances().len() {
        let most = best.system.instances().len().saturating_sub(step).max(least);
        let bounds = room.iter().map(|&slots| slots.min(most)).collect();
        match find(cx, failed, &bounds, Some(most)).await {
            Found::Yes(cti) => (best, step) = (cti, step * 2),
            Found::No => (least, step) = (most + 1, 1),
            Found::Unknown => break,
        }
    }
    Some(tidied(failed, best))
}

async fn find<'m>(
    cx: &'m Context,
    failed: FailedCheck<'_>,
    bounds: &Bounds,
    most: Option<usize>,
) -> Found<Cti<'m>> {
    let (model, obligation) = (cx.model(), failed.obligation);
    let mut encoding = Encoding::new(&cx.theory, bounds, Circuit::limited());
    most.into_iter().for_each(|most| encoding.require_at_most(most));
    encoding.require(&obligation.refutation(model));
    if failed.is_termination() {
        encoding.require(&has_instance(model));
    }
    let (class, mut havocs) = (obligation.check.class(model), vec![]);
    for case in class.iter().flat_map(|&it| &cx.theory.contracts[it].exec[obligation.phase]) {
        if !case.havocs.is_empty() {
            let taken = encoding.holds(&case.selected());
            havocs.extend(encoding.havocs(taken, case));
        }
    }
    if obligation.check == Check::NewCycle {
        havocs = encoding.inputs();
    }
    let name = &model.claims[failed.claim].decl.name;
    let size = most.map_or(String::new(), |most| format!("/at-most-{most}"));
    let detail = format!("{name}/{}-slots{size}", bounds.iter().sum::<usize>());
    let topic = Topic::new("counterexample", &detail, Some(failed.claim));
    let found = encoding.solve(cx, topic, cx.request.budget, |decoder| {
        let mut machine = Machine::new(decoder.state(&encoding.before));
        machine.state.phase = obligation.phase;
        let state = values(&decoder.system, &machine.state);
        let system = &decoder.system;
        let entries =
            system.core.memories.keys().flat_map(|&it| system.entries(it).map(move |at| (it, at)));
        let memories =
            entries.map(|(it, at)| ((it, at.clone()), system.entry(&machine.state, it, &at)));
        let memories = memories.collect();
        let actor = class.and_then(|class| decoder.instance(class, 0));
        let next = actor
            .map(Move::Exec)
            .or((obligation.check == Check::NewCycle).then_some(Move::NewCycle));
        let havocs = next.map_or(vec![], |next| decoder.step(&mut machine, next, &havocs));
        Some(Cti { system: decoder.system, state, memories, actor, havocs })
            .filter(|it| it.is_valid(failed))
    });
    found.await
}

/// Takes out the links, and brings down the numbers, that the failure does not need.
fn tidied<'m>(failed: FailedCheck, mut cti: Cti<'m>) -> Cti<'m> {
    let mut system = cti.system.clone();
    simplify(&mut system, |system| Cti { system: system.clone(), ..cti.clone() }.is_valid(failed));
    if let Some((system, renaming)) = renumbered(&system) {
        let memories = cti.memories.iter().filter_map(|((memory, at), value)| {
            let at = at.iter().map(|&it| renaming[it]).collect::<Option<_>>()?;
            Some(((*memory, at), renamed_value(value, &renaming)))
        });
        cti = Cti {
            system,
            memories: memories.collect(),
            state: renamed(&cti.state, &renaming),
            actor: cti.actor.and_then(|actor| renaming[actor]),
            havocs: renamed(&cti.havocs, &renaming),
        };
    }
    for index in 0..cti.state.len() + cti.havocs.len() {
        let Chosen { field, value, .. } = cti.chosen(index).clone();
        if cti.system.model.fields[field].kind != FieldKind::Location {
            cti.chosen(index).value = plainest(value, |value| {
                cti.chosen(index).value = value.clone();
                cti.is_valid(failed)
            });
        }
    }
    for (entry, value) in cti.memories.clone() {
        let plain = plainest(value, |value| {
            cti.memories.insert(entry.clone(), value.clone());
            cti.is_valid(failed)
        });
        cti.memories.insert(entry, plain);
    }
    cti
}
