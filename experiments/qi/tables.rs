//! The paper's experiment at its own sensor count, for every noise seed.

use super::trial::{self, POINTS, Sensors, Trial};
use super::{CHANNELS, Reproduction};
use crate::data::Record;
use crate::data::excitation::staircase;
use crate::estimate::ChannelSplit::{self, Sequential, Simultaneous, Weighted};
use crate::estimate::multichannel::{Design, KarhunenLoeve};
use crate::experiments::{Context, ExperimentError};
use crate::numeric::{Columns, stats};
use crate::report::{Spread, Table, row};

/// The paper's method, and two small changes that should not matter to its conclusion.
pub const AS_PUBLISHED: &str = "simultaneous";
pub const HALVED_RATE: &str = "simultaneous with ξ/2";
pub const WITH_RIDGE: &str = "simultaneous with ridge";
/// The frequency of the fresh sine, relative to the training input's.
const SLOWER: f64 = 0.7;

/// Of a curve that passes through zero, the share of its peak by which a point may differ between CPUs.
const CURVE: f64 = 2e-3;

struct Variant<'a> {
    name: &'static str,
    design: &'a Design,
    split: ChannelSplit,
}

/// What is kept of one noise seed.
struct Replicate {
    /// RMSE and parameter error, by variant and then by channel count.
    errors: Vec<Vec<(f64, f64)>>,
    largest_error: f64,
    left_out: f64,
    snae_ordered: f64,
    tnae_ordered: f64,
    /// Each input's name, the RMSE on it, and the rms of the output.
    fresh: Vec<(&'static str, f64, f64)>,
    /// The tables behind the surfaces and curves, for the first seed only.
    pictures: Vec<Table>,
}

pub fn of_trials(paper: &Reproduction, context: &Context) -> Result<Vec<Table>, ExperimentError> {
    let study = &paper.study;
    let field = paper.field(&paper.sine(study.clock, 1.0))?;
    let slower = paper.field(&paper.sine(study.clock, SLOWER))?;
    let sensors = Sensors::new(paper.case, &field, study.sensors)?;
    let method = paper.method(study.clock);
    let design = trial::design(&method, &field, study.rate)?;
    // Slower filters are more alike. Under the study's own cutoff, rounding would decide the result.
    let coarser = method.clone().cutoff(method.cutoff.max(1e-8));
    let halved = trial::design(&coarser, &field, study.rate / 2.0)?;
    let ridge = trial::design(&method.ridge(1e-4), &field, study.rate)?;
    let variants = [
        Variant { name: AS_PUBLISHED, design: &design, split: Simultaneous },
        Variant { name: Sequential.name(), design: &design, split: Sequential },
        Variant { name: Weighted.name(), design: &design, split: Weighted },
        Variant { name: HALVED_RATE, design: &halved, split: Simultaneous },
        Variant { name: WITH_RIDGE, design: &ridge, split: Simultaneous },
    ];

    let mut replicates = context.each("noise seeds", study.replicates, |replicate| {
        let levels = vec![paper.case.staircase_levels; paper.actuators()];
        let stream = &mut context.seed.stream("staircase", replicate);
        let stairs = paper.field(&staircase(study.samples, study.hold, &levels, stream))?;
        let fields = [("training", &field), ("slower sine", &slower), ("staircase", &stairs)];
        let modes = sensors.modes(paper, context.seed, replicate)?;
        Replicate::new(paper, &variants, &modes, &fields, replicate == 0)
    })?;

    let mut tables = std::mem::take(&mut replicates[0].pictures);
    tables.extend(score_tables(&variants, &replicates));
    Ok(tables)
}

impl Replicate {
    /// The first of `fields` is the training record.
    fn new(
        paper: &Reproduction,
        variants: &[Variant],
        modes: &KarhunenLoeve,
        fields: &[(&'static str, &Record)],
        pictured: bool,
    ) -> Result<Self, ExperimentError> {
        let trials_of = |variant: &Variant| -> Result<Vec<Trial>, ExperimentError> {
            let trial =
                |count| Trial::new(fields[0].1, variant.design, modes, variant.split, count);
            (1..=paper.study.degree).map(trial).collect()
        };
        let errors_of =
            |trials: &[Trial]| trials.iter().map(|t| (t.rmse(), t.parameter_error)).collect();
        let published = trials_of(&variants[0])?;
        let mut errors = vec![errors_of(&published)];
        for variant in &variants[1..] {
            errors.push(errors_of(&trials_of(variant)?));
        }

        let compared = &published[..CHANNELS];
        let ordered = |measure: fn(&Trial) -> Vec<f64>| {
            let curves: Vec<Vec<f64>> = compared.iter().map(measure).collect();
            // Every model is exact at t = 0 and at a fixed end, which says nothing of their order.
            let informative = (0..curves[0].len()).filter(|i| curves[0][*i] > 1e-12);
            stats::percentage(informative.map(|i| curves.is_sorted_by(|a, b| a[i] > b[i])))
        };
        let chosen = &compared[CHANNELS - 1];
        let (mut fresh, mut traces) = (Vec::new(), Vec::new());
        for (name, field) in fields {
            let (truth, error) = (&field.outputs().0, trial::error(&chosen.model, field)?);
            fresh.push((*name, stats::rms(error.as_slice()), stats::rms(truth.as_slice())));
            for k in thinned(field.samples(), 250) {
                let (plant, error) = (truth[(k, POINTS / 2)], error[(k, POINTS / 2)]);
                traces.push(row![*name, k as f64 * field.dt(), plant, plant - error]);
            }
        }
        let mut pictures = Vec::new();
        if pictured {
            pictures.extend(picture_tables(paper, fields[0].1, modes, compared));
            let traces = Table::new("midpoint", ["input", "t", "plant", "model"], traces);
            pictures.push(traces.signals(&["plant"]).sensitive(&["model"], CURVE));
        }
        Ok(Self {
            errors,
            largest_error: chosen.error.amax(),
            left_out: 100.0 * modes.left_out(),
            snae_ordered: ordered(Trial::snae),
            tnae_ordered: ordered(Trial::tnae),
            fresh,
            pictures,
        })
    }
}

/// Evenly spaced indices below `length`, with at most `most` steps between them.
fn thinned(length: usize, most: usize) -> impl Iterator<Item = usize> + Clone {
    (0..length).step_by((length - 1).div_ceil(most))
}

fn picture_tables(
    paper: &Reproduction,
    field: &Record,
    modes: &KarhunenLoeve,
    trials: &[Trial],
) -> [Table; 6] {
    let (x, t) = (paper.case.grid(), |k: usize| k as f64 * field.dt());
    let (truth, error) = (&field.outputs().0, &trials[CHANNELS - 1].error);
    let cells = |instants, points| {
        thinned(field.samples(), instants)
            .flat_map(move |k| thinned(POINTS, points).map(move |i| (k, i)))
    };
    let surfaces =
        cells(100, 20).map(|at @ (k, i)| row![t(k), x[i], truth[at], truth[at] - error[at]]);
    // The error holds the input's harmonics, so it needs the finer grid.
    let errors = cells(200, 25).map(|at @ (k, i)| row![t(k), x[i], error[at]]);
    let (mut basis, mut tnae, mut snae) = (Vec::new(), Vec::new(), Vec::new());
    for mode in 0..modes.basis.ncols() {
        basis.extend(thinned(POINTS, 100).map(|i| row![mode + 1, x[i], modes.basis.col(mode)[i]]));
    }
    for (trial, channels) in trials.iter().zip(1..) {
        let (over_t, over_x) = (trial.tnae(), trial.snae());
        tnae.extend(thinned(POINTS, 100).map(|i| row![channels, x[i], over_t[i]]));
        snae.extend(thinned(field.samples(), 500).map(|k| row![channels, t(k), over_x[k]]));
    }
    let values = &modes.singular_values;
    let spectrum = values.iter().zip(1..).map(|(value, mode)| row![mode, value / values[0]]);
    [
        Table::new("field", ["t", "x", "output", "prediction"], surfaces)
            .signals(&["output"])
            .sensitive(&["prediction"], 1e-5),
        Table::new("error", ["t", "x", "error"], errors).sensitive(&["error"], CURVE),
        Table::new("basis", ["mode", "x", "value"], basis).signals(&["value"]),
        Table::new("spectrum", ["mode", "relative_singular_value"], spectrum),
        Table::new("tnae", ["channels", "x", "tnae"], tnae).sensitive(&["tnae"], 0.0),
        Table::new("snae", ["channels", "t", "snae"], snae).sensitive(&["snae"], 1e-4),
    ]
}

fn score_tables(variants: &[Variant], replicates: &[Replicate]) -> [Table; 4] {
    let (mut each, mut medians) = (Vec::new(), Vec::new());
    for (v, variant) in variants.iter().enumerate() {
        for c in 0..replicates[0].errors[v].len() {
            let errors: Vec<(f64, f64)> = replicates.iter().map(|r| r.errors[v][c]).collect();
            for (replicate, (rmse, parameter_error)) in errors.iter().enumerate() {
                // Other splits do not approximate the same parameters.
                let parameter_error = if v == 0 { *parameter_error } else { f64::NAN };
                each.push(row![variant.name, c + 1, replicate, *rmse, parameter_error]);
            }
            let rmse = Spread::of(&errors.iter().map(|errors| errors.0).collect::<Vec<_>>());
            medians.push(row![
                variant.name,
                variant.design.rank(),
                c + 1,
                rmse.median,
                rmse.low,
                rmse.high
            ]);
        }
    }
    let fresh = replicates.iter().enumerate().flat_map(|(i, replicate)| {
        replicate.fresh.iter().map(move |(input, rmse, rms)| row![*input, i, *rmse, *rms])
    });
    let checks = replicates.iter().enumerate();
    let checks =
        checks.map(|(i, r)| row![i, r.left_out, r.largest_error, r.snae_ordered, r.tnae_ordered]);
    let checked = [
        "replicate",
        "left_out_percent",
        "largest_error",
        "snae_ordered_percent",
        "tnae_ordered_percent",
    ];
    [
        Table::new("summary", ["variant", "rank", "channels", "rmse", "low", "high"], medians)
            .sensitive(&["rmse", "low", "high"], 0.0),
        Table::new(
            "channels",
            ["variant", "channels", "replicate", "rmse", "parameter_error"],
            each,
        )
        .sensitive(&["rmse", "parameter_error"], 0.0),
        Table::new("fresh", ["input", "replicate", "rmse", "output_rms"], fresh)
            .sensitive(&["rmse"], 0.0),
        Table::new("replicates", checked, checks)
            .sensitive(&checked[2..4], 0.0)
            .sensitive(&checked[4..], 0.01),
    ]
}
