//! The meaning of the built-ins, and the hidden declarations that it needs.

use super::{derived, written};
use crate::core::{self, ArithOp, BinaryOp, CompareOp, Division, Routine};
use crate::model::hidden::{Holder, Memory};
use crate::model::past::Key;
use crate::model::{
    BuiltIn, Decl, Domain, Expr, ExprKind, FieldId, Model, PredicateId, Quantifier, Type, VarId,
};

use core::ExprKind::*;

impl Model {
    pub(super) fn lower_built_in(&self, expr: &Expr, op: BuiltIn, operands: &[Expr]) -> core::Expr {
        let at = |index: usize| Box::new(self.lower(&operands[index]));
        let truth = |kind| *derived(expr, Type::Bool, kind);
        let kind = match op {
            BuiltIn::Prev => self.remembered(expr, operands),
            BuiltIn::Rose
            | BuiltIn::Fell
            | BuiltIn::Duration
            | BuiltIn::Once
            | BuiltIn::Historically
            | BuiltIn::Since => self.lower(&expr.defined_by_prev().expect("each has one")).kind,
            BuiltIn::Min | BuiltIn::Max | BuiltIn::Abs => {
                let index = self.hidden.functions.range(..op).count();
                let function = PredicateId::new(self.predicates.len() + index);
                Call { function, receiver: None, args: self.lower_all(operands) }
            }
            BuiltIn::Divide | BuiltIn::Remainder => {
                let is_quotient = op == BuiltIn::Divide;
                let part = if is_quotient { Division::Quotient } else { Division::Remainder };
                return written(expr, Binary(BinaryOp::Divide(part), at(0), divisor(expr, at(1))));
            }
            BuiltIn::OneOf | BuiltIn::NoneOf => {
                let is = |option| truth(Binary(BinaryOp::Eq, at(0), at(option)));
                let any = core::Expr::any((1..operands.len()).map(is).collect());
                if op == BuiltIn::OneOf { any } else { Not(Box::new(truth(any))) }
            }
            BuiltIn::Filter => {
                let ExprKind::Quantified { vars, domain: Domain::Set(set), body, .. } =
                    &operands[0].kind
                else {
                    unreachable!("the checker gives a filter a quantifier over a set")
                };
                let [set, body] = [set, body].map(|it| Box::new(self.lower(it)));
                return written(expr, Filter { var: vars[0], set, body });
            }
            BuiltIn::None | BuiltIn::Some => SetLiteral(self.lower_all(operands)),
            BuiltIn::Before => {
                let member = |index| truth(Binary(BinaryOp::In, at(index), at(0)));
                let earlier = self.positions(&operands[0], CompareOp::Lt, [*at(1), *at(2)]);
                And(vec![member(1), member(2), earlier])
            }
            BuiltIn::First | BuiltIn::Last => {
                let [end, other] = self.hidden.orders[&list_of(&operands[0]).1].vars;
                let members = [end, other].map(|it| self.variable(expr, it));
                let op = if op == BuiltIn::First { CompareOp::Le } else { CompareOp::Ge };
                let body = Box::new(self.positions(&operands[0], op, members));
                let quantifier = Quantifier::Forall;
                let body = truth(Quantified { quantifier, var: other, set: Some(at(0)), body });
                Filter { var: end, set: at(0), body: Box::new(body) }
            }
            BuiltIn::Constant(index) => self.lower(&self.additions.constants[index].value).kind,
            BuiltIn::LeadsTo | BuiltIn::Within => {
                unreachable!("`leadsto` has no value in one state: its `Response` is lowered")
            }
        };
        *derived(expr, expr.ty, kind)
    }

    fn variable(&self, place: &Expr, var: VarId) -> core::Expr {
        *derived(place, self.vars[var].ty, Var(var))
    }

    /// Compares the positions of two members of a list.
    fn positions(&self, list: &Expr, op: CompareOp, members: [core::Expr; 2]) -> core::Expr {
        let (owner, field) = list_of(list);
        let order = self.hidden.orders[&field].field;
        let [a, b] =
            members.map(|it| derived(list, Type::Int, Entry(order, vec![self.lower(owner), it])));
        *derived(list, Type::Bool, Binary(BinaryOp::Compare(op), a, b))
    }

    fn remembered(&self, prev: &Expr, operands: &[Expr]) -> core::ExprKind {
        let Key { text, holders } = Key::of(self, operands);
        let instance = |(holder, class)| match holder {
            Holder::This => *derived(prev, Type::Object(class), This),
            Holder::Var(var) => self.variable(prev, var),
        };
        Entry(self.hidden.keys[&text], holders.into_iter().map(instance).collect())
    }

    pub(super) fn lower_memory(&self, memory: &Memory) -> core::Memory {
        fn rebind(expr: &mut core::Expr, memory: &Memory) {
            let this = matches!(expr.kind, This).then_some(Holder::This);
            let holder = this.or(expr.variable().map(Holder::Var));
            if let Some(index) = memory.holders.iter().position(|&it| Some(it) == holder) {
                expr.kind = Var(memory.params[index]);
            }
            expr.for_each_child_mut(|child| rebind(child, memory));
        }
        let operands = memory.expr.children();
        let [next, first] = [operands[0], operands[operands.len() - 1]].map(|operand| {
            let mut value = self.lower(operand);
            rebind(&mut value, memory);
            value
        });
        core::Memory { params: memory.params.clone(), first, next }
    }

    /// `min`, `max` or `abs`, as a function, so that each operand is evaluated once.
    pub(super) fn arithmetic(&self, op: BuiltIn, params: &[VarId]) -> Routine<core::Expr> {
        let span = self.vars[params[0]].span;
        let place = &Expr { kind: ExprKind::Var(params[0]), ty: Type::Int, span };
        let number = |kind| derived(place, Type::Int, kind);
        let a = number(Var(params[0]));
        let b = number(match params.get(1) {
            Some(&b) => Var(b),
            None => Binary(BinaryOp::Arith(ArithOp::Sub), number(Int(0.into())), a.clone()),
        });
        let order = if op == BuiltIn::Min { CompareOp::Le } else { CompareOp::Ge };
        let test = Binary(BinaryOp::Compare(order), a.clone(), b.clone());
        Routine {
            decl: Decl { name: op.word().to_owned(), name_span: span, span, doc: None },
            class: None,
            params: params.to_vec(),
            body: *number(If(derived(place, Type::Bool, test), a, b)),
        }
    }
}

fn list_of(list: &Expr) -> (&Expr, FieldId) {
    let ExprKind::Field(owner, field) = &list.kind else {
        unreachable!("the checker admits only a field as a list")
    };
    (owner, *field)
}

/// A param or an input is positive wherever it matters. This keeps the quotient defined elsewhere,
/// as in an illegal configuration, or in a proof that does not use the range.
fn divisor(place: &Expr, value: Box<core::Expr>) -> Box<core::Expr> {
    if matches!(value.kind, Int(_)) {
        return value;
    }
    let one = derived(place, Type::Int, Int(1.into()));
    let is_positive = Binary(BinaryOp::Compare(CompareOp::Ge), value.clone(), one.clone());
    derived(place, Type::Int, If(derived(place, Type::Bool, is_positive), value, one))
}
