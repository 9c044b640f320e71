//! The values that each variable can ever have, by abstract interpretation of the contracts: a flag
//! that nothing sets stays false, and a location that nothing enters is never reached.

use index_vec::IndexVec;

use crate::logic::{Form, Hypothesis, Source, Term, Theory};
use crate::model::{FieldId, FieldKind, Model, Quantifier, TransitionId, Type, ValueId};
use crate::run::{Int, Value};

/// A bit for each value: `false` and `true`, or those of an enum. Of numbers only 0 is told apart,
/// as the lowest bit, and anything else is [`ANY`].
type Values = u64;

const ANY: Values = Values::MAX;
const FALSE: Values = 1;
const TRUE: Values = 2;

pub struct Possible(IndexVec<FieldId, Values>);

impl Possible {
    /// For runs in which only the `live` transitions fire.
    pub fn new(theory: &Theory, live: impl Fn(TransitionId) -> bool) -> Self {
        let mut possible = Self(theory.model.fields.iter().map(|_| ANY).collect());
        for (field, start) in theory.contracts.iter().flat_map(|it| &it.init) {
            if theory.model.fields[*field].kind != FieldKind::Executed {
                possible.0[*field] = possible.of(start);
            }
        }
        let cases = theory.contracts.iter().flat_map(|it| it.exec.iter().flatten());
        let cases: Vec<_> = cases.filter(|case| case.transition.is_some_and(&live)).collect();
        loop {
            let before = possible.0.clone();
            for case in &cases {
                if possible.of(&case.guard) & TRUE != 0 {
                    for (&field, update) in &case.updates {
                        possible.0[field] |=
                            update.terms().fold(0, |all, it| all | possible.of(it));
                    }
                }
            }
            if possible.0 == before {
                return possible;
            }
        }
    }

    pub fn admits(&self, field: FieldId, value: &Value) -> bool {
        let bit = match value {
            Value::Bool(value) => bit(usize::from(*value)),
            Value::Enum(_, value) => bit(value.index()),
            Value::Int(number) if *number == Int::ZERO => bit(0),
            _ => ANY,
        };
        self.0[field] & bit == bit
    }

    /// One for each field that is kept from some value.
    pub fn hypotheses(&self, model: &Model) -> Vec<Hypothesis> {
        let hypothesis = |(id, &values): (FieldId, &Values)| {
            let field = &model.fields[id];
            let all: Vec<Term> = match field.ty {
                _ if values == ANY => return None,
                Type::Bool => [false, true].map(Term::bool).into(),
                Type::Enum(of) => {
                    let value = |it: ValueId| Term::new(Form::Enum(of, it));
                    model.enums[of].values.indices().map(value).collect()
                }
                _ => vec![Term::int(0)],
            };
            let some: Vec<_> = (0..all.len()).filter(|&at| values & bit(at) == bit(at)).collect();
            let formula = Term::for_each(field.class, |object| {
                let is =
                    |&at: &usize| Term::equal(Term::field(id, object.clone()), all[at].clone());
                Term::or(some.iter().map(is))
            });
            let tells = field.ty == Type::Int || some.len() < all.len();
            tells.then(|| Hypothesis::new(Source::Structure(id), formula))
        };
        self.0.iter_enumerated().filter_map(hypothesis).collect()
    }

    fn of(&self, term: &Term) -> Values {
        let may = |term: &Term, value| self.of(term) & value != 0;
        let truth =
            |holds: bool, fails: bool| Values::from(holds) * TRUE + Values::from(fails) * FALSE;
        match term.form() {
            Form::Bool(value) => bit(usize::from(*value)),
            Form::Enum(_, value) => bit(value.index()),
            Form::Int(number) if Int::from(number) == Int::ZERO => bit(0),
            Form::Field(field, _) => self.0[*field],
            Form::Ite(condition, then, otherwise) => {
                let branch = |value, term| if may(condition, value) { self.of(term) } else { 0 };
                branch(TRUE, then) | branch(FALSE, otherwise)
            }
            Form::Not(inner) => {
                let inner = self.of(inner);
                truth(inner & FALSE != 0, inner & TRUE != 0)
            }
            Form::And(parts) | Form::Or(parts) => {
                let values = parts.iter().map(|part| self.of(part));
                let (all, any) = values.fold((ANY, 0), |(all, any), it| (all & it, any | it));
                if let Form::And(_) = term.form() {
                    all & TRUE | any & FALSE
                } else {
                    any & TRUE | all & FALSE
                }
            }
            Form::Eq(a, b) => {
                let (a, b) = (self.of(a), self.of(b));
                truth(a & b != 0, a != b || !a.is_power_of_two())
            }
            // The set may be empty.
            Form::Quantified(Quantifier::Forall, _, _, body) => TRUE | self.of(body) & FALSE,
            Form::Quantified(Quantifier::Exists, _, _, body) => FALSE | self.of(body) & TRUE,
            Form::Int(_) | Form::Arith(..) | Form::Size(_) | Form::Compare(..) | Form::Phase => ANY,
            Form::Var(_) | Form::Instance(..) | Form::Symbol(..) | Form::NextInput(..) => ANY,
            Form::Slot(..) | Form::Filled(..) | Form::Implies(..) | Form::Member(..) => ANY,
            Form::AllOf(_) | Form::SetLiteral(..) | Form::SetOp(..) => ANY,
            Form::Subset(..) | Form::Disjoint(..) => ANY,
            Form::Entry(..) | Form::Divide(..) | Form::Filter(..) => ANY,
        }
    }
}

fn bit(index: usize) -> Values {
    Values::checked_shl(1, index as u32).unwrap_or(ANY)
}
