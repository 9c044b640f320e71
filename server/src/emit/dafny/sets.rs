//! Sets, and quantifiers over them.
//!
//! Dafny uses a quantifier only for the terms that match its trigger. Every quantifier here ranges
//! over a named set and is triggered by membership in it, so it meets each member that a proof
//! knows of. A quantifier over any other set is taken apart; for a bounded set, that is grounding.

use std::rc::Rc;

use itertools::Itertools;

use super::phrase::{Level, Op, Phrase};
use super::writer::Writer;
use crate::core::CompareOp;
use crate::logic::{ArithOp, SetOp};
use crate::model::{ClassId, FieldId, Quantifier, Type};

pub enum Set {
    Named(Phrase),
    /// Each member, after the condition under which it is one.
    Members(Vec<(Option<Phrase>, Phrase)>),
    Op(SetOp, Rc<Set>, Rc<Set>),
    If(Phrase, Rc<Set>, Rc<Set>),
    /// The members of a named set that pass a test. The test reads the state in which it is written.
    Filter {
        range: Phrase,
        test: Test,
        comprehension: Phrase,
    },
}

pub type Test = Rc<Write<'static, Phrase>>;

impl Set {
    /// The set that a phrase stands for.
    pub fn of(phrase: &Phrase) -> Self {
        match phrase.branches() {
            Some([test, a, b]) => Set::If(test.clone(), Rc::new(Set::of(a)), Rc::new(Set::of(b))),
            None => Set::Named(phrase.clone()),
        }
    }

    /// Whether Dafny can tell its type from its text.
    fn shows_type(&self) -> bool {
        match self {
            Set::Named(_) | Set::Filter { .. } => true,
            Set::Members(members) => !members.is_empty(),
            Set::Op(_, set, _) | Set::If(_, set, _) => set.shows_type(),
        }
    }
}

/// The head of a quantifier.
pub struct Binder<'a> {
    pub quantifier: Quantifier,
    pub hint: &'a str,
    /// Written out, like every type: inference differs between versions, and fails in 2.3.
    pub class: ClassId,
    /// Without any, membership triggers it.
    pub triggers: Option<&'a Write<'a, Vec<Phrase>>>,
    pub weight: Option<u32>,
}

/// Writes something about an object.
pub type Write<'a, T> = dyn Fn(&mut Writer, &Phrase) -> T + 'a;

pub fn trigger(term: &Phrase) -> String {
    format!("{{:trigger {}}}", term.text())
}

impl<'a> Binder<'a> {
    pub fn forall(hint: &'a str, class: ClassId) -> Self {
        Self { quantifier: Quantifier::Forall, hint, class, triggers: None, weight: None }
    }
}

