//! An entailment check as a lemma without a heap: a field is a function of the object, and its
//! value after the step is another, with a prime.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::phrase::{Op, Phrase};
use super::state::{value_at, values};
use super::term::Terms;
use super::unit::Need;
use super::writer::Writer;
use super::{Module, Printer, Unit};
use crate::logic::{
    Case, Check, Expansion, Form, Hypothesis, Meaning, Obligation, Query, Source, Step, Subject,
    Term, TooLarge, Update, Var,
};
use crate::model::{ClaimForm, ConstraintId, EnumId, FieldId, FieldKind, Model, Type};

/// One way to take the step, in first-order form and with only the updates that the goal reads.
struct Move {
    name: String,
    condition: Term,
    updates: BTreeMap<FieldId, Update>,
}

impl Printer<'_> {
    pub fn entailment(&self, obligation: &Obligation) -> Result<Unit, TooLarge> {
        let model = self.model;
        let grounding = Some(&self.grounding);
        let mut expansion = Expansion::new(model, grounding);
        let mut hypotheses = Vec::new();
        for it in &obligation.hypotheses {
            let formula = expansion.apply(&it.formula.in_phase(model, obligation.phase))?;
            hypotheses.extend((!formula.is_true()).then_some((it, formula)));
        }
        // Expanded as the solver meets it: negated.
        let mut goal = !expansion.apply(&!obligation.goal_in_phase(model))?;
        let mut step = &obligation.step;
        // The laws of finite sets are about one state. So the step is written into a goal that
        // counts what it may change. A symbol, too, has its meaning in the state before the step.
        if (counts_state(model, &goal) && !matches!(step, Step::None))
            || changes_symbol(step, &goal)
        {
            (goal, step) = (!expansion.apply(&obligation.violation(model))?, &Step::None);
        }
        let moves = moves(model, step, &goal.reads().fields, &mut expansion)?;
        let taken = moves.iter().flat_map(|it| values(&it.updates).chain([&it.condition]));
        let all: Vec<Term> =
            hypotheses.iter().map(|it| &it.1).chain(taken).chain([&goal]).cloned().collect();
        let query = Query { asserted: all, ..Query::default() };

        let (mut writer, mut terms) = (Writer::new(self, Module::Entailment), Terms::default());
        for object in &obligation.objects {
            terms.declare_object(&mut writer, object);
        }
        for witness in Term::free_vars([&goal]).iter().filter(|it| !obligation.objects.contains(it))
        {
            terms.declare_any(&mut writer, witness);
        }
        let mut last_remark = String::new();
        for (it, formula) in &hypotheses {
            let remark = describe(model, it);
            if remark != last_remark {
                writer.remark(&remark);
                last_remark = remark;
            }
            terms.declare_symbols(&mut writer, [formula]);
            let formula = terms.term(&mut writer, formula);
            writer.requires(formula);
        }
        if !query.counted_sets().is_empty() {
            writer.remark("Laws of finite sets.");
            for law in Query::expand(model, grounding, query.asserted.iter().cloned(), [])?.asserted
            {
                terms.declare_symbols(&mut writer, [&law]);
                let law = terms.term(&mut writer, &law);
                writer.requires(law);
            }
        }
        terms.declare_symbols(&mut writer, query.terms());
        let changed: BTreeSet<FieldId> =
            moves.iter().flat_map(|it| it.updates.keys().copied()).collect();
        match step {
            Step::None => {}
            Step::Exec(_) => write_exec(&mut writer, &terms, &moves, &changed),
            Step::Global { .. } => write_global(&mut writer, &terms, &moves),
        }
        let is_trivial = goal.is_true();
        writer.weighted = false;
        let goal = terms.after(changed).term(&mut writer, &goal);
        terms.define_filters(&mut writer);
        list_values(&mut writer, &terms, &query);
        if is_trivial {
            writer.trivial("With the phase written in, it is simply true.");
        } else {
            writer.ensures(goal);
        }
        let id = obligation.id(model);
        let comment = format!("{id}\n{}", explain(model, obligation));
        writer.finish(&id.replace(['(', ')'], ""), comment, Vec::new())
    }

    /// A lemma that only assumes a constraint, or an assumption about the first cycle.
    pub(super) fn premise(&self, id: ConstraintId) -> Result<Unit, TooLarge> {
        let (mut writer, terms) = (Writer::new(self, Module::Entailment), Terms::default());
        writer.grounded = false;
        let known = self.theory.constraints.iter().chain(self.theory.initial());
        for it in known.filter(|it| it.source == Source::Constraint(id)) {
            let formula = terms.term(&mut writer, &it.formula);
            writer.requires(formula);
        }
        terms.define_filters(&mut writer);
        let (keyword, premise) = self.model.premise(id);
        let name = &premise.decl.name;
        writer.finish(name, format!("The {keyword} `{name}`, as a hypothesis."), Vec::new())
    }
}

