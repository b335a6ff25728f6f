//! The training error against the number of sensors, under each reading.

use blockid_core::common::text::significant;
use blockid_methods::ChannelSplit::Simultaneous;
use blockid_report::{Spread, Table, row};

use super::readings::FEW_SEEDS;
use super::settings::{CHANNELS, Clock, Paper};
use super::trial::{self, Interpretation, Sensors, Trial};
use crate::error::ExperimentError;
use crate::harness::{Context, Findings};

/// The knee is the first count whose error is within this factor of the last count's.
const KNEE: f64 = 1.1;
/// If t is time the input barely moves, and the result hangs on where the singular values of Φ are
/// cut.
const OTHER_CUTOFFS: [f64; 3] = [1e-2, 1e-6, 1e-8];

/// The errors of one number of channels: for each seed, at each sensor count.
type Curves = Vec<Vec<f64>>;

pub fn sweep(paper: &Paper, context: &Context) -> Result<Findings, ExperimentError> {
    let study = &paper.study;
    let counts = &paper.study.sensor_counts;
    let knee = |curve: &Vec<f64>| {
        counts[curve.iter().position(|error| *error <= KNEE * curve[curve.len() - 1]).unwrap_or(0)]
    };
    let mut findings = Findings::default();
    let mut score = |reading: &Interpretation, curves: &Curves| {
        for (replicate, curve) in curves.iter().enumerate() {
            findings.score(&reading.name, "sensors", "knee", replicate, knee(curve) as f64);
            findings.score(
                &reading.name,
                "sensors",
                "rmse with the most",
                replicate,
                curve[curve.len() - 1],
            );
        }
    };

    let mut medians = Vec::new();
    let mut knees = Vec::new();
    for clock in [Clock::Samples, Clock::Time] {
        let reading = paper.reading(clock);
        let channel_counts = [CHANNELS, study.degree];
        let all = curves(paper, context, &reading, &channel_counts, study.replicates)?;
        score(&reading, &all[0]);
        for (channels, curves) in channel_counts.into_iter().zip(all) {
            for (i, count) in counts.iter().enumerate() {
                let Spread { median, low, high } =
                    Spread::of(&curves.iter().map(|curve| curve[i]).collect::<Vec<_>>());
                medians.push(row![clock.name(), channels, *count, median, low, high]);
            }
            knees.extend(
                curves
                    .iter()
                    .zip(0..)
                    .map(|(curve, replicate)| row![clock.name(), channels, replicate, knee(curve)]),
            );
        }
    }
    let cut_at = |cutoff| {
        let name = format!("t is time, with singular values cut at {}", significant(cutoff, 1));
        Interpretation { name, cutoff, ..paper.reading(Clock::Time) }
    };
    for reading in OTHER_CUTOFFS.map(cut_at).into_iter().chain(paper.misprinted()) {
        score(
            &reading,
            &curves(paper, context, &reading, &[CHANNELS], study.replicates.min(FEW_SEEDS))?[0],
        );
    }

    findings.tables.extend([
        Table::new("sensors", ["clock", "channels", "sensors", "rmse", "low", "high"], medians)
            .sensitive(&["rmse", "low", "high"], 0.0),
        Table::new("knees", ["clock", "channels", "replicate", "sensors"], knees),
    ]);
    Ok(findings)
}

/// The error curves for each of `channel_counts`.
fn curves(
    paper: &Paper,
    context: &Context,
    reading: &Interpretation,
    channel_counts: &[usize],
    seeds: usize,
) -> Result<Vec<Curves>, ExperimentError> {
    let field = paper.training_field(reading)?;
    let counts = &paper.study.sensor_counts;
    let design = trial::design(&paper.method(reading.cutoff), &field, paper.study.rate)?;
    // By sensor count, then seed, then channel count.
    let errors = context.each("sensor counts", counts.len(), |i| {
        let sensors = Sensors::new(paper.case, &field, counts[i])?;
        let of_seed = |replicate| {
            let modes = sensors.modes(paper, context.seed, replicate)?;
            let error = |count: &usize| {
                Ok(Trial::new(&field, &design, &modes, Simultaneous, *count)?.rmse())
            };
            channel_counts.iter().map(error).collect::<Result<Vec<f64>, ExperimentError>>()
        };
        (0..seeds).map(of_seed).collect::<Result<Vec<_>, _>>()
    })?;
    let curve = |c: usize, seed: usize| errors.iter().map(|errors| errors[seed][c]).collect();
    Ok((0..channel_counts.len()).map(|c| (0..seeds).map(|seed| curve(c, seed)).collect()).collect())
}
