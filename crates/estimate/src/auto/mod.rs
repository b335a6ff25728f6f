//! One search and one criterion for every family of models. `docs/fitting.md` explains them.

mod choice;
mod criterion;
mod estimate;
mod findings;
mod long_regression;
mod pipeline;
mod probes;
mod search;
mod stages;
#[cfg(test)]
mod tests;

use blockid_core::SettingError;
use blockid_core::common::settings::{choice, one_for_each, settings};
use blockid_core::data::{Record, Seed};
use blockid_core::estimator::{Estimator, Finding, Fit, FitError, Monitor, Training};
use blockid_core::model::Curve;
use pipeline::Pipeline;

use super::screen::Mask;
use super::structures::{Family, Request, Shape, narx, sizes};

choice! {
    /// How much work a search may do. Work is counted, not timed, so a result repeats.
    pub enum Effort {
        /// About a sixth of the normal work.
        Quick = "quick",
        /// Some seconds of one core, unless a simple model explains the data.
        Normal = "normal",
        /// Eight times the normal work.
        Thorough = "thorough",
    }
}

settings! {
    /// Fits a [`Family`] of models to any records, in any units and with no hints.
    ///
    /// It fits a plant and a noise model by their prediction errors, which without a noise model
    /// are the output errors. Records may start in mid-run, drift or be logged under feedback, and
    /// outputs may have missing values. Whatever is not set here is searched for.
    pub struct OutputError {
        /// Order of the linear part; for arx and narx, the lags.
        order: Option<usize> = None => 1..=30,
        /// Each input's delay in samples, or one for all.
        delay: Option<Vec<usize>> = None => 0..=10000,
        /// Curves: polynomial, spline, piecewise-linear, logistic, saturation or dead-zone.
        shape: Option<Shape> = None,
        /// A polynomial's degree (at most 15), or the pieces of a spline or a piecewise-linear
        /// curve.
        size: Option<usize> = None => 1..=200,
        /// Fit a noise model with the plant; without one, the free-run error is minimised.
        noise_filter: bool = true,
        /// Leave out codes, spikes, drop-outs and frozen readings that the inputs do not explain.
        outliers: bool = true,
        /// Let auto return the mean of a few models that should simulate about equally well.
        average: bool = true,
        /// The work that the search may do: quick, normal or thorough.
        effort: Effort = Effort::Normal,
    }
    fixed { family: Family = Family::Auto }
}

impl OutputError {
    /// With the default settings. [`Self::default`] is of [`Family::Auto`].
    pub fn of(family: Family) -> Self {
        Self { family, ..Self::default() }
    }

    /// In the units of [`Data::work`](super::pem::data::Data::work).
    fn budget(&self, training: Training) -> f64 {
        /// Random starts take most of a search, so a family without them has this share of it. One
        /// that has filters has that for each path.
        const WITHOUT_STARTS: f64 = 0.2;
        let share = match self.family {
            Family::Auto | Family::Feedback => 1.0,
            Family::Narx => WITHOUT_STARTS,
            _ => (WITHOUT_STARTS * (training.inputs * training.outputs) as f64).min(1.0),
        };
        share
            * match self.effort {
                Effort::Quick => 5e8,
                Effort::Normal => 3e9,
                Effort::Thorough => 2.4e10,
            }
    }

    /// Refuses a `size` that could not be obeyed. Returns whether a NARX model can have it.
    fn check_size(&self, training: Training) -> Result<bool, SettingError> {
        let Some(size) = self.size else { return Ok(true) };
        let has_narx =
            narx::is_affordable(training.inputs, training.outputs, self.order.unwrap_or(1), size);
        let expected = match (self.family, self.shape) {
            (Family::Arx | Family::Linear, _) => return Ok(has_narx),
            (Family::Narx, _) if has_narx => return Ok(true),
            (Family::Narx, _) => {
                "a lower degree, or a lower order: there would be too many terms to choose from"
                    .into()
            }
            (_, Some(shape)) if sizes(shape) == [0] => {
                format!("`auto`, since the shape {} has no size", shape.name())
            }
            (_, Some(Shape::Polynomial)) if size >= Curve::MOST_ACTIVE => {
                format!("a degree of at most {}", Curve::MOST_ACTIVE - 1)
            }
            _ => return Ok(has_narx),
        };
        Err(SettingError::invalid("size", &size, expected))
    }

    /// Refuses records that are too short for what is asked.
    fn request(&self, training: Training) -> Result<Request, FitError> {
        let outputs = training.all_outputs();
        let known =
            outputs.column_iter().map(|output| output.iter().filter(|y| !y.is_nan()).count());
        let (samples, output) = known.zip(1..).min().unwrap_or((0, 1));
        let needed = 4 * (self.order.unwrap_or(1) + 1) * (training.inputs + 1);
        if samples < needed {
            let which =
                if training.outputs > 1 { format!(" of output {output}") } else { String::new() };
            let reason = format!(
                "{samples} samples{which} are too few to fit and to check a model; it needs {needed}"
            );
            return Err(FitError::Unsuitable { reason });
        }
        let delays = self
            .delay
            .as_ref()
            .map(|delays| one_for_each("delay", delays, training.inputs))
            .transpose()?;
        let longest = training.records.iter().map(Record::samples).max().unwrap_or(0);
        if delays.iter().flatten().any(|delay| 2 * delay >= longest) {
            return Err(SettingError::invalid(
                "delay",
                &self.delay,
                "less than half the longest record",
            )
            .into());
        }
        let Self { family, order, shape, size, noise_filter: noise_models, .. } = *self;
        Ok(Request { family, order, delays, shape, size, noise_models, fed_back: Vec::new() })
    }
}

/// The values of these records that are no measurements, as [`OutputError`] itself finds them.
pub fn screened(records: &[Record], monitor: &Monitor) -> Mask {
    let pipeline = Pipeline {
        request: Request::OPEN,
        budget: 0.0,
        averages: false,
        screens: true,
        is_rough: true,
        seed: Seed(1),
        monitor,
    };
    pipeline.mask(records)
}

impl Estimator for OutputError {
    fn fit(&self, records: &[Record], seed: Seed) -> Result<Fit, FitError> {
        self.fit_monitored(records, seed, &Monitor::default())
    }

    fn fit_monitored(
        &self,
        records: &[Record],
        seed: Seed,
        monitor: &Monitor,
    ) -> Result<Fit, FitError> {
        self.check()?;
        let training = Training::with_gaps(records)?;
        let has_narx = self.check_size(training)?;
        let pipeline = Pipeline {
            request: self.request(training)?,
            budget: self.budget(training),
            averages: self.average && self.family == Family::Auto,
            screens: self.outliers,
            is_rough: false,
            seed,
            monitor,
        };
        let mut fit = pipeline.fit(records)?;
        if [Family::Arx, Family::Linear].contains(&self.family)
            && (self.shape.is_some() || self.size.is_some())
        {
            fit.findings.push(Finding::IdleSettings(&["shape", "size"]));
        }
        if [Family::Narx, Family::Hysteresis].contains(&self.family) && self.shape.is_some() {
            fit.findings.push(Finding::IdleSettings(&["shape"]));
        }
        let name = self.family.name();
        if self.family != Family::Auto && fit.trials.iter().any(|trial| trial.method != name) {
            fit.findings.push(Finding::OnlyFamily(name));
        }
        if self.family == Family::Auto && !has_narx {
            fit.findings.push(Finding::NarxTooLarge);
        }
        Ok(fit)
    }
}
