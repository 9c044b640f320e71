//! The terms of contracts and obligations, as Dafny expressions.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::names::legal;
use super::phrase::{Op, Phrase};
use super::sets::{Binder, Set, Test};
use super::triggers;
use super::unit::{End, Module, Need, Parameter};
use super::writer::{Writer, link};
use crate::logic::{Form, Meaning, Symbol, Term, Var, no_set};
use crate::model::{ClassId, FieldId, Model, Quantifier, Type};

/// What the variables, symbols and fields of a term stand for.
#[derive(Clone, Default)]
pub struct Terms {
    vars: Vec<(Var, Phrase)>,
    symbols: Rc<FxHashMap<Arc<Symbol>, String>>,
    /// The fields that are read after the step.
    primed: Rc<BTreeSet<FieldId>>,
}

impl Terms {
    pub fn with(&self, var: &Var, value: &Phrase) -> Self {
        let mut inner = self.clone();
        inner.vars.push((var.clone(), value.clone()));
        inner
    }

    pub fn with_all(&self, vars: &[Var], values: &[Phrase]) -> Self {
        vars.iter().zip(values).fold(self.clone(), |terms, (var, value)| terms.with(var, value))
    }

    pub fn after(&self, changed: BTreeSet<FieldId>) -> Self {
        Self { primed: Rc::new(changed), ..self.clone() }
    }

    /// Makes `this` or `other` a parameter.
    pub fn declare_object(&mut self, writer: &mut Writer, var: &Var) {
        let name = Phrase::atom(if var.is_this() { "self" } else { "other" });
        let ty = writer.ty(Type::Object(var.class));
        writer.parameters.push(Parameter::new(name.text(), ty));
        self.vars.push((var.clone(), name));
    }

    /// Makes any variable a parameter. Its name tells its type, for the sake of bundles.
    pub fn declare_any(&mut self, writer: &mut Writer, var: &Var) -> Phrase {
        let ty = writer.ty(Type::Object(var.class));
        let name = Phrase::atom(format!("o{}'{ty}", self.vars.len() + 1));
        writer.parameters.push(Parameter::new(name.text(), ty));
        self.vars.push((var.clone(), name.clone()));
        name
    }

