//! Terms as SRA expressions.

use num_traits::{Signed, Zero};
use pretty::RcDoc;

use crate::emit::layout::{Doc, enclosed, hang, parenthesized};
use crate::emit::source::Level;
use crate::logic::{ArithOp, CompareOp, Form, SetOp, Term, Var};
use crate::model::{FieldId, FieldKind, Model, Quantifier, Type};
use crate::syntax::phrase::unused;

#[derive(Clone)]
pub(super) struct Notation<'m> {
    pub model: &'m Model,
    /// Whether a mutable field is to be wrapped in `old`.
    old: bool,
    /// Whether a memory is printed as the operand that it is about to remember.
    pub is_at_end: bool,
    bound: Vec<(Var, String)>,
}

impl<'m> Notation<'m> {
    pub fn new(model: &'m Model, old: bool) -> Self {
        Self { model, old, is_at_end: false, bound: Vec::new() }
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
        enclosed("old(", self.after().at(term, Level::Open).nest(4), ")")
    }

    /// Prints under a variable, whose name hides no other name.
    pub fn bind(&mut self, var: &Var, body: impl FnOnce(&mut Self) -> Doc) -> (String, Doc) {
        let is_taken = |name: &str| {
            self.model.fields.iter().any(|it| it.decl.name == name)
                || self.enums_with(name) > 0
                || self.bound.iter().any(|it| it.1 == name)
        };
        let name = unused(&var.name, "", is_taken);
        self.bound.push((var.clone(), name.clone()));
        let body = body(self);
        self.bound.pop();
        (name, body)
    }

    /// How many enums have a value of this name.
    fn enums_with(&self, name: &str) -> usize {
        self.model.enums.iter().filter(|it| it.values.iter().any(|it| it.name == name)).count()
    }

    pub fn at(&mut self, term: &Term, least: Level) -> Doc {
        self.operand(term, least, false)
    }

    /// Where the place is `typed`, a value needs no enum before it.
    pub fn operand(&mut self, term: &Term, least: Level, typed: bool) -> Doc {
        let (level, doc) = self.node(term, typed);
        parenthesized(doc, level < least)
    }

    fn infix(&mut self, level: Level, a: &Term, op: &str, b: &Term) -> (Level, Doc) {
        let (on_left, on_right) = level.operands();
        let b = &if op.ends_with('=') && op != "<=" { self.beside(a, b) } else { b.clone() };
        let right = self.operand(b, on_right, !matches!(a.form(), Form::Enum(..) | Form::Ite(..)));
        (level, self.at(a, on_left).append(hang(format!(" {op}"), right)))
    }

    /// A value as it is written where it is compared with another. For an optional reference, that is
    /// `none` or an instance and not a set.
    pub fn beside(&self, other: &Term, value: &Term) -> Term {
        if !self.is_optional(other) {
            return value.clone();
        }
        if let Form::Ite(test, a, b) = value.form() {
            return Term::new(Form::Ite(
                test.clone(),
                self.beside(other, a),
                self.beside(other, b),
            ));
        }
        let Form::SetLiteral(class, members) = value.form() else { return value.clone() };
        match &members[..] {
            [] => Var::fresh("none", *class).term(),
            [instance] => instance.clone(),
            _ => value.clone(),
        }
    }

    fn is_optional(&self, term: &Term) -> bool {
        let (Form::Field(field, _) | Form::Entry(field, _)) = term.form() else { return false };
        let is_set = matches!(self.model.fields[*field].ty, Type::Set(_));
        is_set && self.model.fields[*field].kind != FieldKind::Set
    }

    fn membership(&mut self, object: &Term, set: &Term, holds: bool) -> (Level, Doc) {
        if self.is_optional(set) {
            self.infix(Level::Comparison, set, if holds { "==" } else { "!=" }, object)
        } else {
            self.infix(Level::Comparison, object, if holds { "in" } else { "!in" }, set)
        }
    }

