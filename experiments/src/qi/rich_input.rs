//! What the paper's theory says of an input under which the inverse in eq. (25) exists. Its own
//! sine is no such input, so these records are random steps.

use blockid_bench::task::staircase::Staircase;
use blockid_core::data::{Noise, Record, Start};
use blockid_core::estimator::Estimator;
use blockid_core::numeric::stats::rms;
use blockid_core::score::rmse;
use blockid_methods::ChannelSplit::{Sequential, Simultaneous, Weighted};
use blockid_methods::Multichannel;

use super::readings::{FEW_SEEDS, SAFE_CUTOFF};
use super::settings::{CHANNELS, Paper};
use crate::error::ExperimentError;
use crate::harness::{Context, Findings};

pub const EXAMPLE: &str = "random steps";
pub const CONVERGENCE: &str = "theorem 2";
/// With the constant basis function: one channel by our weighted decomposition, and plain least
/// squares.
pub const ONE_CHANNEL: &str = "one weighted channel with constant";
pub const ALL_CHANNELS: &str = "all channels with constant";
pub const FRESH_RMSE: &str = "fresh rmse";
/// The lengths of the records, as multiples of the shortest record.
pub const LENGTHS: [usize; 4] = [1, 2, 4, 8];

pub fn gap_with(multiple: usize) -> String {
    format!("gap percent with {multiple} times the samples")
}

/// Each seed has its own record, and is compared with the next.
pub fn run(paper: &Paper, context: &Context) -> Result<Findings, ExperimentError> {
    let study = &paper.study;
    let task = Staircase {
        plant: (paper.case.plant)(study.sensors, study.reaction, false),
        ..paper.case.constants.task()
    };
    let method = paper.method(SAFE_CUTOFF).modes(Some(study.modes)).rate(Some(study.rate));
    // The shortest record has a few samples for each parameter of a mode.
    let shortest = (3 * study.degree * study.terms * paper.actuators()).next_multiple_of(500);
    let fresh = task.run(shortest, &mut context.seed.stream("rich test", 0))?;
    let predict = |method: &Multichannel, record: &Record| {
        let model = method.fit(std::slice::from_ref(record), context.seed)?.model;
        Ok::<_, ExperimentError>(model.simulate(fresh.inputs(), Start::Rest)?.outputs)
    };

    let seeds = study.replicates.min(FEW_SEEDS);
    let runs = context.each(EXAMPLE, seeds + 1, |replicate| {
        let stream = &mut context.seed.stream("rich input", replicate);
        let clean = task.run(shortest * LENGTHS[LENGTHS.len() - 1], stream)?;
        let record = Noise::Uniform(study.noise).add_to_outputs(&clean, stream)?;
        let prediction = |multiple: &usize| predict(&method, &record.part(0..shortest * multiple));
        let predictions = LENGTHS.iter().map(prediction).collect::<Result<Vec<_>, _>>()?;

        let mut findings = Findings::default();
        let with_constant = method.clone().constant(true);
        let compared = [
            (Simultaneous.name(), method.clone().channels(Some(CHANNELS))),
            (Sequential.name(), method.clone().channels(Some(CHANNELS)).split(Sequential)),
            (ONE_CHANNEL, with_constant.clone().channels(Some(1)).split(Weighted)),
            (ALL_CHANNELS, with_constant),
        ];
        for (case, method) in compared.iter().filter(|_| replicate < seeds) {
            let error = rmse(fresh.outputs(), &predict(method, &record)?);
            findings.score(EXAMPLE, case, FRESH_RMSE, replicate, error);
        }
        Ok((findings, predictions))
    })?;

    let mut gaps = Findings::default();
    let size = rms(fresh.outputs().0.as_slice());
    for (replicate, pair) in runs.windows(2).enumerate() {
        for (i, multiple) in LENGTHS.into_iter().enumerate() {
            let gap = 100.0 * rmse(&pair[0].1[i], &pair[1].1[i]) / size;
            gaps.score(EXAMPLE, CONVERGENCE, &gap_with(multiple), replicate, gap);
        }
    }
    gaps.score(EXAMPLE, CONVERGENCE, "samples", 0, shortest as f64);
    Ok(runs.into_iter().map(|(findings, _)| findings).chain([gaps]).collect())
}
