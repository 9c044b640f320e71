//! The model's expressions as compiled Dafny. This reads the core alone, and nothing that `logic`
//! made of it: the code is what the contracts are checked against.

use std::rc::Rc;

use super::phrase::{Op, Phrase};
use super::sets::{Binder, Set, Test};
use super::unit::End;
use super::writer::Writer;
use crate::core::{BinaryOp, Expr, ExprKind};
use crate::model::{Quantifier, Type, VarId};

#[derive(Clone)]
pub enum Value {
    Single(Phrase),
    Set(Rc<Set>),
}

/// What `this` and the variables stand for. Functions are inlined, since compiled functions are
/// written differently in each version of Dafny.
#[derive(Clone)]
pub struct Substitution {
    this: Phrase,
    vars: Vec<(VarId, Value)>,
}

impl Substitution {
    /// For code that runs on `self`.
    pub fn new(vars: Vec<(VarId, Value)>) -> Self {
        Self { this: Phrase::this(), vars }
    }

    pub fn with(&self, var: VarId, object: &Phrase) -> Self {
        let mut inner = self.clone();
        inner.bind(var, Value::Single(object.clone()));
        inner
    }

    pub fn bind(&mut self, var: VarId, value: Value) {
        self.vars.push((var, value));
    }

    fn get(&self, var: VarId) -> &Value {
        &self
            .vars
            .iter()
            .rfind(|(id, _)| *id == var)
            .expect("the checker resolves only variables in scope")
            .1
    }

    pub fn expr(&self, writer: &mut Writer, expr: &Expr) -> Phrase {
        match (self.value(writer, expr), expr.ty) {
            (Value::Set(set), Type::Set(class)) => writer.set(&set, class),
            (Value::Single(phrase), _) => phrase,
            _ => unreachable!("only an expression of a set type has a set as its value"),
        }
    }

    pub fn set(&self, writer: &mut Writer, expr: &Expr) -> Rc<Set> {
        match self.value(writer, expr) {
            Value::Set(set) => set,
            Value::Single(name) => Rc::new(Set::Named(name)),
        }
    }

