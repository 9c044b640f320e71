//! An open document. Edits go to its rope and its tree; it is parsed again only when asked.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ropey::Rope;
use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, Url};
use tree_sitter::{InputEdit, Point, Tree};

use super::disk::short_name;
use super::files::Buffer;
use super::imports::Links;
use super::positions::Units;
use crate::syntax::{SourceFile, parse};

pub struct Document {
    uri: Url,
    path: PathBuf,
    version: i32,
    rope: Rope,
    /// The last tree, edited to match the rope.
    tree: Option<Tree>,
    /// `None` after an edit.
    buffer: Option<Arc<Buffer>>,
    /// The offset of the last edit.
    pub focus: Option<u32>,
}

impl Document {
    pub fn new(uri: Url, path: PathBuf, version: i32, text: &str) -> Self {
        Self { uri, path, version, rope: Rope::from(text), tree: None, buffer: None, focus: None }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn change(
        &mut self,
        version: i32,
        changes: Vec<TextDocumentContentChangeEvent>,
        units: Units,
    ) {
        (self.version, self.buffer) = (version, None);
        for TextDocumentContentChangeEvent { range, text, .. } in changes {
            match range {
                Some(range) => {
                    let [a, b] = [range.start, range.end].map(|it| units.index(&self.rope, it));
                    self.replace(a.min(b)..a.max(b), &text);
                }
                None => (self.rope, self.tree) = (Rope::from(text), None),
            }
        }
    }

    fn replace(&mut self, chars: std::ops::Range<usize>, text: &str) {
        let [start_byte, old_end_byte] =
            [chars.start, chars.end].map(|it| self.rope.char_to_byte(it));
        let [start_position, old_end_position] =
            [start_byte, old_end_byte].map(|it| self.point(it));
        self.rope.remove(chars.clone());
        self.rope.insert(chars.start, text);
        let new_end_byte = start_byte + text.len();
        let new_end_position = self.point(new_end_byte);
        if let Some(tree) = &mut self.tree {
            tree.edit(&InputEdit {
                start_byte,
                old_end_byte,
                new_end_byte,
                start_position,
                old_end_position,
                new_end_position,
            });
        }
        self.focus = Some(start_byte as u32);
    }

    fn point(&self, byte: usize) -> Point {
        let row = self.rope.byte_to_line(byte);
        Point { row, column: byte - self.rope.line_to_byte(row) }
    }

    pub fn buffer(&mut self) -> Arc<Buffer> {
        let parsed = || {
            let text = String::from(&self.rope);
            let tree = parse(&text, self.tree.take().as_ref());
            self.tree = Some(tree.clone());
            let source =
                SourceFile::with_tree(&self.path, text, tree).named(short_name(&self.path));
            let links = Arc::new(Links::of(&source));
            Arc::new(Buffer {
                uri: self.uri.clone(),
                version: self.version,
                source: source.into(),
                links,
            })
        };
        self.buffer.get_or_insert_with(parsed).clone()
    }
}