    /// A comparison of two positions in a list. The lowering makes one only of members.
    fn order(&mut self, op: CompareOp, a: &Term, b: &Term) -> Option<(Level, Doc)> {
        let (Form::Entry(order, a), Form::Entry(_, b)) = (a.form(), b.form()) else { return None };
        let (_, list) = self.field(self.model.ordered_by(*order)?, &a[0], ".before");
        let is_forward = matches!(op, CompareOp::Lt | CompareOp::Ge);
        let members = if is_forward { [&a[1], &b[1]] } else { [&b[1], &a[1]] };
        let members = RcDoc::intersperse(members.map(|it| self.at(it, Level::Open)), ", ");
        let call = list.append(enclosed("(", members, ")"));
        let is_strict = matches!(op, CompareOp::Lt | CompareOp::Gt);
        Some(if is_strict {
            (Level::Atom, call)
        } else {
            (Level::Prefix, RcDoc::text("!").append(call))
        })
    }

    fn chain(&mut self, level: Level, parts: &[Term], op: &'static str) -> (Level, Doc) {
        // `&&` inside `||` gets parentheses that it does not need, as people write it.
        let parts: Vec<Doc> = parts.iter().map(|part| self.at(part, Level::Comparison)).collect();
        (level, RcDoc::intersperse(parts, RcDoc::text(op).append(RcDoc::line())).group())
    }

    fn field(&mut self, field: FieldId, object: &Term, suffix: &str) -> (Level, Doc) {
        let name = format!("{}{suffix}", self.model.field_name(field));
        let wrapped = self.old && self.model.fields[field].kind.is_mutable();
        let doc = if matches!(object.form(), Form::Var(var) if var.is_this()) {
            RcDoc::text(name)
        } else if wrapped {
            self.after().at(object, Level::Atom).append(format!(".{name}"))
        } else {
            self.at(object, Level::Atom).append(format!(".{name}"))
        };
        (Level::Atom, if wrapped { enclosed("old(", doc, ")") } else { doc })
    }

    /// A step changes no hidden field, so none is wrapped in `old`.
    fn entry(&mut self, field: FieldId, instances: &[Term]) -> (Level, Doc) {
        let model = self.model;
        let names: Vec<String> = instances
            .iter()
            .map(|it| self.at(it, Level::Atom).pretty(usize::MAX / 2).to_string())
            .collect();
        let text = match model.ordered_by(field) {
            Some(list) => format!("{}.{}.position({})", names[0], model.field_name(list), names[1]),
            None if self.is_at_end => crate::emit::source::remembered(model, field, &names),
            None => crate::emit::source::memory(model, field, &names),
        };
        (Level::Atom, RcDoc::text(text))
    }

    fn is_timer(&self, field: FieldId) -> bool {
        self.model.fields[field].kind == FieldKind::Timer
    }

