//! A model as formulas: its contracts, Γ, and the obligations of each thing to prove.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use index_vec::IndexVec;
use itertools::iproduct;

use super::case::after;
use super::structure::structure;
use super::termination::{Ending, Termination};
use super::{
    Check, Contracts, Form, Grounding, Hypothesis, Lemma, Obligation, Source, Step, Subject, Term,
    Update, Var, translate, translate_with,
};
use crate::core::Expr;
use crate::model::{
    ClaimForm, ClaimId, ClaimKind, ClassId, ConstraintId, Edge, EdgeId, FieldId, FieldKind, Limit,
    Model, Phase, Ranking, TransitionId,
};
use crate::syntax::Diagnostic;

#[derive(Clone, Debug)]
pub struct Theory {
    pub model: Arc<Model>,
    pub contracts: IndexVec<ClassId, Contracts>,
    pub constraints: IndexVec<ConstraintId, Hypothesis>,
    /// What holds of a field by its type alone, in any configuration and state.
    pub structure: BTreeMap<FieldId, Hypothesis>,
    pub guards: IndexVec<EdgeId, Hypothesis>,
    pub grounding: Grounding,
    /// Every subject that can be a hypothesis. A local condition is about `this`.
    pub facts: BTreeMap<Subject, Hypothesis>,
    initial: Vec<Hypothesis>,
    /// What the inputs of a new cycle satisfy, in terms of the state before it.
    new_inputs: Vec<Hypothesis>,
    /// For a `leadsto` without a deadline, the formulas of which any one proves it.
    rankings: BTreeMap<ClaimId, Vec<Term>>,
    /// The way of each claim that is not in its first.
    chosen: BTreeMap<ClaimId, usize>,
    lemmas: Vec<Lemma>,
    /// For some subjects, the hypotheses that are likely to prove them.
    pub(super) hints: BTreeMap<Subject, BTreeSet<Subject>>,
    /// How `terminates` is shown.
    ending: Ending,
    /// That no instance has executed, and that none or all have.
    none_executed: Hypothesis,
    whole_rounds: Hypothesis,
    /// What the scheduler does to every instance on a phase change, on the final one, and in a new cycle.
    phase_change: Arc<BTreeMap<FieldId, Update>>,
    final_change: Arc<BTreeMap<FieldId, Update>>,
    new_cycle: Arc<BTreeMap<FieldId, Update>>,
    /// The fields that T(p) of a class writes, for each phase that has a self-loop.
    pub(super) rounds: BTreeMap<(ClassId, Phase), BTreeSet<FieldId>>,
}

impl Theory {
    /// Fails only where a formula is too large.
    pub fn new(model: Arc<Model>) -> Result<Self, Box<Diagnostic>> {
        let contracts = model
            .classes
            .indices()
            .map(|class| Contracts::generate(&model, class))
            .collect::<Result<_, _>>()?;
        Self::with_contracts(model, contracts)
    }

