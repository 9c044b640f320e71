//! Formulas about the state in which this cycle began, and what each turn has made of it since.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::rounds::LARGEST_VALUE;
use super::{Form, Meaning, Rewriter, Round, Symbol, Term, Var};
use crate::model::{ClassId, FieldId, FieldKind, Model, Snapshots, Type};

#[derive(Clone, Copy)]
pub(super) struct Past<'a> {
    pub model: &'a Model,
    pub snapshots: &'a Snapshots,
}

/// What holds of some fields before and after the turns of their instance.
pub(super) struct Turn {
    pub about: String,
    pub formula: Term,
    fields: BTreeSet<FieldId>,
    /// The fields whose values at those turns it takes from their own lemmas.
    pub needs: BTreeSet<FieldId>,
}

impl Turn {
    pub fn is_about(&self, fields: &BTreeSet<FieldId>) -> bool {
        !self.fields.is_disjoint(fields)
    }
}

/// A field, as the rounds of a cycle change it. A value is `None` where it is not known.
struct History {
    /// Each value that it has had, with the round that ended it.
    earlier: Vec<(usize, Option<Term>)>,
    last: Option<Term>,
    needs: BTreeSet<FieldId>,
}

impl Past<'_> {
    pub fn is_first(&self) -> Term {
        Term::new(Form::Entry(self.snapshots.is_first, vec![]))
    }

    pub fn unless_first(&self, formula: Term) -> Term {
        Term::implies(!self.is_first(), formula)
    }

    /// A formula about the state in which this cycle began.
    pub fn at_start(&self, formula: &Term) -> Term {
        let formula = formula.in_phase(self.model, self.model.scheduler.initial);
        self.shifted(&formula, |it| self.lasts(it))
    }

    /// A formula about the end of the cycle before.
    pub fn at_end(&self, formula: &Term) -> Term {
        self.shifted(&formula.in_phase(self.model, self.model.scheduler.last), |_| false)
    }

    /// Whether a field stays as it is within a cycle.
    fn lasts(&self, field: FieldId) -> bool {
        self.model.fields[field].kind == FieldKind::Input || self.model.is_hidden(field)
    }

    fn shifted(&self, formula: &Term, stays: impl Fn(FieldId) -> bool) -> Term {
        Rewriter::new(|node: &Term| {
            let (Form::Field(field, _) | Form::Entry(field, _)) = node.form() else { return None };
            if self.model.fields[*field].kind == FieldKind::Executed {
                return Some(Term::bool(false));
            }
            let snapshot = self.snapshots.of.get(field).filter(|_| !stays(*field))?;
            Some(Term::new(Form::Entry(*snapshot, node.form().children().cloned().collect())))
        })
        .apply(formula)
    }

    fn present(&self, field: FieldId) -> Term {
        Term::field(field, Var::each(self.model.fields[field].class).term())
    }

    /// One for each field that has a snapshot, and one for the `assume`s of each class in each round.
    pub fn turns(&self, rounds: &[Round], names: &mut FxHashMap<Term, Arc<Symbol>>) -> Vec<Turn> {
        let model = self.model;
        let start = |field| {
            let last = Some(self.at_start(&self.present(field)));
            (field, History { earlier: vec![], last, needs: BTreeSet::new() })
        };
        let fields = self.snapshots.of.keys().copied().filter(|&it| !self.lasts(it));
        let (mut fields, mut turns): (BTreeMap<_, _>, _) = (fields.map(start).collect(), vec![]);
        for (index, round) in rounds.iter().enumerate() {
            let written = round.next.iter().filter(|(it, _)| fields.contains_key(it));
            for (&class, assumed) in &round.assumed {
                let own = written.clone().map(|it| *it.0);
                let own = own.filter(|&it| model.fields[it].class == class).collect();
                if let Some((assumed, needs)) = self.since_start(assumed, &rounds[index..], &fields)
                {
                    let waits = self.waits(class, &rounds[..=index], true);
                    let formula = self
                        .throughout(class, Term::or([waits, self.named(class, &assumed, names)]));
                    let about = format!("what the turns of `{}` assume", model.class_name(class));
                    turns.push(Turn { about, formula, fields: own, needs });
                }
            }
            let value = |it: &Term| self.since_start(it, &rounds[index..], &fields);
            let after: Vec<_> =
                written.map(|(&it, next)| (it, next.as_ref().and_then(value))).collect();
            for (field, known) in after {
                let (value, needs) = known.unzip();
                fields.entry(field).and_modify(|it| {
                    it.earlier.push((index, std::mem::replace(&mut it.last, value)));
                    it.needs.extend(needs.into_iter().flatten());
                });
            }
        }
        for (field, History { earlier, last, needs }) in fields {
            let class = model.fields[field].class;
            let mut is = |value: Option<Term>| {
                let is = |it| Term::equal(self.present(field), self.named(class, &it, names));
                value.map_or(Term::bool(true), is)
            };
            let holds = earlier.into_iter().rfold(is(last), |later, (index, value)| {
                // Another instance may write a field whose value afterwards is not known.
                let is_own = rounds[index].next[&field].is_some();
                Term::ite(self.waits(class, &rounds[..=index], is_own), is(value), later)
            });
            let name = format!("{}.{}", model.class_name(class), model.field_name(field));
            let about = format!("what the turns of a cycle do to `{name}`");
            let formula = self.throughout(class, holds);
            turns.push(Turn { about, formula, fields: [field].into(), needs });
        }
        turns
    }

    /// That the last of some rounds has not begun or, with `by_turn`, that an instance has yet to run in
    /// it.
    fn waits(&self, class: ClassId, rounds: &[Round], by_turn: bool) -> Term {
        let mut phases = rounds.iter().map(|it| Term::phase_is(self.model, it.phase));
        let waiting = !self.present(self.model.classes[class].executed);
        let last = Term::and(phases.next_back().into_iter().chain([waiting, Term::bool(by_turn)]));
        Term::or(phases.chain([last]))
    }

    /// A term of the first of some rounds, in a form that keeps its value until the cycle ends; and the
    /// fields that had to be replaced for that.
    fn since_start(
        &self,
        term: &Term,
        rest: &[Round],
        fields: &BTreeMap<FieldId, History>,
    ) -> Option<(Term, BTreeSet<FieldId>)> {
        let (mut is_known, mut replaced) = (true, BTreeSet::new());
        let term = Rewriter::new(|node: &Term| {
            if let Form::NextInput(field, object) = node.form() {
                return Some(Term::field(*field, object.clone()));
            }
            let Form::Field(field, object) = node.form() else { return None };
            if self.model.fields[*field].kind == FieldKind::Executed {
                return Some(Term::bool(false));
            }
            rest.iter().find(|it| it.next.contains_key(field))?;
            replaced.insert(*field);
            let value = fields.get(field).and_then(|it| it.last.as_ref());
            is_known &= value.is_some();
            Some(value?.substitute(&Var::each(self.model.fields[*field].class), object))
        })
        .apply(term);
        (is_known && term.size() <= LARGEST_VALUE).then_some((term, replaced))
    }

    /// That every instance satisfies a formula until the final phase.
    fn throughout(&self, class: ClassId, formula: Term) -> Term {
        let running = !Term::phase_is(self.model, self.model.scheduler.last);
        Term::implies(running, formula).closed(&[Var::each(class)])
    }

    /// With a name for each condition that takes a quantifier. A prover then sees at once that a turn
    /// leaves the formula as it is for every other instance.
    fn named(&self, class: ClassId, term: &Term, names: &mut FxHashMap<Term, Arc<Symbol>>) -> Term {
        let of_sets = |it: &Term| matches!(it.ty(self.model), Type::Set(_));
        let takes_quantifier =
            matches!(term.form(), Form::Quantified(..) | Form::Subset(..) | Form::Disjoint(..))
                || matches!(term.form(), Form::Eq(a, _) if of_sets(a));
        let each = Var::each(class);
        if !takes_quantifier || Term::free_vars([term]).iter().any(|it| *it != each) {
            return term.map_children(|it| self.named(class, it, names));
        }
        let (meaning, argument) = match term.mentions(&each) {
            true => (Meaning::Function(class, term.clone()), Some(each.term())),
            false => (Meaning::Value(term.clone()), None),
        };
        let name = || Symbol::new("holds".into(), Type::Bool, meaning);
        Term::new(Form::Symbol(names.entry(term.clone()).or_insert_with(name).clone(), argument))
    }
}
