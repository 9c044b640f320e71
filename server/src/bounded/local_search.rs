//! Local search for a state in which some formulas have the wanted values. It takes microseconds
//! where a prover takes milliseconds, but its failure shows nothing.

use crate::core::Expr;
use crate::model::{FieldId, FieldKind, InstanceId, TransitionId, Type, ValueId};
use crate::run::{Dice, Env, Int, State, System, Value};
use crate::syntax::Span;

/// A formula, and the value that it should have.
pub type Goal<'a> = (&'a Expr, bool);

/// The first goal that is not met, and why.
#[derive(PartialEq)]
struct Obstacle {
    goal: usize,
    part: Option<Span>,
    reads: Vec<(InstanceId, FieldId)>,
    context: Vec<(InstanceId, FieldId)>,
}

pub struct LocalSearch<'a, 'm> {
    pub system: &'a System<'m>,
    pub this: Option<InstanceId>,
    pub goals: Vec<Goal<'a>>,
}

impl<'a, 'm> LocalSearch<'a, 'm> {
    /// Towards an instance taking a transition, if it is at `from`: its guard holds, and none
    /// of those that take priority does.
    pub fn to_take(
        system: &'a System<'m>,
        this: InstanceId,
        from: ValueId,
        id: TransitionId,
    ) -> Self {
        let (model, all) = (system.model, &system.model.core().transitions);
        let competing = model.transitions_from(all[id].class, model.transitions[id].phase, from);
        let rivals = competing.take_while(|&it| it != id).map(|it| (&all[it].guard, false));
        let goals = [(&all[id].guard, true)].into_iter().chain(rivals).collect();
        Self { system, this: Some(this), goals }
    }

    /// Changes up to `tries` fields, to values that `allowed` admits. True if all goals are met.
    pub fn run(
        &self,
        state: &mut State,
        dice: &mut Dice,
        tries: usize,
        allowed: impl Fn(InstanceId, FieldId, &Value) -> bool,
    ) -> bool {
        let (system, fields) = (self.system, &self.system.model.fields);
        let Some(mut obstacle) = self.obstacle(state) else { return true };
        for _ in 0..tries {
            let mut suspects = obstacle.reads.clone();
            let free = |&(instance, field): &(InstanceId, FieldId)| {
                fields[field].kind.is_mutable()
                    && allowed(instance, field, system.get(state, instance, field))
            };
            if !suspects.iter().any(free) || dice.one_in(4) {
                suspects.extend(&obstacle.context);
            }
            suspects.retain(free);
            if suspects.is_empty() {
                return false;
            }
            let (instance, field) = *dice.pick(&suspects);
            let current = system.get(state, instance, field);
            let mut values = alternatives(system, dice, field, current);
            if matches!(current, Value::Int(_)) {
                values.extend(self.near_numbers(state, &obstacle.reads));
            }
            values.retain(|value| system.fits(field, value));
            if fields[field].kind == FieldKind::Timer {
                values.retain(|value| *value.as_int() >= Int::ZERO);
            }
            for value in values.into_iter().filter(|value| allowed(instance, field, value)) {
                system.set(state, instance, field, value);
                match self.obstacle(state) {
                    None => return true,
                    Some(same) if same == obstacle => {}
                    Some(other) => {
                        obstacle = other;
                        break;
                    }
                }
            }
        }
        false
    }

    /// For comparisons of one field with another.
    fn near_numbers(&self, state: &State, reads: &[(InstanceId, FieldId)]) -> Vec<Value> {
        let near = |&(instance, field): &_| match self.system.get(state, instance, field) {
            Value::Int(n) => vec![n.clone(), n + &Int::ONE, n - &Int::ONE],
            _ => vec![],
        };
        reads.iter().take(4).flat_map(near).map(Value::Int).collect()
    }

    fn obstacle(&self, state: &State) -> Option<Obstacle> {
        let mut env = Env { this: self.this, ..Env::default() };
        let unmet =
            |&(formula, wanted): &Goal| self.system.truth(state, formula, &mut env) != wanted;
        let goal = self.goals.iter().position(unmet)?;
        let formula = self.goals[goal].0;
        if let Some(blame) = self.system.blame(state, formula, &env) {
            let (reads, context) = (blame.reads, blame.context);
            return Some(Obstacle { goal, part: Some(blame.span), reads, context });
        }
        env.reads = Some(vec![]);
        self.system.truth(state, formula, &mut env);
        Some(Obstacle { goal, part: None, reads: env.reads.unwrap_or_default(), context: vec![] })
    }
}

/// Other values for a variable, in no order: all of them, or a few if they are numbers.
fn alternatives(system: &System, dice: &mut Dice, field: FieldId, current: &Value) -> Vec<Value> {
    let mut values = match system.model.fields[field].ty {
        Type::Int => (0..8).map(|_| dice.value_for(field)).collect(),
        ty => every_value(system, ty, &[]),
    };
    values.retain(|value| value != current);
    let turn = dice.below(values.len().max(1));
    values.rotate_left(turn);
    values
}

/// Of a variable or a memory, with `ints` standing for the integers. A set among those is an optional
/// reference.
pub fn every_value(system: &System, ty: Type, ints: &[Int]) -> Vec<Value> {
    let Type::Set(class) = ty else { return Value::all(system.model, ty, ints) };
    let targets = system.instances_of(class).iter().copied().map(Some);
    [None].into_iter().chain(targets).map(|it| Value::Set(it.into_iter().collect())).collect()
}
