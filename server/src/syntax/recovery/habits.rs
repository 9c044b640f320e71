//! What people write from the habits of other languages, and how SRA says it.

use super::lexeme::{Lexeme, NAME, spaced, time_literal};
use super::outline::{Context, is_keyword};
use super::repair::{Change, Repair};
use crate::syntax::{RESERVED_WORDS, Range, SyntaxError, is_name};

const TIME_UNITS: [&str; 16] = [
    "ns",
    "us",
    "µs",
    "ms",
    "msec",
    "milliseconds",
    "s",
    "sec",
    "secs",
    "second",
    "seconds",
    "min",
    "minute",
    "minutes",
    "h",
    "hours",
];

/// A declaration that does not parse.
#[derive(Clone, Copy)]
pub(super) struct Mistake<'a> {
    /// Of the file.
    pub text: &'a str,
    pub context: Context,
    pub written: &'a [Lexeme<'a>],
    pub repair: &'a Repair,
}

/// Whether the header of a class names another that it is to be built on.
pub(super) fn inherits(header: &[Lexeme]) -> bool {
    matches!(header, [keyword, _, word, base, ..] if keyword.text == "class"
        && base.is_name()
        && matches!(&*word.text.to_lowercase(), "extends" | "implements" | "inherits" | ":"))
}

fn error(range: Range, message: impl Into<String>, help: impl Into<String>) -> SyntaxError {
    SyntaxError::new("syntax", range, message).help(help)
}

impl<'a> Mistake<'a> {
    /// An error that names the habit, where "expected …" would only puzzle.
    pub fn error(self) -> Option<SyntaxError> {
        let habits = [
            Self::operator_words,
            Self::inheritance,
            Self::odd_name,
            Self::number,
            Self::temporal_word,
            Self::deadline,
            Self::typed_name,
            Self::keyword_out_of_place,
        ];
        habits.into_iter().find_map(|habit| habit(self))
    }

    /// The lexeme at a distance from the failure.
    fn near(self, distance: isize) -> Option<&'a Lexeme<'a>> {
        self.written.get(self.repair.failure.at.checked_add_signed(distance)?)
    }

