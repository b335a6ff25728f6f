//! The paper's experiment under the main reading, beside a few variants of its method.

use blockid_core::data::Record;
use blockid_core::data::excitation::staircase;
use blockid_core::numeric::Matrix;
use blockid_core::numeric::stats::rms;
use blockid_methods::ChannelSplit;
use blockid_methods::ChannelSplit::{Sequential, Simultaneous, Weighted};
use blockid_methods::multichannel::{Design, KarhunenLoeve};
use blockid_report::{Cell, Table, row};

use super::pictures;
use super::readings::{AS_PUBLISHED, Assessment, SAFE_CUTOFF, rmse_with, score_errors};
use super::settings::{CHANNELS, Paper};
use super::trial::{self, Sensors, Trial};
use crate::error::ExperimentError;
use crate::harness::{Context, Findings};

pub const HALVED_RATE: &str = "simultaneous with ξ/2";
pub const WITH_RIDGE: &str = "simultaneous with ridge";
/// The frequency of the fresh sine, relative to the training input's.
const SLOWER: f64 = 0.7;

struct Variant<'a> {
    name: &'static str,
    design: &'a Design,
    split: ChannelSplit,
}

struct Experiment<'a> {
    paper: &'a Paper,
    reading: &'a str,
    field: &'a Record,
    /// The paper's method comes first.
    variants: &'a [Variant<'a>],
}

/// What is kept of one seed: its scores, and its rows of `channels`, `fresh` and `replicates`.
struct Replicate {
    findings: Findings,
    channels: Vec<[Cell; 5]>,
    fresh: Vec<[Cell; 4]>,
    checks: [Cell; 5],
}

/// Also returns the rows of the summary: each variant's rank and channels, with the key of its
/// score.
pub fn run(paper: &Paper, context: &Context) -> Result<(Findings, Table), ExperimentError> {
    let study = &paper.study;
    let reading = paper.reading(paper.study.clock);
    let field = paper.training_field(&reading)?;
    let slower = paper.field(&paper.sine(study.clock, SLOWER, 0.0), &reading)?;
    let sensors = Sensors::new(paper.case, &field, study.sensors)?;
    let design = trial::design(&paper.method(reading.cutoff), &field, study.rate)?;
    let halved =
        trial::design(&paper.method(reading.cutoff.max(SAFE_CUTOFF)), &field, study.rate / 2.0)?;
    let safe = trial::design(&paper.method(reading.cutoff.max(SAFE_CUTOFF)), &field, study.rate)?;
    let ridge = trial::design(&paper.method(reading.cutoff).ridge(1e-4), &field, study.rate)?;
    let variants = [
        Variant { name: AS_PUBLISHED, design: &design, split: Simultaneous },
        Variant { name: Sequential.name(), design: &design, split: Sequential },
        Variant { name: Weighted.name(), design: &safe, split: Weighted },
        Variant { name: HALVED_RATE, design: &halved, split: Simultaneous },
        Variant { name: WITH_RIDGE, design: &ridge, split: Simultaneous },
    ];
    let experiment =
        Experiment { paper, reading: &reading.name, field: &field, variants: &variants };

    let replicates = context.each("seeds", study.replicates, |replicate| {
        let levels = vec![paper.case.constants.levels; paper.actuators()];
        let stream = &mut context.seed.stream("staircase", replicate);
        let stairs =
            paper.field(&staircase(study.samples, study.hold, &levels, stream), &reading)?;
        let modes = sensors.modes(paper, context.seed, replicate)?;
        let fields = [("training", &field), ("slower sine", &slower), ("staircase", &stairs)];
        let mut outcome = experiment.replicate(&modes, &fields, replicate)?;

        // One sine leaves Φ so few directions that almost any polynomial spans them.
        let stream = &mut context.seed.stream("polynomial", replicate);
        let random = Matrix::from_fn(study.degree, 1, |_, _| stream.gaussian());
        let model =
            design.model(&design.with_polynomials(&modes.coefficients, &random)?, &modes.basis);
        let error = rms(trial::error(&model, &field)?.as_slice());
        outcome.findings.score(&reading.name, "random polynomial", &rmse_with(1), replicate, error);
        Ok(outcome)
    })?;

    let rows = variants.iter().flat_map(|variant| {
        let name = variant.name;
        let rank = variant.design.rank();
        let example = reading.name.as_str();
        (1..=study.degree)
            .map(move |count| row![name, rank, count, example, name, rmse_with(count)])
    });
    let summary =
        Table::new("summary", ["variant", "rank", "channels", "example", "case", "measure"], rows);
    Ok((gathered(replicates), summary.keyed(&["variant", "channels"])))
}

