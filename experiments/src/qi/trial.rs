//! The steps of one identification: measure the field, fit, and predict it.

use std::borrow::Cow;

use blockid_core::data::{Record, Seed, Signals, Start};
use blockid_core::estimator::Training;
use blockid_core::model::Model;
use blockid_core::numeric::{Columns, Matrix, difference, stats};
use blockid_methods::multichannel::{Design, KarhunenLoeve};
use blockid_methods::{ChannelSplit, Multichannel};

use super::process::Sensors;
use super::readings::Reading;
use super::settings::{NoiseEntry, Paper};
use crate::error::{ExperimentError, shared};
use crate::harness::Sheet;

/// The noise is tiny, so nothing but the declared reading needs more seeds than this.
pub const FEW_SEEDS: usize = 3;
/// The case of the paper's method.
pub const AS_PUBLISHED: &str = "simultaneous";

pub fn rmse_with(channels: usize) -> String {
    format!("rmse with {channels} channels")
}

impl Paper {
    /// The paper's method, with nothing added.
    pub fn method(&self, cutoff: f64) -> Multichannel {
        Multichannel::default()
            .terms(self.study.terms)
            .degree(self.study.degree)
            .cutoff(cutoff)
            .scale(false)
    }
}

pub fn design(method: &Multichannel, field: &Record, rate: f64) -> Result<Design, ExperimentError> {
    Ok(Design::new(method, Training::new(std::slice::from_ref(field))?, rate)?)
}

/// What all the seeds share of the paper's experiment under one reading.
pub struct Rig<'a> {
    pub paper: &'a Paper,
    pub reading: &'a Reading,
    pub seed: Seed,
    /// The field without process noise.
    pub undisturbed: Record,
    pub sensors: Sensors,
    design: Result<Design, ExperimentError>,
}

impl<'a> Rig<'a> {
    pub fn new(
        paper: &'a Paper,
        reading: &'a Reading,
        seed: Seed,
    ) -> Result<Self, ExperimentError> {
        Self::driven_by(&paper.sine(reading.clock, 1.0, 0.0), paper, reading, seed)
    }

    pub fn driven_by(
        inputs: &Signals,
        paper: &'a Paper,
        reading: &'a Reading,
        seed: Seed,
    ) -> Result<Self, ExperimentError> {
        let undisturbed = paper.field(reading, inputs, None)?;
        let sensors = Sensors::new(paper.case, paper.study.sensors)?;
        let design = design(&paper.method(reading.cutoff), &undisturbed, paper.study.rate);
        Ok(Self { paper, reading, seed, undisturbed, sensors, design })
    }

    pub fn design(&self) -> Result<&Design, ExperimentError> {
        shared(&self.design)
    }

    /// The field of one seed, which is the truth for its models.
    pub fn field(&self, replicate: usize) -> Result<Cow<'_, Record>, ExperimentError> {
        if self.reading.noise_entry == NoiseEntry::Sensors {
            return Ok(Cow::Borrowed(&self.undisturbed));
        }
        let stream = &mut self.seed.stream("process noise", replicate);
        self.paper.field(self.reading, self.undisturbed.inputs(), Some(stream)).map(Cow::Owned)
    }

    pub fn measured(
        &self,
        sensors: &Sensors,
        field: &Record,
        replicate: usize,
    ) -> Result<Signals, ExperimentError> {
        let stream = &mut self.seed.stream("sensor noise", replicate);
        Ok(self.paper.sensor_noise(self.reading).add_to(&sensors.read(field), stream)?)
    }

    pub fn modes(
        &self,
        sensors: &Sensors,
        field: &Record,
        replicate: usize,
    ) -> Result<KarhunenLoeve, ExperimentError> {
        sensors.modes(&self.measured(sensors, field, replicate)?, self.paper.study.modes)
    }

    /// The trials with 1, 2, … `most` channels, from the paper's sensors.
    pub fn series(
        &self,
        field: &Record,
        split: ChannelSplit,
        most: usize,
        replicate: usize,
    ) -> Result<Vec<Trial>, ExperimentError> {
        Trial::series(
            field,
            self.design()?,
            &self.modes(&self.sensors, field, replicate)?,
            split,
            most,
        )
    }
}

/// A model, and how it does on its training record.
pub struct Trial {
    pub model: Model,
    /// Plant minus model: one row for each sample, one column for each point.
    pub error: Matrix,
    pub parameter_error: f64,
}

impl Trial {
    pub fn new(
        field: &Record,
        design: &Design,
        modes: &KarhunenLoeve,
        split: ChannelSplit,
        count: usize,
    ) -> Result<Self, ExperimentError> {
        let channels = design.channels(&modes.coefficients, split, count)?;
        let model = design.model(&channels, &modes.basis);
        let parameter_error = design.parameter_error(&modes.coefficients, &channels);
        Ok(Self { error: error(&model, field)?, model, parameter_error })
    }

    /// The trials with 1, 2, … `most` channels.
    pub fn series(
        field: &Record,
        design: &Design,
        modes: &KarhunenLoeve,
        split: ChannelSplit,
        most: usize,
    ) -> Result<Vec<Self>, ExperimentError> {
        (1..=most).map(|count| Self::new(field, design, modes, split, count)).collect()
    }

    pub fn rmse(&self) -> f64 {
        stats::rms(self.error.as_slice())
    }

    /// The mean absolute error over x, at each instant.
    pub fn snae(&self) -> Vec<f64> {
        self.error.abs().column_mean().as_slice().to_vec()
    }

    /// The mean absolute error over t, at each point.
    pub fn tnae(&self) -> Vec<f64> {
        self.error.abs().row_mean().as_slice().to_vec()
    }
}

pub fn error(model: &Model, field: &Record) -> Result<Matrix, ExperimentError> {
    Ok(difference(&field.outputs().0, model.simulate(field.inputs(), Start::Rest)?.outputs.0))
}

pub fn note_errors(sheet: &mut Sheet, trials: &[Trial]) {
    trials.iter().zip(1..).for_each(|(trial, count)| sheet.note(&rmse_with(count), trial.rmse()));
}

/// The rms of a field about each point's own mean over time.
pub fn deviation(field: &Matrix) -> f64 {
    stats::rms(&(0..field.ncols()).map(|j| stats::deviation(field.col(j))).collect::<Vec<_>>())
}

/// The rms of an error, in % of the field's [`deviation`].
pub fn nrmse(error: &Matrix, field: &Record) -> f64 {
    100.0 * stats::rms(error.as_slice()) / deviation(&field.outputs().0)
}
