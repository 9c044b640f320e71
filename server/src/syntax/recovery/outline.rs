//! Where declarations start and where classes end, judged from keywords, braces and, when braces do
//! not match, indentation. To miss a start is harmless; to see a false one would break good text.

use super::lexeme::Lexeme;
use crate::syntax::tree::{FlatTree, Node};
use crate::syntax::{SyntaxError, closest};

/// A stretch of the lexemes.
pub(super) type Positions = std::ops::Range<usize>;

/// Where a declaration stands.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Context {
    Top,
    Class,
    Scheduler,
    Configuration,
}

impl Context {
    pub fn keywords(self) -> &'static [&'static str] {
        match self {
            Self::Top => &[
                "import",
                "enum",
                "class",
                "scheduler",
                "predicate",
                "constraint",
                "invariant",
                "property",
                "configuration",
            ],
            Self::Class => &[
                "var",
                "input",
                "event",
                "timer",
                "param",
                "set",
                "predicate",
                "method",
                "transition",
            ],
            Self::Scheduler => &["phases", "initial", "final", "transition", "local"],
            Self::Configuration => &[],
        }
    }

    pub fn admits(self, keyword: &str) -> bool {
        self.keywords().contains(&keyword)
    }

    /// Whether a node of the grammar may stand here.
    pub fn has_node(self, kind: &str) -> bool {
        match kind {
            "field_declaration" | "transition_declaration" => self == Self::Class,
            "scheduler_transition" => self == Self::Scheduler,
            "instance_declaration" => self == Self::Configuration,
            _ => self.admits(kind.trim_end_matches("_declaration")),
        }
    }

    /// The text to put around declarations so that they parse as a file.
    pub fn wrapper(self) -> (&'static str, &'static str) {
        match self {
            Self::Top => ("", ""),
            Self::Class => ("class C {", "}"),
            Self::Scheduler => ("scheduler {", "}"),
            Self::Configuration => ("configuration C {", "}"),
        }
    }

    /// The declarations within the wrapper.
    pub fn declarations(self, tree: &FlatTree) -> impl Iterator<Item = Node<'_>> {
        match self {
            Self::Top => tree.root(),
            Self::Scheduler => tree.root().part(0).part(0),
            Self::Class | Self::Configuration => tree.root().part(0).part(1),
        }
        .parts()
    }
}

fn all_keywords() -> impl Iterator<Item = &'static str> {
    [Context::Top, Context::Class, Context::Scheduler]
        .into_iter()
        .flat_map(Context::keywords)
        .copied()
}

/// Marks the keywords that start declarations, and mends misspelt ones.
///
/// Two names are never next to each other within a declaration, so a keyword before a name starts
/// one, unless that name starts one itself, as in `= input var x`. Hence the walk is backwards.
pub(super) fn mark_starts(lexemes: &mut [Lexeme], errors: &mut Vec<SyntaxError>) {
    for at in (0..lexemes.len().saturating_sub(1)).rev() {
        let (word, next) = (lexemes[at], lexemes[at + 1]);
        let previous = if at == 0 { ";" } else { lexemes[at - 1].text };
        let is_candidate = word.text.starts_with(|c: char| c.is_ascii_alphabetic())
            && (word.first_on_line || !matches!(previous, "." | ":"))
            && (next.is_name() || next.text.starts_with(['"', '{']))
            && !next.starts
            && next.text != "for";
        if !is_candidate || !word.is_name() {
            continue;
        }
        let opens = |keyword: &str| match next.text {
            "{" => {
                matches!(keyword, "scheduler" | "class" | "configuration" | "enum")
                    && (word.first_on_line && word.indent == 0 || matches!(previous, "}" | ";"))
            }
            _ => next.is_name() || keyword == "import",
        };
        if all_keywords().any(|keyword| keyword == word.text) {
            lexemes[at].starts = opens(word.text);
        } else if word.first_on_line
            && !next.first_on_line
            && (matches!(previous, "{" | "}" | ")" | ";" | ">" | "|")
                || previous.ends_with(|c: char| c.is_alphanumeric() || c == '"'))
            && !all_keywords().any(|keyword| keyword == next.text)
            && let Some(meant) = closest(word.text, all_keywords().filter(|k| opens(k)))
        {
            let message = format!("expected a declaration, found `{}`", word.text);
            errors.push(SyntaxError::new("syntax", word.range, message).suggest(word.range, meant));
            lexemes[at] = Lexeme { text: meant, altered: true, starts: true, ..word };
        }
    }
}

