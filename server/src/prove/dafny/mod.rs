//! Dafny as a prover: batches of obligations and of local contracts.

mod answers;
mod batch;

use std::collections::BTreeSet;

use crate::emit::dafny::{About, Dialect, Printer};
use crate::logic::{Hypothesis, Obligation, Source, Term, Theory};
use crate::model::FieldId;
use crate::prover::{Fault, Program};
use crate::report::Status;
use crate::solver::{Context, Topic};
use crate::syntax::Span;
use answers::Answers;
pub use answers::Work;
pub use batch::Verdict;

/// Dafny's verdict on something that every proof rests on: a local contract, or a grounding. A
/// grounding that Dafny could not confirm is not among them, since no proof then uses it.
#[derive(Clone, Debug)]
pub struct ContractVerdict {
    /// Such as "the contract of transition `halt`".
    pub what: String,
    pub span: Span,
    pub verdict: Verdict,
}

#[derive(Clone, Debug)]
pub struct Confirmation {
    /// One for each lemma, in order.
    pub lemmas: Vec<Verdict>,
    pub contracts: Vec<ContractVerdict>,
}

pub async fn confirm(
    cx: &Context,
    program: &Program,
    lemmas: &[Obligation],
    work: Work,
) -> Result<Confirmation, Fault> {
    confirm_or_refute(cx, program, lemmas, lemmas.len(), work).await
}

/// As [`confirm`], where only the first `true_count` lemmas are expected to hold. Where Dafny cannot
/// confirm the grounding of a set, it gets everything again without that.
pub(super) async fn confirm_or_refute(
    cx: &Context,
    program: &Program,
    lemmas: &[Obligation],
    true_count: usize,
    work: Work,
) -> Result<Confirmation, Fault> {
    let mut printer =
        Printer::new(&cx.theory, Dialect::of(program.version.major), cx.request.grounding);
    let mut lemmas = lemmas.to_vec();
    let mut answers = Answers::new(cx, program, work);
    loop {
        let parts = if work == Work::Lemmas { Vec::new() } else { printer.parts() };
        let mut checks = Vec::new();
        for index in 0..parts.len() + lemmas.len() {
            let units = match parts.get(index) {
                Some(&part) => printer.units(part),
                None => printer.entailment(&lemmas[index - parts.len()]).map(|unit| vec![unit]),
            };
            checks.push(answers.keyed(&printer, units));
            // Lets a newer edit cancel this.
            tokio::task::coop::consume_budget().await;
        }
        answers.fetch(&printer, &checks, parts.len() + true_count).await?;

        let mut failed = BTreeSet::new();
        for (&part, check) in parts.iter().zip(&checks) {
            if let About::Places(set) | About::Equivalence(set) = part
                && !matches!(answers.verdict(check), Verdict::Proved | Verdict::NotAsked)
            {
                // Dafny may fail to use the quantifiers of these, so an error shows no fault of ours.
                answers.record(describe(&cx.theory, part).0, check, Status::Unknown);
                failed.insert(set);
            }
        }
        if failed.is_empty() {
            let mut contracts = Vec::new();
            for (&part, check) in parts.iter().zip(&checks) {
                let (topic, what, span) = describe(&cx.theory, part);
                let verdict = answers.record(topic, check, Status::Failed);
                contracts.push(ContractVerdict { what, span, verdict });
            }
            let lemmas = lemmas.iter().zip(&checks[parts.len()..]).map(|(lemma, check)| {
                answers.record(Topic::of(cx.model(), lemma), check, Status::Failed)
            });
            return Ok(Confirmation { lemmas: lemmas.collect(), contracts });
        }
        for set in failed {
            printer.unground(set);
            lemmas.iter_mut().for_each(|lemma| restore_bound(&cx.theory, set, lemma));
        }
    }
}

/// The places of a set imply its bound for any object. So where Z3 chose the hypotheses of a
/// grounded proof, it may have left out the constraint, and that the owner of the set is an instance.
fn restore_bound(theory: &Theory, set: FieldId, lemma: &mut Obligation) {
    let mut reads = lemma.violation(&theory.model).reads();
    lemma.hypotheses.iter().for_each(|it| reads.merge(&it.reads));
    if !reads.fields.contains(&set) {
        return;
    }
    let constraint = &theory.constraints[theory.grounding.bounds[&set].constraint];
    let links = reads.fields.iter().filter_map(|field| theory.structure.get(field));
    let instances =
        lemma.objects.iter().map(|var| Term::member(var.term(), Term::all_of(var.class)));
    let objects = Hypothesis::new(Source::Objects, Term::and(instances));
    for it in links.chain([constraint, &objects]) {
        if lemma.hypotheses.iter().all(|known| known.source != it.source) {
            lemma.hypotheses.push(it.clone());
        }
    }
}

/// A part's line in the report, its name in a sentence, and its place in the model.
fn describe(theory: &Theory, part: About) -> (Topic, String, Span) {
    let model = &theory.model;
    let (kind, class, name, what, decl) = match part {
        About::Init(class) | About::Tick(class) => {
            let method = if part == About::Init(class) { "init" } else { "tick" };
            let decl = &model.classes[class].decl;
            let what = format!("the contract of `{method}` in `{}`", decl.name);
            ("contract", class, method.to_owned(), what, decl)
        }
        About::Exec(class, phase) => {
            let (phase, decl) = (model.phase_name(phase), &model.classes[class].decl);
            let what = format!("the guards in the contract of `{}` for phase `{phase}`", decl.name);
            ("contract", class, format!("exec/{phase}"), what, decl)
        }
        About::Transition(id) => {
            let it = &model.transitions[id];
            let name = format!("exec/{}/{}", model.phase_name(it.phase), it.decl.name);
            let what = format!("the contract of transition `{}`", it.decl.name);
            ("contract", it.class, name, what, &it.decl)
        }
        About::Places(set) | About::Equivalence(set) => {
            let lemma = if part == About::Places(set) { "places" } else { "equivalence" };
            let it = &model.fields[set];
            let what = format!("the {lemma} lemma for the grounding of `{}`", it.decl.name);
            ("grounding", it.class, format!("{}/{lemma}", it.decl.name), what, &it.decl)
        }
    };
    let id = format!("{kind}/{}/{name}", model.class_name(class));
    (Topic { id, kind, class: Some(class), claim: None }, what, decl.name_span)
}
