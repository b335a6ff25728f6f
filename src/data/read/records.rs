//! From a file's columns to records.

use super::time::{JITTER, agreed, tidy};
use super::{ReadError, Sheet};
use crate::data::{Record, Signals};
use crate::numeric::Matrix;
use crate::numeric::stats::{mean, median};

/// What to do where time does not go on in even steps.
#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Gaps {
    /// Stop with a message
    Refuse,
    /// Begin a new record there
    Split,
    /// Hold the inputs and interpolate the outputs on even steps; outputs within a gap are missing
    Resample,
}

impl Sheet {
    /// The records, and what had to be assumed about their timing.
    pub fn records(
        &self,
        inputs: Signals,
        outputs: Signals,
        dt: Option<f64>,
        gaps: Gaps,
    ) -> Result<(Vec<Record>, Vec<String>), ReadError> {
        let (Some(instants), Gaps::Split | Gaps::Resample) = (self.instants(dt.is_some())?, gaps)
        else {
            let timing = self.timing(dt, inputs.samples())?;
            return Ok((vec![Record::new(inputs, outputs, timing.dt)?], timing.warnings));
        };
        crate::data::DataError::check_size("instants", inputs.samples(), instants.len())?;
        let steps: Vec<f64> = instants.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let middle = Some(median(&steps)).filter(|step| *step > 0.0).ok_or(ReadError::Backwards)?;
        // With jitter, the mean of the regular steps is the more exact.
        let regular: Vec<f64> =
            steps.iter().copied().filter(|step| (step - middle).abs() <= JITTER * middle).collect();
        let usual = tidy(if regular.is_empty() { middle } else { mean(&regular) });
        let breaks = |step: f64| {
            step <= 0.0 || (gaps == Gaps::Split && (step - usual).abs() > JITTER * usual)
        };
        let edges: Vec<usize> = [0]
            .into_iter()
            .chain((1..instants.len()).filter(|k| breaks(steps[k - 1])))
            .chain([instants.len()])
            .collect();
        let mut records = Vec::new();
        for (first, count) in edges.windows(2).map(|pair| (pair[0], pair[1] - pair[0])) {
            let [u, y] =
                [&inputs, &outputs].map(|signals| Matrix::from(signals.0.rows(first, count)));
            records.push(match gaps {
                Gaps::Resample => resampled(
                    &without_jitter(&instants[first..first + count], usual),
                    &u,
                    &y,
                    dt.unwrap_or(usual),
                    usual,
                )?,
                _ => Record::new(Signals(u), Signals(y), agreed(dt, usual)?)?,
            });
        }
        Ok((records, Vec::new()))
    }
}

/// If every step is nearly a whole number of usual ones, the rows were meant to be on those.
fn without_jitter(instants: &[f64], usual: f64) -> Vec<f64> {
    let mut places = vec![0.0];
    for pair in instants.windows(2) {
        let steps = (pair[1] - pair[0]) / usual;
        if steps < 0.5 || (steps < 4.0 && (steps - steps.round()).abs() > JITTER) {
            return instants.to_vec();
        }
        places.push(places[places.len() - 1] + steps.round());
    }
    places.iter().map(|place| place * usual).collect()
}

fn resampled(
    instants: &[f64],
    inputs: &Matrix,
    outputs: &Matrix,
    dt: f64,
    usual: f64,
) -> Result<Record, ReadError> {
    let samples = ((instants[instants.len() - 1] - instants[0]) / dt + 1e-6).floor() + 1.0;
    if samples > 100.0 * instants.len() as f64 || samples.is_nan() {
        return Err(ReadError::TooSparse);
    }
    let time = |k: usize| instants[0] + k as f64 * dt;
    let before = |k: usize| instants.partition_point(|t| *t <= time(k) + 1e-6 * dt) - 1;
    let output = |k: usize, i: usize| {
        let (row, next) = (before(k), (before(k) + 1).min(instants.len() - 1));
        let (elapsed, width) = (time(k) - instants[row], instants[next] - instants[row]);
        match (elapsed < 1e-6 * dt || row == next, width > 2.5 * usual) {
            (true, _) => outputs[(row, i)],
            (false, true) => f64::NAN,
            (false, false) => {
                outputs[(row, i)] + (outputs[(next, i)] - outputs[(row, i)]) * elapsed / width
            }
        }
    };
    let held = Signals::from_fn(samples as usize, inputs.ncols(), |k, j| inputs[(before(k), j)]);
    Ok(Record::new(held, Signals::from_fn(samples as usize, outputs.ncols(), output), dt)?)
}