/// Whether an expanded formula has the size of a set that a step can change.
fn counts_state(model: &Model, formula: &Term) -> bool {
    let sets = Query { asserted: vec![formula.clone()], ..Query::default() }.counted_sets();
    sets.iter().any(|set| set.reads_any(&|field| model.fields[field].kind.is_mutable()))
}

/// Whether a step writes a field that a symbol in a formula reads.
fn changes_symbol(step: &Step, formula: &Term) -> bool {
    let is_written = |field: FieldId| match step {
        Step::None => false,
        Step::Global { updates, .. } => updates.contains_key(&field),
        Step::Exec(cases) => cases.iter().any(|it| it.updates.contains_key(&field)),
    };
    let symbols = Term::symbols([formula]);
    symbols.iter().filter_map(|it| it.meaning.body()).any(|it| it.reads_any(&is_written))
}

fn moves(
    model: &Model,
    step: &Step,
    read: &BTreeSet<FieldId>,
    expansion: &mut Expansion,
) -> Result<Vec<Move>, TooLarge> {
    let mut expand = |name: &str, condition: Term, updates: &BTreeMap<FieldId, Update>| {
        let mut expanded = BTreeMap::new();
        for (&field, it) in updates.iter().filter(|(field, _)| read.contains(field)) {
            let own = it.own.as_ref().map(|own| expansion.apply(own)).transpose()?;
            let others = expansion.apply(&it.others)?;
            expanded.insert(field, Update { class: it.class, own, others });
        }
        let condition = expansion.apply(&condition)?;
        Ok(Move { name: name.to_owned(), condition, updates: expanded })
    };
    match step {
        Step::None => Ok(Vec::new()),
        Step::Global { updates, .. } => Ok(vec![expand("", Term::bool(true), updates)?]),
        Step::Exec(cases) => cases
            .iter()
            .map(|case: &Arc<Case>| expand(case.name(model), case.condition(), &case.updates))
            .collect(),
    }
}

/// `forall x :: body(x, f(x))`, for use wherever `f` is read; or the same for `f'`. A hidden field
/// has any number of variables.
fn everywhere(
    writer: &mut Writer,
    field: FieldId,
    is_primed: bool,
    body: impl Fn(&mut Writer, &[Phrase], &Phrase) -> Phrase,
) -> Phrase {
    let model = writer.printer.model;
    // A set may stand only inside a quantifier, where it triggers nothing.
    let is_set = matches!(model.fields[field].ty, Type::Set(_));
    writer.everywhere(&model.owners(field), is_set, &|writer, objects| {
        let value =
            if is_primed { writer.primed(field, objects) } else { writer.entry(field, objects) };
        let body = body(writer, objects, &value);
        (value, body)
    })
}

