//! Paired statistics, in which a failure is an infinite error.

use crate::data::Seed;
use crate::numeric::stats::{median, quantile};

const RESAMPLES: usize = 4000;

/// Two failures, or two perfect fits, are a tie.
pub fn ratio(error: f64, baseline: f64) -> f64 {
    if error == baseline { 1.0 } else { error / baseline }
}

/// The percentile-bootstrap 95% interval of the median of `ratios`; `None` for a single one.
///
/// In a small sample the bootstrap has few values to choose from, and covers as little as 87%. So the
/// interval is widened to the sign test's, which is exact for any distribution.
pub fn interval(ratios: &[f64]) -> Option<(f64, f64)> {
    // Sorting makes it depend on the values alone.
    let mut sorted = Some(ratios.to_vec()).filter(|ratios| ratios.len() > 1)?;
    sorted.sort_by(f64::total_cmp);
    let (mut stream, count) = (Seed::default().stream("bootstrap", 0), sorted.len());
    let resample = |_| {
        median(
            &(0..count)
                .map(|_| sorted[(stream.uniform(0.0, count as f64) as usize).min(count - 1)])
                .collect::<Vec<_>>(),
        )
    };
    let medians: Vec<f64> = (0..RESAMPLES).map(resample).collect();
    let spare = beyond_sign_test(count);
    Some((
        quantile(&medians, 0.025).min(sorted[spare]),
        quantile(&medians, 0.975).max(sorted[count - 1 - spare]),
    ))
}

/// The greatest k for which at most k of so many values lie below their median only 2.5 times in 100; 0 if none.
fn beyond_sign_test(count: usize) -> usize {
    // As a logarithm, since the first chances of a large sample underflow.
    let (mut log_chance, mut tail) = (-(count as f64) * 2f64.ln(), 0.0);
    let is_rare = |k: &usize| {
        tail += log_chance.exp();
        log_chance += ((count - k) as f64 / (k + 1) as f64).ln();
        tail <= 0.025
    };
    (0..count).take_while(is_rare).last().unwrap_or(0)
}

/// From 1 for the least; equals share the mean of their places.
pub fn rank(value: f64, all: &[f64]) -> f64 {
    let count = |test: fn(&f64, &f64) -> bool| {
        all.iter().filter(|other| test(other, &value)).count() as f64
    };
    count(f64::lt) + (count(f64::eq) + 1.0) / 2.0
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::*;

    #[test]
    fn the_interval_covers_the_true_ratio_about_95_times_in_100() {
        for (count, failures) in (5..=12).map(|count| (count, 0.0)).chain([(20, 0.0), (20, 0.2)]) {
            let covers = |study: &usize| {
                let mut stream = Seed(1).stream("study", *study);
                // Skewed, with a median of 0.7; a failure replaces only a ratio above that.
                let draw = |_| match stream.gaussian() {
                    z if z > 0.0 && stream.uniform(0.0, 0.5) < failures => f64::INFINITY,
                    z => 0.7 * z.exp(),
                };
                interval(&(0..count).map(draw).collect::<Vec<_>>())
                    .is_some_and(|(low, high)| (low..=high).contains(&0.7))
            };
            let covered = (0..400).into_par_iter().filter(covers).count() as f64 / 4.0;
            // The sign test has few levels to choose from, and at some counts the nearest is over 98%.
            let most = if [5, 10, 20].contains(&count) { 98.5 } else { 99.9 };
            assert!((91.5..=most).contains(&covered), "{covered}% with {count} replicates");
        }
    }

    #[test]
    fn the_sign_test_matches_its_table() {
        assert_eq!([5, 8, 9, 12, 20, 100, 2000].map(beyond_sign_test), [0, 0, 1, 2, 5, 39, 955]);
    }

    #[test]
    fn failures_rank_last_and_one_replicate_has_no_interval() {
        let errors = [f64::INFINITY, 2.0, f64::INFINITY, 1.0];
        assert_eq!(errors.map(|error| rank(error, &errors)), [3.5, 2.0, 3.5, 1.0]);
        assert_eq!(
            (ratio(errors[0], errors[2]), ratio(1.0, errors[0]), interval(&[0.5])),
            (1.0, 0.0, None)
        );
    }
}