    /// Makes a parameter of each new symbol in these terms, and requires it to have its meaning.
    /// A symbol rests only on earlier ones, so those requirements can always be met.
    pub fn declare_symbols<'t>(
        &mut self,
        writer: &mut Writer,
        terms: impl IntoIterator<Item = &'t Term>,
    ) {
        let symbols = self.name_symbols(writer, terms);
        let definitions =
            Vec::from_iter(symbols.iter().filter_map(|it| self.definition(writer, it)));
        if !definitions.is_empty() {
            writer.remark("Names for intermediate values.");
        }
        definitions.into_iter().for_each(|it| writer.requires(it));
    }

    /// Makes a parameter of each new symbol in these terms, and returns those symbols.
    pub fn name_symbols<'t>(
        &mut self,
        writer: &mut Writer,
        terms: impl IntoIterator<Item = &'t Term>,
    ) -> Vec<Arc<Symbol>> {
        let mut symbols = Term::symbols(terms);
        symbols.retain(|symbol| !self.symbols.contains_key(symbol));
        for symbol in &symbols {
            let stem = legal(symbol.name.split('\'').next().unwrap_or_default());
            let ty = writer.ty(symbol.ty);
            // No name of the model has a prime in it.
            let name = format!("{stem}'{}", self.symbols.len() + 1);
            if !matches!(symbol.meaning, Meaning::Function(..)) {
                let is_ghost = writer.has_heap && symbol.meaning.body().is_some();
                writer.parameters.push(Parameter { is_ghost, ..Parameter::new(&name, ty) });
            }
            Rc::make_mut(&mut self.symbols).insert(symbol.clone(), name);
        }
        symbols
    }

    /// That a symbol has its meaning.
    pub fn definition(&self, writer: &mut Writer, symbol: &Arc<Symbol>) -> Option<Phrase> {
        let name = self.symbol(symbol);
        Some(match &symbol.meaning {
            Meaning::Free => return None,
            Meaning::Value(value) => Phrase::atom(name).infix(Op::Eq, &self.old(writer, value)),
            Meaning::Function(class, value) => {
                let name = &function(writer, name, vec![*class], symbol.ty);
                let all = Set::Named(writer.universe(*class));
                let binder = Binder {
                    triggers: Some(&|_, x| vec![Phrase::call(name, x)]),
                    ..Binder::forall("x", *class)
                };
                writer.quantified(&binder, &all, &|writer, x| {
                    Phrase::call(name, x)
                        .infix(Op::Eq, &self.with(&Var::each(*class), x).old(writer, value))
                })
            }
        })
    }

    pub fn symbol(&self, symbol: &Arc<Symbol>) -> &str {
        self.symbols.get(symbol).expect("symbols are declared before their terms are written")
    }

    /// A term about the state in which the method began.
    pub fn old(&self, writer: &mut Writer, term: &Term) -> Phrase {
        let (phrase, reads) = writer.reading(|writer| self.term(writer, term));
        // Dafny 4 warns of an `old` that changes nothing.
        let may_differ = !reads.is_empty() && writer.has_heap && writer.frame.has_written_heap();
        if may_differ { Phrase::call("old", &phrase) } else { phrase }
    }

    pub fn term(&self, writer: &mut Writer, term: &Term) -> Phrase {
        if !writer.spend(1) {
            return Phrase::bool(false);
        }
        let model = writer.printer.model;
        let mut infix =
            |a, operator, b| self.term(writer, a).infix(operator, &self.term(writer, b));
        match term.form() {
            Form::Bool(value) => Phrase::bool(*value),
            Form::Int(value) => Phrase::int(value),
            Form::Implies(a, b) => infix(a, Op::Implies, b),
            Form::Eq(a, b) => infix(a, if a.ty(model) == Type::Bool { Op::Iff } else { Op::Eq }, b),
            Form::Subset(a, b) => infix(a, Op::AT_MOST, b),
            Form::Disjoint(a, b) => infix(a, Op::Disjoint, b),
            Form::Compare(op, a, b) => infix(a, Op::Compare(*op), b),
            Form::Arith(op, a, b) => infix(a, Op::Arith(*op), b),
            Form::Divide(part, a, b) => infix(a, Op::Divide(*part), b),
            Form::Not(inner) => {
                let Form::Eq(a, b) = inner.form() else {
                    return self.term(writer, inner).negated();
                };
                infix(a, Op::Ne, b)
            }
            Form::And(parts) => {
                Phrase::all(parts.iter().map(|part| self.term(writer, part)).collect())
            }
            Form::Or(parts) => {
                Phrase::any(parts.iter().map(|part| self.term(writer, part)).collect())
            }
            Form::Enum(of, value) => writer.value(*of, *value),
            Form::Var(var) => {
                let found = self.vars.iter().rfind(|(known, _)| known == var);
                writer.repeat(&found.expect("every free variable is declared").1)
            }
            Form::Symbol(symbol, None) => Phrase::atom(self.symbol(symbol)),
            Form::Symbol(symbol, Some(object)) => {
                let name =
                    function(writer, self.symbol(symbol), vec![object.class(model)], symbol.ty);
                Phrase::call(&name, &self.term(writer, object))
            }
            Form::Field(..)
            | Form::Entry(..)
            | Form::Filter(..)
            | Form::Ite(..)
            | Form::AllOf(_)
            | Form::SetLiteral(..)
            | Form::SetOp(..)
                if matches!(term.ty(model), Type::Set(_)) =>
            {
                let set = self.set(writer, term);
                writer.set(&set, term.class(model))
            }
            Form::Field(field, _) | Form::Entry(field, _) | Form::NextInput(field, _) => {
                self.read(writer, *field, term)
            }
            Form::Slot(field, n, object) | Form::Filled(field, n, object) => {
                let object = self.term(writer, object);
                let (filled, slot) = writer.places(*field, &object).swap_remove(*n as usize);
                if matches!(term.form(), Form::Slot(..)) {
                    slot
                } else {
                    filled.unwrap_or_else(|| Phrase::bool(true))
                }
            }
            Form::Ite(test, a, b) => Phrase::choice(
                &self.term(writer, test),
                &self.term(writer, a),
                &self.term(writer, b),
            ),
            Form::Member(object, set) => {
                let (object, set) = (self.term(writer, object), self.set(writer, set));
                writer.member(&object, &set)
            }
            Form::Size(of) => {
                let set = self.set(writer, of);
                writer.counted.extend(of.has_filter().then(|| of.class(model)));
                writer.size(&set, of.class(model))
            }
            Form::Quantified(quantifier, var, range, body) => {
                let set = self.set(writer, range);
                // A contract is only compared with its code, which the default serves.
                let is_lemma = writer.module == Module::Entailment;
                let references = triggers::references(var, body).filter(|_| is_lemma);
                let mentions = |writer: &mut Writer, x: &Phrase| {
                    let inner = self.with(var, x);
                    references.iter().flatten().map(|it| inner.term(writer, it)).collect()
                };
                let binder = Binder {
                    quantifier: *quantifier,
                    hint: &var.name,
                    class: var.class,
                    triggers: references.is_some().then_some(&mentions as _),
                    weight: (is_lemma && writer.weighted)
                        .then(|| triggers::weight(writer.printer, term))
                        .flatten(),
                };
                writer.quantified(&binder, &set, &|writer, x| self.with(var, x).term(writer, body))
            }
            Form::AllOf(_) | Form::SetLiteral(..) | Form::SetOp(..) | Form::Filter(..) => {
                unreachable!("these are sets")
            }
            Form::Phase | Form::Instance(..) => {
                unreachable!("obligations have a known phase and no finite scope")
            }
        }
    }

    /// A term that reads a field at its children.
    fn read(&self, writer: &mut Writer, field: FieldId, term: &Term) -> Phrase {
        let objects = Vec::from_iter(term.form().children().map(|it| self.term(writer, it)));
        if self.primed.contains(&field) || matches!(term.form(), Form::NextInput(..)) {
            writer.primed(field, &objects)
        } else {
            writer.entry(field, &objects)
        }
    }

    fn set(&self, writer: &mut Writer, term: &Term) -> Set {
        let mut part = |set| Rc::new(self.set(writer, set));
        match term.form() {
            Form::SetOp(op, a, b) => Set::Op(*op, part(a), part(b)),
            Form::Ite(test, a, b) => {
                let (a, b) = (part(a), part(b));
                Set::If(self.term(writer, test), a, b)
            }
            Form::AllOf(class) => Set::Named(writer.universe(*class)),
            Form::SetLiteral(_, members) => {
                Set::Members(members.iter().map(|it| (None, self.term(writer, it))).collect())
            }
            Form::Field(field, object) if writer.is_grounded(*field) => {
                let object = self.term(writer, object);
                Set::Members(writer.places(*field, &object))
            }
            Form::Field(field, _) | Form::Entry(field, _) => {
                Set::of(&self.read(writer, *field, term))
            }
            Form::Filter(var, range, body) => {
                let is_lemma = writer.module == Module::Entailment;
                if !is_lemma && let Some((list, end, owner)) = as_end(writer.printer.model, term) {
                    let owner = self.term(writer, owner);
                    return Set::of(&writer.end(list, end, &owner));
                }
                let is_primed = term.reads_any(&|it| self.primed.contains(&it));
                let members = self.set(writer, range);
                if is_lemma
                    && !is_primed
                    && !has_choice(range)
                    && !matches!(members, Set::Members(_))
                {
                    return Set::of(&self.named_filter(writer, term));
                }
                self.filter(writer, var, &members, body)
            }
            no_set!() => unreachable!("no other term is a set"),
        }
    }

    fn filter(&self, writer: &mut Writer, var: &Var, range: &Set, body: &Term) -> Set {
        let (terms, bound, body) = (self.clone(), var.clone(), body.clone());
        let test: Test = Rc::new(move |writer, x| terms.with(&bound, x).term(writer, &body));
        writer.filter(&var.name, var.class, range, &test)
    }

    /// A filtered set as a function of its objects. Dafny does not see that two comprehensions with
    /// the same text have the same size.
    fn named_filter(&self, writer: &mut Writer, set: &Term) -> Phrase {
        let model = writer.printer.model;
        let (pattern, objects) = set.filter_pattern(model);
        let index = writer.filters.iter().position(|it| it.0 == pattern).unwrap_or_else(|| {
            let classes = Vec::from_iter(objects.iter().map(|it| it.class(model)));
            let stem = format!("set'{}", writer.filters.len() + 1);
            let name = function(writer, &stem, classes.clone(), set.ty(model));
            writer.filters.push((pattern, name, classes));
            writer.filters.len() - 1
        });
        let objects = Vec::from_iter(objects.iter().map(|it| self.term(writer, it)));
        link(&objects, &|objects| Phrase::apply(&writer.filters[index].1, objects))
    }

    /// Requires each filtered set that a lemma has named to have just its members.
    pub fn define_filters(&self, writer: &mut Writer) {
        let mut defined = 0;
        // A definition may name more of them.
        while let Some((pattern, name, classes)) = writer.filters.get(defined).cloned() {
            let Form::Filter(var, range, body) = pattern.form() else { unreachable!("a filter") };
            if defined == 0 {
                writer.remark("Names for filtered sets.");
            }
            let vars =
                classes.iter().enumerate().map(|(index, &class)| Var::argument(index, class));
            let (vars, binder) = (vars.collect_vec(), Binder::forall(&var.name, var.class));
            let definition = writer.everywhere(&classes, false, &|writer, objects| {
                let (terms, value) = (self.with_all(&vars, objects), Phrase::apply(&name, objects));
                let range = terms.set(writer, range);
                let sets = [Set::Named(value.clone()), terms.filter(writer, var, &range, body)];
                let within = [(0, 1), (1, 0)].map(|(a, b)| {
                    writer.quantified(&binder, &sets[a], &|writer, x| writer.member(x, &sets[b]))
                });
                (value, Phrase::all(within.into()))
            });
            writer.requires(definition);
            defined += 1;
        }
    }
}

