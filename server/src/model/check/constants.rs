//! Constants, and the other expressions whose value the checker must know: the ends of a range, a
//! setting, a divisor.

use num_bigint::BigInt;
use num_traits::{Euclid, Signed};

use super::exprs::{Hint, Typed};
use super::*;
use crate::model::additions::Constant;
use crate::model::calls::{Graph, sort};
use surface::ExprKind as Written;

/// A little more than the longest number that can be written.
const MAX_BITS: u64 = 3400;

index_vec::define_index_type! { struct ConstantId = u32; }

#[derive(Clone, PartialEq)]
pub(super) enum Value {
    Bool(bool),
    Int(BigInt),
    Enum(EnumId, ValueId),
}

/// Why an expression has no constant value, with the part that is to blame.
pub(super) enum Unknown {
    Varies(Span),
    TooLarge(Span),
}

impl<'a> Checker<'a> {
    pub(super) fn declare_constant(&mut self, item: &'a Item, value: &'a surface::Expr) {
        self.refuse_built_in(item.name);
        let name = self.text(item.name);
        let def = self.define(DefKind::Variable, item.name, item.range, format!("const {name}"));
        self.symbols.roles.insert(def, Role::Constant);
        let global = Global::Constant(self.constants.len());
        self.constants.push(DeclaredConstant { def, file: self.file, value });
        let value = self.stand_in(value.range, Type::Bool);
        self.model.additions.constants.push(Constant { decl: self.decl(def), value });
        let earlier = register(&mut self.globals, name, global, def);
        self.refuse_duplicate(def, earlier);
    }

    pub(super) fn constant_named(&self, name: &str) -> Option<(usize, DefId)> {
        match *self.globals.get(name)? {
            (Global::Constant(index), def) => Some((index, def)),
            _ => None,
        }
    }

    pub(super) fn read_constant(&mut self, (index, def): (usize, DefId), name: Range) -> Typed {
        self.refer(name, def);
        Some((BuiltIn::Constant(index).call(vec![]), self.symbols[def].ty?))
    }

    /// Gives each constant its value and its type, after those that it names.
    pub(super) fn evaluate_constants(&mut self) {
        let (mut uses, mut refused) = (vec![], vec![]);
        for declared in &self.constants {
            self.file = declared.file;
            let mut named = vec![];
            refused.push(self.constants_in(declared.value, &mut named).err());
            uses.push(named);
        }
        let decls = self.model.additions.constants.iter().map(|it| &it.decl);
        let graph: Graph<ConstantId> = decls.zip(uses).collect();
        let order = sort(&graph, |user, used, at| self.errors.push(circle(user, used, at)));
        for index in order.into_iter().map(ConstantId::index) {
            let DeclaredConstant { def, file, value } = self.constants[index];
            self.file = file;
            self.scope = LexicalScope { parent: Some(def), ..LexicalScope::default() };
            if let Some(part) = refused[index] {
                let reason = Unknown::Varies(self.span(part));
                self.errors.push(reason.error("the value of a `const`", CONSTANT_HELP));
                continue;
            }
            let typed = self.flawless(|this| this.infer(value, Hint::Any));
            let Some(known) =
                typed.and_then(|it| self.known(&it, "the value of a `const`", CONSTANT_HELP))
            else {
                self.is_partial = true;
                continue;
            };
            let (kind, ty, shown) = match known {
                Value::Bool(it) => (ExprKind::Bool(it), Type::Bool, it.to_string()),
                Value::Int(it) => (ExprKind::Int(it.clone()), Type::Int, it.to_string()),
                // A fragment does not know its phases.
                Value::Enum(of, it) => {
                    let name = self.model.enums[of].values.get(it).map_or("?", |it| &it.name);
                    (ExprKind::Enum(of, it), Type::Enum(of), name.to_owned())
                }
            };
            self.model.additions.constants[index].value =
                Expr { kind, ty, span: self.span(value.range) };
            self.symbols.definitions[def].ty = Some(ty);
            self.symbols.definitions[def].signature += &format!(" = {shown}");
        }
    }

    /// Collects the constants that an expression names. Fails at a form that is never constant.
    fn constants_in(
        &self,
        expr: &surface::Expr,
        named: &mut Vec<(ConstantId, Span)>,
    ) -> Result<(), Range> {
        let operands: Vec<&surface::Expr> = match &expr.kind {
            Written::Invalid | Written::Bool(_) | Written::Int => vec![],
            Written::Name => {
                let constant = self.constant_named(self.text(expr.range));
                named.extend(constant.map(|(index, _)| (index.into(), self.span(expr.range))));
                vec![]
            }
            Written::Member(owner, _) if self.enum_named(self.text(owner.range)).is_some() => {
                vec![]
            }
            Written::Parenthesized(inner) | Written::Not(inner) | Written::Negate(inner) => {
                vec![inner]
            }
            Written::And(parts) | Written::Or(parts) | Written::Set(parts) => {
                parts.iter().collect()
            }
            Written::Call(call) if call.receiver.is_none() => call.args.iter().collect(),
            Written::Binary(_, left, right) => vec![left, right],
            Written::If(condition, then, otherwise) => vec![condition, then, otherwise],
            Written::This | Written::Member(..) | Written::Call(_) | Written::List(_) => {
                return Err(expr.range);
            }
            Written::Filter { .. } | Written::Size(_) | Written::Quantified { .. } => {
                return Err(expr.range);
            }
            Written::LeadsTo(_) => return Err(expr.range),
        };
        operands.into_iter().try_for_each(|it| self.constants_in(it, named))
    }

