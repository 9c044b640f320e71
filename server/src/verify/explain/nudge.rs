//! Local search for a state in which some formulas have the wanted values. It takes microseconds
//! where a prover takes milliseconds, but its failure shows nothing.

use super::dice::Dice;
use crate::model::{Expr, FieldId, FieldKind, InstanceId, TransitionId};
use crate::run::{Env, Int, State, System, Value};
use crate::syntax::Span;

/// A formula, and the value that it should have.
pub type Wish<'a> = (&'a Expr, bool);

/// The first wish that is not met, and why.
#[derive(PartialEq)]
struct Obstacle {
    wish: usize,
    part: Option<Span>,
    reads: Vec<(InstanceId, FieldId)>,
    context: Vec<(InstanceId, FieldId)>,
}

pub struct Nudge<'a, 'm> {
    pub system: &'a System<'m>,
    pub this: Option<InstanceId>,
    pub wishes: Vec<Wish<'a>>,
}

impl<'a, 'm> Nudge<'a, 'm> {
    /// Towards an instance taking a transition, if it is at the source: its guard holds, and none
    /// of those that take priority does.
    pub fn to_take(system: &'a System<'m>, this: InstanceId, id: TransitionId) -> Self {
        let all = &system.model.transitions;
        let wanted = &all[id];
        let earlier = system.model.transitions_in(wanted.class, wanted.phase);
        let rivals = earlier.take_while(|&it| it != id).filter(|&it| all[it].from == wanted.from);
        let wishes = [(&wanted.guard, true)].into_iter();
        let wishes = wishes.chain(rivals.map(|it| (&all[it].guard, false))).collect();
        Self { system, this: Some(this), wishes }
    }

    /// Changes up to `tries` fields, to values that `allowed` admits. True if all wishes are met.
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
            let mut values = dice.alternatives(fields[field].ty, current);
            if matches!(current, Value::Int(_)) {
                values.extend(self.near_numbers(state, &obstacle.reads));
            }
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
            |&(formula, wanted): &Wish| self.system.test(state, formula, &mut env) != wanted;
        let wish = self.wishes.iter().position(unmet)?;
        let formula = self.wishes[wish].0;
        if let Some(blame) = self.system.why_false(state, formula, &env) {
            let (reads, context) = (blame.reads, blame.context);
            return Some(Obstacle { wish, part: Some(blame.span), reads, context });
        }
        env.reads = Some(vec![]);
        self.system.test(state, formula, &mut env);
        Some(Obstacle { wish, part: None, reads: env.reads.unwrap_or_default(), context: vec![] })
    }
}
