//! Numbers as they are written around the world.

/// The character before the decimals.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum DecimalMark {
    Point,
    Comma,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Spelling {
    Missing,
    /// A number, with the decimal mark that its spelling proves, if any.
    Number(f64, Option<DecimalMark>),
    /// Such as `1,250` or `1.250`: 1.25 if `mark` is the decimal mark, and 1250 otherwise.
    Ambiguous {
        value: f64,
        mark: DecimalMark,
    },
    Text,
}

pub fn parse(text: &str) -> Spelling {
    const MISSING: [&str; 7] = ["", "nan", "na", "n/a", "#n/a", "null", "none"];
    // A leading apostrophe is a spreadsheet's way to keep a number as typed.
    let text = text.trim().trim_matches('\'');
    if MISSING.iter().any(|word| word.eq_ignore_ascii_case(text)) {
        return Spelling::Missing;
    }
    let unusual = |c: char| !c.is_ascii() || matches!(c, 'd' | 'D' | ' ' | '\'');
    if !text.contains(unusual) {
        return parse_ascii(text);
    }
    let respelt = text.replace('−', "-").replace(['d', 'D'], "e");
    let (whole, decimals) = respelt.split_at(respelt.find(['.', ',']).unwrap_or(respelt.len()));
    match ungrouped(whole, &[' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']) {
        Some(whole) => parse_ascii(&(whole + decimals)),
        None => parse_ascii(&respelt),
    }
}

/// The plain number at the start of `bytes`, and its length. It gives what [`parse`] would, but in
/// one pass. `None` is anything else, which is left to that.
#[inline]
pub fn leading(bytes: &[u8], comma_is_mark: bool) -> Option<(Spelling, usize)> {
    const POWERS: [f64; 23] = {
        let mut powers = [1.0; 23];
        let mut i = 1;
        while i < powers.len() {
            (powers[i], i) = (10.0 * powers[i - 1], i + 1);
        }
        powers
    };
    let mut at = usize::from(matches!(bytes.first(), Some(b'-' | b'+')));
    let mut digits = 0u64;
    let mut count_digits = |at: &mut usize| {
        let from = *at;
        while let Some(digit) =
            bytes.get(*at).map(|byte| byte.wrapping_sub(b'0')).filter(|digit| *digit < 10)
        {
            (digits, *at) = (digits.wrapping_mul(10).wrapping_add(digit.into()), *at + 1);
        }
        *at - from
    };
    let first = at;
    let whole = Some(count_digits(&mut at)).filter(|count| *count > 0)?;
    let mark = match bytes.get(at) {
        Some(b'.') => Some(DecimalMark::Point),
        Some(b',') if comma_is_mark => Some(DecimalMark::Comma),
        _ => None,
    };
    at += usize::from(mark.is_some());
    let decimals = Some(count_digits(&mut at)).filter(|count| *count > 0 || mark.is_none())?;
    let has_exponent = matches!(bytes.get(at), Some(b'e' | b'E'));
    if has_exponent {
        at += 1 + usize::from(matches!(bytes.get(at + 1), Some(b'-' | b'+')));
        at += bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    }
    // Both are exact in a double, so their quotient is rounded correctly (Clinger's fast path).
    let value = if !has_exponent && whole + decimals <= 19 && digits <= 1 << 53 {
        (digits as f64 / POWERS[decimals]).copysign(if bytes[0] == b'-' { -1.0 } else { 1.0 })
    } else {
        // SAFETY: these bytes are ASCII digits, signs, marks and an `e`.
        unsafe { str::from_utf8_unchecked(&bytes[..at]) }
            .parse()
            .ok()
            .filter(|value: &f64| value.is_finite())?
    };
    let spelling = match mark {
        Some(mark) if decimals == 3 && whole <= 3 && bytes[first] != b'0' && !has_exponent => {
            Spelling::Ambiguous { value, mark }
        }
        _ => Spelling::Number(value, mark),
    };
    Some((spelling, at))
}

fn parse_ascii(text: &str) -> Spelling {
    let finite = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite());
    let number =
        |text: &str, mark| finite(text).map_or(Spelling::Text, |x| Spelling::Number(x, mark));
    let Some(last) = text.rfind(['.', ',']) else { return number(text, None) };
    let whole = &text[..last];
    let decimals = &text[last + 1..];
    let (mark, other_mark, symbol, other) = match text.as_bytes()[last] {
        b'.' => (DecimalMark::Point, DecimalMark::Comma, '.', ','),
        _ => (DecimalMark::Comma, DecimalMark::Point, ',', '.'),
    };
    if let Some(digits) = ungrouped(text, &[symbol]) {
        return match finite(&format!("{whole}.{decimals}")) {
            Some(value) => Spelling::Ambiguous { value, mark },
            None => number(&digits, Some(other_mark)),
        };
    }
    match (ungrouped(whole, &[other]), mark) {
        (Some(whole), _) => number(&format!("{whole}.{decimals}"), Some(mark)),
        (None, DecimalMark::Point) => number(text, Some(mark)),
        (None, DecimalMark::Comma) if whole.is_empty() || decimals.is_empty() => Spelling::Text,
        (None, DecimalMark::Comma) => number(&format!("{whole}.{decimals}"), Some(mark)),
    }
}

/// The whole number without its separators, if they stand between groups of three digits.
fn ungrouped(text: &str, separators: &[char]) -> Option<String> {
    let (first, rest) = text.trim_start_matches(['-', '+']).split_once(separators)?;
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let leads = (1..=3).contains(&first.len()) && digits(first) && !first.starts_with('0');
    let grouped = leads && rest.split(separators).all(|group| group.len() == 3 && digits(group));
    grouped.then(|| text.replace(separators, ""))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 20_000, ..blockid_core::seeded!() })]
        #[test]
        fn the_quick_way_reads_a_number_as_the_full_one_does(
            text in prop::collection::vec(prop::sample::select(b"00112345678999..,e-+".to_vec()), 1..24)
        ) {
            if let Some((spelling, length)) = leading(&text, true) {
                prop_assert_eq!(spelling, parse(str::from_utf8(&text[..length]).unwrap()));
            }
        }
    }
}
