//! Words a syntax error: what was expected, what was found, and the way out.

use super::habits::Mistake;
use super::lexeme::{Lexeme, NAME, PATH};
use super::outline::Context;
use super::repair::{Change, Repair};
use crate::syntax::parse::Parsed;
use crate::syntax::{Range, SyntaxError, closest, phrase};

/// `next` is what follows the lexemes in the file.
pub(super) fn failure(
    file: &Parsed,
    context: Context,
    written: &[Lexeme],
    next: Option<&Lexeme>,
    repair: &Repair,
) -> SyntaxError {
    let at = repair.failure.at;
    let mistake = Mistake { text: &file.text, context, written, repair };
    if let Some(error) = mistake.error() {
        return error;
    }
    if let Some(Change::Respell(position, meant)) = repair.change {
        let Lexeme { range, text, .. } = written[position];
        let error =
            SyntaxError::new("syntax", range, format!("expected `{meant}`, found `{text}`"));
        let error = error.suggest(range, meant);
        return match (text, meant) {
            ("=" | "==" | ":=", "==" | ":=") => {
                error.help("`==` compares, and `:=` assigns in an effect")
            }
            _ => error,
        };
    }

    let refused = written.get(at).filter(|lexeme| !lexeme.is_missing());
    if let Some(brace) = refused.filter(|lexeme| lexeme.text == "}" && repair.follows_whole) {
        return SyntaxError::new("syntax", brace.range, "this `}` is one too many")
            .help("remove it, or add the `{` that it is meant to close")
            .fix("Remove `}`".into(), brace.range, "");
    }
    if let ([.., var], Some(Lexeme { text: kind, first_on_line: false, range, .. })) =
        (written, next)
        && matches!(*kind, "input" | "event" | "timer")
        && var.text == "var"
        && at == written.len()
    {
        let extra = Range { start: var.range.start, end: range.start };
        return SyntaxError::new("syntax", var.range, format!("expected `{kind}` without `var`"))
            .help(format!("`{kind}` declares a field by itself"))
            .fix("Remove `var`".into(), extra, "");
    }
    let expected = expectation(context, written, repair);
    // What is missing at the end of a line belongs there, and not on the next line.
    let is_missing = refused.is_none_or(|refused| {
        refused.first_on_line && matches!(repair.change, Some(Change::Insert(..)))
    });
    let (relation, lexeme) = match written[..at].last() {
        Some(before) if is_missing => (" after", before),
        _ => (", found", refused.or(next).unwrap_or(&written[0])),
    };
    let message = format!("expected {expected}{relation} {}", shown(lexeme));
    let mut error = SyntaxError::new("syntax", lexeme.range, message);
    if let Some(opening) = unclosed_bracket(written, repair) {
        error = error.label(opening.range, format!("this `{}` is still open", opening.text));
    }

    if let Some(help) = mistake.help() {
        return error.help(help);
    }
    let error = error.help(form(context, written, repair));
    let is_mark = |text| text != NAME && text != PATH;
    match repair.change {
        Some(Change::Insert(_, text)) if is_mark(text) && at > 0 => {
            let gap = Range::empty(written[at - 1].range.end);
            let before = if matches!(text, ")" | "]" | ".." | ";" | "," | "|" | ">" | "<") {
                ""
            } else {
                " "
            };
            let is_tight = !file.text[gap.end as usize..].starts_with(char::is_whitespace);
            let after = if is_tight && text.ends_with(char::is_alphabetic) { " " } else { "" };
            error.fix(format!("Insert `{text}`"), gap, format!("{before}{text}{after}"))
        }
        Some(Change::Remove(at)) if !written[at].text.ends_with(char::is_alphanumeric) => {
            error.fix(format!("Remove {}", shown(&written[at])), written[at].range, "")
        }
        Some(Change::Replace(at, text)) if is_mark(text) => error.change(written[at].range, text),
        _ => {
            let word = refused.filter(|_| repair.follows_whole);
            match word.and_then(|it| closest(it.text, context.keywords().iter().copied())) {
                Some(meant) => error.suggest(written[at].range, meant),
                None => error,
            }
        }
    }
}

fn shown(lexeme: &Lexeme) -> String {
    const LONGEST: usize = 40;
    let mut characters = lexeme.text.chars();
    match (characters.next(), characters.next()) {
        (Some(c), None) if c.escape_debug().len() > 2 || c.is_control() => {
            format!("the invisible character U+{:04X}", u32::from(c))
        }
        _ if lexeme.text.chars().count() > LONGEST => {
            format!("`{}…`", lexeme.text.chars().take(LONGEST).collect::<String>())
        }
        _ => format!("`{}`", lexeme.text),
    }
}