impl Writer<'_> {
    pub fn is_grounded(&self, set: FieldId) -> bool {
        self.grounded && self.printer.grounding.bounds.contains_key(&set)
    }

    /// The members of a set that pass a test.
    pub fn filter(&mut self, hint: &str, class: ClassId, set: &Set, test: &Test) -> Set {
        let mut part = |set| Rc::new(self.filter(hint, class, set, test));
        match set {
            Set::Op(SetOp::Union, a, b) => Set::Op(SetOp::Union, part(a), part(b)),
            Set::Op(op, a, b) => Set::Op(*op, part(a), b.clone()),
            Set::If(condition, a, b) => Set::If(condition.clone(), part(a), part(b)),
            _ if !self.spend(1) => Set::Members(Vec::new()),
            Set::Members(members) => {
                let tested = |(when, member): &(Option<Phrase>, Phrase)| {
                    let tests = when.iter().cloned().chain([test(self, member)]);
                    (Some(Phrase::all(tests.collect())), member.clone())
                };
                Set::Members(members.iter().map(tested).collect())
            }
            Set::Filter { range, test: first, .. } => {
                let (first, second) = (first.clone(), test.clone());
                let both: Test = Rc::new(move |writer, x| {
                    Phrase::all(vec![first(writer, x), second(writer, x)])
                });
                self.filter(hint, class, &Set::Named(range.clone()), &both)
            }
            Set::Named(range) => self.bound(hint, |writer, x| {
                let (inside, ty) = (writer.member(x, set), writer.ty(Type::Object(class)));
                let head = format!("(set {}: {ty} {} | ", x.text(), trigger(&inside));
                let comprehension =
                    Phrase::enclosed(&head, &[Phrase::all(vec![inside, test(writer, x)])], ")");
                Set::Filter { range: range.clone(), test: test.clone(), comprehension }
            }),
        }
    }

    /// A set as a value.
    pub fn set(&mut self, set: &Set, class: ClassId) -> Phrase {
        let text = self.bare_set(set);
        if set.shows_type() {
            return text;
        }
        let ty = self.ty(Type::Set(class));
        self.bound("s", |_, name| {
            let name = name.text();
            Phrase::enclosed(&format!("(var {name}: {ty} := "), &[text], &format!("; {name})"))
        })
    }

    fn bare_set(&mut self, set: &Set) -> Phrase {
        let literal = |members: &[Phrase]| Phrase::enclosed("{", members, "}");
        match set {
            _ if !self.spend(1) => literal(&[]),
            Set::Named(name) | Set::Filter { comprehension: name, .. } => self.repeat(name),
            Set::Members(members) => {
                let certain: Vec<_> = members
                    .iter()
                    .filter(|it| it.0.is_none())
                    .map(|it| self.repeat(&it.1))
                    .collect();
                let optional = members.iter().filter_map(|(when, member)| {
                    Some(Phrase::choice(
                        when.as_ref()?,
                        &literal(&[self.repeat(member)]),
                        &literal(&[]),
                    ))
                });
                let parts =
                    (!certain.is_empty()).then(|| literal(&certain)).into_iter().chain(optional);
                parts
                    .reduce(|a, b| a.infix(Op::Arith(ArithOp::Add), &b))
                    .unwrap_or_else(|| literal(&[]))
            }
            Set::Op(op, a, b) => {
                let operator = match op {
                    SetOp::Union => ArithOp::Add,
                    SetOp::Difference => ArithOp::Sub,
                    SetOp::Intersection => ArithOp::Mul,
                };
                self.bare_set(a).infix(Op::Arith(operator), &self.bare_set(b))
            }
            Set::If(test, a, b) => {
                Phrase::choice(&self.repeat(test), &self.bare_set(a), &self.bare_set(b))
            }
        }
    }

    pub fn size(&mut self, set: &Set, class: ClassId) -> Phrase {
        Phrase::enclosed("|", &[self.set(set, class).at(Level::Sum)], "|")
    }

    pub fn member(&mut self, object: &Phrase, set: &Set) -> Phrase {
        match set {
            _ if !self.spend(1) => Phrase::bool(false),
            Set::Named(name) => self.repeat(object).infix(Op::In, &self.repeat(name)),
            Set::Filter { range, test, .. } => Phrase::all(vec![
                self.member(object, &Set::Named(range.clone())),
                test(self, object),
            ]),
            Set::Members(members) => {
                let is = |(when, member): &(Option<Phrase>, Phrase)| {
                    let same = self.repeat(object).infix(Op::Eq, &self.repeat(member));
                    Phrase::all(when.iter().cloned().chain([same]).collect())
                };
                Phrase::any(members.iter().map(is).collect())
            }
            Set::Op(op, a, b) => {
                let (a, b) = (self.member(object, a), self.member(object, b));
                match op {
                    SetOp::Union => Phrase::any(vec![a, b]),
                    SetOp::Intersection => Phrase::all(vec![a, b]),
                    SetOp::Difference => Phrase::all(vec![a, b.negated()]),
                }
            }
            Set::If(test, a, b) => {
                Phrase::choice(&self.repeat(test), &self.member(object, a), &self.member(object, b))
            }
        }
    }

    pub fn quantified(&mut self, binder: &Binder, set: &Set, body: &Write<Phrase>) -> Phrase {
        let is_forall = binder.quantifier == Quantifier::Forall;
        let guarded = |when: Phrase, body: Phrase| {
            if is_forall { when.infix(Op::Implies, &body) } else { Phrase::all(vec![when, body]) }
        };
        match set {
            _ if !self.spend(1) => Phrase::bool(false),
            Set::Named(name) => self.bound(binder.hint, |writer, var| {
                let range = writer.member(var, set);
                let triggers =
                    binder.triggers.map_or_else(|| vec![range.clone()], |write| write(writer, var));
                let weight = binder.weight.map(|weight| format!("{{:weight {weight}}}"));
                let attributes =
                    Vec::from_iter(triggers.iter().map(trigger).chain(weight)).join(" ");
                let keyword = if is_forall { "forall" } else { "exists" };
                let ty = writer.ty(Type::Object(binder.class));
                let head =
                    format!("{keyword} {}: {ty} {attributes} | {}", var.text(), range.text());
                let whole = Phrase::binding(&head, &body(writer, var));
                if !writer.frame.versions.values().any(|it| name.text().contains(it)) {
                    return whole;
                }
                // A term inside a quantifier does not trigger the definition of its version. This
                // one counts whenever the quantifier is to hold of every member, or of none.
                let size = writer.size(set, binder.class);
                let named = size.infix(Op::Compare(CompareOp::Ge), &Phrase::atom("0"));
                if is_forall {
                    Phrase::all(vec![named, whole])
                } else {
                    named.infix(Op::Implies, &whole)
                }
            }),
            Set::Filter { range, test, .. } => {
                let body =
                    |writer: &mut Writer, x: &Phrase| guarded(test(writer, x), body(writer, x));
                self.quantified(binder, &Set::Named(range.clone()), &body)
            }
            Set::Members(members) => {
                let part =
                    |(when, member): &(Option<Phrase>, Phrase)| match (when, body(self, member)) {
                        (Some(when), body) => guarded(when.clone(), body),
                        (None, body) => body,
                    };
                Phrase::junction(is_forall, members.iter().map(part).collect())
            }
            Set::Op(SetOp::Union, a, b) => Phrase::junction(
                is_forall,
                vec![self.quantified(binder, a, body), self.quantified(binder, b, body)],
            ),
            Set::Op(op, a, b) => self.quantified(binder, a, &|writer, var| {
                let inside = writer.member(var, b);
                guarded(
                    if *op == SetOp::Difference { inside.negated() } else { inside },
                    body(writer, var),
                )
            }),
            Set::If(test, a, b) => Phrase::choice(
                &self.repeat(test),
                &self.quantified(binder, a, body),
                &self.quantified(binder, b, body),
            ),
        }
    }

    /// `forall x: C, y: D {:trigger value} :: body`, over every object and not only the instances.
    /// `write` gives the value and the body. If it `is_eager`, any instances trigger it too.
    pub fn everywhere(
        &mut self,
        classes: &[ClassId],
        is_eager: bool,
        write: &impl Fn(&mut Writer, &[Phrase]) -> (Phrase, Phrase),
    ) -> Phrase {
        self.all_bound(classes.len(), |writer, vars| {
            let (value, body) = write(writer, vars);
            let mut triggers = trigger(&value);
            if is_eager {
                let inside = |(x, &class): (&Phrase, _)| x.infix(Op::In, &writer.universe(class));
                let instances = vars.iter().zip(classes).map(inside).collect_vec();
                triggers += &format!(" {}", trigger(&Phrase::enclosed("", &instances, "")));
            }
            let typed = |(x, &class): (&Phrase, _)| {
                format!("{}: {}", x.text(), writer.ty(Type::Object(class)))
            };
            match vars.iter().zip(classes).map(typed).join(", ").as_str() {
                "" => body,
                vars => Phrase::binding(&format!("forall {vars} {triggers}"), &body),
            }
        })
    }
}
