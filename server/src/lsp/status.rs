//! How a document's verification stands, for gutter marks and the status bar.

use std::collections::{BTreeMap, BTreeSet};

use tower_lsp::lsp_types::OptionalVersionedTextDocumentIdentifier;

use super::protocol::{Claim, State, Status, stage_name};
use super::view::View;
use crate::ide::claims::{Checked, Standing};
use crate::ide::subject::claim_key;
use crate::syntax::Diagnostic;
use crate::verify::Stage;

pub(super) fn status(view: &View) -> Status {
    let hosts = view.contexts.iter().filter(|context| context.is_host);
    let hosts: Vec<&Checked> = hosts.map(|context| &context.checked).collect();
    let own = view.claims();

    // The whole of each model counts, and a claim that several have counts once.
    let mut standings = BTreeMap::new();
    let all = hosts.iter().flat_map(|&host| host.claims().into_iter().map(move |it| (it, host)));
    for (claim, checked) in all.chain(own.iter().map(|(claim, it)| (claim.clone(), &it.checked))) {
        let place = (checked.analysis.files[claim.span.file].path(), claim.span.start);
        let verdict = (claim.standing, checked.word(&claim));
        let worst = standings.entry(place).or_insert(verdict);
        *worst = verdict.max(*worst);
    }
    let (standings, words): (Vec<Standing>, Vec<&str>) = standings.into_values().unzip();

    let stage = hosts.iter().filter_map(|host| host.stage).min();
    let state = if hosts.iter().any(|host| host.analysis.has_errors()) {
        State::Invalid
    } else if hosts.iter().all(|host| host.analysis.model.is_none()) {
        State::Fragment
    } else if stage.is_some() {
        State::Running
    } else if hosts.iter().any(|it| it.report().is_none()) || standings.contains(&Standing::Stale) {
        State::Stale
    } else {
        State::Done
    };
    let reports = || hosts.iter().filter_map(|host| host.report());
    let is_broken = reports().flat_map(|report| &report.notices).any(|notice| notice.fatal);
    let has_errors = reports().flat_map(|report| &report.diagnostics).any(Diagnostic::is_error);
    let all_proved = standings.iter().all(|&standing| standing == Standing::Proved);

    let summary = match (state, stage) {
        (State::Invalid, _) => "the model has errors".into(),
        (State::Fragment, _) => "not part of a model".into(),
        _ if is_broken => "a prover is missing or broken".into(),

        (State::Running, _) if standings.contains(&Standing::Running) => "verifying…".into(),
        (State::Running, Some(Stage::Confirming)) => tally(&words) + "; Dafny is checking…",
        (State::Running, _) if all_proved => tally(&words) + "; looking for hollow proofs…",
        (State::Running, _) => tally(&words) + "; looking for the cause…",
        (State::Stale, _) if !standings.iter().any(|it| it.is_unproved()) => "not verified".into(),
        _ if all_proved && has_errors => format!("{}, but there are errors", tally(&words)),
        _ => tally(&words),
    };
    let claims = own.into_iter().map(|(claim, context)| Claim {
        kind: claim.keyword,
        subject: claim_key(&claim.name),
        range: view.files.range(&context.checked.analysis, claim.span),
        name_range: view.files.range(&context.checked.analysis, claim.name_span),
        status: claim.standing,
        label: context.checked.lens(&claim),
        has_run: claim.has_explanation(),
        assumptions: context.checked.basis(&claim).map_or(0, |it| it.assumptions.len()),
        lemmas: context.checked.lemmas(&claim),
        provers: claim.report.provers,
        name: claim.name,
    });
    let files = hosts.iter().flat_map(|host| &host.analysis.files).map(|file| file.path());
    let others: BTreeSet<_> = files.filter(|&path| path != view.buffer.source.path()).collect();
    let sources = others.into_iter().filter_map(|path| {
        let (uri, version) = (view.files.uri(path)?, view.files.version(path));
        Some(OptionalVersionedTextDocumentIdentifier { uri, version })
    });
    Status {
        uri: view.buffer.uri.clone(),
        version: view.buffer.version,
        sources: sources.collect(),
        state,
        stage: stage.filter(|_| state == State::Running).map(stage_name),
        summary,
        ok: state == State::Done && all_proved && !has_errors && !is_broken,
        claims: claims.collect(),
    }
}

/// `words` has one for each claim.
fn tally(words: &[&str]) -> String {
    let count = |wanted| words.iter().filter(|&&word| word == wanted).count();
    let mut text = match words.len() {
        0 => "no claims".to_owned(),
        total => format!("{} of {total} proved", count("proved")),
    };
    for word in ["violated", "failed", "open", "blocked", "unknown"] {
        if count(word) > 0 {
            text += &format!(", {} {word}", count(word));
        }
    }
    text
}
