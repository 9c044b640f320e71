//! Terms as SRA expressions.

use num_traits::{Signed, Zero};
use pretty::RcDoc;

use crate::emit::layout::{Doc, parenthesized};
use crate::emit::source::Level;
use crate::logic::{ArithOp, CompareOp, Kind, SetOp, Term, Var};
use crate::model::{FieldId, FieldKind, Model, Quantifier, Type};
use crate::syntax::phrase::unused;

#[derive(Clone)]
pub(super) struct Notation<'m> {
    pub model: &'m Model,
    /// Whether a mutable field is to be wrapped in `old`.
    old: bool,
    bound: Vec<(Var, String)>,
}

impl<'m> Notation<'m> {
    pub fn new(model: &'m Model, old: bool) -> Self {
        Self { model, old, bound: Vec::new() }
    }

    /// The same scope, for a term that reads the state after the step.
    pub fn after(&self) -> Self {
        Self { old: false, ..self.clone() }
    }

    /// A term inside one `old`, unless it reads no state.
    pub fn before(&mut self, term: &Term) -> Doc {
        if !term.reads_any(&|field| self.model.fields[field].kind.is_mutable()) {
            return self.at(term, Level::Comparison);
        }
        RcDoc::text("old(").append(self.after().at(term, Level::Open).nest(4)).append(")")
    }

    /// Prints under a variable, whose name hides no other name.
    pub fn bind(&mut self, var: &Var, body: impl FnOnce(&mut Self) -> Doc) -> (String, Doc) {
        let model = self.model;
        let declared = |name: &str| {
            model.fields.iter().any(|it| it.decl.name == name)
                || model.enums.iter().any(|it| it.values.iter().any(|value| value.name == name))
        };
        let name = unused(&var.name, "", |name| {
            declared(name) || self.bound.iter().any(|it| it.1 == name)
        });
        self.bound.push((var.clone(), name.clone()));
        let body = body(self);
        self.bound.pop();
        (name, body)
    }

    pub fn at(&mut self, term: &Term, least: Level) -> Doc {
        let (level, doc) = self.node(term, false);
        parenthesized(doc, level < least)
    }

    /// For a place whose type is known, where a value needs no enum before it.
    pub fn expecting(&mut self, term: &Term, least: Level) -> Doc {
        let (level, doc) = self.node(term, true);
        parenthesized(doc, level < least)
    }

    fn infix(
        &mut self,
        level: Level,
        a: (&Term, Level),
        op: &str,
        b: (&Term, Level),
    ) -> (Level, Doc) {
        let typed = !matches!(a.0.kind(), Kind::Enum(..) | Kind::Ite(..));
        let right = if typed { self.expecting(b.0, b.1) } else { self.at(b.0, b.1) };
        (
            level,
            self.at(a.0, a.1)
                .append(format!(" {op}"))
                .append(RcDoc::line().append(right).nest(2).group()),
        )
    }

    fn comparison(&mut self, a: &Term, op: &str, b: &Term) -> (Level, Doc) {
        self.infix(Level::Comparison, (a, Level::Sum), op, (b, Level::Sum))
    }

    fn chain(&mut self, level: Level, parts: &[Term], op: &'static str) -> (Level, Doc) {
        // `&&` inside `||` gets parentheses that it does not need, as people write it.
        let parts: Vec<Doc> = parts.iter().map(|part| self.at(part, Level::Comparison)).collect();
        (level, RcDoc::intersperse(parts, RcDoc::text(op).append(RcDoc::line())).group())
    }

    fn field(&mut self, field: FieldId, object: &Term, suffix: &str) -> (Level, Doc) {
        let name = format!("{}{suffix}", self.model.field_name(field));
        let wrapped = self.old && self.model.fields[field].kind.is_mutable();
        let doc = if matches!(object.kind(), Kind::Var(var) if var.is_this()) {
            RcDoc::text(name)
        } else if wrapped {
            self.after().at(object, Level::Atom).append(format!(".{name}"))
        } else {
            self.at(object, Level::Atom).append(format!(".{name}"))
        };
        (Level::Atom, if wrapped { RcDoc::text("old(").append(doc).append(")") } else { doc })
    }

    fn is_timer(&self, field: FieldId) -> bool {
        self.model.fields[field].kind == FieldKind::Timer
    }

