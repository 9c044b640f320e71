//! Whether a lemma is preserved in all configurations of a few instances. Such questions are
//! quick, and each failure is a real system that can be simulated.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::budget::{Clock, Stop};
use super::ground::Val;
use super::lemma::{Content, LemmaId, Lemmas};
use super::solver::{Answer, Solver, Switch};
use super::steps::{Bounds, Steps, round_starts};
use super::witness::{Decoder, Witness};
use crate::logic::{Subject, Term, Theory, Var};
use crate::model::{ClassId, Phase, Type};
use crate::prover::Program;
use crate::run::System;
use crate::verify::explain::dice::Dice;
use crate::verify::explain::finite::{FALSE, Node, TRUE};

/// Each wish that the constraints refuse costs a question.
const MOST_WISHES: usize = 40;

pub enum Outcome<'m> {
    /// With the lemmas that it needs.
    Preserved(Vec<LemmaId>),
    /// With the step that breaks it, if that was asked for.
    Broken(Option<Box<Witness<'m>>>),
    Unknown,
}

pub struct Scope<'m> {
    steps: Steps<'m>,
    solver: Solver,
    assumptions: FxHashMap<LemmaId, Switch>,
    failures: FxHashMap<LemmaId, (Switch, Node)>,
    switches: FxHashMap<Node, Switch>,
}

impl<'m> Scope<'m> {
    pub async fn new(theory: &'m Theory, z3: &Program, bounds: &Bounds) -> Result<Self, Stop> {
        let (steps, mut solver) = (Steps::new(theory, bounds), Solver::start(z3).await?);
        steps.facts.iter().for_each(|&fact| solver.require(&steps.circuit, fact));
        let (assumptions, failures, switches) = Default::default();
        Ok(Self { steps, solver, assumptions, failures, switches })
    }

    /// How many lemmas Z3 has been told of. It goes on working out those that are turned off.
    pub fn load(&self) -> usize {
        self.assumptions.len()
    }