fn expectation(context: Context, written: &[Lexeme], repair: &Repair) -> String {
    let lookahead = repair.failure.lookahead();
    let has = |text: &str| lookahead.iter().any(|symbol| symbol == text);
    let name = match () {
        () if has("integer") => "an expression",
        () if has("assume") => "a statement",
        () if has("Set") => "a type",
        () => slot(context, &written[..repair.failure.at]).unwrap_or("a name"),
    };
    let describe = |filler: &str| match filler {
        NAME => name.to_owned(),
        PATH => "a path in double quotes".to_owned(),
        mark => format!("`{mark}`"),
    };
    if let Some(Change::Insert(_, filler) | Change::Replace(_, filler)) = repair.change {
        return describe(filler);
    }
    // A `;` may end any declaration, but is never what is wanting there.
    let fillers = repair
        .fillers
        .iter()
        .filter(|&&f| !(repair.follows_whole && matches!(f, ";" | "=" | NAME)));
    let mut options: Vec<_> = fillers.map(|filler| describe(filler)).collect();
    if has("&&") && repair.failure.at < written.len() && repair.damage < repair.failure.at {
        options.push("an operator".into());
    }
    if repair.follows_whole {
        if repair.damage == repair.failure.at {
            options.clear();
        }
        let is_configuration = context == Context::Configuration;
        options.push(if is_configuration { "an instance" } else { "a declaration" }.into());
    }
    if options.is_empty() { "something else".into() } else { phrase::conjoined(&options, "or") }
}

/// What the name that follows `before` is, if it is in a transition's parentheses.
fn slot(context: Context, before: &[Lexeme]) -> Option<&'static str> {
    let (mut depth, mut commas) = (0, 0);
    for lexeme in before {
        depth += lexeme.brackets();
        commas += usize::from(lexeme.text == "," && depth == 1);
    }
    if is_among_locations(before) {
        return Some("a location");
    }
    let in_slot = before.first()?.text == "transition"
        && depth == 1
        && matches!(before.last()?.text, "(" | ",");
    in_slot.then_some(if context == Context::Class && commas < 4 {
        "a location"
    } else {
        "a phase"
    })
}

/// Whether a transition has come as far as `({A, B`.
fn is_among_locations(before: &[Lexeme]) -> bool {
    matches!(before, [keyword, _, _, _, brace, rest @ ..]
        if keyword.text == "transition" && brace.text == "{" && rest.iter().all(|it| it.text != "}"))
}

/// The bracket that a missing one would close.
fn unclosed_bracket<'l, 's>(written: &'l [Lexeme<'s>], repair: &Repair) -> Option<&'l Lexeme<'s>> {
    let (Change::Insert(_, ")" | "}" | "]") | Change::Replace(_, ")" | "}" | "]")) =
        repair.change?
    else {
        return None;
    };
    let mut depth = 0;
    written[..repair.failure.at].iter().rev().find(|lexeme| {
        depth += lexeme.brackets();
        depth > 0
    })
}

