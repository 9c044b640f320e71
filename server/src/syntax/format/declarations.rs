//! The layout of declarations and statements.

use pretty::DocAllocator;

use super::{Doc, Gap, INDENT, Printer, WIDTH};
use crate::syntax::tree::Node;

impl<'a> Printer<'a> {
    pub(super) fn file(&self, root: Node) -> Doc<'a> {
        let items: Vec<_> = root.children().collect();
        let rest_from = |offset| self.gap_parts(offset, Gap::Paragraph, self.text.len() as u32).0;
        let (Some(first), Some(last)) = (items.first(), items.last()) else {
            return rest_from(0) + self.arena.hardline();
        };
        let (comments, space) = self.gap_parts(0, Gap::Paragraph, first.range().start);
        comments
            + space
            + self.list(&items, Gap::Paragraph)
            + rest_from(last.range().end)
            + self.arena.hardline()
    }

    fn list(&self, items: &[Node], gap: Gap) -> Doc<'a> {
        self.joined(
            items,
            |_, after| if matches!(after.kind(), ";" | ",") { Gap::None } else { gap },
        )
    }

    /// A node in braces, on one line if it is not `spread` and its group fits.
    pub(super) fn braces(&self, node: Node, spread: bool) -> Doc<'a> {
        let children: Vec<_> = node.children().collect();
        let [open, items @ .., close] = &children[..] else { unreachable!("braces come in pairs") };
        let holds_declarations = node.kind().ends_with("_body") && node.kind() != "enum_body";
        // With no `;` between them, two declarations on a line are hard to tell apart.
        let spread = spread || holds_declarations && node.parts().count() > 1;
        let edge = match (items, spread) {
            ([], _) => Gap::Space,
            (_, true) => Gap::Break,
            (_, false) => Gap::Line,
        };
        let between = match (node.kind(), spread) {
            ("enum_body", _) => Gap::KeptFill,
            (_, true) => Gap::Paragraph,
            (_, false) => Gap::Line,
        };
        let mut inside = self.arena.nil();
        if let Some(first) = items.first() {
            inside = self.gap(*open, edge, *first) + self.list(items, between);
        }
        let last = items.last().unwrap_or(open).range().end;
        let closing = if edge == Gap::Break { Gap::Paragraph } else { edge };
        let comments = self.gap_parts(last, closing, close.range().start).0;
        let space = self.gap_parts(last, edge, close.range().start).1;
        self.node(*open) + (inside + comments).nest(INDENT) + space + self.node(*close)
    }

    /// The blocks of an `if` are all on one line or all spread.
    pub(super) fn if_statement(&self, statement: Node) -> Doc<'a> {
        let mut parts: Vec<_> = statement.children().collect();
        while let Some(next) = parts.pop_if(|last| last.kind() == "if_statement") {
            parts.extend(next.children());
        }
        let spread = parts.iter().any(|&part| part.kind() == "block" && self.is_spread(part));
        let rest = parts.windows(2).map(|pair| {
            self.gap(pair[0], Gap::Space, pair[1])
                + match pair[1].kind() {
                    "block" => self.braces(pair[1], spread),
                    _ => self.node(pair[1]).nest(2 * INDENT),
                }
        });
        (self.node(parts[0]) + self.arena.concat(rest)).group()
    }

    /// An effect that fits on a line stays on one, on the next if need be. A longer one opens its
    /// brace after the target.
    pub(super) fn transition(&self, parts: &[Node]) -> Doc<'a> {
        // transition name = ( From , guard , To | , | effect , Phase )
        let (opening, source, guard, target, effect) = (0, 5, 6, 8, 10);
        let head_end = parts.len().min(effect);
        let head = |indent| {
            let rest = self.gap(parts[source], Gap::Line, parts[guard])
                + self.row(&parts[guard..target])
                + self.gap(parts[target - 1], Gap::Line, parts[target])
                + self.row(&parts[target..head_end]);
            (self.row(&parts[opening..=source]) + rest).nest(indent).group()
        };
        let [block, tail @ ..] = &parts[head_end..] else { return head(INDENT) };
        let comma = parts[effect - 1];
        let tail = self.gap(*block, Gap::None, tail[0])
            + self.joined(
                tail,
                |before, _| if before.kind() == "," { Gap::Space } else { Gap::None },
            );
        let line = (self.braces(*block, self.is_spread(*block)) + tail.clone()).group();
        let fits = !line.pretty(WIDTH - 2 * INDENT as usize).to_string().contains(['\n', '\r']);
        if fits {
            head(INDENT) + (self.gap(comma, Gap::Line, *block) + line).nest(INDENT).group()
        } else {
            head(2 * INDENT)
                + self.gap(comma, Gap::Space, *block)
                + self.braces(*block, true)
                + tail
        }
    }
}
