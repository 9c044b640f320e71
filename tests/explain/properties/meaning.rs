//! What a term means in a concrete state.

use std::sync::Arc;

use sra::logic::{ArithOp, Case, CompareOp, Division, Form, Meaning, SetOp, Symbol, Term, Var};
use sra::model::{InstanceId, Quantifier};
use sra::run::{Set, State, System, Value};

pub struct Reading<'a> {
    system: &'a System<'a>,
    state: &'a State,
    this: Option<InstanceId>,
    vars: Vec<(Var, InstanceId)>,
    pub havocs: Vec<(Arc<Symbol>, Value)>,
}

impl<'a> Reading<'a> {
    pub fn new(system: &'a System<'a>, state: &'a State, this: InstanceId) -> Self {
        let vars = vec![(Var::this(system.class_of(this)), this)];
        Self { this: Some(this), vars, ..Self::global(system, state) }
    }

    /// For a formula with no `this`.
    pub fn global(system: &'a System<'a>, state: &'a State) -> Self {
        Self { system, state, this: None, vars: vec![], havocs: vec![] }
    }

    pub fn holds(&mut self, term: &Term) -> bool {
        self.value(term).as_bool()
    }

    /// The state that a case describes as the next.
    pub fn after(&mut self, case: &Case) -> State {
        let mut next = self.state.clone();
        for (&field, update) in &case.updates {
            for &object in self.system.instances_of(update.class).iter() {
                let value = match &update.own {
                    Some(own) if Some(object) == self.this => self.value(own),
                    _ => self.with(Var::each(update.class), object, &update.others),
                };
                self.system.set(&mut next, object, field, value);
            }
        }
        next
    }

    pub fn value(&mut self, term: &Term) -> Value {
        match term.form() {
            Form::Bool(value) => Value::Bool(*value),
            Form::Int(value) => Value::Int(value.into()),
            Form::Enum(of, value) => Value::Enum(*of, *value),
            Form::Var(var) => Value::Object(
                self.vars.iter().rfind(|it| it.0 == *var).expect("a bound variable").1,
            ),
            Form::Symbol(symbol, argument) => match (&symbol.meaning, argument) {
                (Meaning::Value(body), None) => self.value(body),
                (Meaning::Function(class, body), Some(argument)) => {
                    let object = self.value(argument).as_object();
                    self.with(Var::each(*class), object, body)
                }
                _ => self.havocs.iter().find(|it| it.0 == *symbol).expect("a havoc").1.clone(),
            },
            Form::Field(field, object) => {
                let object = self.value(object).as_object();
                self.system.get(self.state, object, *field).clone()
            }
            Form::Entry(field, objects) => {
                let objects: Vec<_> = objects.iter().map(|it| self.value(it).as_object()).collect();
                self.system.entry(self.state, *field, &objects)
            }
            Form::Divide(part, a, b) => {
                let [a, b] = [a, b].map(|it| self.value(it).as_int().to_big());
                assert!(b > 0.into(), "a division by {b}");
                let remainder = (&a % &b + &b) % &b;
                let is_quotient = *part == Division::Quotient;
                Value::Int(if is_quotient { (a - remainder) / b } else { remainder }.into())
            }
            Form::Filter(var, set, body) => {
                let members = self.set(set);
                let passes = |&member: &_| self.with(var.clone(), member, body).as_bool();
                Value::Set(members.iter().copied().filter(passes).collect())
            }
            Form::Not(inner) => (!self.holds(inner)).into(),
            Form::And(parts) => parts.iter().all(|part| self.holds(part)).into(),
            Form::Or(parts) => parts.iter().any(|part| self.holds(part)).into(),
            Form::Implies(a, b) => (!self.holds(a) || self.holds(b)).into(),
            Form::Eq(a, b) => (self.value(a) == self.value(b)).into(),
            Form::Compare(op, a, b) => {
                let order = self.value(a).as_int().cmp(self.value(b).as_int());
                Value::Bool(match op {
                    CompareOp::Lt => order.is_lt(),
                    CompareOp::Le => order.is_le(),
                    CompareOp::Gt => order.is_gt(),
                    CompareOp::Ge => order.is_ge(),
                })
            }
            Form::Arith(op, a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                Value::Int(match op {
                    ArithOp::Add => a.as_int() + b.as_int(),
                    ArithOp::Sub => a.as_int() - b.as_int(),
                    ArithOp::Mul => a.as_int() * b.as_int(),
                })
            }
            Form::Ite(condition, a, b) => {
                let branch = if self.holds(condition) { a } else { b };
                self.value(branch)
            }
            Form::Quantified(quantifier, var, set, body) => {
                let (members, sought) = (self.set(set), *quantifier == Quantifier::Exists);
                let fits = |&member: &_| self.with(var.clone(), member, body).as_bool() == sought;
                (members.iter().any(fits) == sought).into()
            }
            Form::Member(object, set) => {
                self.set(set).contains(self.value(object).as_object()).into()
            }
            Form::AllOf(class) => Value::Set(self.system.instances_of(*class).clone()),
            Form::SetLiteral(_, members) => {
                Value::Set(members.iter().map(|member| self.value(member).as_object()).collect())
            }
            Form::SetOp(op, a, b) => Value::Set(match op {
                SetOp::Union => self.set(a).union(&self.set(b)),
                SetOp::Difference => self.set(a).difference(&self.set(b)),
                SetOp::Intersection => self.set(a).intersection(&self.set(b)),
            }),
            Form::Subset(a, b) => self.set(a).is_subset(&self.set(b)).into(),
            Form::Disjoint(a, b) => self.set(a).is_disjoint(&self.set(b)).into(),
            Form::Size(set) => Value::from(self.set(set).len() as i64),
            other => panic!("{other:?} has no value in one state"),
        }
    }

    fn set(&mut self, term: &Term) -> Set {
        self.value(term).as_set().clone()
    }

    fn with(&mut self, var: Var, object: InstanceId, body: &Term) -> Value {
        self.vars.push((var, object));
        let value = self.value(body);
        self.vars.pop();
        value
    }
}
