//! A task, and the source that draws its records.

use blockid_core::common::settings::{key_of, settings};
use blockid_core::data::{Noise, Record, Seed, Stream};
use blockid_core::model::Model;
use blockid_core::plant::PlantError;
use blockid_core::{Setting, SettingError, Settings, UnknownName};

use super::hints::Hints;
use super::truth::Truth;
use crate::{Choice, StudyError};

settings! {
    /// What a study may vary.
    pub struct Variation {
        /// White noise on the training outputs, as a share of their deviation, in place of the
        /// task's own.
        noise: Option<f64> = None => 0.0..=100.0,
        /// Samples in a training record; a PRBS stage gets the next 2ⁿ − 1.
        samples: Option<usize> = None => 10..=1000000,
        /// Grid records of a staged task, each in its own random order.
        repeats: usize = 1 => 1..=100,
    }
}

const BASELINES: &[&str] = &["arx", "linear", "narx"];

/// One replicate's data.
pub struct Draw {
    pub training: Vec<Record>,
    /// Their outputs are the truth, which no method sees beyond the window.
    pub tests: Vec<Record>,
    pub window: usize,
    /// The names of the inputs and the outputs, if they are not u1, … and y1, ….
    pub names: Option<[Vec<String>; 2]>,
    /// All that the task tells its paper's method of the system, so that every method can have it.
    pub hints: Hints,
    pub truth: Option<Truth>,
    /// What was added to the training outputs. The tests are without it.
    pub noise: Option<Noise>,
}

impl Draw {
    /// Whether a test has an output after the window.
    pub fn can_score(test: &Record, window: usize) -> bool {
        test.outputs().0.row_iter().skip(window).flatten().any(|y| !y.is_nan())
    }

    pub fn simulated(training: Vec<Record>, tests: Vec<Record>) -> Self {
        Self {
            training,
            tests,
            window: 0,
            names: None,
            hints: Hints::default(),
            truth: None,
            noise: None,
        }
    }
}

/// What a source makes a draw from. Its random numbers depend on the seed, the task's name and the
/// replicate alone, so a grid over noise or length varies nothing else.
pub struct Sampler<'a> {
    pub(super) task: &'a Task,
    seed: Seed,
    pub replicate: usize,
}

impl Sampler<'_> {
    pub fn stream(&self, purpose: &str) -> Stream {
        self.seed.stream(&format!("{} {purpose}", self.task.name), self.replicate)
    }

    /// Small enough for the generators of other languages.
    pub fn seed_for(&self, purpose: &str) -> Seed {
        Seed(self.stream(purpose).uniform(0.0, f64::from(i32::MAX)) as u64)
    }

    pub(super) fn samples(&self, usual: usize) -> usize {
        self.task.variation.samples.unwrap_or(usual)
    }

    /// A draw whose training records have the task's own noise, or the study's.
    pub(super) fn measured(
        &self,
        clean: &[Record],
        usual_noise: Noise,
        tests: Vec<Record>,
    ) -> Result<Draw, PlantError> {
        let noise = self.task.variation.noise.map_or(usual_noise, Noise::Gaussian);
        let mut stream = self.stream("noise");
        let training = clean.iter().map(|record| noise.add_to_outputs(record, &mut stream));
        Ok(Draw {
            noise: Some(noise),
            ..Draw::simulated(training.collect::<Result<_, _>>()?, tests)
        })
    }
}

/// Why a task has no data.
pub enum Lack {
    /// The study goes on without it.
    Absent(String),
    Damaged(String),
}

pub trait Source: Send + Sync {
    fn draw(&self, sampler: &Sampler) -> Result<Draw, StudyError>;

    /// Its plant's settings, which are the task's too.
    fn plant(&self) -> Option<&dyn Settings> {
        None
    }

    fn plant_mut(&mut self) -> Option<&mut dyn Settings> {
        None
    }

