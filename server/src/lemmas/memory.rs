//! The arguments that proved a model's claims last time, kept in the cache by names so that they outlast
//! an edit. They are only tried first: each is proved again.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::rc::Rc;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::argument::{Argument, Fact};
use super::budget::Grain;
use super::clause::ONE_LINE;
use super::feature::{Args, Cases, Cube, Feature, Literal};
use super::vocabulary;
use crate::emit::notation;
use crate::logic::Var;
use crate::model::{ClaimId, ClassId, Model};
use crate::solver::Context;
use crate::solver::cache::Key;

/// How many arguments that no longer hold are kept, for the undo of an edit.
const MOST_SPARE: usize = 8;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
enum KeptFact {
    Cube { classes: Vec<String>, literals: Vec<(String, Args, Cases)>, cost: u32 },
    Claim(String, usize),
    Throughout(String),
    Local(String, String),
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Kept {
    grain: Grain,
    facts: Vec<(KeptFact, Option<Vec<usize>>)>,
}

pub struct Memory<'a> {
    cx: &'a Context,
    key: Key,
    pub earlier: Vec<Kept>,
    /// For each grain, by their texts.
    features: [OnceCell<HashMap<String, Rc<Feature>>>; 2],
}

impl<'a> Memory<'a> {
    /// Models with the same classes share one.
    pub fn open(cx: &'a Context) -> Self {
        let classes = cx.model().classes.iter().map(|it| it.decl.name.as_str()).sorted();
        let key = Key::new(&["lemmas 1"].into_iter().chain(classes).collect_vec());
        Self {
            cx,
            key,
            earlier: cx.cache().get(&key).unwrap_or_default(),
            features: Default::default(),
        }
    }

    /// Keeps the arguments that hold, and after them the `spare` ones.
    pub fn save(&self, proved: &[Argument], spare: &[Kept]) {
        let mut all: Vec<Kept> = proved.iter().map(|it| keep(self.cx.model(), it)).collect();
        let spare =
            spare.iter().filter(|it| !all.contains(it)).take(MOST_SPARE).cloned().collect_vec();
        all.extend(spare);
        if all != self.earlier {
            self.cx.cache().replace(&self.key, &all);
        }
    }

    /// As much of an argument as the model still has names for.
    pub fn recall(&self, kept: &Kept) -> Argument {
        let facts = kept.facts.iter().map(|it| self.fact(kept.grain, &it.0)).collect_vec();
        let position =
            |&at: &usize| facts.get(at)?.as_ref().map(|_| facts[..at].iter().flatten().count());
        let known = facts.iter().zip(&kept.facts).filter_map(|(fact, (_, premises))| {
            let premises = premises.as_ref().map(|it| it.iter().filter_map(position).collect());
            Some((fact.clone()?, premises))
        });
        Argument { grain: kept.grain, facts: known.collect() }
    }

    fn fact(&self, grain: Grain, kept: &KeptFact) -> Option<Fact> {
        let (theory, model) = (&*self.cx.theory, self.cx.model());
        let claim = |name: &str| model.claims.position(|it| it.decl.name == name);
        let class = |name: &String| model.classes.position(|it| it.decl.name == *name);
        Some(match kept {
            KeptFact::Claim(name, way) => {
                Fact::Claim(claim(name).filter(|&it| *way < theory.ways(it))?, *way)
            }
            KeptFact::Throughout(name) => {
                Fact::Throughout(claim(name).filter(|&it| model.is_about_ends(it))?)
            }
            KeptFact::Local(name, phase) => {
                Fact::Local(class(name)?, model.phases().find(|&it| model.phase_name(it) == phase)?)
            }
            KeptFact::Cube { classes, literals, cost } => {
                let features = self.features[grain as usize].get_or_init(|| {
                    let all = vocabulary::features(theory, grain).into_iter();
                    all.map(|it| (text(model, &it), it)).collect()
                });
                let classes: Vec<ClassId> = classes.iter().map(class).collect::<Option<_>>()?;
                let literal = |(text, args, cases): &(String, Args, Cases)| {
                    let it = Literal {
                        feature: features.get(text)?.clone(),
                        args: *args,
                        cases: *cases,
                    };
                    let mut vars = it.feature.vars.iter().zip(it.args());
                    let fits =
                        vars.all(|(var, &arg)| classes.get(usize::from(arg)) == Some(&var.class));
                    (fits && (1..it.feature.shape.all()).contains(cases)).then_some(it)
                };
                let literals = literals.iter().map(literal).collect::<Option<_>>()?;
                Fact::Cube(Cube { classes, literals, cost: *cost })
            }
        })
    }
}

fn keep(model: &Model, argument: &Argument) -> Kept {
    let claim = |id: &ClaimId| model.claims[*id].decl.name.clone();
    let class = |id: &ClassId| model.class_name(*id).to_owned();
    let fact = |fact: &Fact| match fact {
        Fact::Claim(id, way) => KeptFact::Claim(claim(id), *way),
        Fact::Throughout(id) => KeptFact::Throughout(claim(id)),
        Fact::Local(id, phase) => KeptFact::Local(class(id), model.phase_name(*phase).to_owned()),
        Fact::Cube(Cube { classes, literals, cost }) => KeptFact::Cube {
            classes: classes.iter().map(class).collect(),
            literals: literals
                .iter()
                .map(|it| (text(model, &it.feature), it.args, it.cases))
                .collect(),
            cost: *cost,
        },
    };
    let facts = argument.facts.iter().map(|(it, premises)| (fact(it), premises.clone()));
    Kept { grain: argument.grain, facts: facts.collect() }
}

/// Equal for features of two versions of a model that have the same cases.
fn text(model: &Model, feature: &Feature) -> String {
    let named = |(at, var): (usize, &Var)| {
        Var::fresh(&format!("{}'{at}", model.class_name(var.class)), var.class).term()
    };
    let objects = feature.vars.iter().enumerate().map(named).collect_vec();
    let first = feature.cases[0].substitute_all(&feature.vars, &objects);
    format!("{} {:?}", notation::formula(model, &first, ONE_LINE), feature.shape.outline())
}
