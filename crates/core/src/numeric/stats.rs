//! Descriptive statistics.

use statrs::distribution::{ChiSquared, ContinuousCDF};

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn rms(values: &[f64]) -> f64 {
    (super::dot(values, values) / values.len() as f64).sqrt()
}

/// The population standard deviation: divided by n.
pub fn deviation(values: &[f64]) -> f64 {
    let centre = mean(values);
    (values.iter().map(|x| (x - centre).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
}

/// The least and the greatest value, passing over NaN.
pub fn extent(values: &[f64]) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), x: &f64| (low.min(*x), high.max(*x));
    values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}

/// Those that are not NaN.
pub fn observed(values: &[f64]) -> Vec<f64> {
    values.iter().copied().filter(|x| !x.is_nan()).collect()
}

/// The correlation of `a` with `b` as it was `lag` samples earlier, passing over NaN. It is 0 if
/// either is constant.
pub fn correlation(a: &[f64], b: &[f64], lag: usize) -> f64 {
    let centred = |values: &[f64]| -> Vec<f64> {
        let centre = mean(&observed(values));
        values.iter().map(|x| if x.is_nan() { 0.0 } else { x - centre }).collect()
    };
    let (a, b) = (centred(a), centred(b));
    let value =
        super::dot(&a[lag.min(a.len())..], &b) / (super::dot(&a, &a) * super::dot(&b, &b)).sqrt();
    if value.is_finite() { value } else { 0.0 }
}

/// The autocorrelations from lag 1 on, about the mean.
fn autocorrelations(values: &[f64]) -> impl Iterator<Item = f64> + use<> {
    let centre = mean(values);
    let centred: Vec<f64> = values.iter().map(|x| x - centre).collect();
    let variance = super::dot(&centred, &centred).max(f64::MIN_POSITIVE);
    (1..centred.len()).map(move |lag| super::dot(&centred, &centred[lag..]) / variance)
}

/// Whether they pass the test of Ljung and Box ("On a measure of lack of fit in time series
/// models", Biometrika, 1978), which white noise fails once in a thousand times.
pub fn is_white(values: &[f64]) -> bool {
    let count = values.len() as f64;
    let lags = (values.len() / 5).clamp(1, 20);
    let terms = autocorrelations(values)
        .zip(1..=lags)
        .map(|(share, lag)| share * share / (count - lag as f64));
    let statistic = count * (count + 2.0) * terms.sum::<f64>();
    statistic.is_finite()
        && ChiSquared::new(lags as f64).is_ok_and(|chi_squared| chi_squared.sf(statistic) >= 1e-3)
}

/// How many independent values would give their mean square as precisely: n / (1 + 2 Σ ρ²). Lags
/// are summed in ever longer strides, up to a quarter of the values, and each ρ² less what chance
/// gives it.
pub fn independent_samples(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let centre = mean(values);
    let centred: Vec<f64> = values.iter().map(|x| x - centre).collect();
    let variance = super::dot(&centred, &centred).max(f64::MIN_POSITIVE);
    let mut lag = 1;
    let mut sum = 0.0;
    while 4 * lag < values.len() {
        let stride = lag.div_ceil(4);
        let share = super::dot(&centred, &centred[lag..]) / variance;
        (lag, sum) = (lag + stride, sum + stride as f64 * (share * share - 1.0 / count));
    }
    count / (1.0 + 2.0 * sum.max(0.0))
}

/// The places of the least and the greatest value in each of so many pieces, in order. A line
/// through them keeps every peak. A piece without a finite value gives its first place.
pub fn peaks(values: &[f64], pieces: usize) -> Vec<usize> {
    let length = values.len().div_ceil(pieces).max(1);
    let ends = |first: usize| {
        let known = (first..values.len().min(first + length)).filter(|k| values[*k].is_finite());
        let by_value = |a: &usize, b: &usize| values[*a].total_cmp(&values[*b]);
        let [a, b] =
            [known.clone().min_by(by_value), known.max_by(by_value)].map(|k| k.unwrap_or(first));
        [a.min(b), a.max(b)]
    };
    let mut places: Vec<usize> = (0..values.len()).step_by(length).flat_map(ends).collect();
    places.dedup();
    places
}

/// The distinct values, in increasing order.
pub fn levels(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// The quantile with linear interpolation. Infinities take part, so a failure can rank last.
pub fn quantile(values: &[f64], level: f64) -> f64 {
    if values.is_empty() {
        return f64::NAN;
    }
    let (mut values, position) = (values.to_vec(), level * (values.len() - 1) as f64);
    let [below, above] = [position.floor(), position.ceil()]
        .map(|rank| *values.select_nth_unstable_by(rank as usize, f64::total_cmp).1);
    let share = position.fract();
    if below == above { below } else { (1.0 - share) * below + share * above }
}

pub fn median(values: &[f64]) -> f64 {
    quantile(values, 0.5)
}

/// The percentage of the flags that are true.
pub fn percentage(flags: impl IntoIterator<Item = bool>) -> f64 {
    100.0 * mean(&flags.into_iter().map(f64::from).collect::<Vec<_>>())
}

/// The z for which a standard normal variable is within ±z with this probability.
pub fn normal_half_width(level: f64) -> f64 {
    std::f64::consts::SQRT_2 * statrs::function::erf::erf_inv(level)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn normal_quantiles_match_the_tables() {
        for (level, z) in [(0.5, 0.674_489_750), (0.95, 1.959_963_985), (0.9999, 3.890_591_886)] {
            assert!((normal_half_width(level) - z).abs() < 1e-8);
        }
    }

    #[test]
    fn quantiles_interpolate_and_keep_failures() {
        assert_eq!(quantile(&[4.0, 1.0, 2.0, 3.0], 0.25), 1.75);
        assert_eq!(median(&[f64::NEG_INFINITY, 1.0, 9.0]), 1.0);
        assert_eq!(quantile(&[f64::NEG_INFINITY, 1.0, 9.0], 0.1), f64::NEG_INFINITY);
    }
}
