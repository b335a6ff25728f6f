//! What methods are compared on: training records, and fresh test records with their truth.

pub mod column_a;
pub mod continuous;
mod cramer_rao;
pub mod field;
mod fingerprint;
mod hints;
mod measured;
mod public;
mod signals;
mod situations;
pub mod staged;
pub mod staircase;
mod systems;
mod truth;

pub use fingerprint::Fingerprint;
pub use hints::Hints;
pub use measured::Measured;
pub use truth::{Path, Truth};

use situations::{Situation, input, plant, sensor, timing};

use super::StudyError;
use crate::common::registry::Entry;
use crate::common::settings::{key_of, settings};
use crate::data::{Noise, Record, Seed, Stream};
use crate::estimate::Method;
use crate::model::Model;
use crate::plant::PlantError;
use crate::{Setting, SettingError, Settings, UnknownName};

macro_rules! tasks {
    ($($name:literal, $summary:literal, $source:expr;)+) => {
        pub const TASKS: &[Entry<Task>] = &[$(Entry { name: $name, summary: $summary, make: || Box::new(Task::new($name, $source)) },)+];
    };
}

tasks! {
    "rod", "Catalytic rod: 4 inputs, 19 sensors (Qi, Zhang and Li)", field::ROD.task();
    "packed-bed", "Packed-bed reactor: 1 input, 16 sensors (Qi, Zhang and Li)", field::BED.task();
    "jeng-example1", "2 × 2 Hammerstein system, staged records (Jeng and Huang's Task 1)", staged::Staged::Example1;
    "column32-staged", "Distillation column, staged records, three tests (Jeng and Huang)", staged::Staged::Column(Default::default());
    "column32-multilevel", "The same from one record of random levels", staged::Staged::Multilevel(Default::default());
    "chen-h", "Continuous Hammerstein system (Chen, Hwang and Chang's Example 1)", continuous::Setup::hammerstein();
    "chen-w", "Continuous Wiener system (their Example 2)", continuous::Setup::wiener(1.0);
    "chen-w2", "The same, driven twice as hard", continuous::Setup::wiener(2.0);
    "cstr", "Stirred-tank reactor (their Example 3)", continuous::Setup::reactor();
    "column-a-mild", "Bands on column A, flows within ±0.2% (Biagiola and Figueroa)", column_a::MILD;
    "column-a-strong", "The same within ±1%", column_a::STRONG;
    "wiener-hammerstein", "Public: electronic circuit, in volts (Schoukens, Suykens and Ljung)", public::WIENER_HAMMERSTEIN;
    "silverbox", "Public: Duffing oscillator, in volts, three tests (Wigren and Schoukens)", public::SILVERBOX;
    "cascaded-tanks", "Public: two tanks that overflow (Schoukens, Mattsson, Wigren and Noël)", public::TANKS;
    "heat-exchanger", "Public: steam heat exchanger (De Moor, DaISy)", public::EXCHANGER;
    "glass-furnace", "Public: 3 inputs, 6 outputs (De Moor, DaISy)", public::FURNACE;
    "emps", "Public: positioning axis with friction, under feedback (Janot, Gautier and Brunot)", public::EMPS;
    "bouc-wen", "Public: simulated oscillator with hysteresis (Noël and Schoukens)", public::BOUC_WEN;
    "tclab-mimo", "Public: steps on two heaters (APMonitor)", public::TCLAB;
    "evaporator", "Public: 3 inputs, 3 outputs (De Moor, DaISy)", public::EVAPORATOR;
    "wall", "Public: heat flow through a wall (De Moor, DaISy)", public::WALL;
    "steam-generator", "Public: simulated boiler, 4 inputs, 4 outputs (De Moor, DaISy)", public::STEAM_GENERATOR;
    "ph", "Public: simulated neutralisation (De Moor, DaISy)", public::PH;
    "gas-furnace", "Public: series J (Box and Jenkins)", public::GAS_FURNACE;
    "buck", "Public: buck converter (SysIdentPy's data)", public::BUCK;
    "ball-and-hoop", "Public: random steps, then fixed ones (Ayala's data)", public::BALL_AND_HOOP;
    "block-systems", "22 block systems with 5% noise, one in each replicate", systems::BlockSystems;
    "short-records", "17 processes with a short record that drifts, one in each replicate", systems::ShortRecords;
    "step-early", "Situation: one step just after the start, and a longer dead time", Situation(input::step_early, 400);
    "single-step", "Situation: one step", Situation(input::single_step, 400);
    "chirp", "Situation: a chirp", Situation(input::chirp, 2000);
    "quiet-start", "Situation: a long log that moves only for a while", Situation(input::quiet_start, 30000);
    "noisy-input", "Situation: the input is logged with noise", Situation(input::noisy_input, 2000);
    "correlated-inputs", "Situation: two inputs that move nearly together", Situation(input::correlated_inputs, 3000);
    "closed-loop", "Situation: PI control, with a slow load", Situation(input::closed_loop, 3000);
    "unstable-loop", "Situation: an unstable plant under control", Situation(input::unstable_loop, 2000);
    "drift", "Situation: a ramp and a random walk on the output", Situation(input::drift, 3000);
    "load-steps", "Situation: steps of a load that is not logged", Situation(input::load_steps, 3000);
    "cycling", "Situation: a periodic disturbance", Situation(input::cycling, 2000);
    "stuck-sensor", "Situation: the reading freezes twice", Situation(sensor::stuck_sensor, 2500);
    "outliers", "Situation: spikes, and drop-outs to zero", Situation(sensor::outliers, 2000);
    "coarse-sensor", "Situation: a reading in coarse steps", Situation(sensor::coarse_sensor, 2000);
    "shifted-records", "Situation: four records, each with its own zero", Situation(sensor::shifted_records, 800);
    "bad-log", "Situation: drift, spikes, drop-outs, frozen readings and a gap", Situation(sensor::bad_log, 3000);
    "long-delay", "Situation: hundreds of samples of dead time", Situation(timing::long_delay, 4000);
    "between-samples", "Situation: a dead time between two samples", Situation(timing::between_samples, 1000);
    "oversampled", "Situation: a time constant of hundreds of samples", Situation(timing::oversampled, 20000);
    "lab-values", "Situation: the output is known only now and then", Situation(timing::lab_values, 4000);
    "held-values", "Situation: the same, with the last value repeated", Situation(timing::held_values, 4000);
    "logged-on-change", "Situation: the output is logged only when it has moved", Situation(timing::logged_on_change, 3000);
    "jitter", "Situation: the output is read early or late", Situation(timing::jitter, 2000);
    "tank-level", "Situation: an integrator with dead time", Situation(plant::tank_level, 2000);
    "backlash", "Situation: play before the lags", Situation(plant::backlash, 3000);
    "hysteresis", "Situation: a hysteresis loop before the lags", Situation(plant::hysteresis, 3000);
    "resonant", "Situation: six lightly damped modes", Situation(plant::resonant, 4000);
    "two-speeds", "Situation: a fast and a slow response together", Situation(plant::two_speeds, 4000);
    "large-plant", "Situation: 6 inputs and 6 outputs, each path with its own delay and lag", Situation(plant::large_plant, 2000);
}

