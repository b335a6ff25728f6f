//! The ways in which the paper's experiment can be read, and what is scored under each.

use blockid_core::data::Record;
use blockid_core::numeric::math;
use blockid_core::numeric::stats::{percentage, rms};
use blockid_methods::ChannelSplit::Simultaneous;
use blockid_methods::multichannel::KarhunenLoeve;

use super::settings::{CHANNELS, Clock, Paper};
use super::trial::{self, Interpretation, Sensors, Trial};
use crate::error::ExperimentError;
use crate::harness::{Context, Findings};

/// The noise is tiny, so a reading other than the main one needs no more seeds than this.
pub const FEW_SEEDS: usize = 3;
/// The example in which each seed has its own sine.
pub const OTHER_SINES: &str = "other sines";
/// Away from the paper's own input, ξ and algorithms, rounding would decide the result under a
/// lower cutoff.
pub const SAFE_CUTOFF: f64 = 1e-8;

pub fn rmse_with(channels: usize) -> String {
    format!("rmse with {channels} channels")
}

impl Paper {
    pub fn reading(&self, clock: Clock) -> Interpretation {
        let (name, cutoff) = match clock {
            Clock::Samples => ("t counts samples", self.study.cutoff),
            Clock::Time => ("t is time", self.study.time_cutoff),
        };
        Interpretation { name: name.into(), clock, cutoff, keeps_misprint: false }
    }

    /// The bed's equation as it is printed.
    pub fn misprinted(&self) -> Option<Interpretation> {
        let main = self.reading(self.study.clock);
        let name = format!("{}, with the exponent of eq. (40) as printed", main.name);
        self.case.has_misprint.then_some(Interpretation { name, keeps_misprint: true, ..main })
    }
}

/// The measures that the paper's claims about one record rest on.
pub struct Assessment {
    pub left_out: f64,
    pub snae_ordered: f64,
    pub tnae_ordered: f64,
    relative_rmse: f64,
}

impl Assessment {
    /// `trials` have 1, 2, … channels.
    pub fn of(field: &Record, modes: &KarhunenLoeve, trials: &[Trial]) -> Self {
        let ordered = |measure: fn(&Trial) -> Vec<f64>| {
            let curves: Vec<Vec<f64>> = trials[..CHANNELS].iter().map(measure).collect();
            // Every model is exact at t = 0 and at a fixed end, which says nothing of their order.
            let informative = (0..curves[0].len()).filter(|i| curves[0][*i] > 1e-12);
            percentage(informative.map(|i| curves.is_sorted_by(|a, b| a[i] > b[i])))
        };
        Self {
            left_out: 100.0 * modes.left_out(),
            snae_ordered: ordered(Trial::snae),
            tnae_ordered: ordered(Trial::tnae),
            relative_rmse: trials[CHANNELS - 1].rmse() / rms(field.outputs().0.as_slice()),
        }
    }

    pub fn score(&self, findings: &mut Findings, reading: &str, replicate: usize) {
        let mut note =
            |measure, value| findings.score(reading, AS_PUBLISHED, measure, replicate, value);
        note("left out percent", self.left_out);
        note("snae ordered percent", self.snae_ordered);
        note("tnae ordered percent", self.tnae_ordered);
        note("relative rmse", self.relative_rmse);
    }
}

pub fn score_errors(
    findings: &mut Findings,
    [example, case]: [&str; 2],
    replicate: usize,
    trials: &[Trial],
) {
    for (trial, channels) in trials.iter().zip(1..) {
        findings.score(example, case, &rmse_with(channels), replicate, trial.rmse());
    }
}

/// The paper's experiment under each reading but the main one, and on sines that the seeds vary.
pub fn run(paper: &Paper, context: &Context) -> Result<Findings, ExperimentError> {
    let study = &paper.study;
    let other_clock = if study.clock == Clock::Time { Clock::Samples } else { Clock::Time };
    let mut parts = Vec::new();
    for reading in [paper.reading(other_clock)].into_iter().chain(paper.misprinted()) {
        let field = paper.training_field(&reading)?;
        let sensors = Sensors::new(paper.case, &field, study.sensors)?;
        let design = trial::design(&paper.method(reading.cutoff), &field, study.rate)?;
        parts.extend(context.each(
            "other readings",
            study.replicates.min(FEW_SEEDS),
            |replicate| {
                let modes = sensors.modes(paper, context.seed, replicate)?;
                let mut findings = Findings::default();
                let trials = Trial::series(&field, &design, &modes, Simultaneous, CHANNELS)?;
                score_errors(&mut findings, [&reading.name, AS_PUBLISHED], replicate, &trials);
                Assessment::of(&field, &modes, &trials).score(
                    &mut findings,
                    &reading.name,
                    replicate,
                );
                Ok(findings)
            },
        )?);
    }

    let main = paper.reading(study.clock);
    parts.extend(context.each(OTHER_SINES, study.replicates, |replicate| {
        // The rod's singularity is reached from rest by an input that begins below zero, so each
        // begins rising.
        let stream = &mut context.seed.stream("sine", replicate);
        let speed = math::powf(2.0, stream.uniform(-0.5, 0.5));
        let start = stream.uniform(0.0, 10.0);
        let field = paper.field(&paper.sine(main.clock, speed, start), &main)?;
        let modes = Sensors::new(paper.case, &field, study.sensors)?.modes(
            paper,
            context.seed,
            replicate,
        )?;
        let design =
            trial::design(&paper.method(main.cutoff.max(SAFE_CUTOFF)), &field, study.rate)?;
        let trials = Trial::series(&field, &design, &modes, Simultaneous, CHANNELS)?;
        let mut findings = Findings::default();
        score_errors(&mut findings, [OTHER_SINES, AS_PUBLISHED], replicate, &trials);
        Ok(findings)
    })?);
    Ok(parts.into_iter().collect())
}

/// The paper's method, and two small changes that should not matter to its conclusion.
pub const AS_PUBLISHED: &str = "simultaneous";
