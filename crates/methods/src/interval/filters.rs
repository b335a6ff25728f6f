//! The scaling and the Laguerre poles that both interval methods start from.

use blockid_core::SettingError;
use blockid_core::estimator::{FitError, Training};
use blockid_core::model::{Affine, Block, Laguerre};
use blockid_core::numeric::stats::extent;
use blockid_core::numeric::{Columns, Matrix, least_squares};

/// Beyond this the LPs take minutes.
const MOST_REGRESSORS: usize = 200;

/// The middle and half the width of each column's range; or 0 and 1, to leave it as it is.
pub fn spans(samples: &Matrix, scale: bool) -> (Vec<f64>, Vec<f64>) {
    let span = |j| match extent(samples.col(j)) {
        (low, high) if scale => {
            ((low + high) / 2.0, if high > low { (high - low) / 2.0 } else { 1.0 })
        }
        _ => (0.0, 1.0),
    };
    (0..samples.ncols()).map(span).unzip()
}

/// The block with one more output, which is always 1.
pub fn with_constant(block: Block) -> Block {
    let one = Affine { weights: Matrix::zeros(1, block.inputs()), offset: vec![1.0] };
    Block::Stack(vec![block, one.into()])
}

/// Every pole's filters on each of `signals`: by pole, then signal, then term.
pub fn banks(poles: &[f64], signals: usize, terms: usize) -> Block {
    Block::Stack(poles.iter().map(|a| Laguerre::discrete(signals, *a, terms).into()).collect())
}

/// The filters start as a simulation does, so that what is fitted is what is later simulated.
pub fn regressors(features: &Block, training: Training) -> Matrix {
    training.stack(|record| features.respond(&record.inputs().0, record.start()))
}

pub fn check_size(regressors: f64, training: Training) -> Result<(), FitError> {
    if regressors > MOST_REGRESSORS as f64 {
        let reason = format!(
            "{regressors} regressors are more than the limit of {MOST_REGRESSORS}; use fewer poles or terms, or a lower degree"
        );
        return Err(FitError::Unsuitable { reason });
    }
    training.require_samples(regressors as usize)
}

/// The poles given; or else two, picked in turn for the least squared error of `features`.
pub fn poles(
    given: &Option<Vec<f64>>,
    training: Training,
    features: impl Fn(&[f64]) -> Block,
) -> Result<Vec<f64>, FitError> {
    const CANDIDATES: [f64; 10] = [0.0, 0.3, 0.5, 0.7, 0.85, 0.93, 0.97, 0.99, 0.997, 0.999];
    if let Some(poles) = given {
        let expected = "auto, or at least one pole";
        return if poles.is_empty() {
            Err(SettingError::invalid("poles", poles, expected).into())
        } else {
            Ok(poles.clone())
        };
    }
    let outputs = training.all_outputs();
    let (centres, widths) = spans(&outputs, true);
    let outputs = outputs.map_with_location(|_, j, y| (y - centres[j]) / widths[j]);
    // A filter that remembers over a fifth of a record would fit its drift.
    let longest = training.records.iter().map(|record| record.samples()).max().unwrap_or(0) as f64;
    let usable = |pole: &&f64| **pole <= 0.3 || (1.0 - **pole) * longest >= 5.0;
    let mut chosen: Vec<f64> = Vec::new();
    for _ in 0..2 {
        let mut best = (f64::INFINITY, CANDIDATES[chosen.len()]);
        for pole in CANDIDATES.iter().filter(usable).filter(|pole| !chosen.contains(pole)) {
            let regressors =
                regressors(&with_constant(features(&[&chosen[..], &[*pole]].concat())), training);
            let error = (&regressors * least_squares::solve(regressors.clone(), &outputs)?
                - &outputs)
                .norm();
            if error < best.0 {
                best = (error, *pole);
            }
        }
        chosen.push(best.1);
    }
    chosen.sort_by(f64::total_cmp);
    Ok(chosen)
}

pub fn as_choices(poles: &[f64]) -> Vec<(String, f64)> {
    poles.iter().zip(1..).map(|(pole, s)| (format!("pole {s}"), *pole)).collect()
}
