//! Finds what would make a declaration parse: one small edit if there is one, else whatever keeps
//! the most of it, so that the editor can still work within.

use super::lexeme::{Lexeme, NAME, PATH};
use super::outline::Context;
use super::probe::{Failure, Prober};
use crate::syntax::tree::FlatTree;
use crate::syntax::{INFIX_WORDS, RESERVED_WORDS, closest};

/// What can be put in, in the order that ends a declaration soonest.
const FILLERS: [&str; 20] = [
    ")", "}", "]", "..", ";", "|", NAME, PATH, ":=", ":", "=", "else", "then", "in", ">", "{", ",",
    "(", "<", "for",
];

/// The most lexemes that are put in to get past a mistake, and to finish a declaration.
const MAX_BRIDGE: usize = 5;
const MAX_ENDING: usize = 40;

/// A change to one lexeme, by position.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
    /// A word or an operator that is a known slip for another.
    Respell(usize, &'static str),
    Insert(usize, &'static str),
    Remove(usize),
    Replace(usize, &'static str),
}

pub(super) struct Repair {
    pub failure: Failure,
    /// The fillers that could have come at the failure.
    pub fillers: Vec<&'static str>,
    /// Whether what precedes the failure is whole declarations.
    pub follows_whole: bool,
    /// The change that is enough by itself, if there is one.
    pub change: Option<Change>,
    /// Operators that are written as words, such as `and`, if the failure is at one.
    pub words: Vec<(usize, &'static str)>,
    /// The position of the first lexeme that is in doubt.
    pub damage: usize,
    pub tree: Option<FlatTree>,
}

struct Repairer<'p> {
    prober: &'p mut Prober,
    context: Context,
}

pub(super) fn repair(prober: &mut Prober, context: Context, written: &[Lexeme]) -> Repair {
    let mut repairer = Repairer { prober, context };
    let failure = repairer.prober.failure(context, written);
    let at = failure.at;
    let follows_whole = repairer.accept(&written[..at]).is_some();
    let fillers: Vec<_> = repairer.fillers(written, failure).collect();

    // A word that starts a line after a whole declaration is meant to start another.
    let starts_anew = follows_whole
        && context != Context::Configuration
        && written.get(at).is_some_and(|next| {
            at == 0 || next.first_on_line && next.indent <= written[0].indent && next.is_name()
        });
    let (words, respelled) = repairer.operators_for_words(written, at);
    let starts_anew = starts_anew && words.is_empty();
    let changes =
        if starts_anew || !words.is_empty() { vec![] } else { changes(written, at, &fillers) };
    let mends = |change| Some((change, repairer.accept(&apply(written, change))?));
    let (change, tree) = changes.into_iter().find_map(mends).unzip();
    let tree = match tree {
        None if starts_anew => repairer.accept(&written[..at]),
        None => repairer.salvage(respelled),
        tree => tree,
    };
    let damage = match context {
        // A setting that has lost its brace passes for the start of another instance.
        Context::Configuration => 0,
        _ if starts_anew => at,
        _ => at.saturating_sub(1),
    };
    Repair { failure, fillers, follows_whole, change, words, damage, tree }
}

/// The likelier first.
fn changes(written: &[Lexeme], at: usize, fillers: &[&'static str]) -> Vec<Change> {
    let mut changes = vec![];
    for position in [Some(at), at.checked_sub(1)].into_iter().flatten() {
        let slips = written.get(position).map_or(vec![], |lexeme| meant_by(lexeme, position == at));
        changes.extend(slips.into_iter().map(|meant| Change::Respell(position, meant)));
    }
    let is_present = at < written.len();
    if is_present && at > 0 && written[at].text == written[at - 1].text && written[at].text != "," {
        changes.push(Change::Remove(at));
    }
    changes.extend(fillers.iter().map(|filler| Change::Insert(at, filler)));
    if is_present {
        changes.push(Change::Remove(at));
        changes.extend(fillers.iter().map(|filler| Change::Replace(at, filler)));
    } else if at > 0 && written[at - 1].text == "," {
        changes.insert(0, Change::Remove(at - 1));
    }
    changes
}

/// What people who write this tend to mean.
fn meant_by(lexeme: &Lexeme, is_refused: bool) -> Vec<&'static str> {
    match lexeme.text.to_lowercase().as_str() {
        "=" if is_refused => vec!["==", ":=", ":"],
        "==" if is_refused => vec![":=", "="],
        ":=" if is_refused => vec!["=", "=="],
        ":" if is_refused => vec!["=", ":="],
        "&" => vec!["&&"],
        "|" if is_refused => vec!["||"],
        "~" => vec!["!"],
        "elif" | "elsif" | "elseif" => vec!["else if"],
        "for" | "foreach" => vec!["forall"],
        "set" => vec!["Set"],
        "list" => vec!["List"],
        _ if lexeme.is_name() => {
            let keywords = RESERVED_WORDS.into_iter().chain(INFIX_WORDS).chain(["let"]);
            closest(lexeme.text, keywords).into_iter().collect()
        }
        _ => vec![],
    }
}

fn operator_for(word: &str) -> Option<&'static str> {
    Some(match word.to_lowercase().as_str() {
        "and" => "&&",
        "or" => "||",
        "not" => "!",
        "implies" => "==>",
        "iff" => "<==>",
        "div" => "/",
        "mod" => "%",
        _ => return None,
    })
}

fn apply<'s>(written: &[Lexeme<'s>], change: Change) -> Vec<Lexeme<'s>> {
    let mut changed = written.to_vec();
    match change {
        Change::Respell(at, text) | Change::Replace(at, text) => changed[at].text = text,
        Change::Insert(at, text) => {
            let offset = if at == 0 { written[0].range.start } else { written[at - 1].range.end };
            changed.insert(at, Lexeme::missing(text, offset));
        }
        Change::Remove(at) => drop(changed.remove(at)),
    }
    changed
}