/// That a value of an enum is one of those listed. Dafny knows it, but 2.3 does not think of it
/// when it meets only `==` and `!=`.
fn list_values(writer: &mut Writer, terms: &Terms, query: &Query) {
    let model = writer.printer.model;
    let listed = |writer: &mut Writer, of: EnumId, it: &Phrase| {
        let values = model.enums[of].values.indices();
        Phrase::any(values.map(|value| it.infix(Op::Eq, &writer.value(of, value))).collect())
    };
    let mut facts = Vec::new();
    for need in writer.needs.clone() {
        let (Need::Field(id) | Need::Primed(id)) = need else { continue };
        let Type::Enum(of) = model.fields[id].ty else { continue };
        let is_primed = matches!(need, Need::Primed(_));
        // After a step, only an input is not made of what was there before.
        if !is_primed || model.fields[id].kind == FieldKind::Input {
            facts.push(everywhere(writer, id, is_primed, |writer, _, it| listed(writer, of, it)));
        }
    }
    for symbol in Term::symbols(query.terms()) {
        if let (Meaning::Free, Type::Enum(of)) = (&symbol.meaning, symbol.ty) {
            facts.push(listed(writer, of, &Phrase::atom(terms.symbol(&symbol))));
        }
    }
    if !facts.is_empty() {
        writer.remark("An enum has no other values.");
    }
    facts.into_iter().for_each(|fact| writer.requires(fact));
}

fn definition(
    writer: &mut Writer,
    terms: &Terms,
    field: FieldId,
    update: Option<&Update>,
) -> Phrase {
    let vars = Var::arguments(writer.printer.model, field);
    // Only a memory can have no variable, and it has an update.
    let value = match update {
        Some(Update { own: None, others, .. }) => others.clone(),
        _ => value_at(field, update, &vars[0]),
    };
    everywhere(writer, field, true, |writer, objects, after| {
        after.infix(Op::Eq, &terms.with_all(&vars, objects).term(writer, &value))
    })
}

fn write_global(writer: &mut Writer, terms: &Terms, moves: &[Move]) {
    let updates = moves.iter().flat_map(|it| &it.updates);
    // A new input is any value.
    let is_free = |field, it: &Update| {
        it.own.is_none() && *it.others.form() == Form::NextInput(field, Var::each(it.class).term())
    };
    for (index, (&field, update)) in updates.filter(|(field, it)| !is_free(**field, it)).enumerate()
    {
        if index == 0 {
            writer.remark("The step of the scheduler.");
        }
        let definition = definition(writer, terms, field, Some(update));
        writer.requires(definition);
    }
}

/// The contract as a disjunction of its cases, which Dafny finds easier than an `if` for each field.
fn write_exec(writer: &mut Writer, terms: &Terms, moves: &[Move], changed: &BTreeSet<FieldId>) {
    let names: Vec<&str> = moves.iter().map(|it| it.name.as_str()).collect();
    for (index, line) in names.chunks(6).enumerate() {
        let lead = if index == 0 { "The step of self: " } else { "  " };
        writer.remark(&format!("{lead}{}", line.join(", ")));
    }
    let is_own = |field: &FieldId| {
        let mut updates = moves.iter().filter_map(|it| it.updates.get(field));
        updates.all(|it| it.own.is_some() && it.is_own_only(*field))
    };
    let own: BTreeSet<FieldId> = changed.iter().copied().filter(is_own).collect();
    let mut cases = Vec::new();
    for it in moves {
        let mut parts: Vec<Phrase> =
            it.condition.conjuncts().iter().map(|part| terms.term(writer, part)).collect();
        for &field in changed {
            let update = it.updates.get(&field);
            parts.push(if own.contains(&field) {
                let value =
                    value_at(field, update, &Var::this(writer.printer.model.fields[field].class));
                writer.primed(field, &[Phrase::this()]).infix(Op::Eq, &terms.term(writer, &value))
            } else {
                definition(writer, terms, field, update)
            });
        }
        cases.push(Phrase::all(parts));
    }
    writer.requires(Phrase::any(cases));
    for field in own {
        let frame = everywhere(writer, field, true, |writer, x, after| {
            x[0].infix(Op::Ne, &Phrase::this())
                .infix(Op::Implies, &after.infix(Op::Eq, &writer.entry(field, x)))
        });
        writer.requires(frame);
    }
}