    /// Takes the contracts as given. Only Dafny checks them against the code.
    pub fn with_contracts(
        model: Arc<Model>,
        contracts: IndexVec<ClassId, Contracts>,
    ) -> Result<Self, Box<Diagnostic>> {
        let m = &*model;
        let assume =
            |source, expr| formula(m, None, expr).map(|term| Hypothesis::new(source, term));
        let constraints: IndexVec<ConstraintId, Hypothesis> =
            (m.core().constraints.iter_enumerated())
                .map(|(id, it)| assume(Source::Constraint(id), it))
                .collect::<Result<_, _>>()?;
        let guards = (m.core().edge_guards.iter_enumerated())
            .map(|(id, it)| assume(Source::Guard(id), it))
            .collect::<Result<_, _>>()?;

        let looping: BTreeSet<Phase> =
            m.scheduler.edges.iter().filter(|it| it.from == it.to).map(|it| it.from).collect();
        let rounds = iproduct!(contracts.indices(), &looping).map(|(class, &phase)| {
            let cases = contracts[class].exec[phase].iter();
            ((class, phase), cases.flat_map(|case| case.updates.keys().copied()).collect())
        });
        let resets = m.classes.iter().map(|it| everywhere(m, it.executed, &Term::bool(false)));
        let ticks = contracts.iter().flat_map(|it| &it.tick);
        let ticks = ticks.map(|(timer, next)| everywhere(m, *timer, next));
        let inputs = m.fields.iter_enumerated().filter(|(_, it)| it.kind == FieldKind::Input);
        let inputs = inputs.map(|(id, it)| {
            everywhere(m, id, &Term::new(Form::NextInput(id, Var::this(it.class).term())))
        });
        let mut new_cycle: BTreeMap<FieldId, Update> = inputs.collect();
        let mut initial: Vec<_> = contracts.iter_enumerated().map(|it| initial(m, it)).collect();
        for (&field, memory) in &m.core().memories {
            let [first, next] = [&memory.first, &memory.next].map(|it| of_memory(m, field, it));
            let vars = Var::arguments(m, field);
            let entry = Term::new(Form::Entry(field, vars.iter().map(Var::term).collect()));
            let class = m.fields[field].class;
            let starts = Term::equal(entry, first?).closed(&vars);
            initial.push(Hypothesis::new(Source::Initial(class), starts));
            new_cycle.insert(field, Update { class, own: None, others: next? });
        }
        let structure: BTreeMap<_, _> =
            m.fields.indices().filter_map(|it| Some((it, structure(m, it)?))).collect();
        let mut starting = Vec::new();
        for (&id, it) in &m.core().assumptions {
            let formula = formula(m, None, it)?.in_phase(m, m.scheduler.initial);
            starting.push(Hypothesis::new(Source::Constraint(id), formula));
        }
        initial.extend(starting.iter().cloned());
        let ranges = structure.iter().filter(|it| m.fields[*it.0].kind == FieldKind::Input);
        let new_inputs = (ranges.map(|it| it.1).chain(&starting))
            .map(|it| Hypothesis::new(it.source, after(&new_cycle, &it.formula)))
            .collect();
        let rankings = rankings(m)?;
        let all_flags = |value| Term::all_executed(m, value);
        Ok(Self {
            structure,
            grounding: Grounding::find(&constraints),
            facts: facts(m, &looping, &rankings)?,
            initial,
            new_inputs,
            rankings,
            chosen: BTreeMap::new(),
            lemmas: vec![],
            hints: BTreeMap::new(),
            ending: Ending::OneRound,
            none_executed: Hypothesis::new(Source::WholeRounds, all_flags(false)),
            whole_rounds: Hypothesis::new(
                Source::WholeRounds,
                Term::or([all_flags(false), all_flags(true)]),
            ),
            phase_change: Arc::new(resets.clone().collect()),
            final_change: Arc::new(resets.chain(ticks).collect()),
            new_cycle: Arc::new(new_cycle),
            rounds: rounds.collect(),
            contracts,
            constraints,
            guards,
            model,
        })
    }

    /// In how many ways a claim can be put to the provers. Any one of them proves it.
    pub(crate) fn ways(&self, claim: ClaimId) -> usize {
        match self.model.claim_form(claim) {
            ClaimForm::Terminates => self.termination().endings().len(),
            _ => self.rankings.get(&claim).map_or(1, Vec::len),
        }
    }

    /// Whether any proof of `terminates` shows that a cycle has at most one round of each phase.
    pub(crate) fn ends_by_single_rounds(&self) -> bool {
        self.termination().endings() == [Ending::OneRound]
    }

    pub(crate) fn way(&self, claim: ClaimId) -> usize {
        self.chosen.get(&claim).copied().unwrap_or(0)
    }

    /// Puts a claim in one of its [`Self::ways`]. At first it is in way 0.
    pub(crate) fn choose(&mut self, claim: ClaimId, way: usize) {
        self.chosen.insert(claim, way);
        if let Some(rankings) = self.rankings.get(&claim) {
            self.facts.extend(property_facts(&self.model, claim, rankings[way].clone()));
        } else if self.model.claim_form(claim) == ClaimForm::Terminates {
            self.ending = self.termination().endings()[way];
        }
    }

    /// The ranking in which a `leadsto` without a deadline is put.
    pub(crate) fn ranking(&self, claim: ClaimId) -> Option<&Ranking> {
        let Limit::Rankings(all) = &self.model.hidden.responses.get(&claim)?.limit else {
            return None;
        };
        all.get(self.way(claim))
    }

    /// The same for a model that has more memories or rankings. `None` if one is too large.
    pub(crate) fn with_model(&self, model: Arc<Model>) -> Option<Self> {
        let mut theory = Self::with_contracts(model, self.contracts.clone()).ok()?;
        self.chosen.iter().for_each(|(&claim, &way)| theory.choose(claim, way));
        Some(theory)
    }

    pub(super) fn with_lemmas(
        mut self,
        lemmas: Vec<Lemma>,
        hints: BTreeMap<Subject, BTreeSet<Subject>>,
    ) -> Self {
        for (index, lemma) in lemmas.iter().enumerate() {
            let subject = Subject::of_lemma(index);
            let fact = Hypothesis::new(Source::Subject(subject), lemma.formula.clone());
            self.facts.insert(subject, fact);
        }
        Self { lemmas, hints, ..self }
    }

