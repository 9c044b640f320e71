//! One version of one file: its text and everything that follows from the text alone.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use tree_sitter::Tree;

use super::ast::Ast;
use super::parse::{MAX_FILE_BYTES, Parsed};
use super::surface::Surface;
use super::tree::FlatTree;
use super::{DecodeError, Encoding, LineIndex, Range, SyntaxError, Token, TokenKind};
use super::{decode, lower, parse, recovery};

pub struct SourceFile {
    path: PathBuf,
    name: String,
    encoding: Encoding,
    parsed: Parsed,
    surface: OnceLock<Surface>,
    ast: OnceLock<Ast>,
}

impl SourceFile {
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        let text = text.into();
        let tree = parse(&text, None);
        Self::with_tree(path, text, tree)
    }

    /// `tree` is what [`parse`] gave for this very text.
    pub fn with_tree(path: impl Into<PathBuf>, text: impl Into<String>, tree: Tree) -> Self {
        let path = path.into();
        Self {
            name: path.display().to_string(),
            encoding: Encoding::default(),
            parsed: Parsed::new(text.into(), tree),
            surface: OnceLock::new(),
            ast: OnceLock::new(),
            path,
        }
    }

    pub fn from_bytes(path: impl Into<PathBuf>, bytes: &[u8]) -> Result<Self, DecodeError> {
        let (text, encoding) = decode(bytes)?;
        Ok(Self { encoding, ..Self::new(path, text) })
    }

    /// Sets what messages call the file, where its path would be long-winded.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// What imports are relative to, and what tells this file from others.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What messages call the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.parsed.text
    }

    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    pub fn tree(&self) -> &Tree {
        &self.parsed.tree
    }

    pub fn lines(&self) -> &LineIndex {
        &self.parsed.lines
    }

    /// In order, comments included.
    pub fn tokens(&self) -> &[Token] {
        &self.parsed.tokens
    }

    /// The declarations that [`Ast`] can express, and all syntax errors.
    pub fn ast(&self) -> &Ast {
        self.ast.get_or_init(|| Ast::of(self.surface()))
    }

    /// The declarations and the syntax errors. They follow from the text alone, whatever edits
    /// the tree has been through.
    pub(crate) fn surface(&self) -> &Surface {
        self.surface.get_or_init(|| {
            let mut surface = Surface::default();
            if self.parsed.text.len() > MAX_FILE_BYTES {
                let message = format!("this file is larger than {} MiB", MAX_FILE_BYTES >> 20);
                let error = SyntaxError::new("too-large", Range::default(), message);
                surface.errors.push(error.help("split it into files that import each other"));
            } else if self.parsed.is_well_formed() {
                let tree = FlatTree::new(self.parsed.tree.root_node());
                surface.items =
                    tree.root().parts().map(|n| lower::item(n, &mut surface.errors)).collect();
            } else {
                surface = recovery::recover(&self.parsed);
                if self.encoding == Encoding::Latin1 {
                    surface.errors =
                        surface.errors.into_iter().map(|it| self.with_encoding(it)).collect();
                }
            }
            surface
        })
    }

    /// One byte that is not UTF-8 makes all of a file Latin-1, which garbles its other letters.
    fn with_encoding(&self, error: SyntaxError) -> SyntaxError {
        if error.range.of(&self.parsed.text).is_ascii() {
            return error;
        }
        error.help("this file is not valid UTF-8 and was read as Latin-1; save it as UTF-8")
    }

    /// The text of the `///` comments before the token at `offset`.
    pub fn doc(&self, offset: u32) -> Option<String> {
        let before =
            &self.parsed.tokens[..self.parsed.tokens.partition_point(|t| t.range.start < offset)];
        let comments = before.iter().rev().take_while(|t| t.kind.is_comment());
        let mut lines: Vec<&str> = (comments.filter(|t| t.kind == TokenKind::DocComment))
            .map(|t| &t.range.of(&self.parsed.text)["///".len()..])
            .map(|line| line.strip_prefix(' ').unwrap_or(line).trim_end())
            .collect();
        lines.reverse();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }

    /// The line and the column in characters, both counted from 1.
    pub fn line_col(&self, offset: u32) -> (u32, u32) {
        let line = self.parsed.lines.line_of(offset);
        let start = self.parsed.lines.range(line).start as usize;
        let before =
            &self.parsed.text.as_bytes()[start..self.parsed.text.len().min(offset as usize)];
        let is_first_byte = |byte: &&u8| **byte & 0xC0 != 0x80;
        (line + 1, before.iter().filter(is_first_byte).count() as u32 + 1)
    }

    /// How the first line ends, and so how a new line should. LF if there is only one.
    pub fn line_end(&self) -> &'static str {
        self.parsed.line_end()
    }

    /// The spaces and tabs that start the line of `offset`.
    pub fn indentation(&self, offset: u32) -> &str {
        self.parsed.indentation(offset)
    }
}

impl std::fmt::Debug for SourceFile {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SourceFile").field("path", &self.path).finish_non_exhaustive()
    }
}
