//! Asks the grammar about a list of lexemes: does it parse, and if not, where does it stop?
//!
//! The lexemes are parsed one to a line, so that a row is a position. Tree-sitter tells where it
//! first fails only in its log.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use tree_sitter::{LogType, ParseOptions, ParseState, Parser, Point};

use super::lexeme::{Lexeme, NAME, PATH};
use super::outline::Context;
use crate::syntax::parse::parser;
use crate::syntax::tree::FlatTree;
use crate::syntax::{Range, language};

/// How many lexemes may be parsed in search of repairs for one file. A repair in a declaration of
/// a hundred takes a few thousand.
const BUDGET: usize = 300_000;

/// Nothing in the grammar starts with this, so a parse that gets to it stops there.
const STOP: &str = "@";

/// The first lexeme that cannot follow those before it.
#[derive(Clone, Copy)]
pub(super) struct Failure {
    /// The number of lexemes, if only more of them are wanting.
    pub at: usize,
    state: u16,
}

impl Failure {
    /// The tokens that the parser had an action for. It may yet refuse one after that action.
    pub fn lookahead(self) -> Vec<String> {
        let Some(mut symbols) = language().lookahead_iterator(self.state) else { return vec![] };
        let text = |name: &str| match name {
            "identifier" | "type_identifier" => NAME.into(),
            "string" => PATH.into(),
            name => name.to_owned(),
        };
        symbols.iter_names().map(text).collect()
    }
}

/// Where the parser was before its last token.
#[derive(Default)]
struct Log {
    failed: AtomicBool,
    state: AtomicU32,
    row: AtomicU32,
    column: AtomicU32,
}

impl Log {
    fn note(&self, line: &str) {
        if line.starts_with("detect_error") {
            self.failed.store(true, Relaxed);
        } else if line.starts_with("process") && !self.failed.load(Relaxed) {
            // "process version:0, version_count:1, state:12, row:3, col:4"
            let numbers = line.rsplit(", ").filter_map(|part| part.split_once(':')?.1.parse().ok());
            for (slot, number) in [&self.column, &self.row, &self.state].into_iter().zip(numbers) {
                slot.store(number, Relaxed);
            }
        }
    }
}

pub(super) struct Prober {
    parser: Parser,
    /// Without the log, which takes most of the time.
    quiet: Parser,
    log: Arc<Log>,
    spent: usize,
}

impl Prober {
    pub fn new() -> Self {
        let log = Arc::new(Log::default());
        let (quiet, mut parser, sink) = (parser(), parser(), log.clone());
        parser.set_logger(Some(Box::new(move |kind, line| {
            if kind == LogType::Parse {
                sink.note(line);
            }
        })));
        Self { parser, quiet, log, spent: 0 }
    }

    /// Whether there is budget for a search that parses this many lexemes.
    pub fn can_afford(&self, lexemes: usize) -> bool {
        self.spent + lexemes <= BUDGET
    }

    /// The tree, if the lexemes are whole declarations.
    pub fn accept(&mut self, context: Context, lexemes: &[Lexeme]) -> Option<FlatTree> {
        let text = rows(context, lexemes, context.wrapper().1);
        let mut read = |offset: usize, _: Point| text.as_bytes().get(offset..).unwrap_or_default();
        let mut watch = |state: &ParseState| {
            if state.has_error() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let options = ParseOptions::new().progress_callback(&mut watch);
        let tree = self.quiet.parse_with_options(&mut read, None, Some(options));
        self.quiet.reset();
        let is_balanced = balanced_prefix(lexemes).len() == lexemes.len();
        let Some(tree) = tree.filter(|tree| is_balanced && !tree.root_node().has_error()) else {
            self.spent += lexemes.len();
            return None;
        };
        Some(FlatTree::placed(tree.root_node(), |token| {
            let lexeme = lexemes.get(token.start_position().row.wrapping_sub(1));
            lexeme.map_or(Range::default(), |lexeme| lexeme.range)
        }))
    }

    pub fn failure(&mut self, context: Context, lexemes: &[Lexeme]) -> Failure {
        let lexemes = balanced_prefix(lexemes);
        self.parse_logged(&rows(context, lexemes, STOP));
        self.spent += lexemes.len() + 1;
        let row = (self.log.row.load(Relaxed) as usize).min(lexemes.len());
        // The grammar may have taken only a part of a lexeme, as `!` of `!=`.
        let is_split =
            row > 0 && (self.log.column.load(Relaxed) as usize) < lexemes[row - 1].text.len();
        Failure { at: row - usize::from(is_split), state: self.log.state.load(Relaxed) as u16 }
    }

    fn parse_logged(&mut self, text: &str) {
        let log = &self.log;
        log.failed.store(false, Relaxed);
        // The text is handed over by rows, and ends at a failure, so that no time goes on recovery.
        let mut read = |offset: usize, _: Point| {
            let rest = text.as_bytes().get(offset..).filter(|_| !log.failed.load(Relaxed));
            let rest = rest.unwrap_or_default();
            rest.iter().position(|&byte| byte == b'\n').map_or(rest, |end| &rest[..=end])
        };
        self.parser.parse_with_options(&mut read, None, None);
    }
}

fn rows(context: Context, lexemes: &[Lexeme], last: &str) -> String {
    let rows = lexemes.iter().map(|lexeme| lexeme.text).chain([last]);
    rows.fold(context.wrapper().0.to_owned(), |text, row| text + "\n" + row)
}

/// Up to a `}` that would close the wrapper.
fn balanced_prefix<'l, 's>(lexemes: &'l [Lexeme<'s>]) -> &'l [Lexeme<'s>] {
    let mut depth = 0;
    let surplus = lexemes.iter().position(|lexeme| {
        depth += lexeme.braces();
        depth < 0
    });
    &lexemes[..surplus.unwrap_or(lexemes.len())]
}
