//! From cubes to a few declarations: clauses that have much in common are said together.

use std::collections::BTreeSet;

use super::budget::Grain;
use super::clause::{Clause, print};
use super::feature::{Cube, Role};
use super::naming;
use super::statement::{Part, Statement, Topic, conclude};
use crate::logic::Term;
use crate::model::Model;
use crate::syntax::{SourceFile, format};

/// While there are more declarations than this, even clauses with little in common are merged.
const FEW: usize = 8;

/// The most conditions in one declaration.
const LONGEST: usize = 10;

/// An `invariant`, or a `property` if it is about the ends of cycles.
#[derive(Clone, Debug)]
pub struct Invariant {
    pub name: String,
    /// The formatted declaration, with `\n` between its lines and none at the end.
    pub text: String,
}

impl Invariant {
    pub(crate) fn is_property(&self) -> bool {
        self.text.starts_with("property")
    }
}

/// Clauses with the same binders.
#[derive(Clone)]
struct Group {
    binders: Vec<(String, String)>,
    clauses: Vec<Vec<Part>>,
}

fn has(parts: &[Part], part: &Part) -> bool {
    parts.iter().any(|it| it.text == part.text)
}

impl Group {
    fn common(&self) -> Vec<&Part> {
        self.clauses[0].iter().filter(|part| self.clauses.iter().all(|it| has(it, part))).collect()
    }

    fn statement(&self) -> Statement<'_> {
        let mut given = self.common();
        let is_own = |part: &&Part| given.iter().all(|it| it.text != part.text);
        let rests: Vec<Vec<&Part>> =
            self.clauses.iter().map(|it| it.iter().filter(is_own).collect()).collect();
        let shared = |clause: &&Vec<Part>| {
            conclude(&mut clause.iter().collect()).is_some_and(|it| !is_own(&it))
        };
        if 2 * self.clauses.iter().filter(shared).count() <= self.clauses.len() {
            return Statement { given, alternatives: vec![], conclusions: rests };
        }
        let conclusions = vec![conclude(&mut given).into_iter().collect()];
        let alternatives = if rests.iter().any(Vec::is_empty) { vec![] } else { rests };
        Statement { given, alternatives, conclusions }
    }

    /// How well it reads as one: above 0 if better than apart. `None` if it is too long to read or to name.
    fn merit(&self) -> Option<i32> {
        let statement = self.statement();
        let Statement { given, alternatives, conclusions } = &statement;
        let parts =
            given.len() + alternatives.iter().chain(conclusions).map(Vec::len).sum::<usize>();
        let compound = alternatives.iter().filter(|it| it.len() > 1).count() as i32;
        let shared = self
            .common()
            .iter()
            .map(|it| if it.topic == Topic::Configuration { 1 } else { 4 })
            .sum::<i32>();
        let merit = shared - compound - self.clauses.len() as i32 / 4;
        (parts <= LONGEST && naming::can_cover(&statement)).then_some(merit)
    }

    fn text(&self, model: &Model, grain: Grain) -> String {
        let all = |parts: &[&Part]| Term::and(parts.iter().map(|it| it.holds.clone()));
        let Statement { given, alternatives, conclusions } = self.statement();
        let any = Term::or(alternatives.iter().map(|it| all(it)));
        let premise =
            if alternatives.is_empty() { all(&given) } else { Term::and([all(&given), any]) };
        let conclusion = Term::and(conclusions.into_iter().map(|mut parts| {
            let last = conclude(&mut parts).map_or(Term::bool(false), |it| it.fails.clone());
            Term::implies(all(&parts), last)
        }));
        let mut text = String::new();
        for same in self.binders.chunk_by(|a, b| a.1 == b.1) {
            let names: Vec<&str> = same.iter().map(|binder| binder.0.as_str()).collect();
            text += &format!("forall {} in {} : ", names.join(", "), same[0].1);
        }
        text + &print(model, grain, &Term::implies(premise, conclusion))
    }
}

/// A group in each of the ways to name its variables.
type Readings = Vec<Group>;

fn readings(model: &Model, grain: Grain, cube: &Cube) -> Readings {
    let alone = |Clause { binders, parts }| Group { binders, clauses: vec![parts] };
    Clause::readings(model, grain, cube).into_iter().map(alone).collect()
}

fn merged(a: &Readings, b: &Readings) -> Option<(i32, Readings)> {
    let join = |a: &Group, b: &Group| Group {
        binders: a.binders.clone(),
        clauses: [&a.clauses[..], &b.clauses].concat(),
    };
    let best = |a: &Group| {
        let joined = b.iter().filter(|b| b.binders == a.binders).map(|b| join(a, b));
        joined.rev().filter_map(|it| Some((it.merit()?, it))).max_by_key(|it| it.0)
    };
    let (merits, readings): (Vec<i32>, Readings) = a.iter().filter_map(best).unzip();
    Some((*merits.first()?, readings))
}

/// Takes out of each cube the phases in which another cube has it already, if that is no longer to say.
fn without_overlaps(cubes: &[Cube]) -> Vec<Cube> {
    let mut cubes = cubes.to_vec();
    let phase = |cube: &Cube| cube.literals.iter().position(|it| it.feature.role == Role::Phase);
    let count = cubes.len();
    for (a, b) in (0..count).flat_map(|a| (0..count).map(move |b| (a, b))).filter(|(a, b)| a != b) {
        let (narrow, wide) = (&cubes[a], &cubes[b]);
        let (Some(here), Some(there)) = (phase(narrow), phase(wide)) else { continue };
        let mut others = wide.literals.iter().filter(|it| it.feature.role != Role::Phase);
        let (shape, had) = (&narrow.literals[here].feature.shape, narrow.literals[here].cases);
        let left = had & !wide.literals[there].cases;
        if narrow.classes == wide.classes
            && others.all(|it| narrow.literals.contains(it))
            && left != 0
            && shape.length(left) <= shape.length(had)
        {
            cubes[a].literals[here].cases = left;
        }
    }
    cubes
}

/// Formatted declarations that say the same as the cubes do, under names that the model has not used.
pub fn invariants(
    model: &Model,
    grain: Grain,
    cubes: &[Cube],
    used: &mut BTreeSet<String>,
) -> Vec<Invariant> {
    let mut groups: Vec<Readings> =
        without_overlaps(cubes).iter().map(|cube| readings(model, grain, cube)).collect();
    groups.sort_by_key(|it| (it[0].binders.len(), it[0].binders.clone()));
    loop {
        let pairs = (0..groups.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let merges = pairs.rev().filter_map(|(a, b)| Some((a, b, merged(&groups[a], &groups[b])?)));
        match merges.max_by_key(|it| it.2.0) {
            Some((a, b, (merit, group))) if merit > 1 || groups.len() > FEW => {
                groups[a] = group;
                groups.remove(b);
            }
            _ => break,
        }
    }
    let keyword = if grain == Grain::Cycle { "property" } else { "invariant" };
    let declare = |readings: &Readings| {
        let name = naming::name(model, &readings[0].statement(), used);
        let text = format!("{keyword} {name} : {}", readings[0].text(model, grain));
        let formatted = format(&SourceFile::new("inferred.sra", text.clone()));
        Invariant { name, text: formatted.unwrap_or(text).trim_end().to_owned() }
    };
    groups.iter().map(declare).collect()
}

/// One cube on one line.
pub fn brief(model: &Model, grain: Grain, cube: &Cube) -> String {
    readings(model, grain, cube)[0].text(model, grain)
}
