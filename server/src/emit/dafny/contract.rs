//! The local contracts of a class, as methods on the heap: `init`, `tick`, and `exec` in parts.
//!
//! `exec` chooses a transition and then runs it. One method proves that the choice agrees with
//! the guards of the contract, and one for each transition proves the rest of its case. Whole,
//! `exec` is too much for Dafny in a class of any size.

use std::collections::BTreeMap;

use super::effect::Effect;
use super::expr::Scope;
use super::frame::{self, Frame, this, values};
use super::phrase::Phrase;
use super::term::Terms;
use super::unit::Clause;
use super::writer::{Writer, assignment, block, condition, statement};
use super::{About, Module, Printer, Unit};
use crate::logic::{Assumption, Case, Term, TooLarge, Update, Var};
use crate::model::{ClassId, FieldId, FieldKind, Phase, TransitionId, ValueId};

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
        if self.timers(class).next().is_some() || !self.theory.contracts[class].tick.is_empty() {
            parts.push(About::Tick(class));
        }
        parts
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
        self.theory.contracts[class].exec[phase]
            .iter()
            .find(|case| case.transition == transition)
            .map(|case| &**case)
    }

    fn method(&self, class: ClassId) -> (Writer<'_>, Terms) {
        let (mut writer, mut terms) = (Writer::new(self, Module::Code), Terms::default());
        terms.declare_object(&mut writer, &Var::this(class));
        (writer, terms)
    }

    pub(super) fn init(&self, class: ClassId) -> Result<Unit, TooLarge> {
        let ((mut writer, mut terms), mut frame) = (self.method(class), Frame::default());
        let mut body = Vec::new();
        for &field in &self.model.classes[class].fields {
            if let Some(value) = &self.model.fields[field].init {
                let value = Scope::new(this(), Vec::new()).expr(&mut writer, value);
                body.push(assignment(&frame.target(&mut writer, field, &this()), &value));
            }
        }
        let contract = &self.theory.contracts[class].init;
        terms.declare_symbols(&mut writer, contract.iter().map(|(_, value)| value));
        let starts = |(field, value): &(FieldId, Term)| {
            writer.field(*field, &this()).infix("==", &terms.term(&mut writer, value))
        };
        let ensures: Vec<_> = contract.iter().map(starts).collect();
        specify(&mut writer, class, &frame, ensures);
        let name = self.model.class_name(class);
        writer.finish(&format!("{name}_init"), format!("The contract I of {name}."), body)
    }

    pub(super) fn tick(&self, class: ClassId) -> Result<Unit, TooLarge> {
        let ((mut writer, mut terms), mut frame) = (self.method(class), Frame::default());
        let (zero, one) = (Phrase::atom("0"), Phrase::atom("1"));
        let mut body = Vec::new();
        for timer in self.timers(class) {
            let left = writer.field(timer, &this());
            let next = Phrase::choice(&left.infix("<=", &one), &zero, &left.infix("-", &one));
            body.push(assignment(&frame.target(&mut writer, timer, &this()), &next));
        }
        let update = |(timer, next): &(FieldId, Term)| {
            (
                *timer,
                Update {
                    class,
                    own: Some(next.clone()),
                    others: Term::field(*timer, Var::each(class).term()),
                },
            )
        };
        let updates: BTreeMap<_, _> =
            self.theory.contracts[class].tick.iter().map(update).collect();
        terms.declare_symbols(&mut writer, values(&updates));
        let ensures = frame.state(&mut writer, &terms, class, &updates);
        specify(&mut writer, class, &frame, ensures);
        let name = self.model.class_name(class);
        let comment =
            format!("The contract K of {name}. A timer is the number of cycles that remain.");
        writer.finish(&format!("{name}_tick"), comment, body)
    }

    pub(super) fn exec(&self, class: ClassId, phase: Phase) -> Result<Unit, TooLarge> {
        let ((mut writer, mut terms), mut frame) = (self.method(class), Frame::default());
        let model = self.model;
        // By location, so that the solver meets only the guards that compete.
        let mut choices: BTreeMap<ValueId, Vec<String>> = BTreeMap::new();
        for id in model.transitions_in(class, phase) {
            let transition = &model.transitions[id];
            let guard = Scope::new(this(), Vec::new()).expr(&mut writer, &transition.guard);
            let selected =
                self.case(class, phase, Some(id)).map_or(Term::bool(false), Case::selected);
            terms.declare_symbols(&mut writer, [&selected]);
            let taken = [
                statement("assert", &terms.term(&mut writer, &selected)),
                format!("return; // The rest is the method for `{}`.", transition.decl.name),
            ];
            choices.entry(transition.from).or_default().push(block(&condition(&guard), &taken));
        }
        let mut at_source = |(source, choice): (&ValueId, &Vec<String>)| {
            let source = writer.value(model.location_enum(class), *source);
            block(
                &condition(
                    &writer.field(model.classes[class].location, &this()).infix("==", &source),
                ),
                choice,
            )
        };
        let branches: Vec<String> = choices.iter().map(&mut at_source).collect();
        let mut body = Vec::from_iter((!branches.is_empty()).then(|| branches.join(" else ")));
        body.push("// No transition is enabled, so the instance stutters.".into());
        let stutter = self.case(class, phase, None);
        let (allowed, updates) = stutter.map_or((Term::bool(false), BTreeMap::new()), |it| {
            (it.condition(), it.updates.clone())
        });
        terms.declare_symbols(&mut writer, values(&updates).chain([&allowed]));
        if !allowed.is_true() {
            body.push(statement("assert", &terms.term(&mut writer, &allowed)));
        }
        body.push(assignment(
            &frame.target(&mut writer, model.classes[class].executed, &this()),
            &Phrase::bool(true),
        ));
        body.extend(
            frame
                .state(&mut writer, &terms, class, &updates)
                .iter()
                .map(|fact| statement("assert", fact)),
        );
        specify(&mut writer, class, &frame, Vec::new());
        let (name, phase_name) = (model.class_name(class), model.phase_name(phase));
        let comment = format!(
            "The choice in exec({phase_name}) of {name}: the first enabled transition is taken.\n\
             Each assert is the condition under which the contract T({phase_name}) has that case."
        );
        writer.finish(&format!("{name}_exec_{phase_name}"), comment, body)
    }

    pub(super) fn transition(&self, id: TransitionId) -> Result<Unit, TooLarge> {
        let model = self.model;
        let transition = &model.transitions[id];
        let (class, declared) = (transition.class, &model.classes[transition.class]);
        // Without its case, the choice that leads here fails as well.
        let Some(case) = self.case(class, transition.phase, Some(id)) else {
            return self.exec(class, transition.phase);
        };
        let (mut writer, mut terms) = self.method(class);
        let assumed: Vec<Term> = case.assumptions.iter().map(Assumption::formula).collect();
        terms.declare_symbols(
            &mut writer,
            values(&case.updates).chain(&assumed).chain([&case.guard]),
        );
        let guard = terms.term(&mut writer, &case.guard);
        writer.requires(guard);

        let mut effect = Effect::new(&mut writer, &mut terms, class, case);
        let (mut body, mut frame) = (effect.write(&transition.effect), effect.frame);
        let target = writer.value(model.location_enum(class), transition.to);
        let resets = transition.consumes.iter().map(|&event| (event, Phrase::bool(false)));
        for (field, value) in [(declared.location, target)]
            .into_iter()
            .chain(resets)
            .chain([(declared.executed, Phrase::bool(true))])
        {
            body.push(assignment(&frame.target(&mut writer, field, &this()), &value));
        }

        let mut ensures: Vec<_> = assumed.iter().map(|term| terms.old(&mut writer, term)).collect();
        ensures.extend(frame.state(&mut writer, &terms, class, &case.updates));
        specify(&mut writer, class, &frame, ensures);
        let (owner, name) = (&declared.decl.name, &transition.decl.name);
        let comment = format!(
            "The case of T({}) for transition `{name}` of {owner}.",
            model.phase_name(transition.phase)
        );
        writer.finish(&format!("{owner}_{name}"), comment, body)
    }
}

fn specify(writer: &mut Writer, class: ClassId, frame: &Frame, ensures: Vec<Phrase>) {
    let entries = frame.entries(writer);
    writer.clauses.extend((!entries.is_empty()).then_some(Clause::Modifies(entries)));
    ensures.into_iter().for_each(|fact| writer.ensures(fact));
    frame::close(writer, class);
}