    fn node(&mut self, term: &Term, typed: bool) -> (Level, Doc) {
        let model = self.model;
        let atom = |text: String| (Level::Atom, RcDoc::text(text));
        let prefix = |op: &'static str, doc: Doc| (Level::Prefix, RcDoc::text(op).append(doc));
        match term.kind() {
            Kind::Bool(value) => atom(value.to_string()),
            Kind::Int(value) if value.is_negative() => (Level::Prefix, RcDoc::as_string(value)),
            Kind::Int(value) => atom(value.to_string()),
            Kind::Enum(id, value) => {
                let name = model.value_name(*id, *value);
                let shared = || {
                    model
                        .enums
                        .iter()
                        .filter(|it| it.values.iter().any(|value| value.name == name))
                        .count()
                        > 1
                };
                atom(if !typed && shared() {
                    format!("{}.{name}", model.enums[*id].decl.name)
                } else {
                    name.to_owned()
                })
            }
            Kind::Phase => atom("phase".to_owned()),
            Kind::Var(var) => atom(
                self.bound
                    .iter()
                    .rfind(|it| it.0 == *var)
                    .map_or(var.name.to_string(), |it| it.1.clone()),
            ),
            Kind::Instance(class, number) => atom(format!("{}#{number}", model.class_name(*class))),
            Kind::Symbol(symbol, None) => atom(symbol.name.clone()),
            Kind::Symbol(symbol, Some(argument)) => (
                Level::Atom,
                RcDoc::text(symbol.name.clone())
                    .append(parenthesized(self.at(argument, Level::Open), true)),
            ),
            Kind::Field(field, object) => {
                self.field(*field, object, if self.is_timer(*field) { ".remaining" } else { "" })
            }
            Kind::NextInput(field, object) => self.after().field(*field, object, "'"),
            Kind::Slot(field, n, object) => self.field(*field, object, &format!("[{n}]")),
            Kind::Filled(field, n, object) => self.field(*field, object, &format!("[{n}].filled")),
            Kind::Not(inner) => {
                if let Kind::Eq(a, b) = inner.kind() {
                    self.comparison(a, "!=", b)
                } else if let Kind::Member(a, b) = inner.kind() {
                    self.comparison(a, "!in", b)
                } else {
                    prefix("!", self.at(inner, Level::Atom))
                }
            }
            Kind::And(parts) => self.chain(Level::And, parts, " &&"),
            Kind::Or(parts) => self.chain(Level::Or, parts, " ||"),
            Kind::Implies(a, b) => {
                self.infix(Level::Implies, (a, Level::Or), "==>", (b, Level::Implies))
            }
            Kind::Eq(a, b) if a.ty(model) == Type::Bool => {
                self.infix(Level::Iff, (a, Level::Implies), "<==>", (b, Level::Implies))
            }
            Kind::Eq(a, b) => self.comparison(a, "==", b),
            Kind::Compare(op, a, b) => {
                if let (CompareOp::Gt | CompareOp::Le, Kind::Field(timer, object)) = (op, a.kind())
                    && self.is_timer(*timer)
                    && matches!(b.kind(), Kind::Int(n) if n.is_zero())
                {
                    let active = self.field(*timer, object, ".active");
                    return if *op == CompareOp::Gt { active } else { prefix("!", active.1) };
                }
                self.comparison(a, op.symbol(), b)
            }
            Kind::Arith(ArithOp::Sub, a, b) if *a == Term::int(0) => {
                prefix("-", self.at(b, Level::Atom))
            }
            Kind::Arith(ArithOp::Add, a, b) | Kind::SetOp(SetOp::Union, a, b) => {
                self.infix(Level::Sum, (a, Level::Sum), "+", (b, Level::Product))
            }
            Kind::Arith(ArithOp::Sub, a, b) | Kind::SetOp(SetOp::Difference, a, b) => {
                self.infix(Level::Sum, (a, Level::Sum), "-", (b, Level::Product))
            }
            Kind::Arith(ArithOp::Mul, a, b) | Kind::SetOp(SetOp::Intersection, a, b) => {
                self.infix(Level::Product, (a, Level::Product), "*", (b, Level::Prefix))
            }
            Kind::Ite(condition, a, b) => {
                let condition = RcDoc::text("if ").append(self.at(condition, Level::Iff).nest(3));
                let mut branch = |term, least| {
                    if typed { self.expecting(term, least) } else { self.at(term, least) }
                };
                let then = RcDoc::line().append("then ").append(branch(a, Level::Iff).nest(5));
                let otherwise = RcDoc::line().append("else ").append(branch(b, Level::Open));
                (Level::Open, condition.append(then).append(otherwise).group())
            }
            Kind::Quantified(quantifier, var, set, body) => {
                let keyword = if *quantifier == Quantifier::Forall { "forall" } else { "exists" };
                let set = self.at(set, Level::Sum);
                let (name, body) = self.bind(var, |it| it.at(body, Level::Open));
                let head = RcDoc::text(format!("{keyword} {name} in ")).append(set).append(" :");
                (Level::Open, head.append(RcDoc::line().append(body).nest(2).group()))
            }
            Kind::Member(a, b) => self.comparison(a, "in", b),
            Kind::Subset(a, b) => self.comparison(a, "<=", b),
            Kind::Disjoint(a, b) => self.comparison(a, "!!", b),
            Kind::AllOf(class) => atom(format!("All_{}", model.class_name(*class))),
            Kind::SetLiteral(_, members) => {
                let members: Vec<Doc> = members.iter().map(|it| self.at(it, Level::Open)).collect();
                (
                    Level::Atom,
                    RcDoc::text("{").append(RcDoc::intersperse(members, ", ")).append("}"),
                )
            }
            Kind::Size(set) => {
                (Level::Atom, RcDoc::text("|").append(self.at(set, Level::Sum)).append("|"))
            }
        }
    }
}
