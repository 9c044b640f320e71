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
    fn code_cannot_close_its_fence() {
        assert_eq!(block("sra", "a\n```\n"), "````sra\na\n```\n````");
    }
}
