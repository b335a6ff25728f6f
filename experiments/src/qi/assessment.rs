//! What the paper's claims about its own record rest on, under each reading and on the controls.

use blockid_core::data::{Record, Signals};
use blockid_core::numeric::stats::{percentage, rms};
use blockid_core::numeric::{Columns, Matrix, math};
use blockid_methods::ChannelSplit::{Sequential, Simultaneous, Weighted};

use super::readings::{Reading, SAFE_CUTOFF};
use super::settings::{CHANNELS, Paper};
use super::trial::{self, AS_PUBLISHED, Rig, Trial, note_errors};
use crate::error::ExperimentError;
use crate::harness::{Context, Findings, SET_UP, Sheet};

pub const BASIS: &str = "basis";
pub const SHUFFLED: &str = "basis of shuffled readings";
pub const LEFT_OUT: &str = "left out percent of deviation";
pub const NRMSE: &str = "nrmse";
pub const PARAMETER_ERROR_RATIO: &str = "largest ratio of parameter errors";
/// Each algorithm's case on the paper's other plant, the sequential one first.
pub const ON_OTHER_PLANT: [&str; 2] =
    ["sequential on the other plant", "simultaneous on the other plant"];

/// The % of the instants or positions at which each further channel lowers an error. `trials` have
/// 1, 2, … channels.
pub fn ordered(trials: &[Trial], measure: fn(&Trial) -> Vec<f64>) -> f64 {
    let curves: Vec<Vec<f64>> = trials[..CHANNELS].iter().map(measure).collect();
    // Every model is exact at t = 0 and at a fixed end, which says nothing of their order.
    let informative = (0..curves[0].len()).filter(|i| curves[0][*i] > 1e-12);
    percentage(informative.map(|i| curves.is_sorted_by(|a, b| a[i] > b[i])))
}

/// Scores one seed. Returns the trials of each of the paper's two algorithms, Algorithm 1 first.
pub fn assess(
    rig: &Rig,
    field: &Record,
    replicate: usize,
    findings: &mut Findings,
) -> [Option<Vec<Trial>>; 2] {
    let name = rig.reading.name.as_str();
    let most = rig.paper.study.degree;
    findings.attempt([name, BASIS], replicate, |sheet| {
        note_left_out(sheet, rig, &rig.measured(&rig.sensors, field, replicate)?)
    });
    let published = findings.attempt([name, AS_PUBLISHED], replicate, |sheet| {
        let trials = rig.series(field, Simultaneous, most, replicate)?;
        note_errors(sheet, &trials);
        sheet.note("snae ordered percent", ordered(&trials, Trial::snae));
        sheet.note("tnae ordered percent", ordered(&trials, Trial::tnae));
        sheet.note(NRMSE, trial::nrmse(&trials[CHANNELS - 1].error, field));
        let ratios =
            trials[..CHANNELS].windows(2).map(|x| x[1].parameter_error / x[0].parameter_error);
        sheet.note(PARAMETER_ERROR_RATIO, ratios.fold(0.0, f64::max));
        sheet.note("rank", rig.design()?.rank() as f64);
        Ok(trials)
    });
    let sequential = findings.attempt([name, Sequential.name()], replicate, |sheet| {
        rig.series(field, Sequential, most, replicate).inspect(|trials| note_errors(sheet, trials))
    });
    [published, sequential]
}

fn note_left_out(sheet: &mut Sheet, rig: &Rig, readings: &Signals) -> Result<(), ExperimentError> {
    let snapshots = rig.sensors.snapshots(readings);
    let share = rig.sensors.modes(readings, rig.paper.study.modes)?.left_out();
    sheet.note(LEFT_OUT, 100.0 * share * rms(snapshots.as_slice()) / trial::deviation(&snapshots));
    Ok(())
}

/// Our decomposition, which shows how many channels the record needs if they are chosen by their
/// effect on the output.
pub fn weighted(rig: &Rig, field: &Record, replicate: usize, findings: &mut Findings) {
    findings.attempt([&rig.reading.name, Weighted.name()], replicate, |sheet| {
        let study = &rig.paper.study;
        let method = rig.paper.method(rig.reading.cutoff.max(SAFE_CUTOFF));
        let design = trial::design(&method, field, study.rate)?;
        let modes = rig.modes(&rig.sensors, field, replicate)?;
        note_errors(sheet, &Trial::series(field, &design, &modes, Weighted, study.degree)?);
        Ok(())
    });
}

/// The control of the basis: each sensor keeps its readings, but they no longer move together.
pub fn shuffled(rig: &Rig, field: &Record, replicate: usize, findings: &mut Findings) {
    findings.attempt([&rig.reading.name, SHUFFLED], replicate, |sheet| {
        let mut readings: Matrix = rig.measured(&rig.sensors, field, replicate)?.0;
        let mut stream = rig.seed.stream("shuffle", replicate);
        (0..readings.ncols()).for_each(|j| stream.shuffle(readings.col_mut(j)));
        note_left_out(sheet, rig, &Signals(readings))
    });
}

/// Both algorithms on the paper's other plant, under the same reading.
pub fn other_plant(
    rig: &Rig,
    seeds: usize,
    context: &Context,
) -> Result<Findings, ExperimentError> {
    let name = rig.reading.name.as_str();
    let other = rig.paper.other();
    let mut findings = Findings::default();
    let set_up = findings.attempt([name, SET_UP], 0, |_| Rig::new(&other, rig.reading, rig.seed));
    let Some(rig) = set_up else { return Ok(findings) };
    context.seeds("the other plant", seeds, |replicate, findings| {
        let Some(field) = findings.attempt([name, SET_UP], replicate, |_| rig.field(replicate))
        else {
            return;
        };
        for (case, split) in ON_OTHER_PLANT.into_iter().zip([Sequential, Simultaneous]) {
            findings.attempt([name, case], replicate, |sheet| {
                rig.series(&field, split, CHANNELS, replicate)
                    .map(|trials| note_errors(sheet, &trials))
            });
        }
    })
}

/// The example in which each seed has its own sine, for the plant or for the linear one.
pub fn other_sines_of(reading: &Reading) -> &'static str {
    if reading.is_linear { "other sines, linear plant" } else { "other sines" }
}

/// The paper prints its input, so its own seeds vary only the noise. These vary the input too.
pub fn other_sines(
    paper: &Paper,
    reading: &Reading,
    seeds: usize,
    context: &Context,
) -> Result<Findings, ExperimentError> {
    let example = other_sines_of(reading);
    let reading = Reading { cutoff: reading.cutoff.max(SAFE_CUTOFF), ..reading.clone() };
    context.seeds("other sines", seeds, |replicate, findings| {
        // The rod's singularity is reached from rest by an input that begins below zero, so each
        // begins rising.
        let stream = &mut context.seed.stream("sine", replicate);
        let speed = math::powf(2.0, stream.uniform(-0.5, 0.5));
        let inputs = paper.sine(reading.clock, speed, stream.uniform(0.0, 10.0));
        let set_up = |_: &mut Sheet| Rig::driven_by(&inputs, paper, &reading, context.seed);
        let Some(rig) = findings.attempt([example, SET_UP], replicate, set_up) else { return };
        findings.attempt([example, AS_PUBLISHED], replicate, |sheet| {
            let trials = rig.series(&*rig.field(replicate)?, Simultaneous, CHANNELS, replicate)?;
            note_errors(sheet, &trials);
            Ok(())
        });
    })
}
