//! What goes between two tokens: white space, and the comments that were there.

use pretty::{Arena, DocAllocator, DocBuilder};

use crate::syntax::token::is_blank;
use crate::syntax::tree::Node;
use crate::syntax::{Range, Token, TokenKind};

/// Stands for a line end within a comment until the text is laid out.
pub(super) const VERBATIM_BREAK: &str = "\r";

pub(super) type Doc<'a> = DocBuilder<'a, Arena<'a>>;

pub(super) struct Printer<'a> {
    pub arena: &'a Arena<'a>,
    pub text: &'a str,
    pub comments: Vec<Token>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Gap {
    None,
    Space,
    /// A space if the whole group fits on the line, else a break.
    Line,
    /// The same, but a break if the author put one.
    KeptLine,
    /// A space if what follows fits on the line, else a break.
    Fill,
    /// The same, but a break if the author put one.
    KeptFill,
    Break,
    /// A break, with one blank line if the author put any.
    Paragraph,
}

fn line_ends(blank: &str) -> usize {
    blank.matches(['\n', '\r']).count() - blank.matches("\r\n").count()
}

impl<'a> Printer<'a> {
    pub(super) fn is_spread(&self, node: Node) -> bool {
        node.range().of(self.text).contains(['\n', '\r'])
    }

    pub(super) fn gap(&self, before: Node, gap: Gap, after: Node) -> Doc<'a> {
        // An operator that a comment has pushed to a new line is not left alone there.
        let may_break = matches!(gap, Gap::Line | Gap::KeptLine | Gap::Fill | Gap::KeptFill);
        let is_operator = matches!(before.kind(), "=" | ":=" | ":" | "," | "then");
        let gap = if may_break && is_operator && self.is_below_comment(before) {
            Gap::Space
        } else {
            gap
        };
        let (comments, space) = self.gap_parts(before.range().end, gap, after.range().start);
        comments + space
    }

    /// Whether a comment and then a line end come just before a node.
    pub(super) fn is_below_comment(&self, node: Node) -> bool {
        let end = node.range().start;
        let above = &self.comments[..self.comments.partition_point(|it| it.range.start < end)];
        above.last().is_some_and(|comment| {
            let between = Range { start: comment.range.end, end }.of(self.text);
            between.chars().all(is_blank) && line_ends(between) > 0
        })
    }

    /// The comments between two offsets, and the white space after them. Before a closing brace
    /// the two are indented differently.
    pub(super) fn gap_parts(&self, mut start: u32, gap: Gap, end: u32) -> (Doc<'a>, Doc<'a>) {
        let arena = self.arena;
        let first = self.comments.partition_point(|comment| comment.range.start < start);
        let comments =
            self.comments[first..].iter().take_while(|comment| comment.range.start < end);
        let breaks = |count: usize| match count {
            0 => arena.space(),
            1 => arena.hardline(),
            _ => arena.hardline() + arena.hardline(),
        };
        let (mut doc, mut count, mut has_own_line) = (arena.nil(), 0, false);
        for comment in comments {
            let ends = line_ends(Range { start, end: comment.range.start }.of(self.text));
            let most = if gap == Gap::Paragraph || count > 0 { 2 } else { 1 };
            doc += breaks(ends.min(most)) + self.comment(comment.kind, comment.range);
            (start, count, has_own_line) =
                (comment.range.end, count + 1, has_own_line || ends > 0 || start == 0);
        }
        let ends = line_ends(Range { start, end }.of(self.text));
        let space = match gap {
            _ if has_own_line && ends == 0 => arena.space(),
            Gap::Paragraph => breaks(ends.max(1)),
            Gap::Break => arena.hardline(),
            _ if count > 0 && ends > 0 => arena.hardline(),
            Gap::KeptLine | Gap::KeptFill if ends > 0 => arena.hardline(),
            Gap::None if count > 0 => arena.space(),
            Gap::None => arena.nil(),
            Gap::Space => arena.space(),
            Gap::Line | Gap::KeptLine => arena.line(),
            Gap::Fill | Gap::KeptFill => arena.softline(),
        };
        (doc, space)
    }

    fn comment(&self, kind: TokenKind, range: Range) -> Doc<'a> {
        let text = range.of(self.text);
        if kind == TokenKind::BlockComment {
            return self.arena.text(text.replace("\r\n", "\n").replace('\n', VERBATIM_BREAK));
        }
        // It takes no room, so that a long remark does not break up the code before it.
        let text = self.arena.alloc(pretty::Doc::BorrowedText(text.trim_end_matches([' ', '\t'])));
        DocBuilder(self.arena, pretty::Doc::RenderLen(0, text).into())
    }
}
