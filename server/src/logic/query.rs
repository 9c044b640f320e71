//! Queries: formulas in first-order form whose satisfiability a solver decides.

use itertools::Itertools;

use super::case::after;
use super::expand::at_least;
use super::{CompareOp, Expansion, Form, Grounding, Obligation, Step, Term, TooLarge, Var, no_set};
use crate::model::{Model, Quantifier};

/// Free variables and free symbols are the solver's to choose. Every term must be expanded.
#[derive(Clone, Debug, Default)]
pub struct Query {
    /// Formulas that an unsat core names by their position.
    pub tracked: Vec<Term>,
    pub asserted: Vec<Term>,
    /// Scalars whose values are wanted if it is satisfiable.
    pub observed: Vec<Term>,
}

impl Obligation {
    /// That the step breaks the goal, in terms of the state before it; not expanded.
    pub fn violation(&self, model: &Model) -> Term {
        let mut goal = self.goal_in_phase(model);
        // One witness serves every case, which spares the solver a search for each.
        let mut parts = Vec::new();
        while let Form::Quantified(Quantifier::Forall, var, set, body) = goal.form()
            && !set.reads_any(&|field| model.fields[field].kind.is_mutable())
        {
            let witness = Var::fresh(&var.name, var.class).term();
            parts.push(Term::member(witness.clone(), set.clone()));
            goal = body.substitute(var, &witness);
        }
        parts.push(match &self.step {
            Step::None => !goal,
            Step::Global { updates, .. } => !after(updates, &goal),
            Step::Exec(cases) => {
                Term::or(cases.iter().map(|case| Term::and([case.condition(), !case.after(&goal)])))
            }
        });
        Term::and(parts)
    }

    /// Unsatisfiable if the obligation holds. The hypotheses are tracked, in order.
    pub fn query(&self, model: &Model, grounding: Option<&Grounding>) -> Result<Query, TooLarge> {
        Query::expand(model, grounding, self.premises(model), [self.violation(model)])
    }

    /// The hypotheses and the violation as one formula; not expanded.
    pub fn refutation(&self, model: &Model) -> Term {
        Term::and(self.premises(model).chain([self.violation(model)]))
    }

    fn premises(&self, model: &Model) -> impl Iterator<Item = Term> {
        self.hypotheses.iter().map(|it| {
            if it.reads.phase { it.formula.in_phase(model, self.phase) } else { it.formula.clone() }
        })
    }
}

impl Query {
    /// Expands formulas about configurations of any size.
    pub fn expand(
        model: &Model,
        grounding: Option<&Grounding>,
        tracked: impl IntoIterator<Item = Term>,
        asserted: impl IntoIterator<Item = Term>,
    ) -> Result<Query, TooLarge> {
        let mut expansion = Expansion::new(model, grounding);
        let mut expand = |term: Term| expansion.apply(&term);
        let tracked = tracked.into_iter().map(&mut expand).try_collect()?;
        let asserted = asserted.into_iter().map(&mut expand).try_collect()?;
        let mut query = Query { tracked, asserted, observed: Vec::new() };
        for law in size_laws(model, &query.counted_sets()) {
            query.asserted.push(expand(law)?);
        }
        Ok(query)
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.tracked.iter().chain(&self.asserted).chain(&self.observed)
    }

    /// The sets whose size is left to the solver. If there is any, a model of the query may
    /// miscount, and is no evidence of a real configuration.
    pub fn counted_sets(&self) -> Vec<Term> {
        fn visit(term: &Term, found: &mut Vec<Term>) {
            if let Form::Size(set) = term.form() {
                found.push(set.clone());
            }
            term.form().children().for_each(|child| visit(child, found));
        }
        let symbols = Term::symbols(self.terms());
        let mut found = Vec::new();
        self.terms()
            .chain(symbols.iter().filter_map(|it| it.meaning.body()))
            .for_each(|term| visit(term, &mut found));
        found
    }
}

