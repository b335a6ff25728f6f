//! The paper's experiment under the declared reading, beside a few variants of its method, and its
//! model on inputs that it has not seen.

use blockid_core::data::Record;
use blockid_core::numeric::least_squares::solve;
use blockid_core::numeric::stats::rms;
use blockid_core::numeric::{Matrix, difference};
use blockid_methods::ChannelSplit;
use blockid_methods::ChannelSplit::{Sequential, Simultaneous, Weighted};
use blockid_methods::multichannel::Design;
use blockid_report::{Cell, Table, row};

use super::assessment::{self, NRMSE, ordered};
use super::pictures;
use super::readings::SAFE_CUTOFF;
use super::settings::CHANNELS;
use super::trial::{self, AS_PUBLISHED, Rig, Trial, note_errors, rmse_with};
use crate::error::{ExperimentError, shared};
use crate::harness::{Context, Findings, SET_UP, Sheet};

pub const HALVED_RATE: &str = "simultaneous with ξ/2";
pub const WITH_RIDGE: &str = "simultaneous with ridge";
/// The control of the predictions, which ignores the input.
pub const CUBIC: &str = "cubic in time";
pub const INPUTS: [&str; 3] = ["training", "slower sine", "staircase"];
/// The frequency of the fresh sine, relative to the training input's.
const SLOWER: f64 = 0.7;

