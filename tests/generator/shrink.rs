//! Smaller versions of a model, for proptest to try. They are made by edits to its syntax tree, and
//! keep the generator's promises: well typed, with a claim, and with a legal configuration.

use std::ops::Range;

use proptest::strategy::ValueTree;
use sra::model::analyze_texts;
use sra::run::check_configurations;
use sra::syntax::SourceFile;
use tree_sitter::Node;

/// Stretches of the text in rising order, each with what takes its place.
type Edit = Vec<(Range<usize>, String)>;

pub struct Shrinking {
    /// The smallest text that is known to fail.
    failing: String,
    /// The text that is being tried.
    candidate: Option<String>,
    /// The edits of `failing`, and the next to try.
    edits: Vec<Edit>,
    next: usize,
    /// How many edits have been tried since one was kept.
    in_vain: usize,
}

impl Shrinking {
    pub fn new(text: String) -> Self {
        Self { failing: text, candidate: None, edits: vec![], next: 0, in_vain: 0 }
    }
}

impl ValueTree for Shrinking {
    type Value = String;

    fn current(&self) -> String {
        self.candidate.as_ref().unwrap_or(&self.failing).clone()
    }

    /// The current text fails. The edits go on from where they were, and then start over.
    fn simplify(&mut self) -> bool {
        self.failing = self.current();
        (self.edits, self.in_vain) = (edits(&self.failing), 0);
        self.next = self.next.saturating_sub(1);
        self.complicate()
    }

    /// The current text passes, so another edit takes its place.
    fn complicate(&mut self) -> bool {
        let promised = promises(&self.failing);
        self.candidate = None;
        while self.candidate.is_none() && self.in_vain < self.edits.len() {
            self.next %= self.edits.len();
            let mut text = self.failing.clone();
            for (range, new) in self.edits[self.next].iter().rev() {
                text.replace_range(range.clone(), new);
            }
            let is_smaller = text.len() < self.failing.len() && promises(&text) == promised;
            self.candidate = is_smaller.then_some(text);
            (self.next, self.in_vain) = (self.next + 1, self.in_vain + 1);
        }
        self.candidate.is_some()
    }
}

/// For a well-typed model: whether it has a class, a claim, and configurations that are all legal.
fn promises(text: &str) -> Option<[bool; 3]> {
    let model = analyze_texts(&[("model.sra", text)]).model?;
    let is_legal = !model.configurations.is_empty() && check_configurations(&model).is_empty();
    Some([!model.classes.is_empty(), !model.claims.is_empty(), is_legal])
}

/// Whole declarations first, since one such edit spares many small ones.
fn edits(text: &str) -> Vec<Edit> {
    let file = SourceFile::new("model.sra", text);
    let mut nodes = vec![file.tree().root_node()];
    let mut done = 0;
    while let Some(&node) = nodes.get(done) {
        nodes.extend(parts(node));
        done += 1;
    }
    let written = |node: Node| &text[node.byte_range()];
    let mut edits = vec![];
    for &node in &nodes {
        let replaced = |new: &str| vec![(node.byte_range(), new.to_owned())];
        if is_item(node) {
            // A declaration goes with all that mentions it. No two have the same name.
            let name = node.child_by_field_name("name").filter(|_| node.kind() != "setting");
            let mentions =
                nodes.iter().filter(|&&it| name.is_some_and(|name| written(it) == written(name)));
            edits.push(deleted(mentions.filter_map(|&it| item_around(it)).chain([node])));
        }
        let is_compound =
            |node: Node| ["_expression", "_statement"].iter().any(|it| node.kind().ends_with(it));
        if node.kind().ends_with("_expression") {
            edits.extend(["true", "false", "0"].map(replaced));
        }
        if is_compound(node) {
            let inner = parts(node).into_iter().flat_map(|it| [vec![it], parts(it)].concat());
            edits.extend(inner.map(|it| replaced(written(it))));
        }
    }
    edits
}

fn parts(node: Node) -> Vec<Node> {
    node.named_children(&mut node.walk()).collect()
}

/// Whether it is one of a list, which may do without it.
fn is_item(node: Node) -> bool {
    let lists = [
        "source_file",
        "block",
        "settings",
        "set_expression",
        "list_expression",
        "location_set",
        "phases_declaration",
    ];
    node.parent().is_some_and(|it| it.kind().ends_with("_body") || lists.contains(&it.kind()))
}

fn item_around(node: Node) -> Option<Node> {
    std::iter::successors(Some(node), Node::parent).find(|&it| is_item(it))
}

/// Deletes items of lists, each with a comma beside it.
fn deleted<'t>(items: impl Iterator<Item = Node<'t>>) -> Edit {
    let with_comma = |item: Node| {
        let comma = |it: &Node| it.kind() == ",";
        match (item.next_sibling().filter(comma), item.prev_sibling().filter(comma)) {
            (Some(after), _) => item.start_byte()..after.end_byte(),
            (None, before) => before.unwrap_or(item).start_byte()..item.end_byte(),
        }
    };
    let mut ranges: Vec<_> = items.map(with_comma).collect();
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|later, earlier| {
        let overlaps = later.start < earlier.end;
        earlier.end = if overlaps { earlier.end.max(later.end) } else { earlier.end };
        overlaps
    });
    ranges.into_iter().map(|range| (range, String::new())).collect()
}
