//! Random constraints and claims. Few random formulas are true, so many are drawn and tried on the
//! configuration. The claims that last are true or nearly so, which is what tests a prover.

use sra::model::{ClaimKind, from_text};
use sra::run::{Machine, System};

use super::Generator;
use super::expressions::{Reads, Visible};
use super::search::random_value;
use super::shape::Ty;

const CANDIDATES: usize = 16;

impl Generator {
    pub fn with_claims(&mut self, mut text: String) -> String {
        text += &self.size_constraints();
        let constraints: Vec<_> = (0..self.rng.u32(..5)).map(|_| self.constraint()).collect();
        let claims: Vec<_> = (0..CANDIDATES).map(|_| self.claim()).collect();
        let model = from_text(&format!("{text}{}{}", constraints.concat(), claims.concat()));
        let system = System::of(&model, &model.configurations[0]);

        let first = model.constraints.len() - constraints.len();
        let broken: Vec<_> = system.broken_constraints().map(|id| id.index() - first).collect();
        text.extend((0..).zip(constraints).filter(|(i, _)| !broken.contains(i)).map(|(_, c)| c));

        let ages = self.ages(&system);
        let mut claims: Vec<_> = ages.into_iter().zip(claims).collect();
        claims.sort_by_key(|(age, _)| std::cmp::Reverse(*age));
        let (lasting, refuted) =
            claims.split_at(claims.partition_point(|(age, _)| *age == usize::MAX));
        let lasting = lasting.iter().take(self.rng.usize(2..=4));
        text.extend(lasting.chain(refuted.iter().take(self.rng.usize(1..=2))).map(|(_, c)| &**c));
        text
    }

    /// For each invariant and property, how many steps a few random runs needed to refute it.
    fn ages(&mut self, system: &System) -> Vec<usize> {
        let model = system.model;
        let mut ages = model.claims.iter().map(|_| usize::MAX).collect::<Vec<_>>();
        for _ in 0..4 {
            let rng = &mut self.rng;
            let mut machine = Machine::new(system.initial(|c| random_value(rng, system, c.field)));
            for step in 0..24 {
                for claim in system.violated(&machine.state) {
                    ages[claim.index()] = ages[claim.index()].min(step);
                }
                let Some(next) = rng.choice(machine.moves(system)) else { break };
                if machine.step(system, next, |c| random_value(rng, system, c.field)).halted() {
                    break;
                }
            }
        }
        let claims = model.claims.iter().zip(ages);
        claims
            .filter(|(c, _)| !matches!(c.kind, ClaimKind::Assert(_)))
            .map(|(_, age)| age)
            .collect()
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