    fn node(&mut self, term: &Term, typed: bool) -> (Level, Doc) {
        let model = self.model;
        let atom = |text: String| (Level::Atom, RcDoc::text(text));
        let prefix = |op: &'static str, doc: Doc| (Level::Prefix, RcDoc::text(op).append(doc));
        match term.form() {
            Form::Bool(value) => atom(value.to_string()),
            Form::Int(value) if value.is_negative() => (Level::Prefix, RcDoc::as_string(value)),
            Form::Int(value) => atom(value.to_string()),
            Form::Enum(id, value) => {
                let name = model.value_name(*id, *value);
                let is_clear = typed || self.enums_with(name) == 1;
                atom(if is_clear {
                    name.to_owned()
                } else {
                    format!("{}.{name}", model.enums[*id].decl.name)
                })
            }
            Form::Phase => atom("phase".to_owned()),
            Form::Var(var) => {
                let bound = self.bound.iter().rfind(|it| it.0 == *var);
                atom(bound.map_or(var.name.to_string(), |it| it.1.clone()))
            }
            Form::Instance(class, number) => atom(format!("{}#{number}", model.class_name(*class))),
            Form::Symbol(symbol, None) => atom(symbol.name.clone()),
            Form::Symbol(symbol, Some(argument)) => {
                let argument = parenthesized(self.at(argument, Level::Open), true);
                (Level::Atom, RcDoc::text(symbol.name.clone()).append(argument))
            }
            Form::Field(field, object) => {
                self.field(*field, object, if self.is_timer(*field) { ".remaining" } else { "" })
            }
            Form::Entry(field, instances) => self.entry(*field, instances),
            Form::Divide(part, a, b) => self.infix(Level::Product, a, part.symbol(), b),
            Form::Filter(var, set, body) => {
                let set = self.at(set, Level::Sum);
                let (name, body) = self.bind(var, |it| it.at(body, Level::Open));
                let head = RcDoc::text(format!("{name} in ")).append(set);
                (Level::Atom, enclosed("{", head.append(hang(" :", body)), "}"))
            }
            Form::NextInput(field, object) => self.after().field(*field, object, "'"),
            Form::Slot(field, n, object) => self.field(*field, object, &format!("[{n}]")),
            Form::Filled(field, n, object) => self.field(*field, object, &format!("[{n}].filled")),
            Form::Not(inner) => {
                if let Form::Eq(a, b) = inner.form() {
                    self.infix(Level::Comparison, a, "!=", b)
                } else if let Form::Member(a, b) = inner.form() {
                    self.membership(a, b, false)
                } else {
                    prefix("!", self.at(inner, Level::Atom))
                }
            }
            Form::And(parts) => self.chain(Level::And, parts, " &&"),
            Form::Or(parts) => self.chain(Level::Or, parts, " ||"),
            Form::Implies(a, b) => self.infix(Level::Implies, a, "==>", b),
            Form::Eq(a, b) if a.ty(model) == Type::Bool => self.infix(Level::Iff, a, "<==>", b),
            Form::Eq(a, b) => self.infix(Level::Comparison, a, "==", b),
            Form::Compare(op, a, b) => {
                if let (CompareOp::Gt | CompareOp::Le, Form::Field(timer, object)) = (op, a.form())
                    && self.is_timer(*timer)
                    && matches!(b.form(), Form::Int(n) if n.is_zero())
                {
                    let active = self.field(*timer, object, ".active");
                    return if *op == CompareOp::Gt { active } else { prefix("!", active.1) };
                }
                self.order(*op, a, b)
                    .unwrap_or_else(|| self.infix(Level::Comparison, a, op.symbol(), b))
            }
            Form::Arith(ArithOp::Sub, a, b) if *a == Term::int(0) => {
                prefix("-", self.at(b, Level::Atom))
            }
            Form::Arith(ArithOp::Add, a, b) | Form::SetOp(SetOp::Union, a, b) => {
                self.infix(Level::Sum, a, "+", b)
            }
            Form::Arith(ArithOp::Sub, a, b) | Form::SetOp(SetOp::Difference, a, b) => {
                self.infix(Level::Sum, a, "-", b)
            }
            Form::Arith(ArithOp::Mul, a, b) | Form::SetOp(SetOp::Intersection, a, b) => {
                self.infix(Level::Product, a, "*", b)
            }
            Form::Ite(condition, a, b) => {
                let condition = RcDoc::text("if ").append(self.at(condition, Level::Iff).nest(3));
                let mut branch = |term, least| self.operand(term, least, typed);
                let then = RcDoc::line().append("then ").append(branch(a, Level::Iff).nest(5));
                let otherwise = RcDoc::line().append("else ").append(branch(b, Level::Open));
                (Level::Open, condition.append(then).append(otherwise).group())
            }
            Form::Quantified(quantifier, var, set, body) => {
                let keyword = if *quantifier == Quantifier::Forall { "forall" } else { "exists" };
                let set = self.at(set, Level::Sum);
                let (name, body) = self.bind(var, |it| it.at(body, Level::Open));
                let head = RcDoc::text(format!("{keyword} {name} in ")).append(set);
                (Level::Open, head.append(hang(" :", body)))
            }
            Form::Member(a, b) => self.membership(a, b, true),
            Form::Subset(a, b) => self.infix(Level::Comparison, a, "<=", b),
            Form::Disjoint(a, b) => self.infix(Level::Comparison, a, "!!", b),
            Form::AllOf(class) => atom(format!("All_{}", model.class_name(*class))),
            Form::SetLiteral(_, members) => {
                let members = members.iter().map(|it| self.at(it, Level::Open));
                (Level::Atom, enclosed("{", RcDoc::intersperse(members, ", "), "}"))
            }
            Form::Size(set) => (Level::Atom, enclosed("|", self.at(set, Level::Sum), "|")),
        }
    }
}