impl Term {
    /// A set without `if`, with each object in it replaced. Sets that differ only in those objects
    /// have one pattern, and their size is a function of the objects.
    pub fn set_pattern(&self, hole: &mut impl FnMut(&Term) -> Term) -> Term {
        match self.form() {
            Form::Field(field, owner) => Term::field(*field, hole(owner)),
            Form::SetLiteral(class, members) => {
                Term::new(Form::SetLiteral(*class, members.iter().map(hole).collect()))
            }
            Form::SetOp(op, a, b) => {
                Term::new(Form::SetOp(*op, a.set_pattern(hole), b.set_pattern(hole)))
            }
            Form::Entry(field, instances) => {
                Term::new(Form::Entry(*field, instances.iter().map(hole).collect()))
            }
            Form::Filter(var, set, body) => {
                let (set, bound) = (set.set_pattern(hole), Var::fresh(&var.name, var.class));
                let mut free = Term::free_vars([body]);
                free.retain(|it| it != var);
                let mut objects: Vec<Term> = free.iter().map(|it| hole(&it.term())).collect();
                free.push(var.clone());
                objects.push(bound.term());
                Term::new(Form::Filter(bound, set, body.substitute_all(&free, &objects)))
            }
            Form::AllOf(_) | Form::Ite(..) | no_set!() => self.clone(),
        }
    }

    /// The pattern of a set with [`Var::argument`]s for its objects, and those objects.
    pub(crate) fn filter_pattern(&self, model: &Model) -> (Term, Vec<Term>) {
        let mut objects = Vec::new();
        let pattern = self.set_pattern(&mut |object| {
            objects.push(object.clone());
            Var::argument(objects.len() - 1, object.class(model)).term()
        });
        (pattern, objects)
    }

    pub(crate) fn has_filter(&self) -> bool {
        matches!(self.form(), Form::Filter(..)) || self.form().children().any(Term::has_filter)
    }
}

/// Laws are stated between at most this many patterns; their number is quadratic.
const MAX_RELATED: usize = 6;

/// True statements about the sizes that the solver cannot count for itself.
fn size_laws(model: &Model, sets: &[Term]) -> Vec<Term> {
    let general = |set: &Term| {
        let mut vars = Vec::new();
        let set = set.set_pattern(&mut |object| {
            vars.push(Var::fresh("o", object.class(model)));
            vars[vars.len() - 1].term()
        });
        (vars, set)
    };
    let closed = |vars: &[Var], law| {
        vars.iter().rfold(law, |law, var| {
            Term::quantified(Quantifier::Forall, var.clone(), Term::all_of(var.class), law)
        })
    };
    let shape = |set: &&Term| set.set_pattern(&mut |it| Var::each(it.class(model)).term());
    let patterns: Vec<&Term> = sets.iter().unique_by(shape).collect();
    let size = |set: &Term| Term::new(Form::Size(set.clone()));
    let mut laws = Vec::new();
    for (index, &pattern) in patterns.iter().enumerate() {
        let (class, (vars, set)) = (pattern.class(model), general(pattern));
        // `|s| * 1`, unsimplified, keeps the comparison from being expanded in its turn.
        let opaque = |set| Term::new(Form::Arith(super::ArithOp::Mul, size(set), Term::int(1)));
        let steps = (0..=2).map(|n| {
            Term::equal(
                Term::compare(CompareOp::Ge, opaque(&set), Term::int(n)),
                at_least(class, &set, n, true),
            )
        });
        laws.push(closed(&vars, Term::and(steps)));
        let related = patterns.iter().take(if index < MAX_RELATED { MAX_RELATED } else { 0 });
        for &rival in related.filter(|it| it.class(model) == class) {
            let (more, larger) = general(rival);
            let inside = Term::new(Form::Subset(set.clone(), larger.clone()));
            let law =
                Term::implies(inside, Term::compare(CompareOp::Le, size(&set), size(&larger)));
            let vars = [vars.clone(), more].concat();
            laws.push(closed(&vars, law));
            // A step of one instance moves one member in or out of a filtered set.
            if set.has_filter() && larger.has_filter() {
                let [extra, missing] = [(&set, &larger), (&larger, &set)].map(|(a, b)| {
                    Term::new(Form::SetOp(super::SetOp::Difference, a.clone(), b.clone()))
                });
                let has = |set, count| at_least(class, set, count, true);
                let one_more = Term::and([has(&extra, 1), !has(&extra, 2), !has(&missing, 1)]);
                let next = Term::arith(super::ArithOp::Add, size(&larger), Term::int(1));
                laws.push(closed(&vars, Term::implies(one_more, Term::equal(size(&set), next))));
            }
        }
    }
    laws
}