/// A class, a scheduler or a configuration.
pub(super) struct Container {
    pub context: Context,
    /// Without the braces.
    pub body: Positions,
    pub is_closed: bool,
}

pub(super) struct Outline<'s> {
    pub lexemes: &'s [Lexeme<'s>],
}

impl Outline<'_> {
    /// The first start after `at`, or the end.
    pub fn next_start(&self, at: usize) -> usize {
        self.find(at + 1, |lexeme| lexeme.starts)
    }

    fn find(&self, from: usize, wanted: impl FnMut(&Lexeme) -> bool) -> usize {
        self.lexemes[from..]
            .iter()
            .position(wanted)
            .map_or(self.lexemes.len(), |found| from + found)
    }

    /// The end of a run of members that are in no class.
    pub fn end_of_stray_members(&self, at: usize) -> usize {
        self.find(at + 1, |lexeme| {
            let is_member =
                lexeme.text == "predicate" && lexeme.indent >= self.lexemes[at].indent.max(1);
            lexeme.starts && Context::Top.admits(lexeme.text) && !is_member
        })
    }

    pub fn container(&self, at: usize) -> Option<Container> {
        let keyword = &self.lexemes[at];
        let context = match keyword.text {
            "class" => Context::Class,
            "scheduler" => Context::Scheduler,
            "configuration" => Context::Configuration,
            _ => return None,
        };
        let mut count = 0;
        let stop = self.find(at + 1, |lexeme| {
            count += 1;
            let is_member = count > 1 && lexeme.first_on_line && lexeme.indent > keyword.indent;
            lexeme.starts || lexeme.text == "{" || is_member
        });
        let start = stop + usize::from(self.lexemes.get(stop).is_some_and(|l| l.text == "{"));

        // Where the braces close, and close again if there are too many, before the next
        // declaration that is surely outside.
        let (mut depth, mut closers, mut limit) = (1, vec![], start);
        for lexeme in &self.lexemes[start..] {
            let is_inside = lexeme.indent > keyword.indent && closers.is_empty();
            let is_foreign = Context::Top.admits(lexeme.text) && !context.admits(lexeme.text);
            if lexeme.starts && is_foreign && !is_inside {
                break;
            }
            depth += lexeme.braces();
            if depth == 0 {
                closers.push(limit);
                depth = 1;
            }
            limit += 1;
        }
        let is_outer = |at: usize| self.lexemes[at].indent <= keyword.indent;
        let leaves = |closer: &&usize| {
            let next = self.find(**closer + 1, |lexeme| lexeme.text != ";");
            next >= limit || self.lexemes[next].starts && is_outer(next)
        };
        if let Some(&closer) = closers.iter().find(leaves).or(closers.last()) {
            return Some(Container { context, body: start..closer, is_closed: true });
        }

        // A `}` is missing: a member's if one stands in line with the keyword, else this one's.
        let is_member =
            |&at: &usize| self.lexemes[at].starts && !Context::Top.admits(self.lexemes[at].text);
        let tail = (start..limit).rfind(is_member).unwrap_or(start)..limit;
        let end = tail.clone().find(|&at| {
            let lexeme = &self.lexemes[at];
            is_outer(at)
                && (lexeme.text == "}" && lexeme.first_on_line
                    || lexeme.starts && lexeme.text == "predicate")
        });
        let is_closed = end.is_some_and(|end| self.lexemes[end].text == "}");
        Some(Container { context, body: start..end.unwrap_or(limit), is_closed })
    }

    pub fn members(&self, container: &Container) -> Vec<Positions> {
        let body = container.body.clone();
        let starts_instances = |at: usize| {
            let [previous, word] = [at - 1, at].map(|at| &self.lexemes[at]);
            let after_whole = previous.is_name() || matches!(previous.text, "}" | ";");
            word.first_on_line
                && word.is_name()
                && (after_whole && word.indent <= self.lexemes[body.start].indent
                    || previous.text != ","
                        && self.lexemes.get(at + 1).is_some_and(|next| next.text == ":"))
        };
        let mut cuts: Vec<_> = (body.clone())
            .filter(|&at| {
                at == body.start
                    || self.lexemes[at].starts
                    || container.context == Context::Configuration && starts_instances(at)
            })
            .collect();
        cuts.push(body.end);
        cuts.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }
}
