//! The local contracts of a class, as methods on the heap: `init`, `tick`, and `exec` in parts.
//!
//! `exec` chooses a transition and then runs it. One method for each start location proves that
//! the choice agrees with the guards of the contract, one checks the stutter, and one for each
//! transition proves the rest of its case. Whole, `exec` is too much for Dafny in a large class.
//! A transition with many writes to other objects gets a lemma without a heap instead.

use std::collections::BTreeMap;

use super::effect;
use super::expr::Substitution;
use super::phrase::{Op, Phrase};
use super::printer::{About, Printer};
use super::state::{close, complete, modified, state, values};
use super::statement::{block, condition, statement};
use super::term::Terms;
use super::unit::{Clause, Module, Parameter, Unit};
use super::writer::Writer;
use crate::logic::{ArithOp, Assumption, Case, Form, Term, TooLarge, Update, Var};
use crate::model::{ClassId, FieldId, FieldKind, Phase, TransitionId, ValueId};

/// An effect with more writes to the heap is written without one. Dafny relates each state of the
/// heap to every later one, for each object and set that the code mentions.
const MAX_HEAP_WRITES: usize = 3;

impl Printer<'_> {
    /// The units that together check the contracts of a class.
    pub(super) fn contract_parts(&self, class: ClassId) -> Vec<About> {
        let model = self.model;
        let mut parts = vec![About::Init(class)];
        for phase in model.phases() {
            let transitions: Vec<_> =
                model.transitions_in(class, phase).map(About::Transition).collect();
            if !transitions.is_empty()
                || model.scheduler.edges.iter().any(|it| it.from == phase && it.to == phase)
            {
                parts.push(About::Exec(class, phase));
                parts.extend(transitions);
            }
        }
        if self.ticks(class) || self.memories(class).next().is_some() {
            parts.push(About::Tick(class));
        }
        parts
    }

    /// Whether the contract K, or its code, does anything.
    pub(super) fn ticks(&self, class: ClassId) -> bool {
        self.timers(class).next().is_some() || !self.theory.contracts[class].tick.is_empty()
    }

    fn timers(&self, class: ClassId) -> impl Iterator<Item = FieldId> {
        let fields = self.model.classes[class].fields.iter().copied();
        fields.filter(|&field| self.model.fields[field].kind == FieldKind::Timer)
    }

    fn case(
        &self,
        class: ClassId,
        phase: Phase,
        transition: Option<TransitionId>,
    ) -> Option<&Case> {
        let mut cases = self.theory.contracts[class].exec[phase].iter();
        cases.find(|case| case.transition == transition).map(|case| &**case)
    }

    fn method(&self, class: ClassId) -> (Writer<'_>, Terms) {
        let (mut writer, mut terms) = (Writer::new(self, Module::Code), Terms::default());
        terms.declare_object(&mut writer, &Var::this(class));
        (writer, terms)
    }

    pub(super) fn init(&self, class: ClassId) -> Result<Unit, TooLarge> {
        let (mut writer, mut terms) = self.method(class);
        let mut body = Vec::new();
        for &field in &self.model.classes[class].fields {
            if let Some(value) = &self.model.core().start_values[field] {
                let value = Substitution::new(Vec::new()).expr(&mut writer, value);
                body.push(writer.store(&Phrase::this(), field, &value));
            }
        }
        let contract = &self.theory.contracts[class].init;
        terms.declare_symbols(&mut writer, contract.iter().map(|(_, value)| value));
        let starts = |(field, value): &(FieldId, Term)| {
            writer.current(*field, &Phrase::this()).infix(Op::Eq, &terms.term(&mut writer, value))
        };
        let ensures: Vec<_> = contract.iter().map(starts).collect();
        specify(&mut writer, class, ensures);
        let name = self.model.class_name(class);
        writer.finish(&format!("{name}_init"), format!("The contract I of {name}."), body)
    }

    pub(super) fn tick(&self, class: ClassId) -> Result<Unit, TooLarge> {
        let (mut writer, mut terms) = self.method(class);
        let (zero, one) = (Phrase::atom("0"), Phrase::atom("1"));
        let mut body = Vec::new();
        for timer in self.timers(class) {
            let left = writer.field(timer, &Phrase::this());
            let less = left.infix(Op::Arith(ArithOp::Sub), &one);
            let next = Phrase::choice(&left.infix(Op::AT_MOST, &one), &zero, &less);
            body.push(writer.store(&Phrase::this(), timer, &next));
        }
        let update = |(timer, next): &(FieldId, Term)| {
            (*timer, Update { own: Some(next.clone()), ..Update::unchanged(self.model, *timer) })
        };
        let updates: BTreeMap<_, _> =
            self.theory.contracts[class].tick.iter().map(update).collect();
        terms.declare_symbols(&mut writer, values(&updates));
        let ensures = state(&mut writer, &terms, class, &updates);
        specify(&mut writer, class, ensures);
        let name = self.model.class_name(class);
        let comment =
            format!("The contract K of {name}. A timer is the number of cycles that remain.");
        writer.finish(&format!("{name}_tick"), comment, body)
    }

    pub(super) fn exec(&self, class: ClassId, phase: Phase) -> Result<Vec<Unit>, TooLarge> {
        let mut choices: BTreeMap<ValueId, Vec<TransitionId>> = BTreeMap::new();
        for id in self.model.transitions_in(class, phase) {
            for &from in &self.model.core().transitions[id].from {
                choices.entry(from).or_default().push(id);
            }
        }
        let stutter = self.stutter(class, phase, &Vec::from_iter(choices.keys().copied()));
        let choices = choices.iter().map(|(&from, ids)| self.choice(class, phase, from, ids));
        choices.chain([stutter]).collect()
    }

    /// `location == value`, as a term.
    fn at_location(&self, class: ClassId, value: ValueId) -> Term {
        let location = Term::field(self.model.classes[class].location, Var::this(class).term());
        Term::new(Form::Eq(location, Term::new(Form::Enum(self.model.location_enum(class), value))))
    }

    /// When the contract allows the stutter, for an instance that is at no location that is `excluded`.
    fn may_stutter(
        &self,
        class: ClassId,
        phase: Phase,
        excluded: impl Iterator<Item = ValueId>,
    ) -> Term {
        let allowed = self.case(class, phase, None).map_or(Term::bool(false), Case::condition);
        let excluded = Vec::from_iter(excluded.map(|value| self.at_location(class, value)));
        let is_evident = |part: &Term| matches!(part.form(), Form::Not(guard) if guard.conjuncts().iter().any(|it| excluded.contains(it)));
        Term::and(allowed.conjuncts().iter().filter(|part| !is_evident(part)).cloned())
    }

    /// The choice among the transitions that start at one location.
    fn choice(
        &self,
        class: ClassId,
        phase: Phase,
        from: ValueId,
        transitions: &[TransitionId],
    ) -> Result<Unit, TooLarge> {
        let (model, (mut writer, mut terms)) = (self.model, self.method(class));
        let here = terms.term(&mut writer, &self.at_location(class, from));
        writer.requires(here);
        let mut assert = |writer: &mut Writer, term: &Term| {
            terms.declare_symbols(writer, [term]);
            statement("assert", &terms.term(writer, term))
        };
        let mut body = Vec::new();
        for &id in transitions {
            let (name, guard) =
                (&model.transitions[id].decl.name, &model.core().transitions[id].guard);
            let guard = Substitution::new(Vec::new()).expr(&mut writer, guard);
            let selected =
                self.case(class, phase, Some(id)).map_or(Term::bool(false), Case::selected);
            let taken = [
                assert(&mut writer, &selected),
                format!("return; // The rest is the method for `{name}`."),
            ];
            body.push(block(&condition(&guard), &taken));
        }
        let locations = &model.enums[model.location_enum(class)].values;
        let others = locations.indices().filter(|&it| it != from);
        body.push("// No transition is enabled, so the instance stutters.".into());
        body.push(assert(&mut writer, &self.may_stutter(class, phase, others)));
        specify(&mut writer, class, Vec::new());
        let (name, phase, from) =
            (model.class_name(class), model.phase_name(phase), &locations[from].name);
        let comment = format!(
            "The choice in exec({phase}) of {name} at {from}: the first enabled transition is taken.\n\
             Each assert is the condition under which the contract T({phase}) has that case."
        );
        writer.finish(&format!("{name}_exec_{phase}_{from}"), comment, body)
    }

    /// What the stutter does, and that it is allowed at each location but the `sources` of transitions.
    fn stutter(&self, class: ClassId, phase: Phase, sources: &[ValueId]) -> Result<Unit, TooLarge> {
        let (model, (mut writer, mut terms)) = (self.model, self.method(class));
        let updates =
            self.case(class, phase, None).map(|it| it.updates.clone()).unwrap_or_default();
        let elsewhere = Term::and(sources.iter().map(|&it| !self.at_location(class, it)));
        let allowed =
            Term::implies(elsewhere, self.may_stutter(class, phase, sources.iter().copied()));
        terms.declare_symbols(&mut writer, values(&updates).chain([&allowed]));
        let mut body = Vec::new();
        if !allowed.is_true() {
            body.push(statement("assert", &terms.term(&mut writer, &allowed)));
        }
        let executed = model.classes[class].executed;
        body.push(writer.store(&Phrase::this(), executed, &Phrase::bool(true)));
        let ensures = state(&mut writer, &terms, class, &updates);
        specify(&mut writer, class, ensures);
        let (name, phase) = (model.class_name(class), model.phase_name(phase));
        let comment =
            format!("The stutter in exec({phase}) of {name}, where no transition is enabled.");
        writer.finish(&format!("{name}_exec_{phase}"), comment, body)
    }

    pub(super) fn transition(&self, id: TransitionId) -> Result<Vec<Unit>, TooLarge> {
        let model = self.model;
        let transition = &model.transitions[id];
        let class = transition.class;
        // Without its case, the choice that leads here fails as well.
        let Some(case) = self.case(class, transition.phase, Some(id)) else {
            return self.exec(class, transition.phase);
        };
        let assumed: Vec<Term> = case.assumptions.iter().map(Assumption::formula).collect();
        let write = |has_heap| {
            let (mut writer, mut terms) = self.method(class);
            writer.has_heap = has_heap;
            terms.declare_symbols(&mut writer, [&case.guard]);
            terms.name_symbols(&mut writer, values(&case.updates).chain(&assumed));
            let guard = terms.term(&mut writer, &case.guard);
            writer.requires(guard);
            let body = effect::step(&mut writer, &mut terms, &model.core().transitions[id], case);
            (writer, terms, body)
        };
        let on_heap = Some(write(true)).filter(|(it, ..)| it.frame.writes <= MAX_HEAP_WRITES);
        let (mut writer, terms, body) = on_heap.unwrap_or_else(|| write(false));
        let mut ensures: Vec<_> = assumed.iter().map(|term| terms.old(&mut writer, term)).collect();
        ensures.extend(state(&mut writer, &terms, class, &case.updates));
        specify(&mut writer, class, ensures);
        let (owner, name) = (model.class_name(class), &transition.decl.name);
        let comment = format!(
            "The case of T({}) for transition `{name}` of {owner}.",
            model.phase_name(transition.phase)
        );
        Ok(vec![writer.finish(&format!("{owner}_{name}"), comment, body)?])
    }
}

fn specify(writer: &mut Writer, class: ClassId, ensures: Vec<Phrase>) {
    for field in writer.frame.locals() {
        let ty = writer.ty(writer.printer.model.fields[field].ty);
        writer.results.push(Parameter::new(writer.result(field), ty));
    }
    let entries = modified(writer);
    writer.clauses.extend((!entries.is_empty()).then_some(Clause::Modifies(entries)));
    ensures.into_iter().for_each(|fact| writer.ensures(fact));
    close(writer, class);
    complete(writer);
}
