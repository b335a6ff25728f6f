//! From logs to a model that is ready to be saved.

use blockid_core::common::settings::{Value, key_of};
use blockid_core::common::text::{rounded, significant};
use blockid_core::data::gaps::complete;
use blockid_core::data::{Record, Seed, richness};
use blockid_core::estimator::{Fault, Finding, Fit, FitError, Method, Monitor, Stop};
use blockid_core::model::Model;
use blockid_read::{Log, Reader};

use super::call::Watch;
use super::files::Source;
use super::options::Assignment;
use super::screen::{self, OUTLIERS, Screened};
use super::{files, fit_report};
use crate::commands::{Failure, warn};
use crate::estimate;

/// How a model is to be fitted.
pub struct Fitting {
    /// A name of `blockid list`.
    pub method: String,
    /// Whether to minimise the model's free-run error afterwards.
    pub refine: bool,
    pub seed: u64,
    /// Settings of the method.
    pub set: Vec<Assignment>,
}

impl Fitting {
    pub(crate) fn estimator(&self) -> Result<Box<dyn Method>, Failure> {
        let mut method = estimate::by_name(&self.method)?;
        screen::is_on(&self.set)?;
        for Assignment { key, value } in
            self.set.iter().filter(|given| key_of(&given.key) != OUTLIERS)
        {
            method.set(key, value)?;
        }
        Ok(method)
    }

    /// The fit, and the records that it is of. The logs lose any input that is constant.
    pub(crate) fn fit(
        &self,
        logs: &mut [Log],
        monitor: &Monitor,
    ) -> Result<(Fit, Vec<Record>), Failure> {
        let mut method = self.estimator()?;
        check_alike(logs)?;
        leave_out_constant_inputs(logs)?;
        self.rescale_settings(&mut *method, logs[0].scale)?;
        // The logs are screened here for every method, so none need do it again. Only those that
        // can would also make sense of the rows between held readings.
        let has_own_screen = method.set(OUTLIERS, "false").is_ok();
        let Screened { masked, angles } = match screen::is_on(&self.set)? {
            true => screen::logs(logs, monitor, |fault| has_own_screen || fault != Fault::Held)?,
            false => Screened::default(),
        };
        angles.iter().for_each(warn);
        logs.iter_mut().for_each(keep_the_longest_records);
        let (inputs, sources): (_, Vec<String>) = (
            &logs[0].inputs,
            logs.iter().flat_map(|log| vec![log.source(); log.records.len()]).collect(),
        );
        let records: Vec<Record> = logs.iter().flat_map(|log| log.records.clone()).collect();
        let explain = |error: FitError| match error {
            FitError::ConstantInput { input } => Failure::usage(format!(
                "input `{}` is constant, and there is no other to fit",
                inputs[input - 1]
            ))
            .about(&sources[0]),
            FitError::Mismatch { record, .. } | FitError::ShorterThanHorizon { record, .. } => {
                Failure::from(error).about(&sources[record - 1])
            }
            FitError::Setting(_) => error.into(),
            _ => Failure::from(error).about(&sources[0]),
        };

        let fitted = |records: &[Record]| method.fit_monitored(records, Seed(self.seed), monitor);
        let mut fit = match fitted(&records) {
            Err(error @ FitError::MissingOutputs { count }) => {
                let pieces = complete(&records).ok_or_else(|| explain(error))?;
                warn(format!(
                    "{} needs every output, so the records are cut at the {count} that are missing",
                    self.method
                ));
                fitted(&pieces).map_err(|error| Failure::from(error).about(&sources[0]))?
            }
            fit => fit.map_err(explain)?,
        };
        if self.refine && fit.stop != Stop::Diverged {
            fit = estimate::refine(&fit.model, &records).map_err(explain)?;
        }
        fit.findings.extend(masked.into_iter().map(Finding::LeftOut));
        for (input, weakness) in richness::weaknesses(&records) {
            warn(super::advice::poorly_excited(inputs, input, weakness));
        }
        fit.model = logs[0].label(fit.model.trained_on(&records))?;
        fit.model.origin.method = self.method.to_lowercase();
        if fit.stop == Stop::Diverged || fit.model.origin.rmse.len() < fit.model.outputs() {
            return Err(Failure::job(format!(
                "the {} fit diverged, and no model was written; try --method auto",
                self.method
            )));
        }
        if fit.model.disturbances.is_empty() {
            fit.model = fit.model.with_noise_model(&records)?;
        }
        Ok((fit, records))
    }