/// The list, the end and the owner, if a set is just `first` or `last`.
fn as_end<'t>(model: &Model, set: &'t Term) -> Option<(FieldId, End, &'t Term)> {
    let Form::Filter(end, range, body) = set.form() else { return None };
    let Form::Field(list, owner) = range.form() else { return None };
    let Form::Quantified(Quantifier::Forall, other, again, test) = body.form() else { return None };
    let Form::Compare(relation, a, b) = test.form() else { return None };
    let order = model.hidden.orders.get(list)?.field;
    let position = |it: &Var| Term::new(Form::Entry(order, vec![owner.clone(), it.term()]));
    let is_end = again == range && *a == position(end) && *b == position(other);
    Some((*list, End::of(*relation).filter(|_| is_end)?, owner))
}

/// Whether an `if` chooses between parts of a set. Such a set has no pattern.
fn has_choice(set: &Term) -> bool {
    match set.form() {
        Form::Ite(..) => true,
        Form::SetOp(_, a, b) => has_choice(a) || has_choice(b),
        Form::Filter(_, range, _) => has_choice(range),
        Form::Field(..) | Form::Entry(..) | Form::AllOf(_) | Form::SetLiteral(..) | no_set!() => {
            false
        }
    }
}

/// Declares a function of objects. Units share a module, so its name includes its type.
fn function(writer: &mut Writer, stem: &str, classes: Vec<ClassId>, ty: Type) -> String {
    let result = if let Type::Set(members) = ty { Type::Object(members) } else { ty };
    let types = classes.iter().map(|&it| Type::Object(it)).chain([result]);
    let name = format!("{stem}'{}", types.map(|it| writer.ty(it)).join("'"));
    writer.needs.insert(Need::Function(name.clone(), classes, ty));
    name
}