impl Experiment<'_> {
    fn replicate(
        &self,
        modes: &KarhunenLoeve,
        fields: &[(&'static str, &Record)],
        replicate: usize,
    ) -> Result<Replicate, ExperimentError> {
        let mut findings = Findings::default();
        let mut channels = Vec::new();
        let mut published = Vec::new();
        for Variant { name, design, split } in self.variants {
            let trials = Trial::series(self.field, design, modes, *split, self.paper.study.degree)?;
            score_errors(&mut findings, [self.reading, name], replicate, &trials);
            for (trial, count) in trials.iter().zip(1..) {
                // Other splits do not approximate the same parameters.
                let parameter_error =
                    if *name == AS_PUBLISHED { trial.parameter_error } else { f64::NAN };
                channels.push(row![*name, count, replicate, trial.rmse(), parameter_error]);
            }
            if *name == AS_PUBLISHED {
                published = trials;
            }
        }

        let chosen = &published[CHANNELS - 1];
        let mut fresh = Vec::new();
        for (input, field) in fields {
            let error = rms(trial::error(&chosen.model, field)?.as_slice());
            let size = rms(field.outputs().0.as_slice());
            fresh.push(row![*input, replicate, error, size]);
            findings.score(self.reading, input, "rmse over output", replicate, error / size);
        }
        if replicate == 0 {
            findings.tables.extend(pictures::of_training(
                self.paper,
                self.field,
                modes,
                &published[..CHANNELS],
            ));
            findings.tables.push(pictures::midpoint(&chosen.model, fields)?);
        }
        let assessed = Assessment::of(self.field, modes, &published);
        assessed.score(&mut findings, self.reading, replicate);
        let checks = row![
            replicate,
            assessed.left_out,
            chosen.error.amax(),
            assessed.snae_ordered,
            assessed.tnae_ordered
        ];
        Ok(Replicate { findings, channels, fresh, checks })
    }
}

fn gathered(replicates: Vec<Replicate>) -> Findings {
    // By variant and channel count, and only then by seed.
    let of_seeds = |place: usize| replicates.iter().map(move |seed| seed.channels[place].clone());
    let channels = (0..replicates[0].channels.len()).flat_map(of_seeds);
    let fresh = replicates.iter().flat_map(|seed| seed.fresh.clone());
    let checked = [
        "replicate",
        "left_out_percent",
        "largest_error",
        "snae_ordered_percent",
        "tnae_ordered_percent",
    ];
    let tables = [
        Table::new(
            "channels",
            ["variant", "channels", "replicate", "rmse", "parameter_error"],
            channels,
        )
        .keyed(&["variant", "channels", "replicate"])
        .sensitive(&["rmse", "parameter_error"], 0.0),
        Table::new("fresh", ["input", "replicate", "rmse", "output_rms"], fresh)
            .sensitive(&["rmse"], 0.0),
        Table::new("replicates", checked, replicates.iter().map(|seed| seed.checks.clone()))
            .sensitive(&checked[1..4], 0.0)
            .sensitive(&checked[4..], 0.01),
    ];
    let mut findings: Findings = replicates.into_iter().map(|seed| seed.findings).collect();
    findings.tables.extend(tables);
    findings
}
