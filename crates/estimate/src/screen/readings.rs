//! Readings that a faulty sensor or logger made up. Each is judged by what a model did not foresee
//! of it: a jump that the model does not share, or a standstill while the model moves. They are
//! then missing values like any other.

use std::collections::BTreeSet;

use blockid_core::data::Record;
use blockid_core::data::gaps::stretches;
use blockid_core::estimator::Fault;
use blockid_core::numeric::stats::{deviation, extent, levels, median, quantile, rms};
use blockid_core::numeric::{Columns, Matrix};

use super::mask::Faults;

/// In deviations of the usual change: Gaussian noise makes no such jump in a billion samples.
const JUMP: f64 = 6.0;
/// The usual change is taken as at most so many times the median one.
const HEAVIEST_TAIL: f64 = 30.0;
/// What is smaller than this share of the output's deviation does no harm, however clean the rest.
const HARMLESS: f64 = 0.03;
/// A level that lasts for more readings than this is a change of load, and is left to the noise
/// model.
const LONGEST_EXCURSION: usize = 30;
/// One that has only one end, since the record begins or ends in it, may have so many.
const LONGEST_AT_AN_END: usize = 3;
/// So many lasting jumps that no model foresees show that the plant makes jumps, of up to so many times
/// the largest of them.
const SEVERAL: usize = 3;
const OWN_JUMP: f64 = 1.5;
/// A frozen reading lasts so many times as long as most repeats.
const FROZEN: f64 = 8.0;

/// A value, and the samples in a row that have it.
#[derive(Clone)]
struct Reading {
    value: f64,
    samples: Vec<usize>,
}

/// One output in one record.
struct Trace {
    readings: Vec<Reading>,
    response: Vec<f64>,
}

impl Trace {
    fn new(measured: &[f64], response: Option<&[f64]>) -> Self {
        let known: Vec<usize> = (0..measured.len()).filter(|k| !measured[*k].is_nan()).collect();
        let reading =
            |samples: &[usize]| Reading { value: measured[samples[0]], samples: samples.into() };
        let readings = known.chunk_by(|a, b| measured[*a] == measured[*b]).map(reading).collect();
        Self { readings, response: response.map_or(vec![0.0; measured.len()], Vec::from) }
    }

    /// From one reading to another: the change that the model has, and the rest.
    fn change(&self, from: usize, to: usize) -> (f64, f64) {
        let [from, to] = [from, to].map(|n| &self.readings[n]);
        let foreseen =
            self.response[to.samples[0]] - self.response[from.samples[from.samples.len() - 1]];
        (foreseen, to.value - from.value - foreseen)
    }

    /// The readings between a jump and the jump back; with `has_ends`, also between a jump and an
    /// end of the record.
    fn excursions(&self, least: f64, has_ends: bool) -> Vec<usize> {
        let (count, mut found, mut first) = (self.readings.len(), Vec::new(), 1);
        let jump = |to: usize| {
            Some(self.change(to - 1, to))
                .filter(|(foreseen, rest)| rest.abs() > least.max(2.0 * foreseen.abs()))
                .map(|(_, rest)| rest)
        };
        let is_jump =
            |to: usize| (1..count).contains(&to) && self.change(to - 1, to).1.abs() > least;
        while first < count {
            let mut next = first + 1;
            if let Some(size) = jump(first) {
                let is_back = |end: &usize| {
                    let left = self.change(first - 1, *end).1.abs();
                    // A drop-out repeats one value, while the plant may move as far as it likes.
                    let is_drop_out = *end == first + 1 && self.readings[first].samples.len() > 1;
                    jump(*end).is_some_and(|back| {
                        left < 0.5 * size.abs().min(back.abs())
                            || (is_drop_out && size * back < 0.0)
                    })
                };
                match (first + 1..count.min(first + 1 + LONGEST_EXCURSION)).find(is_back) {
                    Some(end) => (_, next) = (found.extend(first..end), end + 1),
                    // A quick transient is a row of jumps, and a fault at an end is one.
                    None if !has_ends || is_jump(first - 1) || is_jump(first + 1) => {}
                    None if first <= LONGEST_AT_AN_END => found.extend(0..first),
                    None if first + LONGEST_AT_AN_END >= count => found.extend(first..count),
                    None => {}
                }
            }
            first = next;
        }
        found
    }

    /// The same, until none is left. Of two spikes side by side, the larger can hide the other.
    fn all_excursions(&self, least: f64) -> BTreeSet<usize> {
        const PASSES: usize = 3;
        let mut found = BTreeSet::new();
        for pass in 0..PASSES {
            let kept: Vec<usize> =
                (0..self.readings.len()).filter(|n| !found.contains(n)).collect();
            let readings = kept.iter().map(|n| self.readings[*n].clone()).collect();
            let has_ends = pass == 0 && kept.len() > 4 * LONGEST_AT_AN_END;
            let more =
                Self { readings, response: self.response.clone() }.excursions(least, has_ends);
            if more.is_empty() {
                break;
            }
            found.extend(more.into_iter().map(|n| kept[n]));
        }
        found
    }

    /// The sizes of the jumps that are no part of these excursions, and follow no standstill.
    fn lasting_jumps(&self, least: f64, excursions: &BTreeSet<usize>) -> Vec<f64> {
        let is_sound = |to: &usize| {
            !excursions.contains(to)
                && !excursions.contains(&(to - 1))
                && self.readings[to - 1].samples.len() < LONGEST_AT_AN_END
        };
        (1..self.readings.len())
            .filter(is_sound)
            .map(|to| self.change(to - 1, to).1.abs())
            .filter(|size| *size > least)
            .collect()
    }

