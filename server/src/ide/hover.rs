//! Hover: what a name is, the contract of a class or a transition, and how a claim stands.

use itertools::Itertools;

use super::built_ins::BuiltIn;
use super::claims::{Checked, ClaimState, Standing};
use super::keywords::{self, Place};
use super::run_texts::text_of;
use super::subject::Subject;
use super::{Cursor, markdown};
use crate::model::{DefId, DefKind, FieldKind, Role, Type};
use crate::report::basis::Basis;
use crate::syntax::phrase::count;
use crate::syntax::{Span, TokenKind};
use crate::verify::ClaimReport;

/// Editors are slow to lay out long hovers, and nobody reads them there.
const MOST_LINES: usize = 200;

/// Of the facts that a search found.
const MOST_FACT_LINES: usize = 6;

pub struct Hover {
    pub span: Span,
    pub markdown: String,
}

pub fn hover(cursor: Cursor, checked: &Checked) -> Option<Hover> {
    let token = cursor.token();
    if token.is_some_and(|token| token.kind.is_comment()) {
        return None;
    }
    // A name reaches to the cursor just after it, as in `Tank?`.
    let mark = mark(cursor);
    let name = cursor.name().filter(|_| mark.is_none());
    let (span, mut sections) = match name.or_else(|| declared_by_keyword(cursor)) {
        Some((span, id)) => (span, definition(cursor, checked, span, id)),
        None => {
            let span = token?.range.in_file(cursor.file);
            let about = built_in(cursor).or_else(|| keyword(cursor, span)).or(mark);
            (span, about.or_else(|| expression(cursor)).into_iter().collect())
        }
    };
    if let Some(claim) = checked.claims().into_iter().find(|claim| cursor.is_on(claim.span)) {
        let is_head = span.start <= claim.name_span.start;
        if is_head || (claim.has_explanation() && cursor.name().is_none()) {
            sections.extend(standing(&claim, checked));
        }
    }
    (!sections.is_empty()).then(|| Hover { span, markdown: sections.join("\n\n---\n\n") })
}

/// The keyword of a class, a transition or a claim stands for the whole declaration.
fn declared_by_keyword(cursor: Cursor) -> Option<(Span, DefId)> {
    use DefKind::*;
    let span = cursor.token()?.range.in_file(cursor.file);
    let mut definitions = cursor.analysis.symbols.definitions.iter_enumerated();
    let (id, _) = definitions.find(|(_, it)| {
        matches!(it.kind, Class | Transition | Invariant | Property)
            && (it.span.file, it.span.start) == (span.file, span.start)
    })?;
    Some((span, id))
}

fn definition(cursor: Cursor, checked: &Checked, span: Span, id: DefId) -> Vec<String> {
    let symbols = &cursor.analysis.symbols;
    let definition = &symbols[id];
    let mut code = match definition.kind {
        DefKind::Predicate | DefKind::Enum => excerpt(cursor, id),
        _ => None,
    }
    .unwrap_or_else(|| definition.signature.clone());
    if let Some(owner) = definition.parent.filter(|&it| symbols[it].kind == DefKind::Class) {
        code = format!("// in class {}\n{code}", symbols[owner].name);
    }
    let doc = definition.doc.as_deref().map(markdown::text);
    let meaning = match symbols.role(id) {
        Some(Role::Assumption) => keywords::meaning("assumption", Place::Top),
        Some(Role::Reachable) => keywords::meaning("reachable", Place::Top),
        Some(Role::Terminates) => keywords::meaning("terminates", Place::Scheduler),
        Some(Role::Constant | Role::Let | Role::Function) | None => meaning(definition.kind),
    };
    let about = doc.or_else(|| meaning.map(str::to_owned));
    let head = [markdown::block("sra", &code)].into_iter().chain(about).join("\n\n");
    [head].into_iter().chain(contract(checked, span, id)).collect()
}

