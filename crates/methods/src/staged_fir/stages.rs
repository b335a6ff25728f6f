//! Recognises the staged design in a set of records, and estimates Q from its stages.

use blockid_core::SettingError;
use blockid_core::data::{Record, Signals, Start};
use blockid_core::estimator::{FitError, Training};
use blockid_core::numeric::Columns;
use blockid_core::numeric::stats::{levels, mean, rms};

use super::prefilter;
use super::settings::StagedFir;
use crate::Fir;
use crate::fir::ImpulseResponse;

pub struct Stages<'a> {
    /// The stage records, with each input as a share of its step: 0 at rest, and otherwise 1.
    stages: Vec<Record>,
    pub(super) grids: Vec<&'a Record>,
    pub(super) rest: Vec<f64>,
}

/// Q of eq. (10): one row for each output, one column for each stage.
pub struct StageResponse {
    pub response: ImpulseResponse,
    /// For each output, the rms of what Q leaves of the stages.
    pub(super) residuals: Vec<f64>,
    /// The samples of the shortest stage.
    samples: usize,
}

impl StageResponse {
    /// The standard error of one output's taps, for white noise and an input that is on half the
    /// time.
    pub(super) fn tap_error(&self, output: usize) -> f64 {
        2.0 * self.residuals[output] / ((self.samples - self.response.taps.len()) as f64).sqrt()
    }
}

fn decline(reason: impl std::fmt::Display) -> FitError {
    FitError::Unsuitable { reason: format!("staged-fir needs a staged experiment, but {reason}") }
}

/// The input that a record switches between two levels, if all the others stand still.
fn switched_input(record: &Record) -> Option<usize> {
    let inputs = record.inputs();
    let counts: Vec<usize> =
        (0..inputs.channels()).map(|j| levels(inputs.channel(j).to_vec()).len()).collect();
    counts
        .iter()
        .position(|count| *count == 2)
        .filter(|_| counts.iter().sum::<usize>() == counts.len() + 1)
}

impl<'a> Stages<'a> {
    pub fn find(training: Training<'a>) -> Result<Self, FitError> {
        let Training { records, inputs, outputs, .. } = training;
        if inputs != outputs {
            let reason =
                format!("staged-fir needs as many outputs as inputs, not {outputs} and {inputs}");
            return Err(FitError::Unsuitable { reason });
        }
        let roles: Vec<Option<usize>> = records.iter().map(switched_input).collect();
        if let Some(j) = (0..inputs).find(|j| !roles.contains(&Some(*j))) {
            return Err(decline(format!(
                "in no record does input {} alone switch between two levels",
                j + 1
            )));
        }
        let grids: Vec<&Record> =
            records.iter().zip(&roles).filter(|x| x.1.is_none()).map(|x| x.0).collect();
        let grid = grids.first().ok_or_else(|| decline("no record visits a grid of inputs"))?;
        let rest = grid.inputs().sample(grid.samples() - 1);

        let ends_at_rest = |record: &Record| record.inputs().sample(record.samples() - 1) == rest;
        if let Some(index) =
            (0..records.len()).find(|i| roles[*i].is_none() && !ends_at_rest(&records[*i]))
        {
            return Err(decline(format!(
                "record {} is no stage, and does not end at the rest input {rest:?}",
                index + 1
            )));
        }
        let mut steps = vec![None; inputs];
        let mut stages = Vec::new();
        for (number, (record, role)) in (1..).zip(records.iter().zip(&roles)) {
            let Some(switched) = *role else { continue };
            let u = record.inputs();
            for j in 0..inputs {
                let mut away = u.channel(j).iter().filter(|u| **u != rest[j]);
                if !away.all(|u| j == switched && u == steps[j].get_or_insert(*u)) {
                    return Err(decline(format!(
                        "input {} of record {number} does not keep to its rest value, {}, and its one step; \
                         the grid record must end at rest",
                        j + 1,
                        rest[j],
                    )));
                }
            }
            let shares =
                Signals::from_fn(u.samples(), inputs, |k, j| f64::from(u.channel(j)[k] != rest[j]));
            stages.push(
                Record::new(shares, record.outputs().clone(), record.dt())?.starting(Start::Rest),
            );
        }
        Ok(Self { stages, grids, rest })
    }

    fn shortest_stage(&self) -> usize {
        self.stages.iter().map(Record::samples).min().unwrap_or(0)
    }

    /// The impulse response, with the method's length, or with the best one.
    pub fn impulse_response(&self, method: &StagedFir) -> Result<StageResponse, FitError> {
        let shortest = self.shortest_stage();
        let final_rest = |grid: &&Record| {
            (0..grid.samples()).rev().take_while(|k| grid.inputs().sample(*k) == self.rest).count()
        };
        // The last grid point's whole response must be seen, or its inner signal is not determined.
        let longest = 1 + self.grids.iter().map(final_rest).min().unwrap_or(0);
        let length = method.length.unwrap_or(longest.min(shortest / 2).max(2));
        if length > longest.min(shortest - 1) {
            let expected = format!(
                "at most {longest}, one more than the samples at rest that end each grid record, and fewer \
                 than the {shortest} samples of the shortest stage"
            );
            return Err(SettingError::invalid("length", &length, expected).into());
        }
        let q = self.regress(method, length)?;
        if method.length.is_some() {
            return Ok(q);
        }
        let peak = q.response.taps.iter().map(|tap| tap.norm()).fold(0.0, f64::max);
        if q.response.taps[length - 1].norm() > 0.25 * peak {
            return Err(decline(format!(
                "the response outlasts the {length} lags that the records allow; lengthen the stages and the \
                 rest that ends the grid, or set `length` to accept that"
            )));
        }
        self.best_length(method, q)
    }

    /// Eqs. (6) and (7).
    pub(super) fn regress(
        &self,
        method: &StagedFir,
        length: usize,
    ) -> Result<StageResponse, FitError> {
        let filter = &method.prefilter;
        let samples = self.shortest_stage();
        if !filter.is_empty()
            && (filter.len() + length > samples || filter.iter().all(|c| *c == 0.0))
        {
            let expected = format!("at most {} coefficients, not all zero", samples - length);
            return Err(SettingError::invalid("prefilter", filter, expected).into());
        }
        let filtered = self.stages.iter().map(|stage| prefilter::both_sides(filter, stage));
        let filtered: Vec<Record> = filtered.collect::<Result<_, _>>()?;
        // An offset is constant only once the filter has filled.
        let skipped = if method.offset { filter.len().saturating_sub(1) } else { 0 };
        let mut response =
            Fir { length, offset: method.offset }.regress(Training::new(&filtered)?, skipped)?;

        response.offset.fill(0.0);
        let mut missed = Training::new(&self.stages)?.stack(|stage| {
            &stage.outputs().0 - response.block().respond(&stage.inputs().0, Start::Rest)
        });
        for (i, offset) in response.offset.iter_mut().enumerate().filter(|_| method.offset) {
            *offset = mean(missed.col(i));
            missed.column_mut(i).add_scalar_mut(-*offset);
        }
        let residuals = (0..missed.ncols()).map(|i| rms(missed.col(i))).collect();
        Ok(StageResponse { response, residuals, samples })
    }
}