    /// What a memory holds in the next cycle, at its [`Var::arguments`]. `None` for any other field.
    pub(crate) fn remembered(&self, field: FieldId) -> Option<&Term> {
        self.new_cycle.get(&field).filter(|_| self.model.is_hidden(field)).map(|it| &it.others)
    }

    /// A formula about the start of a cycle, in terms of the end of the one before.
    pub(super) fn in_next_cycle(&self, formula: &Term) -> Term {
        after(&self.new_cycle, formula)
    }

    /// What proves a claim, if a property is to hold only at the ends of cycles.
    pub(crate) fn subjects_at_end(&self, claim: ClaimId) -> Vec<Subject> {
        let at_end = Some(Subject::AtEnd(claim)).filter(|it| self.facts.contains_key(it));
        at_end.into_iter().chain([self.subject_of(claim)]).collect()
    }

    pub(crate) fn lemmas(&self) -> &[Lemma] {
        &self.lemmas
    }

    /// The formulas of a `leadsto` without a deadline, one for each of its ways.
    pub(crate) fn rankings(&self, claim: ClaimId) -> &[Term] {
        self.rankings.get(&claim).map_or(&[], Vec::as_slice)
    }

    /// What holds of an initial state, besides Γ.
    pub(crate) fn initial(&self) -> &[Hypothesis] {
        &self.initial
    }

    /// What a new cycle needs of its inputs, in terms of the state before it.
    pub(crate) fn new_inputs(&self) -> &[Hypothesis] {
        &self.new_inputs
    }

    /// What there is to prove at first. [`Subject::AtEnd`] comes in only when [`Subject::Always`] fails.
    pub fn subjects(&self) -> Vec<Subject> {
        let facts = self.facts.keys().copied().filter(|it| !matches!(it, Subject::AtEnd(_)));
        let claims = self.model.claims.indices().map(|id| self.subject_of(id));
        facts.chain(claims.filter(|it| !it.is_invariant())).collect()
    }

    /// The subject whose proof is the proof of a claim.
    pub fn subject_of(&self, claim: ClaimId) -> Subject {
        match self.model.claims[claim].kind {
            ClaimKind::Invariant(_) => Subject::Invariant(claim),
            ClaimKind::Property(_) => Subject::Property(claim),
            ClaimKind::Assert(_) => Subject::Assert(claim),
        }
    }

    /// The checks that together make a formula an invariant.
    pub fn invariant_checks(&self) -> Vec<Check> {
        let changes = self.edges(|it| it.from != it.to).map(Check::PhaseChange);
        let steps = self.rounds.keys().map(|&(class, phase)| Check::Exec(class, phase));
        [Check::Init, Check::NewCycle].into_iter().chain(changes).chain(steps).collect()
    }

