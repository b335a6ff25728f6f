//! Models that minimise the free-run error, with their structure chosen on held-out training data.
//! `docs/fitting.md` explains the search.

mod arx;
mod consensus;
mod contest;
mod coupled;
mod data;
mod delays;
mod engine;
mod finals;
mod gram;
mod linear;
mod loops;
mod merit;
mod narx;
mod neighbours;
mod noise;
mod outliers;
mod pipeline;
mod plausible;
mod refine;
mod search;
mod series;
mod shapes;
mod splits;
mod structure;
mod subspace;
#[cfg(test)]
mod tests;
mod uncertainty;

pub use refine::refine;

use super::{Estimator, Fit, FitError, Monitor, Training};
use crate::SettingError;
use crate::common::settings::{choice, settings};
use crate::data::{Record, Seed};
use crate::model::Curve;

choice! {
    /// A family of models.
    pub enum Family {
        /// Any of the others, or an average of a few.
        Auto = "auto",
        /// A linear difference equation, by least squares.
        Arx = "arx",
        /// A linear model.
        Linear = "linear",
        /// A polynomial difference equation with selected terms.
        Narx = "narx",
        /// A static curve on each input, then a linear block.
        Hammerstein = "hammerstein",
        /// A linear block, then a static curve on each output.
        Wiener = "wiener",
        /// Static curves on both sides of a linear block.
        HammersteinWiener = "hammerstein-wiener",
        /// Static curves between two linear blocks.
        WienerHammerstein = "wiener-hammerstein",
        /// A linear block with a static map of one or several signals in a loop.
        Feedback = "feedback",
    }
}

choice! {
    /// The form of a static curve.
    pub enum Shape {
        /// A polynomial, continued by its tangents some way beyond the data.
        Polynomial = "polynomial",
        /// A cubic spline, continued by its tangents.
        Spline = "spline",
        /// Straight pieces between knots that move.
        PiecewiseLinear = "piecewise-linear",
        /// A logistic step.
        Logistic = "logistic",
        /// A straight line between two limits.
        Saturation = "saturation",
        /// Flat between two limits, and straight outside them.
        DeadZone = "dead-zone",
    }
}

settings! {
    /// Fits a [`Family`] of models to any records, in any units and with no hints.
    ///
    /// Records may start in mid-run, and outputs may have missing values. Whatever is not set here is
    /// chosen on held-out training data; the choice is then fitted again to all of it.
    pub struct OutputError {
        /// Order of the linear part; for arx and narx, the lags.
        order: Option<usize> = None => 1..=30,
        /// Each input's delay in samples, or one for all.
        delay: Option<Vec<usize>> = None => 0..=10000,
        /// Curves: polynomial, spline, piecewise-linear, logistic, saturation or dead-zone.
        shape: Option<Shape> = None,
        /// A polynomial's degree (at most 15), or the pieces of a spline or a piecewise-linear curve.
        size: Option<usize> = None => 1..=200,
        /// Where the errors are coloured or differ between records, try weighting them.
        noise_filter: bool = true,
        /// Leave out codes such as -9999, and spikes of an output that the inputs do not explain.
        outliers: bool = true,
        /// Let auto return the mean of a few models that the data cannot tell apart.
        average: bool = true,
    }
    fixed { family: Family = Family::Auto }
}

impl OutputError {
    /// With the default settings. [`Self::default`] is of [`Family::Auto`].
    pub fn of(family: Family) -> Self {
        Self { family, ..Self::default() }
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
            (_, Some(shape)) if shapes::sizes(shape) == [0] => {
                format!("`auto`, since the shape {} has no size", shape.name())
            }
            (_, Some(Shape::Polynomial)) if size >= Curve::MOST_ACTIVE => {
                format!("a degree of at most {}", Curve::MOST_ACTIVE - 1)
            }
            _ => return Ok(has_narx),
        };
        Err(SettingError::invalid("size", &size, expected))
    }

    fn fit_without_outliers(
        &self,
        records: &[Record],
        seed: Seed,
        monitor: &Monitor,
    ) -> Result<Fit, FitError> {
        let codes = outliers::codes(records);
        let plain = &*outliers::without(records, &codes);
        let mut spikes = outliers::spikes(plain);
        if !spikes.is_empty()
            && let Ok(rigid) = pipeline::fit(&Self::of(Family::Linear), plain, seed, monitor)
        {
            spikes = outliers::unexplained(&spikes, plain, &rigid.model);
        }
        let mut fit = pipeline::fit(self, &outliers::without(plain, &spikes), seed, monitor)?;
        if !spikes.is_empty() {
            let left = outliers::unexplained(&spikes, plain, &fit.model);
            if left.len() < spikes.len() {
                (fit, spikes) =
                    (pipeline::fit(self, &outliers::without(plain, &left), seed, monitor)?, left);
            }
        }
        let left_out = [codes, spikes].concat();
        fit.notes.extend((!left_out.is_empty()).then(|| outliers::note(records, &left_out)));
        Ok(fit)
    }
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
        let has_narx = self.check_size(Training::with_gaps(records)?)?;
        let mut fit = if self.outliers {
            self.fit_without_outliers(records, seed, monitor)?
        } else {
            pipeline::fit(self, records, seed, monitor)?
        };
        if [Family::Arx, Family::Linear].contains(&self.family)
            && (self.shape.is_some() || self.size.is_some())
        {
            fit.notes
                .push("A linear model has no curves, so `shape` and `size` had no effect.".into());
        }
        if self.family == Family::Auto && !has_narx {
            fit.notes.push("A NARX model of this `size` and `order` would have too many terms, so none was tried.".into());
        }
        Ok(fit)
    }
}

/// The start of a parameter that should be zero: an exact zero would be structure, and stay so.
const FREE_ZERO: f64 = 1e-9;
