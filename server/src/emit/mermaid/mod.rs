//! Mermaid state diagrams: one for each class, and one for the scheduler.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Write};

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Artifact;
use super::source::Printer;
use crate::core::{Expr, ExprKind, reachable};
use crate::model::{ClassId, EnumId, Model, Route, TransitionId, ValueId};

/// A label is a reminder and not a listing, so longer guards and effects are cut short.
const MAX_CHARS: usize = 100;

/// A transition from more locations than this gets one arrow, from a box that stands for them all.
const MOST_ARROWS: usize = 2;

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
        let Route { from, is_from_all, to } = model.route(id);
        let sources = if is_from_all {
            vec![diagram.group("any location".to_owned())]
        } else if from.len() > MOST_ARROWS {
            let names = from.iter().sorted().map(|&it| model.value_name(locations, it)).join(", ");
            vec![diagram.group(format!("any of {names}"))]
        } else {
            from.into_iter().map(Node::State).collect()
        };
        for source in sources {
            let stays = (to.is_none() && matches!(source, Node::Group(_)))
                .then(|| "the location stays".to_owned());
            let label: Vec<_> = label.iter().cloned().chain(stays).collect();
            diagram.arrow(source, to.map_or(source, Node::State), &label);
        }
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
        diagram.arrow(Node::State(edge.from), Node::State(edge.to), &label);
    }
    diagram.arrow(
        Node::State(scheduler.last),
        Node::State(scheduler.initial),
        &["new cycle, new inputs".to_owned()],
    );
    diagram.finish()
}

/// Its place among the transitions that it competes with, if there are any. Their own rivals count
/// too, so that one number is right in every location.
fn priority(model: &Model, id: TransitionId) -> String {
    let transition = &model.transitions[id];
    let starting_in =
        |&at: &ValueId| model.transitions_from(transition.class, transition.phase, at);
    let sources = |it: TransitionId| &model.core().transitions[it].from;
    let locations = reachable([transition.from], |at| starting_in(at).flat_map(sources).copied());
    let rivals = model.transitions_in(transition.class, transition.phase);
    let rivals: Vec<_> = rivals.filter(|&it| locations.contains(&sources(it)[0])).collect();
    match rivals.iter().position(|&other| other == id) {
        Some(place) if rivals.len() > 1 => format!(", priority {}", place + 1),
        _ => String::new(),
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Node {
    State(ValueId),
    /// A box that stands for several states, by its position among those.
    Group(usize),
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::State(value) => write!(f, "s{}", value.index()),
            Self::Group(index) => write!(f, "g{index}"),
        }
    }
}

struct Diagram {
    text: String,
    groups: Vec<String>,
    /// Mermaid draws only one arrow from a state to itself, so those share a label.
    loops: BTreeMap<Node, Vec<String>>,
}

impl Diagram {
    /// States get numbers for ids, since a name could be one of Mermaid's keywords.
    fn new(model: &Model, title: &str, states: EnumId) -> Self {
        let mut text = format!("---\ntitle: \"{title}\"\n{SPACING}\n---\nstateDiagram-v2\n");
        for (id, state) in model.enums[states].values.iter_enumerated() {
            let _ = writeln!(text, "    state \"{}\" as s{}", escape(&state.name), id.index());
        }
        Self { text, groups: vec![], loops: BTreeMap::new() }
    }

    fn group(&mut self, title: String) -> Node {
        let known = self.groups.iter().position(|it| *it == title);
        let node = Node::Group(known.unwrap_or(self.groups.len()));
        if known.is_none() {
            let _ = writeln!(self.text, "    state \"{}\" as {node}", escape(&title));
            self.groups.push(title);
        }
        node
    }

    fn start(&mut self, state: ValueId, label: &str) {
        let _ = writeln!(self.text, "    [*] --> s{}{label}", state.index());
    }

    fn arrow(&mut self, from: Node, to: Node, lines: &[String]) {
        let label = lines.iter().map(|line| escape(line)).join("<br/>");
        if from == to {
            self.loops.entry(from).or_default().push(label);
        } else {
            self.line(from, to, &label);
        }
    }

    fn line(&mut self, from: Node, to: Node, label: &str) {
        let _ = writeln!(self.text, "    {from} --> {to} : {label}");
    }

    fn finish(mut self) -> String {
        for (state, labels) in std::mem::take(&mut self.loops) {
            self.line(state, state, &labels.join("<br/><br/>"));
        }
        if !self.groups.is_empty() {
            let nodes = (0..self.groups.len()).map(Node::Group).join(",");
            let _ = writeln!(
                self.text,
                "    classDef several fill:none,stroke-dasharray:4\n    class {nodes} several"
            );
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
