//! What records show before any model is fitted: poor excitation, delay, feedback, drift and frozen
//! readings.

pub(super) mod delay;
pub(super) mod feedback;
mod regression;

use std::ops::Range;

use blockid_core::data::richness::Weakness;
use blockid_core::data::{Record, richness};
use blockid_core::numeric::stats::{deviation, observed, quantile};
use blockid_core::numeric::{Columns, dot};
pub use delay::Delay;
pub use feedback::Feedback;
use regression::{MOST_SAMPLES, MOST_SIGNALS, followed, lagged, regress, standardised};

/// Something that records show before any model is fitted. Signals, records and samples are counted
/// from 0.
pub enum Advice {
    Excitation {
        input: usize,
        weakness: Weakness,
    },
    /// `delay` is `None` if it cannot be told.
    Delay {
        input: usize,
        delay: Option<Delay>,
        is_under_feedback: bool,
    },
    Feedback(Feedback),
    /// The output rises by so much over the longest record.
    Drift {
        output: usize,
        rise: f64,
    },
    /// The longest stretch in which an output is frozen, and the number of shorter ones.
    Frozen {
        output: usize,
        value: f64,
        record: usize,
        samples: Range<usize>,
        others: usize,
    },
}

pub fn advice(records: &[Record]) -> Vec<Advice> {
    let Some(longest) = records.iter().max_by_key(|record| record.samples()) else {
        return Vec::new();
    };
    let outputs = longest.outputs().channels();
    let weaknesses = richness::weaknesses(records).into_iter();
    let mut advice: Vec<Advice> =
        weaknesses.map(|(input, weakness)| Advice::Excitation { input, weakness }).collect();
    let feedback = feedback::detect(records);
    if longest.inputs().channels().max(outputs) <= MOST_SIGNALS {
        let head = longest.part(0..longest.samples().min(MOST_SAMPLES));
        let is_under_feedback = !feedback.is_empty();
        let delays = delay::estimate(&head).into_iter().enumerate();
        advice.extend(delays.map(|(input, delay)| Advice::Delay {
            input,
            delay,
            is_under_feedback,
        }));
    }
    advice.extend(feedback.into_iter().map(Advice::Feedback));
    advice.extend((0..outputs.min(MOST_SIGNALS)).filter_map(|i| drift(longest, i)));
    advice.extend((0..outputs).filter_map(|i| frozen(records, i)));
    advice
}

/// A straight line in time, beside lags of many speeds on each input and its square.
fn drift(record: &Record, i: usize) -> Option<Advice> {
    let count = record.samples();
    let y = record.outputs().channel(i);
    // Unless each input goes back and forth, a drift cannot be told from a slow response.
    let crossings = |j: usize| {
        let u = standardised(record.inputs().channel(j));
        u.windows(2).filter(|pair| (pair[0] > 0.0) != (pair[1] > 0.0)).count()
    };
    if (0..record.inputs().channels()).any(|j| (1..6).contains(&crossings(j))) {
        return None;
    }
    let stride = count.div_ceil(MOST_SAMPLES);
    let thinned = |values: Vec<f64>| values.into_iter().step_by(stride).collect::<Vec<_>>();
    let speeds = std::iter::successors(Some(count as f64 / 12.0), |slow| {
        Some(slow / 3.0).filter(|next| *next > 0.3)
    })
    .take(7);
    let mut columns = Vec::new();
    for (lag, j) in speeds
        .flat_map(|lag| (0..record.inputs().channels().min(MOST_SIGNALS)).map(move |j| (lag, j)))
    {
        let u = standardised(record.inputs().0.col(j));
        let squared: Vec<f64> = u.iter().map(|u| u * u).collect();
        columns.extend([u, squared].map(|signal| thinned(lagged(&followed(&signal, lag), 1))));
    }
    let target = thinned(y.into());
    let size = |left: &[f64]| dot(&observed(left), &observed(left));
    let without = size(&regress(&target, &columns)?.1);
    columns.push(thinned((0..count).map(|k| k as f64 / count as f64).collect()));
    let (weights, left) = regress(&target, &columns)?;
    let rise = *weights.last()?;
    (without > 1.5 * size(&left) && rise.abs() > 0.3 * deviation(&observed(y)))
        .then_some(Advice::Drift { output: i, rise })
}