    /// What `check` gives, unless a part of it is only a stand-in.
    pub(super) fn flawless<T>(&mut self, check: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let (was_partial, errors) = (std::mem::take(&mut self.is_partial), self.errors.len());
        let checked = check(self).filter(|_| !self.is_partial && self.errors.len() == errors);
        self.is_partial |= was_partial;
        checked
    }

    /// The value of an expression that `what` must have without a configuration or a state.
    pub(super) fn known(&mut self, expr: &Expr, what: &str, help: &str) -> Option<Value> {
        self.evaluate(expr).map_or_else(|reason| self.fail(reason.error(what, help)), Some)
    }

    /// Every part must be constant, the branch that is not taken too.
    pub(super) fn evaluate(&self, expr: &Expr) -> Result<Value, Unknown> {
        use ExprKind::*;
        use Value as V;
        let varies = Unknown::Varies(expr.span);
        let operands = || -> Result<Vec<_>, _> {
            expr.children().into_iter().map(|it| self.evaluate(it)).collect()
        };
        let value = match &expr.kind {
            Bool(it) => Some(V::Bool(*it)),
            Int(it) => Some(V::Int(it.clone())),
            Enum(of, it) => Some(V::Enum(*of, *it)),
            Not(_) => Some(V::Bool(operands()?[0] == V::Bool(false))),
            Negate(_) => binary(BinaryOp::Sub, &V::Int(0.into()), &operands()?[0]),
            And(_) => Some(V::Bool(!operands()?.contains(&V::Bool(false)))),
            Or(_) => Some(V::Bool(operands()?.contains(&V::Bool(true)))),
            Binary(op, left, right) => binary(*op, &self.evaluate(left)?, &self.evaluate(right)?),
            If(..) => {
                let values = operands()?;
                Some(values[if values[0] == V::Bool(true) { 1 } else { 2 }].clone())
            }
            Call { predicate, .. } => match BuiltIn::of(*predicate) {
                Some(BuiltIn::Constant(index)) => {
                    return self.evaluate(&self.model.additions.constants[index].value);
                }
                Some(op) if !op.is_past() => built_in(op, &operands()?),
                _ => None,
            },
            This | Phase | Var(_) | Field(..) | TimerActive(..) | TimerRemaining(..) => None,
            Executed(_) | AllOf(_) | SetLiteral(_) | Size(_) | Quantified { .. } => None,
        };
        match value.ok_or(varies)? {
            V::Int(number) if number.bits() > MAX_BITS => Err(Unknown::TooLarge(expr.span)),
            value => Ok(value),
        }
    }
}

const CONSTANT_HELP: &str = "it may use numbers, enum values, other constants, operators, `if`, \
                             `min`, `max` and `abs`; for anything else, declare a `function`";

impl Unknown {
    pub fn error(self, what: &str, help: &str) -> Diagnostic {
        match self {
            Self::Varies(part) => {
                Diagnostic::error("not-constant", part, format!("{what} must be constant"))
                    .help(help)
            }
            Self::TooLarge(part) => {
                Diagnostic::error("too-large", part, "this number has more than 1000 digits")
                    .help("use a smaller number")
            }
        }
    }
}

fn circle(user: &Decl, used: &Decl, at: Span) -> Diagnostic {
    let mut message = format!("the constant `{}` is defined by itself", used.name);
    if user.span != used.span {
        message += &format!(" through `{}`", user.name);
    }
    let error = Diagnostic::error("recursion", at, message).label(used.name_span, "declared here");
    error.help("give one of the constants in the circle a value of its own")
}

fn binary(op: BinaryOp, left: &Value, right: &Value) -> Option<Value> {
    use {BinaryOp::*, Value::*};
    Some(match (op, left, right) {
        (Eq | Iff, ..) => Bool(left == right),
        (Ne, ..) => Bool(left != right),
        (Implies, Bool(a), Bool(b)) => Bool(!a || *b),
        (Lt, Int(a), Int(b)) => Bool(a < b),
        (Le, Int(a), Int(b)) => Bool(a <= b),
        (Gt, Int(a), Int(b)) => Bool(a > b),
        (Ge, Int(a), Int(b)) => Bool(a >= b),
        (Add, Int(a), Int(b)) => Int(a + b),
        (Sub, Int(a), Int(b)) => Int(a - b),
        (Mul, Int(a), Int(b)) => Int(a * b),
        _ => return None,
    })
}

fn built_in(op: BuiltIn, operands: &[Value]) -> Option<Value> {
    use Value::*;
    Some(match (op, operands) {
        (BuiltIn::Min, [Int(a), Int(b)]) => Int(a.min(b).clone()),
        (BuiltIn::Max, [Int(a), Int(b)]) => Int(a.max(b).clone()),
        (BuiltIn::Abs, [Int(a)]) => Int(a.abs()),
        (BuiltIn::Divide, [Int(a), Int(b)]) if b.is_positive() => Int(a.div_euclid(b)),
        (BuiltIn::Remainder, [Int(a), Int(b)]) if b.is_positive() => Int(a.rem_euclid(b)),
        (BuiltIn::OneOf, [value, options @ ..]) => Bool(options.contains(value)),
        (BuiltIn::NoneOf, [value, options @ ..]) => Bool(!options.contains(value)),
        _ => return None,
    })
}
