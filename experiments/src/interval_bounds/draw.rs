//! One seed's two records of the column, and the scoring of bands on them.

use blockid_bench::task::column_a::Excitation;
use blockid_core::data::{Record, Seed, Signals, Start};
use blockid_core::model::{Band, Model};
use blockid_core::numeric::Matrix;
use blockid_core::score::{coverage, mean_width};

use super::settings::{OUTPUTS, Study};
use crate::error::ExperimentError;
use crate::harness::Findings;

/// A scaled output is the deviation from rest in these units.
pub const OUTPUT_UNIT: f64 = 0.01;
/// Widths are given in these units of mole fraction.
pub const WIDTH_UNIT: f64 = 0.001;
/// How many samples of a record are pictured.
pub const PICTURED: usize = 200;

/// A training record and a fresh one. Each begins with one more sample at the nominal input, which
/// is not scored: a model that starts in the steady state of its first input is then at rest.
#[derive(Clone)]
pub struct Pair {
    pub training: Record,
    pub fresh: Record,
    /// The mole fraction that 1 stands for in the outputs, and the fractions that 0 stands for.
    pub unit: f64,
    pub origin: [f64; 2],
}

impl Pair {
    pub fn named(&self) -> [(&'static str, &Record); 2] {
        [("training", &self.training), ("fresh", &self.fresh)]
    }

    pub fn training(&self) -> &[Record] {
        std::slice::from_ref(&self.training)
    }

    pub fn fraction(&self, output: usize, value: f64) -> f64 {
        self.origin[output] + self.unit * value
    }
}

pub(super) struct Draw<'a> {
    pub study: &'a Study,
    pub task: &'static str,
    pub replicate: usize,
    pub absolute: Pair,
    /// The flows in shares of their span, and the outputs in [`OUTPUT_UNIT`]s from rest.
    pub scaled: Pair,
    pub findings: Findings,
}

impl<'a> Draw<'a> {
    pub(super) fn new(
        study: &'a Study,
        task: &'static str,
        span: f64,
        seed: Seed,
        replicate: usize,
    ) -> Result<Self, ExperimentError> {
        let run = |purpose, samples| -> Result<[Record; 2], ExperimentError> {
            let excitation = Excitation { span, hold: study.hold, dt: study.dt };
            let (levels, absolute) =
                excitation.run(samples, &mut seed.stream(purpose, replicate))?;
            let y = &absolute.outputs().0;
            let outputs = Signals(y.map_with_location(|_, i, x| (x - y[(0, i)]) / OUTPUT_UNIT));
            Ok([Record::new(levels, outputs, study.dt)?, absolute])
        };
        let [scaled_training, training] = run("training", study.samples)?;
        let [scaled_fresh, fresh] = run("fresh", study.fresh_samples)?;
        let origin = [0, 1].map(|i| training.outputs().channel(i)[0]);
        let scaled =
            Pair { training: scaled_training, fresh: scaled_fresh, unit: OUTPUT_UNIT, origin };
        let absolute = Pair { training, fresh, unit: 1.0, origin: [0.0; 2] };
        Ok(Self { study, task, replicate, absolute, scaled, findings: Findings::default() })
    }

    pub fn is_pictured(&self, task: &str) -> bool {
        self.replicate == 0 && self.task == task
    }

    pub fn score(&mut self, case: &str, measure: &str, value: f64) {
        self.findings.score(self.task, case, measure, self.replicate, value);
    }

    pub fn score_outputs(
        &mut self,
        case: &str,
        measure: &str,
        values: impl IntoIterator<Item = f64>,
    ) {
        for (output, value) in OUTPUTS.iter().zip(values) {
            self.score(case, &format!("{measure} {output}"), value);
        }
    }

    pub fn score_width(&mut self, case: &str, pair: &Pair, band: &Band) {
        self.score_outputs(
            case,
            "width",
            mean_width(band).iter().map(|width| width * pair.unit / WIDTH_UNIT),
        );
    }

    /// Scores coverage on both records and width on the fresh one. Returns the two bands.
    pub fn score_band(
        &mut self,
        case: &str,
        pair: &Pair,
        model: &Model,
    ) -> Result<Vec<Band>, ExperimentError> {
        let mut bands = Vec::new();
        for (name, record) in pair.named() {
            let Band { low, high } = model
                .simulate(record.inputs(), Start::Steady)?
                .band
                .expect("an interval model has a band");
            let band = Band { low: scored(&low), high: scored(&high) };
            self.score_outputs(
                case,
                &format!("{name} coverage"),
                coverage(&scored(record.outputs()), &band),
            );
            bands.push(band);
        }
        self.score_width(case, pair, &bands[1]);
        Ok(bands)
    }
}

/// The signals without the sample at the nominal input.
pub fn scored(signals: &Signals) -> Signals {
    Signals(signals.0.clone().remove_row(0))
}

/// Every so many rows, from the first that is scored.
pub fn every(rows: &Matrix, step: usize) -> Matrix {
    rows.select_rows(&(1..rows.nrows()).step_by(step).collect::<Vec<_>>())
}