    pub async fn check(
        &mut self,
        lemmas: &Lemmas,
        id: LemmaId,
        assumed: &BTreeSet<LemmaId>,
        explain: bool,
        clock: &Clock,
    ) -> Result<Outcome<'m>, Stop> {
        if !self.failures.contains_key(&id) {
            let failure = self.failure(&lemmas.all[id].content);
            let switch = self.switch(failure);
            self.failures.insert(id, (switch, failure));
        }
        let (switch, failure) = self.failures[&id];
        let mut on = vec![switch];
        for &premise in assumed {
            if !self.assumptions.contains_key(&premise) {
                let assumption = self.assumption(&lemmas.all[premise].content);
                self.assumptions
                    .insert(premise, self.solver.switch(&self.steps.circuit, assumption));
            }
            on.push(self.assumptions[&premise]);
        }
        Ok(match self.solver.ask(&on, explain, clock).await? {
            Answer::Unsat(core) => {
                let used = assumed.iter().filter(|it| core.contains(&self.assumptions[it]));
                Outcome::Preserved(used.copied().collect())
            }
            Answer::Sat(values) => Outcome::Broken(
                explain.then(|| Box::new(Decoder::new(&self.steps, values).witness(failure))),
            ),
            Answer::Unknown => Outcome::Unknown,
        })
    }

    fn switch(&mut self, formula: Node) -> Switch {
        let Self { steps, solver, switches, .. } = self;
        *switches.entry(formula).or_insert_with(|| solver.switch(&steps.circuit, formula))
    }

    fn assumption(&mut self, content: &Content) -> Node {
        let steps = &mut self.steps;
        let running = steps.circuit.not(steps.starts);
        let (when, holds) = match content {
            Content::Cube(cube) => (running, steps.holds_before(&cube.exclusion())),
            Content::Written(formula) => (running, steps.holds_before(formula)),
            Content::Local(class, phase, condition) => {
                (steps.acts(|c, p| (c, p) == (*class, *phase)), steps.holds_before(condition))
            }
            Content::Assert(_) => return TRUE,
        };
        steps.circuit.implies(when, holds)
    }

    fn failure(&mut self, content: &Content) -> Node {
        let steps = &mut self.steps;
        let (theory, mut ways) = (steps.theory, vec![]);
        match content {
            Content::Cube(cube) => ways.push(steps.grounder(true).holds(&!cube.exclusion())),
            Content::Written(formula) => ways.push(steps.grounder(true).holds(&!formula.clone())),
            Content::Local(class, phase, condition) => {
                return self.local_failure(*class, *phase, condition);
            }
            Content::Assert(claim) => {
                let subject = Subject::Assert(*claim);
                for check in theory.checks(subject) {
                    let place = (check.class(&theory.model), check.phase(&theory.model));
                    let goal = theory.obligation(subject, check, &BTreeSet::new()).goal;
                    let (acts, holds) =
                        (steps.acts(|c, p| (Some(c), p) == place), steps.holds_before(&goal));
                    ways.push(steps.circuit.unless(acts, holds));
                }
            }
        }
        steps.circuit.or(ways)
    }

    /// That a local condition is false when a round starts, or that the step of another instance
    /// makes it false.
    fn local_failure(&mut self, class: ClassId, phase: Phase, condition: &Term) -> Node {
        let steps = &mut self.steps;
        let starts = steps.holds_before(&round_starts(steps.theory, phase));
        let mut ways = vec![];
        for (slot, &present) in steps.before.present[class].clone().iter().enumerate() {
            let [before, after] = [false, true].map(|after| {
                steps.grounder(after).with(&Var::this(class), slot, |it| it.holds(condition))
            });
            let another = steps.acts(|c, p| p == phase && (c != class || slot > 0));
            let [not_before, not_after] = [before, after].map(|it| steps.circuit.not(it));
            ways.push(steps.circuit.and([present, steps.rests, starts, not_before]));
            ways.push(steps.circuit.and([present, another, before, not_after]));
        }
        steps.circuit.or(ways)
    }

    /// A legal system that meets as many of some wishes as it can, the earlier ones first.
    async fn granting(
        &mut self,
        wishes: &[Node],
        clock: &Clock,
    ) -> Result<Option<System<'m>>, Stop> {
        let mut on: Vec<Switch> = wishes.iter().map(|&wish| self.switch(wish)).collect();
        loop {
            match self.solver.ask(&on, true, clock).await? {
                Answer::Sat(values) => return Ok(Some(Decoder::new(&self.steps, values).system())),
                Answer::Unsat(core) => match on.iter().rposition(|it| core.contains(it)) {
                    Some(last) => drop(on.remove(last)),
                    None => return Ok(None),
                },
                Answer::Unknown => return Ok(None),
            }
        }
    }

    /// A system with an instance of as many classes as possible, and else as few instances.
    pub async fn smallest(&mut self, clock: &Clock) -> Result<Option<System<'m>>, Stop> {
        let Steps { before, circuit, .. } = &mut self.steps;
        let mut wishes: Vec<Node> = before.present.iter().map(|slots| slots[0]).collect();
        let most = before.present.iter().map(|slots| slots.len()).max().unwrap_or(0);
        for slot in (1..most).rev() {
            let spare = before.present.iter().filter_map(|slots| slots.get(slot));
            wishes.extend(spare.map(|&present| circuit.not(present)));
        }
        self.granting(&wishes, clock).await
    }

    /// A system with many instances, and with links and params left to chance.
    pub async fn random(
        &mut self,
        dice: &mut Dice<'_>,
        clock: &Clock,
    ) -> Result<Option<System<'m>>, Stop> {
        let model = self.steps.model();
        let Steps { before, circuit, .. } = &mut self.steps;
        let mut wishes = vec![];
        for (id, field) in model.fields.iter_enumerated().filter(|it| !it.1.kind.is_mutable()) {
            for value in &before.fields[id] {
                match (field.ty, value) {
                    (_, Val::Int(node)) => {
                        let number = circuit.int(dice.value(Type::Int).as_int().clone());
                        wishes.push(circuit.eq(*node, number));
                    }
                    (Type::Set(_) | Type::Bool, _) => wishes.extend(
                        value
                            .bits()
                            .iter()
                            .map(|&it| if dice.one_in(2) { it } else { circuit.not(it) }),
                    ),
                    _ => wishes.push(*dice.pick(value.bits())),
                }
            }
        }
        for index in 1..wishes.len() {
            wishes.swap(index, dice.below(index + 1));
        }
        wishes.retain(|&wish| wish != FALSE);
        wishes.truncate(MOST_WISHES);
        let sizes =
            before.present.iter().map(|it| it[dice.below(it.len()).max(dice.below(it.len()))]);
        let inhabited = before.present.iter().map(|slots| slots[0]);
        let wishes: Vec<Node> = inhabited.chain(sizes).chain(wishes).collect();
        self.granting(&wishes, clock).await
    }
}
