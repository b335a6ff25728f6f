//! Numbers in running text.

use crate::common::settings::Value;
use crate::numeric::math;

pub fn rounded(value: f64, digits: usize) -> f64 {
    // Adding zero turns −0 into 0.
    format!("{:.*e}", digits - 1, value + 0.0).parse().unwrap_or(value)
}

/// The value with at most this many significant digits, and an exponent only if very large or
/// small.
pub fn significant(value: f64, digits: usize) -> String {
    rounded(value, digits).show()
}

/// With exactly this many significant digits, so that 0.08 with two is 0.080.
pub fn figures(value: f64, digits: usize) -> String {
    let value = rounded(value, digits);
    let decimals = digits as f64 - 1.0 - math::log10(value.abs()).floor();
    if (1.0..10.0).contains(&decimals) {
        format!("{value:.*}", decimals as usize)
    } else {
        value.show()
    }
}

/// Such as "1 state" or "3 states".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn superscript(number: i32) -> String {
    respelt(&number.to_string(), "⁰¹²³⁴⁵⁶⁷⁸⁹").replace('-', "⁻")
}

/// Lowers the digits: `c2` becomes `c₂`.
pub fn subscript(text: impl ToString) -> String {
    respelt(&text.to_string(), "₀₁₂₃₄₅₆₇₈₉")
}

fn respelt(text: &str, digits: &str) -> String {
    text.chars()
        .map(|c| c.to_digit(10).and_then(|digit| digits.chars().nth(digit as usize)).unwrap_or(c))
        .collect()
}

/// The message of a panic that was caught.
pub fn of_panic(panic: &dyn std::any::Any) -> &str {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    owned.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
}
