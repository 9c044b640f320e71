//! Assumptions that no first cycle can meet. There is then no run, and anything can be proved.

use std::collections::BTreeSet;

use super::question::{Answer, Question};
use crate::bounded::plan::unchanged_start;
use crate::bounded::sampler;
use crate::logic::Source;
use crate::model::{ClaimForm, ClassId, ConstraintId, Model};
use crate::report::{ClaimReport, Report, Status};
use crate::run::Dice;
use crate::solver::Context;
use crate::syntax::phrase::listed;
use crate::syntax::{Diagnostic, Severity};

/// A `configuration` block with more instances is too slow a place to look for a first cycle.
const LARGEST_CONFIGURATION: usize = 40;

/// Sets of assumptions, each of which rules out every instance of a class.
pub(crate) struct Impossible(Vec<(ClassId, Vec<ConstraintId>)>);

pub(crate) async fn impossible_assumptions(cx: &Context) -> Impossible {
    let (model, mut found) = (cx.model(), vec![]);
    if model.assumptions().next().is_none() {
        return Impossible(found);
    }
    let (mut started, mut dice) = (BTreeSet::new(), Dice::for_search(model));
    for system in sampler::written(model, LARGEST_CONFIGURATION) {
        if system.repair(&mut unchanged_start(&system, None), true, &mut dice, |_, _| true).is_ok()
        {
            started.extend(system.instances().iter().map(|&it| system.class_of(it)));
        }
    }
    let (mut ids, mut assumed, mut given) = (vec![], vec![], vec![]);
    for it in cx.theory.initial() {
        if let Source::Constraint(id) = it.source {
            ids.push(id);
            assumed.push(it.formula.clone());
        } else {
            given.push(it.formula.clone());
        }
    }
    for class in model.classes.indices().filter(|it| !started.contains(it)) {
        let ask = async |what, suspects| {
            let mut question = Question::about(class, what, model.class_name(class));
            question.given.extend(given.iter().cloned());
            question.suspects = suspects;
            question.ask_of_whole_gamma(cx).await
        };
        // A class that the constraints rule out has been reported.
        if let Answer::Never { suspects, .. } = ask("assumptions", assumed.clone()).await
            && !suspects.is_empty()
            && matches!(ask("start", vec![]).await, Answer::Perhaps)
        {
            let culprits: Vec<_> = suspects.into_iter().map(|at| ids[at]).collect();
            if found.iter().all(|(_, known)| *known != culprits) {
                found.push((class, culprits));
            }
        }
    }
    Impossible(found)
}

impl Impossible {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Reports them, and takes back every proof: none speaks of a run with those classes in it.
    pub fn block(&self, model: &Model, report: &mut Report) {
        report.diagnostics.extend(self.0.iter().map(|(class, ids)| error(model, *class, ids)));
        for (id, claim) in report.claims.iter_mut_enumerated() {
            if self.is_empty() || claim.status != Status::Proved {
                continue;
            }
            *claim = ClaimReport { status: Status::Blocked, ..ClaimReport::default() };
            let decl = &model.claims[id].decl;
            let is_reachable = model.claim_form(id) == ClaimForm::Reachable;
            let status = if is_reachable { "not examined" } else { "blocked" };
            let message = format!("`{}` is {status}: an assumption can never be met", decl.name);
            let blocked = Diagnostic::new(Severity::Info, "blocked", decl.name_span, message);
            report.diagnostics.push(blocked.help("mend the assumptions first"));
        }
    }
}

fn error(model: &Model, class: ClassId, culprits: &[ConstraintId]) -> Diagnostic {
    let decls: Vec<_> = culprits.iter().map(|&it| &model.premise(it).1.decl).collect();
    let names = listed(decls.iter().map(|it| it.name.as_str()), "and");
    let what = match decls.len() {
        1 => format!("assumption {names} can never be met"),
        _ => format!("assumptions {names} can never be met together"),
    };
    let class = model.class_name(class);
    let message =
        format!("{what}: no system with an instance of `{class}` can start its first cycle");
    let error = Diagnostic::error("impossible-assumption", decls[0].name_span, message)
        .note("with no run at all, every claim would hold")
        .help(
            "an assumption holds in the first cycle too, where variables have their start values \
             and `prev(e)` is the present `e`; `prev(e, first)` gives it another value there",
        );
    decls[1..].iter().fold(error, |error, it| error.label(it.name_span, "it conflicts with this"))
}