    /// A setting that is a time is in the unit of the files, which the records may no longer have.
    fn rescale_settings(&self, method: &mut dyn Method, scale: f64) -> Result<(), Failure> {
        let is_given = |key: &str| self.set.iter().any(|given| key_of(&given.key) == key);
        for setting in
            method.settings().into_iter().filter(|setting| scale != 1.0 && is_given(&setting.key))
        {
            if let Some((power, values)) =
                setting.power_of_time().zip(<Vec<f64> as Value>::parse(&setting.value))
            {
                let scaled: Vec<f64> =
                    values.iter().map(|value| rounded(value * scale.powi(power), 12)).collect();
                method.set(&setting.key, &scaled.show())?;
                warn(format!(
                    "`{}` is taken in the file's unit of time, and so is {} in the model's seconds",
                    setting.key,
                    scaled.iter().map(|value| significant(*value, 7)).collect::<Vec<_>>().join(",")
                ));
            }
        }
        Ok(())
    }
}

fn check_alike(logs: &[Log]) -> Result<(), Failure> {
    let dt = logs[0].records[0].dt();
    for log in logs {
        let cause = match log.records.iter().find(|record| !record.is_sampled_at(dt)) {
            _ if log.is_shuffled(&logs[0]) => {
                "its columns are in another order than the first file's; pick them by name".into()
            }
            Some(other) => format!(
                "its sample time is {}, but the first file's is {dt}; give --gaps resample with --dt, or --time-unit",
                other.dt()
            ),
            None => continue,
        };
        return Err(Failure::usage(cause).about(log.source()));
    }
    Ok(())
}

/// Each record has an initial state to be fitted, and the work grows as the cube of their number.
fn keep_the_longest_records(log: &mut Log) {
    const MOST: usize = 40;
    let count = log.records.len();
    if count > MOST {
        let mut places: Vec<usize> = (0..count).collect();
        places.sort_by_key(|place| std::cmp::Reverse(log.records[*place].samples()));
        let mut place = 0..;
        log.retain(|_| place.next().is_some_and(|place| places[..MOST].contains(&place)));
        warn(format!(
            "{}: its gaps cut it into {count} records, of which the {MOST} longest are fitted",
            log.source()
        ));
    }
}

/// Drops the inputs that never change. If all are constant they stay, for the method to refuse.
fn leave_out_constant_inputs(logs: &mut [Log]) -> Result<(), Failure> {
    let count = logs[0].inputs.len();
    let is_constant = |j: &usize| {
        let mut values =
            logs.iter().flat_map(|log| &log.records).flat_map(|record| record.inputs().channel(*j));
        values.next().is_some_and(|first| values.all(|value| value == first))
    };
    let constant: Vec<usize> = (0..count)
        .filter(|_| logs.iter().all(|log| log.inputs.len() == count))
        .filter(is_constant)
        .collect();
    for j in constant.iter().rev().filter(|_| constant.len() < count) {
        warn(format!(
            "input `{}` is constant, so its effect cannot be told; it is left out of the model",
            logs[0].inputs[*j]
        ));
        logs.iter_mut().try_for_each(|log| log.drop_input(*j))?;
    }
    Ok(())
}

/// A model, and what its fit found.
pub struct Fitted {
    /// The model as the command would save it.
    pub model: Model,
    /// What the command would print.
    pub report: String,
    /// The findings among that.
    pub notes: Vec<String>,
}

/// Fits a model, as `blockid fit` does. There must be a source.
pub fn fit(
    fitting: &Fitting,
    reader: &Reader,
    sources: &[Source],
    watch: &Watch,
) -> Result<Fitted, Failure> {
    fitting.estimator()?;
    let (fit, records) = fitting.fit(&mut files::logs(reader, sources)?, &watch.monitor())?;
    let mut report = Vec::new();
    fit_report::write(&mut report, &fit, &records)?;
    Ok(Fitted {
        report: String::from_utf8_lossy(&report).into(),
        notes: super::findings::sentences(&fit, records.len()),
        model: fit.model,
    })
}
