//! Qi, Zhang and Li (2009) run one procedure on two plants. `docs/qi2009.md` explains it.

mod claims;
mod figures;
mod pictures;
mod published;
mod readings;
mod rich_input;
mod sensors;
mod trial;

use super::harness::{Benchmark, Findings, Step};
use super::{Context, Experiment, ExperimentError};
use crate::bench::task::field::{Field, ROD};
use crate::common::settings::{choice, settings};
use crate::plant::{NamedPlant, Rod};
use crate::report::figure::Figure;
use crate::report::{Claim, ReportError, Results, Table};
use crate::{Setting, SettingError, Settings};

/// The paper's model has this many channels, and compares it with fewer.
const CHANNELS: usize = 3;

/// What differs between the two plants, apart from the settings.
pub struct Case {
    /// Its task in `compare`, and what the figures call that.
    pub task: &'static str,
    pub title: &'static str,
    pub constants: Field,
    pub first_figure: usize,
    pub sources: Sources,
    pub length: f64,
    pub ends: Ends,
    /// From the number of sensors, the heat of reaction, and whether to keep a misprint in its equation.
    pub plant: fn(usize, f64, bool) -> Box<dyn NamedPlant>,
    pub has_misprint: bool,
    /// From t and the actuator, counted from 0.
    pub input: fn(f64, usize) -> f64,
    pub printed_sensors: usize,
    pub output_caption: &'static str,
    pub sensors_caption: &'static str,
}

/// Where the paper makes each claim about this plant.
pub struct Sources {
    pub basis: &'static str,
    pub prediction: &'static str,
    pub tnae: &'static str,
    pub snae: &'static str,
    pub sensors: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ends {
    /// Known to be zero, so no sensor is spent on them.
    Zero,
    Measured,
}

choice! {
    /// The paper does not say what the t in its inputs counts.
    pub enum Clock {
        Samples = "samples",
        Time = "time",
    }
}

settings! {
    /// The defaults are the rod's.
    pub(super) struct Study {
        /// Seeds, each with its own noise, its own fresh input, and its own variation of the sine.
        replicates: usize = 20 => 1..=1000,
        /// Samples in each record.
        samples: usize = 501 => 50..=20000,
        /// Sample time.
        dt: f64 = 0.01 => 1e-6..=10.0,
        /// What the t in the input's sine counts: samples or time.
        clock: Clock = Clock::Samples,
        /// Evenly spaced sensors.
        sensors: usize = 19 => 3..=199,
        /// The sensor counts to compare.
        sensor_counts: Vec<usize> = vec![3, 4, 5, 6, 8, 10, 12, 14, 16, 19, 25, 39] => 3..=199,
        /// Bound of the uniform noise at each sensor.
        noise: f64 = ROD.noise => 0.0..=10.0,
        /// The plant's heat of reaction.
        reaction: f64 = Rod::default().reaction => 0.0..=1e4,
        /// Karhunen-Loève modes.
        modes: usize = ROD.modes => 1..=12,
        /// Laguerre filters on each input.
        terms: usize = 10 => 3..=50,
        /// Laguerre rate ξ, per unit of time.
        rate: f64 = ROD.rate => 1e-6..=1e6,
        /// Degree of the polynomials, and so the most channels.
        degree: usize = 4 => 4..=6,
        /// Singular values of the regressors below this share of the largest are dropped.
        cutoff: f64 = 1e-12 => 0.0..=0.5,
        /// The cutoff when the clock is time, where the input barely moves.
        time_cutoff: f64 = 1e-4 => 0.0..=0.5,
        /// Samples for which the fresh staircase input holds each level.
        hold: usize = 25 => 1..=20000,
    }
}

pub struct Paper {
    pub(super) case: &'static Case,
    pub(super) study: Study,
}

impl Settings for Paper {
    fn settings(&self) -> Vec<Setting> {
        self.study.settings()
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), SettingError> {
        self.study.set(key, value)
    }
}

impl Experiment for Paper {
    fn paper(&self) -> &'static str {
        "Qi, Zhang and Li, \"A multi-channel spatio-temporal Hammerstein modeling approach for \
         nonlinear distributed parameter processes\", *Journal of Process Control*, 2009."
    }

    fn introduction(&self) -> &'static str {
        "The paper prints no error values, so only its orderings and trends can be checked. It does not say \
         whether the t in its input counts samples or is time. The figures take it to count samples, and the \
         claims are judged both ways."
    }

    fn benchmarks(&self) -> Vec<Benchmark> {
        let at_papers_rate = format!("multichannel:rate={}", self.case.constants.rate);
        let steps = vec![
            Step::papers(
                "The paper's settings",
                format!("{at_papers_rate}:channels={CHANNELS}:constant=false"),
            ),
            Step::papers(
                "A constant basis function",
                format!("{at_papers_rate}:channels={CHANNELS}"),
            ),
            Step::papers("All five channels", at_papers_rate),
            Step::papers("Time scale ξ found by trials", "multichannel"),
            Step::baseline("Operator inference in its place", "operator-inference"),
            Step::auto(),
        ];
        let benchmark = Benchmark::named(self.case.title, self.case.task).steps(steps);
        vec![Benchmark { measures: &["rmse"], ..benchmark }]
    }

    fn check_together(&self) -> Result<(), SettingError> {
        let Study { sensor_counts: counts, modes, sensors, .. } = &self.study;
        if counts.len() < 2 || !counts.is_sorted_by(|a, b| a < b) {
            return Err(SettingError::invalid("sensor-counts", counts, "two or more, increasing"));
        }
        if modes > sensors {
            return Err(SettingError::invalid("modes", modes, "at most the sensors"));
        }
        Ok(())
    }

    fn run(&self, context: &Context) -> Result<Vec<Table>, ExperimentError> {
        let (published, variants) = published::run(self, context)?;
        let parts = [
            published,
            readings::run(self, context)?,
            sensors::sweep(self, context)?,
            rich_input::run(self, context)?,
        ];
        Ok(Findings::from_iter(parts).into_tables_with(|scores, summary| {
            let kept = [
                "variant", "rank", "channels", "rmse", "low", "high", "example", "case", "measure",
                "value",
            ];
            let columns = kept.map(|name| (name, if name == "rmse" { "value" } else { name }));
            let summary = variants
                .joined(&summary, &columns)?
                .sensitive(&["rmse", "low", "high", "value"], 0.0);
            Ok([scores.sensitive(&["value"], 0.0), summary])
        })?)
    }

    fn claims(&self, results: &Results) -> Result<Vec<Claim>, ReportError> {
        claims::all(self, results)
    }

    fn figures(&self, results: &Results) -> Result<Vec<Figure>, ReportError> {
        figures::all(self.case, results)
    }
}
