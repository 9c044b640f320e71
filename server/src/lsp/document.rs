//! An open document. Edits go to its rope and its tree; it is parsed again only when asked.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ropey::Rope;
use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, Url};
use tree_sitter::{InputEdit, Point, Tree};

use super::files::Buffer;
use super::imports::Header;
use super::paths::{canonical, file_path, in_canonical_folder, short_name};
use super::positions::PositionEncoding;
use super::settings::Trigger;
use crate::syntax::{SourceFile, parse};

pub(super) struct Document {
    pub uri: Url,
    version: i32,
    rope: Rope,
    /// The last tree, edited to match the rope.
    tree: Option<Tree>,
    /// `None` after an edit.
    buffer: Option<Arc<Buffer>>,
    /// The offset of the last edit.
    pub focus: Option<u32>,
    /// What has happened to it since the models were last refreshed.
    pub event: Option<Trigger>,
}

impl Document {
    pub(super) fn new(uri: Url, version: i32, text: &str) -> Self {
        let rope = Rope::from(text);
        Self { uri, version, rope, tree: None, buffer: None, focus: None, event: None }
    }

    pub(super) fn change(
        &mut self,
        version: i32,
        changes: Vec<TextDocumentContentChangeEvent>,
        encoding: PositionEncoding,
    ) {
        (self.version, self.buffer) = (version, None);
        for TextDocumentContentChangeEvent { range, text, .. } in changes {
            match range {
                Some(range) => {
                    let [a, b] = [range.start, range.end].map(|it| encoding.index(&self.rope, it));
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

    /// The present text, as that of the file to which the URI now leads. If another buffer stands
    /// for that file, it gets a path of its own in the same folder.
    pub(super) fn buffer(&mut self, is_taken: impl Fn(&Path) -> bool) -> Arc<Buffer> {
        let (mut path, via): (PathBuf, PathBuf) = match file_path(&self.uri) {
            Some(path) => (canonical(&path), in_canonical_folder(&path)),
            None => (self.uri.as_str().into(), self.uri.as_str().into()),
        };
        let name = short_name(&via);
        while is_taken(&path) {
            path.as_mut_os_string().push(" (again)");
        }
        self.buffer.take_if(|buffer| buffer.source.path() != path || buffer.via != via);
        let parsed = || {
            let text = String::from(&self.rope);
            let tree = parse(&text, self.tree.take().as_ref());
            self.tree = Some(tree.clone());
            let source = Arc::new(SourceFile::with_tree(path, text, tree).named(name));
            let header = Arc::new(Header::of(&source));
            Arc::new(Buffer { uri: self.uri.clone(), version: self.version, source, header, via })
        };
        self.buffer.get_or_insert_with(parsed).clone()
    }
}
