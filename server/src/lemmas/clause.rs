//! A cube as a person would say it: references are followed, members are drawn from their sets,
//! and the variables have names.

use std::ops::RangeFrom;

use itertools::Itertools;

use super::budget::Grain;
use super::feature::{Cube, Literal, Role, Shape};
use super::naming::{is_taken, words};
use super::statement::{Part, Topic, Words, duration_test, enum_values, operand};
use crate::emit::notation;
use crate::emit::source::Printer;
use crate::logic::{ArithOp, CompareOp, Form, Meaning, Symbol, Term, Var};
use crate::model::{
    BinaryOp, BuiltIn, ClassId, Expr, ExprKind, FieldId, FieldKind, Holder, Model, Quantifier,
    Type, VarId,
};
use crate::syntax::phrase::unused;

/// Wider than any formula, which leaves line breaks to the formatter.
pub const ONE_LINE: usize = 1 << 20;

/// No model has as many variables.
const UNUSED_VARS: usize = 1 << 30;

/// What a memory holds when a cycle starts is the value of its operand when the last one ends.
pub fn print(model: &Model, grain: Grain, term: &Term) -> String {
    match grain {
        Grain::Cycle => notation::formula_at_end(model, term, ONE_LINE),
        Grain::Step => notation::formula(model, term, ONE_LINE),
    }
}

/// That, for all the variables, not all the parts hold.
#[derive(Clone)]
pub struct Clause {
    /// The name of each variable, and the set that it ranges over.
    pub binders: Vec<(String, String)>,
    pub parts: Vec<Part>,
}

impl Clause {
    /// One reading for each order of the variables that reads best; those differ only in names.
    pub fn readings(model: &Model, grain: Grain, cube: &Cube) -> Vec<Self> {
        let mut readings: Vec<Self> = (0..cube.classes.len())
            .permutations(cube.classes.len())
            .map(|order| Reader::new(model, grain, cube).read(&order))
            .collect();
        let rank = |it: &Self| {
            let free = it.binders.iter().filter(|binder| binder.1.starts_with("All_")).count();
            (it.binders.len(), free, it.parts.len(), it.binders.clone())
        };
        readings.sort_by_cached_key(|it| {
            (rank(it), it.parts.iter().map(|it| it.text.clone()).collect::<Vec<_>>())
        });
        let best = rank(&readings[0]);
        readings.retain(|it| rank(it) == best);
        readings
    }
}

struct Reader<'a> {
    model: &'a Model,
    grain: Grain,
    classes: &'a [ClassId],
    /// Those that no binder has used up.
    literals: Vec<&'a Literal>,
    objects: Vec<Option<Term>>,
    binders: Vec<(String, String)>,
}

impl<'a> Reader<'a> {
    fn new(model: &'a Model, grain: Grain, cube: &'a Cube) -> Self {
        let (literals, objects) = (cube.literals.iter().collect(), vec![None; cube.classes.len()]);
        Self { model, grain, classes: &cube.classes, literals, objects, binders: vec![] }
    }

    fn read(mut self, order: &[usize]) -> Clause {
        for &variable in order {
            let object = self.link(variable, false).unwrap_or_else(|| self.bind(variable));
            self.objects[variable] = Some(object);
        }
        let objects: Vec<Term> = self.objects.iter().flatten().cloned().collect();
        let mut parts: Vec<Part> = self.literals.iter().map(|it| self.part(it, &objects)).collect();
        parts.sort_by(|a, b| (a.topic, &a.text).cmp(&(b.topic, &b.text)));
        Clause { binders: self.binders, parts }
    }

    /// Takes out a set or a reference that leads to a variable from an earlier one.
    fn link(&mut self, variable: usize, is_set: bool) -> Option<Term> {
        let (index, link) = self.literals.iter().enumerate().find_map(|(index, literal)| {
            let field = match (literal.feature.role, is_set) {
                (Role::Member(field), true) | (Role::Reference(field), false) => field,
                _ => return None,
            };
            let owner = self.objects[usize::from(literal.args[0])].clone()?;
            let leads_here = literal.is_affirmed() && usize::from(literal.args[1]) == variable;
            let link = match self.model.is_hidden(field) {
                true => Term::new(Form::Entry(field, vec![owner])),
                false => Term::field(field, owner),
            };
            leads_here.then_some((index, link))
        })?;
        self.literals.remove(index);
        Some(link)
    }

