//! An input whose reading stands still while the plant shows that it moved on.

use std::ops::Range;

use blockid_core::data::Record;
use blockid_core::estimator::Fault;
use blockid_core::numeric::Columns;
use blockid_core::numeric::stats::{deviation, observed, quantile, rms};

use super::mask::Faults;
use super::pilot::Pilot;

/// A standstill is suspect if it lasts so many times as long as most of that input's do, and so
/// many samples.
const LONG: (f64, usize) = (1.9, 8);
/// Within it, the plant must stray from the pilot so many times as far as elsewhere, and by this
/// share of the output's deviation.
const STRAYS: (f64, f64) = (6.0, 0.1);

pub struct Standstill {
    input: usize,
    record: usize,
    /// Those that repeat its first value.
    samples: Range<usize>,
}

/// An input that is idle for much of the log is not suspect, and nor is the wait before a test.
pub fn suspected(records: &[Record]) -> Vec<Standstill> {
    let total: usize = records.iter().map(Record::samples).sum();
    let of_input = |input: usize| {
        let mut holds = Vec::new();
        for (record, own) in records.iter().enumerate() {
            let mut first = 0;
            for hold in own.inputs().channel(input).chunk_by(|a, b| a == b) {
                holds.push(Standstill { input, record, samples: first + 1..first + hold.len() });
                first += hold.len();
            }
        }
        let usual = quantile(
            &holds.iter().map(|hold| (1 + hold.samples.len()) as f64).collect::<Vec<_>>(),
            0.9,
        );
        holds.retain(|hold| {
            hold.samples.start > 1
                && hold.samples.len() >= LONG.1
                && (1 + hold.samples.len()) as f64 >= LONG.0 * usual
        });
        let length: usize = holds.iter().map(|hold| hold.samples.len()).sum();
        if 3 * length > total { Vec::new() } else { holds }
    };
    (0..records[0].inputs().channels()).flat_map(of_input).collect()
}

/// The outputs during each, and for half as long again while the plant catches up.
pub fn outputs_within(standstills: &[Standstill], records: &[Record]) -> Faults {
    let of_one = |Standstill { record, samples, .. }: &Standstill| {
        let (record, end) =
            (*record, records[*record].samples().min(samples.end + samples.len() / 2));
        let first = samples.start;
        (0..records[0].outputs().channels())
            .flat_map(move |i| (first..end).map(move |k| ((i, record, k), Fault::Frozen)))
    };
    standstills.iter().flat_map(of_one).collect()
}

/// The samples of those in which an output moves as the pilot does not. A curve that the pilot
/// lacks gives an error too, but one that settles, so only the last three quarters of a standstill
/// count.
pub fn frozen(standstills: &[Standstill], records: &[Record], pilot: &Pilot) -> Faults {
    if standstills.is_empty() {
        return Faults::new();
    }
    let within = outputs_within(standstills, records);
    let error = |i: usize, r: usize, k: usize| {
        records[r].outputs().channel(i)[k] - pilot.responses[r].col(i)[k]
    };
    let least = |i: usize| {
        let all = records
            .iter()
            .enumerate()
            .flat_map(|(r, record)| (0..record.samples()).map(move |k| (r, k)));
        let elsewhere: Vec<f64> = all
            .filter(|(r, k)| !within.contains_key(&(i, *r, *k)))
            .map(|(r, k)| error(i, r, k))
            .collect();
        let values: Vec<f64> =
            records.iter().flat_map(|record| observed(record.outputs().channel(i))).collect();
        (STRAYS.0 * rms(&observed(&elsewhere))).max(STRAYS.1 * deviation(&values))
    };
    let least: Vec<f64> = (0..records[0].outputs().channels()).map(least).collect();
    let strays = |Standstill { record, samples, .. }: &&Standstill| {
        let late = || samples.clone().skip(samples.len() / 4);
        let errors = |i: usize| observed(&late().map(|k| error(i, *record, k)).collect::<Vec<_>>());
        least.iter().enumerate().any(|(i, least)| deviation(&errors(i)) > *least)
    };
    let samples = |one: &Standstill| {
        one.samples.clone().map(|k| ((one.input, one.record, k), Fault::Frozen)).collect::<Vec<_>>()
    };
    standstills.iter().filter(strays).flat_map(samples).collect()
}
