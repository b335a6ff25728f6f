//! The records that were read, with their names and their times.

use std::collections::BTreeMap;
use std::path::PathBuf;

use blockid_core::data::gaps::{known_stretches, listed};
use blockid_core::data::{Record, Signals, Start};
use blockid_core::model::{FileDefaults, Model};
use blockid_core::numeric::Matrix;

use crate::ReadError;
use crate::error::unusable;
use crate::time::Dial;
use crate::units::conversion;

/// The records of one file, or of several that were joined.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Log {
    /// Where they came from.
    pub files: Vec<PathBuf>,
    /// There are several only after a break in time or a gap in an input. Their sample time is in
    /// seconds if the file states its unit.
    pub records: Vec<Record>,
    /// The names of the inputs.
    pub inputs: Vec<String>,
    /// The names of the outputs.
    pub outputs: Vec<String>,
    /// What had to be assumed or left out, in sentences.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub reading: FileDefaults,
    /// The records' unit of time, in that of the file.
    #[doc(hidden)]
    pub scale: f64,
    /// The instants of each record, as the file counts them.
    pub(super) instants: Vec<Vec<f64>>,
    pub(super) dial: Dial,
}

impl Log {
    /// The model with these names, and with how its files are read, which then serves
    /// [`Reader::for_model`].
    pub fn label(&self, model: Model) -> Result<Model, ReadError> {
        let mut model = model.named(self.inputs.clone(), self.outputs.clone())?;
        model.origin.reading = Some(self.reading.clone());
        Ok(model)
    }

    /// Whether a name of the other's stands in another place here, as when positions were given and
    /// the files order their columns differently.
    #[doc(hidden)]
    pub fn is_shuffled(&self, other: &Self) -> bool {
        let [names, others] = [self, other].map(|log| [&log.inputs[..], &log.outputs].concat());
        names.iter().zip(&others).any(|(name, expected)| name != expected && others.contains(name))
    }

    #[doc(hidden)]
    pub fn source(&self) -> String {
        self.files.iter().map(|file| file.display().to_string()).collect::<Vec<_>>().join(" + ")
    }

    /// Leaves out this input.
    #[doc(hidden)]
    pub fn drop_input(&mut self, j: usize) -> Result<(), ReadError> {
        for record in &mut self.records {
            let inputs = Signals(record.inputs().0.clone().remove_column(j));
            *record = Record::new(inputs, record.outputs().clone(), record.dt())?
                .starting(record.start());
        }
        self.reading.units.remove(&self.inputs.remove(j));
        Ok(())
    }

    /// The time of a sample of a record, as the file has it.
    #[doc(hidden)]
    pub fn time_of(&self, record: usize, sample: usize) -> String {
        self.dial.shown(self.instants[record][sample])
    }

    /// The clock of a record, from its first sample.
    #[doc(hidden)]
    pub fn dial_of(&self, record: usize) -> Dial {
        self.dial.from(self.instants[record][0])
    }

    /// Adds a run, in which NaN is an unknown value. A gap in an input ends a record, unless the
    /// last value can be held. Gives the gaps that do, in words.
    pub(super) fn add(
        &mut self,
        [mut inputs, outputs]: [Matrix; 2],
        instants: &[f64],
        dt: f64,
        start: Start,
    ) -> Result<Option<String>, ReadError> {
        let known = known_stretches(&mut inputs);
        let edges: Vec<usize> = [0]
            .into_iter()
            .chain(known.iter().flat_map(|rows| [rows.start, rows.end]))
            .chain([instants.len()])
            .collect();
        let gaps: Vec<_> =
            edges.chunks(2).map(|pair| pair[0]..pair[1]).filter(|gap| !gap.is_empty()).collect();
        for rows in known {
            let part = |all: &Matrix| Signals(all.rows(rows.start, rows.len()).into());
            self.records.push(
                Record::new(part(&inputs), part(&outputs), dt)?.starting(if rows.start == 0 {
                    start
                } else {
                    Start::Steady
                }),
            );
            self.instants.push(instants[rows].into());
        }
        Ok((!gaps.is_empty()).then(|| listed(&gaps, |k| self.dial.shown(instants[k]))))
    }

    /// Takes new signals for each record, the inputs and then the outputs, in which NaN is an
    /// unknown value.
    #[doc(hidden)]
    pub fn replace(
        &mut self,
        signals: impl IntoIterator<Item = [Matrix; 2]>,
    ) -> Result<(), ReadError> {
        let before =
            std::mem::take(&mut self.records).into_iter().zip(std::mem::take(&mut self.instants));
        before.zip(signals).try_for_each(|((record, instants), signals)| {
            self.add(signals, &instants, record.dt(), record.start()).map(drop)
        })
    }

    /// Keeps only the records that pass the test.
    #[doc(hidden)]
    pub fn retain(&mut self, mut is_kept: impl FnMut(&Record) -> bool) {
        let all =
            std::mem::take(&mut self.records).into_iter().zip(std::mem::take(&mut self.instants));
        (self.records, self.instants) = all.filter(|(record, _)| is_kept(record)).unzip();
    }

    /// Puts its signals into these units, by name.
    pub(super) fn convert(&mut self, units: &BTreeMap<String, String>) -> Result<(), ReadError> {
        let count = self.inputs.len();
        for (place, name) in [self.inputs.clone(), self.outputs.clone()].concat().iter().enumerate()
        {
            let Some((own, other)) = self.reading.units.get_mut(name).zip(units.get(name)) else {
                continue;
            };
            let Some((factor, offset)) = conversion(own, other) else {
                return unusable(format!(
                    "`{name}` is in {own} here, but in {other} elsewhere, and no conversion between those is known; save both in one unit"
                ));
            };
            let own = std::mem::replace(own, other.clone());
            if (factor, offset) != (1.0, 0.0) {
                self.notes.push(format!("`{name}` is converted from {own} to {other}"));
                let converted = |record: &Record| {
                    let mut both =
                        [record.inputs(), record.outputs()].map(|signals| signals.0.clone());
                    let (side, j) = if place < count { (0, place) } else { (1, place - count) };
                    both[side].column_mut(j).apply(|value| *value = factor * *value + offset);
                    both
                };
                self.replace(self.records.iter().map(converted).collect::<Vec<_>>())?;
            }
        }
        Ok(())
    }
}