    fn bind(&mut self, variable: usize) -> Term {
        let class = self.classes[variable];
        let set = self.link(variable, true).unwrap_or_else(|| Term::all_of(class));
        let initial = self.model.class_name(class).chars().find(char::is_ascii_alphabetic);
        let initial = initial.map_or('x', |it| it.to_ascii_lowercase());
        let letters = (initial..='z').chain('a'..initial).map(String::from);
        let name = letters.chain((1..).map(|number| format!("{initial}{number}"))).find(|name| {
            !is_taken(self.model, name) && self.binders.iter().all(|binder| binder.0 != *name)
        });
        let name = name.unwrap_or_default();
        self.binders.push((name.clone(), self.text(&set)));
        Var::fresh(&name, class).term()
    }

    fn text(&self, term: &Term) -> String {
        print(self.model, self.grain, term)
    }

    fn part(&self, literal: &Literal, objects: &[Term]) -> Part {
        let (model, feature) = (self.model, &literal.feature);
        let mut literal = literal.clone();
        let name = |arg: u8| self.text(&objects[usize::from(arg)]);
        if feature.symmetric
            && matches!(feature.shape, Shape::Flag(_))
            && name(literal.args[0]) > name(literal.args[1])
        {
            literal.args.swap(0, 1);
        }
        let (holds, affirmation) = self.term(&literal, objects);
        let (fails, denial) = self.term(&literal.negated(), objects);
        let kind = if let Role::Field(field) = feature.role {
            Some(model.fields[field].kind)
        } else {
            None
        };
        let (topic, weight) = match (feature.role, kind) {
            (Role::Phase, _) => (Topic::Phase, 2),
            (Role::Same, _) => (Topic::Configuration, 1),
            _ if feature.reads.is_empty() => (Topic::Configuration, 0),
            (_, Some(FieldKind::Executed)) => (Topic::Executed, 1),
            (_, Some(FieldKind::Location)) => (Topic::Location, 6),
            (_, Some(FieldKind::Event)) => (Topic::Event, 6),
            (_, Some(FieldKind::Input)) => (Topic::Input, 7),
            (_, Some(_)) => (Topic::Variable, 7),
            (_, None) => (Topic::Other, 9),
        };
        // "Is so" makes a better conclusion than "is not so", and a `since` is best not denied.
        let affirms = match (fails.form(), feature.role) {
            (Form::Not(_), _) | (Form::Or(_), Role::Condition) => false,
            (Form::And(_), role) => role == Role::Condition,
            _ => true,
        };
        let weight = match (denies_since(&holds), denies_since(&fails)) {
            (true, _) => u8::MAX - 1,
            (_, true) => 3,
            _ => weight + 3 * u8::from(affirms),
        };
        Part {
            text: self.text(&holds),
            topic,
            weight,
            words: (affirmation, denial),
            role: feature.role,
            class: feature.vars.first().map(|var| var.class),
            holds,
            fails,
        }
    }

    fn term(&self, literal: &Literal, objects: &[Term]) -> (Term, Words) {
        let mut args: Vec<_> =
            literal.args().iter().map(|&it| self.text(&objects[usize::from(it)])).collect();
        // Terms have their predicates inlined, so a call stands as a name.
        let (owner, name) = match literal.feature.role {
            Role::Predicate(id) => {
                let predicate = &self.model.predicates[id];
                let owner = predicate.class.map_or(String::new(), |_| args.remove(0) + ".");
                (owner, &predicate.decl.name[..])
            }
            Role::Before(list) => {
                (format!("{}.{}.", args.remove(0), self.model.field_name(list)), "before")
            }
            _ => {
                let names = self.binders.iter().map(|it| it.0.clone()).collect_vec();
                let term = self.tidy(&literal.term(objects), &names);
                return (self.written(&term), words(self.model, self.grain, &term));
            }
        };
        let said = |text| signed(verbatim(text, Type::Bool), literal.is_affirmed());
        let call = said(format!("{owner}{name}({})", args.join(", ")));
        (call, words(self.model, self.grain, &said(name.to_owned())))
    }