    /// A plant that makes jumps of its `own` can also make one and then take it back. So an excursion of
    /// several readings is kept, if its jumps are no larger.
    fn pardon_plateaus(&self, excursions: &mut BTreeSet<usize>, own: f64) {
        for readings in stretches(excursions.iter().copied()) {
            let mut ends = [readings.start, readings.end]
                .into_iter()
                .filter(|to| (1..self.readings.len()).contains(to));
            if readings.len() > 1 && ends.all(|to| self.change(to - 1, to).1.abs() <= own) {
                readings.for_each(|n| _ = excursions.remove(&n));
            }
        }
    }

    /// How far the model moves from where it was when the reading was taken.
    fn moves(&self, reading: &Reading) -> Vec<f64> {
        reading.samples[1..]
            .iter()
            .map(|k| self.response[*k] - self.response[reading.samples[0]])
            .collect()
    }
}

/// Those of the records, in the light of a model's `responses`. Without them, whatever could be a
/// fault.
pub fn judged(records: &[Record], responses: Option<&[Matrix]>) -> Faults {
    let of_output = |i: usize| {
        let trace = |(r, record): (usize, &Record)| {
            Trace::new(record.outputs().channel(i), responses.map(|all| all[r].col(i)))
        };
        let found = of_traces(
            &records.iter().enumerate().map(trace).collect::<Vec<_>>(),
            responses.is_some(),
        );
        found.into_iter().map(move |(r, k, fault)| ((i, r, k), fault))
    };
    (0..records[0].outputs().channels()).flat_map(of_output).collect()
}

fn of_traces(traces: &[Trace], has_model: bool) -> Vec<(usize, usize, Fault)> {
    let changes = || {
        traces.iter().flat_map(|trace| (1..trace.readings.len()).map(|to| trace.change(to - 1, to)))
    };
    // Nine tenths of a Gaussian's values are within 1.645 deviations. Where faults are that common,
    // the median still holds.
    let sizes: Vec<f64> = changes().map(|(_, rest)| rest.abs()).collect();
    let usual = (quantile(&sizes, 0.9) / 1.645).min(HEAVIEST_TAIL * median(&sizes));
    let all: Vec<f64> =
        traces.iter().flat_map(|trace| &trace.readings).map(|reading| reading.value).collect();
    let spread = (quantile(&all, 0.84) - quantile(&all, 0.16)) / 2.0;

    let least = (JUMP * usual).max(HARMLESS * spread);
    let mut excursions: Vec<BTreeSet<usize>> =
        traces.iter().map(|trace| trace.all_excursions(least)).collect();
    let lasting: Vec<f64> = traces
        .iter()
        .zip(&excursions)
        .flat_map(|(trace, found)| trace.lasting_jumps(least, found))
        .collect();
    if lasting.len() >= SEVERAL {
        let own = OWN_JUMP * extent(&lasting).1;
        excursions
            .iter_mut()
            .zip(traces)
            .for_each(|(found, trace)| trace.pardon_plateaus(found, own));
    }

    let (mut found, mut sound) = (Vec::new(), Vec::<(usize, Reading)>::new());
    for (r, (trace, excursions)) in traces.iter().zip(excursions).enumerate() {
        for (n, reading) in trace.readings.iter().enumerate() {
            match sound.last_mut() {
                _ if excursions.contains(&n) => {
                    found.extend(reading.samples.iter().map(|k| (r, *k, Fault::Excursion)))
                }
                // A spike does not end a standstill.
                Some((own, last)) if *own == r && last.value == reading.value => {
                    last.samples.extend(&reading.samples)
                }
                _ => sound.push((r, reading.clone())),
            }
        }
    }
    let values: Vec<f64> = sound.iter().map(|(_, reading)| reading.value).collect();
    let lengths: Vec<f64> = sound.iter().map(|(_, reading)| reading.samples.len() as f64).collect();
    let resolution = levels(values.clone())
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .fold(f64::INFINITY, f64::min);
    let ((low, high), least) = (extent(&values), resolution + HARMLESS * deviation(&values));
    sound.retain(|(_, reading)| reading.samples.len() > 1);

    // A coarse sensor repeats itself too, but then changes by one step of its resolution.
    let step =
        median(&changes().map(|(foreseen, rest)| (foreseen + rest).abs()).collect::<Vec<_>>());
    let moves: Vec<f64> = sound.iter().flat_map(|(r, reading)| traces[*r].moves(reading)).collect();
    let is_held =
        median(&lengths) > 1.0 && step > 3.0 * resolution && (!has_model || rms(&moves) > least);
    let longest = FROZEN * quantile(&lengths, 0.9);
    for (r, reading) in sound {
        // A reading that stands at the edge of its range is the plant's or the sensor's limit,
        // which a model may have too.
        let is_within = low < reading.value && reading.value < high;
        let is_frozen = || {
            is_within
                && reading.samples.len() as f64 >= longest
                && (!has_model || rms(&traces[r].moves(&reading)) > usual + least)
        };
        let fault = if is_held { Some(Fault::Held) } else { is_frozen().then_some(Fault::Frozen) };
        found.extend(
            fault
                .into_iter()
                .flat_map(|fault| reading.samples[1..].iter().map(move |k| (r, *k, fault))),
        );
    }
    found
}
