//! Output values that a faulty sensor or logger made up.
//!
//! A flexible model would bend to fit them. So whatever looks like one is left out first, and is put back
//! if the model of the rest predicts it.

use crate::data::Record;
use crate::model::Model;
use crate::numeric::stats::{median, observed, quantile};

/// The record, the sample and the output.
pub type Place = (usize, usize, usize);

/// How far a value is from the median of the seven around it.
fn spike(signal: &[f64], k: usize) -> f64 {
    signal[k] - median(&observed(&signal[k.saturating_sub(3)..signal.len().min(k + 4)]))
}

/// Spikes that are far larger than the output's usual ones, and values far outside its range.
pub fn suspects(records: &[Record]) -> Vec<Place> {
    let mut found = Vec::new();
    for i in 0..records.first().map_or(0, |record| record.outputs().channels()) {
        let signals = || records.iter().map(|record| record.outputs().channel(i));
        // A sample of some thousands gives these levels well enough.
        let stride = signals().map(<[f64]>::len).sum::<usize>().div_ceil(20_000).max(1);
        let sample = |of: fn(&[f64], usize) -> f64| {
            let all = signals()
                .flat_map(|signal| (0..signal.len()).step_by(stride).map(move |k| of(signal, k)));
            observed(&all.collect::<Vec<_>>())
        };
        let (values, spikes) =
            (sample(|signal, k| signal[k]), sample(|signal, k| spike(signal, k).abs()));
        let (middle, range) = (median(&values), quantile(&values, 0.97) - quantile(&values, 0.03));
        let bar = (6.0 * quantile(&spikes, 0.95)).max(0.3 * range);
        for (r, signal) in signals().enumerate().filter(|_| range > 0.0) {
            let is_suspect = |&k: &usize| {
                let jumps = signal[k.saturating_sub(3)..signal.len().min(k + 4)]
                    .iter()
                    .any(|near| (signal[k] - near).abs() > bar);
                (jumps && spike(signal, k).abs() > bar) || (signal[k] - middle).abs() > 30.0 * range
            };
            // At the very start, a spike cannot be told from a transient.
            found.extend(
                (0..signal.len())
                    .filter(is_suspect)
                    .filter(|k| *k >= 3 || (signal[*k] - middle).abs() > 30.0 * range)
                    .map(|k| (r, k, i)),
            );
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
        // Within a run of such values there is no spike to show.
        let share = spike(run.outputs.channel(i), k) / spike(measured, k);
        !share.is_finite() || share < 0.2
    };
    suspects.iter().copied().filter(is_unexplained).collect()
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
