//! The situations that plant data are in. Each replicate draws a plant, a log of it that has the
//! trouble, and a test on a fresh input that has none.

mod case;
pub mod input;
mod lags;
pub mod plant;
pub mod sensor;
pub mod timing;

use blockid_core::data::Stream;
use blockid_core::model::Model;
use case::Case;

use super::source::{Draw, NO_NOISE, Sampler, Source};
use crate::StudyError;

/// It makes a case whose log has about so many samples.
pub struct Situation(pub fn(usize, &mut Stream) -> Case, pub usize);

impl Source for Situation {
    fn draw(&self, sampler: &Sampler) -> Result<Draw, StudyError> {
        // The faults of a log need some room.
        let samples = sampler.samples(self.1);
        let mut case = self.0(samples.max(200), &mut sampler.stream("case"));
        case.training.iter_mut().for_each(|log| *log = log.part(0..log.samples().min(samples)));
        Ok(Draw {
            window: case.window,
            ..sampler.measured(&case.training, NO_NOISE, vec![case.test])?
        })
    }

    fn judge(&self, model: &Model, _: &Sampler) -> Vec<(String, f64)> {
        vec![("is linear".into(), f64::from(model.is_linear()))]
    }
}