    fn word(self, distance: isize) -> &'a str {
        self.near(distance).map_or("", |lexeme| lexeme.text)
    }

    /// A range, with the spaces that follow it on its line.
    fn with_spaces(self, range: Range) -> Range {
        let rest = self.text[range.end as usize..].trim_start_matches([' ', '\t']);
        Range { end: (self.text.len() - rest.len()) as u32, ..range }
    }

    /// `and`, `or`, `not`: one error for the declaration, and one fix for all of them.
    fn operator_words(self) -> Option<SyntaxError> {
        let &(first, operator) = self.repair.words.first()?;
        let Lexeme { range, text: word, .. } = self.written[first];
        let edits = self.repair.words.iter().map(|&(at, operator)| {
            let range = self.written[at].range;
            (if operator == "!" { self.with_spaces(range) } else { range }, operator.to_owned())
        });
        let (title, help) = match self.repair.words.len() {
            1 => (format!("Change to `{operator}`"), format!("write `{operator}`")),
            count => (
                format!("Change {count} words to operators"),
                "write `&&` for \"and\", `||` for \"or\" and `!` for \"not\"".into(),
            ),
        };
        let message = format!("`{word}` is written `{operator}` in SRA");
        Some(error(range, message, help).fix_all(title, edits.collect()))
    }

    fn inheritance(self) -> Option<SyntaxError> {
        inherits(self.written).then(|| {
            let help = format!(
                "repeat the members of `{0}` here, or link to an instance with `param base : {0}`; \
                 a `predicate` or a `function` at top level serves several classes",
                self.written[3].text
            );
            error(self.written[2].range, "a class cannot inherit from another in SRA", help)
        })
    }

    /// `LM-001`, `R4.2` or `4a`, where a name is declared.
    fn odd_name(self) -> Option<SyntaxError> {
        let (written, at) = (self.written, self.repair.failure.at);
        let is_part = |it: &Lexeme| it.is_name() || it.is_number() || matches!(it.text, "-" | ".");
        let joined = |pair: &&[Lexeme]| pair.iter().all(is_part) && pair[0].touches(&pair[1]);
        self.near(0).filter(|found| is_part(found))?;
        let first = at - written[..=at].windows(2).rev().take_while(joined).count();
        let last = at + written[at..].windows(2).take_while(joined).count();
        let range = written[first].range.to(written[last].range);
        let name = range.of(self.text);
        // A `-` after a name is refused only where the name is no operand.
        let declares = |word| is_keyword(word) && word != "import";
        let is_declared = first > 0 && declares(written[first - 1].text) && at <= first + 1
            || self.word(0) == "-" && first < at;
        if !is_declared
            || is_name(name)
            || name.ends_with(['-', '.'])
            || name.starts_with(['-', '.'])
        {
            return None;
        }
        let (message, prefix) = match name.chars().find(|c| matches!(c, '-' | '.')) {
            _ if written[first].is_number() => ("a name cannot start with a digit".into(), "_"),
            mark => (format!("a name cannot contain `{}`", mark?), ""),
        };
        let meant = format!("{prefix}{}", name.replace(['-', '.'], "_"));
        let help = format!("write `{meant}`; a `///` comment above it can give the original");
        Some(error(range, message, help).change(range, &meant))
    }

    /// `1.5`, `500ms` and `3 cycles`.
    fn number(self) -> Option<SyntaxError> {
        let (number, found) = (self.near(-1).filter(|it| it.is_number())?, self.near(0)?);
        let is_unit = |it: &Lexeme| !it.first_on_line && TIME_UNITS.contains(&it.text);
        if found.text == "." {
            let whole = number.range.to(self.near(1).filter(|it| it.is_number())?.range);
            if let Some(unit) = self.near(2).filter(|it| is_unit(it)) {
                return Some(time_literal(whole.to(unit.range)));
            }
            let help = "count in a smaller unit: in tenths, write `15` for 1.5";
            return Some(error(whole, "numbers are whole in SRA", help));
        }
        let whole = number.range.to(found.range);
        // In `n = 1 s = {}`, a comma is missing.
        if is_unit(found) && !matches!(self.word(1), "=" | ":=" | ":") {
            return Some(time_literal(whole));
        }
        if matches!(found.text, "cycle" | "cycles" | "ticks") && !found.first_on_line {
            let error = error(whole, "a number has no unit in SRA", "time is always in cycles");
            return Some(error.change(whole, number.text));
        }
        let help = "write it in decimal, and name its unit in a comment or a `const`";
        (found.is_name() && number.touches(found))
            .then(|| error(whole, "a number is only digits, with no unit", help))
    }

    /// `eventually`, `always`, `never` and `until`.
    fn temporal_word(self) -> Option<SyntaxError> {
        // A prefix is read as a name, and a `!` after it as the start of `!in`.
        let prefix = if self.word(-1) == "!" { -2 } else { -1 };
        let distance = if matches!(self.word(0), "until" | "unless") { 0 } else { prefix };
        self.near(0)?;
        let Lexeme { text: word, range, .. } = *self.near(distance)?;
        let before = &self.written[..self.repair.failure.at.checked_add_signed(distance)?];
        let help = match word {
            "always" | "globally" => {
                "a `property` holds at the end of every cycle: leave the word out"
            }
            "never" => "a `property` holds at the end of every cycle: write `!(p)` for \"never p\"",
            "eventually" => {
                "write `p leadsto q` for \"after p, q comes\", with `within cycles` for a deadline; \
                 write `reachable name : q` for \"q can happen\""
            }
            "until" | "unless" if distance == 0 => {
                "write `prev(p, false) && !q ==> p` for \"p stays until q\", and a second property \
                 `p leadsto q` if q must come"
            }
            _ => return None,
        };
        let error = error(range, format!("SRA has no `{word}`"), help);
        let is_property = before.first().is_some_and(|keyword| keyword.text == "property");
        Some(match (word, before.last()) {
            ("always" | "globally", Some(colon))
                if is_property && colon.text == ":" && is_only_foralls(before) =>
            {
                error.fix(format!("Remove `{word}`"), self.with_spaces(range), "")
            }
            ("eventually", Some(arrow)) if sole_arrow(before) == Some(arrow.range) => {
                let both = arrow.range.to(range);
                error.fix("Change to `leadsto`".into(), both, spaced(self.text, both, "leadsto"))
            }
            _ => error,
        })
    }

    /// `p leads to q`, and `p ==> q within 3`.
    fn deadline(self) -> Option<SyntaxError> {
        let found = self.near(0)?;
        if (found.text, self.word(1)) == ("leads", "to") {
            let both = found.range.to(self.near(1)?.range);
            let error = error(both, "`leadsto` is one word", "write `p leadsto q`");
            return Some(error.change(both, "leadsto"));
        }
        let before = &self.written[..self.repair.failure.at];
        let follows_operand = before.last()?.is_name() || self.repair.follows_whole;
        if found.text != "within"
            || !follows_operand
            || before.iter().any(|it| it.text == "leadsto")
        {
            return None;
        }
        let help = "write `p leadsto q within cycles`";
        let error = error(found.range, "`within` needs a `leadsto` before it", help);
        Some(match sole_arrow(before) {
            Some(arrow) => error.fix(
                "Change `==>` to `leadsto`".into(),
                arrow,
                spaced(self.text, arrow, "leadsto"),
            ),
            None => error,
        })
    }

    /// `const N : Int = 1` and `let x : Int = 1;`.
    fn typed_name(self) -> Option<SyntaxError> {
        let keyword = self.word(-2);
        if !matches!((keyword, self.word(0)), ("const" | "let", ":"))
            || !matches!(self.word(2), "=" | ":=")
        {
            return None;
        }
        let message = format!("a `{keyword}` takes its type from its value");
        let help = format!("write `{keyword} {} = value`", self.word(-1));
        let range = self.near(0)?.range.to(self.near(1)?.range);
        let rest = Range { start: self.near(-1)?.range.end, end: self.near(2)?.range.end };
        Some(error(range, message, help).fix("Remove the type".into(), rest, " ="))
    }

    /// The keyword of a statement, used for the declaration that is like it.
    fn keyword_out_of_place(self) -> Option<SyntaxError> {
        let found =
            self.near(0).filter(|_| self.context == Context::Top && self.repair.follows_whole)?;
        let meant = match (found.text, self.word(2)) {
            ("let", "=") => "const",
            ("assume", ":") => "assumption",
            ("assert", ":") => "property",
            _ => return None,
        };
        let message = format!("`{}` is a statement, and belongs in an effect", found.text);
        let error = error(found.range, message, format!("at top level, write `{meant}`"));
        Some(error.change(found.range, meant))
    }

    /// Help that fits better than the form of the declaration.
    pub fn help(self) -> Option<String> {
        let Self { repair, context, .. } = self;
        let in_transition = self.written[0].text == "transition";
        let help = match (self.word(-1), self.word(0), self.word(1)) {
            (_, word, _)
                if RESERVED_WORDS.contains(&word)
                    && repair.change == Some(Change::Replace(repair.failure.at, NAME)) =>
            {
                return Some(format!("`{word}` is a reserved word; choose another name"));
            }
            (_, "+" | "-" | "*" | "%", "=" | "+" | "-") if repair.fillers.contains(&":=") => {
                "write the whole assignment, as in `x := x + 1;`"
            }
            (_, "[", _) | ("[", "]", _) => {
                "there are no arrays; `Set<C>` holds instances, and `List<C>` holds them in order"
            }
            (_, "..", _) | (_, _, "..") if !repair.fillers.contains(&"..") => {
                "a range is a type, as in `var x : Int[0..9]`; in a formula, write `0 <= x && x <= 9`"
            }
            ("Option" | "Optional", "<", _) => "a reference that may be `none` has the type `C?`",
            (">", "?", _) => "only a class takes `?`; a set or a list may be empty as it is",
            (_, "?", _) => "a choice of values is written `if b then x else y`",
            (_, "^" | "xor", _) => "for \"one but not both\", write `a != b`",
            ("while" | "loop" | "return", ..) => {
                "an effect has no loops and no `return`; it has `if` and `forall`"
            }
            ("let", _, "=") => "`let` is a statement of an effect; in a formula, call a `function`",
            (_, "let", _) if repair.follows_whole => {
                "`let` is a statement of an effect; a `function` names a value for a whole class"
            }
            (_, ",", "{") if context == Context::Scheduler => {
                "a transition of the scheduler has no effect: `transition name = (From, guard, To)`"
            }
            ("(" | ",", "*" | "{", _) if context == Context::Scheduler && in_transition => {
                "a transition of the scheduler names one phase at each end"
            }
            (_, "|" | "||", _) if in_transition && repair.failure.at == 5 => {
                "several locations are written `{A, B}`, and all of them `*`"
            }
            _ => return None,
        };
        Some(help.into())
    }
}

/// Whether a claim has only `forall x in s :`s so far.
fn is_only_foralls(claim: &[Lexeme]) -> bool {
    let mut parts = claim.split_inclusive(|it| it.text == ":").skip(1);
    parts.all(|part| part[0].text == "forall")
}

/// The `==>` of a property that reads `forall … : p ==> q` so far, and could take a `leadsto` there.
fn sole_arrow(claim: &[Lexeme]) -> Option<Range> {
    claim.first().filter(|keyword| keyword.text == "property")?;
    let mut depth = 0;
    let outer = claim.iter().filter(|lexeme| {
        depth += lexeme.brackets();
        depth == 0
    });
    let outer: Vec<Lexeme> = outer.copied().collect();
    let body = outer.iter().rposition(|it| it.text == ":")? + 1;
    let mut loose =
        outer[body..].iter().filter(|it| matches!(it.text, "==>" | "<==>" | "if" | "leadsto"));
    let arrow = loose.next().filter(|it| it.text == "==>")?;
    (depth == 0 && loose.next().is_none() && is_only_foralls(&outer[..body])).then_some(arrow.range)
}