/// The declaration as written, if it is short.
fn excerpt(cursor: Cursor, id: DefId) -> Option<String> {
    let span = cursor.analysis.symbols[id].span;
    let (text, indent) =
        (cursor.analysis.text(span), cursor.analysis.files[span.file].indentation(span.start));
    let lines = text.split(['\r', '\n']).filter(|line| !line.trim().is_empty());
    let lines = lines.map(|line| line.strip_prefix(indent).unwrap_or(line));
    (text.len() <= 600).then(|| lines.collect::<Vec<_>>().join("\n"))
}

fn meaning(kind: DefKind) -> Option<&'static str> {
    match kind {
        DefKind::Field(FieldKind::Location) => {
            Some("Where the instance is in its state machine. Only a transition changes it.")
        }
        DefKind::Field(FieldKind::Executed) => {
            Some("Whether the instance has had its turn in this phase.")
        }
        DefKind::Field(FieldKind::Var) => None,
        DefKind::Field(kind) => keywords::meaning(kind.keyword(), Place::Class),
        DefKind::Edge => keywords::meaning("transition", Place::Scheduler),
        DefKind::Scheduler => keywords::meaning("scheduler", Place::Top),
        DefKind::Constraint => keywords::meaning("constraint", Place::Top),
        _ => None,
    }
}

fn contract(checked: &Checked, span: Span, id: DefId) -> Option<String> {
    let (model, contracts) = (checked.analysis.model.as_ref()?, checked.contracts.as_ref()?);
    let definition = &checked.analysis.symbols[id];
    let mut transitions = model.transitions.iter_enumerated();
    let text = match (definition.kind, definition.ty) {
        (DefKind::Class, Some(Type::Object(class))) => contracts.of_class(class),
        (DefKind::Transition, _) => {
            let (id, _) = transitions.find(|(_, it)| it.decl.name_span == definition.name_span)?;
            contracts.of(Subject::Transition(id))
        }
        (DefKind::Phase, _) => {
            let (id, _) = transitions.find(|(_, it)| it.phase_span.touches(span.file, span.end))?;
            contracts.of_phase(id)
        }
        _ => return None,
    };
    let shown: Vec<_> = text.lines().take(MOST_LINES).collect();
    let rest = match text.lines().count() - shown.len() {
        0 => String::new(),
        more => format!("\n\n{more} more lines: use the code action *Show contract*."),
    };
    let legend = "`old(e)` is the value before the step; all else is read after it.";
    let contract = markdown::block("sra", &shown.join("\n"));
    Some(format!("**Contract**\n\n{contract}{rest}\n\n{legend}"))
}

fn keyword(cursor: Cursor, span: Span) -> Option<String> {
    cursor.token().filter(|token| token.kind == TokenKind::Word)?;
    let word = cursor.analysis.text(span);
    let is_expression = || {
        let found = cursor.analysis.symbols.type_at(cursor.file, cursor.offset);
        found.is_some_and(|(expression, _)| expression.start == span.start)
    };
    let (code, meaning) = match word {
        "phase" => ("phase : PhaseEnum", "The phase that the scheduler is in."),
        "All" => ("All", "The instances of every class. They offer only `.executed`."),
        "executed" => ("executed : Bool", meaning(DefKind::Field(FieldKind::Executed))?),
        "active" => ("active : Bool", "Whether the timer is running."),
        "remaining" => {
            ("remaining : Int", "The cycles that the timer has left; 0 if it is inactive.")
        }
        "Int" if cursor.source().text()[span.end as usize..].starts_with('[') => (
            "Int[low..high]",
            "A number in a range, both ends included. An input or a param is taken to be inside; \
             for a `var` that is a claim.",
        ),
        "List" => ("List<C>", "A set with an order, written `[a, b]` in a configuration."),
        _ if is_expression() => (word, keywords::meaning(word, Place::Expression)?),
        _ => (word, keywords::KEYWORDS.iter().find(|it| it.word == word)?.meaning),
    };
    Some(explained(code, meaning))
}

fn built_in(cursor: Cursor) -> Option<String> {
    let built_in = BuiltIn::at(cursor, cursor.token()?)?;
    Some(explained(&built_in.signature(), built_in.meaning))
}

