//! What to say about a claim or a local condition that is not proved.

use itertools::Itertools;

use super::discharge::Failure;
use crate::emit::source::Printer;
use crate::logic::{Check, Obligation, Subject};
use crate::model::{ClaimForm, ClaimId, Limit, Model, Ranking};
use crate::solver::{OUT_OF_BUDGET, OUT_OF_TIME};
use crate::syntax::phrase::{listed, listed_up_to};
use crate::syntax::{Diagnostic, Span};

/// More labels than this on one diagnostic are a wall of text.
const MAX_LABELS: usize = 6;

pub(crate) const NO_RANKING: &str = "no-ranking";

pub(crate) const HOW_TO_RANK: &str = "end the claim with `decreases e`, for a number `e` that is at least 0 and falls in every cycle of \
     the wait; for a wait in stages, write `decreases stagesLeft, t.remaining`, where the second may \
     rise whenever the first falls";

/// What to call a subject, and where it is.
pub(crate) fn title(model: &Model, subject: Subject) -> (String, Span) {
    if let Some((class, phase)) = subject.local_to(model) {
        let span = if let Subject::Local(id) = subject {
            model.scheduler.locals[id].span
        } else {
            model.scheduler.span
        };
        return (
            format!(
                "the local condition of `{}` in phase `{}`",
                model.class_name(class),
                model.phase_name(phase)
            ),
            span,
        );
    }
    let Some(claim) = subject.claim() else { return ("a lemma".to_owned(), model.scheduler.span) };
    let decl = &model.claims[claim].decl;
    let what = match model.claim_form(claim) {
        ClaimForm::Assert => "this assert".to_owned(),
        ClaimForm::Terminates => "`terminates`".to_owned(),
        ClaimForm::Range(_) => format!("the range of `{}`", decl.name),
        // This is what the provers are asked.
        ClaimForm::Reachable => format!("the opposite of reachable `{}`", decl.name),
        form => format!("{} `{}`", form.keyword(), decl.name),
    };
    (what, decl.name_span)
}

/// As it is written after `decreases`.
pub(crate) fn tuple(model: &Model, ranking: &Ranking) -> String {
    ranking.tuple.iter().map(|it| Printer::new(model).expr(it)).join(", ")
}

/// The step of some obligations that share a check, as the end of a sentence.
pub(crate) fn occasion(model: &Model, obligations: &[&Obligation]) -> String {
    let check = obligations[0].check;
    let phase = model.phase_name(check.phase(model));
    if obligations[0].subject.is_termination(model) {
        return match check.class(model).map(|it| model.class_name(it)) {
            Some(class) => format!("when `{class}` takes a step in a repeated round of `{phase}`"),
            None => format!("between the rounds of phase `{phase}`"),
        };
    }
    match check {
        Check::Init => "in the initial state".to_owned(),
        Check::NewCycle => "when a new cycle starts and the inputs change".to_owned(),
        Check::Implies => format!("at the end of a cycle, in phase `{phase}`"),
        Check::PhaseChange(edge) => {
            let edge = &model.scheduler.edges[edge];
            let ticking = if edge.to == model.scheduler.last { " and the timers tick" } else { "" };
            format!(
                "when the scheduler takes `{}` from phase `{phase}` to `{}`{ticking}",
                edge.decl.name,
                model.phase_name(edge.to)
            )
        }
        Check::Establish(edge) => format!(
            "when the scheduler starts a round with `{}`",
            model.scheduler.edges[edge].decl.name
        ),
        Check::Assert(id) => {
            let transition = &model.transitions[id];
            format!(
                "when `{}` takes transition `{}` in phase `{phase}`",
                model.class_name(transition.class),
                transition.decl.name
            )
        }
        Check::Exec(class, _) | Check::Stable(class, _) => {
            let mut names = obligations
                .iter()
                .filter_map(|it| it.only.flatten())
                .map(|id| model.transitions[id].decl.name.as_str())
                .peekable();
            let mut actions = Vec::new();
            if names.peek().is_some() {
                actions.push(format!("takes transition {}", listed(names, "or")));
            }
            if obligations.iter().any(|it| it.only == Some(None)) {
                actions.push("stutters (no transition is enabled)".to_owned());
            }
            let action =
                if actions.is_empty() { "takes a step".to_owned() } else { actions.join(" or ") };
            let who = if matches!(check, Check::Stable(..)) { "another instance, of " } else { "" };
            format!(
                "when {who}`{}`{} {action} in phase `{phase}`",
                model.class_name(class),
                if who.is_empty() { "" } else { "," }
            )
        }
    }
}

