//! Ranges, ticks and their labels.

use blockid_core::common::text::{significant, superscript};
use blockid_core::numeric::math;
use blockid_core::numeric::stats::{extent, levels};
use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

#[derive(Debug, Clone, Default)]
pub struct Axis {
    pub(super) label: String,
    log: bool,
    range: Option<(f64, f64)>,
    ticks: Option<Vec<(f64, String)>>,
}

impl From<&str> for Axis {
    fn from(label: &str) -> Self {
        Self { label: label.to_owned(), ..Self::default() }
    }
}

impl Axis {
    pub fn log(label: &str) -> Self {
        Self { log: true, ..label.into() }
    }

    /// Fixes the range. Data beyond it are clipped.
    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some((low, high)), ..self }
    }

    /// Fixes the ticks.
    pub fn ticks(self, values: &[f64]) -> Self {
        let values = levels(values.to_vec());
        Self { ticks: Some(values.iter().map(|value| (*value, short(*value))).collect()), ..self }
    }

    /// An axis with these ticks, each with its own text.
    pub fn labelled((label, ticks): (String, Vec<(f64, String)>)) -> Self {
        Self { label, ticks: Some(ticks), ..Self::default() }
    }

    /// A logarithmic axis over this range, with its ticks in plain decimals.
    pub fn decimal_log(label: &str, low: f64, high: f64) -> Self {
        let factors: &[f64] = if high < 300.0 * low { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let tick = |exponent: i32, factor: f64| {
            let value = factor * 10f64.powi(exponent);
            (value, format!("{value:.*}", (-exponent).max(0) as usize))
        };
        let ticks = (-12..12).flat_map(|exponent| factors.iter().map(move |x| tick(exponent, *x)));
        Self { ticks: Some(ticks.collect()), ..Self::log(label).range(low, high) }
    }

    /// An axis of names, at 0, 1, 2, …
    pub fn categories(label: &str, names: impl IntoIterator<Item = String>) -> Self {
        let ticks: Vec<(f64, String)> = (0..).map(f64::from).zip(names).collect();
        Self { range: Some((-0.6, ticks.len() as f64 - 0.4)), ticks: Some(ticks), ..label.into() }
    }

    /// The scale that shows `values`, with a margin of `padding` times their span at each end and
    /// at most `most_ticks` ticks.
    pub(super) fn scale(&self, values: &[f64], padding: f64, most_ticks: usize) -> Scale {
        let warp = |value: f64| if self.log { math::log10(value) } else { value };
        let shown: Vec<f64> = values.iter().map(|x| warp(*x)).filter(|x| x.abs() < 1e300).collect();
        let (low, high) = match (self.range, extent(&shown)) {
            (Some((low, high)), _) if low < high => (warp(low), warp(high)),
            _ if shown.is_empty() => (0.0, 1.0),
            (_, (low, high)) if high - low <= 1e-10 * high.abs().max(1e-200) => {
                let half = if high.abs() < 1e-200 || self.log { 0.5 } else { 0.1 * high.abs() };
                (low - half, high + half)
            }
            (_, (low, high)) => (low - padding * (high - low), high + padding * (high - low)),
        };
        let mut scale = Scale { low, high, log: self.log, ticks: Vec::new(), minor: Vec::new() };
        (scale.ticks, scale.minor) = match &self.ticks {
            Some(ticks) => (ticks.clone(), Vec::new()),
            None if self.log => log_ticks(low, high, most_ticks),
            None => (linear_ticks(low, high, most_ticks), Vec::new()),
        };
        let within =
            |value: f64| (-1e-9..=1.0 + 1e-9).contains(&((warp(value) - low) / (high - low)));
        scale.ticks.retain(|(value, _)| within(*value));
        scale.minor.retain(|value| within(*value));
        scale
    }
}

pub struct Scale {
    low: f64,
    high: f64,
    log: bool,
    pub ticks: Vec<(f64, String)>,
    pub minor: Vec<f64>,
}

impl Scale {
    /// 0 at the low end and 1 at the high end. Not finite for a value that cannot be shown.
    pub fn share(&self, value: f64) -> f64 {
        (if self.log { math::log10(value) } else { value } - self.low) / (self.high - self.low)
    }

    pub fn widest_label(&self, size: f64) -> f64 {
        self.ticks
            .iter()
            .map(|(_, label)| super::canvas::text_width(label, size))
            .fold(0.0, f64::max)
    }
}

fn linear_ticks(low: f64, high: f64, most: usize) -> Vec<(f64, String)> {
    // plotters is asked for the step alone, on a range of ordinary size.
    let unit = math::powf(10.0, math::log10(high - low).floor());
    let points = RangedCoordf64::from(0.0..(high - low) / unit).key_points(most.max(3));
    let step = unit * points.get(1).map_or(1.0, |second| second - points[0]);
    let multiples = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
    let largest = low.abs().max(high.abs());
    let exponent =
        if (1e-3..1e5).contains(&largest) { 0 } else { math::log10(largest).floor() as i32 };
    let decimals = (f64::from(exponent) - (math::log10(step) + 1e-9).floor()).max(0.0) as usize;
    let label = |value: f64| match (exponent, value == 0.0) {
        (0, _) => format!("{value:.decimals$}"),
        (_, true) => "0".to_owned(),
        _ => format!("{:.decimals$}×{}", value / 10f64.powi(exponent), power_of_ten(exponent)),
    };
    multiples
        .map(|i| i as f64 * step)
        .map(|value| (value, label(value).replace('-', "−")))
        .collect()
}

fn log_ticks(low: f64, high: f64, most: usize) -> (Vec<(f64, String)>, Vec<f64>) {
    let span = high - low;
    if span < 0.7 {
        return (linear_ticks(math::powf(10.0, low), math::powf(10.0, high), most), Vec::new());
    }
    let decades = low.floor() as i32..=high.ceil() as i32;
    let multiples = |factors: &[f64]| -> Vec<f64> {
        decades.clone().flat_map(|e| factors.iter().map(move |m| m * 10f64.powi(e))).collect()
    };
    let minor =
        if span < 7.0 { multiples(&[2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0]) } else { Vec::new() };
    if span < 2.0 || (span < 2.7 && most >= 9) {
        let factors: &[f64] =
            if 3.0 * span <= most as f64 { &[1.0, 2.0, 5.0] } else { &[1.0, 3.0] };
        return (
            multiples(factors).into_iter().map(|value| (value, short(value))).collect(),
            minor,
        );
    }
    let stride = (span / most as f64).ceil() as i32;
    let needs_no_exponent = low > -3.0 && high < 4.0;
    let label = |e: i32| if needs_no_exponent { short(10f64.powi(e)) } else { power_of_ten(e) };
    (decades.filter(|e| e % stride == 0).map(|e| (10f64.powi(e), label(e))).collect(), minor)
}

/// A round number, without the residue of binary arithmetic.
fn short(value: f64) -> String {
    significant(value, 7).replace('-', "−")
}

fn power_of_ten(exponent: i32) -> String {
    format!("10{}", superscript(exponent))
}
