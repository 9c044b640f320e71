//! A model as formulas: its contracts, Γ, and the obligations of each thing to prove.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use index_vec::IndexVec;

use super::{
    Check, CompareOp, Contracts, Grounding, Hypothesis, Kind, Obligation, Source, Step, Subject,
    Term, Update, Var, translate,
};
use crate::core::Expr;
use crate::model::{
    ClaimId, ClaimKind, ClassId, ConstraintId, EdgeId, FieldId, FieldKind, Model, Phase,
    TransitionId, Type,
};
use crate::syntax::Diagnostic;

#[derive(Clone, Debug)]
pub struct Theory {
    pub model: Arc<Model>,
    pub contracts: IndexVec<ClassId, Contracts>,
    pub constraints: IndexVec<ConstraintId, Hypothesis>,
    /// What holds of each set, reference and timer in any configuration and state.
    pub structure: BTreeMap<FieldId, Hypothesis>,
    pub guards: IndexVec<EdgeId, Hypothesis>,
    pub grounding: Grounding,
    /// Every subject that can be a hypothesis. A local condition is about `this`.
    pub facts: BTreeMap<Subject, Hypothesis>,
    initial: Vec<Hypothesis>,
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
        let mut rounds = BTreeMap::new();
        let (mut phase_change, mut ticks, mut new_cycle, mut initial) =
            (BTreeMap::new(), BTreeMap::new(), BTreeMap::new(), Vec::new());
        for (class, it) in contracts.iter_enumerated() {
            let (this, each) = (Var::this(class), Var::each(class).term());
            let everywhere = |others| Update { class, own: None, others };
            for &phase in &looping {
                rounds.insert(
                    (class, phase),
                    it.exec[phase].iter().flat_map(|case| case.updates.keys().copied()).collect(),
                );
            }
            phase_change.insert(m.classes[class].executed, everywhere(Term::bool(false)));
            ticks.extend(
                it.tick
                    .iter()
                    .map(|(timer, next)| (*timer, everywhere(next.substitute(&this, &each)))),
            );
            for &input in m.classes[class]
                .fields
                .iter()
                .filter(|&&field| m.fields[field].kind == FieldKind::Input)
            {
                new_cycle
                    .insert(input, everywhere(Term::new(Kind::NextInput(input, each.clone()))));
            }
            let starts = it
                .init
                .iter()
                .map(|(field, value)| Term::equal(Term::field(*field, this.term()), value.clone()));
            initial.push(Hypothesis::new(
                Source::Initial(class),
                Term::for_each(class, |x| Term::and(starts).substitute(&this, &x)),
            ));
        }
        ticks.extend(phase_change.clone());
        let all_flags = |value| Term::all_executed(m, value);
        Ok(Self {
            structure: m
                .fields
                .indices()
                .filter_map(|field| Some((field, structure(m, field)?)))
                .collect(),
            grounding: Grounding::find(
                constraints.iter_enumerated().map(|(id, it)| (id, &it.formula)),
            ),
            facts: facts(m, &looping)?,
            none_executed: Hypothesis::new(Source::WholeRounds, all_flags(false)),
            whole_rounds: Hypothesis::new(
                Source::WholeRounds,
                Term::or([all_flags(false), all_flags(true)]),
            ),
            phase_change: Arc::new(phase_change),
            final_change: Arc::new(ticks),
            new_cycle: Arc::new(new_cycle),
            contracts,
            constraints,
            guards,
            initial,
            rounds,
            model,
        })
    }

    /// What there is to prove at first. [`Subject::AtEnd`] comes in only when [`Subject::Always`] fails.
    pub fn subjects(&self) -> Vec<Subject> {
        let facts =
            self.facts.keys().copied().filter(|subject| !matches!(subject, Subject::AtEnd(_)));
        facts
            .chain(
                self.model
                    .claims
                    .indices()
                    .map(|id| self.subject_of(id))
                    .filter(|it| !it.is_invariant()),
            )
            .collect()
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
        let changes =
            self.model.scheduler.edges.iter_enumerated().filter(|(_, edge)| edge.from != edge.to);
        let steps = self.rounds.keys().map(|&(class, phase)| Check::Exec(class, phase));
        [Check::Init, Check::NewCycle]
            .into_iter()
            .chain(changes.map(|(id, _)| Check::PhaseChange(id)))
            .chain(steps)
            .collect()
    }

    /// All the checks of a subject, in order.
    pub fn checks(&self, subject: Subject) -> Vec<Check> {
        if let Some((_, phase)) = subject.local_to(&self.model) {
            let loops = self
                .model
                .scheduler
                .edges
                .iter_enumerated()
                .filter(|(_, it)| it.from == phase && it.to == phase);
            let steps = self
                .rounds
                .keys()
                .filter(|it| it.1 == phase)
                .map(|&(class, _)| Check::Stable(class, phase));
            return loops.map(|(id, _)| Check::Establish(id)).chain(steps).collect();
        }
        match subject {
            Subject::Property(_) => vec![Check::Implies],
            Subject::Assert(claim) => {
                let cases = self
                    .rounds
                    .keys()
                    .flat_map(|&(class, phase)| &self.contracts[class].exec[phase]);
                let reaching =
                    cases.filter(|case| case.assertions.iter().any(|it| it.claim == claim));
                reaching.filter_map(|case| case.transition).map(Check::Assert).collect()
            }
            _ => self.invariant_checks(),
        }
    }

    /// Γ, with the structure of sets, references and timers.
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
        let about =
            |var: &Var, formula: &Term| formula.substitute(&Var::this(var.class), &var.term());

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
            for var in &objects {
                for local in
                    assumed.iter().filter(|it| it.local_to(model) == Some((var.class, phase)))
                {
                    hypotheses.push(Hypothesis::new(
                        Source::Subject(*local),
                        about(var, &self.facts[local].formula),
                    ));
                }
            }
        }
        match check {
            Check::Init => {
                hypotheses.extend(self.initial.iter().chain([&self.none_executed]).cloned())
            }
            Check::NewCycle | Check::Implies => hypotheses.push(self.none_executed.clone()),
            Check::PhaseChange(edge) | Check::Establish(edge) => {
                hypotheses.extend([self.whole_rounds.clone(), self.guards[edge].clone()])
            }
            Check::Exec(..) | Check::Stable(..) | Check::Assert(_) => {}
        }
        let goal = match (subject, check, &other) {
            (Subject::Assert(claim), Check::Assert(transition), _) => {
                self.assertion(claim, transition)
            }
            (Subject::Property(claim), ..) => self.facts[&Subject::Always(claim)].formula.clone(),
            (_, _, Some(other)) => about(other, &self.facts[&subject].formula),
            _ => self.facts[&subject].formula.clone(),
        };
        Obligation {
            subject,
            check,
            only: None,
            objects,
            phase,
            hypotheses,
            step: self.step(check),
            goal,
        }
    }

    pub fn step(&self, check: Check) -> Step {
        let scheduler = &self.model.scheduler;
        match check {
            Check::Init | Check::Establish(_) | Check::Implies | Check::Assert(_) => Step::None,
            Check::NewCycle => {
                Step::Global { to: scheduler.initial, updates: self.new_cycle.clone() }
            }
            Check::PhaseChange(edge) => {
                let to = scheduler.edges[edge].to;
                Step::Global {
                    to,
                    updates: if to == scheduler.last {
                        &self.final_change
                    } else {
                        &self.phase_change
                    }
                    .clone(),
                }
            }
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

fn structure(model: &Model, id: FieldId) -> Option<Hypothesis> {
    let field = &model.fields[id];
    let holds = |value: Term| match field.ty {
        Type::Set(class) => Term::new(Kind::Subset(value, Term::all_of(class))),
        Type::Object(class) => Term::member(value, Term::all_of(class)),
        _ => Term::compare(CompareOp::Ge, value, Term::int(0)),
    };
    let constrained =
        field.kind == FieldKind::Timer || matches!(field.ty, Type::Set(_) | Type::Object(_));
    constrained.then(|| {
        Hypothesis::new(
            Source::Structure(id),
            Term::for_each(field.class, |x| holds(Term::field(id, x))),
        )
    })
}

fn facts(
    model: &Model,
    looping: &BTreeSet<Phase>,
) -> Result<BTreeMap<Subject, Hypothesis>, Box<Diagnostic>> {
    let scheduler = &model.scheduler;
    let at_end = Term::phase_is(model, scheduler.last);
    let mut facts = Vec::new();
    for (id, claim) in model.core().claims.iter_enumerated() {
        let Some(claim) = claim else { continue };
        let claim = formula(model, None, claim)?;
        if let ClaimKind::Property(_) = model.claims[id].kind {
            facts.push((Subject::AtEnd(id), Term::implies(at_end.clone(), claim.clone())));
            facts.push((Subject::Always(id), claim));
        } else {
            facts.push((Subject::Invariant(id), claim));
        }
    }
    for (id, local) in scheduler.locals.iter_enumerated() {
        facts.push((
            Subject::Local(id),
            formula(model, Some(local.class), &model.core().locals[id])?,
        ));
    }
    for (class, it) in model.classes.iter_enumerated() {
        for &phase in looping {
            if !scheduler.locals.iter().any(|local| (local.class, local.phase) == (class, phase)) {
                facts.push((
                    Subject::NotExecuted(class, phase),
                    !Term::field(it.executed, Var::this(class).term()),
                ));
            }
        }
    }
    Ok(facts
        .into_iter()
        .map(|(subject, term)| (subject, Hypothesis::new(Source::Subject(subject), term)))
        .collect())
}
