//! The linear model at an operating point.

mod equivalent;
mod modes;

pub use equivalent::TransferFunction;
use modes::Graph;
pub use modes::Mode;

use crate::data::{Signals, Start};
use crate::model::program::Tangent;
use crate::model::{Block, Dynamic, Model, ModelError, StateSpace};
use crate::numeric::{Columns, Matrix, rows};

/// The matrices are dense.
const MOST_STATES: usize = 4000;

/// A model about the steady state of some inputs. Times are in the unit of the model's sample time.
///
/// In deviations from the operating point, x\[k+1\] = A x\[k\] + B u\[k\] and y\[k\] = C x\[k\] + D
/// u\[k\]. Delays are among the states, and each matrix is a list of rows.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Linearization {
    /// The inputs at the operating point.
    pub inputs: Vec<f64>,
    /// The outputs there. One that integrates has no steady value, and gets that from which a
    /// simulation starts.
    pub outputs: Vec<f64>,
    /// A.
    pub a: Vec<Vec<f64>>,
    /// B.
    pub b: Vec<Vec<f64>>,
    /// C.
    pub c: Vec<Vec<f64>>,
    /// D.
    pub d: Vec<Vec<f64>>,
    /// For each output, the path from each input.
    pub paths: Vec<Vec<Path>>,
    /// The slowest first. Paths that have the same modes count once.
    pub modes: Vec<Mode>,
}

/// The path from one input to one output of a [`Linearization`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Path {
    /// The steady gain; none if the path integrates or is unstable.
    pub gain: Option<f64>,
    /// Its standard error, if the model has a covariance.
    pub gain_error: Option<f64>,
    /// The dead time without the hold: y\[k+1\] = a y\[k\] + b u\[k − d\] has d samples. None if
    /// the input has no effect anywhere.
    pub dead_time: Option<f64>,
    /// The continuous system that gives the same samples under a held input, or nearly. There is
    /// none if that takes an order above 8.
    pub transfer_function: Option<TransferFunction>,
}

/// The first sample of an impulse response that counts. A fit may leave small terms before the
/// response begins: those are far smaller than the next, or within their `errors`.
fn onset(response: &[f64], errors: Option<&[f64]>, most_skipped: usize) -> Option<usize> {
    let first = response.iter().position(|value| *value != 0.0)?;
    let counts = |k: &usize| {
        let size = response[*k].abs();
        let next = response.get(k + 1).map_or(0.0, |next| next.abs());
        size > 0.05 * next && errors.is_none_or(|errors| size > 3.0 * errors[*k])
    };
    (first..response.len()).take(most_skipped + 1).find(counts).or(Some(first))
}

impl Model {
    /// Whether it has no nonlinear block.
    pub fn is_linear(&self) -> bool {
        self.block.is_affine()
    }

    /// The mean of each training input; 0 for a model that was not fitted.
    pub fn mean_inputs(&self) -> Vec<f64> {
        self.operating_point().0
    }

    pub(crate) fn tangent(&self, input: &Matrix, slope: fn(f64) -> f64) -> Tangent {
        let steady = self.block.program().first_state(input, Start::Steady);
        self.block.without_play().program().tangent(&steady, input.as_slice(), slope)
    }

    /// Settling a loop may end in a limit cycle, or nowhere.
    fn check_steady(&self, input: &Matrix) -> Result<(), ModelError> {
        let program = self.block.program();
        let state = program.first_state(input, Start::Steady);
        let mut next = state.clone();
        let mut first = 0;
        let is_finite = program.advance(&mut next, input).iter().all(|y| y.is_finite());
        let stands = |leaf: &Block| {
            first += leaf.states();
            !matches!(leaf, Block::Dynamic(Dynamic::Feedback(_)))
                || (first - leaf.states()..first)
                    .all(|i| (next[i] - state[i]).abs() <= 1e-4 * (1.0 + state[i].abs()))
        };
        if is_finite && self.block.leaves().into_iter().all(stands) {
            Ok(())
        } else {
            Err(ModelError::NoSteadyState)
        }
    }

