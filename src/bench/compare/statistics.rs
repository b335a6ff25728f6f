//! Paired statistics, in which a failure is an infinite error.

use crate::data::Seed;
use crate::numeric::stats::{median, quantile};

const RESAMPLES: usize = 4000;

/// Two failures, or two perfect fits, are a tie.
pub fn ratio(error: f64, baseline: f64) -> f64 {
    if error == baseline { 1.0 } else { error / baseline }
}

/// The percentile-bootstrap 95% interval of the median of `ratios`; `None` for a single one.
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
    // The plain percentiles are too narrow in a small sample (Hesterberg, "What teachers should know about
    // the bootstrap", The American Statistician, 2015).
    let tail = 0.025 * count as f64 / (count as f64 + 5.0);
    Some((quantile(&medians, tail), quantile(&medians, 1.0 - tail)))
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
        for (count, failures) in [(5, 0.0), (10, 0.0), (20, 0.0), (20, 0.2)] {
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
            assert!((91.5..=98.5).contains(&covered), "{covered}% with {count} replicates");
        }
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
