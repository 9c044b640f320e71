//! Numbers, truth values and names as spreadsheets write them.

use num_bigint::BigInt;
use unicode_normalization::UnicodeNormalization;

/// The words for true, and those for false.
type TruthWords = [&'static str; 2];

const ENGLISH: TruthWords = ["true t yes y on 1", "false f no n off 0"];

/// Spreadsheets save a truth value in the language of their user. These all have a decimal comma.
const TRANSLATED: TruthWords = [
    "wahr vrai verdadero vero verdadeiro waar sant sand prawda истина",
    "falsch faux falso onwaar falskt falsk usann fałsz ложь",
];

/// What a table shows of how it writes numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Numbers {
    /// The mark in `1,200` and in `1.200` may be for decimals or for thousands.
    #[default]
    Unknown,
    CommaGroups,
}

impl Numbers {
    /// For the cells of a file that commas separate. Its numbers mostly have a decimal point, but
    /// some spreadsheets write a decimal comma there too, in quotes.
    pub(super) fn among<'a>(mut cells: impl Iterator<Item = &'a str>) -> Self {
        let has_decimal_comma = |text: &str| {
            let text = unsigned(text).1;
            text.rsplit_once(',').is_some_and(|(whole, fraction)| {
                is_digits(fraction) && ungrouped(whole).is_some() && ungrouped(text).is_none()
            })
        };
        let tells = |text| has_decimal_comma(text) || said(TRANSLATED, text).is_some();
        if cells.any(tells) { Self::Unknown } else { Self::CommaGroups }
    }

    /// An error says what to write instead.
    pub fn integer(self, text: &str) -> Result<BigInt, &'static str> {
        let (is_negative, text) = unsigned(text);
        let (grouped, decimal) = (ungrouped(text), without_decimals(text));
        let has_one = |mark| text.matches(mark).count() == 1;
        let may_be_decimal = has_one('.') || (has_one(',') && self == Self::Unknown);
        if grouped.is_some() && may_be_decimal {
            return Err("its mark could be for decimals or for thousands; write it without");
        }
        let digits = grouped.or(decimal).or_else(|| without_exponent(text));
        let number: BigInt = (digits.and_then(|digits| digits.parse().ok()))
            .ok_or("write a whole number in plain digits, such as -12")?;
        Ok(if is_negative { -number } else { number })
    }
}

pub(crate) fn truth(text: &str) -> Option<bool> {
    let number = Numbers::Unknown.integer(text).map(|number| number.to_string());
    said(ENGLISH, number.as_deref().unwrap_or(text)).or_else(|| said(TRANSLATED, text))
}

/// A name without its case, and with each accent in one form.
pub(crate) fn folded(name: &str) -> String {
    name.nfc().collect::<String>().to_lowercase()
}

fn said([yes, no]: TruthWords, text: &str) -> Option<bool> {
    let text = text.to_lowercase();
    let is_in = |words: &str| words.split(' ').any(|word| word == text);
    (is_in(yes) || is_in(no)).then(|| is_in(yes))
}

/// Whether a number is negative, and the rest of it.
fn unsigned(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '\u{2212}', '\u{2013}']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit())
}

/// The digits of `1234567` or `1 234 567`. One mark parts all the groups, and no zero leads them.
fn ungrouped(text: &str) -> Option<String> {
    let Some(mark) = text.chars().find(|c| !c.is_ascii_digit()) else {
        return is_digits(text).then(|| text.to_owned());
    };
    let groups: Vec<_> = text.split(mark).collect();
    let is_grouped = (mark.is_whitespace() || ".,'\u{2019}_".contains(mark))
        && groups.iter().all(|group| is_digits(group))
        && groups[0].len() <= 3
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    is_grouped.then(|| groups.concat())
}

/// The digits of `3.0` or `1.234,00`.
fn without_decimals(text: &str) -> Option<String> {
    let whole = text.trim_end_matches('0');
    let mark = whole.chars().next_back().filter(|mark| ".,".contains(*mark))?;
    let whole = &whole[..whole.len() - 1];
    ungrouped(whole).filter(|_| !whole.contains(mark))
}

/// `1.200e+03` as `1200`. A spreadsheet shows 1234 as `1.2E+03`, so every digit must be there.
fn without_exponent(text: &str) -> Option<String> {
    let (mantissa, exponent) = text.split_once(['e', 'E'])?;
    let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let (moved, rest) = fraction.split_at_checked(exponent.parse().ok()?)?;
    let digits = format!("{whole}{moved}");
    (is_digits(&digits) && rest.bytes().all(|b| b == b'0')).then_some(digits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_whole_numbers_as_spreadsheets_show_them() {
        for (text, number) in [
            ("+7", 7),
            ("\u{2212}7", -7),
            ("007", 7),
            ("3.0", 3),
            ("3,00", 3),
            ("0,000", 0),
            ("1234.000", 1234),
            ("-1.200000e+03", -1200),
            ("1 234", 1234),
            ("1'234", 1234),
            ("1.234.567", 1_234_567),
            ("1.234,00", 1234),
            ("1 234,000", 1234),
        ] {
            assert_eq!(Numbers::Unknown.integer(text), Ok(number.into()), "{text}");
        }
        assert_eq!(Numbers::CommaGroups.integer("1,234"), Ok(1234.into()));
        assert!(Numbers::Unknown.integer("1,234").is_err());
    }

    #[test]
    fn guesses_no_number() {
        let texts = "1.234|3.000|2.5|1.234,567|1E+3|12%|1 2|-|.0|0,500|-0,500|00,500|0 500|\
                     1 234,567|1'234.567|1.234.00|1,234,00|1.2.3e2|--1|e0";
        for text in texts.split('|') {
            for numbers in [Numbers::Unknown, Numbers::CommaGroups] {
                assert_eq!(numbers.integer(text).ok(), None, "{text}");
            }
        }
    }
}