/// How the declaration or the statement at the failure is written.
fn form(context: Context, written: &[Lexeme], repair: &Repair) -> String {
    let before = &written[..repair.failure.at];
    if context == Context::Configuration {
        return "instances are written `a, b : Class` or `c : Class { param = 1, set = {a, b} }`"
            .into();
    }
    let declaration = before.iter().rfind(|l| {
        l.starts || l.first_on_line && context.admits(l.text) && l.indent <= written[0].indent
    });
    let Some(declaration) =
        declaration.or(before.first()).filter(|_| repair.damage < repair.failure.at)
    else {
        let keywords = context.keywords().join("`, `");
        return format!("here a declaration starts with one of `{keywords}`");
    };
    let depth: i32 = before.iter().map(Lexeme::braces).sum();
    let in_locations = is_among_locations(before);
    let in_effect =
        depth > 0 && !in_locations && matches!(declaration.text, "method" | "transition");
    // The construct that was begun last, if nothing has ended it since.
    let begun = before.iter().rposition(|l| {
        matches!(l.text, "forall" | "exists" | "if" | "else" | "let" | "leadsto")
            || matches!(l.text, ":" | ";" | "{" | "}" | "[" | "]")
    });
    let text = |at: Option<usize>| at.and_then(|at| before.get(at)).map_or("", |it| it.text);
    let lacks_then = repair.fillers.iter().any(|filler| matches!(*filler, "then" | "else"));
    let form = match (text(begun), declaration.text) {
        ("leadsto", _) => {
            "p leadsto q`, `p leadsto q within cycles` or `p leadsto q decreases e1, e2"
        }
        ("[", _) if text(begun.and_then(|at| at.checked_sub(1))) == "Int" => "Int[low..high]",
        ("{", _) if text(begun.map(|at| at + 2)) == "in" => "{x in set : condition}",
        ("let", _) if in_effect => "let name = value;",
        ("forall", _) if in_effect => {
            "forall x in set { x.field := value; }` or `forall x in set : condition"
        }
        ("forall", _) => "forall x in set : condition",
        ("exists", _) => "exists x in set : condition",
        ("if", _) if in_effect && lacks_then => {
            "if condition { … } else { … }` or `if condition then x else y"
        }
        ("if", _) if lacks_then => "if condition then x else y",
        _ if in_effect => {
            return "an effect is statements in braces, such as `x := value;`, each ended by `;`"
                .into();
        }
        (_, "import") => "import \"path.sra\"",
        (_, "enum") => "enum Name { A, B }",
        (_, "class") => "class Name { … }",
        (_, "scheduler") => "scheduler { … }",
        (_, "configuration") => "configuration name { a, b : Class }",
        (_, "predicate") => "predicate name(x : Type) = condition",
        (_, "function") => "function name(x : Type) : Type = value",
        (_, "const") => "const Name = value",
        (_, "terminates") => "terminates",
        (_, "method") => "method name(x : Type) { … }",
        (_, "transition") if in_locations => {
            "transition name = ({From1, From2}, guard, To, { effect }, Phase)"
        }
        (_, "transition") if context == Context::Class => {
            "transition name = (From, guard, To, { effect }, Phase)"
        }
        (_, "transition") => "transition name = (From, guard, To)",
        (_, "var") => "var name : Type = value",
        (_, "event") => "event name : Event",
        (_, "timer") => "timer name : Timer",
        (_, "set") => "set name : Set<Class>",
        (_, "phases") => "phases A, B, C",
        (_, "local") => "local Phase for Class : condition",
        (_, keyword @ ("initial" | "final")) => &format!("{keyword} Phase"),
        (_, keyword @ ("input" | "param")) => &format!("{keyword} name : Type"),
        (_, keyword) => &format!("{keyword} name : condition"),
    };
    format!("the form is `{form}`")
}

pub(super) fn misplaced(keyword: &Lexeme, context: Context) -> SyntaxError {
    let homes = [
        (Context::Top, "at top level"),
        (Context::Class, "in a class"),
        (Context::Scheduler, "in the scheduler"),
    ];
    let homes = homes.iter().filter(|(home, _)| home.admits(keyword.text)).map(|(_, name)| *name);
    let message = format!("`{}` belongs {}", keyword.text, homes.collect::<Vec<_>>().join(" or "));
    SyntaxError::new("misplaced", keyword.range, message).help(match (context, keyword.text) {
        (Context::Top, "terminates") => "move it between the braces of `scheduler { … }`",
        (Context::Top, _) => "move it there, or look above for a `}` that comes too early",
        (Context::Class, "const") => "move it out of the class, or make it a `param`",
        (Context::Class, "reachable") => {
            "move it out of the class, and begin it with `exists x in All_C :`"
        }
        (Context::Class, "invariant" | "property" | "constraint" | "assumption") => {
            "move it out of the class, and begin it with `forall x in All_C :`"
        }
        _ => "move it there, or look above for a missing `}`",
    })
}

/// `last` is the last token of the container.
pub(super) fn unclosed(file: &Parsed, keyword: &Lexeme, last: Range) -> SyntaxError {
    let message = format!("expected `}}` to end the {}", keyword.text);
    // After the comment that ends the line, if one does.
    let line = file.lines.range(file.lines.line_of(last.end));
    let tokens = &file.tokens[file.tokens.partition_point(|t| t.range.start < last.end)..];
    let comments = tokens.iter().take_while(|t| t.kind.is_comment() && t.range.start < line.end);
    let end = comments.last().map_or(last.end, |comment| comment.range.end);
    let text = format!("{}{}}}", file.line_end(), file.indentation(keyword.range.start));
    SyntaxError::new("syntax", last, message)
        .label(keyword.range, "it starts here")
        .help("add `}` after this")
        .fix("Insert `}`".into(), Range::empty(end), text)
}