    fn termination(&self) -> Termination<'_> {
        let Self { model, contracts, guards, ending, .. } = self;
        Termination { model, contracts, guards, ending: *ending }
    }

    fn edges(&self, wanted: impl Fn(&Edge) -> bool) -> impl Iterator<Item = EdgeId> {
        let edges = &self.model.scheduler.edges;
        edges.indices().filter(move |&id| wanted(&edges[id]))
    }

    /// All the checks of a subject, in order.
    pub fn checks(&self, subject: Subject) -> Vec<Check> {
        let rounds = self.rounds.keys().copied();
        if let Some((_, phase)) = subject.local_to(&self.model) {
            let loops = self.edges(|it| it.from == phase && it.to == phase).map(Check::Establish);
            let steps = rounds.filter(|it| it.1 == phase).map(|it| Check::Stable(it.0, phase));
            return loops.chain(steps).collect();
        }
        let form = subject.claim().map(|it| self.model.claim_form(it));
        let asserts = |claim| {
            let cases = rounds.flat_map(|(class, phase)| &self.contracts[class].exec[phase]);
            let reaching =
                cases.filter(move |case| case.assertions.iter().any(|it| it.claim == claim));
            reaching.filter_map(|case| case.transition).map(Check::Assert)
        };
        match (subject, form) {
            (_, Some(ClaimForm::Terminates)) => self.termination().checks(),
            (Subject::Property(_), _) => vec![Check::Implies],
            (Subject::Assert(claim), _) => asserts(claim).collect(),
            (Subject::Invariant(claim), Some(ClaimForm::Range(_))) => {
                self.invariant_checks().into_iter().chain(asserts(claim)).collect()
            }
            _ => self.invariant_checks(),
        }
    }

    /// Γ, with the structure of every field.
    pub fn legality(&self) -> impl Iterator<Item = &Hypothesis> {
        self.constraints.iter().chain(self.structure.values())
    }

    /// The whole obligation for one check of a subject, given the subjects that may be assumed.
    pub fn obligation(
        &self,
        subject: Subject,
        check: Check,
        assumed: &BTreeSet<Subject>,
    ) -> Obligation {
        let model = &*self.model;
        let phase = check.phase(model);
        let local_class = subject.local_to(model).map(|(class, _)| class);
        let this = check.class(model).or(local_class).map(Var::this);
        let other = local_class.filter(|_| matches!(check, Check::Stable(..))).map(Var::other);
        let objects: Vec<Var> = this.iter().chain(&other).cloned().collect();
        let about = |var: &Var, local: Subject| {
            self.facts[&local].formula.substitute(&Var::this(var.class), &var.term())
        };

        let mut hypotheses: Vec<Hypothesis> = self.legality().cloned().collect();
        if !objects.is_empty() {
            let instances =
                objects.iter().map(|var| Term::member(var.term(), Term::all_of(var.class)));
            let apart = this
                .iter()
                .zip(&other)
                .filter(|(a, b)| a.class == b.class)
                .map(|(a, b)| !Term::equal(a.term(), b.term()));
            hypotheses.push(Hypothesis::new(Source::Objects, Term::and(instances.chain(apart))));
        }
        if check != Check::Init {
            hypotheses.extend(
                assumed.iter().filter(|it| it.is_invariant()).map(|it| self.facts[it].clone()),
            );
        }
        if check.class(model).is_some() {
            // Both objects have yet to run in this round, so the local conditions hold of both.
            for (var, &local) in iproduct!(&objects, assumed) {
                if local.local_to(model) == Some((var.class, phase)) {
                    hypotheses.push(Hypothesis::new(Source::Subject(local), about(var, local)));
                }
            }
        }
        if subject.is_termination(model) {
            if let Check::Establish(_) = check {
                hypotheses.push(self.whole_rounds.clone());
            }
            let (step, goal) = (Step::None, self.goal(subject, check));
            return Obligation {
                subject,
                check,
                only: None,
                objects,
                phase,
                hypotheses,
                step,
                goal,
            };
        }
        match check {
            Check::Init => {
                hypotheses.extend(self.initial.iter().chain([&self.none_executed]).cloned())
            }
            Check::NewCycle => {
                hypotheses.extend(self.new_inputs.iter().chain([&self.none_executed]).cloned())
            }
            Check::Implies => hypotheses.push(self.none_executed.clone()),
            Check::PhaseChange(edge) | Check::Establish(edge) => {
                hypotheses.extend([self.whole_rounds.clone(), self.guards[edge].clone()])
            }
            Check::Exec(..) | Check::Stable(..) | Check::Assert(_) => {}
        }
        let goal =
            other.as_ref().map_or_else(|| self.goal(subject, check), |it| about(it, subject));
        let step = self.step(check);
        Obligation { subject, check, only: None, objects, phase, hypotheses, step, goal }
    }

    /// What a check of a subject shows. A local condition is about `this`.
    pub(crate) fn goal(&self, subject: Subject, check: Check) -> Term {
        match (subject, check) {
            _ if subject.is_termination(&self.model) => self.termination().goal(check),
            (Subject::Assert(claim) | Subject::Invariant(claim), Check::Assert(transition)) => {
                self.assertion(claim, transition)
            }
            (Subject::Property(claim), _) => self.facts[&Subject::Always(claim)].formula.clone(),
            _ => self.facts[&subject].formula.clone(),
        }
    }

    pub fn step(&self, check: Check) -> Step {
        let scheduler = &self.model.scheduler;
        let global = |to, updates| Step::Global { to, updates: Arc::clone(updates) };
        match check {
            Check::Init | Check::Establish(_) | Check::Implies | Check::Assert(_) => Step::None,
            Check::NewCycle => global(scheduler.initial, &self.new_cycle),
            Check::PhaseChange(edge) => match scheduler.edges[edge].to {
                to if to == scheduler.last => global(to, &self.final_change),
                to => global(to, &self.phase_change),
            },
            Check::Exec(class, phase) | Check::Stable(class, phase) => {
                Step::Exec(self.contracts[class].exec[phase].clone())
            }
        }
    }

    /// That an assert holds wherever one transition reaches it.
    fn assertion(&self, claim: ClaimId, id: TransitionId) -> Term {
        let transition = &self.model.transitions[id];
        let cases = self.contracts[transition.class].exec[transition.phase].iter();
        Term::and(cases.filter(|case| case.transition == Some(id)).map(|case| {
            let holds = case.assertions.iter().filter(|it| it.claim == claim).map(|it| {
                let assumed = case.assumptions[..it.assumed].iter().map(super::Assumption::formula);
                Term::implies(Term::and(assumed.chain([it.path.clone()])), it.condition.clone())
            });
            Term::implies(case.selected(), Term::and(holds))
        }))
    }
}

