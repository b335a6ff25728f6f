//! A task on records that were logged once.

use blockid_core::data::{DataError, Record};
use blockid_core::plant::PlantError;

use super::source::{Draw, Lack, NO_NOISE, Sampler, Source};
use crate::StudyError;
use crate::digest::digest;

pub struct Measured {
    pub training: Vec<Record>,
    pub tests: Vec<Record>,
    pub window: usize,
    pub names: Option<[Vec<String>; 2]>,
}

impl Source for Measured {
    fn draw(&self, sampler: &Sampler) -> Result<Draw, StudyError> {
        let longest = self.training.iter().map(Record::samples).max().unwrap_or(0);
        if sampler.samples(0) > longest {
            let what = "samples";
            let expected = "at most the length of the training record";
            let error = DataError::OutOfRange { what, expected, value: sampler.samples(0) as f64 };
            return Err(PlantError::from(error).into());
        }
        let cut =
            |record: &Record| record.part(0..sampler.samples(usize::MAX).min(record.samples()));
        let training: Vec<Record> = self.training.iter().map(cut).collect();
        Ok(Draw {
            window: self.window,
            names: self.names.clone(),
            ..sampler.measured(&training, NO_NOISE, self.tests.clone())?
        })
    }

    /// Reads the files. The digest is of the numbers, so that saving a file in another form changes
    /// nothing.
    fn load(&mut self) -> Result<String, Lack> {
        let mut bytes =
            format!("{} {} {:?}", self.training.len(), self.window, self.names).into_bytes();
        for record in self.training.iter().chain(&self.tests) {
            bytes.extend(
                format!("{} {} {:?}", record.samples(), record.dt(), record.start()).bytes(),
            );
            bytes.extend(
                record.inputs().0.iter().chain(&record.outputs().0).flat_map(|x| x.to_le_bytes()),
            );
        }
        Ok(digest(&bytes))
    }

    fn is_fixed(&self) -> bool {
        true
    }
}
