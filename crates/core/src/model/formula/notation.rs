//! Numbers and polynomials as people write them.

use crate::common::text::{significant, subscript, superscript};

pub fn number(value: f64) -> String {
    significant(value, 5).replace('-', "−")
}

/// `x₁` for index 0.
pub fn numbered(letter: &str, index: usize) -> String {
    format!("{letter}{}", subscript(index + 1))
}

pub fn signals(letter: &str, count: usize) -> Vec<String> {
    (0..count).map(|index| numbered(letter, index)).collect()
}

pub fn power(base: &str, exponent: i32) -> String {
    match exponent {
        0 => String::new(),
        1 => base.to_owned(),
        _ => format!("{base}{}", superscript(exponent)),
    }
}

/// Σ coefficient × term, without the terms that are zero. An empty term is the constant.
pub fn sum(terms: impl IntoIterator<Item = (f64, String)>) -> String {
    let mut text = String::new();
    for (coefficient, term) in terms.into_iter().filter(|(coefficient, _)| *coefficient != 0.0) {
        text += match (text.is_empty(), coefficient < 0.0) {
            (true, false) => "",
            (true, true) => "−",
            (false, false) => " + ",
            (false, true) => " − ",
        };
        let factor = number(coefficient.abs());
        text += if factor == "1" && !term.is_empty() { term } else { format!("{factor} {term}") }
            .trim_end();
    }
    if text.is_empty() { "0".into() } else { text }
}

/// From (power, coefficient) pairs, in brackets if there are several terms.
pub fn polynomial_in(variable: &str, terms: impl Iterator<Item = (i32, f64)>) -> String {
    let text = sum(terms.map(|(exponent, coefficient)| (coefficient, power(variable, exponent))));
    if text.contains(" + ") || text.contains(" − ") { format!("({text})") } else { text }
}

/// Both polynomials are in rising powers of s.
pub fn transfer_function(numerator: &[f64], denominator: &[f64], delay: f64) -> String {
    let [above, below] = [numerator, denominator].map(|coefficients| {
        polynomial_in("s", coefficients.iter().enumerate().rev().map(|(i, c)| (i as i32, *c)))
    });
    let waiting = format!("exp(−{} s)", number(delay));
    let above = match (above.as_str(), delay > 0.0) {
        ("0", _) => return above,
        (_, false) => above,
        ("1", true) => waiting,
        (_, true) => format!("{above} {waiting}"),
    };
    if below == "1" { above } else { format!("{above} / {below}") }
}

pub fn assignments(outputs: &[String], formulas: impl Iterator<Item = String>) -> Vec<String> {
    outputs.iter().zip(formulas).map(|(output, formula)| format!("{output} = {formula}")).collect()
}

/// A call by name, for a block that has no formula worth reading.
pub fn call(outputs: &[String], what: &str, inputs: &[String]) -> String {
    let list = |names: &[String]| match names {
        [first, _, _, .., last] => format!("{first} … {last}"),
        few => few.join(", "),
    };
    format!("{} = {what} of {}", list(outputs), list(inputs))
}