/// Where the step of an obligation is written, and what to call it there.
fn culprit(model: &Model, obligation: &Obligation) -> Option<(Span, String)> {
    let phase = model.phase_name(obligation.phase);
    if obligation.subject.is_termination(model) {
        let decl = match obligation.check.class(model) {
            Some(class) => (&model.classes[class].decl, "a step of this class"),
            None => {
                (&model.enums[model.scheduler.phase_enum].values[obligation.phase], "this phase")
            }
        };
        return Some((decl.0.name_span, decl.1.to_owned()));
    }
    match (obligation.check, obligation.only.flatten()) {
        (Check::Assert(id), _) | (_, Some(id)) => {
            Some((model.transitions[id].decl.name_span, "this transition".to_owned()))
        }
        (Check::Exec(class, _) | Check::Stable(class, _), None) => Some((
            model.classes[class].decl.name_span,
            format!("a stutter of this class in phase `{phase}`"),
        )),
        (Check::PhaseChange(edge) | Check::Establish(edge), _) => Some((
            model.scheduler.edges[edge].decl.name_span,
            "this step of the scheduler".to_owned(),
        )),
        (Check::NewCycle, _) => Some((model.scheduler.span, "the start of a new cycle".to_owned())),
        (Check::Init | Check::Implies, _) => None,
    }
}

/// The first check that fails makes the message, and the others are listed under it.
pub(crate) fn failed(model: &Model, subject: Subject, failures: &[&Failure]) -> Diagnostic {
    let (mut what, span) = title(model, subject);
    let form = subject.claim().map(|it| model.claim_form(it));
    if let Some(diagnostic) = subject.claim().and_then(|it| unranked(model, it, &what)) {
        return diagnostic;
    }
    let obligations: Vec<&Obligation> = failures.iter().map(|it| &it.obligation).collect();
    let mut by_check = obligations.chunk_by(|a, b| a.check == b.check);
    let first = by_check.next().expect("a failed subject has a failure");
    let (check, when) = (first[0].check, occasion(model, first));
    let stronger =
        "or, if the state before the step can never occur, add an invariant that says so";
    let range = match (form, subject.claim()) {
        (Some(ClaimForm::Range(field)), Some(claim)) => {
            what = format!("`{}`", model.claims[claim].decl.name);
            model.range(field)
        }
        _ => None,
    };
    let outside = range.map(|it| format!("may be outside its range {it}")).unwrap_or_default();
    let ends = form == Some(ClaimForm::Terminates);
    let (code, verb, help) = match check {
        Check::Exec(..) if ends => (
            "may-not-end",
            "is not proved: an event that the phase waits for may stay pending, or be raised anew,",
            format!("let a transition consume the event in every location {stronger}"),
        ),
        _ if ends => (
            "may-not-end",
            "is not proved: the scheduler may get stuck, repeat a round or go back to an earlier phase",
            "some transition must be enabled, and a round may repeat only while an event is pending; \
             if the state in question can never occur, add an invariant that says so".to_owned(),
        ),
        Check::Init if range.is_some() => ("out-of-range", &*outside, "correct the start value, constrain the params that it reads, or widen the range".to_owned()),
        _ if range.is_some() => ("out-of-range", &*outside, format!("guard the assignment, widen the range {stronger}")),
        Check::Init => ("not-initial", "does not hold", "give the fields that it reads a start value, constrain the params, or weaken the invariant".to_owned()),
        Check::Implies => ("not-implied", "does not follow from the invariants", "if the design is right, it needs invariants that say why; `sra infer` can look for them".to_owned()),
        Check::Assert(_) => ("assert-failed", "may fail", format!("strengthen the guard {stronger}")),
        Check::Establish(_) => ("not-established", "may not hold", "weaken the condition, or strengthen the scheduler's guard".to_owned()),
        Check::Stable(..) => ("not-stable", "may be broken", "keep to fields that no other instance writes in this phase".to_owned()),
        Check::NewCycle => ("not-preserved", "is not preserved", "inputs take any value in a new cycle: tie what it says of them to `phase` or `executed`".to_owned()),
        Check::Exec(..) if matches!(subject, Subject::Property(_)) => (
            "not-preserved",
            "does not follow from the invariants, and is not preserved",
            "if it should hold throughout, correct the guard or the effect; if only at the end of a \
             cycle, it needs invariants that say why, and `sra infer` can look for them".to_owned(),
        ),
        Check::Exec(..) if first.iter().all(|it| it.only == Some(None)) => ("not-preserved", "is not preserved", format!("add a transition for this situation {stronger}")),
        Check::Exec(..) | Check::PhaseChange(_) => ("not-preserved", "is not preserved", format!("correct the guard or the effect {stronger}")),
    };
    let mut diagnostic = Diagnostic::error(
        code,
        span,
        format!("{what} {verb} {when} ({} check)", first[0].kind(model)),
    )
    .help(help);
    for (span, name) in obligations.iter().filter_map(|it| culprit(model, it)).take(MAX_LABELS) {
        diagnostic = diagnostic.label(
            span,
            format!(
                "{name} {}",
                match check {
                    _ if ends => "may keep the cycle from ending",
                    Check::Assert(_) if range.is_none() => "reaches it",
                    _ => "can break it",
                }
            ),
        );
    }
    for others in by_check.take(MAX_LABELS) {
        diagnostic = diagnostic.note(format!("it also fails {}", occasion(model, others)));
    }
    diagnostic
}

