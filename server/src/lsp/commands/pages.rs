//! Generated documents: obligations, contracts, runs, lemmas and diagrams.

use std::collections::HashMap;
use std::sync::Arc;

use itertools::Itertools;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::Url;

use super::write;
use crate::emit::dafny::{self, Dialect, Topic};
use crate::emit::{Artifact, mermaid};
use crate::ide::claims::{Checked, ClaimState, Standing};
use crate::ide::markdown;
use crate::ide::run_texts::text_of;
use crate::ide::subject::{Subject, claim_key};
use crate::lemmas::budget::Effort;
use crate::lsp::error::Answer;
use crate::lsp::protocol::{Page, PageKind, PageParams, Target};
use crate::lsp::server::{Server, compute};
use crate::lsp::view::{Resolved, describe};
use crate::model::Model;
use crate::report::outcome::Outcome;
use crate::verify::explain::{Run, Step};
use crate::verify::{ClaimReport, Engine, Request};

impl Server {
    pub(crate) async fn page(&self, PageParams { target, kind }: PageParams) -> Result<Page> {
        Ok(self.make_page(self.resolve(target).await?, kind).await?)
    }

    pub(super) async fn open_page(&self, document: Url, page: Page) -> Answer<Value> {
        let folder =
            self.session.call(move |session| session.scratch.folder_for(&document)).await?;
        let folder = folder.map_err(|error| format!("Cannot make a temporary folder: {error}."))?;
        let paths = write(folder, vec![Artifact { name: page.name, text: page.text }]).await?;
        Ok(json!({ "uri": self.show(&paths[0]).await? }))
    }

    pub(crate) async fn run(&self, target: Target) -> Result<Value> {
        let resolved = self.resolve(target).await?;
        Ok(compute(move || run(&resolved)).await??)
    }

    pub(super) async fn make_page(&self, resolved: Resolved, kind: PageKind) -> Answer<Page> {
        let is_searched = resolved.checked.is_searched();
        let work = |engine, request, effort| page(engine, request, effort, resolved, kind);
        self.with_engine(is_searched, work).await?
    }
}

fn run(resolved: &Resolved) -> Answer<Value> {
    let (Resolved { files, checked, .. }, claim) = (resolved, explained(resolved)?);
    let ClaimReport { run, counterexample, .. } = &claim.report;
    let few = counterexample.as_ref().map(|it| it.steps()).unwrap_or_default();
    let (steps, violation): (Vec<&Step>, _) = match (run, counterexample.as_deref()) {
        (Some(run), _) => (run.steps().collect(), Some(&run.violation)),
        (None, it) => (few.iter().collect(), it.map(|it| &it.violation)),
    };
    let (_, shift) = checked.findings.as_ref().ok_or("The model is not verified yet.")?;
    // A long run takes a few transitions many times.
    let mut known = HashMap::new();
    let mut location = |span| {
        let find = || files.location(&checked.analysis, shift.span(span));
        known.entry(span).or_insert_with(find).clone()
    };
    Ok(json!({
        "claim": claim.name,
        "subject": claim_key(&claim.name),
        "run": run,
        "counterexample": counterexample,
        "text": explanation(&claim),
        "locations": steps.iter().map(|step| step.span.and_then(&mut location)).collect::<Vec<_>>(),
        "violationLocation": violation.and_then(|violation| location(violation.span)),
    }))
}

async fn page(
    engine: Arc<Engine>,
    request: Request,
    effort: Effort,
    of: Resolved,
    kind: PageKind,
) -> Answer<Page> {
    let (checked, model, mut subject) = (&of.checked, &of.model, of.subject);
    let (extension, language_id, text) = match kind {
        PageKind::Obligation => ("dfy", "dafny", obligation(&engine, request, effort, &of).await?),
        PageKind::Contract => {
            if !matches!(subject, Subject::Class(_) | Subject::Transition(_)) {
                subject = Subject::Model;
            }
            ("contract.sra", "sra", checked.contracts.iter().map(|it| it.of(subject)).collect())
        }
        PageKind::Run => {
            let claim = explained(&of)?;
            subject = claim.id.map_or(subject, Subject::Claim);
            ("run.txt", "plaintext", explanation(&claim))
        }
        PageKind::Lemmas => {
            if !matches!(subject, Subject::Claim(_)) {
                subject = Subject::Model;
            }
            ("lemmas.txt", "plaintext", lemmas(checked, model, subject)?)
        }
        PageKind::Diagrams => {
            subject = Subject::Model;
            ("diagrams.md", "markdown", diagrams(model))
        }
    };
    let stem = subject.name(model).unwrap_or_else(|| stem(checked.analysis.files[0].name()));
    Ok(Page { name: file_name(&stem, extension), language_id, text, subject: subject.key(model) })
}

