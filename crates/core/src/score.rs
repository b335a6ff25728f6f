use crate::data::Signals;
use crate::model::Band;
use crate::numeric::stats;

/// The errors where the truth is known. One of a simulation that is NaN stays so.
fn errors(truth: &[f64], simulated: &[f64]) -> Vec<f64> {
    assert_eq!(truth.len(), simulated.len(), "the shapes differ");
    truth.iter().zip(simulated).filter(|(y, _)| !y.is_nan()).map(|(y, x)| y - x).collect()
}

/// The root of the mean squared error over all samples and channels. Like every score here, it
/// leaves out the samples whose truth is missing. Panics if the shapes differ.
pub fn rmse(truth: &Signals, simulated: &Signals) -> f64 {
    assert_eq!(truth.channels(), simulated.channels(), "the shapes differ");
    stats::rms(&errors(truth.0.as_slice(), simulated.0.as_slice()))
}

/// 100 × RMSE / the truth's standard deviation, averaged over the channels. Panics if the shapes
/// differ.
pub fn nrmse(truth: &Signals, simulated: &Signals) -> f64 {
    assert_eq!(truth.channels(), simulated.channels(), "the shapes differ");
    let spread = |j| stats::deviation(&stats::observed(truth.channel(j)));
    let share = |j| stats::rms(&errors(truth.channel(j), simulated.channel(j))) / spread(j);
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
        .map(|j| {
            let known = inside.channel(j).iter().zip(truth.channel(j)).filter(|(_, y)| !y.is_nan());
            stats::percentage(known.map(|(room, _)| *room >= 0.0))
        })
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
        let gappy = Signals::from(vec![1.0, f64::NAN, -1.0]);
        let flat = Signals::from(vec![0.0; 3]);
        assert_eq!((rmse(&gappy, &flat), nrmse(&gappy, &flat)), (1.0, 100.0));
        assert_eq!(coverage(&gappy, &Band { low: flat, high: vec![2.0; 3].into() }), [50.0]);
    }
}
