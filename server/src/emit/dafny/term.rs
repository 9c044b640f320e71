//! The terms of contracts and obligations, as Dafny expressions.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::names::legal;
use super::phrase::{Op, Phrase};
use super::sets::{Binder, Set};
use super::triggers;
use super::unit::{Module, Need, Parameter};
use super::writer::Writer;
use crate::logic::{Form, Meaning, Symbol, Term, Var, no_set};
use crate::model::{ClassId, FieldId, Type};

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
                let is_ghost = writer.module == Module::Code && symbol.meaning.body().is_some();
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
                let name = &function(writer, name, *class, symbol.ty);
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
        let may_differ = !reads.is_empty() && writer.frame.has_written_heap();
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
            Form::Entry(..) | Form::Divide(..) | Form::Filter(..) => todo!(),
            Form::Bool(value) => Phrase::bool(*value),
            Form::Int(value) => Phrase::int(value),
            Form::Implies(a, b) => infix(a, Op::Implies, b),
            Form::Eq(a, b) => infix(a, if a.ty(model) == Type::Bool { Op::Iff } else { Op::Eq }, b),
            Form::Subset(a, b) => infix(a, Op::AT_MOST, b),
            Form::Disjoint(a, b) => infix(a, Op::Disjoint, b),
            Form::Compare(op, a, b) => infix(a, Op::Compare(*op), b),
            Form::Arith(op, a, b) => infix(a, Op::Arith(*op), b),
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
                let name = function(writer, self.symbol(symbol), object.class(model), symbol.ty);
                Phrase::call(&name, &self.term(writer, object))
            }
            Form::Field(..)
            | Form::Ite(..)
            | Form::AllOf(_)
            | Form::SetLiteral(..)
            | Form::SetOp(..)
                if matches!(term.ty(model), Type::Set(_)) =>
            {
                let set = self.set(writer, term);
                writer.set(&set, term.class(model))
            }
            Form::Field(field, object) | Form::NextInput(field, object) => {
                let object = self.term(writer, object);
                let is_after =
                    self.primed.contains(field) || matches!(term.form(), Form::NextInput(..));
                if is_after {
                    writer.primed(*field, &object)
                } else {
                    writer.field(*field, &object)
                }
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
            Form::AllOf(_) | Form::SetLiteral(..) | Form::SetOp(..) => {
                unreachable!("these are sets")
            }
            Form::Phase | Form::Instance(..) => {
                unreachable!("obligations have a known phase and no finite scope")
            }
        }
    }

    fn set(&self, writer: &mut Writer, term: &Term) -> Set {
        let mut part = |set| Rc::new(self.set(writer, set));
        match term.form() {
            Form::Entry(..) | Form::Filter(..) => todo!(),
            Form::SetOp(op, a, b) => Set::Op(*op, part(a), part(b)),
            Form::Ite(test, a, b) => {
                let (a, b) = (part(a), part(b));
                Set::If(self.term(writer, test), a, b)
            }
            Form::AllOf(class) => Set::Named(writer.universe(*class)),
            Form::SetLiteral(_, members) => {
                Set::Members(members.iter().map(|it| (None, self.term(writer, it))).collect())
            }
            Form::Field(field, object) => {
                let object = self.term(writer, object);
                writer.set_field(*field, &object)
            }
            no_set!() => unreachable!("no other term is a set"),
        }
    }
}

/// Declares a symbol that takes an object. Units share a module, so its name includes its type.
fn function(writer: &mut Writer, symbol: &str, class: ClassId, ty: Type) -> String {
    let name = format!("{symbol}'{}'{}", writer.ty(Type::Object(class)), writer.ty(ty));
    writer.needs.insert(Need::Function(name.clone(), class, ty));
    name
}