impl Repairer<'_> {
    fn accept(&mut self, lexemes: &[Lexeme]) -> Option<FlatTree> {
        self.prober.can_afford(lexemes.len()).then(|| self.prober.accept(self.context, lexemes))?
    }

    fn failure(&mut self, lexemes: &[Lexeme]) -> Option<Failure> {
        self.prober.can_afford(lexemes.len()).then(|| self.prober.failure(self.context, lexemes))
    }

    /// Replaces words by operators for as long as that takes the parse past a failure.
    fn operators_for_words<'s>(
        &mut self,
        written: &[Lexeme<'s>],
        mut at: usize,
    ) -> (Vec<(usize, &'static str)>, Vec<Lexeme<'s>>) {
        let (mut words, mut lexemes) = (vec![], written.to_vec());
        // `not` is read as a name, so the failure comes after it.
        while let Some((position, operator, next)) =
            [Some(at), at.checked_sub(1)].into_iter().flatten().find_map(|position| {
                let operator = operator_for(lexemes.get(position)?.text)?;
                let next = self.failure(&apply(&lexemes, Change::Respell(position, operator)))?.at;
                (next > at).then_some((position, operator, next))
            })
        {
            lexemes[position].text = operator;
            words.push((position, operator));
            at = next;
        }
        // `not (p)` parses as a call, but beside the other words it is meant as they are.
        let negations = (1..lexemes.len().saturating_sub(1)).filter(|&at| {
            let [before, word, after] = [at - 1, at, at + 1].map(|at| lexemes[at].text);
            operator_for(word) == Some("!") && before != "." && after == "("
        });
        if !words.is_empty() {
            words.extend(negations.map(|at| (at, "!")));
            words.sort_unstable();
        }
        (words, lexemes)
    }

    /// The fillers that can follow the lexemes before a failure, operators left out.
    fn fillers(
        &mut self,
        lexemes: &[Lexeme],
        failure: Failure,
    ) -> impl Iterator<Item = &'static str> {
        let lookahead = failure.lookahead();
        let has = move |text: &str| lookahead.iter().any(|symbol| symbol == text);
        let (after_operand, before_operand) = (has("&&"), has("integer"));
        FILLERS.into_iter().filter(move |&filler| {
            let is_operator = match filler {
                "in" | "<" | ">" | "(" if after_operand => true,
                "|" | "{" | "(" => before_operand,
                _ => false,
            };
            has(filler) && !is_operator && {
                let extended = apply(lexemes, Change::Insert(failure.at, filler));
                self.failure(&extended[..=failure.at]).is_some_and(|next| next.at > failure.at)
            }
        })
    }

    /// Puts in the first filler that can follow the lexemes before `at`.
    fn fill<'s>(&mut self, lexemes: &[Lexeme<'s>], at: usize) -> Option<Vec<Lexeme<'s>>> {
        let failure = self.failure(&lexemes[..at])?;
        let filler = self.fillers(lexemes, failure).next()?;
        Some(apply(lexemes, Change::Insert(at, filler)))
    }

    /// Bridges each mistake, or else cuts the lexemes there, and then finishes them.
    fn salvage(&mut self, mut lexemes: Vec<Lexeme>) -> Option<FlatTree> {
        loop {
            let at = self.failure(&lexemes)?.at;
            if at == lexemes.len() {
                break;
            }
            match self.bridge(&lexemes, at) {
                Some(bridged) => lexemes = bridged,
                None => lexemes.truncate(at),
            }
        }
        for _ in 0..MAX_ENDING {
            if let Some(tree) = self.accept(&lexemes) {
                return Some(tree);
            }
            if lexemes.is_empty() {
                break;
            }
            lexemes = self.fill(&lexemes, lexemes.len())?;
        }
        None
    }

    /// Fills in before `at` until the next few lexemes fit.
    fn bridge<'s>(&mut self, lexemes: &[Lexeme<'s>], at: usize) -> Option<Vec<Lexeme<'s>>> {
        let mut bridged = lexemes.to_vec();
        for gap in at..at + MAX_BRIDGE {
            bridged = self.fill(&bridged, gap)?;
            let goal = bridged.len().min(gap + 4);
            if self.failure(&bridged[..goal])?.at == goal {
                return Some(bridged);
            }
        }
        None
    }
}
