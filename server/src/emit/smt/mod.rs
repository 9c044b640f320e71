//! SMT-LIB: one uninterpreted sort and an `All` predicate for each class, a function for each field
//! and a relation for each set. The state after a step is written in terms of the state before it.

mod printer;

use std::fmt::Write;

use super::Artifact;
use crate::logic::{Plan, Query, Source};
use crate::model::Model;
pub(crate) use printer::Writer;
use printer::escape;

/// A query as text. It depends on what the query says, and not on where the model says it.
#[derive(Clone, Debug, Default)]
pub struct Script {
    /// Declarations and assertions, with no `check-sat`.
    pub commands: String,
    /// Whether some assertions are named for an unsat core, as [`tracked_index`] reads them.
    pub tracks: bool,
    /// The terms for `get-value`.
    pub observed: Vec<String>,
}

const TRACKED: &str = "given$$";

/// The position in [`Query::tracked`] of a name in an unsat core.
pub fn tracked_index(name: &str) -> Option<usize> {
    name.strip_prefix(TRACKED)?.parse().ok()
}

pub fn script(model: &Model, query: &Query) -> Script {
    Writer::new(model).script(query)
}

impl Writer<'_> {
    pub fn script(&mut self, query: &Query) -> Script {
        self.commented(query, |_| None)
    }

    fn commented(&mut self, query: &Query, comment: impl Fn(usize) -> Option<String>) -> Script {
        self.declare(query.terms());
        let mut assertions = String::new();
        for (index, term) in query.tracked.iter().enumerate().filter(|(_, term)| !term.is_true()) {
            if let Some(comment) = comment(index) {
                let _ = writeln!(assertions, "; {}", escape(&comment));
            }
            let term = self.print(term);
            let _ = writeln!(assertions, "(assert (! {term} :named {TRACKED}{index}))");
        }
        let tracks = !assertions.is_empty();
        for term in &query.asserted {
            let _ = writeln!(assertions, "(assert {})", self.print(term));
        }
        let observed = query.observed.iter().map(|term| self.print(term)).collect();
        Script { commands: std::mem::take(&mut self.declarations) + &assertions, tracks, observed }
    }
}

/// One file for each obligation, which Z3 answers with `unsat` if it holds, and one for Γ.
pub fn export(plan: &Plan) -> Vec<Artifact> {
    let model = &*plan.theory.model;
    let grounding = plan.grounded.then_some(&plan.theory.grounding);
    let file = |number: usize, id: &str, meaning: &str, commands: Option<String>| {
        let stem: String =
            id.chars().take(100).map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect();
        let body = commands.map_or("; Too large to write out.\n".into(), |it| it + "(check-sat)\n");
        Artifact {
            name: format!("{number:04}-{stem}.smt2"),
            text: format!("; {}\n; {meaning}\n{body}", escape(id)),
        }
    };
    let legal = Query::expand(model, None, [], plan.theory.legality().map(|it| it.formula.clone()));
    let legal = legal.ok().map(|query| script(model, &query).commands);
    let mut files =
        vec![file(0, "constraints", "`sat` means that some configuration is legal.", legal)];
    for obligation in &plan.obligations {
        let comment = |index: usize| Some(describe(model, obligation.hypotheses[index].source));
        let query = obligation.query(model, grounding).ok();
        let commands = query.map(|query| Writer::new(model).commented(&query, comment).commands);
        let meaning = "`unsat` means that it holds: the named assertions are its hypotheses, and the next is its violation.";
        files.push(file(files.len(), &obligation.id(model), meaning, commands));
    }
    files
}

fn describe(model: &Model, source: Source) -> String {
    match source {
        Source::Subject(subject) => subject.name(model),
        Source::Constraint(id) => {
            let (keyword, premise) = model.premise(id);
            format!("{keyword} {}", premise.decl.name)
        }
        Source::Structure(field) => format!("the range of {}", model.field_name(field)),
        Source::Initial(class) => match model.classes.get(class) {
            Some(class) => format!("the start values of {}", class.decl.name),
            None => "the start value of a memory".to_owned(),
        },
        Source::WholeRounds => "rounds are whole".to_owned(),
        Source::Guard(edge) => format!("the guard of {}", model.scheduler.edges[edge].decl.name),
        Source::Objects => "the objects are instances".to_owned(),
    }
}
