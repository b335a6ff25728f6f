//! Test signals.

mod design;

pub use design::{Design, DesignError, Waveform};

use super::{DataError, Signals, Stream};
use crate::numeric::{grid_points, linspace, math};

/// Independent uniform levels, each held for `hold` samples (at least 1). There is one channel for
/// each `(low, high)` in `ranges`.
pub fn staircase(
    samples: usize,
    hold: usize,
    ranges: &[(f64, f64)],
    stream: &mut Stream,
) -> Signals {
    let mut level = 0.0;
    Signals::from_fn(samples, ranges.len(), |sample, channel| {
        if sample % hold.max(1) == 0 {
            level = stream.uniform(ranges[channel].0, ranges[channel].1);
        }
        level
    })
}

/// One period, 2^`order` − 1 samples, of the maximum-length binary sequence that starts with
/// `order` ones. The order is 2 to 20.
pub fn prbs(order: usize) -> Result<Vec<bool>, DataError> {
    // From order 2: b[k + order] is b[k] XOR the bits this far after it.
    #[rustfmt::skip]
    const TAPS: [&[usize]; 19] = [
        &[1], &[2], &[3], &[3], &[5], &[6], &[1, 6, 7], &[5], &[7], &[9], &[4, 10, 11], &[8, 11, 12],
        &[2, 12, 13], &[14], &[4, 13, 15], &[14], &[11], &[14, 17, 18], &[17],
    ];
    let what = "the order of a PRBS";
    let expected = "from 2 to 20";
    let value = order as f64;
    let taps =
        TAPS.get(order.wrapping_sub(2)).ok_or(DataError::OutOfRange { what, expected, value })?;
    let mut bits = vec![true; order];
    for k in 0..(1 << order) - 1 - order {
        bits.push(taps.iter().fold(bits[k], |bit, tap| bit ^ bits[k + tap]));
    }
    Ok(bits)
}

/// One run for each input, in which a [`prbs`] switches that input between its rest value and that
/// plus its height, while the others rest.
pub fn staged(order: usize, rest: &[f64], heights: &[f64]) -> Result<Vec<Signals>, DataError> {
    DataError::check_size("heights", rest.len(), heights.len())?;
    let bits = prbs(order)?;
    let value = |stage, k: usize, j: usize| {
        if j == stage && bits[k] { rest[j] + heights[j] } else { rest[j] }
    };
    let stage = |stage| Signals::from_fn(bits.len(), rest.len(), |k, j| value(stage, k, j));
    Ok((0..rest.len()).map(stage).collect())
}

/// `repeats` runs, each of which visits every combination of `levels` evenly spaced values of each
/// input once, in its own random order, and then rests for `tail` samples. The grid may have a
/// million points.
pub fn shuffled_grid(
    ranges: &[(f64, f64)],
    levels: usize,
    rest: &[f64],
    tail: usize,
    repeats: usize,
    stream: &mut Stream,
) -> Result<Vec<Signals>, DataError> {
    DataError::check_size("rest values", ranges.len(), rest.len())?;
    let value = math::powf(levels as f64, ranges.len() as f64);
    if !(2.0..=1e6).contains(&value) {
        return Err(DataError::OutOfRange {
            what: "the number of grid points",
            expected: "from 2 to a million",
            value,
        });
    }
    let axis = |((low, high), rest): (&(f64, f64), &f64)| {
        // A level that misses the rest value only by rounding is that value.
        let snapped = |x: f64| if (x - rest).abs() < 1e-9 * (high - low).abs() { *rest } else { x };
        linspace(*low, *high, levels).into_iter().map(snapped).collect()
    };
    let mut points = grid_points(&ranges.iter().zip(rest).map(axis).collect::<Vec<_>>());
    let run = |_| {
        stream.shuffle(&mut points);
        Signals::from_fn(points.len() + tail, rest.len(), |k, j| {
            points.get(k).map_or(rest[j], |point| point[j])
        })
    };
    Ok((0..repeats).map(run).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Seed;

    #[test]
    fn a_prbs_shows_every_nonzero_word_once() {
        for order in 2..=20 {
            let bits = prbs(order).unwrap();
            let word = |k: usize| {
                (0..order).fold(0, |word, i| 2 * word + usize::from(bits[(k + i) % bits.len()]))
            };
            let mut words: Vec<usize> = (0..bits.len()).map(word).collect();
            words.sort_unstable();
            assert!(words.into_iter().eq(1..1 << order), "order {order}");
        }
        assert!(prbs(1).is_err() && prbs(21).is_err());
    }

    #[test]
    fn each_repeat_visits_the_whole_grid_in_its_own_order_and_then_rests() {
        let stream = &mut Seed(1).stream("grid", 0);
        let runs = shuffled_grid(&[(0.0, 2.0); 2], 3, &[1.0, 0.5], 2, 2, stream).unwrap();
        assert_ne!(runs[0], runs[1]);
        for run in runs {
            let mut points: Vec<usize> =
                (0..9).map(|k| (3.0 * run.channel(0)[k] + run.channel(1)[k]) as usize).collect();
            points.sort_unstable();
            assert!(points.into_iter().eq(0..9));
            assert_eq!([run.sample(9), run.sample(10)], [[1.0, 0.5]; 2]);
        }
    }

    #[test]
    fn a_staircase_holds_its_levels_within_their_ranges() {
        let signals = staircase(10, 4, &[(0.0, 1.0), (5.0, 6.0)], &mut Seed(1).stream("input", 0));
        for (channel, low) in [(0, 0.0), (1, 5.0)] {
            let steps: Vec<_> = signals.channel(channel).chunk_by(|a, b| a == b).collect();
            assert_eq!(steps.iter().map(|step| step.len()).collect::<Vec<_>>(), [4, 4, 2]);
            assert!(steps.iter().all(|step| (low..low + 1.0).contains(&step[0])));
        }
    }
}
