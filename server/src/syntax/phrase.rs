//! Counts and lists in a sentence, and names that are not taken.

use itertools::Itertools;

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// "a, b and c".
pub(crate) fn conjoined(items: &[String], conjunction: &str) -> String {
    match items {
        [rest @ .., last] if !rest.is_empty() => {
            format!("{} {conjunction} {last}", rest.join(", "))
        }
        _ => items.concat(),
    }
}

/// "`a`, `b` and `c`". Of more than `most` names, only `shown` are given.
pub(crate) fn listed_up_to<'a>(
    names: impl IntoIterator<Item = &'a str>,
    conjunction: &str,
    (most, shown): (usize, usize),
) -> String {
    let mut names = names.into_iter().map(|name| format!("`{name}`")).collect_vec();
    if names.len() > most {
        let more = names.split_off(shown).len();
        names.push(format!("{more} more"));
    }
    conjoined(&names, conjunction)
}

pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>, conjunction: &str) -> String {
    listed_up_to(names, conjunction, (5, 4))
}

/// `stem`, or else with the first number from 2 on after it that makes it free.
pub(crate) fn unused(
    stem: &str,
    separator: &str,
    mut is_taken: impl FnMut(&str) -> bool,
) -> String {
    let numbered = (2..).map(|number| format!("{stem}{separator}{number}"));
    [stem.to_owned()].into_iter().chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}
