//! Γ: whether any configuration is legal, and whether each class can have an instance.

use std::collections::{BTreeMap, BTreeSet};

use futures::future::join_all;

use crate::logic::{Hypothesis, Term, Var};
use crate::model::{ClassId, ConstraintId, Model, Quantifier, Type};
use crate::solver::{Context, Reply, Topic};
use crate::syntax::Diagnostic;
use crate::syntax::phrase::listed;

/// The code of the errors which say that no configuration is legal.
pub(crate) const ILLEGAL: &str = "unsat-constraints";

#[derive(Default)]
pub(crate) struct Legality {
    /// No configuration is legal, so no claim counts as proved.
    pub impossible: bool,
    pub diagnostics: Vec<Diagnostic>,
}

/// Classes and constraints that have nothing to do with those of another group.
#[derive(Default)]
struct Group {
    classes: BTreeSet<ClassId>,
    constraints: Vec<ConstraintId>,
}

enum Finding {
    Contradiction(Vec<ConstraintId>),
    NoInstance(ClassId, Vec<ConstraintId>),
    /// Whether the class can have an instance, or with `None` whether anything is legal.
    Undecided(Option<ClassId>, ConstraintId, String),
}

/// `witnessed` are the classes that have an instance in a legal `configuration` block.
pub(crate) async fn examine(cx: &Context, witnessed: &BTreeSet<ClassId>) -> Legality {
    let groups = groups(cx);
    let open = groups.iter().filter(|it| {
        !it.constraints.is_empty() && (witnessed.is_empty() || !it.classes.is_subset(witnessed))
    });
    let findings = join_all(open.map(|group| examine_group(cx, group, witnessed))).await;
    describe(cx.model(), findings.into_iter().flatten().collect())
}

fn groups(cx: &Context) -> Vec<Group> {
    let model = cx.model();
    let classes_of = |it: &Hypothesis| -> BTreeSet<ClassId> {
        let fields = it.reads.fields.iter().map(|&field| &model.fields[field]);
        let targets = fields.filter_map(|field| {
            if let Type::Object(class) | Type::Set(class) = field.ty { Some(class) } else { None }
        });
        it.reads.classes.iter().copied().chain(targets).collect()
    };
    // An instance needs the one that it refers to, whereas a set may stay empty.
    let references = cx
        .theory
        .structure
        .iter()
        .filter(|(field, _)| matches!(model.fields[**field].ty, Type::Object(_)));
    let links =
        references.map(|(_, it)| Group { classes: classes_of(it), constraints: Vec::new() });
    let constraints = cx
        .theory
        .constraints
        .iter_enumerated()
        .map(|(id, it)| Group { classes: classes_of(it), constraints: vec![id] });
    let mut groups: Vec<Group> = Vec::new();
    for mut group in links.chain(constraints) {
        let own = group.classes.clone();
        for joined in groups.extract_if(.., |other| !other.classes.is_disjoint(&own)) {
            group.classes.extend(joined.classes);
            group.constraints.extend(joined.constraints);
        }
        group.constraints.sort_unstable();
        groups.push(group);
    }
    groups
}

async fn examine_group(cx: &Context, group: &Group, witnessed: &BTreeSet<ClassId>) -> Vec<Finding> {
    let (all, first) = (&group.constraints, group.constraints[0]);
    let classes: Vec<ClassId> = group.classes.difference(witnessed).copied().collect();
    // Usually one configuration can have instances of every class, and answers every question.
    if let Reply::Sat(_) = possible(cx, group, all, &classes).await {
        return Vec::new();
    }
    match possible(cx, group, all, &[]).await {
        Reply::Unsat(_) => return vec![Finding::Contradiction(minimal(cx, group, &[]).await)],
        Reply::Unknown(reason) if witnessed.is_empty() => {
            return vec![Finding::Undecided(None, first, reason)];
        }
        _ => {}
    }
    let each = classes.iter().map(async |&class| match possible(cx, group, all, &[class]).await {
        Reply::Sat(_) => None,
        Reply::Unsat(_) => Some(Finding::NoInstance(class, minimal(cx, group, &[class]).await)),
        Reply::Unknown(reason) => {
            let about =
                all.iter().find(|&&id| cx.theory.constraints[id].reads.classes.contains(&class));
            Some(Finding::Undecided(Some(class), *about.unwrap_or(&first), reason))
        }
    });
    join_all(each).await.into_iter().flatten().collect()
}

