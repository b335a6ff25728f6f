//! Numbers and polynomials as people write them.

use crate::text::{significant, subscript, superscript};

pub fn number(value: f64) -> String {
    significant(value, 5).replace('-', "−")
}

/// The name of one of `count` signals: `x`, or `x₂`.
pub fn signal(letter: &str, index: usize, count: usize) -> String {
    if count == 1 { letter.to_owned() } else { format!("{letter}{}", subscript(index + 1)) }
}

pub fn power(base: &str, exponent: usize) -> String {
    match exponent {
        0 => String::new(),
        1 => base.to_owned(),
        _ => format!("{base}{}", superscript(exponent as i32)),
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
pub fn polynomial_in(variable: &str, terms: impl Iterator<Item = (usize, f64)>) -> String {
    let text = sum(terms.map(|(exponent, coefficient)| (coefficient, power(variable, exponent))));
    if text.contains(" + ") || text.contains(" − ") { format!("({text})") } else { text }
}

/// `x → f(x)` from each output's expression, or a summary if there would be too much to read.
pub fn map(inputs: usize, outputs: impl ExactSizeIterator<Item = String>, kind: &str) -> String {
    const MOST_SIGNALS: usize = 6;
    if inputs.max(outputs.len()) > MOST_SIGNALS {
        return format!("{kind} map from {inputs} signals to {}", outputs.len());
    }
    let names: Vec<String> = (0..inputs).map(|i| signal("x", i, inputs)).collect();
    format!("{} → {}", names.join(", "), outputs.collect::<Vec<_>>().join(",  "))
}
