//! The model's expressions as compiled Dafny. This reads the model alone, and nothing that `logic`
//! made of it: the code is what the contracts are checked against.

use std::rc::Rc;

use super::phrase::Phrase;
use super::sets::{Binder, Set};
use super::writer::Writer;
use crate::logic::SetOp;
use crate::model::{BinaryOp, Domain, Expr, ExprKind, FieldId, Quantifier, Type, VarId};

#[derive(Clone)]
pub enum Value {
    Single(Phrase),
    Set(Rc<Set>),
}

/// What `this` and the variables stand for. Predicates are inlined, since compiled functions are
/// written differently in each version of Dafny.
#[derive(Clone)]
pub struct Scope {
    pub this: Phrase,
    vars: Vec<(VarId, Value)>,
}

impl Scope {
    pub fn new(this: Phrase, vars: Vec<(VarId, Value)>) -> Self {
        Self { this, vars }
    }

    pub fn with(&self, var: VarId, object: &Phrase) -> Self {
        let mut inner = self.clone();
        inner.vars.push((var, Value::Single(object.clone())));
        inner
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
        Value::Single(match &expr.kind {
            ExprKind::Bool(value) => Phrase::bool(*value),
            ExprKind::Int(value) => Phrase::int(value),
            ExprKind::Enum(of, value) => writer.value(*of, *value),
            ExprKind::This => writer.repeat(&self.this),
            ExprKind::Var(var) => match self.get(*var) {
                Value::Single(phrase) => writer.repeat(phrase),
                value @ Value::Set(_) => return value.clone(),
            },
            ExprKind::Field(object, field) | ExprKind::TimerRemaining(object, field) => {
                let object = self.expr(writer, object);
                if is_set {
                    return set(writer.set_field(*field, &object));
                }
                read(writer, *field, &object)
            }
            ExprKind::TimerActive(object, field) => {
                let object = self.expr(writer, object);
                read(writer, *field, &object).infix(">", &Phrase::atom("0"))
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
            ExprKind::Negate(inner) => self.expr(writer, inner).prefixed("-"),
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
            ExprKind::Quantified { quantifier, vars, domain: Domain::Set(range), body } => {
                let range = self.set(writer, range);
                self.quantified(writer, *quantifier, vars, &range, body)
            }
            ExprKind::Call { predicate, receiver, args } => {
                let predicate = &writer.printer.model.predicates[*predicate];
                let this = receiver
                    .as_ref()
                    .map_or_else(|| self.this.clone(), |object| self.expr(writer, object));
                let vars = predicate
                    .params
                    .iter()
                    .zip(args)
                    .map(|(param, arg)| (*param, self.value(writer, arg)));
                return Self::new(this, vars.collect()).value(writer, &predicate.body);
            }
            ExprKind::Phase
            | ExprKind::AllOf(_)
            | ExprKind::Executed(_)
            | ExprKind::Quantified { domain: Domain::All, .. } => {
                unreachable!("a class cannot mention `phase`, `All` or `All_C`")
            }
        })
    }

    fn quantified(
        &self,
        writer: &mut Writer,
        quantifier: Quantifier,
        vars: &[VarId],
        range: &Set,
        body: &Expr,
    ) -> Phrase {
        let Some((&var, rest)) = vars.split_first() else { return self.expr(writer, body) };
        let declared = &writer.printer.model.vars[var];
        let Type::Object(class) = declared.ty else { unreachable!("a set holds objects") };
        let binder = Binder { quantifier, ..Binder::forall(&declared.name, class) };
        writer.quantified(&binder, range, &|writer, x| {
            self.with(var, x).quantified(writer, quantifier, rest, range, body)
        })
    }

    fn binary(&self, writer: &mut Writer, op: BinaryOp, a: &Expr, b: &Expr) -> Value {
        let mut combined =
            |op| Value::Set(Rc::new(Set::Op(op, self.set(writer, a), self.set(writer, b))));
        let operator = match op {
            BinaryOp::Union => return combined(SetOp::Union),
            BinaryOp::Difference => return combined(SetOp::Difference),
            BinaryOp::Intersection => return combined(SetOp::Intersection),
            BinaryOp::In | BinaryOp::NotIn => {
                let (object, set) = (self.expr(writer, a), self.set(writer, b));
                let inside = writer.member(&object, &set);
                return Value::Single(if op == BinaryOp::In { inside } else { inside.negated() });
            }
            BinaryOp::Iff => "<==>",
            BinaryOp::Implies => "==>",
            BinaryOp::Eq => "==",
            BinaryOp::Ne => "!=",
            BinaryOp::Lt => "<",
            BinaryOp::Le | BinaryOp::Subset => "<=",
            BinaryOp::Gt => ">",
            BinaryOp::Ge => ">=",
            BinaryOp::Add => "+",
            BinaryOp::Sub => "-",
            BinaryOp::Mul => "*",
            BinaryOp::Disjoint => "!!",
        };
        Value::Single(self.expr(writer, a).infix(operator, &self.expr(writer, b)))
    }
}

fn read(writer: &mut Writer, field: FieldId, object: &Phrase) -> Phrase {
    if writer.frame.written.contains_key(&field) {
        writer.frame.reread.insert(field);
    }
    writer.current(field, object)
}
