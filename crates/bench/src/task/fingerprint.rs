//! Two numbers that tell one draw from another.
//!
//! A digest would not do: on another processor a simulated plant rounds differently, and its data
//! are still the same for every purpose. Stored studies hold these numbers, so their definition can
//! never change.

use blockid_core::data::{Record, Start};
use blockid_core::numeric::stats::{deviation, mean, observed, rms};
use blockid_core::numeric::{Matrix, math};
use serde::{Deserialize, Serialize};

use super::source::Draw;

/// A fingerprint moves by about the change in the data over their deviation.
const SAME_WITHIN: f64 = 1e-4;

/// The fingerprints of the training records, and of the tests.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Fingerprint(pub [f64; 2]);

impl Fingerprint {
    pub fn of(draw: &Draw) -> Self {
        let of_record = |record: &Record| {
            let from_rest = f64::from(record.start() == Start::Rest);
            let layout = vec![math::ln(record.dt()), record.samples() as f64, from_rest];
            [layout, summaries(&record.inputs().0), summaries(&record.outputs().0)].concat()
        };
        let sum = |records: &[Record]| {
            projection(&records.iter().flat_map(of_record).collect::<Vec<_>>())
        };
        let sums = [sum(&draw.training), sum(&draw.tests) + draw.window as f64];
        Self(sums.map(|sum| (sum * 1e6).round() / 1e6))
    }

    pub fn matches(self, other: Self) -> bool {
        self.0.iter().zip(other.0).all(|(a, b)| (a - b).abs() <= SAME_WITHIN)
    }
}

/// For each channel: its spread, its level and its shape, each on a scale of about 1.
fn summaries(signals: &Matrix) -> Vec<f64> {
    // The spread of a constant channel is only rounding.
    let least = (1e-6 * rms(&observed(signals.as_slice()))).max(1e-300);
    let of_channel = |values: &[f64]| {
        let known = observed(values);
        let level = mean(&known);
        let spread = deviation(&known).max(least);
        let standard = |x: &f64| if x.is_nan() { 3.0 } else { (x - level) / spread };
        let shape = projection(&values.iter().map(standard).collect::<Vec<_>>());
        [math::ln(spread), math::asinh(level / spread), shape / (values.len() as f64).sqrt()]
            .map(|summary| if summary.is_finite() { summary } else { 0.0 })
    };
    signals.as_slice().chunks(signals.nrows().max(1)).flat_map(of_channel).collect()
}

/// On weights that look random, and have a size of 0.5 to 1.5.
fn projection(values: &[f64]) -> f64 {
    let weight = |k: u64| {
        // 2⁶⁴ over the golden ratio: its multiples by the squares are spread evenly, with no
        // period.
        let bits = k.wrapping_mul(k).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 11;
        let even = bits as f64 / (1u64 << 52) as f64 - 1.0;
        even + 0.5f64.copysign(even)
    };
    values.iter().zip(1..).map(|(value, k)| value * weight(k)).sum()
}

#[cfg(test)]
mod tests {
    use blockid_core::data::{Seed, Signals};
    use rayon::prelude::*;

    use super::*;
    use crate::task::TASKS;

    /// `--against` takes a study of the first release, which has no fingerprints, to have had these
    /// data. If a task must draw others, give it another name.
    #[test]
    fn each_simulated_task_draws_the_data_that_it_always_did() {
        let files = [
            include_str!("../../../../tests/formats/draws.csv"),
            include_str!("../../../../tests/formats/draws-2.csv"),
        ];
        let pinned = files.into_iter().flat_map(|file| file.lines().skip(1));
        let pinned: Vec<Vec<&str>> = pinned.map(|line| line.split(',').collect()).collect();
        let tasks = TASKS.par_iter().map(|entry| (entry.make)()).filter(|task| !task.is_fixed());
        tasks.for_each(|task| {
            let drawn = Fingerprint::of(&task.source.draw(&task.sampler(Seed(1), 1)).unwrap());
            let row = pinned.iter().find(|row| row[0] == task.name);
            let known = row.map(|row| Fingerprint([1, 2].map(|j| row[j].parse().unwrap())));
            assert!(known.is_some_and(|known| known.matches(drawn)), "{}: {drawn:?}", task.name);
        });
    }

    #[test]
    fn rounding_keeps_a_fingerprint_and_any_real_change_does_not() {
        let print = |change: &dyn Fn(usize, f64) -> f64, dt: f64, window: usize| {
            // A small signal on a high level, beside a large one.
            let outputs = Signals::from_fn(400, 2, |k, i| match i {
                0 => change(k, 0.99 + 1e-3 * math::sin(k as f64)),
                _ => 50.0 * math::cos(0.3 * k as f64),
            });
            let records = vec![Record::new(vec![1.0; 400].into(), outputs, dt).unwrap()];
            Fingerprint::of(&Draw { window, ..Draw::simulated(records.clone(), records) })
        };
        let unchanged = print(&|_, y| y, 1.0, 0);
        assert!(unchanged.matches(print(&|k, y| y * (1.0 + 1e-12 * (k % 7) as f64), 1.0, 0)));
        for other in [
            print(&|k, y| if k == 17 { y + 1e-4 } else { y }, 1.0, 0),
            print(&|k, y| if k == 17 { f64::NAN } else { y }, 1.0, 0),
            print(&|_, y| 1.01 * y, 1.0, 0),
            print(&|_, y| y + 0.01, 1.0, 0),
            print(&|_, y| y, 1.01, 0),
            print(&|_, y| y, 1.0, 1),
        ] {
            assert!(!unchanged.matches(other), "{other:?}");
        }
    }
}