    /// Reads any files, and returns a digest of them. It is called before the first draw.
    fn load(&mut self) -> Result<String, Lack> {
        Ok(String::new())
    }

    /// Whether every replicate has the same data.
    fn is_fixed(&self) -> bool {
        false
    }

    /// Whether one of its records visits a grid of inputs, and so can be repeated in another order.
    fn has_grid(&self) -> bool {
        false
    }

    /// The paper's methods, each with the best settings that the paper allows. What the paper
    /// leaves open is chosen on the training data. The first is run by default.
    fn paper(&self) -> Vec<Choice> {
        Vec::new()
    }

    fn baselines(&self) -> &'static [&'static str] {
        BASELINES
    }

    /// Whether the task's error is the mean of its outputs' RMSE, rather than that of all together.
    fn averages_outputs(&self) -> bool {
        false
    }

    /// How near a model's parameters are to the true ones, where those are known.
    fn judge(&self, _model: &Model, _dice: &Sampler) -> Vec<(String, f64)> {
        Vec::new()
    }
}

pub struct Task {
    pub name: String,
    pub source: Box<dyn Source>,
    pub variation: Variation,
    /// Its plant's settings before any was changed.
    usual: Vec<Setting>,
}

impl Task {
    pub fn new(name: &str, source: impl Source + 'static) -> Self {
        let usual = source.plant().map(Settings::settings).unwrap_or_default();
        Self { name: name.into(), source: Box::new(source), variation: Variation::default(), usual }
    }

    /// The task as `--task` takes it. A stored study is matched by this text, so a setting that the
    /// first release did not have shows only when it is changed.
    pub fn description(&self) -> String {
        let usual = [&Variation::default().settings(), &self.usual[..]].concat();
        let shown = self.settings().into_iter().filter(|setting| {
            ["noise", "samples"].contains(&&*setting.key) || !usual.contains(setting)
        });
        shown.fold(self.name.clone(), |text, Setting { key, value, .. }| {
            format!("{text}:{key}={value}")
        })
    }

    /// The names of the paper's method and of the baselines. `None` is a task that is not ours.
    pub fn usual_methods(task: Option<&Self>) -> Vec<String> {
        let paper = task.and_then(|task| task.source.paper().into_iter().next());
        let baselines = task.map_or(BASELINES, |task| task.source.baselines());
        paper
            .map(|choice| choice.name)
            .into_iter()
            .chain(baselines.iter().map(|name| name.to_string()))
            .collect()
    }

    pub fn sampler(&self, seed: Seed, replicate: usize) -> Sampler<'_> {
        Sampler { task: self, seed, replicate }
    }

    /// Whether replicates differ only in the methods' own seeds.
    pub fn is_fixed(&self) -> bool {
        self.source.is_fixed() && self.variation.noise.is_none_or(|noise| noise == 0.0)
    }
}

impl Settings for Task {
    fn settings(&self) -> Vec<Setting> {
        let of_plant = self.source.plant().map(Settings::settings).unwrap_or_default();
        [self.variation.settings(), of_plant].concat()
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), SettingError> {
        let has = |settings: &[Setting]| settings.iter().any(|setting| setting.key == key_of(key));
        if let Some(plant) = self.source.plant_mut().filter(|plant| has(&plant.settings())) {
            return plant.set(key, value);
        }
        if !has(&self.variation.settings()) {
            let known = self.settings().into_iter().map(|setting| setting.key);
            return Err(UnknownName::new("setting", &key_of(key), known).into());
        }
        let mut variation = self.variation.clone();
        variation.set(key, value)?;
        if variation.repeats > 1 && !self.source.has_grid() {
            let expected = "1, since this task has no grid record";
            return Err(SettingError::invalid("repeats", &variation.repeats, expected));
        }
        self.variation = variation;
        Ok(())
    }
}

pub const NO_NOISE: Noise = Noise::Uniform(0.0);
