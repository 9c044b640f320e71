//! How each claim stands, for the text as it is now.

use std::collections::HashMap;
use std::sync::Arc;

use itertools::Itertools;
use serde::Serialize;

use super::code;
use super::contract::Contracts;
use super::shift::Shift;
use crate::model::{Analysis, ClaimForm, ClaimId, DefKind, FieldId, FieldKind, Role};
use crate::report::basis::Basis;
use crate::syntax::phrase::count;
use crate::syntax::{Diagnostic, FileId, Span};
use crate::verify::{ClaimReport, Prover, Report, Stage, Status};

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Standing {
    Proved,
    Stale,
    Running,
    Unknown,
    Blocked,
    Failed,
    /// A real run breaks it.
    Violated,
}

impl Standing {
    /// Whether verification has decided against the claim.
    pub fn is_unproved(self) -> bool {
        self > Self::Running
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Stale => "not verified",
            Self::Running => "running",
            Self::Unknown => "unknown",
            Self::Blocked => "blocked",
            Self::Failed => "failed",
            Self::Violated => "violated",
        }
    }
}

/// A model, with what verification has to say of its present text.
#[derive(Clone)]
pub struct Checked {
    pub analysis: Arc<Analysis>,
    /// Its ids are the model's, but its spans may be those of the text that was verified.
    pub contracts: Option<Arc<Contracts>>,
    /// The shift leads from the text that was verified to the present one.
    pub findings: Option<(Arc<Report>, Arc<Shift>)>,
    /// Set while a verification is under way.
    pub stage: Option<Stage>,
    /// The claims that had a counterexample or a run before the last edits, by name.
    pub earlier: Arc<HashMap<String, ClaimReport>>,
}

#[derive(Clone)]
pub struct ClaimState {
    /// Only a model without errors has ids.
    pub id: Option<ClaimId>,
    pub name: String,
    pub keyword: &'static str,
    pub span: Span,
    pub name_span: Span,
    pub standing: Standing,
    pub report: ClaimReport,
    /// Dafny has yet to answer for it.
    pub confirming: bool,
}

impl Checked {
    pub fn report(&self) -> Option<&Report> {
        self.findings.as_ref().map(|(report, _)| &**report)
    }

    /// What verification found, at the places where the text is now.
    pub fn failures(&self) -> impl Iterator<Item = Diagnostic> {
        let findings = self.findings.iter();
        findings.flat_map(|(report, shift)| report.problems().map(|it| shift.diagnostic(it)))
    }

    pub fn claim(&self, id: ClaimId) -> Option<ClaimState> {
        let model = self.analysis.model.as_ref()?;
        let claim = model.claims.get(id)?;
        let report =
            self.report().and_then(|report| report.claims.get(id)).filter(|it| !it.pending);
        let standing = match report.map(|report| (report.status, report.is_violated())) {
            None if self.stage.is_some() => Standing::Running,
            None => Standing::Stale,
            Some((_, true)) => Standing::Violated,
            Some((Status::Proved, _)) => Standing::Proved,
            Some((Status::Failed, _)) => Standing::Failed,
            Some((Status::Blocked, _)) => Standing::Blocked,
            Some((Status::Unknown, _)) => Standing::Unknown,
        };
        let report = report.cloned().unwrap_or_default();
        Some(ClaimState {
            id: Some(id),
            name: claim.decl.name.clone(),
            keyword: model.claim_form(id).keyword(),
            span: claim.decl.span,
            name_span: claim.decl.name_span,
            standing,
            confirming: self.stage == Some(Stage::Confirming)
                && !report.provers.contains(&Prover::Dafny)
                && !report.is_reached(),
            report,
        })
    }

    /// `None` until the claim is decided.
    pub(crate) fn basis(&self, claim: &ClaimState) -> Option<Basis> {
        let model = self.analysis.model.as_ref()?;
        let is_decided = !matches!(claim.standing, Standing::Stale | Standing::Running);
        Some(self.report().filter(|_| is_decided)?.basis(model, claim.id?))
    }

    /// Whether the verdicts come after a search for lemmas.
    pub(crate) fn is_searched(&self) -> bool {
        self.report().is_some_and(Report::is_searched)
    }

    /// Whether lemmas and runs were sought, and neither decided a claim.
    pub(crate) fn is_open(&self, claim: &ClaimState) -> bool {
        claim.standing.is_unproved()
            && self.report().is_some_and(|it| it.is_searched() && it.leaves_open(&claim.report))
    }

