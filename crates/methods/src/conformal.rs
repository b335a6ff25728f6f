use blockid_core::SettingError;
use blockid_core::data::{Record, Seed};
use blockid_core::estimator::{Estimator, Fit, FitError, Monitor, Training};
use blockid_core::model::{Affine, Block, Model};

/// A split-conformal band around any model: plus and minus a quantile of its absolute errors on
/// data that it was not fitted to (Lei and others, "Distribution-Free Predictive Inference for
/// Regression", Journal of the American Statistical Association, 2018).
///
/// As an estimator it fits the first half of each record and calibrates on the second. The samples
/// of a run are not independent, so the level is met on average and not in every record.
#[derive(Debug, Clone)]
pub struct Conformal<E> {
    estimator: E,
    level: f64,
}

impl<E: Estimator> Conformal<E> {
    /// A band that should hold the share `level`, such as 0.95, of each output's fresh samples.
    pub fn new(estimator: E, level: f64) -> Self {
        Self { estimator, level }
    }
}

impl<E: Estimator> Estimator for Conformal<E> {
    fn fit(&self, records: &[Record], seed: Seed) -> Result<Fit, FitError> {
        self.fit_monitored(records, seed, &Monitor::default())
    }

    fn fit_monitored(
        &self,
        records: &[Record],
        seed: Seed,
        monitor: &Monitor,
    ) -> Result<Fit, FitError> {
        Training::new(records)?;
        let half = |record: &Record| record.samples().div_ceil(2);
        let first_halves: Vec<Record> =
            records.iter().map(|record| record.part(0..half(record))).collect();
        let mut fit = self.estimator.fit_monitored(&first_halves, seed, monitor).map_err(
            |error| match error {
                FitError::TooFewSamples { .. } => FitError::Unsuitable {
                    reason: format!("with half of the data kept for calibration, {error}"),
                },
                other => other,
            },
        )?;
        fit.model = calibrated(&fit.model, records, half, self.level)?;
        Ok(fit)
    }
}

/// The model with a [`Conformal`] band, calibrated on records that played no part in fitting it.
pub fn with_conformal_band(
    model: &Model,
    records: &[Record],
    level: f64,
) -> Result<Model, FitError> {
    calibrated(model, records, |_| 0, level)
}

fn calibrated(
    model: &Model,
    records: &[Record],
    seen: impl Fn(&Record) -> usize,
    level: f64,
) -> Result<Model, FitError> {
    if !(level > 0.0 && level < 1.0) {
        return Err(SettingError::invalid("level", &level, "a share between 0 and 1").into());
    }
    let mut model = model.clone();
    model.band = None;
    let mut errors = vec![Vec::new(); model.outputs()];
    for record in records {
        model.check_record(record)?;
        let simulated = model.simulate(record.inputs(), record.start())?.outputs;
        for (j, errors) in errors.iter_mut().enumerate() {
            let pairs =
                simulated.channel(j).iter().zip(record.outputs().channel(j)).skip(seen(record));
            errors.extend(
                pairs.filter(|(_, measured)| !measured.is_nan()).map(|(a, b)| (a - b).abs()),
            );
        }
    }
    let count = errors.iter().map(Vec::len).min().unwrap_or(0);
    let rank = |count: usize| ((count + 1) as f64 * level - 1e-9).ceil().max(1.0) as usize;
    if rank(count) > count {
        let needed = (level / (1.0 - level) - 1e-9).ceil();
        let reason = format!(
            "a level of {level} needs {needed} samples to calibrate on, but there are {count}; lower it or add data"
        );
        return Err(FitError::Unsuitable { reason });
    }
    let half_widths: Vec<f64> = errors
        .iter_mut()
        .map(|errors| {
            let place = rank(errors.len()) - 1;
            *errors.select_nth_unstable_by(place, f64::total_cmp).1
        })
        .collect();
    let edge =
        |side: f64| Affine::shift(half_widths.iter().map(|half| side * half).collect()).into();
    model.band = Some(model.block.clone().then(Block::Stack(vec![edge(-1.0), edge(1.0)])));
    Ok(model)
}

#[cfg(test)]
mod tests {
    use blockid_core::data::excitation::staircase;
    use blockid_core::data::{Noise, Signals, Start};
    use blockid_core::numeric::stats::mean;
    use blockid_core::score::coverage;

    use super::*;
    use crate::Fir;

    fn noisy_gain(samples: usize, seed: u64) -> Record {
        let inputs = staircase(samples, 1, &[(-1.0, 1.0)], &mut Seed(seed).stream("input", 0));
        let outputs =
            Noise::Gaussian(0.5).add_to(&inputs, &mut Seed(seed).stream("noise", 0)).unwrap();
        Record::new(inputs, outputs, 1.0).unwrap()
    }

    #[test]
    fn the_level_is_met_on_average_even_by_an_overfitted_model() {
        let covered = |seed| {
            let method = Conformal::new(Fir::default().length(30), 0.9);
            let model = method.fit(&[noisy_gain(98, seed)], Seed(0)).unwrap().model;
            let fresh = noisy_gain(500, seed + 1000);
            coverage(
                fresh.outputs(),
                &model.simulate(fresh.inputs(), Start::Steady).unwrap().band.unwrap(),
            )[0]
        };
        let average = mean(&(0..300).map(covered).collect::<Vec<_>>());
        assert!((average - 90.0).abs() < 1.5, "{average}");
    }

    #[test]
    fn the_half_width_is_the_right_order_statistic() {
        let zero = Model::new(Affine::linear(blockid_core::numeric::Matrix::zeros(1, 1)), 1.0);
        let ramp = Signals::from_fn(250, 1, |k, _| -1.0 - k as f64);
        let records = [Record::new(ramp.clone(), ramp.clone(), 1.0).unwrap()];
        for (level, rank) in [(0.95, 239.0), (0.99, 249.0)] {
            let model = with_conformal_band(&zero, &records, level).unwrap();
            assert_eq!(
                model.simulate(&ramp, Start::Rest).unwrap().band.unwrap().high.sample(0),
                [rank]
            );
        }
        // Of the 125 values that are known, the 120th is that of sample 238.
        let gappy = Signals::from_fn(250, 1, |k, _| if k % 2 == 1 { f64::NAN } else { k as f64 });
        let model =
            with_conformal_band(&zero, &[records[0].with_outputs(gappy).unwrap()], 0.95).unwrap();
        assert_eq!(
            model.simulate(&ramp, Start::Rest).unwrap().band.unwrap().high.sample(0),
            [238.0]
        );
        assert!(
            with_conformal_band(&zero, &records, 0.999)
                .unwrap_err()
                .to_string()
                .contains("needs 999 samples")
        );
    }
}
