//! What the lemmas assume of a memory, its start value and its update, checked against the core.

use super::expr::Substitution;
use super::phrase::{Op, Phrase};
use super::printer::Printer;
use super::sets::{Binder, Set};
use super::state::complete;
use super::statement::statement;
use super::term::Terms;
use super::unit::{Module, Unit};
use super::writer::Writer;
use crate::core::Memory;
use crate::emit::source;
use crate::logic::{Form, Hypothesis, Source, Term, TooLarge, Var};
use crate::model::{ClassId, FieldId, VarId};

impl Printer<'_> {
    /// The memories whose first instance is of a class. Those of no instance go with the first class.
    pub(super) fn memories(&self, class: ClassId) -> impl Iterator<Item = FieldId> {
        let memories = self.model.core().memories.keys().copied();
        memories.filter(move |&it| self.model.fields[it].class == class)
    }

    /// That the start value in the core gives what the lemmas assume of the initial state.
    pub(super) fn memory_start(&self, field: FieldId) -> Result<Unit, TooLarge> {
        let mut writer = Writer::new(self, Module::Code);
        let memory = &self.model.core().memories[&field];
        let starts = self.starts(&mut writer, field, memory, &[]);
        writer.requires(starts);
        // A start value reads only earlier fields.
        let is_own = |it: &&Hypothesis| {
            matches!(it.source, Source::Initial(_)) && it.reads.fields.last() == Some(&field)
        };
        let assumed = self.theory.initial().iter().filter(is_own).map(|it| it.formula.clone());
        let goal = Terms::default().term(&mut writer, &Term::and(assumed));
        self.memory_method(writer, field, ("init", "The start value"), &goal)
    }

    /// That a memory holds its start value, for all instances in place of the parameters that are not `given`.
    fn starts(
        &self,
        writer: &mut Writer,
        field: FieldId,
        memory: &Memory,
        given: &[Phrase],
    ) -> Phrase {
        let Some(&class) = self.model.owners(field).get(given.len()) else {
            let first = named(&memory.params, given).expr(writer, &memory.first);
            return writer.entry(field, given).infix(Op::Eq, &first);
        };
        let all = Set::Named(writer.universe(class));
        writer.quantified(&Binder::forall("x", class), &all, &|writer, x| {
            self.starts(writer, field, memory, &[given, std::slice::from_ref(x)].concat())
        })
    }

    /// That the lemmas let a new cycle store what the core does.
    pub(super) fn memory_update(&self, field: FieldId) -> Result<Unit, TooLarge> {
        let (mut writer, mut terms) = (Writer::new(self, Module::Code), Terms::default());
        let (memory, vars) =
            (&self.model.core().memories[&field], Var::arguments(self.model, field));
        let objects = Vec::from_iter(vars.iter().map(|it| terms.declare_any(&mut writer, it)));
        let next = named(&memory.params, &objects).expr(&mut writer, &memory.next);
        let kept = || Term::new(Form::Entry(field, vars.iter().map(Var::term).collect()));
        let stored = self.new_cycle.get(&field).map_or_else(kept, |it| it.others.clone());
        let goal = next.infix(Op::Eq, &terms.term(&mut writer, &stored));
        self.memory_method(writer, field, ("next", "The update"), &goal)
    }

    fn memory_method(
        &self,
        mut writer: Writer,
        field: FieldId,
        (suffix, what): (&str, &str),
        goal: &Phrase,
    ) -> Result<Unit, TooLarge> {
        complete(&mut writer);
        let name = &self.names.fields[field].function;
        let params = self.model.core().memories[&field].params.iter();
        let params = Vec::from_iter(params.map(|&it| self.model.vars[it].name.clone()));
        let text = source::memory(self.model, field, &params);
        let comment = format!("{what} of {name}, which holds `{}`.", text);
        writer.finish(&format!("{name}_{suffix}"), comment, vec![statement("assert", goal)])
    }
}

fn named(params: &[VarId], objects: &[Phrase]) -> Substitution {
    params
        .iter()
        .zip(objects)
        .fold(Substitution::new(Vec::new()), |names, (&var, it)| names.with(var, it))
}
