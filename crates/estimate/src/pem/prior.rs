//! What is believed of a plant before its data are seen, as residuals that are added to the
//! innovations.

use blockid_core::model::{Block, Dynamic};
use blockid_core::numeric::levenberg_marquardt::NormalEquations;
use blockid_core::numeric::roots::Complex;
use blockid_core::numeric::{Matrix, dot, math};

use super::data::Data;
use super::solution::Solution;

/// The inverse variance of a weight around its start. Weights are of unit size.
const PRECISION: f64 = 2.0;
/// A mode of this share of the record costs as much as one residual of usual size.
const SLOW: f64 = 0.75;
/// So does a gap of so many deviations of its signal.
const WIDE: f64 = 2.0;
/// Twice that costs 256 times as much, and half of it nothing to speak of.
const STEEPNESS: i32 = 4;

/// The departures of the parameters from their start; there are none if the parameters are free.
fn departures(solution: &Solution) -> Vec<f64> {
    let departures = |prior: &Vec<f64>| {
        solution.block.parameters().iter().zip(prior).map(|(a, b)| a - b).collect()
    };
    solution.prior.as_ref().map(departures).unwrap_or_default()
}

/// How quickly a mode changes, in a sample. A resonance is quick however slowly it dies away.
pub fn rate(pole: Complex) -> f64 {
    let (radius, angle) = math::polar(pole);
    math::hypot(math::ln(radius), angle)
}

/// The time constants in samples, the longest first, of all but integrators and loops.
pub fn time_constants(block: &Block) -> Vec<f64> {
    let lags = block.parts().iter().filter(|part| !part.integrates() && !part.has_loop());
    let rates = lags.flat_map(Block::poles).map(rate);
    let mut times: Vec<f64> = rates.map(f64::recip).collect();
    times.sort_by(|a, b| b.total_cmp(a));
    times
}

/// A record cannot tell a mode that outlasts it from a drift, nor a gap that it never crosses from
/// an offset. Either would be far off on other inputs, so both are kept away.
fn excesses(block: &Block, data: &Data) -> Vec<f64> {
    if data.span.is_infinite() {
        return Vec::new();
    }
    let gaps = block.parts().iter().flat_map(|part| match part {
        Block::Dynamic(Dynamic::Hysteresis(block)) => block.0.concat(),
        _ => Vec::new(),
    });
    let times = time_constants(block).into_iter().map(|time| time / (SLOW * data.span));
    gaps.map(|play| play.width / WIDE).chain(times).map(|share| share.powi(STEEPNESS)).collect()
}

pub fn cost(solution: &Solution, data: &Data) -> f64 {
    let pull = departures(solution);
    PRECISION * dot(&pull, &pull) + barrier(&solution.block, data)
}

/// The part of the cost that only steers a fit. It is no evidence between structures, since not all
/// have it.
pub fn barrier(block: &Block, data: &Data) -> f64 {
    excesses(block, data).iter().map(|excess| excess * excess).sum()
}

/// The plant's parameters are the first unknowns of the equations.
pub fn added(mut equations: NormalEquations, solution: &Solution, data: &Data) -> NormalEquations {
    /// The Jacobian of a smaller residual is not worth its work.
    const NEGLIGIBLE: f64 = 0.05;
    /// Repeated poles move by the root of a step.
    const STEP: f64 = 1e-9;
    for (i, departure) in departures(solution).into_iter().enumerate() {
        equations.gram[(i, i)] += PRECISION;
        equations.gradient[i] += PRECISION * departure;
    }
    let residuals = excesses(&solution.block, data);
    let parameters = solution.block.parameters();
    if residuals.iter().all(|residual| *residual < NEGLIGIBLE) {
        return equations;
    }
    let mut jacobian = Matrix::zeros(residuals.len(), equations.gradient.len());
    for j in 0..parameters.len() {
        let mut moved = parameters.clone();
        moved[j] += STEP;
        let moved = excesses(&solution.block.with_parameters(&moved), data);
        for (i, (moved, unmoved)) in moved.iter().zip(&residuals).enumerate() {
            jacobian[(i, j)] =
                Some((moved - unmoved) / STEP).filter(|x| x.is_finite()).unwrap_or(0.0);
        }
        equations.gradient[j] += dot(jacobian.column(j).as_slice(), &residuals);
    }
    data.charge(1e4 * parameters.len() as f64);
    equations.gram += jacobian.tr_mul(&jacobian);
    equations
}