async fn obligation(
    engine: &Arc<Engine>,
    request: Request,
    effort: Effort,
    resolved: &Resolved,
) -> Answer<String> {
    let effort = if may_show_lemmas(resolved) { effort } else { Effort::None };
    let (plan, installed) =
        tokio::join!(engine.plan_with(resolved.model.clone(), request, effort), engine.dafny());
    let plan = plan.map_err(|fault| describe(&resolved.checked.analysis, &fault))?;
    let dialect = installed.map(|dafny| Dialect::of(dafny.version.major)).unwrap_or_default();
    let topic = match resolved.subject {
        Subject::Model => Topic::Model,
        Subject::Claim(id) => Topic::Claim(id),
        Subject::Transition(id) => Topic::Transition(id),
        Subject::Class(id) => Topic::Class(id),
        Subject::Constraint(id) => Topic::Constraint(id),
    };
    Ok(dafny::show(&plan, &topic, dialect).text)
}

/// Whether a search could change the page of obligations. It can take seconds, for the sake of other
/// claims.
fn may_show_lemmas(Resolved { checked, subject, .. }: &Resolved) -> bool {
    match *subject {
        Subject::Class(_) => false,
        Subject::Claim(id) => checked.claim(id).is_none_or(|claim| match claim.standing {
            Standing::Proved | Standing::Violated => checked.lemmas(&claim) > 0,
            _ => true,
        }),
        Subject::Model | Subject::Transition(_) | Subject::Constraint(_) => true,
    }
}

/// Those of one claim, or of all.
fn lemmas(checked: &Checked, model: &Model, subject: Subject) -> Answer<String> {
    let only = if let Subject::Claim(id) = subject { checked.claim(id) } else { None };
    if let Some(claim) = only.as_ref().filter(|it| it.report.provers.is_empty()) {
        let (name, status) = (&claim.name, checked.word(claim));
        Err(format!("There are no lemmas to show for `{name}`. Its status is: {status}."))?;
    }
    let report = checked.report().ok_or("The model is not verified yet.")?;
    let claims =
        model.claims.indices().filter(|&id| only.as_ref().is_none_or(|it| it.id == Some(id)));
    Ok(match (report.lemma_text(model, claims), &only) {
        (Some(text), _) => {
            format!("What the proofs use besides the model. Each is proved too.\n\n{text}\n")
        }
        (None, Some(claim)) => format!("The proof of {} uses no lemmas.\n", claim.name),
        (None, None) => "No proof uses lemmas.\n".to_owned(),
    })
}

/// The name of a model's file without its extension, fit to name another file.
pub(super) fn stem(file: &str) -> String {
    file.strip_suffix(".sra").unwrap_or(file).replace(|c| r#"<>:"/\|?*"#.contains(c), "-")
}

/// The claim that is meant, or with none the first that has a run or a counterexample, failures first.
fn explained(Resolved { checked, subject, .. }: &Resolved) -> Answer<ClaimState> {
    let Subject::Claim(id) = subject else {
        let explained = checked.claims().into_iter().filter(ClaimState::has_explanation);
        let first = explained.min_by_key(|it| it.report.is_reached());
        return Ok(first.ok_or("No claim has a run or a counterexample to show.")?);
    };
    let claim = checked.claim(*id).ok_or("The model has errors.")?;
    if !claim.has_explanation() {
        let (name, status) = (&claim.name, checked.word(&claim));
        Err(format!("There is no run to show for `{name}`. Its status is: {status}."))?;
    }
    Ok(claim)
}

fn explanation(ClaimState { name, report, .. }: &ClaimState) -> String {
    match (&report.run, &report.counterexample) {
        (Some(run), _) => run_page(run, &text_of(run)).text,
        (None, Some(counterexample)) => format!(
            "A counterexample to {name}\n\
             No run is known to reach this state. If none can, add {} that rules it out.\n\n{}\n",
            if counterexample.cycle().is_some() { "a property" } else { "an invariant" },
            counterexample.text()
        ),
        (None, None) => String::new(),
    }
}

pub(super) fn run_page(run: &Run, text: &str) -> Page {
    let verb = if run.outcome() == Outcome::Reached { "reaches" } else { "violates" };
    let text = format!("A run that {verb} {}\n\n{text}\n", run.claim);
    let name = file_name(&run.claim, "run.txt");
    Page { name, language_id: "plaintext", text, subject: Some(claim_key(&run.claim)) }
}

fn file_name(stem: &str, extension: &str) -> String {
    format!("{}.{extension}", stem.chars().take(50).collect::<String>())
}

fn diagrams(model: &Model) -> String {
    let classes = model.classes.iter_enumerated();
    let classes = classes.map(|(id, class)| (class.decl.name.as_str(), mermaid::class(model, id)));
    let section = |(name, diagram): (_, String)| {
        format!("## {}\n\n{}\n", markdown::text(name), markdown::block("mermaid", &diagram))
    };
    classes.chain([("scheduler", mermaid::scheduler(model))]).map(section).join("\n")
}
