//! A tree-sitter tree copied into one array, without its comments. Walking tree-sitter's own nodes
//! is slow except by a single cursor, and the copy can point into a text other than the parsed one.

use std::sync::LazyLock;

use super::{Range, language};

/// For each kind of node, its name and whether it is a rule and not a literal token.
static KINDS: LazyLock<Vec<(String, bool)>> = LazyLock::new(|| {
    let language = language();
    let kind = |id| {
        (language.node_kind_for_id(id).unwrap_or("").to_owned(), language.node_kind_is_named(id))
    };
    (0..language.node_kind_count() as u16).map(kind).collect()
});

struct Entry {
    kind: &'static str,
    named: bool,
    range: Range,
    /// How many entries the node takes, itself included.
    size: u32,
}

pub(super) struct FlatTree(Vec<Entry>);

/// A node, followed by all that is in it.
#[derive(Clone, Copy)]
pub(super) struct Node<'t>(&'t [Entry]);

impl FlatTree {
    /// Copies a node that is free of errors.
    pub fn new(root: tree_sitter::Node) -> Self {
        Self::placed(root, |node| Range {
            start: node.start_byte() as u32,
            end: node.end_byte() as u32,
        })
    }

    /// The same, where `place` tells where in the text a token is.
    pub fn placed(root: tree_sitter::Node, place: impl Fn(tree_sitter::Node) -> Range) -> Self {
        let mut entries: Vec<Entry> = Vec::with_capacity(root.descendant_count());
        let mut open = vec![];
        let mut cursor = root.walk();
        loop {
            let node = cursor.node();
            let (kind, named) = &KINDS[usize::from(node.kind_id())];
            if !kind.ends_with("_comment") {
                let has_children = node.child_count() > 0 && cursor.goto_first_child();
                let range = if has_children { Range::default() } else { place(node) };
                entries.push(Entry { kind, named: *named, range, size: 1 });
                if has_children {
                    open.push(entries.len() - 1);
                    continue;
                }
            }
            while !cursor.goto_next_sibling() {
                let Some(parent) = open.pop() else { return Self(entries) };
                cursor.goto_parent();
                if let (Some(first), Some(last)) = (entries.get(parent + 1), entries.last()) {
                    entries[parent].range = first.range.to(last.range);
                }
                entries[parent].size = (entries.len() - parent) as u32;
            }
        }
    }

    pub fn root(&self) -> Node<'_> {
        Node(&self.0)
    }
}

impl<'t> Node<'t> {
    /// The name of a rule in grammar.js, or the text of a literal token.
    pub fn kind(self) -> &'static str {
        self.0[0].kind
    }

    pub fn range(self) -> Range {
        self.0[0].range
    }

    pub fn children(self) -> impl Iterator<Item = Node<'t>> {
        let mut rest = &self.0[1..];
        std::iter::from_fn(move || {
            let (child, after) = rest.split_at(rest.first()?.size as usize);
            rest = after;
            Some(Node(child))
        })
    }

    /// The children that are not literal tokens.
    pub fn parts(self) -> impl Iterator<Item = Node<'t>> {
        self.children().filter(|child| child.0[0].named)
    }

    pub fn child(self, index: usize) -> Node<'t> {
        self.children().nth(index).expect("the grammar gives the node this child")
    }

    pub fn part(self, index: usize) -> Node<'t> {
        self.parts().nth(index).expect("the grammar gives the node this part")
    }
}
