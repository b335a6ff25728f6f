//! What a search has found besides its model.

use blockid_core::estimator::{Approach, Finding, Route, Verdict};
use blockid_core::model::Model;
use blockid_core::numeric::stats::observed;
use blockid_core::numeric::{Columns, Matrix, math};

use super::estimate::Estimate;
use crate::advice::feedback::Feedback;
use crate::pem::prior::rate;
use crate::structures::outline::Kind;

/// A gain is not determined if its standard error is above this share of it, and of the output's
/// deviation for one of the input's.
const VAGUE: f64 = 0.3;
/// Above this share of the output's deviation, a free run has caught little.
const POOR: f64 = 0.8;

pub fn verdict(estimate: &Estimate) -> Vec<Finding> {
    let mut findings = vec![Finding::Verdict(match estimate.explains {
        true if estimate.members > 1 => Verdict::ExplainsAsLoop,
        true => Verdict::Explains,
        false if estimate.excess.is_infinite() => Verdict::Likeliest,
        false => Verdict::LeastExpectedError,
    })];
    findings.extend(estimate.comparisons.clone());
    findings.extend((estimate.members > 1).then_some(Finding::Mean(estimate.members)));
    // Only the winner of each search speaks for it.
    let mut winners = estimate.winners.chunk_by(|a, b| a.0 == b.0).map(|search| &search[0].1.block);
    findings.extend(
        winners.any(|block| Kind::Hysteresis.place(block).is_some()).then_some(Finding::Hysteresis),
    );
    findings.extend((!estimate.is_determined).then_some(Finding::Undetermined));
    findings
}

/// Compares the models of single outputs with that of all together. `members` are the places of the
/// chosen.
pub fn two_approaches(both: &[Estimate], members: &[usize]) -> Option<Finding> {
    let [first, second] = both else { return None };
    let approach = |estimate: &Estimate| Approach {
        is_joint: estimate.winners[0].0.is_none(),
        expected_percent: 100.0 * estimate.expected().sqrt(),
        schwarz: estimate.schwarz - first.schwarz.min(second.schwarz),
    };
    Some(Finding::TwoApproaches {
        approaches: [first, second].map(approach),
        is_mean: members.len() > 1,
    })
}

pub fn feedback(fed_back: &[Feedback]) -> impl Iterator<Item = Finding> {
    fed_back.iter().map(|&Feedback { input, output, is_all, .. }| Finding::Feedback {
        input,
        output,
        is_only_excitation: is_all,
    })
}

pub fn constant(outputs: &Matrix) -> Vec<Finding> {
    let is_constant =
        |i: &usize| observed(outputs.col(*i)).windows(2).all(|pair| pair[0] == pair[1]);
    (0..outputs.ncols()).filter(is_constant).map(Finding::ConstantOutput).collect()
}

/// `spreads` are the outputs' deviations, and `span` is the samples of the longest record.
pub fn of_model(model: &Model, spreads: &[f64], span: usize) -> Vec<Finding> {
    let mut findings = Vec::new();
    let radius = model.block.spectral_radius();
    if model.block.is_unstable() {
        findings.push(Finding::Unstable(std::f64::consts::LN_2 / math::ln(radius)));
    } else if model.block.integrates() {
        findings.push(Finding::Integrator);
    } else if radius < 1.0
        && model.block.poles().into_iter().any(|pole| rate(pole) * (span as f64) < 3.0)
    {
        findings.push(Finding::SlowMode);
    }
    let outputs = |is_so: &dyn Fn(usize) -> bool| {
        Some((0..model.outputs()).filter(|i| is_so(*i)).collect::<Vec<_>>())
            .filter(|outputs| !outputs.is_empty())
    };
    let noise = &model.disturbances;
    findings.extend(outputs(&|i| noise[i].drifts()).map(Finding::Drift));
    findings.extend(
        outputs(&|i| !noise[i].drifts() && !noise[i].reflections.is_empty())
            .map(Finding::ColouredNoise),
    );
    findings.extend(
        outputs(&|i| !noise[i].drifts() && model.origin.rmse[i] > POOR * spreads[i])
            .map(Finding::MostlyNoise),
    );
    findings.extend(vague_gains(model, spreads));
    findings
}

fn vague_gains(model: &Model, spreads: &[f64]) -> Option<Finding> {
    // A loop settles only by being run, which takes too long to repeat for every direction of the
    // covariance.
    let errors = (model.settles() && !model.block.has_loop())
        .then(|| model.standard_errors(|model| model.steady_gains().data.into()).ok())??;
    let (gains, outputs) = (model.steady_gains(), model.outputs());
    let is_vague = |n: &usize| {
        errors[*n]
            > VAGUE
                * gains[*n]
                    .abs()
                    .max(spreads[n % outputs] / model.origin.input_deviations[n / outputs])
    };
    let route = |n: usize| Route { input: n / outputs, output: n % outputs };
    let routes: Vec<Route> = (0..gains.len()).filter(is_vague).map(route).collect();
    (!routes.is_empty()).then_some(Finding::UndeterminedGains(routes))
}