/// A reading that stands still far longer than it otherwise does, while an input moves. A record
/// may begin at rest, so its first such stretch is none.
fn frozen(records: &[Record], i: usize) -> Option<Advice> {
    let mut stretches = Vec::new();
    for (record, number) in records.iter().zip(0..) {
        let mut first = 0;
        for run in record.outputs().channel(i).chunk_by(|a, b| a == b) {
            stretches.push((run.len(), first, run[0], record, number));
            first += run.len();
        }
    }
    let usual =
        quantile(&stretches.iter().map(|stretch| stretch.0 as f64).collect::<Vec<_>>(), 0.9);
    stretches.retain(|(length, first, _, record, _)| {
        let moves = |j: usize| {
            record.inputs().channel(j)[*first..first + length]
                .windows(2)
                .any(|pair| pair[0] != pair[1])
        };
        *first > 0
            && *length as f64 >= (8.0 * usual).max(10.0)
            && (usual == 1.0 || (0..record.inputs().channels()).any(moves))
    });
    let &(length, first, value, _, record) = stretches.iter().max_by_key(|stretch| stretch.0)?;
    Some(Advice::Frozen {
        output: i,
        value,
        record,
        samples: first..first + length,
        others: stretches.len() - 1,
    })
}

#[cfg(test)]
mod tests {
    use blockid_core::Seed;

    use super::*;

    /// The advice on a noisy lag with a delay of 5 samples, under a controller of this gain.
    fn advice(seed: u64, gain: f64, spoil: impl Fn(usize, f64) -> f64) -> Vec<Advice> {
        let mut stream = Seed(seed).stream("loop", 0);
        let mut u = Vec::new();
        let mut y = Vec::new();
        let mut level = 0.0;
        let mut state = 0.0;
        for k in 0..1500usize {
            level = if k % 15 == 0 { stream.uniform(-1.0, 1.0) } else { level };
            y.push(state + 0.1 * stream.gaussian());
            u.push(level - gain * y[k]);
            state = 0.8 * state + 0.2 * k.checked_sub(5).map_or(0.0, |earlier| u[earlier]);
        }
        let y: Vec<f64> = y.into_iter().enumerate().map(|(k, y)| spoil(k, y)).collect();
        let records = [Record::new(u.into(), y.into(), 2.0).unwrap()];
        super::advice(&records)
    }

    #[test]
    fn a_step_test_shows_its_delay_and_no_drift_and_noise_shows_neither() {
        let u: Vec<f64> = (0..400).map(|k| f64::from(k >= 5)).collect();
        for seed in 0..10 {
            let mut stream = Seed(seed).stream("step", 0);
            let mut said = |gain: f64, lag: f64| {
                let response = lagged(&followed(&u, lag), 30).into_iter();
                let y: Vec<f64> =
                    response.map(|y| gain * y.max(0.0) + 0.003 * stream.gaussian()).collect();
                let records = [Record::new(u.clone().into(), y.into(), 1.0).unwrap()];
                assert!(
                    !super::advice(&records)
                        .iter()
                        .any(|advice| matches!(advice, Advice::Drift { .. }))
                );
                delay::estimate(&records[0]).remove(0).map(|delay| delay.best)
            };
            assert!(
                matches!(
                    (said(1.0, 20.0), said(1.0, 150.0), said(0.0, 20.0)),
                    (Some(28..=31), Some(20..=35), None)
                ),
                "{seed}"
            );
        }
    }

    #[test]
    fn each_fault_is_named_and_a_sound_record_has_only_its_delay() {
        for seed in 0..10 {
            let sound = advice(seed, 0.0, |_, y| y);
            assert!(matches!(
                sound[..],
                [Advice::Delay { delay: Some(Delay { best: 5 | 6, .. }), .. }]
            ));
            let controlled = advice(seed, 1.0, |_, y| y);
            assert!(matches!(controlled[..], [Advice::Delay { .. }, Advice::Feedback(_)]));
            let drifting = advice(seed, 0.0, |k, y| y + k as f64 / 1500.0);
            assert!(matches!(drifting[..], [Advice::Delay { .. }, Advice::Drift { .. }]));
            let stuck = advice(seed, 0.0, |k, y| if (700..730).contains(&k) { 0.1 } else { y });
            assert!(matches!(
                stuck[..],
                [
                    Advice::Delay { .. },
                    Advice::Frozen { samples: Range { start: 700, end: 730 }, .. }
                ]
            ));
        }
    }
}
