//! The layout of formulas. A line ends after an operator, and the loosest operator breaks first.

use pretty::DocAllocator;

use super::{Doc, Gap, INDENT, Printer};
use crate::syntax::tree::Node;

/// Operators that bind equally tightly have the same level.
fn level(node: Node) -> Option<&'static str> {
    (node.kind() == "binary_expression").then(|| match node.child(1).kind() {
        "-" => "+",
        "/" | "%" => "*",
        operator => operator,
    })
}

impl<'a> Printer<'a> {
    /// A head such as `invariant name :` and its formula, whose quantifiers stay with the head.
    pub(super) fn hanging(&self, head: &[Node], formula: Node, gap: Gap) -> Doc<'a> {
        let last = head[head.len() - 1];
        let rest = match self.binders(formula) {
            Some((binders, colon, body)) => {
                let first = if gap == Gap::KeptLine { Gap::KeptFill } else { Gap::Fill };
                self.gap(last, first, formula) + binders + self.after(colon, gap, body)
            }
            None => self.after(last, gap, formula),
        };
        self.row(head).nest(INDENT) + rest.nest(INDENT).group()
    }

    /// The `forall x in s :`s that a formula starts with, the last `:`, and what follows it.
    fn binders<'t>(&self, mut formula: Node<'t>) -> Option<(Doc<'a>, Node<'t>, Node<'t>)> {
        let (mut doc, mut colon) = (self.arena.nil(), None);
        while formula.kind() == "quantified_expression" {
            let mut parts: Vec<_> = formula.children().collect();
            let body = parts.pop()?;
            if let Some(colon) = colon {
                doc += self.gap(colon, Gap::Fill, formula);
            }
            doc += self
                .joined(&parts, |_, next| if next.kind() == "," { Gap::None } else { Gap::Space });
            (colon, formula) = (parts.pop(), body);
        }
        Some((doc, colon?, formula))
    }

    pub(super) fn quantified(&self, formula: Node) -> Doc<'a> {
        let (binders, colon, body) = self.binders(formula).expect("the formula has a quantifier");
        (binders + self.after(colon, Gap::Line, body)).nest(INDENT).group()
    }

    /// Operands joined by operators of one level.
    pub(super) fn chain(&self, node: Node) -> Doc<'a> {
        let mut parts = vec![];
        let mut pending = vec![node];
        while let Some(next) = pending.pop() {
            if level(next) == level(node) {
                pending.extend([2, 1, 0].map(|index| next.child(index)));
            } else {
                parts.push(next);
            }
        }
        let is_list = matches!(level(node), Some("&&" | "||"));
        let gap = if matches!(level(node), Some("+" | "*")) { Gap::Fill } else { Gap::Line };
        // Within a list, a tighter list is indented so that it does not pass for more items.
        let operand = |operand: Node| match level(operand) {
            Some("&&") if is_list => self.node(operand).nest(INDENT),
            _ => self.node(operand),
        };
        // A comment above an operator makes it start its line, and then the others do too.
        let leading = parts.iter().skip(1).step_by(2).any(|&it| self.is_below_comment(it));
        let rest = self.arena.concat(parts.windows(3).step_by(2).map(|three| {
            let leads = leading && !self.is_below_comment(three[2]);
            let (before, after) = if leads { (gap, Gap::Space) } else { (Gap::Space, gap) };
            self.after(three[0], before, three[1])
                + self.gap(three[1], after, three[2])
                + operand(three[2])
        }));
        (operand(parts[0]) + rest.nest(if is_list { 0 } else { INDENT })).group()
    }

    /// On one line, or else each of `leadsto`, `within` and `decreases` starts one.
    pub(super) fn leads_to(&self, parts: &[Node]) -> Doc<'a> {
        let rest = parts.windows(2).map(|pair| match (pair[0].kind(), pair[1].kind()) {
            (_, "leadsto" | "within" | "decreases") => self.after(pair[0], Gap::Line, pair[1]),
            (_, ",") => self.after(pair[0], Gap::None, pair[1]).nest(INDENT),
            (",", _) => self.after(pair[0], Gap::Fill, pair[1]).nest(INDENT),
            _ => self.after(pair[0], Gap::Space, pair[1]).nest(INDENT),
        });
        (self.node(parts[0]) + self.arena.concat(rest)).group()
    }

    /// One line for each case.
    pub(super) fn if_expression(&self, node: Node) -> Doc<'a> {
        let mut parts: Vec<_> = node.children().collect();
        while let Some(next) = parts.pop_if(|last| last.kind() == "if_expression") {
            parts.extend(next.children());
        }
        let rest = parts.windows(2).map(|pair| match (pair[0].kind(), pair[1].kind()) {
            (_, "else") => self.after(pair[0], Gap::Line, pair[1]),
            ("then", _) => self.after(pair[0], Gap::Line, pair[1]).nest(INDENT).group(),
            _ => self.after(pair[0], Gap::Space, pair[1]).nest(INDENT),
        });
        (self.node(parts[0]) + self.arena.concat(rest)).group()
    }
}
