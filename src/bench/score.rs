use crate::data::Signals;
use crate::model::Band;
use crate::numeric::stats;

/// The root of the mean squared error over all samples and channels. Panics if the shapes differ.
pub fn rmse(truth: &Signals, simulated: &Signals) -> f64 {
    stats::rms((&truth.0 - &simulated.0).as_slice())
}

/// 100 × RMSE / the truth's standard deviation, averaged over the channels. Panics if the shapes differ.
pub fn nrmse(truth: &Signals, simulated: &Signals) -> f64 {
    let error = Signals(&truth.0 - &simulated.0);
    let share = |j| stats::rms(error.channel(j)) / stats::deviation(truth.channel(j));
    100.0 * stats::mean(&(0..truth.channels()).map(share).collect::<Vec<_>>())
}

/// 100 − [`nrmse`]: 100 for a perfect model, and 0 for one no better than the mean.
pub fn fit_percent(truth: &Signals, simulated: &Signals) -> f64 {
    100.0 - nrmse(truth, simulated)
}

/// For each channel, the percentage of samples within the band. Panics if the shapes differ.
pub fn coverage(truth: &Signals, band: &Band) -> Vec<f64> {
    let inside = Signals((&truth.0 - &band.low.0).inf(&(&band.high.0 - &truth.0)));
    (0..truth.channels())
        .map(|j| stats::percentage(inside.channel(j).iter().map(|room| *room >= 0.0)))
        .collect()
}

/// For each channel, the mean of the upper bound less the lower.
pub fn mean_width(band: &Band) -> Vec<f64> {
    (&band.high.0 - &band.low.0).row_mean().data.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scores_match_a_worked_case() {
        let truth = Signals::from_channels(&[[1.0, -1.0], [20.0, 0.0]]).unwrap();
        let simulated = Signals::from_channels(&[[0.0, 0.0], [13.0, 7.0]]).unwrap();
        assert_eq!((rmse(&truth, &simulated), nrmse(&truth, &simulated)), (5.0, 85.0));
        assert_eq!(fit_percent(&truth, &truth), 100.0);
    }
}
