//! Where declarations start and where classes end, judged from keywords, braces and, when braces do
//! not match, indentation. To miss a start is harmless; to see a false one would break good text.

use super::lexeme::Lexeme;
use crate::syntax::tree::{FlatTree, Node};
use crate::syntax::{INFIX_WORDS, SyntaxError, closest, is_name};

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
                "const",
                "predicate",
                "function",
                "constraint",
                "assumption",
                "invariant",
                "property",
                "reachable",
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
                "function",
                "method",
                "transition",
            ],
            Self::Scheduler => &["phases", "initial", "final", "transition", "local", "terminates"],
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

pub(super) fn is_keyword(word: &str) -> bool {
    all_keywords().any(|keyword| keyword == word)
}

fn all_keywords() -> impl Iterator<Item = &'static str> {
    [Context::Top, Context::Class, Context::Scheduler]
        .into_iter()
        .flat_map(Context::keywords)
        .copied()
}

/// Marks the keywords that start declarations, and mends misspelt ones.
///
/// Apart from `let` and the infix words, two names are never next to each other in a declaration.
/// So a keyword before a name starts one, unless that name starts one itself, as in
/// `= input var x`. Hence the walk is backwards.
pub(super) fn mark_starts(lexemes: &mut [Lexeme], errors: &mut Vec<SyntaxError>) {
    for at in (0..lexemes.len()).rev() {
        let ahead = |count| lexemes.get(at + count).copied().unwrap_or(Lexeme::missing(";", 0));
        let (word, next, after_next) = (lexemes[at], ahead(1), ahead(2).text);
        let previous = if at == 0 { ";" } else { lexemes[at - 1].text };
        if word.text == "terminates" {
            let is_operand =
                is_name(previous) && !is_keyword(previous) && !INFIX_WORDS.contains(&previous);
            lexemes[at].starts = (is_operand
                || matches!(previous, ")" | "}" | ";" | "true" | "false"))
                && (next.starts || matches!(next.text, "}" | ";"));
            continue;
        }
        let is_operand = INFIX_WORDS.contains(&next.text) && !matches!(after_next, ":" | "=" | "{");
        let is_candidate = word.text.starts_with(|c: char| c.is_ascii_alphabetic())
            && (word.first_on_line || !matches!(previous, "." | ":" | ","))
            && (next.is_name() || next.is_number() || next.text.starts_with(['"', '{']))
            && !next.starts
            && next.text != "for"
            && !is_operand;
        if !is_candidate || !word.is_name() {
            continue;
        }
        let opens = |keyword: &str| match next.text {
            "{" => {
                matches!(keyword, "scheduler" | "class" | "configuration" | "enum")
                    && (word.first_on_line && word.indent == 0 || matches!(previous, "}" | ";"))
            }
            // As in `property 4a`.
            _ if next.is_number() => word.text == keyword && word.first_on_line,
            _ => next.is_name() && keyword != "terminates" || keyword == "import",
        };
        if is_keyword(word.text) {
            lexemes[at].starts = opens(word.text);
        } else if word.text.eq_ignore_ascii_case("output") && after_next == ":" && previous != ":" {
            let error = SyntaxError::new("syntax", word.range, "SRA has no `output`");
            let error = error.help("an output is a `var` that the effects assign");
            errors.push(error.change(word.range, "var"));
            lexemes[at] = Lexeme { text: "var", altered: true, starts: true, ..word };
        } else if word.first_on_line
            && word.text != "let"
            && !next.first_on_line
            && (matches!(previous, "{" | "}" | ")" | ";" | ">" | "|")
                || previous.ends_with(|c: char| c.is_alphanumeric() || c == '"'))
            && !is_keyword(next.text)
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
            let is_member = Context::Class.admits(lexeme.text)
                && lexeme.indent >= self.lexemes[at].indent.max(1);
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
                    || lexeme.starts && matches!(lexeme.text, "predicate" | "function"))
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
