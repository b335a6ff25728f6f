//! The ways in which the paper's experiment can be read, and the plant that serves as its control.

use blockid_core::common::text::significant;

use super::settings::{Clock, NoiseEntry, Paper};

/// What ΦᵀΦ in eq. (25) resolves in double precision. Away from the paper's own input, ξ and
/// algorithms, rounding would decide the result under a lower cutoff.
pub const SAFE_CUTOFF: f64 = 1e-8;
const LINEAR: &str = "linear plant";

/// Its name is an example of the scores.
#[derive(Clone)]
pub struct Reading {
    pub name: String,
    pub clock: Clock,
    pub cutoff: f64,
    pub noise_entry: NoiseEntry,
    pub keeps_misprint: bool,
    pub is_linear: bool,
}

impl Paper {
    pub fn with_clock(&self, clock: Clock) -> Reading {
        let (name, cutoff) = match clock {
            Clock::Samples => ("t counts samples", self.study.cutoff),
            Clock::Time => ("t is time", self.study.time_cutoff),
        };
        let noise_entry = self.study.noise_entry;
        Reading {
            name: name.into(),
            clock,
            cutoff,
            noise_entry,
            keeps_misprint: false,
            is_linear: false,
        }
    }

    pub fn declared(&self) -> Reading {
        self.with_clock(self.study.clock)
    }

    pub fn other_clock(&self) -> Reading {
        self.with_clock(if self.study.clock == Clock::Time { Clock::Samples } else { Clock::Time })
    }

    pub fn other_readings(&self) -> Vec<Reading> {
        let declared = self.declared();
        let other_clock = self.other_clock();
        let cut = |reading: &Reading| Reading {
            name: format!(
                "{}, with singular values cut at {}",
                reading.name,
                significant(SAFE_CUTOFF, 1)
            ),
            cutoff: SAFE_CUTOFF,
            ..reading.clone()
        };
        let mut readings = vec![cut(&declared), other_clock.clone(), cut(&other_clock)];
        readings.extend(self.readings_of_the_plant());
        readings
    }

    /// Those that also bear on another input than the paper's.
    pub fn readings_of_the_plant(&self) -> Vec<Reading> {
        let (name, noise_entry) = match self.study.noise_entry {
            NoiseEntry::Sensors => ("the noise enters the process", NoiseEntry::Process),
            NoiseEntry::Process => ("the noise enters at the sensors", NoiseEntry::Sensors),
        };
        let mut readings = vec![Reading { name: name.into(), noise_entry, ..self.declared() }];
        readings.extend(self.case.has_misprint.then(|| Reading {
            name: "the exponent of eq. (40) is as printed".into(),
            keeps_misprint: true,
            ..self.declared()
        }));
        readings
    }

    /// The control under the declared reading of t, and under the other.
    pub fn linear_under_each_clock(&self) -> [Reading; 2] {
        let other = self.other_clock();
        [
            self.linear(),
            Reading { name: format!("{LINEAR}, {}", other.name), is_linear: true, ..other },
        ]
    }

    /// Without its reaction a plant is linear, so one channel describes it as well as any number.
    pub fn linear(&self) -> Reading {
        Reading { name: LINEAR.into(), is_linear: true, ..self.declared() }
    }
}