/// A conflict from which no constraint can be left out. Later constraints are tried last, so a
/// conflict that involves the one written last is preferred.
async fn minimal(cx: &Context, group: &Group, inhabited: &[ClassId]) -> Vec<ConstraintId> {
    let mut conflict = group.constraints.clone();
    for candidate in &group.constraints {
        let rest: Vec<ConstraintId> =
            conflict.iter().copied().filter(|id| id != candidate).collect();
        if let Reply::Unsat(_) = possible(cx, group, &rest, inhabited).await {
            conflict = rest;
        }
    }
    conflict
}

/// Whether a configuration meets some constraints and has an instance of some classes.
async fn possible(
    cx: &Context,
    group: &Group,
    constraints: &[ConstraintId],
    inhabited: &[ClassId],
) -> Reply {
    let (model, theory) = (cx.model(), &cx.theory);
    let mut formulas: Vec<Term> =
        constraints.iter().map(|&id| theory.constraints[id].formula.clone()).collect();
    let structure = theory.structure.iter().filter(|(field, it)| {
        !model.fields[**field].kind.is_mutable() && it.reads.classes.is_subset(&group.classes)
    });
    formulas.extend(structure.map(|(_, it)| it.formula.clone()));
    let some = |&class| {
        Term::quantified(
            Quantifier::Exists,
            Var::fresh("x", class),
            Term::all_of(class),
            Term::bool(true),
        )
    };
    formulas.extend(inhabited.iter().map(some));

    let (reply, cost) = cx.satisfy(&[], &formulas, cx.request.budget).await;
    let names = constraints
        .iter()
        .map(|&id| model.constraints[id].decl.name.as_str())
        .collect::<Vec<_>>()
        .join("+");
    let classes: String =
        inhabited.iter().map(|&class| format!("/{}", model.class_name(class))).collect();
    cx.record_search(Topic::new("constraints", &(names + &classes), None), &reply, cost);
    reply
}

fn describe(model: &Model, findings: Vec<Finding>) -> Legality {
    let impossible = findings.iter().any(|it| matches!(it, Finding::Contradiction(_)));
    let mut diagnostics = Vec::new();
    let mut emptied: BTreeMap<Vec<ConstraintId>, Vec<ClassId>> = BTreeMap::new();
    for finding in findings {
        match finding {
            Finding::Contradiction(conflict) => diagnostics.extend(
                conflict_diagnostics(model, ILLEGAL, "no configuration is legal", "can never hold", &conflict)
                    .map(|it| it.help("correct or remove one of these constraints; until then no claim counts as proved")),
            ),
            _ if impossible => {}
            Finding::NoInstance(class, conflict) => emptied.entry(conflict).or_default().push(class),
            Finding::Undecided(class, at, reason) => {
                let question = class.map_or("any configuration is legal".to_owned(), |class| {
                    format!("a legal configuration can have a `{}`", model.class_name(class))
                });
                diagnostics.push(
                    Diagnostic::warning("undecided-constraints", model.constraints[at].decl.name_span, format!("cannot tell whether {question}: {reason}"))
                        .note("if not, the proofs are hollow")
                        .help("add a `configuration` block with an instance of each class; a legal one settles it"),
                );
            }
        }
    }
    for (conflict, classes) in emptied {
        let names = listed(classes.iter().map(|&class| model.class_name(class)), "or");
        let headline = format!("no legal configuration has an instance of {names}");
        for mut diagnostic in
            conflict_diagnostics(model, "no-instance", &headline, "rules one out", &conflict)
        {
            for &class in &classes {
                diagnostic = diagnostic
                    .label(model.classes[class].decl.name_span, "this class can have no instance");
            }
            diagnostics.push(diagnostic.help("correct or remove one of these constraints; until then every claim about such instances is hollow"));
        }
    }
    Legality { impossible, diagnostics }
}

/// One error on each constraint of a conflict. `alone` is said of one that is the only one.
fn conflict_diagnostics(
    model: &Model,
    code: &'static str,
    headline: &str,
    alone: &str,
    conflict: &[ConstraintId],
) -> impl Iterator<Item = Diagnostic> {
    conflict.iter().map(move |&id| {
        let decl = &model.constraints[id].decl;
        let others = || {
            conflict
                .iter()
                .filter(|&&other| other != id)
                .map(|&other| &model.constraints[other].decl)
        };
        let cause = match conflict.len() {
            1 => alone.to_owned(),
            _ => format!("conflicts with {}", listed(others().map(|it| it.name.as_str()), "and")),
        };
        let diagnostic = Diagnostic::error(
            code,
            decl.name_span,
            format!("{headline}: constraint `{}` {cause}", decl.name),
        );
        others().fold(diagnostic, |diagnostic, other| {
            diagnostic.label(other.name_span, "part of the same conflict")
        })
    })
}
