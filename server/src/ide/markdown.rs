//! Markdown in which the user's words stay words.

/// `plain` as a paragraph or several, with nothing in it read as markup.
pub fn text(plain: &str) -> String {
    plain.split(['\n', '\r']).map(line).collect::<Vec<_>>().join("\n")
}

fn line(plain: &str) -> String {
    let chars: Vec<char> = plain.trim().chars().collect();
    let digits = chars.iter().take_while(|c| c.is_ascii_digit()).count();
    let is_letter = |index: usize| chars.get(index).is_some_and(|c| c.is_alphanumeric());
    let mut escaped = String::new();
    for (index, &c) in chars.iter().enumerate() {
        // Some editors show the backslashes, so only what could be markup gets one.
        let is_markup = match c {
            '\\' | '`' | '*' | '[' | ']' | '<' | '|' | '~' | '$' => true,
            '_' => !(index > 0 && is_letter(index - 1) && is_letter(index + 1)),
            '&' => is_letter(index + 1) || chars.get(index + 1) == Some(&'#'),
            '#' | '>' | '-' | '+' | '=' => index == 0,
            '.' | ')' => index == digits && digits > 0,
            _ => false,
        };
        if is_markup {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}

/// A fenced block that no line of `code` can close.
pub fn block(language: &str, code: &str) -> String {
    let longest = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(3.max(longest + 1));
    format!("{fence}{language}\n{}\n{fence}", code.trim_end())
}

/// What this layer has written as Markdown, for an editor that shows only plain text.
pub(crate) fn plain(markdown: &str) -> String {
    let (mut lines, mut fence) = (vec![], None);
    for line in markdown.lines() {
        let ticks = &line[..line.len() - line.trim_start_matches('`').len()];
        match fence {
            Some(open) if line == open => fence = None,
            Some(_) => lines.push(line.to_owned()),
            None if ticks.len() >= 3 => fence = Some(ticks),
            None => lines.push(without_markup(line)),
        }
    }
    lines.join("\n")
}

/// Code keeps its backticks, as in a diagnostic.
fn without_markup(line: &str) -> String {
    let (mut text, mut chars, mut is_code) = (String::new(), line.chars(), false);
    while let Some(c) = chars.next() {
        is_code ^= c == '`';
        match c {
            '\\' if !is_code => text.extend(chars.next()),
            '*' if !is_code => {}
            _ => text.push(c),
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_is_escaped_and_plain_words_are_not() {
        assert_eq!(text("stop_at a ==> b && c (see 1.2)"), "stop_at a ==> b && c (see 1.2)");
        assert_eq!(
            text("# ![x](y) <b> _a_ &amp;\n    1. `c`"),
            "\\# !\\[x\\](y) \\<b> \\_a\\_ \\&amp;\n1\\. \\`c\\`"
        );
    }

    #[test]
    fn plain_text_has_the_words_and_the_code_as_they_were() {
        let (words, code) = ("# *a* \\ `b ```", "a * b\n```\n\\*");
        let markdown = format!("**Title** `x * y`\n{}\n{}", text(words), block("sra", code));
        assert_eq!(plain(&markdown), format!("Title `x * y`\n{words}\n{code}"));
    }

    #[test]
    fn code_cannot_close_its_fence() {
        assert_eq!(block("sra", "a\n```\n"), "````sra\na\n```\n````");
    }
}