    pub fn value(&self, writer: &mut Writer, expr: &Expr) -> Value {
        if !writer.spend(1) {
            return Value::Single(Phrase::bool(false));
        }
        let is_set = matches!(expr.ty, Type::Set(_));
        let set = |set| Value::Set(Rc::new(set));
        let stored = |it: Phrase| if is_set { set(Set::of(&it)) } else { Value::Single(it) };
        Value::Single(match &expr.kind {
            ExprKind::Bool(value) => Phrase::bool(*value),
            ExprKind::Int(value) => Phrase::int(value),
            ExprKind::Enum(of, value) => writer.value(*of, *value),
            ExprKind::This => writer.repeat(&self.this),
            ExprKind::Var(var) => match self.get(*var) {
                Value::Single(phrase) => writer.repeat(phrase),
                value @ Value::Set(_) => return value.clone(),
            },
            ExprKind::Field(object, field) => {
                let object = self.expr(writer, object);
                if writer.is_grounded(*field) {
                    return set(Set::Members(writer.places(*field, &object)));
                }
                return stored(writer.current(*field, &object));
            }
            ExprKind::Entry(field, instances) => {
                let objects = Vec::from_iter(instances.iter().map(|it| self.expr(writer, it)));
                return stored(writer.entry(*field, &objects));
            }
            ExprKind::AllOf(class) => return set(Set::Named(writer.universe(*class))),
            ExprKind::Filter { var, set: range, body } => {
                // Only `first` and `last` compare positions right under a quantifier.
                if let ExprKind::Field(owner, list) = &range.kind
                    && let ExprKind::Quantified { body, .. } = &body.kind
                    && let ExprKind::Binary(BinaryOp::Compare(relation), position, _) = &body.kind
                    && let ExprKind::Entry(order, _) = position.kind
                    && writer.printer.model.ordered_by(order) == Some(*list)
                    && let Some(end) = End::of(*relation)
                {
                    let owner = self.expr(writer, owner);
                    return stored(writer.end(*list, end, &owner));
                }
                let declared = &writer.printer.model.vars[*var];
                let Type::Object(class) = declared.ty else { unreachable!("a set holds objects") };
                let (names, var, body) = (self.clone(), *var, body.clone());
                let test: Test = Rc::new(move |writer, x| names.with(var, x).expr(writer, &body));
                let range = self.set(writer, range);
                return set(writer.filter(&declared.name, class, &range, &test));
            }
            ExprKind::Clamp(inner) => {
                let (value, zero) = (self.expr(writer, inner), Phrase::atom("0"));
                Phrase::choice(&value.infix(Op::AT_MOST, &zero), &zero, &writer.repeat(&value))
            }
            ExprKind::SetLiteral(members) => {
                return set(Set::Members(
                    members.iter().map(|it| (None, self.expr(writer, it))).collect(),
                ));
            }
            ExprKind::Size(of) => {
                let Type::Set(class) = of.ty else { unreachable!("only a set has a size") };
                let of = self.set(writer, of);
                writer.size(&of, class)
            }
            ExprKind::Not(inner) => self.expr(writer, inner).negated(),
            ExprKind::Implies(a, b) => {
                self.expr(writer, a).infix(Op::Implies, &self.expr(writer, b))
            }
            ExprKind::And(parts) => {
                Phrase::all(parts.iter().map(|part| self.expr(writer, part)).collect())
            }
            ExprKind::Or(parts) => {
                Phrase::any(parts.iter().map(|part| self.expr(writer, part)).collect())
            }
            ExprKind::Binary(op, a, b) => return self.binary(writer, *op, a, b),
            ExprKind::If(test, a, b) if is_set => {
                return set(Set::If(
                    self.expr(writer, test),
                    self.set(writer, a),
                    self.set(writer, b),
                ));
            }
            ExprKind::If(test, a, b) => Phrase::choice(
                &self.expr(writer, test),
                &self.expr(writer, a),
                &self.expr(writer, b),
            ),
            ExprKind::Quantified { quantifier, var, set: Some(range), body } => {
                let declared = &writer.printer.model.vars[*var];
                let Type::Object(class) = declared.ty else { unreachable!("a set holds objects") };
                let binder =
                    Binder { quantifier: *quantifier, ..Binder::forall(&declared.name, class) };
                let range = self.set(writer, range);
                writer
                    .quantified(&binder, &range, &|writer, x| self.with(*var, x).expr(writer, body))
            }
            ExprKind::Call { function, receiver, args } => {
                let function = &writer.printer.model.core().functions[*function];
                let this = receiver
                    .as_ref()
                    .map_or_else(|| self.this.clone(), |object| self.expr(writer, object));
                let values = args.iter().map(|arg| self.value(writer, arg));
                let vars = function.params.iter().copied().zip(values).collect();
                return Self { this, vars }.value(writer, &function.body);
            }
            ExprKind::Quantified { quantifier, var, set: None, body } => {
                let model = writer.printer.model;
                let parts = model.classes.indices().map(|class| {
                    let name = &model.vars[*var].name;
                    let binder = Binder { quantifier: *quantifier, ..Binder::forall(name, class) };
                    let all = Set::Named(writer.universe(class));
                    writer.quantified(&binder, &all, &|writer, x| {
                        self.with(*var, x).expr(writer, body)
                    })
                });
                Phrase::junction(*quantifier == Quantifier::Forall, parts.collect())
            }
            ExprKind::Phase | ExprKind::Executed(_) => {
                unreachable!("neither a class nor a memory can mention the scheduler")
            }
        })
    }

    fn binary(&self, writer: &mut Writer, op: BinaryOp, a: &Expr, b: &Expr) -> Value {
        let operator = match op {
            BinaryOp::Divide(part) => Op::Divide(part),
            BinaryOp::Set(op) => {
                return Value::Set(Rc::new(Set::Op(op, self.set(writer, a), self.set(writer, b))));
            }
            BinaryOp::In => {
                let (object, set) = (self.expr(writer, a), self.set(writer, b));
                return Value::Single(writer.member(&object, &set));
            }
            BinaryOp::Eq => Op::Eq,
            BinaryOp::Compare(op) => Op::Compare(op),
            BinaryOp::Arith(op) => Op::Arith(op),
            BinaryOp::Subset => Op::AT_MOST,
            BinaryOp::Disjoint => Op::Disjoint,
        };
        Value::Single(self.expr(writer, a).infix(operator, &self.expr(writer, b)))
    }
}