    pub(crate) fn word(&self, claim: &ClaimState) -> &'static str {
        if self.is_open(claim) { "open" } else { claim.standing.word() }
    }

    pub(crate) fn label(&self, claim: &ClaimState) -> String {
        claim.label_with(self.word(claim))
    }

    /// The text of the code lens of a claim.
    pub(crate) fn lens(&self, claim: &ClaimState) -> String {
        let Some(basis) = self.basis(claim) else { return claim.label() };
        let assumptions = self.has_assumptions().then(|| basis.summary());
        let lemmas = (basis.lemmas > 0).then(|| count(basis.lemmas, "lemma"));
        [self.label(claim)].into_iter().chain(assumptions).chain(lemmas).join(" · ")
    }

    /// How many its proof uses.
    pub(crate) fn lemmas(&self, claim: &ClaimState) -> usize {
        self.basis(claim).map_or(0, |it| it.lemmas)
    }

    pub(crate) fn has_assumptions(&self) -> bool {
        self.analysis.model.as_ref().is_some_and(|it| it.assumptions().next().is_some())
    }

    /// Every claim of the model. They are there despite errors, so that lenses do not come and go.
    pub fn claims(&self) -> Vec<ClaimState> {
        let analysis = &*self.analysis;
        if let Some(model) = &analysis.model {
            return model.claims.indices().filter_map(|id| self.claim(id)).collect();
        }
        let stale = |name: &str, form: ClaimForm, span, name_span| ClaimState {
            id: None,
            name: name.to_owned(),
            keyword: form.keyword(),
            span,
            name_span,
            standing: Standing::Stale,
            report: ClaimReport::default(),
            confirming: false,
        };
        let symbols = &analysis.symbols;
        let declared = symbols.definitions.iter_enumerated().filter_map(|(id, it)| {
            let (name, form) = match (it.kind, symbols.role(id)) {
                (DefKind::Invariant, _) => (it.name.clone(), ClaimForm::Invariant),
                (_, Some(Role::Reachable)) => (it.name.clone(), ClaimForm::Reachable),
                (_, Some(Role::Terminates)) => (it.name.clone(), ClaimForm::Terminates),
                (DefKind::Property, _) => (it.name.clone(), ClaimForm::Property),
                (DefKind::Field(FieldKind::Var), _) if it.signature.contains(" : Int[") => {
                    let name = format!("{}.{}", symbols[it.parent?].name, it.name);
                    // Without a model no field has an id, and only the keyword is wanted.
                    (name, ClaimForm::Range(FieldId::new(0)))
                }
                _ => return None,
            };
            Some(stale(&name, form, it.span, it.name_span))
        });
        let asserts = analysis.files.indices().flat_map(|file| asserts(analysis, file));
        declared.chain(asserts.map(|span| stale("assert", ClaimForm::Assert, span, span))).collect()
    }
}

fn asserts(analysis: &Analysis, file: FileId) -> impl Iterator<Item = Span> {
    let source = &analysis.files[file];
    let keywords = code(source).filter(|token| token.range.of(source.text()) == "assert");
    keywords.map(move |token| token.range.in_file(file))
}

impl ClaimState {
    pub fn has_explanation(&self) -> bool {
        self.report.run.is_some() || self.report.counterexample.is_some()
    }

    pub(crate) fn is_reachable(&self) -> bool {
        self.keyword == ClaimForm::Reachable.keyword()
    }

    /// Its verdict, as its code lens begins.
    pub fn label(&self) -> String {
        self.label_with(self.standing.word())
    }

    /// `word` is for a claim that is neither proved nor refuted.
    fn label_with(&self, word: &str) -> String {
        let pending = if self.confirming { " · Dafny is checking…" } else { "" };
        let provers = self.report.provers.iter().map(|it| it.name()).join(" and ") + pending;
        let is_reachable = self.is_reachable();
        match self.standing {
            Standing::Proved if is_reachable => "✓ reached: see the run".into(),
            Standing::Failed if is_reachable => format!("✗ never reached, as proved by {provers}"),
            Standing::Unknown if is_reachable => format!("? {word}: no run was found"),
            Standing::Proved => format!("✓ proved by {provers}"),
            Standing::Stale => "○ not verified".into(),
            Standing::Running => "◌ verifying…".into(),
            Standing::Unknown => format!("? {word}: the prover could not decide"),
            Standing::Blocked => format!("⊘ {word}: it rests on something unproved"),
            Standing::Failed if self.has_explanation() => {
                format!("✗ {word}: see the counterexample")
            }
            Standing::Failed => format!("✗ {word}"),
            Standing::Violated => "✗ violated: see the run".into(),
        }
    }
}
