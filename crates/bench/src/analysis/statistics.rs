//! Paired statistics, in which a failure is an infinite error.

use std::cmp::Ordering;

use blockid_core::data::Seed;
use blockid_core::numeric::math;
use blockid_core::numeric::stats::{deviation, mean, median, quantile};
use statrs::distribution::{Binomial, ContinuousCDF, DiscreteCDF, StudentsT};

use crate::Score;

const RESAMPLES: usize = 4000;

/// Numbers that differ by less than this share differ only in their rounding.
const ROUNDING: f64 = 1e-9;

/// Two numbers that differ only in their rounding are equal.
pub fn order(a: f64, b: f64) -> Ordering {
    let is_tie = a == b || (a - b).abs() <= ROUNDING * a.abs().min(b.abs());
    if is_tie { Ordering::Equal } else { a.total_cmp(&b) }
}

/// Two failures are a tie.
pub fn ratio(error: f64, baseline: f64) -> f64 {
    if order(error, baseline).is_eq() { 1.0 } else { error / baseline }
}

/// Two errors that are both only rounding are a tie too.
pub fn paired_ratio(score: &Score, baseline: &Score) -> f64 {
    let [error, other] = [score, baseline].map(|score| score.rmse.unwrap_or(f64::INFINITY));
    if score.is_exact() && baseline.is_exact() { 1.0 } else { ratio(error, other) }
}

/// The percentile-bootstrap 95% interval of the median of `ratios`; `None` for a single one.
///
/// In a small sample the bootstrap has few values to choose from, and covers as little as 87%. So
/// the interval is widened to the sign test's, which is exact for any distribution.
pub fn interval(ratios: &[f64]) -> Option<(f64, f64)> {
    // Sorting makes it depend on the values alone.
    let mut sorted = Some(ratios.to_vec()).filter(|ratios| ratios.len() > 1)?;
    sorted.sort_by(f64::total_cmp);
    let mut stream = Seed::default().stream("bootstrap", 0);
    let count = sorted.len();
    let medians: Vec<f64> = (0..RESAMPLES).map(|_| median(&stream.resampled(&sorted))).collect();
    let spare = beyond_sign_test(count);
    Some((
        quantile(&medians, 0.025).min(sorted[spare]),
        quantile(&medians, 0.975).max(sorted[count - 1 - spare]),
    ))
}

/// The probability of at most so many heads in so many tosses of a fair coin.
fn binomial_tail(heads: usize, tosses: usize) -> f64 {
    Binomial::new(0.5, tosses as u64).expect("a half is a probability").cdf(heads as u64)
}

/// The greatest k for which at most k of so many values lie below their median only 2.5 times in
/// 100; 0 if none.
fn beyond_sign_test(count: usize) -> usize {
    (0..count).take_while(|heads| binomial_tail(*heads, count) <= 0.025).count().saturating_sub(1)
}

/// The probability that Student's t exceeds `t`. It is NaN if `t` is, or without a degree of
/// freedom.
fn student_tail(t: f64, freedom: usize) -> f64 {
    let student = StudentsT::new(0.0, 1.0, freedom as f64).ok().filter(|_| !t.is_nan());
    student.map_or(f64::NAN, |student| student.sf(t))
}

/// The t that is exceeded 2.5 times in 100.
fn student_limit(freedom: usize) -> f64 {
    StudentsT::new(0.0, 1.0, freedom as f64).map_or(f64::NAN, |student| student.inverse_cdf(0.975))
}

/// How paired errors have moved.
#[derive(Clone, Copy)]
pub struct Shift {
    /// The geometric mean of their ratios, and Student's 95% interval for it.
    pub ratio: f64,
    pub interval: Option<(f64, f64)>,
    /// The p-values of such a rise, and of such a fall. Student's test sees
    /// a steady shift in a few replicates, and the sign test sees one whose size varies wildly.
    /// Each p-value is twice the smaller of theirs.
    pub p_values: [f64; 2],
}

