//! The past operators in terms of `prev`, and when two uses of `prev` can share one memory.

use itertools::Itertools;

use super::{BinaryOp, BuiltIn, ClassId, Domain, Expr, ExprKind, Holder, Model, Type};

impl Expr {
    /// A past operator other than `prev`, by its definition.
    pub(super) fn defined_by_prev(&self) -> Option<Expr> {
        use ExprKind::{And, Bool, Or};
        let (op, operands @ [p, ..]) = self.built_in()? else { return None };
        let truth = |kind| self.beside(Type::Bool, kind);
        let before = |of: &Expr, first| of.previous(Some(truth(Bool(first))));
        Some(truth(match op {
            BuiltIn::Rose => And(vec![p.clone(), before(p, false).negated()]),
            BuiltIn::Fell => And(vec![p.negated(), before(p, false)]),
            BuiltIn::Once => Or(vec![p.clone(), before(self, false)]),
            BuiltIn::Historically => And(vec![p.clone(), before(self, true)]),
            BuiltIn::Since => {
                Or(vec![operands[1].clone(), truth(And(vec![p.clone(), before(self, false)]))])
            }
            BuiltIn::Duration => {
                let longer =
                    self.previous(Some(self.number(0))).with(BinaryOp::Add, self.number(1));
                let [p, longer, zero] = [p.clone(), longer, self.number(0)].map(Box::new);
                return Some(self.beside(Type::Int, ExprKind::If(p, longer, zero)));
            }
            _ => return None,
        }))
    }

    /// `prev(self)` or `prev(self, first)`.
    pub(super) fn previous(&self, first: Option<Expr>) -> Expr {
        self.beside(self.ty, BuiltIn::Prev.call([self.clone()].into_iter().chain(first).collect()))
    }

    pub(super) fn negated(&self) -> Expr {
        self.beside(Type::Bool, ExprKind::Not(Box::new(self.clone())))
    }

    pub(super) fn number(&self, value: impl Into<num_bigint::BigInt>) -> Expr {
        self.beside(Type::Int, ExprKind::Int(value.into()))
    }

    /// `self op other`, for a sum, a difference or an operator that gives a `Bool`.
    pub(super) fn with(&self, op: BinaryOp, other: Expr) -> Expr {
        let ty = if matches!(op, BinaryOp::Add | BinaryOp::Sub) { Type::Int } else { Type::Bool };
        self.beside(ty, ExprKind::Binary(op, Box::new(self.clone()), Box::new(other)))
    }
}

/// The operands of a past operator with their calls written out and their holders numbered.
/// Operands with equal texts have equal values, holder for holder.
pub(super) struct Key {
    pub text: String,
    /// In the order of their numbers.
    pub holders: Vec<(Holder, ClassId)>,
}

impl Key {
    pub fn of(model: &Model, operands: &[Expr]) -> Self {
        let mut writer = KeyWriter { model, holders: vec![], scope: vec![], bound: 0 };
        let text = writer.list(operands);
        let classes = writer.holders.iter().map(|(_, class)| class.index()).join(",");
        Self { text: format!("<{classes}>{text}"), holders: writer.holders }
    }
}

struct KeyWriter<'m> {
    model: &'m Model,
    holders: Vec<(Holder, ClassId)>,
    /// What the variables that are bound within the operands stand for, innermost last.
    scope: Vec<(Holder, String)>,
    /// How many quantifiers enclose the place.
    bound: usize,
}

impl KeyWriter<'_> {
    fn list<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> String {
        exprs.into_iter().map(|it| self.text(it)).join(",")
    }

    fn holder(&mut self, holder: Holder, ty: Type) -> String {
        if let Some((_, text)) = self.scope.iter().rfind(|it| it.0 == holder) {
            return text.clone();
        }
        let Type::Object(class) = ty else {
            unreachable!("the checker admits only instances from outside a past operator")
        };
        let known = self.holders.iter().position(|it| it.0 == holder);
        let number = known.unwrap_or(self.holders.len());
        self.holders.extend(known.is_none().then_some((holder, class)));
        format!("${number}")
    }

    /// Only the text of a negation starts with `!`.
    fn text(&mut self, expr: &Expr) -> String {
        use ExprKind::*;
        let negated = |text: String| text.strip_prefix('!').map_or(format!("!{text}"), Into::into);
        let head = match &expr.kind {
            Bool(value) => return value.to_string(),
            Int(value) => return value.to_string(),
            Enum(of, value) => return format!("e{}.{}", of.index(), value.index()),
            This => return self.holder(Holder::This, expr.ty),
            Var(var) => return self.holder(Holder::Var(*var), expr.ty),
            Phase | Executed(_) => unreachable!("the checker admits neither in a past operator"),
            Not(inner) => return negated(self.text(inner)),
            Binary(BinaryOp::Ne, a, b) => return format!("!Eq({})", self.list([&**a, b])),
            And(parts) | Or(parts) => {
                let parts: Vec<_> = parts.iter().map(|it| self.text(it)).unique().collect();
                let head = if matches!(expr.kind, And(_)) { "and" } else { "or" };
                let [only] = &parts[..] else { return format!("{head}({})", parts.join(",")) };
                return only.clone();
            }
            Quantified { quantifier, vars, domain, body } => {
                let domain = match domain {
                    Domain::All => "all".to_owned(),
                    Domain::Set(set) => self.text(set),
                };
                let (depth, bound) = (self.scope.len(), self.bound);
                let named = vars.iter().zip(bound..);
                self.scope.extend(named.map(|(&var, n)| (Holder::Var(var), format!("#{n}"))));
                self.bound += vars.len();
                let body = self.text(body);
                self.scope.truncate(depth);
                self.bound = bound;
                return format!("{quantifier:?}#{bound}+{}({domain},{body})", vars.len());
            }
            Call { predicate, receiver, args } => match BuiltIn::of(*predicate) {
                Some(BuiltIn::Constant(index)) => {
                    return self.text(&self.model.additions.constants[index].value);
                }
                // Its holders are read now and the rest earlier, so they cannot be written into it.
                Some(op) if op.is_past() => {
                    let Key { text, holders } = Key::of(self.model, args);
                    let mut holders =
                        holders.into_iter().map(|(it, class)| self.holder(it, Type::Object(class)));
                    return format!("{op:?}{{{text}}}[{}]", holders.join(","));
                }
                Some(op) => format!("{op:?}{:?}", expr.ty),
                None => {
                    let callee = &self.model.predicates[*predicate];
                    let this = receiver.iter().map(|it| (Holder::This, &**it));
                    let params = callee.params.iter().map(|&it| Holder::Var(it)).zip(args);
                    let inner = this.chain(params).map(|(it, arg)| (it, self.text(arg))).collect();
                    let outer = std::mem::replace(&mut self.scope, inner);
                    let text = self.text(&callee.body);
                    self.scope = outer;
                    return text;
                }
            },
            Field(_, field) | TimerRemaining(_, field) => format!("f{}", field.index()),
            TimerActive(_, field) => format!("active{}", field.index()),
            AllOf(class) => format!("all{}", class.index()),
            SetLiteral(_) => format!("{:?}", expr.ty),
            Size(_) => "size".to_owned(),
            Negate(_) => "minus".to_owned(),
            Binary(op, ..) => format!("{op:?}"),
            If(..) => "if".to_owned(),
        };
        format!("{head}({})", self.list(expr.children()))
    }
}