fn mark(cursor: Cursor) -> Option<String> {
    let token = cursor.token()?;
    let cursor = Cursor { offset: token.range.start, ..cursor };
    let previous = cursor.text(cursor.code_before().next()?);
    Some(match (previous, cursor.text(token)) {
        (_, "/") => explained("a / b : Int", "Division, rounded down: `-7 / 2` is `-4`."),
        (_, "%") => {
            explained("a % b : Int", "The remainder, which is never negative: `-7 % 2` is `1`.")
        }
        (_, "?") => explained(
            "C?",
            "An instance or `none`. Reach its fields with `forall x in it : x.field`.",
        ),
        ("(", "*") => explained("(*, …)", "From every location."),
        (",", "*") => explained("(…, *, …)", "The location stays as it is."),
        _ => return None,
    })
}

fn explained(code: &str, meaning: &str) -> String {
    format!("{}\n\n{meaning}", markdown::block("sra", code))
}

fn expression(cursor: Cursor) -> Option<String> {
    let symbols = &cursor.analysis.symbols;
    let (span, ty) = symbols.type_at(cursor.file, cursor.offset)?;
    Some(markdown::block("sra", &symbols.linked_type_name(ty, symbols.link_at(span))))
}

fn standing(claim: &ClaimState, checked: &Checked) -> Vec<String> {
    let is_reachable = claim.is_reachable();
    let verdict = match claim.standing {
        Standing::Proved if is_reachable => "**✓ reached**\n\nA real run gets there.".into(),
        Standing::Failed if is_reachable => {
            format!("**{}**\n\nNo run gets there, in any legal configuration.", claim.label())
        }
        Standing::Proved => {
            format!("**{}**\n\nIt holds in every legal configuration.", claim.label())
        }
        Standing::Violated => "**✗ violated**\n\nA real run breaks it.".into(),
        Standing::Failed if checked.is_open(claim) => {
            "**✗ open**\n\nNeither a proof nor a violating run was found. If it is true, say why in \
             one more `property`, or use the code action *Search longer*."
                .into()
        }
        Standing::Failed => "**✗ failed**\n\nIt may be false, or need a stronger invariant.".into(),
        _ => format!("**{}**", checked.label(claim)),
    };
    let mut sections = vec![verdict];
    sections.extend(checked.basis(claim).filter(|_| checked.has_assumptions()).map(|basis| {
        let names: Vec<_> = basis.assumptions.iter().map(|it| markdown::text(it)).collect();
        let colon = if names.is_empty() { "" } else { ": " };
        format!("This verdict rests on {}{colon}{}.", basis.summary(), names.join(", "))
    }));
    sections.extend(checked.basis(claim).filter(|it| it.lemmas > 0).map(|it| lemmas(&it)));
    match (claim.standing, checked.earlier.get(&claim.name)) {
        (Standing::Stale | Standing::Running, Some(earlier)) => {
            sections.push("Before the last edits, it failed like this.".into());
            sections.extend(explanations(earlier, checked));
        }
        _ => sections.extend(explanations(&claim.report, checked)),
    }
    sections
}

fn lemmas(basis: &Basis) -> String {
    let mut found = basis.found_lines();
    if found.len() > MOST_FACT_LINES {
        found.splice(MOST_FACT_LINES.., ["…".to_owned()]);
    }
    let head = format!(
        "The proof uses {}, each proved too: see the code action *Show lemmas*.",
        count(basis.lemmas, "lemma")
    );
    let found = (!found.is_empty()).then(|| markdown::block("sra", &found.join("\n")));
    [head].into_iter().chain(found).join("\n\n")
}

fn explanations(report: &ClaimReport, checked: &Checked) -> impl Iterator<Item = String> {
    let run_says_all = report.is_violated() && checked.is_searched();
    let counterexample = report.counterexample.iter().filter(move |_| !run_says_all);
    let counterexample =
        counterexample.map(|it| format!("**Counterexample**\n\n{}", it.markdown()));
    let run = report.run.iter().map(|run| markdown::block("text", &text_of(run)));
    counterexample.chain(run.map(|text| format!("**Run**\n\n{text}")))
}
