//! Code actions and code lenses.

use tower_lsp::lsp_types::{self as lsp, *};

use crate::ide::claims::Standing;
use crate::ide::subject::{Subject, claim_key};
use crate::lsp::diagnostics::convert;
use crate::lsp::protocol::{Action, PageKind};
use crate::lsp::view::{Context, View};
use crate::model::{ClaimKind, DefKind, Model};
use crate::syntax::Diagnostic;

pub(crate) fn code_lenses(view: &View) -> Option<Vec<CodeLens>> {
    let mut lenses = vec![];
    for (claim, context) in view.claims() {
        let range = view.files.range(&context.checked.analysis, claim.name_span);
        let action = match claim.standing {
            Standing::Stale => Action::Verify,
            _ if claim.has_explanation() => Action::Show(PageKind::Run),
            _ => Action::Show(PageKind::Obligation),
        };
        let command = action.on(
            &view.buffer.uri,
            claim.id.map(|_| claim_key(&claim.name)),
            context.checked.lens(&claim),
        );
        lenses.push(CodeLens { range, command: Some(command), data: None });
    }
    Some(lenses)
}

pub(crate) fn code_actions(view: &View, params: &CodeActionParams) -> Option<CodeActionResponse> {
    let (start, end) = (view.offset(params.range.start), view.offset(params.range.end));
    let context = view.context_at(start);
    let analysis = &context.checked.analysis;
    let is_here = |it: &&Diagnostic| {
        it.span.file == context.file && it.span.start <= end && start <= it.span.end
    };
    let failures: Vec<_> = context.checked.failures().collect();
    let failures: Vec<_> = failures.iter().filter(is_here).collect();

    let mendable = analysis.diagnostics.iter().filter(is_here).chain(failures.iter().copied());
    let mut actions: Vec<_> =
        mendable.flat_map(|diagnostic| fixes(view, context, diagnostic)).collect();
    if let Some(model) = &analysis.model {
        let about: Vec<_> = failures.iter().map(|it| convert(&view.files, analysis, it)).collect();
        // A selection may start before the declaration that it is meant for.
        let places =
            [start].into_iter().chain(failures.iter().map(|it| it.span.start)).chain([end]);
        let mut subjects = places.map(|offset| Subject::at(model, context.cursor(offset)));
        let subject = subjects.find(|&subject| subject != Subject::Model).unwrap_or(Subject::Model);
        let commands = commands(view, context, model, subject, start, !about.is_empty());
        actions.extend(commands.into_iter().map(|command| offer(command, &about)));
    }
    if let Some(kinds) = &params.context.only {
        let is_wanted =
            |kind: &CodeActionKind| kinds.iter().any(|it| kind.as_str().starts_with(it.as_str()));
        actions.retain(|action| is_wanted(action.kind.as_ref().unwrap_or(&CodeActionKind::EMPTY)));
    }
    Some(match view.client().action_literals {
        true => actions.into_iter().map(Into::into).collect(),
        false => {
            actions.into_iter().filter_map(|it| as_command(view, it)).map(Into::into).collect()
        }
    })
}

/// For a client that takes only commands. An edit then needs `workspace/applyEdit`.
fn as_command(view: &View, CodeAction { title, edit, command, .. }: CodeAction) -> Option<Command> {
    command.or_else(|| {
        let edit = edit.filter(|_| view.client().apply_edit)?;
        let label = Some(title.clone());
        Some(Action::ApplyFix.command(title, ApplyWorkspaceEditParams { label, edit }))
    })
}

fn fixes(view: &View, context: &Context, diagnostic: &Diagnostic) -> Vec<CodeAction> {
    let analysis = &context.checked.analysis;
    let actions = diagnostic.fixes.iter().enumerate().map(|(index, fix)| {
        let edits = fix.edits.iter();
        let edits = edits.map(|it| (&*analysis.files[it.span.file], it.span.into(), &*it.text));
        CodeAction {
            title: fix.title.clone(),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![convert(&view.files, analysis, diagnostic)]),
            edit: Some(view.edit(edits)),
            is_preferred: view.client().preferred_actions.then_some(index == 0),
            ..Default::default()
        }
    });
    actions.collect()
}

/// Only an action about a failure is a quick fix, which editors list beside the diagnostic.
fn offer(command: Command, about: &[lsp::Diagnostic]) -> CodeAction {
    CodeAction {
        title: command.title.clone(),
        kind: (!about.is_empty()).then_some(CodeActionKind::QUICKFIX),
        diagnostics: (!about.is_empty()).then(|| about.to_vec()),
        command: Some(command),
        ..Default::default()
    }
}

fn commands(
    view: &View,
    context: &Context,
    model: &Model,
    subject: Subject,
    offset: u32,
    is_failing: bool,
) -> Vec<Command> {
    let command =
        |action: Action, title: &str| action.on(&view.buffer.uri, subject.key(model), title.into());
    let of = subject.name(model).map(|name| format!(" for {name}")).unwrap_or_default();
    let obligation =
        command(Action::Show(PageKind::Obligation), &format!("Show Dafny obligation{of}"));
    let contract = command(Action::Show(PageKind::Contract), &format!("Show contract{of}"));
    let diagrams = command(Action::Show(PageKind::Diagrams), "Show diagrams");
    let configuration =
        command(Action::GenerateConfiguration, "Generate a legal example configuration");
    match subject {
        Subject::Claim(id) => {
            let claim = context.checked.claim(id);
            let explained = claim.as_ref().filter(|claim| claim.has_explanation()).map(|claim| {
                let what = match &claim.report.run {
                    Some(_) if claim.report.is_reached() => "run that reaches it",
                    Some(_) => "violating run",
                    None => "counterexample",
                };
                command(Action::Show(PageKind::Run), &format!("Show the {what}"))
            });
            let longer = claim.as_ref().filter(|claim| context.checked.is_open(claim));
            let longer = longer.map(|_| command(Action::SearchLonger, "Search longer"));
            let lemmas = claim.as_ref().filter(|claim| context.checked.lemmas(claim) > 0);
            let lemmas = lemmas
                .map(|_| command(Action::Show(PageKind::Lemmas), &format!("Show lemmas{of}")));
            let infer = claim
                .filter(|claim| claim.report.provers.is_empty())
                .filter(|claim| may_need_invariants(claim.standing, &model.claims[id].kind))
                .map(|_| command(Action::InferInvariants, "Infer invariants"));
            [explained, longer, lemmas, infer, Some(obligation)].into_iter().flatten().collect()
        }
        Subject::Class(_) | Subject::Transition(_) => vec![obligation, contract, diagrams],
        Subject::Constraint(_) => vec![obligation, configuration],
        Subject::Model => {
            let cursor = context.cursor(offset);
            let mut definitions = cursor.analysis.symbols.definitions.iter();
            let around = definitions.find(|it| it.parent.is_none() && cursor.is_on(it.span));
            match around.map(|it| it.kind) {
                Some(DefKind::Configuration) => vec![configuration],
                Some(DefKind::Scheduler) => vec![obligation, diagrams, configuration],
                _ if is_failing => vec![obligation],
                _ => vec![],
            }
        }
    }
}

fn may_need_invariants(standing: Standing, kind: &ClaimKind) -> bool {
    match standing {
        Standing::Proved | Standing::Violated => false,
        Standing::Stale | Standing::Running => matches!(kind, ClaimKind::Property(_)),
        _ => !matches!(kind, ClaimKind::Invariant(_)),
    }
}
