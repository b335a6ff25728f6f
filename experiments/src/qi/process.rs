//! The plant under one reading: its input, its field, its noise and its sensors.

use blockid_core::data::excitation::staircase;
use blockid_core::data::{Noise, Record, Signals, Start, Stream};
use blockid_core::numeric::least_squares::Svd;
use blockid_core::numeric::{Matrix, linspace, side_by_side, spline};
use blockid_methods::multichannel::KarhunenLoeve;

use super::case::{Case, Ends, Variation};
use super::readings::Reading;
use super::settings::{Clock, NoiseEntry, Paper};
use crate::error::ExperimentError;

/// Points at which a field is known and scored, the ends included.
pub const POINTS: usize = 201;
/// Process noise is independent on so many equal parts of the length.
const NOISY_PARTS: usize = 8;

impl Case {
    pub fn grid(&self) -> Vec<f64> {
        linspace(0.0, self.length, POINTS)
    }

    /// The ends that have no sensor, on each side.
    fn unmeasured(&self) -> usize {
        usize::from(self.ends == Ends::Zero)
    }

    /// The sensors that read every point of the grid.
    pub fn most_sensors(&self) -> usize {
        POINTS - 2 * self.unmeasured()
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

    pub fn random_steps(&self, samples: usize, hold: usize, stream: &mut Stream) -> Signals {
        staircase(samples, hold, &vec![self.case.constants.levels; self.actuators()], stream)
    }

    pub fn actuators(&self) -> usize {
        self.case.constants.task().plant.inputs()
    }

    /// The temperatures at so many sensors. `stream` draws the process noise, if the reading has
    /// any.
    pub fn response(
        &self,
        reading: &Reading,
        inputs: &Signals,
        (sensors, dt): (usize, f64),
        stream: Option<&mut Stream>,
    ) -> Result<Record, ExperimentError> {
        let mut sources = Signals(Matrix::zeros(inputs.samples(), 0));
        if let (Some(stream), NoiseEntry::Process) = (stream, reading.noise_entry) {
            let bounds = [(-self.study.noise, self.study.noise); NOISY_PARTS];
            sources = staircase(inputs.samples(), 1, &bounds, stream);
        }
        let plant = (self.case.plant)(Variation {
            sensors,
            reaction: if reading.is_linear { 0.0 } else { self.study.reaction },
            sources: sources.channels(),
            keeps_misprint: reading.keeps_misprint,
        });
        let driven = plant.simulate(&Signals(side_by_side(&[inputs.0.clone(), sources.0])), dt)?;
        Ok(Record::new(inputs.clone(), driven.outputs().clone(), dt)?.starting(Start::Rest))
    }

    /// The same on the whole grid, at the paper's sample time.
    pub fn field(
        &self,
        reading: &Reading,
        inputs: &Signals,
        stream: Option<&mut Stream>,
    ) -> Result<Record, ExperimentError> {
        let record =
            self.response(reading, inputs, (self.case.most_sensors(), self.study.dt), stream)?;
        let inner = record.outputs().0.clone().insert_columns(0, self.case.unmeasured(), 0.0);
        Ok(record.with_outputs(Signals(inner.resize_horizontally(POINTS, 0.0)))?)
    }

    pub fn sensor_noise(&self, reading: &Reading) -> Noise {
        Noise::Uniform(if reading.noise_entry == NoiseEntry::Sensors {
            self.study.noise
        } else {
            0.0
        })
    }
}

/// Evenly spaced sensors, and the spline through their readings.
///
/// The paper's Karhunen-Loève basis is that of the splined snapshots under an integral over x. In
/// coordinates that are orthonormal for that integral it is a plain SVD, of a narrow matrix.
pub struct Sensors {
    from_grid: Matrix,
    to_coordinates: Matrix,
    to_grid: Matrix,
}

impl Sensors {
    pub fn new(case: &Case, count: usize) -> Result<Self, ExperimentError> {
        let grid = case.grid();
        let ends = case.unmeasured();
        let knots = linspace(0.0, case.length, count + 2 * ends);
        let splines: Matrix = spline::interpolation(&knots, &grid).columns(ends, count).into();
        let trapezoid = |i| grid[1] * if i == 0 || i == POINTS - 1 { 0.5 } else { 1.0 };
        let weighted = Matrix::from_fn(POINTS, count, |i, j| trapezoid(i).sqrt() * splines[(i, j)]);
        let Svd { u, values, v } = Svd::portable(&weighted)?;
        Ok(Self {
            from_grid: spline::interpolation(&grid, &knots[ends..][..count]).transpose(),
            to_coordinates: Matrix::from_fn(count, count, |i, j| v[(i, j)] * values[j]),
            to_grid: Matrix::from_fn(POINTS, count, |i, j| u[(i, j)] / trapezoid(i).sqrt()),
        })
    }

    /// What they read of a field, before any noise.
    pub fn read(&self, field: &Record) -> Signals {
        Signals(&field.outputs().0 * &self.from_grid)
    }

    /// The snapshots in the orthonormal coordinates.
    pub fn snapshots(&self, readings: &Signals) -> Matrix {
        &readings.0 * &self.to_coordinates
    }

    /// At most so many modes of a measurement, with their basis on the grid.
    pub fn modes(&self, readings: &Signals, most: usize) -> Result<KarhunenLoeve, ExperimentError> {
        let mut modes = KarhunenLoeve::new(&self.snapshots(readings), Some(most))?;
        modes.basis = &self.to_grid * modes.basis;
        modes.orient();
        Ok(modes)
    }
}
