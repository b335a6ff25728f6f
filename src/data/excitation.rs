//! Test signals.

use super::{Signals, Stream};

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Seed;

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
