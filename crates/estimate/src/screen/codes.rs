//! Values that no sensor can have read, which takes no model to see.

use blockid_core::data::gaps::stretches;
use blockid_core::data::{Record, Signals};
use blockid_core::estimator::Fault;
use blockid_core::numeric::stats::{extent, levels, observed};

use super::mask::{Faults, Mask};

/// A logger has only so many codes.
const MOST_CODES: usize = 4;
/// A value that is spelt as a code is one if it lies so far outside the others, in widths of their
/// range.
const APART: f64 = 0.5;
/// An input that lies so far outside is a spike, whatever its value, unless an output follows it.
const WILD: f64 = 3.0;
/// The samples within which an output would.
const FOLLOWING: usize = 300;

/// Three or more nines, the limit of an integer, or an instrument's overload such as 9.9e37.
fn is_spelt_as_a_code(value: f64) -> bool {
    let digits = value.abs().to_string().replace('.', "");
    let is_limit = |bits: i32| (0.0..=1.0).contains(&(2f64.powi(bits) - value.abs()));
    (digits.len() >= 3 && digits.bytes().all(|digit| digit == b'9'))
        || [15, 16, 31, 32].into_iter().any(is_limit)
        || value.abs() >= 1e30
}

fn channel(records: &[Record], signals: fn(&Record) -> &Signals, j: usize) -> Vec<f64> {
    records.iter().flat_map(|record| observed(signals(record).channel(j))).collect()
}

/// How far a value lies outside a range, in widths of that.
fn distance(value: f64, (low, high): (f64, f64)) -> f64 {
    if low < high { (low - value).max(value - high) / (high - low) } else { 0.0 }
}

/// The range of the values that are not spelt as codes.
fn usual_range(sorted: &[f64]) -> (f64, f64) {
    let is_code = |value: &&f64| is_spelt_as_a_code(**value);
    let below = sorted.iter().take(MOST_CODES).take_while(is_code).count();
    let above = sorted[below..].iter().rev().take(MOST_CODES).take_while(is_code).count();
    extent(&sorted[below..sorted.len() - above])
}

/// The range of the values that are left once the few wild ones are taken from each end.
fn tame_range(sorted: &[f64]) -> (f64, f64) {
    let few = MOST_CODES.min(sorted.len() / 4);
    let core = extent(&sorted[few..sorted.len() - few]);
    extent(
        &sorted.iter().copied().filter(|value| distance(*value, core) <= WILD).collect::<Vec<_>>(),
    )
}

fn codes(records: &[Record], signals: fn(&Record) -> &Signals) -> Faults {
    let mut faults = Faults::new();
    for j in 0..signals(&records[0]).channels() {
        let values = channel(records, signals, j);
        let (least, most) = extent(&values);
        if !is_spelt_as_a_code(least) && !is_spelt_as_a_code(most) {
            continue;
        }
        let range = usual_range(&levels(values));
        for (r, record) in records.iter().enumerate() {
            let samples = signals(record).channel(j).iter().enumerate();
            faults.extend(
                samples
                    .filter(|(_, value)| distance(**value, range) > APART)
                    .map(|(k, _)| ((j, r, k), Fault::Code)),
            );
        }
    }
    faults
}

/// Whether some output has values after these samples of an input, and all keep near the range that
/// they have elsewhere.
fn are_ignored(record: &Record, samples: &[usize]) -> bool {
    let mut is_after = vec![false; record.samples()];
    let following =
        FOLLOWING.min(record.samples() / (4 * stretches(samples.iter().copied()).len()));
    samples.iter().for_each(|k| is_after[*k..record.samples().min(k + 1 + following)].fill(true));
    let parted = |i: usize| {
        [true, false].map(|after| {
            let values =
                record.outputs().channel(i).iter().zip(&is_after).filter(|(_, is)| **is == after);
            observed(&values.map(|(value, _)| *value).collect::<Vec<_>>())
        })
    };
    let outputs: Vec<[Vec<f64>; 2]> = (0..record.outputs().channels()).map(parted).collect();
    let keeps_its_range = |[after, elsewhere]: &[Vec<f64>; 2]| {
        let (low, high) = extent(elsewhere);
        after.iter().all(|value| (low - value).max(value - high) <= APART * (high - low))
    };
    outputs.iter().any(|[after, _]| !after.is_empty()) && outputs.iter().all(keeps_its_range)
}

pub fn found(records: &[Record]) -> Mask {
    let mut mask =
        Mask { inputs: codes(records, Record::inputs), outputs: codes(records, Record::outputs) };
    for j in 0..records[0].inputs().channels() {
        let range = tame_range(&levels(channel(records, Record::inputs, j)));
        for (r, record) in records.iter().enumerate() {
            let input = record.inputs().channel(j);
            let wild = (0..input.len()).filter(|k| {
                distance(input[*k], range) > WILD && !mask.inputs.contains_key(&(j, r, *k))
            });
            let wild: Vec<usize> = wild.collect();
            if !wild.is_empty() && are_ignored(record, &wild) {
                mask.inputs.extend(wild.into_iter().map(|k| ((j, r, k), Fault::Excursion)));
            }
        }
    }
    mask
}
