//! The generated contracts against the interpreter, which shares no code with them. The states are
//! arbitrary ones, since a contract has no precondition.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;
use sra::logic::{Case, Term, Theory};
use sra::model::{FieldId, FieldKind, InstanceId, Model, Type};
use sra::run::{Exec, Int, State, System, Value};

use super::meaning::Reading;
use super::{ensure, for_models};
use crate::generator::{legal_systems, random_start, random_step, seeds};

const STATES_PER_PHASE: usize = 4;

struct Situation<'a> {
    theory: &'a Theory,
    system: &'a System<'a>,
    state: &'a State,
    this: InstanceId,
}

fn any_value(rng: &mut Rng, model: &Model, ty: Type) -> Value {
    let values = Value::all(model, ty, &[-2, -1, 0, 1, 2, 3, 4].map(Int::from));
    rng.choice(values).expect("a scalar type")
}

fn scramble(rng: &mut Rng, system: &System, state: &mut State) {
    for (instance, id) in system.variables() {
        let value = match (system.model.fields[id].kind, system.model.fields[id].ty) {
            (FieldKind::Timer, _) => Value::from(rng.i64(0..3)),
            (_, Type::Set(class)) => {
                let instances = system.instances_of(class);
                Value::Set(
                    instances.get(rng.usize(..=instances.len())).copied().into_iter().collect(),
                )
            }
            (_, ty) => any_value(rng, system.model, ty),
        };
        system.set(state, instance, id, value);
    }
}

fn for_situations(mut property: impl FnMut(&Situation, &mut Rng) -> Result<(), String> + Send) {
    for_models(seeds(45), |model: &Arc<Model>, _, seed| {
        let theory = &Theory::new(model.clone()).map_err(|error| error.message)?;
        let rng = &mut Rng::with_seed(seed);
        for system in &legal_systems(model, seed, 2) {
            for phase in (0..STATES_PER_PHASE).flat_map(|_| model.phases()) {
                let state = &mut system.blank_state();
                // The memories get their values from another arbitrary state.
                scramble(rng, system, state);
                system.new_cycle(state, |open| Value::blank(model.fields[open.field].ty));
                scramble(rng, system, state);
                state.phase = phase;
                for &this in system.instances().iter() {
                    property(&Situation { theory, system, state, this }, rng).map_err(|why| {
                        format!(
                            "{why}, for {} in {state:?} of\n{}",
                            system.name(this),
                            system.to_block("c")
                        )
                    })?;
                }
            }
        }
        Ok(())
    });
}

impl Situation<'_> {
    fn reading(&self) -> Reading<'_> {
        Reading::new(self.system, self.state, self.this)
    }

    fn cases(&self) -> &[Arc<Case>] {
        &self.theory.contracts[self.system.class_of(self.this)].exec[self.state.phase]
    }

    /// That a case, with the havocs of `reading`, says of the step just what the interpreter did.
    fn agree(
        &self,
        case: &Case,
        reading: &mut Reading,
        exec: &Exec,
        after: &State,
    ) -> Result<(), String> {
        let name = case.name(self.system.model);
        ensure(case.transition == exec.transition, || format!("the contract allows `{name}`"))?;
        let allowed = reading.holds(&case.condition());
        ensure(allowed == exec.halt.is_none(), || format!("`{name}` differs in being possible"))?;
        let failing = case.assertions.iter().filter(|it| {
            case.assumptions[..it.assumed].iter().all(|assumed| reading.holds(&assumed.formula()))
                && reading.holds(&it.path)
                && !reading.holds(&it.condition)
        });
        let failing: BTreeSet<_> = failing.map(|it| it.claim).collect();
        let failed: BTreeSet<_> = exec.failed.iter().map(|it| it.0).collect();
        ensure(failing == failed, || format!("`{name}` differs in its asserts"))?;
        let differences = self.system.changes(after, &reading.after(case));
        ensure(!allowed || differences.is_empty(), || {
            format!("`{name}` differs in {differences:?}")
        })
    }

    /// That `equations` give just the values that `changed` has in the fields that are `covered`.
    fn define(
        &self,
        equations: &[(FieldId, Term)],
        changed: &State,
        covered: impl Fn(FieldId) -> bool,
    ) -> Result<(), String> {
        let (system, this) = (self.system, self.this);
        for (_, field) in system.variables().filter(|&(instance, _)| instance == this) {
            let promised =
                equations.iter().find(|it| it.0 == field).map(|it| self.reading().value(&it.1));
            let real = covered(field).then(|| system.get(changed, this, field).clone());
            ensure(promised == real, || {
                format!("{} is not {promised:?}", system.path(this, field))
            })?;
        }
        Ok(())
    }
}

