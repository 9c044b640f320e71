//! Dafny for people: the text behind "Show Dafny obligation", and the files of `sra export dafny`.
//! Both consist of the very methods and lemmas that verification gives to Dafny.

use itertools::Itertools;

use super::names::{legal, unused};
use super::{About, Dialect, Printer, Unit};
use crate::core::reachable;
use crate::emit::Artifact;
use crate::logic::{Check, Obligation, Plan, Source, Subject, TooLarge};
use crate::model::{ClaimForm, ClaimId, ClassId, ConstraintId, TransitionId};

/// What to show the obligations of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Topic {
    Model,
    Claim(ClaimId),
    Class(ClassId),
    Transition(TransitionId),
    Constraint(ConstraintId),
    /// By its [`Obligation::id`].
    Obligation(String),
}

/// One file about a topic, which verifies on its own if what it is about is proved.
pub fn show(plan: &Plan, topic: &Topic, dialect: Dialect) -> Artifact {
    Printer::new(&plan.theory, dialect, plan.grounded).show(topic, &plan.obligations)
}

/// A file for each class, one for each claim, and one each for grounding, the local conditions and the
/// lemmas that the model does not declare.
/// Dafny's time grows with the text, so small files serve better than one.
pub fn export(plan: &Plan, dialect: Dialect) -> Vec<Artifact> {
    Printer::new(&plan.theory, dialect, plan.grounded).export(&plan.obligations)
}

