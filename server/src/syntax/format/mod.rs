//! The formatter. It changes only what is between tokens, and keeps the author's blank lines, a
//! break before a formula's body, and the choice to spread a block over several lines.

mod declarations;
mod expressions;
mod gaps;

use pretty::{Arena, DocAllocator};

use super::token::is_blank;
use super::tree::{FlatTree, Node};
use super::{Diagnostic, FileId, Range, SourceFile};
use gaps::{Doc, Gap, Printer};

const WIDTH: usize = 100;
const INDENT: isize = 2;

/// The formatted text, with the file's own line ends. Fails with the syntax errors, as those of
/// file 0, if there are any.
pub fn format(file: &SourceFile) -> Result<String, Vec<Diagnostic>> {
    let id = FileId::new(0);
    if !file.surface().errors.is_empty() {
        return Err(file.surface().errors.iter().map(|error| error.in_file(id)).collect());
    }
    let arena = Arena::new();
    let comments = file.tokens().iter().copied().filter(|t| t.kind.is_comment()).collect();
    let printer = Printer { arena: &arena, text: file.text(), comments };
    let tree = FlatTree::new(file.tree().root_node());
    let printed = printer.file(tree.root()).pretty(WIDTH).to_string();

    let lines: Vec<_> = printed.trim_start().split('\n').map(|l| l.trim_end_matches(' ')).collect();
    let mut formatted = lines.join("\n").replace(gaps::VERBATIM_BREAK, "\n");
    formatted = formatted.replace('\n', file.line_end());
    // A byte-order mark that came with an editor's text stays.
    if file.text().starts_with('\u{feff}') {
        formatted.insert(0, '\u{feff}');
    }

    let visible = |text| str::chars(text).filter(|&c| !is_blank(c));
    if !visible(&formatted).eq(visible(file.text())) {
        let message = "formatting would change more than the layout, so the file is left as it is";
        let error = Diagnostic::error("internal-error", Range::default().in_file(id), message);
        return Err(vec![error.help("this is a fault in sra; please report it with the file")]);
    }
    Ok(formatted)
}

impl<'a> Printer<'a> {
    fn node(&self, node: Node) -> Doc<'a> {
        let children: Vec<_> = node.children().collect();
        match (node.kind(), &children[..]) {
            (_, []) => self.arena.text(node.range().of(self.text)),
            (
                "enum_body" | "class_body" | "scheduler_body" | "configuration_body" | "block"
                | "settings",
                _,
            ) => self.braces(node, self.is_spread(node)).group(),
            ("transition_declaration" | "scheduler_transition", _) => self.transition(&children),
            ("if_statement", _) => self.if_statement(node),
            (
                "predicate_declaration"
                | "function_declaration"
                | "constraint_declaration"
                | "assumption_declaration"
                | "reachable_declaration"
                | "invariant_declaration"
                | "property_declaration"
                | "local_declaration",
                [head @ .., body],
            ) => self.hanging(head, *body, Gap::KeptLine),
            ("field_declaration" | "const_declaration", [head @ .., value])
                if head[head.len() - 1].kind() == "=" =>
            {
                self.hanging(head, *value, Gap::Line)
            }
            ("assignment" | "let_statement", [head @ .., value, end]) => {
                self.hanging(head, *value, Gap::Line) + self.after(*value, Gap::None, *end)
            }
            ("instance_declaration", [head @ .., settings]) if settings.kind() == "settings" => {
                self.row(head).nest(INDENT)
                    + self.after(head[head.len() - 1], Gap::Space, *settings)
            }
            (
                "assume_statement"
                | "assert_statement"
                | "phases_declaration"
                | "instance_declaration",
                _,
            )
            | (
                "parameters" | "arguments" | "set_expression" | "list_expression" | "location_set",
                _,
            ) => self.row(&children).nest(INDENT),
            ("binary_expression", _) => self.chain(node),
            ("leadsto_expression", _) => self.leads_to(&children),
            ("filter_expression", [head @ .., condition, close]) => {
                let filter = self.hanging(head, *condition, Gap::Line);
                filter + self.after(*condition, Gap::None, *close)
            }
            ("forall_statement", [head @ .., body]) => {
                self.row(head).nest(INDENT) + self.after(head[head.len() - 1], Gap::Space, *body)
            }
            ("if_expression", _) => self.if_expression(node),
            ("quantified_expression", _) => self.quantified(node),
            ("parenthesized_expression", &[open, inner, close]) => {
                self.node(open)
                    + self.after(open, Gap::None, inner).align()
                    + self.after(inner, Gap::None, close)
            }
            ("unary_expression" | "not_in", _)
            | ("set_type" | "list_type" | "optional_type" | "range_type", _) => {
                self.joined(&children, |_, _| Gap::None)
            }
            ("size_expression", &[_, inner, _]) => {
                // Two bars must not become `||`.
                let inner = inner.range().of(self.text);
                let gap = if inner.starts_with('|') || inner.ends_with('|') {
                    Gap::Space
                } else {
                    Gap::None
                };
                self.joined(&children, |_, _| gap)
            }
            _ => self.row(&children),
        }
    }

    /// Nodes with the usual spaces. A line may end after a comma.
    fn row(&self, nodes: &[Node]) -> Doc<'a> {
        self.joined(nodes, |before, after| match (before.kind(), after.kind()) {
            (_, "," | ";" | ")" | "}" | "]" | "." | "arguments" | "parameters")
            | ("(" | "{" | "[" | ".", _) => Gap::None,
            (",", _) => Gap::Fill,
            _ => Gap::Space,
        })
    }

    fn joined(&self, nodes: &[Node], gap: impl Fn(Node, Node) -> Gap) -> Doc<'a> {
        let first = nodes.first().map_or(self.arena.nil(), |&first| self.node(first));
        nodes
            .windows(2)
            .fold(first, |doc, pair| doc + self.after(pair[0], gap(pair[0], pair[1]), pair[1]))
    }

    /// `node`, with the gap that parts it from `before`.
    fn after(&self, before: Node, gap: Gap, node: Node) -> Doc<'a> {
        self.gap(before, gap, node) + self.node(node)
    }
}
