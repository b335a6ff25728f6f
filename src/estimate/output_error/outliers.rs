//! Output values that a faulty sensor or logger made up.

use crate::data::Record;
use crate::numeric::stats::{median, observed, quantile};
use crate::numeric::{Columns, Matrix};

/// The record, the sample and the output.
pub type Place = (usize, usize, usize);

/// How far each value is from the median of the seven around it.
fn spikes(signal: &[f64]) -> Vec<f64> {
    let around = |k: usize| observed(&signal[k.saturating_sub(3)..signal.len().min(k + 4)]);
    (0..signal.len()).map(|k| signal[k] - median(&around(k))).collect()
}

/// Lone spikes that are large beside both the output and a model's usual `errors` (simulated less measured).
/// A spike that the inputs explain is none, and nor is an error that the data do not show as a spike.
pub fn find(records: &[Record], errors: &[Matrix]) -> Vec<Place> {
    let mut found = Vec::new();
    for i in 0..records[0].outputs().channels() {
        let sizes: Vec<f64> =
            errors.iter().flat_map(|run| observed(run.col(i))).map(f64::abs).collect();
        let values: Vec<f64> =
            records.iter().flat_map(|record| observed(record.outputs().channel(i))).collect();
        let range = quantile(&values, 0.98) - quantile(&values, 0.02);
        if sizes.iter().all(|size| *size <= 0.1 * range) || range == 0.0 {
            continue;
        }
        let of_errors: Vec<Vec<f64>> = errors.iter().map(|run| spikes(run.col(i))).collect();
        let usual: Vec<f64> =
            observed(&of_errors.concat()).iter().map(|spike| spike.abs()).collect();
        let bar = (10.0 * quantile(&usual, 0.95)).max(0.1 * range);
        for (r, (record, of_errors)) in records.iter().zip(of_errors).enumerate() {
            let shown = spikes(record.outputs().channel(i));
            let is_outlier =
                |k: &usize| of_errors[*k].abs() > bar && -shown[*k] / of_errors[*k] > 0.7;
            found.extend((0..of_errors.len()).filter(is_outlier).map(|k| (r, k, i)));
        }
    }
    found
}

/// The records with those values missing.
pub fn without(records: &[Record], outliers: &[Place]) -> Vec<Record> {
    let mut outputs: Vec<_> = records.iter().map(|record| record.outputs().clone()).collect();
    outliers.iter().for_each(|&(r, k, i)| outputs[r].0[(k, i)] = f64::NAN);
    let holed = |(record, outputs): (&Record, _)| {
        record.with_outputs(outputs).expect("only values have changed")
    };
    records.iter().zip(outputs).map(holed).collect()
}

pub fn note(records: &[Record], outliers: &[Place]) -> String {
    const LISTED: usize = 6;
    let place = |&(r, k, i): &Place| {
        let record =
            if records.len() > 1 { format!(" of record {}", r + 1) } else { String::new() };
        format!(
            "{} at sample {}{record}",
            crate::text::significant(records[r].outputs().0[(k, i)], 5),
            k + 1
        )
    };
    format!(
        "{} output value(s) were left out as outliers: {}{}; `--set outliers=false` keeps them.",
        outliers.len(),
        outliers.iter().take(LISTED).map(place).collect::<Vec<_>>().join(", "),
        if outliers.len() > LISTED { ", …" } else { "" }
    )
}