fn formula(model: &Model, class: Option<ClassId>, expr: &Expr) -> Result<Term, Box<Diagnostic>> {
    translate(model, class, expr).map_err(|error| Box::new(error.at(expr.span)))
}

/// The update that gives a field of every instance a value, which is in terms of `this`.
fn everywhere(model: &Model, field: FieldId, value: &Term) -> (FieldId, Update) {
    let class = model.fields[field].class;
    let others = value.substitute(&Var::this(class), &Var::each(class).term());
    (field, Update { class, own: None, others })
}

fn initial(model: &Model, (class, contracts): (ClassId, &Contracts)) -> Hypothesis {
    let this = Var::this(class);
    let starts = (contracts.init.iter())
        .map(|(field, value)| Term::equal(Term::field(*field, this.term()), value.clone()));
    let is_open = |&&it: &&FieldId| {
        model.fields[it].kind == FieldKind::Var && model.core().start_values[it].is_none()
    };
    let open = model.classes[class].fields.iter().filter(is_open);
    let ranges = open.filter_map(|&it| Some(Term::field(it, this.term()).inside(model.range(it)?)));
    let formula = Term::for_each(class, |x| Term::and(starts.chain(ranges)).substitute(&this, &x));
    Hypothesis::new(Source::Initial(class), formula)
}

/// A value of a memory, in terms of its [`Var::arguments`].
fn of_memory(model: &Model, memory: FieldId, value: &Expr) -> Result<Term, Box<Diagnostic>> {
    let arguments = Var::arguments(model, memory);
    let vars = model.core().memories[&memory].params.iter().copied();
    let term = translate_with(model, vars.zip(arguments.iter().map(Var::term)), value);
    term.map_err(|error| Box::new(error.at(value.span)))
}

fn rankings(model: &Model) -> Result<BTreeMap<ClaimId, Vec<Term>>, Box<Diagnostic>> {
    let mut found = BTreeMap::new();
    for (&claim, response) in &model.hidden.responses {
        if let Limit::Rankings(rankings) = &response.limit {
            let formulas =
                rankings.iter().map(|it| formula(model, None, &model.lower(&it.formula)));
            found.insert(claim, formulas.collect::<Result<_, _>>()?);
        }
    }
    Ok(found)
}

/// The two ways in which a property is tried as an invariant.
fn property_facts(model: &Model, claim: ClaimId, formula: Term) -> [(Subject, Hypothesis); 2] {
    let at_end = Term::implies(Term::phase_is(model, model.scheduler.last), formula.clone());
    [(Subject::AtEnd(claim), at_end), (Subject::Always(claim), formula)]
        .map(|(it, formula)| (it, Hypothesis::new(Source::Subject(it), formula)))
}

fn facts(
    model: &Model,
    looping: &BTreeSet<Phase>,
    rankings: &BTreeMap<ClaimId, Vec<Term>>,
) -> Result<BTreeMap<Subject, Hypothesis>, Box<Diagnostic>> {
    let scheduler = &model.scheduler;
    let mut facts = BTreeMap::new();
    for (&claim, rankings) in rankings {
        facts.extend(property_facts(model, claim, rankings[0].clone()));
    }
    for (id, claim) in model.core().claims.iter_enumerated() {
        let Some(claim) = claim else { continue };
        let (claim, invariant) = (formula(model, None, claim)?, Subject::Invariant(id));
        if let ClaimKind::Property(_) = model.claims[id].kind {
            facts.extend(property_facts(model, id, claim));
        } else {
            facts.insert(invariant, Hypothesis::new(Source::Subject(invariant), claim));
        }
    }
    let mut add = |it, term| facts.insert(it, Hypothesis::new(Source::Subject(it), term));
    for (id, local) in scheduler.locals.iter_enumerated() {
        add(Subject::Local(id), formula(model, Some(local.class), &model.core().locals[id])?);
    }
    for (class, &phase) in iproduct!(model.classes.indices(), looping) {
        if !scheduler.locals.iter().any(|local| (local.class, local.phase) == (class, phase)) {
            let executed = Term::field(model.classes[class].executed, Var::this(class).term());
            add(Subject::NotExecuted(class, phase), !executed);
        }
    }
    Ok(facts)
}