settings! {
    /// What a study may vary.
    pub(crate) struct Variation {
        /// White noise on the training outputs, as a share of their deviation, in place of the task's own.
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
    /// Of the inputs and the outputs, if they are not u1, … and y1, ….
    pub names: Option<[Vec<String>; 2]>,
    /// All that the task tells its paper's method of the system, so that every method can have it.
    pub hints: Hints,
    pub truth: Option<Truth>,
    /// What was added to the training outputs. The tests are without it.
    pub noise: Option<Noise>,
}

/// What a source makes a draw from. Its random numbers depend on the seed, the task's name and the
/// replicate alone, so a grid over noise or length varies nothing else.
pub struct Sampler<'a> {
    task: &'a Task,
    seed: Seed,
    pub replicate: usize,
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

    /// The paper's methods by name, each with the best settings that the paper allows. What the paper leaves
    /// open is chosen on the training data. The first is run by default.
    fn paper(&self) -> Vec<(&'static str, Box<dyn Method>)> {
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

    /// As `--task` takes it. A stored study is matched by this text, so a setting that the first release did not
    /// have shows only when it is changed.
    pub fn description(&self) -> String {
        let usual = [&Variation::default().settings(), &self.usual[..]].concat();
        let shown = self.settings().into_iter().filter(|setting| {
            ["noise", "samples"].contains(&&*setting.key) || !usual.contains(setting)
        });
        shown.fold(self.name.clone(), |text, Setting { key, value, .. }| {
            format!("{text}:{key}={value}")
        })
    }

    /// The paper's method and the baselines. `None` is a task that is not ours.
    pub fn usual_methods(task: Option<&Self>) -> impl Iterator<Item = &'static str> + use<> {
        let paper = task.and_then(|task| task.source.paper().first().map(|(name, _)| *name));
        paper
            .into_iter()
            .chain(task.map_or(BASELINES, |task| task.source.baselines()).iter().copied())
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

impl Sampler<'_> {
    pub fn stream(&self, purpose: &str) -> Stream {
        self.seed.stream(&format!("{} {purpose}", self.task.name), self.replicate)
    }

    /// Small enough for the generators of other languages.
    pub fn seed_for(&self, purpose: &str) -> Seed {
        Seed(self.stream(purpose).uniform(0.0, f64::from(i32::MAX)) as u64)
    }

    fn samples(&self, usual: usize) -> usize {
        self.task.variation.samples.unwrap_or(usual)
    }

    /// A draw whose training records have the task's own noise, or the study's.
    fn measured(
        &self,
        clean: &[Record],
        own: Noise,
        tests: Vec<Record>,
    ) -> Result<Draw, PlantError> {
        let (noise, mut stream) =
            (self.task.variation.noise.map_or(own, Noise::Gaussian), self.stream("noise"));
        let training = clean.iter().map(|record| noise.add_to_outputs(record, &mut stream));
        Ok(Draw {
            noise: Some(noise),
            ..Draw::simulated(training.collect::<Result<_, _>>()?, tests)
        })
    }
}

const NO_NOISE: Noise = Noise::Uniform(0.0);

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
