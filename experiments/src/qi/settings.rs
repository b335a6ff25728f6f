//! The experiment's settings.

use blockid_bench::task::field::ROD;
use blockid_core::common::settings::{choice, settings};
use blockid_core::plant::Rod;
use blockid_core::{Setting, SettingError, Settings};

use super::case::Case;

/// The paper's model has this many channels, and compares it with fewer.
pub const CHANNELS: usize = 3;

choice! {
    /// The paper does not say what the t in its inputs counts.
    pub enum Clock {
        Samples = "samples",
        Time = "time",
    }
}

choice! {
    /// The paper speaks of process noise, but its eq. (2) adds the disturbance to the output.
    pub enum NoiseEntry {
        Sensors = "sensors",
        Process = "process",
    }
}

settings! {
    /// The defaults are the rod's.
    pub struct Study {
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
        /// Bound of the uniform noise.
        noise: f64 = ROD.noise => 0.0..=10.0,
        /// The plant's heat of reaction.
        reaction: f64 = Rod::default().reaction => 0.0..=1e4,
        /// Karhunen-Loève modes; there are never more than sensors.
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
        /// Where the noise enters: at the sensors, or in the process as a source of heat.
        noise_entry: NoiseEntry = NoiseEntry::Sensors,
    }
}

pub struct Paper {
    pub(crate) case: &'static Case,
    pub(crate) study: Study,
}

impl Settings for Paper {
    fn settings(&self) -> Vec<Setting> {
        self.study.settings()
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), SettingError> {
        self.study.set(key, value)
    }
}