#[test]
fn every_step_of_the_interpreter_satisfies_the_contract() {
    let mut havocs = 0;
    for_situations(|at, rng| {
        let (model, mut after, mut chosen) = (at.system.model, at.state.clone(), vec![]);
        let exec = at.system.exec(&mut after, at.this, |open| {
            chosen.push(any_value(rng, model, model.fields[open.field].ty));
            chosen[chosen.len() - 1].clone()
        });
        havocs += chosen.len();
        let case = at.cases().iter().find(|case| case.transition == exec.transition);
        let case = case.ok_or("the contract has no case for the step")?;
        let (mut reading, mut chosen) = (at.reading(), chosen.into_iter());
        for (symbol, path) in &case.havocs {
            let value = reading.holds(path).then(|| chosen.next()).flatten();
            reading.havocs.push((symbol.clone(), value.unwrap_or(Value::blank(symbol.ty))));
        }
        at.agree(case, &mut reading, &exec, &after)
    });
    assert!(havocs > 0);
}

#[test]
fn the_contract_allows_no_other_step() {
    let mut allowed = 0;
    for_situations(|at, rng| {
        for case in at.cases() {
            let mut reading = at.reading();
            for (symbol, _) in &case.havocs {
                reading.havocs.push((symbol.clone(), any_value(rng, at.system.model, symbol.ty)));
            }
            if !reading.holds(&case.condition()) {
                continue;
            }
            allowed += 1;
            let reached = case.havocs.iter().zip(reading.havocs.clone());
            let chosen: Vec<_> =
                reached.filter(|it| reading.holds(&it.0.1)).map(|it| it.1.1).collect();
            let (mut chosen, mut after) = (chosen.into_iter(), at.state.clone());
            let exec = at.system.exec(&mut after, at.this, |open| {
                chosen.next().unwrap_or(Value::blank(at.system.model.fields[open.field].ty))
            });
            at.agree(case, &mut reading, &exec, &after)?;
        }
        Ok(())
    });
    assert!(allowed > 0);
}

#[test]
fn init_and_tick_are_just_what_their_contracts_say() {
    for_situations(|at, rng| {
        let (model, mut ticked) = (at.system.model, at.state.clone());
        let contracts = &at.theory.contracts[at.system.class_of(at.this)];
        let start = at.system.initial(|open| any_value(rng, model, model.fields[open.field].ty));
        at.define(&contracts.init, &start, |field| model.fields[field].init.is_some())?;
        at.system.tick(&mut ticked);
        let is_timer = |field: FieldId| model.fields[field].kind == FieldKind::Timer;
        let framed = at.system.changes(at.state, &ticked).iter().all(|it| is_timer(it.field));
        ensure(framed, || "a tick changes more than timers".to_owned())?;
        at.define(&contracts.tick, &ticked, is_timer)
    });
}

/// The provers assume these formulas, and nothing proves them.
#[test]
fn what_a_type_promises_holds_in_every_state_of_a_run() {
    let mut checked = 0;
    for_models(seeds(45), |model, _, seed| {
        let theory = Theory::new(model.clone()).map_err(|error| error.message)?;
        let rng = &mut Rng::with_seed(seed);
        for system in &legal_systems(model, seed, 1) {
            let Some(mut machine) = random_start(rng, system) else { continue };
            for step in 0..40 {
                for (&field, promise) in &theory.structure {
                    let holds = Reading::global(system, &machine.state).holds(&promise.formula);
                    ensure(holds, || format!("`{}` after {step} steps", model.field_name(field)))?;
                    checked += 1;
                }
                if random_step(rng, system, &mut machine).is_none() {
                    break;
                }
            }
        }
        Ok(())
    });
    assert!(checked > 0);
}
