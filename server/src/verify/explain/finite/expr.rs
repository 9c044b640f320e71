//! Expressions in the current state of an encoding.

use super::circuit::Op;
use super::{Bits, Circuit, Encoding, FALSE, Node, Slot};
use crate::model::{BinaryOp, Domain, Expr, ExprKind, FieldId, Quantifier, Type, VarId};

/// What `this` and the variables stand for.
#[derive(Default)]
pub struct Scope {
    this: Bits,
    /// A variable over `All` offers only `executed`, so that flag is its value.
    pub(super) vars: Vec<(VarId, Bits)>,
}

impl Encoding<'_> {
    pub fn scope_of(&self, slot: Slot) -> Scope {
        Scope { this: self.object(slot), vars: vec![] }
    }

    pub(super) fn object(&self, slot: Slot) -> Bits {
        self.one_of(Type::Object(slot.class), slot.index)
    }

    pub fn holds(&mut self, formula: &Expr, scope: &mut Scope) -> Node {
        self.value(formula, scope)[0]
    }

    pub(super) fn value(&mut self, expr: &Expr, scope: &mut Scope) -> Bits {
        self.visits += 1;
        if self.is_too_large() {
            return self.blank(expr.ty);
        }
        let node = match &expr.kind {
            ExprKind::Bool(value) => Circuit::constant(*value),
            ExprKind::Int(value) => self.circuit.int(value),
            ExprKind::Enum(_, value) => return self.one_of(expr.ty, value.index()),
            ExprKind::This => return scope.this.clone(),
            ExprKind::Phase => return self.phase.clone(),
            ExprKind::Var(var) | ExprKind::Executed(var) => {
                let bound = scope.vars.iter().rfind(|(bound, _)| bound == var);
                return bound.expect("the checker resolves every variable").1.clone();
            }
            ExprKind::Field(object, field) | ExprKind::TimerRemaining(object, field) => {
                return self.read(object, *field, scope);
            }
            ExprKind::TimerActive(object, field) => {
                let (zero, remaining) = (self.circuit.int(0), self.read(object, *field, scope));
                self.circuit.lt(zero, remaining[0])
            }
            ExprKind::AllOf(class) => return self.present[*class].clone(),
            ExprKind::SetLiteral(members) => {
                let mut set = self.blank(expr.ty);
                for member in members {
                    let member = self.value(member, scope);
                    set = self.pointwise(&set, &member, |circuit, a, b| circuit.or([a, b]));
                }
                return set;
            }
            ExprKind::Size(set) => {
                let members = self.value(set, scope);
                self.circuit.count(&members)
            }
            ExprKind::Not(inner) => {
                let inner = self.holds(inner, scope);
                self.circuit.not(inner)
            }
            ExprKind::Negate(inner) => {
                let (zero, inner) = (self.circuit.int(0), self.value(inner, scope));
                self.circuit.arithmetic(Op::Sub, zero, inner[0])
            }
            ExprKind::And(parts) | ExprKind::Or(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| self.holds(part, scope)).collect();
                match expr.kind {
                    ExprKind::And(_) => self.circuit.and(parts),
                    _ => self.circuit.or(parts),
                }
            }
            ExprKind::Binary(op, left, right) => {
                let (a, b) = (self.value(left, scope), self.value(right, scope));
                return self.binary(*op, left.ty, &a, &b);
            }
            ExprKind::If(condition, then, otherwise) => {
                let condition = self.holds(condition, scope);
                let (then, otherwise) = (self.value(then, scope), self.value(otherwise, scope));
                return self.choose(condition, &then, &otherwise);
            }
            ExprKind::Quantified { quantifier, vars, domain, body } => {
                let members = self.members(domain, scope);
                self.quantified(*quantifier, vars, &members, body, scope)
            }
            ExprKind::Call { predicate, receiver, args } => {
                let predicate = &self.model.predicates[*predicate];
                let this = receiver.as_ref().map(|receiver| self.value(receiver, scope));
                let vars = self.arguments(&predicate.params, args, scope);
                let mut inner = Scope { this: this.unwrap_or_default(), vars };
                return self.value(&predicate.body, &mut inner);
            }
        };
        vec![node]
    }

    pub(super) fn arguments(
        &mut self,
        params: &[VarId],
        args: &[Expr],
        scope: &mut Scope,
    ) -> Vec<(VarId, Bits)> {
        params.iter().zip(args).map(|(&param, arg)| (param, self.value(arg, scope))).collect()
    }

    fn blank(&mut self, ty: Type) -> Bits {
        match ty {
            Type::Int => vec![self.circuit.int(0)],
            _ => vec![FALSE; self.width(ty)],
        }
    }

    fn read(&mut self, object: &Expr, field: FieldId, scope: &mut Scope) -> Bits {
        let object = self.value(object, scope);
        let mut value: Option<Bits> = None;
        for (index, &is) in object.iter().enumerate().filter(|&(_, &is)| is != FALSE) {
            let own = self.fields[field][index].clone();
            value = Some(match value {
                Some(others) => self.choose(is, &own, &others),
                None => own,
            });
        }
        // With no slot for the object, whoever refers to it is not present either.
        value.unwrap_or_else(|| self.blank(self.model.fields[field].ty))
    }

    /// Each possible member of a domain: whether it is one, and the value of a variable for it.
    fn members(&mut self, domain: &Domain, scope: &mut Scope) -> Vec<(Node, Bits)> {
        match domain {
            Domain::All => {
                let member = |slot| (self.is_present(slot), vec![self.executed(slot)]);
                self.slots().into_iter().map(member).collect()
            }
            Domain::Set(set) => {
                let members = self.value(set, scope).into_iter().enumerate();
                members.map(|(index, member)| (member, self.one_of(set.ty, index))).collect()
            }
        }
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        vars: &[VarId],
        members: &[(Node, Bits)],
        body: &Expr,
        scope: &mut Scope,
    ) -> Node {
        let Some((&var, rest)) = vars.split_first() else { return self.holds(body, scope) };
        let mut cases = vec![];
        for (member, value) in members {
            if *member == FALSE || self.is_too_large() {
                continue;
            }
            scope.vars.push((var, value.clone()));
            let holds = self.quantified(quantifier, rest, members, body, scope);
            scope.vars.pop();
            cases.push(match quantifier {
                Quantifier::Forall => self.circuit.implies(*member, holds),
                Quantifier::Exists => self.circuit.and([*member, holds]),
            });
        }
        match quantifier {
            Quantifier::Forall => self.circuit.and(cases),
            Quantifier::Exists => self.circuit.or(cases),
        }
    }

    fn binary(&mut self, op: BinaryOp, ty: Type, a: &[Node], b: &[Node]) -> Bits {
        let node = match op {
            BinaryOp::Eq if matches!(ty, Type::Enum(_) | Type::Object(_)) => self.overlap(a, b),
            BinaryOp::Eq | BinaryOp::Iff => {
                let same = self.pointwise(a, b, Circuit::eq);
                self.circuit.and(same)
            }
            BinaryOp::Ne => {
                let same = self.binary(BinaryOp::Eq, ty, a, b);
                self.circuit.not(same[0])
            }
            BinaryOp::Implies | BinaryOp::Subset => {
                let within = self.pointwise(a, b, Circuit::implies);
                self.circuit.and(within)
            }
            BinaryOp::Lt => self.circuit.lt(a[0], b[0]),
            BinaryOp::Le => self.circuit.le(a[0], b[0]),
            BinaryOp::Gt => self.circuit.lt(b[0], a[0]),
            BinaryOp::Ge => self.circuit.le(b[0], a[0]),
            BinaryOp::Add => self.circuit.arithmetic(Op::Add, a[0], b[0]),
            BinaryOp::Sub => self.circuit.arithmetic(Op::Sub, a[0], b[0]),
            BinaryOp::Mul => self.circuit.arithmetic(Op::Mul, a[0], b[0]),
            BinaryOp::In => self.overlap(a, b),
            BinaryOp::NotIn | BinaryOp::Disjoint => {
                let shared = self.overlap(a, b);
                self.circuit.not(shared)
            }
            BinaryOp::Union => return self.pointwise(a, b, |c, a, b| c.or([a, b])),
            BinaryOp::Intersection => return self.pointwise(a, b, |c, a, b| c.and([a, b])),
            BinaryOp::Difference => return self.pointwise(a, b, Circuit::unless),
        };
        vec![node]
    }
}