impl Shift {
    /// `None` of no ratios.
    pub fn of(ratios: &[f64]) -> Option<Self> {
        let freedom = ratios.len().checked_sub(1)?;
        // An error of exactly zero is taken as the least that a double can show.
        let logs: Vec<f64> = ratios
            .iter()
            .map(|ratio| math::ln(ratio.clamp(f64::EPSILON, 1.0 / f64::EPSILON)))
            .collect();
        let centre = mean(&logs);
        let spread = deviation(&logs) / (freedom as f64).sqrt();
        let p_value = |sign: f64| {
            let [with, against] =
                [sign, -sign].map(|side| logs.iter().filter(|log| side * **log > 0.0).count());
            let by_signs = binomial_tail(against, with + against);
            2.0 * by_signs.min(student_tail(sign * centre / spread, freedom))
        };
        let reach = (freedom > 0).then(|| student_limit(freedom) * spread);
        let interval = reach.map(|reach| (math::exp(centre - reach), math::exp(centre + reach)));
        Some(Self { ratio: math::exp(centre), interval, p_values: [1.0, -1.0].map(p_value) })
    }
}

/// The largest of these p-values that counts as a discovery, or 0. If nothing has changed there is a
/// discovery at most `level` of the time. Benjamini and Hochberg, "Controlling the False Discovery
/// Rate", Journal of the Royal Statistical Society B, 1995.
pub fn discoveries(mut p_values: Vec<f64>, level: f64) -> f64 {
    p_values.sort_by(f64::total_cmp);
    let step = level / p_values.len() as f64;
    let small =
        p_values.iter().zip(1..).filter(|(p_value, place)| **p_value <= step * f64::from(*place));
    small.map(|(p_value, _)| *p_value).fold(0.0, f64::max)
}

/// The rank of a value, from 1 for the least; equals share the mean of their places. NaN takes no
/// place.
pub fn rank(value: f64, all: &[f64]) -> f64 {
    let count = |side| {
        all.iter().filter(|other| !other.is_nan() && order(**other, value) == side).count() as f64
    };
    count(Ordering::Less) + (count(Ordering::Equal) + 1.0) / 2.0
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
                    z => 0.7 * math::exp(z),
                };
                interval(&(0..count).map(draw).collect::<Vec<_>>())
                    .is_some_and(|(low, high)| (low..=high).contains(&0.7))
            };
            let covered = (0..400).into_par_iter().filter(covers).count() as f64 / 4.0;
            // The sign test has few levels to choose from, and at some counts the nearest is over
            // 98%.
            let most = if [5, 10, 20].contains(&count) { 98.5 } else { 99.9 };
            assert!((91.5..=most).contains(&covered), "{covered}% with {count} replicates");
        }
    }

    #[test]
    fn the_sign_test_matches_its_table() {
        assert_eq!([5, 8, 9, 12, 20, 100, 2000].map(beyond_sign_test), [0, 0, 1, 2, 5, 39, 955]);
    }

    #[test]
    fn students_limits_match_their_table_and_a_shift_a_worked_case() {
        for (freedom, limit) in
            [(1, 12.706), (2, 4.303), (3, 3.182), (4, 2.776), (9, 2.262), (120, 1.980)]
        {
            assert!((student_limit(freedom) - limit).abs() < 5e-4, "{freedom}");
        }
        // The logarithms have a mean of 2 and a standard error of 1, and with one degree of freedom
        // t is Cauchy's.
        let Shift { ratio, interval, p_values } =
            Shift::of(&[math::exp(1.0), math::exp(3.0)]).unwrap();
        let tail = 0.5 - math::atan2(2.0, 1.0) / std::f64::consts::PI;
        assert!(
            (math::ln(ratio) - 2.0).abs() < 1e-12
                && (math::ln(interval.unwrap().1) - 14.706).abs() < 1e-3
        );
        assert!((p_values[0] - 2.0 * tail).abs() < 1e-12 && p_values[1] > 1.0);
        assert_eq!(discoveries(vec![0.5, 0.029, 0.025, 0.001], 0.04), 0.029);
        assert_eq!(discoveries(vec![0.5, 0.021], 0.04), 0.0);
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