/// For a `leadsto` without a deadline. That its rankings fail does not make it false.
fn unranked(model: &Model, claim: ClaimId, what: &str) -> Option<Diagnostic> {
    let Limit::Rankings(rankings) = &model.hidden.responses.get(&claim)?.limit else { return None };
    let error = |why: String| {
        let message = format!("{what} is not proved: {why}");
        Diagnostic::error(NO_RANKING, model.claims[claim].decl.name_span, message)
    };
    let tried: Vec<_> = rankings.iter().map(|it| tuple(model, it)).collect();
    if rankings[0].is_written {
        let why = format!("cannot show that `{}` falls in every cycle of the wait", tried[0]);
        return Some(error(why).help(
            "it must be at least 0, and less at the end of each cycle than at the end of the one \
             before; if it is, it needs invariants that say why, and `sra infer` can look for them",
        ));
    }
    let note = if rankings[0].tuple.is_empty() {
        "its instances have no timer or counter to try, and the wait may last more than a cycle"
            .to_owned()
    } else {
        let all = (tried.len(), tried.len());
        format!("tried: {}", listed_up_to(tried.iter().map(String::as_str), "and", all))
    };
    let why = "nothing was shown to count down while it waits".to_owned();
    Some(error(why).note(note).help(HOW_TO_RANK))
}

pub(crate) fn undecided(model: &Model, subject: Subject, failure: &Failure) -> Diagnostic {
    let (what, span) = title(model, subject);
    let (when, reason) =
        (occasion(model, &[&failure.obligation]), failure.undecided.as_deref().unwrap_or_default());
    let message = format!("cannot tell whether {what} holds {when}: {reason}");
    let ran_out = reason == OUT_OF_BUDGET || reason == OUT_OF_TIME;
    let mut diagnostic = Diagnostic::warning("undecided", span, message).help(format!(
        "{}make it easier: avoid products of two unknowns, `|s|` against anything but a small \
         number, and `exists` inside `forall`",
        if ran_out { "raise the budget or the timeout, or " } else { "" }
    ));
    if let Some((span, name)) = culprit(model, &failure.obligation) {
        diagnostic = diagnostic.label(span, format!("{name} was being checked"));
    }
    diagnostic
}

/// `causes` are the failed or undecided subjects that its proof rests on.
pub(crate) fn blocked(model: &Model, subject: Subject, causes: &[Subject]) -> Diagnostic {
    let (what, span) = title(model, subject);
    let titles: Vec<(String, Span)> = causes.iter().map(|&it| title(model, it)).collect();
    let cause = match &titles[..] {
        [] => "something that is not proved".to_owned(),
        [(one, _)] => format!("{one}, which is not proved"),
        [(one, _), rest @ ..] => format!("{one} and {} more, which are not proved", rest.len()),
    };
    let diagnostic = Diagnostic::warning(
        "blocked",
        span,
        format!("{what} is blocked: its proof rests on {cause}"),
    )
    .help("mend that first");
    titles
        .into_iter()
        .take(MAX_LABELS)
        .fold(diagnostic, |diagnostic, (_, span)| diagnostic.label(span, "this is not proved"))
}

pub(crate) fn without_configuration(model: &Model, claim: ClaimId, subject: Subject) -> Diagnostic {
    let message = match model.claim_form(claim) {
        ClaimForm::Reachable => {
            let name = &model.claims[claim].decl.name;
            format!("reachable `{name}` is not examined: no configuration is legal")
        }
        _ => format!("{} is blocked: no configuration is legal", title(model, subject).0),
    };
    Diagnostic::new(
        crate::syntax::Severity::Info,
        "blocked",
        model.claims[claim].decl.name_span,
        message,
    )
    .help("mend the constraints first")
}
