//! One seed's two records of the column, and the scoring of bands on them.

use blockid_bench::task::column_a::Excitation;
use blockid_core::data::{Record, Seed, Signals, Start};
use blockid_core::model::{Band, Model};
use blockid_core::numeric::Matrix;
use blockid_core::score::{coverage, mean_width};

use super::examples::{DECLARED, Example, FAINTNESS, FEW_SEEDS, Plant};
use super::settings::{OUTPUTS, Study};
use crate::error::ExperimentError;
use crate::harness::{Findings, Sheet};

/// A scaled output is the deviation from rest in these units.
pub const OUTPUT_UNIT: f64 = 0.01;
/// Widths are given in these units of mole fraction.
pub const WIDTH_UNIT: f64 = 0.001;
/// How many samples of a record are pictured.
pub const PICTURED: usize = 200;
/// The coverage of the fresh outputs in reverse order, to which the input says nothing.
pub const REVERSED: &str = "reversed coverage";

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

    /// The same records with their outputs counted from rest in `unit`s, and with other inputs.
    fn counted_from_rest(&self, unit: f64, inputs: [Signals; 2]) -> Result<Self, ExperimentError> {
        let record = |inputs, absolute: &Record| {
            Record::new(inputs, Signals(from_rest(absolute.outputs()).0 / unit), absolute.dt())
        };
        let [training, fresh] = inputs;
        let origin = [0, 1].map(|i| self.training.outputs().channel(i)[0]);
        Ok(Self {
            training: record(training, &self.training)?,
            fresh: record(fresh, &self.fresh)?,
            unit,
            origin,
        })
    }

    pub fn note_width(&self, sheet: &mut Sheet, band: &Band) {
        note_outputs(
            sheet,
            "width",
            mean_width(band).iter().map(|width| width * self.unit / WIDTH_UNIT),
        );
    }

    /// Scores coverage on both records and width on the fresh one. Returns the two bands.
    pub fn note_band(
        &self,
        sheet: &mut Sheet,
        model: &Model,
    ) -> Result<Vec<Band>, ExperimentError> {
        let mut bands = Vec::new();
        for (name, record) in self.named() {
            let simulated = model.simulate(record.inputs(), Start::Steady)?;
            let Band { low, high } = simulated.band.expect("an interval model has a band");
            let band = Band { low: scored(&low), high: scored(&high) };
            note_outputs(
                sheet,
                &format!("{name} coverage"),
                coverage(&scored(record.outputs()), &band),
            );
            bands.push(band);
        }
        self.note_width(sheet, &bands[1]);
        Ok(bands)
    }
}

pub struct Draw<'a> {
    pub study: &'a Study,
    pub example: &'a Example,
    pub replicate: usize,
    pub absolute: Pair,
    /// From rest, in kmol/min and mole fraction.
    pub deviations: Pair,
    /// The flows in shares of their span, and the outputs in [`OUTPUT_UNIT`]s from rest.
    pub scaled: Pair,
}

fn from_rest(signals: &Signals) -> Signals {
    Signals(signals.0.map_with_location(|_, j, x| x - signals.0[(0, j)]))
}

/// The run of a plant, in absolute units.
fn response(
    plant: Plant,
    excitation: Excitation,
    levels: &Signals,
) -> Result<Record, ExperimentError> {
    if plant == Plant::Column {
        return Ok(excitation.response(levels)?);
    }
    let bend = if plant == Plant::Hammerstein { 0.5 } else { 0.0 };
    let faint = Excitation { span: excitation.span / FAINTNESS, ..excitation };
    let outputs = faint.response(&Signals(levels.0.map(|u| u + bend * u * u)))?.outputs().0.clone();
    let magnified =
        outputs.map_with_location(|_, i, y| outputs[(0, i)] + FAINTNESS * (y - outputs[(0, i)]));
    Ok(Record::new(excitation.flows(levels), Signals(magnified), excitation.dt)?
        .starting(Start::Steady))
}

impl<'a> Draw<'a> {
    pub fn new(
        study: &'a Study,
        example: &'a Example,
        seed: Seed,
        replicate: usize,
    ) -> Result<Self, ExperimentError> {
        let excitation = Excitation { span: example.span, hold: study.hold, dt: study.dt };
        let levels = [("training", study.samples), ("fresh", study.fresh_samples)].map(
            |(purpose, samples)| excitation.levels(samples, &mut seed.stream(purpose, replicate)),
        );
        let [training, fresh] =
            levels.each_ref().map(|levels| response(example.plant, excitation, levels));
        let absolute = Pair { training: training?, fresh: fresh?, unit: 1.0, origin: [0.0; 2] };
        let deviations = absolute.counted_from_rest(
            1.0,
            absolute.named().map(|(_, record)| from_rest(record.inputs())),
        )?;
        let scaled = absolute.counted_from_rest(OUTPUT_UNIT, levels)?;
        Ok(Self { study, example, replicate, absolute, deviations, scaled })
    }

    /// Whether the figures and the paper's tables show it.
    pub fn is_pictured(&self) -> bool {
        self.replicate == 0 && self.example.name == DECLARED
    }

    /// Whether it is one of the few on which the method is varied, for a reading or a control.
    pub fn is_varied(&self) -> bool {
        self.replicate < FEW_SEEDS && self.example.name == DECLARED
    }

    pub fn attempt<T>(
        &self,
        findings: &mut Findings,
        case: &str,
        work: impl FnOnce(&mut Sheet) -> Result<T, ExperimentError>,
    ) -> Option<T> {
        findings.attempt([self.example.name, case], self.replicate, work)
    }
}

pub fn note_outputs(sheet: &mut Sheet, measure: &str, values: impl IntoIterator<Item = f64>) {
    OUTPUTS
        .iter()
        .zip(values)
        .for_each(|(output, value)| sheet.note(&format!("{measure} {output}"), value));
}

/// The signals without the sample at the nominal input.
pub fn scored(signals: &Signals) -> Signals {
    Signals(signals.0.clone().remove_row(0))
}

/// Every so many rows, from the first that is scored.
pub fn every(rows: &Matrix, step: usize) -> Matrix {
    rows.select_rows(&(1..rows.nrows()).step_by(step).collect::<Vec<_>>())
}

pub fn reversed(signals: &Signals) -> Signals {
    let last = signals.samples() - 1;
    Signals::from_fn(signals.samples(), signals.channels(), |k, j| signals.channel(j)[last - k])
}
