//! The reports that `sra check` prints for people.

use std::collections::HashSet;
use std::sync::Arc;

use annotate_snippets::Level;
use itertools::Itertools;

use super::checked::{Group, is_about};
use super::summary::{summary, word};
use super::{Args, Checked};
use crate::cli::{Exit, Failure, Project, terminal};
use crate::lemmas::budget::Effort;
use crate::model::{ClaimForm, ClaimId};
use crate::syntax::{Diagnostic, Span};
use crate::verify::{ClaimReport, Report};

pub struct Printer {
    args: Arc<Args>,
    /// Models that share an import would repeat what is said of it.
    shown: HashSet<String>,
    early: Early,
}

/// What was printed while the present model was being verified.
#[derive(Default)]
struct Early {
    claims: HashSet<ClaimId>,
    diagnostics: HashSet<(&'static str, Span)>,
}

impl Printer {
    pub fn new(args: Arc<Args>) -> Self {
        Self { args, shown: HashSet::new(), early: Early::default() }
    }

    /// What to print now of an unfinished report: the claims that are newly violated. [`Self::print`]
    /// then leaves them out.
    pub fn news(&mut self, project: &Project, report: &Report) -> Vec<String> {
        let Some(model) = &project.analysis.model else { return vec![] };
        let mut texts = vec![];
        for (id, claim) in report.claims.iter_enumerated().filter(|it| it.1.is_violated()) {
            // The diagnostic of `terminates` may yet gain a note on the system without instances.
            let waits =
                matches!(model.claim_form(id), ClaimForm::Terminates | ClaimForm::Reachable);
            if waits || self.early.claims.contains(&id) {
                continue;
            }
            let errors = report.problems().filter(|it| it.is_error() && is_about(model, id, it));
            let errors = errors.collect_vec();
            if errors.is_empty() {
                continue;
            }
            let before =
                project.analysis.diagnostics.iter().filter(|_| self.early.claims.is_empty());
            for diagnostic in before.collect_vec().iter().chain(&errors) {
                texts.extend(self.unless_shown(project, diagnostic));
            }
            texts.extend(self.explanation(claim));
            self.early.claims.insert(id);
            self.early.diagnostics.extend(errors.iter().map(|it| (it.code, it.span)));
        }
        texts
    }

    pub fn print(&mut self, checked: &Checked) -> Result<(), Failure> {
        let early = std::mem::take(&mut self.early);
        let mut explanations = self.explanations(checked, &early);
        let groups = checked.diagnostics.iter().map(|it| checked.group(it)).collect_vec();
        let first_open = groups.iter().position(|&it| it == Group::Open);
        let first_open = first_open.filter(|_| groups.contains(&Group::Violated));
        for (index, diagnostic) in checked.diagnostics.iter().enumerate() {
            if first_open == Some(index) {
                let title = "the claims below have neither a proof nor a violating run";
                terminal::println(block("open", title, ""))?;
            }
            if !early.diagnostics.contains(&(diagnostic.code, diagnostic.span))
                && let Some(text) = self.unless_shown(&checked.project, diagnostic)
            {
                terminal::println(text)?;
            }
            for (_, text) in explanations.extract_if(.., |(after, _)| *after == Some(index)) {
                terminal::println(text)?;
            }
        }
        for (_, text) in explanations {
            terminal::println(text)?;
        }
        if self.args.shard.is_none() {
            let lemmas = self.args.show_lemmas.then(|| lemmas(checked));
            lemmas.flatten().into_iter().chain(bases(checked)).try_for_each(terminal::println)?;
        }
        let style = if checked.exit == Exit::Success { terminal::GOOD } else { terminal::BAD };
        let (path, summary) = (checked.path.display(), summary(checked, &self.args));
        let seconds = checked.elapsed.as_secs_f64();
        terminal::println(format!("{style}{path}{style:#}: {summary} ({seconds:.2} s)"))
    }

    fn unless_shown(&mut self, project: &Project, diagnostic: &Diagnostic) -> Option<String> {
        let text = project.render(diagnostic);
        self.shown.insert(text.clone()).then_some(text)
    }

    /// Those of each claim, with the diagnostic that they should follow.
    fn explanations(&self, checked: &Checked, early: &Early) -> Vec<(Option<usize>, String)> {
        let Some((model, report)) = checked.verified() else { return vec![] };
        let mut blocks = vec![];
        for (id, claim) in
            report.claims.iter_enumerated().filter(|it| !early.claims.contains(&it.0))
        {
            let after = checked.diagnostics.iter().rposition(|each| is_about(model, id, each));
            blocks.extend(self.explanation(claim).into_iter().map(|text| (after, text)));
        }
        blocks
    }

    /// The whole counterexample and run of a claim.
    fn explanation(&self, claim: &ClaimReport) -> Vec<String> {
        let mut blocks = vec![];
        let run_says_all = claim.is_violated() && self.args.effort() > Effort::None;
        if let Some(counterexample) = claim.counterexample.as_ref().filter(|_| !run_says_all) {
            let name = &counterexample.claim;
            let title = match counterexample.cycle() {
                Some(_) => format!(
                    "a cycle that breaks `{name}`, from a state that no run is known to reach"
                ),
                None => format!("the smallest step that breaks `{name}`"),
            };
            blocks.push(block("counterexample", &title, &counterexample.text()));
        }
        if let Some(run) = claim.run.as_ref().filter(|_| self.args.show_runs || !claim.is_reached())
        {
            let goal = if claim.is_reached() { "" } else { "a violation of " };
            let title = format!("from the initial state to {goal}`{}`", run.claim);
            blocks.push(block("run", &title, &run.text()));
        }
        blocks
    }
}

fn lemmas(checked: &Checked) -> Option<String> {
    let (model, report) = checked.verified()?;
    let text = report.lemma_text(model, model.claims.indices())?;
    Some(block("lemmas", "what the proofs use besides the model; each is proved too", &text))
}

/// The assumptions that each verdict rests on. `None` if the model has none.
fn bases(checked: &Checked) -> Option<String> {
    let (model, report) = checked.verified()?;
    model.assumptions().next().filter(|_| !model.claims.is_empty())?;
    let width = model.claims.iter().map(|it| it.decl.name.chars().count()).max()?;
    let word = |claim| word(report, claim, checked.effort);
    let column = report.claims.iter().map(|it| word(it).len()).fold(7, usize::max);
    let lines = report.claims.iter_enumerated().map(|(id, claim)| {
        let (name, basis) = (&model.claims[id].decl.name, report.basis(model, id));
        let colon = if basis.assumptions.is_empty() { "" } else { ": " };
        let (status, names) = (word(claim), basis.assumptions.join(", "));
        format!("{name:<width$}  {status:<column$}  {}{colon}{names}", basis.summary())
    });
    Some(block("assumptions", "what each verdict rests on", &lines.format("\n").to_string()))
}

fn block(name: &str, title: &str, body: &str) -> String {
    let heading = terminal::message(Level::INFO.with_name(name), None, title, None);
    body.lines().fold(heading + "\n", |text, line| text + format!("    {line}").trim_end() + "\n")
}
