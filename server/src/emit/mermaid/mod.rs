//! Mermaid state diagrams: one for each class, and one for the scheduler.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Artifact;
use super::source::Printer;
use crate::core::{Expr, ExprKind};
use crate::model::{ClassId, EnumId, Model, TransitionId, ValueId};

/// A label is a reminder and not a listing, so longer guards and effects are cut short.
const MAX_CHARS: usize = 100;

/// At Mermaid's own spacing the labels overlap.
const SPACING: &str = "config:\n  state:\n    nodeSpacing: 250\n    rankSpacing: 80";

/// `CLASS.mmd` for each class in order, and then `scheduler.mmd`.
pub fn export(model: &Model) -> Vec<Artifact> {
    let mut taken = FxHashSet::from_iter(["scheduler".to_owned()]);
    let classes = model.classes.iter_enumerated().map(|(id, each)| Artifact {
        name: file_name(&each.decl.name, &mut taken),
        text: class(model, id),
    });
    classes.chain([Artifact { name: "scheduler.mmd".to_owned(), text: scheduler(model) }]).collect()
}

pub fn class(model: &Model, id: ClassId) -> String {
    let class = &model.classes[id];
    let locations = model.location_enum(id);
    let mut diagram = Diagram::new(model, &class.decl.name, locations);
    let starts = model.core().start_values[class.location].as_ref().and_then(starts);
    let starts = starts.unwrap_or_else(|| model.enums[locations].values.indices().collect());
    for &start in &starts {
        diagram.start(start, if starts.len() > 1 { " : by configuration" } else { "" });
    }
    for &id in &class.transitions {
        let transition = &model.transitions[id];
        let phase = model.phase_name(transition.phase);
        let mut label = vec![format!("{} ({phase}{})", transition.decl.name, priority(model, id))];
        let printer = Printer::new(model);
        label.extend(guard(&printer.expr(&transition.guard)));
        if !transition.effect.is_empty() {
            label.push(format!("/ {}", shorten(&printer.block(&transition.effect))));
        }
        diagram.arrow(transition.from, transition.to, &label);
    }
    diagram.finish()
}

pub fn scheduler(model: &Model) -> String {
    let scheduler = &model.scheduler;
    let mut diagram = Diagram::new(model, "scheduler", scheduler.phase_enum);
    diagram.start(scheduler.initial, "");
    for edge in &scheduler.edges {
        let mut label = vec![edge.decl.name.clone()];
        label.extend(guard(&Printer::new(model).expr(&edge.guard)));
        if edge.from == edge.to {
            label.push("/ every instance runs".to_owned());
        } else if edge.to == scheduler.last {
            label.push("/ timers tick".to_owned());
        }
        diagram.arrow(edge.from, edge.to, &label);
    }
    diagram.arrow(scheduler.last, scheduler.initial, &["new cycle, new inputs".to_owned()]);
    diagram.finish()
}

/// Its place among the transitions that it competes with, if there are any.
fn priority(model: &Model, id: TransitionId) -> String {
    let transition = &model.transitions[id];
    let rivals: Vec<_> =
        model.transitions_from(transition.class, transition.phase, transition.from).collect();
    match rivals.iter().position(|&other| other == id) {
        Some(place) if rivals.len() > 1 => format!(", priority {}", place + 1),
        _ => String::new(),
    }
}

struct Diagram {
    text: String,
    /// Mermaid draws only one arrow from a state to itself, so those share a label.
    loops: BTreeMap<ValueId, Vec<String>>,
}

impl Diagram {
    /// States get numbers for ids, since a name could be one of Mermaid's keywords.
    fn new(model: &Model, title: &str, states: EnumId) -> Self {
        let mut text = format!("---\ntitle: \"{title}\"\n{SPACING}\n---\nstateDiagram-v2\n");
        for (id, state) in model.enums[states].values.iter_enumerated() {
            let _ = writeln!(text, "    state \"{}\" as s{}", escape(&state.name), id.index());
        }
        Self { text, loops: BTreeMap::new() }
    }

    fn start(&mut self, state: ValueId, label: &str) {
        let _ = writeln!(self.text, "    [*] --> s{}{label}", state.index());
    }

    fn arrow(&mut self, from: ValueId, to: ValueId, lines: &[String]) {
        let label = lines.iter().map(|line| escape(line)).join("<br/>");
        if from == to {
            self.loops.entry(from).or_default().push(label);
        } else {
            self.line(from, to, &label);
        }
    }

    fn line(&mut self, from: ValueId, to: ValueId, label: &str) {
        let _ = writeln!(self.text, "    s{} --> s{} : {label}", from.index(), to.index());
    }

    fn finish(mut self) -> String {
        for (state, labels) in std::mem::take(&mut self.loops) {
            self.line(state, state, &labels.join("<br/><br/>"));
        }
        self.text
    }
}

fn guard(text: &str) -> Option<String> {
    (text != "true").then(|| format!("[{}]", shorten(text)))
}

fn shorten(text: &str) -> String {
    match text.char_indices().nth(MAX_CHARS) {
        Some((end, _)) => format!("{} …", &text[..text[..end].rfind(' ').unwrap_or(end)]),
        None => text.to_owned(),
    }
}

/// The locations that a start value can be, or `None` if it can be any.
fn starts(init: &Expr) -> Option<BTreeSet<ValueId>> {
    if let ExprKind::Enum(_, value) = init.kind {
        return Some([value].into());
    }
    let ExprKind::If(_, then, otherwise) = &init.kind else { return None };
    Some(&starts(then)? | &starts(otherwise)?)
}

/// Spells as an entity whatever Mermaid would read as its own syntax, as HTML or as Markdown.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    let mut previous = ' ';
    for c in text.chars() {
        if "<>&:;{}*".contains(c) || (c == '_' && !previous.is_alphanumeric()) {
            let _ = write!(escaped, "#{};", u32::from(c));
        } else {
            escaped.push(c);
        }
        previous = c;
    }
    escaped
}

/// Some systems ignore case, and Windows keeps the names of devices for itself.
fn file_name(class: &str, taken: &mut FxHashSet<String>) -> String {
    let mut stem: String = class.chars().take(50).collect();
    let lower = stem.to_lowercase();
    let is_port = |kind| lower.strip_prefix(kind).is_some_and(|rest| rest.parse::<u8>().is_ok());
    if ["con", "prn", "aux", "nul"].contains(&lower.as_str()) || is_port("com") || is_port("lpt") {
        stem.push('_');
    }
    while !taken.insert(stem.to_lowercase()) {
        stem.push('_');
    }
    stem + ".mmd"
}
