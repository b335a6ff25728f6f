//! The readings of what the paper leaves open, and the changes that serve as controls.

use blockid_methods::WienerUpdate;

use super::examples::Example;

/// One way to run an example. Its factors are on what the declared reading takes.
#[derive(Clone, Copy)]
pub struct Variation {
    /// Empty for the declared reading.
    pub name: &'static str,
    pub amplitude: f64,
    pub duration: usize,
    pub rate: usize,
    pub update: WienerUpdate,
    /// The noise-to-signal ratio, in place of the example's.
    pub noise: Option<f64>,
    /// The reactor's E/R in K, in place of ours.
    pub activation: Option<f64>,
    /// Whether the plant and its input are faster, by the paper's horizon over the shortest.
    pub is_faster: bool,
}

pub const DECLARED: Variation = Variation {
    name: "",
    amplitude: 1.0,
    duration: 1,
    rate: 1,
    update: WienerUpdate::Substitution,
    noise: None,
    activation: None,
    is_faster: false,
};

pub const DROWNED: Variation = Variation { name: "drowned in noise", noise: Some(1.0), ..DECLARED };
pub const NOISE_FREE: Variation = Variation { name: "without noise", noise: Some(0.0), ..DECLARED };
pub const FASTER: Variation = Variation { name: "a faster plant", is_faster: true, ..DECLARED };
pub const FAINT: Variation =
    Variation { name: "a tenth of the amplitude", amplitude: 0.1, ..DECLARED };
pub const OTHER_REACTOR: Variation =
    Variation { name: "another reactor", activation: Some(1e4), ..DECLARED };

pub fn in_words(update: WienerUpdate) -> &'static str {
    match update {
        WienerUpdate::Substitution => "one substitution in eq. (6)",
        WienerUpdate::Solved => "eq. (6) solved for x",
        _ => "our damped update",
    }
}

impl Example {
    pub fn other_readings(&self) -> Vec<Variation> {
        let solved = WienerUpdate::Solved;
        let readings = [
            (true, Variation { name: "half the amplitude", amplitude: 0.5, ..DECLARED }),
            // It would put the reaction out.
            (
                self.setup.truth.is_some(),
                Variation { name: "twice the amplitude", amplitude: 2.0, ..DECLARED },
            ),
            (true, Variation { name: "a record three times as long", duration: 3, ..DECLARED }),
            // Only Example 1 is sampled coarsely.
            (
                self.setup.rate < 20,
                Variation { name: "five times the sampling rate", rate: 5, ..DECLARED },
            ),
            (self.is_wiener(), Variation { name: in_words(solved), update: solved, ..DECLARED }),
        ];
        readings.into_iter().filter_map(|(applies, reading)| applies.then_some(reading)).collect()
    }

    pub fn controls(&self) -> &'static [Variation] {
        match (self.setup.truth, self.is_wiener()) {
            (Some(_), false) => &[DROWNED, NOISE_FREE, FASTER],
            (Some(_), true) => &[DROWNED, FASTER],
            (None, _) => &[FAINT, OTHER_REACTOR],
        }
    }

    /// A faster plant is this one on a longer record, with longer horizons: by this factor.
    pub fn stretch(&self, variation: &Variation) -> f64 {
        let [short, printed] = self.horizons();
        if variation.is_faster { printed / short } else { 1.0 }
    }

    /// The example of the scores.
    pub fn under(&self, variation: &Variation) -> String {
        match variation.name {
            "" => self.name.into(),
            name => format!("{}, {name}", self.name),
        }
    }
}