fn describe(model: &Model, hypothesis: &Hypothesis) -> String {
    match hypothesis.source {
        Source::Subject(subject) => format!("The {}.", subject_name(model, subject)),
        Source::Constraint(id) => {
            let (keyword, premise) = model.premise(id);
            format!("The {keyword} `{}`.", premise.decl.name)
        }
        Source::Structure(field) if model.ordered_by(field).is_some() => {
            "A list has an order.".into()
        }
        Source::Structure(field) if model.is_hidden(field) => {
            "A memory holds a value that its expression can have.".into()
        }
        Source::Structure(field) if model.range(field).is_some() => {
            "Inputs and params are in their ranges.".into()
        }
        Source::Structure(_) => {
            "Sets and references hold instances, and no timer is negative.".into()
        }
        Source::Initial(_) if hypothesis.reads.fields.iter().any(|&it| model.is_hidden(it)) => {
            "The start values of the memories.".into()
        }
        Source::Initial(class) => format!("The contract I of {}.", model.class_name(class)),
        Source::WholeRounds => "Between rounds, the `executed` flags agree.".into(),
        Source::Guard(edge) => {
            format!("The guard of the scheduler's `{}`.", model.scheduler.edges[edge].decl.name)
        }
        Source::Objects => "The parameters are instances.".into(),
    }
}

fn subject_name(model: &Model, subject: Subject) -> String {
    match (subject.claim(), subject.local_to(model)) {
        (Some(claim), _) => {
            let form = model.claim_form(claim);
            let lead = match form {
                ClaimForm::Reachable => "negation of ",
                ClaimForm::Eventually => "ranking of ",
                _ => "",
            };
            let only =
                if matches!(subject, Subject::AtEnd(_)) { ", in the final phase only" } else { "" };
            format!("{lead}{} `{}`{only}", form.keyword(), model.claims[claim].decl.name)
        }
        (None, Some((class, phase))) => {
            format!("local condition of {} in {}", model.class_name(class), model.phase_name(phase))
        }
        (None, None) => subject.name(model).replace('.', " "),
    }
}

fn explain(model: &Model, obligation: &Obligation) -> String {
    let (subject, phase) =
        (subject_name(model, obligation.subject), model.phase_name(obligation.phase));
    let written = format!("The phase is {phase}, and is written into the formulas.");
    if obligation.subject.is_termination(model) {
        let claim = match obligation.check.class(model) {
            Some(class) => format!(
                "In a repeated round, a step of any {} consumes an event, or else it has none\npending and raises none.",
                model.class_name(class)
            ),
            None => "Between rounds the scheduler can go on, it does not go back, and it repeats a round\nonly while an event is pending.".into(),
        };
        return format!("{claim}\n{written}");
    }
    let claim = match obligation.check {
        Check::Init => "holds at the start".into(),
        Check::NewCycle => "survives the start of a new cycle, with new inputs".into(),
        Check::PhaseChange(edge) => {
            format!("survives the change to {}", model.phase_name(model.scheduler.edges[edge].to))
        }
        Check::Establish(_) => "holds when a round starts".into(),
        Check::Exec(class, _) => format!("survives a step of any {}", model.class_name(class)),
        Check::Stable(class, _) => {
            format!("survives a step of another instance, of {}", model.class_name(class))
        }
        Check::Implies => "follows from the invariants".into(),
        Check::Assert(id) => {
            format!("holds wherever `{}` reaches it", model.transitions[id].decl.name)
        }
    };
    format!("The {subject} {claim}.\n{written}")
}