    /// The linear model about the steady state of these inputs.
    pub fn linearize(&self, inputs: &[f64]) -> Result<Linearization, ModelError> {
        let input = Signals::of_sample("inputs", self.inputs(), inputs)?.0;
        if self.block.states() > MOST_STATES {
            let count = self.block.states();
            return Err(ModelError::Unsupported(format!(
                "it has {count} states, and a linear model may have {MOST_STATES}"
            )));
        }
        self.check_steady(&input)?;
        let tangent = self.tangent(&input, |slope| slope);
        // In a dead zone a path has no gain, but it still has its dead time.
        let opened = self.tangent(&input, |slope| if slope == 0.0 { 1.0 } else { slope });
        let system = tangent.system();
        let gains = tangent.gains();
        let graph = Graph::of(&system);
        let samples = self.block.states() + 2;
        let gain_errors = self
            .standard_errors(|model| model.tangent(&input, |slope| slope).gains().data.into())
            .ok();

        let of_input = |j: usize| {
            let pulse = tangent.impulse_response(j, samples);
            let errors = self
                .parameter_errors(|model| {
                    model.tangent(&input, |slope| slope).impulse_response(j, samples).data.into()
                })
                .ok();
            let opened_pulse = opened.impulse_response(j, samples);
            let mut paths = Vec::new();
            for i in 0..self.outputs() {
                let states = graph.between(j, i);
                let is_shut = pulse.col(i).iter().all(|value| *value == 0.0);
                let poles = graph.poles_among(&states);
                let errors = errors
                    .as_ref()
                    .map(|errors| &errors[i * samples..][..samples])
                    .filter(|_| !is_shut);
                let response = if is_shut { opened_pulse.col(i) } else { pulse.col(i) };
                let blocks =
                    tangent.0.continuous.iter().filter(|(state, _)| states.contains(state));
                let dead_samples = match blocks.collect::<Vec<_>>()[..] {
                    // It knows its delay between samples, too.
                    [(_, delay)] => onset(response, None, 0)
                        .map(|first| delay + (first as f64 - 1.0 - delay.floor()).max(0.0)),
                    _ => onset(
                        response,
                        errors,
                        if poles.is_empty() { samples } else { poles.len() },
                    )
                    .map(|first| first.saturating_sub(1) as f64),
                };
                let dead_time =
                    dead_samples.map(|samples| crate::common::text::rounded(samples * self.dt, 12));
                let settles = poles
                    .iter()
                    .all(|pole| pole.norm_sqr().sqrt() < 1.0 - crate::model::ON_THE_CIRCLE);
                let gain = Some(gains[(i, j)] + 0.0).filter(|gain| settles && gain.is_finite());
                let response = |samples| tangent.impulse_response(j, samples).col(i).to_vec();
                paths.push(Path {
                    gain,
                    gain_error: gain
                        .and(gain_errors.as_ref())
                        .map(|errors| errors[j * self.outputs() + i]),
                    dead_time,
                    transfer_function: TransferFunction::like(
                        response,
                        &poles,
                        gain,
                        dead_time.unwrap_or(0.0),
                        self.dt,
                        samples,
                    ),
                });
            }
            paths
        };
        let by_input: Vec<Vec<Path>> = (0..self.inputs()).map(of_input).collect();
        let StateSpace { a, b, c, d } = &system;
        Ok(Linearization {
            inputs: inputs.into(),
            outputs: self.block.respond(&input, Start::Steady).data.into(),
            a: rows(a),
            b: rows(b),
            c: rows(c),
            d: rows(d),
            paths: (0..self.outputs())
                .map(|i| by_input.iter().map(|paths| paths[i].clone()).collect())
                .collect(),
            modes: graph.modes(self.dt),
        })
    }

    /// The standard error of the time constant of each of [`Linearization::modes`] at these inputs.
    /// Two modes that nearly coincide have large ones.
    pub fn time_constant_errors(&self, inputs: &[f64]) -> Result<Vec<f64>, ModelError> {
        let input = Signals::of_sample("inputs", self.inputs(), inputs)?.0;
        self.parameter_errors(|model| {
            let modes = Graph::of(&model.tangent(&input, |slope| slope).system()).modes(self.dt);
            modes.iter().map(|mode| mode.time_constant).collect()
        })
    }
}