/// Each variant's rank of Φ.
type Ranks = Vec<(&'static str, usize)>;

/// A change to the paper's method.
struct Variant {
    name: &'static str,
    design: Result<Design, ExperimentError>,
    split: ChannelSplit,
}

/// What is kept of one seed: its scores, and its rows of `channels`, `fresh` and `replicates`.
#[derive(Default)]
struct Replicate {
    findings: Findings,
    channels: Vec<[Cell; 5]>,
    fresh: Vec<[Cell; 4]>,
    checks: Vec<[Cell; 5]>,
}

pub fn nrmse_on(input: &str) -> String {
    format!("{NRMSE} on {input}")
}

/// The rows of the summary: each variant's rank and channels, with the key of its score.
pub fn summary_rows(ranks: &[(&str, usize)], example: &str, degree: usize) -> Table {
    let rows = ranks.iter().flat_map(|(name, rank)| {
        (1..=degree).map(move |count| row![*name, *rank, count, example, *name, rmse_with(count)])
    });
    Table::new("summary", ["variant", "rank", "channels", "example", "case", "measure"], rows)
        .keyed(&["variant", "channels"])
}

pub fn run(rig: &Rig, context: &Context) -> Result<(Findings, Ranks), ExperimentError> {
    let Rig { paper, reading, .. } = rig;
    let rate = paper.study.rate;
    let safe = paper.method(reading.cutoff.max(SAFE_CUTOFF));
    let variants = [
        (Weighted.name(), safe.clone(), rate, Weighted),
        (HALVED_RATE, safe, rate / 2.0, Simultaneous),
        (WITH_RIDGE, paper.method(reading.cutoff).ridge(1e-4), rate, Simultaneous),
    ]
    .map(|(name, method, rate, split)| Variant {
        name,
        design: trial::design(&method, &rig.undisturbed, rate),
        split,
    });
    let slower = paper.field(reading, &paper.sine(reading.clock, SLOWER, 0.0), None);
    let replicates = context.each("seeds", paper.study.replicates, |replicate| {
        let mut outcome = Replicate::default();
        let key = [reading.name.as_str(), SET_UP];
        let Some(field) = outcome.findings.attempt(key, replicate, |_| rig.field(replicate)) else {
            return Ok(outcome);
        };
        let published = outcome.fit(rig, &variants, &field, replicate);
        let stream = &mut rig.seed.stream("staircase", replicate);
        let steps = paper.random_steps(paper.study.samples, paper.study.hold, stream);
        let steps = paper.field(reading, &steps, None);
        let mut fields = vec![(INPUTS[0], &*field)];
        for (input, fresh) in INPUTS[1..].iter().zip([&slower, &steps]) {
            fields
                .extend(outcome.findings.attempt(key, replicate, |_| Ok((*input, shared(fresh)?))));
        }
        outcome.predict(rig, published.as_deref(), &fields, replicate);
        Ok(outcome)
    })?;

    let designs = [AS_PUBLISHED, Sequential.name()].map(|name| (name, rig.design().ok()));
    let designs =
        designs.into_iter().chain(variants.iter().map(|x| (x.name, x.design.as_ref().ok())));
    let ranks = designs.filter_map(|(name, design)| Some((name, design?.rank())));
    Ok((gathered(replicates), ranks.collect()))
}

impl Replicate {
    /// Returns the trials of Algorithm 1.
    fn fit(
        &mut self,
        rig: &Rig,
        variants: &[Variant],
        field: &Record,
        replicate: usize,
    ) -> Option<Vec<Trial>> {
        let example = rig.reading.name.as_str();
        let degree = rig.paper.study.degree;
        let [published, sequential] = assessment::assess(rig, field, replicate, &mut self.findings);
        assessment::shuffled(rig, field, replicate, &mut self.findings);
        self.add_channels(AS_PUBLISHED, published.as_deref(), replicate);
        self.add_channels(Sequential.name(), sequential.as_deref(), replicate);

        let modes = rig.modes(&rig.sensors, field, replicate);
        for Variant { name, design, split } in variants {
            let trials = self.findings.attempt([example, name], replicate, |sheet| {
                Trial::series(field, shared(design)?, shared(&modes)?, *split, degree)
                    .inspect(|trials| note_errors(sheet, trials))
            });
            self.add_channels(name, trials.as_deref(), replicate);
        }
        // One sine leaves Φ so few directions that almost any polynomial spans them.
        self.findings.attempt([example, "random polynomial"], replicate, |sheet| {
            let design = rig.design()?;
            let modes = shared(&modes)?;
            let stream = &mut rig.seed.stream("polynomial", replicate);
            let random = Matrix::from_fn(degree, 1, |_, _| stream.gaussian());
            let channels = design.with_polynomials(&modes.coefficients, &random)?;
            let error = trial::error(&design.model(&channels, &modes.basis), field)?;
            sheet.note(&rmse_with(1), rms(error.as_slice()));
            Ok(())
        });

        let trials = published?;
        let modes = modes.ok()?;
        let [snae, tnae] = [Trial::snae, Trial::tnae].map(|measure| ordered(&trials, measure));
        let largest = trials[CHANNELS - 1].error.amax();
        self.checks.push(row![replicate, 100.0 * modes.left_out(), largest, snae, tnae]);
        if replicate == 0 {
            let tables = pictures::of_training(rig.paper, field, &modes, &trials[..CHANNELS]);
            self.findings.tables.extend(tables);
        }
        Some(trials)
    }

    fn add_channels(&mut self, variant: &str, trials: Option<&[Trial]>, replicate: usize) {
        for (trial, count) in trials.into_iter().flatten().zip(1..) {
            // Other splits do not approximate the same parameters.
            let parameter_error =
                if variant == AS_PUBLISHED { trial.parameter_error } else { f64::NAN };
            self.channels.push(row![variant, count, replicate, trial.rmse(), parameter_error]);
        }
    }

    /// `fields` begin with the training record.
    fn predict(
        &mut self,
        rig: &Rig,
        trials: Option<&[Trial]>,
        fields: &[(&str, &Record)],
        replicate: usize,
    ) {
        let example = rig.reading.name.as_str();
        self.findings.attempt([example, CUBIC], replicate, |sheet| note_cubic(sheet, fields));
        let Some(model) = trials.map(|trials| &trials[CHANNELS - 1].model) else { return };
        self.findings.attempt([example, AS_PUBLISHED], replicate, |sheet| {
            for (input, field) in fields {
                let error = trial::error(model, field)?;
                let size = rms(field.outputs().0.as_slice());
                self.fresh.push(row![*input, replicate, rms(error.as_slice()), size]);
                sheet.note(&nrmse_on(input), trial::nrmse(&error, field));
            }
            sheet.add_tables(
                (replicate == 0).then(|| pictures::midpoint(model, fields)).transpose()?,
            );
            Ok(())
        });
    }
}

/// Fits a cubic in time to each point of the first field, and scores it on all of them.
fn note_cubic(sheet: &mut Sheet, fields: &[(&str, &Record)]) -> Result<(), ExperimentError> {
    let training = &fields[0].1.outputs().0;
    let samples = training.nrows();
    let powers = Matrix::from_fn(samples, 4, |k, i| (k as f64 / samples as f64).powi(i as i32));
    let cubic = &powers * solve(powers.clone(), training)?;
    for (input, field) in fields {
        let error = difference(&field.outputs().0, cubic.clone());
        sheet.note(&nrmse_on(input), trial::nrmse(&error, field));
    }
    Ok(())
}

fn gathered(replicates: Vec<Replicate>) -> Findings {
    let channels = replicates.iter().flat_map(|seed| seed.channels.clone());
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
        Table::new("replicates", checked, replicates.iter().flat_map(|seed| seed.checks.clone()))
            .sensitive(&checked[1..4], 0.0)
            .sensitive(&checked[4..], 0.01),
    ];
    let mut findings: Findings = replicates.into_iter().map(|seed| seed.findings).collect();
    findings.tables.extend(tables);
    findings
}