impl Printer<'_> {
    fn show(&self, topic: &Topic, obligations: &[Obligation]) -> Artifact {
        let model = self.model;
        let those = |keep: &dyn Fn(&Obligation) -> bool| {
            obligations.iter().filter(|it| keep(it)).collect::<Vec<_>>()
        };
        let mut units = Vec::new();
        let (name, heading, parts, lemmas) = match topic {
            Topic::Model => {
                let heading = "The local contracts and the entailment checks of the whole model.";
                ("model", heading.to_owned(), self.parts(), those(&|_| true))
            }
            Topic::Class(class) => {
                let name = model.class_name(*class);
                let heading = format!("The contracts of class `{name}`, checked against its code.");
                (name, heading, self.contract_parts(*class), Vec::new())
            }
            Topic::Transition(id) => {
                let it = &model.transitions[*id];
                let heading = format!(
                    "The contract of transition `{}`, checked against its code, and when it is taken.",
                    it.decl.name
                );
                let parts = vec![About::Transition(*id), About::Exec(it.class, it.phase)];
                (it.decl.name.as_str(), heading, parts, those(&|it| it.check == Check::Assert(*id)))
            }
            Topic::Claim(id) => {
                let claim = &model.claims[*id];
                let mut lemmas = those(&|it| it.subject.claim() == Some(*id));
                let reaching = lemmas.iter().filter_map(|it| match it.check {
                    Check::Assert(id) => Some(About::Transition(id)),
                    _ => None,
                });
                let reaching = reaching.collect();
                let mut heading = format!(
                    "The obligations of {} `{}`.\nA step that cannot change it needs no lemma, and a lemma has only the hypotheses and\nthe parts of a contract that it needs. What it assumes has obligations of its own.",
                    model.claim_form(*id).keyword(),
                    claim.decl.name
                );
                if model.claim_form(*id) == ClaimForm::Reachable {
                    heading += "\nA run proves this claim. These lemmas would refute it, so they fail if it is true.";
                }
                let undeclared = undeclared_support(&lemmas, obligations);
                if !undeclared.is_empty() {
                    heading += "\nAfter its own come those of the lemmas that sra found or derived for it.";
                    lemmas.extend(undeclared);
                }
                (claim.decl.name.as_str(), heading, reaching, lemmas)
            }
            Topic::Constraint(id) => {
                let (keyword, premise) = model.premise(*id);
                let name = premise.decl.name.as_str();
                units.push(self.premise(*id));
                let bounds = |part: &About| matches!(part, About::Places(set) | About::Equivalence(set) if self.theory.grounding.bounds[set].constraint == *id);
                let parts = self.grounding_parts().into_iter().filter(bounds).collect();
                let heading = format!(
                    "The {keyword} `{name}`, and the proofs that rest on it.\nIt is assumed, never proved. Z3 alone checks that the {keyword}s can be met."
                );
                let source = Source::Constraint(*id);
                let resting = those(&|it| it.hypotheses.iter().any(|it| it.source == source));
                (name, heading, parts, resting)
            }
            Topic::Obligation(id) => {
                let lemmas = those(&|it| it.id(model) == *id);
                (id.as_str(), format!("The obligation {id}."), Vec::new(), lemmas)
            }
        };
        units.extend(self.all_units(&parts, &lemmas));
        Artifact { name: file_stem(name) + ".dfy", text: self.text(&heading, &units) }
    }

    fn export(&self, obligations: &[Obligation]) -> Vec<Artifact> {
        let model = self.model;
        let (undeclared, declared): (Vec<_>, Vec<_>) =
            obligations.iter().cloned().partition(|it| it.subject.lemma().is_some());
        let mut files = Vec::new();
        for (class, it) in model.classes.iter_enumerated() {
            let name = format!("class_{}", it.decl.name);
            files.push((name, self.show(&Topic::Class(class), &[]).text));
        }
        for (claim, it) in model.claims.iter_enumerated() {
            let name = format!("{}_{}", model.claim_form(claim).keyword(), it.decl.name);
            files.push((name, self.show(&Topic::Claim(claim), &declared).text));
        }
        let mut add = |name: &str, heading, units: Vec<_>| {
            files.extend((!units.is_empty()).then(|| (name.into(), self.text(heading, &units))));
        };
        let grounding = self.all_units(&self.grounding_parts(), &[]);
        add("grounding", "The lemmas that justify quantifier grounding.", grounding);
        let is_local =
            |it: &&Obligation| matches!(it.subject, Subject::Local(_) | Subject::NotExecuted(..));
        let local = self.all_units(&[], &Vec::from_iter(obligations.iter().filter(is_local)));
        add("local_conditions", "Establishment and stability of the local conditions.", local);
        let undeclared = self.all_units(&[], &Vec::from_iter(&undeclared));
        add(
            "lemmas",
            "The lemmas that sra found or derived. The claims' files assume them.",
            undeclared,
        );
        // Some file systems ignore case.
        let mut taken = rustc_hash::FxHashSet::default();
        let named = |(name, text): (String, String)| Artifact {
            name: unused(&file_stem(&name), |name| !taken.insert(name.to_lowercase())) + ".dfy",
            text,
        };
        files.into_iter().map(named).collect()
    }

    fn all_units(&self, parts: &[About], lemmas: &[&Obligation]) -> Vec<Result<Unit, TooLarge>> {
        let of_part = |&part: &About| match self.units(part) {
            Ok(units) => units.into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        };
        parts.iter().flat_map(of_part).chain(lemmas.iter().map(|it| self.entailment(it))).collect()
    }

    fn text(&self, heading: &str, units: &[Result<Unit, TooLarge>]) -> String {
        let written: Vec<&Unit> = units.iter().flatten().collect();
        let command = match self.dialect {
            Dialect::V2 => "Written for Dafny 2.3. Check it with: dafny /compile:0 FILE",
            Dialect::V4 => "Written for Dafny 4. Check it with: dafny verify FILE",
        };
        let mut text = self.file(&format!("{heading}\n{command}"), &written).text;
        if written.len() < units.len() {
            // The file must not pass for a proof.
            let missing = units.len() - written.len();
            text += &format!(
                "\n// {missing} obligation(s) are too large to write out.\nlemma TooLarge() ensures false {{ }}\n"
            );
        } else if units.is_empty() {
            text += "\n// There is nothing to prove.\n";
        }
        text
    }
}

/// The obligations of the undeclared lemmas that some obligations rest on, however indirectly.
fn undeclared_support<'a>(own: &[&Obligation], all: &'a [Obligation]) -> Vec<&'a Obligation> {
    let by_subject = all.iter().into_group_map_by(|it| it.subject);
    let support = reachable(own.iter().map(|it| it.subject), |subject| {
        let hypotheses =
            by_subject.get(subject).into_iter().flatten().flat_map(|it| &it.hypotheses);
        hypotheses.filter_map(|it| match it.source {
            Source::Subject(premise) => Some(premise),
            _ => None,
        })
    });
    all.iter().filter(|it| it.subject.lemma().is_some() && support.contains(&it.subject)).collect()
}

/// Short enough for any file system, and none of the device names of Windows.
fn file_stem(name: &str) -> String {
    let mut stem = legal(name);
    stem.truncate(100);
    let base = stem.trim_end_matches(|c: char| c.is_ascii_digit()).to_lowercase();
    if ["con", "prn", "aux", "nul", "com", "lpt"].contains(&base.as_str()) {
        stem.push('_');
    }
    stem
}
