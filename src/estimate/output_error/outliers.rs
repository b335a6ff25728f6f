//! Output values that a faulty sensor or logger made up.
//!
//! A flexible model would bend to fit them. So a spike that a rigid model cannot explain is left out, and is put
//! back if the model of the rest predicts it.

use std::borrow::Cow;

use crate::data::Record;
use crate::model::Model;
use crate::numeric::stats::{extent, median, observed, quantile};

/// The record, the sample and the output.
pub type Place = (usize, usize, usize);

/// How far a value is from the median of the seven around it.
fn spike(signal: &[f64], k: usize) -> f64 {
    signal[k] - median(&observed(&signal[k.saturating_sub(3)..signal.len().min(k + 4)]))
}

/// Codes such as −9999: an output's least or greatest value, if it lies far outside all the others.
pub fn codes(records: &[Record]) -> Vec<Place> {
    let mut found = Vec::new();
    for i in 0..records[0].outputs().channels() {
        let mut values: Vec<f64> =
            records.iter().flat_map(|record| observed(record.outputs().channel(i))).collect();
        let (all, (least, most)) = (values.len(), extent(&values));
        values.retain(|y| least < *y && *y < most);
        let (low, high) = extent(&values);
        let is_code = |y: f64| {
            low < high && 2 * values.len() > all && (low - y).max(y - high) > 100.0 * (high - low)
        };
        for (r, signal) in records.iter().map(|record| record.outputs().channel(i)).enumerate() {
            found.extend((0..signal.len()).filter(|k| is_code(signal[*k])).map(|k| (r, k, i)));
        }
    }
    found
}

/// Spikes that are far larger than the output's usual ones.
pub fn spikes(records: &[Record]) -> Vec<Place> {
    let mut found = Vec::new();
    for i in 0..records[0].outputs().channels() {
        let signals = || records.iter().map(|record| record.outputs().channel(i));
        // A sample of some thousands gives these levels well enough.
        let stride = signals().map(<[f64]>::len).sum::<usize>().div_ceil(20_000).max(1);
        let sample = |of: fn(&[f64], usize) -> f64| {
            let all = signals()
                .flat_map(|signal| (0..signal.len()).step_by(stride).map(move |k| of(signal, k)));
            observed(&all.collect::<Vec<_>>())
        };
        let (values, sizes) =
            (sample(|signal, k| signal[k]), sample(|signal, k| spike(signal, k).abs()));
        let range = quantile(&values, 0.97) - quantile(&values, 0.03);
        let bar = (6.0 * quantile(&sizes, 0.95)).max(0.3 * range);
        for (r, signal) in signals().enumerate().filter(|_| range > 0.0) {
            let is_spike = |&k: &usize| {
                let jumps = signal[k - 3..signal.len().min(k + 4)]
                    .iter()
                    .any(|near| (signal[k] - near).abs() > bar);
                jumps && spike(signal, k).abs() > bar
            };
            // At the very start, a spike cannot be told from a transient.
            found.extend((3..signal.len()).filter(is_spike).map(|k| (r, k, i)));
        }
    }
    found
}

/// Those of which the model shows less than a fifth.
pub fn unexplained(suspects: &[Place], records: &[Record], model: &Model) -> Vec<Place> {
    let runs: Vec<_> =
        records.iter().map(|record| model.simulate(record.inputs(), record.start()).ok()).collect();
    let is_unexplained = |&(r, k, i): &Place| {
        let (measured, Some(run)) = (records[r].outputs().channel(i), &runs[r]) else {
            return true;
        };
        spike(run.outputs.channel(i), k) / spike(measured, k) < 0.2
    };
    suspects.iter().copied().filter(is_unexplained).collect()
}

/// The records with those values missing.
pub fn without<'a>(records: &'a [Record], outliers: &[Place]) -> Cow<'a, [Record]> {
    if outliers.is_empty() {
        return records.into();
    }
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
            crate::common::text::significant(records[r].outputs().0[(k, i)], 5),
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
