//! The steps of one identification: simulate the field, measure it, fit, and predict it.

use blockid_core::data::{Noise, Record, Seed, Signals, Start};
use blockid_core::estimator::Training;
use blockid_core::model::Model;
use blockid_core::numeric::least_squares::Svd;
use blockid_core::numeric::{Matrix, difference, linspace, spline, stats};
use blockid_methods::multichannel::{Design, KarhunenLoeve};
use blockid_methods::{ChannelSplit, Multichannel};

use super::case::{Case, Ends};
use super::settings::{Clock, Paper};
use crate::error::ExperimentError;

/// Points at which a field is known and scored, the ends included.
pub const POINTS: usize = 201;

impl Case {
    pub fn grid(&self) -> Vec<f64> {
        linspace(0.0, self.length, POINTS)
    }

    /// The ends that have no sensor, on each side.
    fn unmeasured(&self) -> usize {
        usize::from(self.ends == Ends::Zero)
    }
}

impl Paper {
    /// The paper's input, with its frequency multiplied by `speed`, and begun at the time `start`.
    pub fn sine(&self, clock: Clock, speed: f64, start: f64) -> Signals {
        let tick = if clock == Clock::Time { self.study.dt } else { 1.0 };
        let value =
            |k: usize, actuator| (self.case.input)(start + speed * tick * k as f64, actuator);
        Signals::from_fn(self.study.samples, self.actuators(), value)
    }

    pub fn actuators(&self) -> usize {
        (self.case.plant)(self.study.sensors, self.study.reaction, false).inputs()
    }

    /// The noise-free field on the grid.
    pub fn field(
        &self,
        inputs: &Signals,
        reading: &Interpretation,
    ) -> Result<Record, ExperimentError> {
        let ends = self.case.unmeasured();
        let plant =
            (self.case.plant)(POINTS - 2 * ends, self.study.reaction, reading.keeps_misprint);
        let record = plant.simulate(inputs, self.study.dt)?;
        let inner = record.outputs().0.clone().insert_columns(0, ends, 0.0);
        Ok(record.with_outputs(Signals(inner.resize_horizontally(POINTS, 0.0)))?)
    }

    /// The record that the paper fits.
    pub fn training_field(&self, reading: &Interpretation) -> Result<Record, ExperimentError> {
        self.field(&self.sine(reading.clock, 1.0, 0.0), reading)
    }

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

/// Evenly spaced sensors, and the spline through their readings.
///
/// The paper's Karhunen-Loève basis is that of the splined snapshots under an integral over x. In
/// coordinates that are orthonormal for that integral it is a plain SVD, of a narrow matrix.
pub struct Sensors {
    clean_readings: Signals,
    to_coordinates: Matrix,
    to_grid: Matrix,
}

impl Sensors {
    pub fn new(case: &Case, field: &Record, count: usize) -> Result<Self, ExperimentError> {
        let grid = case.grid();
        let ends = case.unmeasured();
        let knots = linspace(0.0, case.length, count + 2 * ends);
        let read = spline::interpolation(&grid, &knots[ends..][..count]);
        let splines: Matrix = spline::interpolation(&knots, &grid).columns(ends, count).into();
        let trapezoid = |i| grid[1] * if i == 0 || i == POINTS - 1 { 0.5 } else { 1.0 };
        let weighted = Matrix::from_fn(POINTS, count, |i, j| trapezoid(i).sqrt() * splines[(i, j)]);
        let Svd { u, values, v } = Svd::portable(&weighted)?;
        Ok(Self {
            clean_readings: Signals(&field.outputs().0 * read.transpose()),
            to_coordinates: Matrix::from_fn(count, count, |i, j| v[(i, j)] * values[j]),
            to_grid: Matrix::from_fn(POINTS, count, |i, j| u[(i, j)] / trapezoid(i).sqrt()),
        })
    }

    /// The modes of one noisy measurement, with their basis on the grid.
    pub fn modes(
        &self,
        paper: &Paper,
        seed: Seed,
        replicate: usize,
    ) -> Result<KarhunenLoeve, ExperimentError> {
        let noise = Noise::Uniform(paper.study.noise);
        let readings =
            noise.add_to(&self.clean_readings, &mut seed.stream("sensor noise", replicate))?;
        let mut modes =
            KarhunenLoeve::new(&(readings.0 * &self.to_coordinates), Some(paper.study.modes))?;
        modes.basis = &self.to_grid * modes.basis;
        modes.orient();
        Ok(modes)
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

pub struct Interpretation {
    pub name: String,
    pub clock: Clock,
    pub cutoff: f64,
    pub keeps_misprint: bool,
}
