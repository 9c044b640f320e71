//! Reads a file that has syntax errors.

use super::ast::Ast;
use super::{Range, SourceFile, SyntaxError};

pub(super) fn recover(file: &SourceFile) -> Ast {
    let mut node = file.tree().root_node();
    while let Some(child) = node.children(&mut node.walk()).find(|child| child.has_error()) {
        node = child;
    }
    let range = Range { start: node.start_byte() as u32, end: node.end_byte() as u32 };
    Ast { errors: vec![SyntaxError::new("syntax", range, "syntax error")], ..Ast::default() }
}
