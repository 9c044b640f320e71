//! What the lowering spells out, and a language that people read can say more briefly.

use rustc_hash::FxHashMap;

use super::source::Printer;
use crate::core::{BinaryOp, CompareOp, Expr, ExprKind};
use crate::model::{self, BuiltIn, FieldId, Model, Quantifier, VarId};
use crate::syntax::Span;

/// What the user wrote at each place.
pub(crate) struct Written<'m> {
    model: &'m Model,
    exprs: FxHashMap<Span, &'m model::Expr>,
    /// Those that the short scheduler implies all have one place.
    quantifiers: FxHashMap<(Quantifier, VarId), &'m model::Expr>,
}

impl<'m> Written<'m> {
    pub fn new(model: &'m Model) -> Self {
        let (mut exprs, mut quantifiers) = (FxHashMap::default(), FxHashMap::default());
        model.walk(&mut |expr| {
            exprs.entry(expr.span).or_insert(expr);
            if let model::ExprKind::Quantified { quantifier, vars, .. } = &expr.kind {
                quantifiers.extend(vars.iter().map(|&var| ((*quantifier, var), expr)));
            }
        });
        Self { model, exprs, quantifiers }
    }

    /// An expression in the user's words.
    pub fn quote(&self, expr: &Expr) -> String {
        let mut written = self.exprs.get(&expr.span);
        if let ExprKind::Quantified { quantifier, var, .. } = expr.kind {
            written = self.quantifiers.get(&(quantifier, var)).or(written);
        }
        written.map(|it| Printer::new(self.model).expr(it)).unwrap_or_default()
    }

    /// The constant whose name a literal stands for, by its position among the constants.
    pub fn constant(&self, literal: &Expr) -> Option<usize> {
        let written = self.exprs.get(&literal.span).filter(|_| literal.is_derived)?;
        let (BuiltIn::Constant(index), _) = written.built_in()? else { return None };
        let value = &self.model.additions.constants[index].value;
        // The lowering puts numbers of its own at the place of an expression that it compares.
        if let (ExprKind::Int(a), model::ExprKind::Int(b)) = (&literal.kind, &value.kind) {
            return (a == b).then_some(index);
        }
        (literal.ty == value.ty && matches!(literal.kind, ExprKind::Bool(_) | ExprKind::Enum(..)))
            .then_some(index)
    }
}

/// A divisor without the test that makes it 1 where it is not positive, which no legal run needs.
pub(super) fn plain_divisor(divisor: &Expr) -> &Expr {
    if let ExprKind::If(_, value, _) = &divisor.kind
        && divisor.is_derived
    {
        return value;
    }
    divisor
}

/// `owner.list.first` or `owner.list.last`.
pub(super) struct ListEnd<'e> {
    pub owner: &'e Expr,
    pub list: FieldId,
    pub is_first: bool,
}

impl<'e> ListEnd<'e> {
    pub fn of(expr: &'e Expr) -> Option<Self> {
        // No other filter is derived.
        if let ExprKind::Filter { set, body, .. } = &expr.kind
            && expr.is_derived
            && let ExprKind::Field(owner, list) = &set.kind
            && let ExprKind::Quantified { body: order, .. } = &body.kind
            && let ExprKind::Binary(BinaryOp::Compare(op), ..) = order.kind
        {
            return Some(Self { owner, list: *list, is_first: op == CompareOp::Le });
        }
        None
    }
}
