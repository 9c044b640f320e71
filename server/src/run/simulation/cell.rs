//! Reads one cell of a spreadsheet as a value. What could mean two things is refused.

use num_bigint::BigInt;

use crate::model::{EnumId, Model, Type};
use crate::run::{Int, Value};

/// Spreadsheets save a truth value in the language of their user.
const TRUE: &str =
    "true t yes y on 1 wahr vrai verdadero vero verdadeiro waar sant sand prawda истина";
const FALSE: &str = "false f no n off 0 falsch faux falso onwaar falskt falsk usann fałsz ложь";

/// An error says what was expected. `comma_groups` is for files whose decimal mark is the point.
pub fn value(model: &Model, ty: Type, text: &str, comma_groups: bool) -> Result<Value, String> {
    match ty {
        Type::Int => int(text, comma_groups).map(Value::Int),
        Type::Enum(of) => member(model, of, text),
        _ => {
            let word = int(text, false).map_or_else(|_| text.to_lowercase(), |n| n.to_string());
            let is_in = |words: &str| words.split(' ').any(|known| known == word);
            (is_in(TRUE) || is_in(FALSE))
                .then(|| Value::Bool(is_in(TRUE)))
                .ok_or_else(|| "write true or false, or 1 or 0".to_owned())
        }
    }
}

pub fn int(text: &str, comma_groups: bool) -> Result<Int, String> {
    let (is_negative, rest) = match text.strip_prefix(['-', '\u{2212}', '\u{2013}']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    };
    let plain = without_exponent(rest);
    let rest = plain.as_deref().unwrap_or(rest);
    // `3.0` and `3,00` are whole. `3.000` could be three or three thousand.
    let whole = match rest.rsplit_once(['.', ',']) {
        Some((whole, zeros)) if zeros.len() != 3 && zeros.bytes().all(|b| b == b'0') => whole,
        _ => rest,
    };
    let is_mark = |c: char| c.is_whitespace() || ".,'\u{2019}_".contains(c);
    let groups: Vec<_> = whole.split(is_mark).collect();
    let is_digits = |group: &&str| !group.is_empty() && group.bytes().all(|b| b.is_ascii_digit());
    let is_grouped = groups[0].len() <= 3 && groups[1..].iter().all(|group| group.len() == 3);
    let is_mixed = whole.contains('.') && whole.contains(',');
    if !groups.iter().all(is_digits) || (groups.len() > 1 && !is_grouped) || is_mixed {
        return Err("write a whole number in plain digits, such as -12".to_owned());
    }
    let may_be_decimal = whole.contains('.') || (whole.contains(',') && !comma_groups);
    if groups.len() == 2 && may_be_decimal && whole == rest {
        return Err("its mark could be for decimals or for thousands; write it without".to_owned());
    }
    let number: BigInt = groups.concat().parse().map_err(|_| "write a whole number".to_owned())?;
    Ok(if is_negative { -number } else { number }.into())
}

/// `1.200e+03` as `1200`. A spreadsheet shows 1234 as `1.2E+03`, so every digit must be there.
fn without_exponent(text: &str) -> Option<String> {
    let (mantissa, exponent) = text.split_once(['e', 'E'])?;
    let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let (moved, rest) = fraction.split_at_checked(exponent.parse().ok()?)?;
    rest.bytes().all(|b| b == b'0').then(|| format!("{whole}{moved}"))
}

fn member(model: &Model, of: EnumId, text: &str) -> Result<Value, String> {
    let declared = &model.enums[of];
    let name = text.strip_prefix(&format!("{}.", declared.decl.name)).unwrap_or(text);
    let values = || declared.values.iter_enumerated();
    let mut alike = values().filter(|(_, value)| value.name.to_lowercase() == name.to_lowercase());
    let only_alike = alike.next().filter(|_| alike.next().is_none());
    match values().find(|(_, value)| value.name == name).or(only_alike) {
        Some((id, _)) => Ok(Value::Enum(of, id)),
        None => {
            let names: Vec<_> = values().map(|(_, value)| value.name.as_str()).collect();
            Err(format!("write one of {}", names.join(", ")))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_whole_numbers_as_spreadsheets_show_them() {
        let read = |text, comma_groups| int(text, comma_groups).ok().and_then(|n| n.to_i64());
        for (text, number) in [
            ("+7", 7),
            ("\u{2212}7", -7),
            ("007", 7),
            ("3.0", 3),
            ("3,00", 3),
            ("-1.200000e+03", -1200),
            ("1 234", 1234),
            ("1'234", 1234),
            ("1.234.567", 1_234_567),
            ("1.234,00", 1234),
        ] {
            assert_eq!(read(text, false), Some(number), "{text}");
        }
        assert_eq!(read("1,234", true), Some(1234));
        for text in ["1,234", "1.234", "3.000", "2.5", "1.234,567", "1E+3", "12%", "1 2", "-", ".0"]
        {
            assert_eq!(read(text, false), None, "{text}");
        }
    }
}