    /// With negations moved inwards, `in {…}` for chains, and no variable that hides one in scope.
    /// The result is only to be printed, and simplifying it would undo this.
    fn tidy(&self, term: &Term, scope: &[String]) -> Term {
        let tidy = |it: &Term| self.tidy(it, scope);
        if let Some((var, set, body)) = term.form().binder() {
            let hides = |name: &str| {
                scope.iter().any(|it| it == name)
                    || is_taken(self.model, name)
                    || self.model.fields.iter().any(|it| it.decl.name == name)
            };
            let name = unused(&var.name, "", hides);
            let renamed = Var::fresh(&name, var.class);
            let body =
                self.tidy(&body.substitute(var, &renamed.term()), &[scope, &[name]].concat());
            return rebound(term, renamed, tidy(set), body);
        }
        match term.form() {
            Form::Not(inner) => denied(inner).map_or_else(|| !tidy(inner), |it| tidy(&it)),
            Form::And(parts) => Term::and(grouped(parts.iter().map(tidy), false)),
            Form::Or(parts) => Term::or(grouped(parts.iter().map(tidy), true)),
            Form::Compare(op, a, b) => without_one(*op, tidy(a), tidy(b)),
            _ => term.map_children(tidy),
        }
    }

    /// A tidy term with its memories and its sets of values as they are to be written.
    fn written(&self, term: &Term) -> Term {
        let model = self.model;
        if let (Grain::Cycle, Some((entry, p, holds))) = (self.grain, duration_test(model, term))
            && let Form::Entry(memory, instances) = entry.form()
        {
            return present(&self.printer(*memory, instances), p, holds);
        }
        if let Form::Entry(memory, instances) = term.form()
            && let Some(operand) = operand(model, *memory)
            && matches!(operand.ty, Type::Bool | Type::Int)
        {
            let is_at_end = self.grain == Grain::Cycle;
            let expr = if is_at_end { operand } else { &model.hidden.memories[memory].expr };
            return present(&self.printer(*memory, instances), expr, true);
        }
        if let Form::Member(subject, set) = term.form()
            && let Some((of, values)) = enum_values(set)
        {
            let values = values.iter().map(|&it| model.value_name(of, it)).join(", ");
            let set = verbatim(format!("{{{values}}}"), Type::Enum(of));
            return Term::new(Form::Member(self.written(subject), set));
        }
        match term.form().binder() {
            Some((var, set, body)) => {
                rebound(term, var.clone(), self.written(set), self.written(body))
            }
            None => term.map_children(|it| self.written(it)),
        }
    }

    /// For the expression of a memory, with these instances in it.
    fn printer(&self, memory: FieldId, instances: &[Term]) -> Printer<'a> {
        let holders = self.model.hidden.memories[&memory].holders.iter().zip(instances);
        holders.fold(Printer::new(self.model), |printer, (holder, instance)| match holder {
            Holder::This => printer.this(self.text(instance)),
            Holder::Var(var) => printer.naming(*var, self.text(instance)),
        })
    }
}

/// Prints as this text, which must need no brackets.
fn verbatim(text: String, ty: Type) -> Term {
    Term::new(Form::Symbol(Symbol::new(text, ty, Meaning::Free), None))
}

fn signed(term: Term, holds: bool) -> Term {
    if holds { term } else { !term }
}

fn denies_since(term: &Term) -> bool {
    let Form::Not(inner) = term.form() else { return false };
    matches!(inner.form(), Form::Symbol(it, _) if it.name.starts_with('(') && it.name.contains(" since "))
}

/// A quantifier or a filter with other parts.
fn rebound(term: &Term, var: Var, set: Term, body: Term) -> Term {
    if let Form::Quantified(quantifier, ..) = term.form() {
        Term::new(Form::Quantified(*quantifier, var, set, body))
    } else {
        Term::new(Form::Filter(var, set, body))
    }
}

/// The negation of a term with the `!` further in, where that reads better.
fn denied(term: &Term) -> Option<Term> {
    let absorbs = |it: &Term| matches!(it.form(), Form::Not(_) | Form::Eq(..) | Form::Compare(..));
    if let Form::Quantified(quantifier, var, set, body) = term.form() {
        let dual =
            if *quantifier == Quantifier::Forall { Quantifier::Exists } else { Quantifier::Forall };
        return Some(Term::new(Form::Quantified(dual, var.clone(), set.clone(), !body.clone())));
    }
    match term.form() {
        Form::Or(parts) => Some(Term::and(parts.iter().map(|it| !it.clone()))),
        Form::And(parts) if parts.iter().any(absorbs) => {
            Some(Term::or(parts.iter().map(|it| !it.clone())))
        }
        Form::Implies(a, b) => Some(Term::and([a.clone(), !b.clone()])),
        _ => None,
    }
}

