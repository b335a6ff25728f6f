//! How good a candidate is, by two measures. Their weights were tuned on `benches/accuracy.rs`.
//!
//! The held-out error alone misleads on a short record that drifts: among many candidates, one follows the
//! drift by chance. The fitted error alone flatters a large model.

use super::contest::{Candidate, pooled};
use super::noise::{WHITE, innovation, memory};
use crate::numeric::Matrix;

/// Below this an error is the rounding of the data, and only simplicity counts.
pub const EXACT: f64 = 1e-7;

/// What a low-order ARX model leaves. A model that has absorbed a drift no longer shows it, but this does.
#[derive(Clone, Copy)]
pub struct Yardstick {
    pub error: f64,
    memory: f64,
    /// As [`Merit::doubt`].
    pub doubt: f64,
    /// The samples in the longest run.
    span: f64,
}

/// The lower the better. All is infinite for a model that runs away.
#[derive(Clone, Copy)]
pub struct Merit {
    /// The RMSE on the fitted samples.
    pub fitted: f64,
    /// Guides the search. It is hopeful, so that a structure gets the chance to prove itself.
    pub promise: f64,
    /// Makes the final choice. It is wary of whatever could be a fit to the drift.
    pub proof: f64,
    /// By how much, as a share, these may be off because errors come in runs.
    pub doubt: f64,
    /// Whether the errors pass for white noise.
    pub white: bool,
}

fn counted(errors: &[Matrix]) -> f64 {
    errors.iter().flatten().filter(|error| !error.is_nan()).count() as f64
}

fn doubt(memory: f64, errors: &[Matrix]) -> f64 {
    ((memory - 1.0) * errors[0].ncols() as f64 / counted(errors)).sqrt()
}

impl Yardstick {
    pub fn new(errors: &[Matrix], span: usize) -> Self {
        let memory = memory(errors);
        Self { error: pooled(errors), memory, doubt: doubt(memory, errors), span: span as f64 }
    }
}

impl Merit {
    pub const NONE: Self = Self {
        fitted: f64::INFINITY,
        promise: f64::INFINITY,
        proof: f64::INFINITY,
        doubt: 0.0,
        white: false,
    };

    /// `errors` are those on the samples that the candidate was fitted to.
    pub fn of(candidate: &Candidate, errors: &[Matrix], yardstick: Yardstick) -> Self {
        let (count, fitted) = (counted(errors), pooled(errors).max(EXACT));
        let radii: Vec<f64> =
            candidate.solution.block.poles().iter().map(|pole| pole.norm_sqr().sqrt()).collect();
        // The initial state of each lasting mode is an unknown too.
        let unknowns =
            (candidate.parameters() + radii.iter().filter(|radius| **radius > 0.5).count()) as f64;
        let share = unknowns / (count - unknowns).max(1.0);
        let own_memory = if fitted > EXACT { memory(errors) } else { 1.0 };
        let runs = own_memory.max(yardstick.memory * (fitted / yardstick.error.max(1e-4)).min(1.0));
        let (doubt, held_out) = (doubt(runs, errors), candidate.held_out.max(EXACT));
        // From 0 for a mode that takes a tenth of the record, to 1 for one that outlasts it: that cannot be
        // told from a drift or an offset, and has a wild steady state.
        let slowness = 1.0
            - ((1.0 - radii.iter().copied().fold(0.0, f64::max)) * yardstick.span)
                .clamp(1.0, 10.0)
                .log10();

        // Akaike's final prediction error, for errors that come in runs. A regression on past outputs has
        // partly whitened its own.
        let flattery = share * if candidate.recipe.is_some() { runs.sqrt() } else { runs };
        let promise = (fitted * (1.0 + flattery) * held_out).sqrt()
            * (1.0 + share)
            * if slowness == 1.0 { 1.15 } else { 1.0 };

        // Following a drift does not lower the whitened error, so that takes the fitted error's place as
        // far as drift is a danger. No drift explains an error that falls to a third, though.
        let danger = (yardstick.doubt / 0.08).powi(2).min(1.0);
        let whitened = danger * innovation(errors).max(EXACT).ln() + (1.0 - danger) * fitted.ln();
        let beyond_drift = 0.3 * danger * ((yardstick.error / fitted).ln() - 1.0).clamp(0.0, 1.0);
        // Nor does whitening excuse a free run that is worse than the yardstick's.
        let lapse = danger * (fitted / yardstick.error.max(EXACT)).ln().max(0.0);
        // Schwarz's margin for each unknown, and a further one for a nonlinear model's freedom.
        let size = 0.7 * share * count.ln()
            + if candidate.is_linear() { 0.0 } else { 0.75 * (share * runs).ln_1p() };
        let proof = 0.27 * held_out.ln() + 0.73 * whitened - beyond_drift
            + lapse
            + size
            + slowness * (0.05 + 4.0 * doubt);
        Self { fitted, promise, proof: proof.exp(), doubt, white: own_memory < WHITE }
    }
}
