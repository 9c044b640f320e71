//! Random constraints and claims. Few random formulas are true, so many are drawn and tried on the
//! configuration. The claims that last are true or nearly so, which is what tests a prover.

use sra::model::{FieldKind, from_text};
use sra::run::System;

use super::Generator;
use super::expressions::{Reads, Visible};
use super::search::{random_start, random_step};
use super::shape::{Class, Ty};

const CANDIDATES: usize = 16;
const RESPONSES: usize = 5;

impl Generator {
    pub fn with_claims(&mut self, mut text: String) -> String {
        text += &self.size_constraints();
        if self.extra(40) {
            text += &self.assumption(&text).unwrap_or_default();
        }
        let constraints: Vec<_> = (0..self.rng.u32(..5)).map(|_| self.constraint()).collect();
        let claims: Vec<_> = (0..CANDIDATES).map(|_| self.claim()).collect();
        let model = from_text(&format!("{text}{}{}", constraints.concat(), claims.concat()));
        let system = System::of(&model, &model.configurations[0]);

        let first = model.constraints.len() - constraints.len();
        let broken: Vec<_> = system.broken_constraints().map(|id| id.index() - first).collect();
        text.extend((0..).zip(constraints).filter(|(i, _)| !broken.contains(i)).map(|(_, c)| c));

        let ages = self.ages(&system, CANDIDATES);
        let mut claims: Vec<_> = ages.into_iter().zip(claims).collect();
        claims.sort_by_key(|(age, _)| std::cmp::Reverse(*age));
        let (lasting, refuted) =
            claims.split_at(claims.partition_point(|(age, _)| *age == usize::MAX));
        let lasting = lasting.iter().take(self.rng.usize(2..=4));
        let refuted = refuted.iter().take(self.rng.usize(1..=2));
        let chosen: String = lasting.chain(refuted).map(|(_, c)| &**c).collect();
        let responses = if self.extra(70) { self.responses(&text) } else { String::new() };
        let reachable = if self.extra(40) { self.reachable() } else { String::new() };
        text + &chosen + &responses + &reachable
    }

    /// A rule for an input, unless no first cycle is found that keeps to it.
    fn assumption(&mut self, text: &str) -> Option<String> {
        let class = self.rng.usize(..self.shape.classes.len());
        let Class { name: of, fields, .. } = self.shape.classes[class].clone();
        let input = fields.iter().find(|it| it.kind == FieldKind::Input)?;
        let x = self.names.fresh("x");
        let visible = Visible::global(Reads::Anything).with(&x, Ty::Object(class));
        let (input, ty) = (format!("{x}.{}", input.name), input.ty);
        let operator = self.word(if ty == Ty::Int { &["<=", ">=", "!="] } else { &["==", "!="] });
        let other =
            if self.chance(50) { format!("prev({input})") } else { self.expr(&visible, ty, 1)? };
        let body = format!("{} || {input} {operator} {other}", self.formula(&visible, 1));
        let name = self.names.fresh("given");
        let assumption = format!("assumption {name} : forall {x} in All_{of} : {body}\n");
        let model = from_text(&format!("{text}{assumption}"));
        let system = System::of(&model, &model.configurations[0]);
        random_start(&mut self.rng, &system).map(|_| assumption)
    }

    fn reachable(&mut self) -> String {
        let (class, x) = (self.rng.usize(..self.shape.classes.len()), self.names.fresh("x"));
        let visible = Visible::global(Reads::Anything).with(&x, Ty::Object(class));
        let body = format!("{} && {}", self.atom(&visible, 0), self.formula(&visible, 1));
        let (name, of) = (self.names.fresh("claim"), &self.shape.classes[class].name);
        format!("reachable {name} : exists {x} in All_{of} : {body}\n")
    }

    /// One or two claims with `leadsto`. Those come first in which there is a wait, and it ends.
    fn responses(&mut self, text: &str) -> String {
        let candidates: Vec<_> = (0..RESPONSES).map(|_| self.response()).collect();
        let mut trial = text.to_owned();
        for ((formula, _), index) in candidates.iter().zip(0..) {
            for k in [0, 3] {
                trial += &format!("property trial{index}_{k} : {formula} within {k}\n");
            }
        }
        let model = from_text(&trial);
        let ages = self.ages(&System::of(&model, &model.configurations[0]), 2 * RESPONSES);
        let mut ranked: Vec<_> = ages.chunks(2).zip(candidates).collect();
        ranked.sort_by_key(|(ages, _)| (ages[0] == usize::MAX, std::cmp::Reverse(ages[1])));
        ranked.truncate(self.rng.usize(1..=2));
        let claim = |(_, (formula, visible)): (_, (String, Visible))| {
            let limit = match self.rng.u32(..10) {
                ..3 => format!(" within {}", self.rng.u32(..4)),
                3 => {
                    let k = self.expr(&Visible { reads: Reads::Fixed, ..visible }, Ty::Int, 1);
                    format!(" within {}", k.unwrap_or_default())
                }
                4..6 => {
                    let count = self.rng.u32(1..=2);
                    let parts = (0..count).filter_map(|_| {
                        let term = self.term(&visible, |ty| ty == Ty::Int).map(|it| it.0);
                        term.filter(|_| self.chance(70)).or_else(|| self.expr(&visible, Ty::Int, 1))
                    });
                    format!(" decreases {}", parts.collect::<Vec<_>>().join(", "))
                }
                _ => String::new(),
            };
            format!("property {} : {formula}{limit}\n", self.names.fresh("claim"))
        };
        ranked.into_iter().map(claim).collect()
    }