/// `a <= b` for `a < b + 1`, and the like.
fn without_one(op: CompareOp, a: Term, b: Term) -> Term {
    let (op, b) = match b.form() {
        Form::Arith(sign, base, offset) if *offset == Term::int(1) => match (op, sign) {
            (CompareOp::Lt, ArithOp::Add) => (CompareOp::Le, base),
            (CompareOp::Ge, ArithOp::Add) => (CompareOp::Gt, base),
            (CompareOp::Gt, ArithOp::Sub) => (CompareOp::Ge, base),
            (CompareOp::Le, ArithOp::Sub) => (CompareOp::Lt, base),
            _ => (op, &b),
        },
        _ => (op, &b),
    };
    Term::compare(op, a, b.clone())
}

/// Puts together the `x == A` among disjuncts, or the `x != A` among conjuncts.
fn grouped(parts: impl Iterator<Item = Term>, is_or: bool) -> Vec<Term> {
    let test = |part: &Term| {
        let test = signed(part.clone(), is_or);
        let Form::Eq(subject, value) = test.form() else { return None };
        matches!(value.form(), Form::Enum(..)).then(|| (subject.clone(), value.clone()))
    };
    let parts = parts.collect_vec();
    let whole = |part: &Term| {
        let (subject, _) = test(part)?;
        let values = parts.iter().filter_map(test).filter(|it| it.0 == subject).map(|it| it.1);
        let values = Some(values.collect_vec()).filter(|it| it.len() > 1)?;
        // The class of the set is not printed.
        let set = Term::new(Form::SetLiteral(ClassId::new(0), values));
        Some(signed(Term::new(Form::Member(subject, set)), is_or))
    };
    parts.iter().map(|part| whole(part).unwrap_or_else(|| part.clone())).unique().collect()
}

/// An expression of a memory, or its negation, with no more brackets and `!` than it needs.
fn present(printer: &Printer, expr: &Expr, holds: bool) -> Term {
    if let ExprKind::Not(inner) = &expr.kind {
        return present(printer, inner, !holds);
    }
    if let ExprKind::And(parts) | ExprKind::Or(parts) = &expr.kind {
        let parts = parts.iter().map(|it| present(printer, it, holds));
        let is_and = matches!(expr.kind, ExprKind::And(_)) == holds;
        return if is_and { Term::and(parts) } else { Term::or(parts) };
    }
    if let ExprKind::Binary(op @ (BinaryOp::Eq | BinaryOp::Ne), a, b) = &expr.kind {
        let [a, b] = [a, b].map(|it| present(printer, it, true));
        return signed(Term::new(Form::Eq(a, b)), holds == (*op == BinaryOp::Eq));
    }
    let mut expr = expr.clone();
    cancel_negations(&mut expr);
    let is_infix = |op| {
        use BuiltIn::{Divide, NoneOf, OneOf, Remainder, Since};
        matches!(op, Since | Divide | Remainder | OneOf | NoneOf)
    };
    let is_compound = expr.built_in().is_some_and(|it| is_infix(it.0))
        || matches!(
            expr.kind,
            ExprKind::Binary(..) | ExprKind::If(..) | ExprKind::Quantified { .. }
        );
    let mut printer = printer.clone();
    keep_brackets(&mut expr, &mut printer, &mut (UNUSED_VARS..));
    let text = printer.expr(&expr);
    signed(verbatim(if is_compound { format!("({text})") } else { text }, expr.ty), holds)
}

/// Only in the ways that leave a past operator its memory: with another, a lemma would be of no use.
fn cancel_negations(expr: &mut Expr) {
    expr.children_mut().into_iter().for_each(cancel_negations);
    let ExprKind::Not(inner) = &expr.kind else { return };
    if let ExprKind::Not(twice) = &inner.kind {
        expr.kind = twice.kind.clone();
    } else if let ExprKind::Binary(op @ (BinaryOp::Eq | BinaryOp::Ne), a, b) = &inner.kind {
        let op = if *op == BinaryOp::Eq { BinaryOp::Ne } else { BinaryOp::Eq };
        expr.kind = ExprKind::Binary(op, a.clone(), b.clone());
    }
}

/// The wait of `a && b leadsto q` starts with `(a && b) && !q`, and without the brackets it is another
/// memory. The printer would drop them, so a variable stands for each such conjunction.
fn keep_brackets(expr: &mut Expr, printer: &mut Printer, vars: &mut RangeFrom<usize>) {
    let is_and = |it: &Expr| matches!(it.kind, ExprKind::And(_));
    let is_chain = is_and(expr);
    for child in expr.children_mut() {
        keep_brackets(child, printer, vars);
        if is_chain
            && is_and(child)
            && let Some(var) = vars.next().map(VarId::new)
        {
            *printer = printer.clone().naming(var, format!("({})", printer.expr(child)));
            child.kind = ExprKind::Var(var);
        }
    }
}