    /// `forall … : p leadsto q`, and what can follow it.
    fn response(&mut self) -> (String, Visible) {
        let (class, x) = (self.rng.usize(..self.shape.classes.len()), self.names.fresh("x"));
        let mut prefix = format!("forall {x} in All_{} : ", self.shape.classes[class].name);
        let mut visible = Visible::global(Reads::CycleEnds).with(&x, Ty::Object(class));
        if let Some((set, member)) = self.chance(30).then(|| self.set(&visible, 1)).flatten() {
            let y = self.names.fresh("x");
            prefix += &format!("forall {y} in {set} : ");
            visible = visible.with(&y, Ty::Object(member));
        }
        let depth = self.rng.u32(..2);
        let p = self.formula(&visible, depth);
        let q = match self.rng.u32(..10) {
            ..4 => format!("!({p})"),
            4..6 => format!("!({p}) || {}", self.atom(&visible, 0)),
            _ => self.formula(&visible, 1),
        };
        (format!("{prefix}{p} leadsto {q}"), visible)
    }

    /// For each of the last claims, how many steps a few random runs needed to refute it.
    fn ages(&mut self, system: &System, count: usize) -> Vec<usize> {
        let model = system.model;
        let mut ages = model.claims.iter().map(|_| usize::MAX).collect::<Vec<_>>();
        for _ in 0..4 {
            let rng = &mut self.rng;
            let Some(mut machine) = random_start(rng, system) else { continue };
            for step in 0..if self.is_extended { 36 } else { 24 } {
                for claim in system.violated(&machine.state) {
                    ages[claim.index()] = ages[claim.index()].min(step);
                }
                if random_step(rng, system, &mut machine).is_none() {
                    break;
                }
            }
        }
        ages.split_off(ages.len() - count)
    }

    fn size_constraints(&mut self) -> String {
        let mut text = String::new();
        for class in &self.shape.classes {
            for field in &class.fields {
                let Some(size) = &field.size else { continue };
                let (name, x) = (self.names.fresh("size"), self.names.fresh("x"));
                let set = format!("|{x}.{}|", field.name);
                let bound = match (*size.start(), *size.end()) {
                    (0, most) => format!("{set} <= {most}"),
                    (least, most) if least == most => format!("{set} == {most}"),
                    (least, most) => format!("{set} >= {least} && {set} <= {most}"),
                };
                text +=
                    &format!("constraint {name} : forall {x} in All_{} : {bound}\n", class.name);
            }
        }
        text
    }

    pub fn constraint(&mut self) -> String {
        let formula = if self.chance(15) {
            let class = self.rng.usize(..self.shape.classes.len());
            let bound = self.word(&[">= 1", ">= 1", ">= 2", "<= 2", "== 1"]);
            format!("|All_{}| {bound}", self.shape.classes[class].name)
        } else {
            let (prefix, visible) = self.prefix(Reads::Fixed, 45);
            let depth = self.rng.u32(..3);
            prefix + &self.formula(&visible, depth)
        };
        format!("constraint {} : {formula}\n", self.names.fresh("rule"))
    }

    fn claim(&mut self) -> String {
        let (prefix, visible) = self.prefix(Reads::Anything, 15);
        let phase = self.rng.usize(..self.shape.phases.len());
        let phase =
            format!("phase {} {}", self.word(&["==", "==", "!="]), self.shape.phases[phase]);
        let body = match self.rng.u32(..10) {
            ..5 if self.extra(50) => {
                format!("{} ==> {}", self.formula(&visible, 1), self.formula(&visible, 2))
            }
            ..3 => self.atom(&visible, 0),
            3..6 => format!("{} ==> {}", self.atom(&visible, 0), self.atom(&visible, 1)),
            6 => format!("{phase} ==> {}", self.atom(&visible, 0)),
            7 => format!("{phase} && {} ==> {}", self.atom(&visible, 0), self.formula(&visible, 1)),
            _ => self.formula(&visible, 2),
        };
        let keyword = self.word(&["invariant", "invariant", "property"]);
        format!("{keyword} {} : {prefix}{body}\n", self.names.fresh("claim"))
    }

    /// Quantifiers over one instance, over two, or over one and the members of a set.
    fn prefix(&mut self, reads: Reads, pairs: u32) -> (String, Visible) {
        let class = self.rng.usize(..self.shape.classes.len());
        let (a, b) = (self.names.fresh("x"), self.names.fresh("x"));
        let one = Visible::global(reads).with(&a, Ty::Object(class));
        let all = format!("All_{}", self.shape.classes[class].name);
        if self.chance(pairs) {
            let premise = if self.chance(70) { format!("{a} != {b} ==> ") } else { String::new() };
            let prefix = format!("forall {a}, {b} in {all} : {premise}");
            return (prefix, one.with(&b, Ty::Object(class)));
        }
        let prefix =
            format!("{} {a} in {all} : ", if self.chance(93) { "forall" } else { "exists" });
        match self.chance(30).then(|| self.set(&one, 0)).flatten() {
            Some((set, member)) => {
                let word = self.word(&["forall", "forall", "forall", "exists"]);
                (format!("{prefix}{word} {b} in {set} : "), one.with(&b, Ty::Object(member)))
            }
            None => (prefix, one),
        }
    }
}
