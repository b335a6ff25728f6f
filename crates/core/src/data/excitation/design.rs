//! Test signals for a plant of one's own.

use std::f64::consts::TAU;

use super::{prbs, shuffled_grid};
use crate::SettingError;
use crate::common::settings::{choice, one_for_each, settings};
use crate::data::{DataError, Seed, Signals, Stream};
use crate::numeric::stats::{correlation, extent};
use crate::numeric::{from_columns, linspace, math};

const MOST_VALUES: usize = 10_000_000;
/// The most spectral lines of each input of a multisine.
const MOST_LINES: usize = 200;

choice! {
    /// A kind of test signal.
    pub enum Waveform {
        /// A maximum-length binary sequence. It gives the most power within the limits, but shows
        /// no curve.
        Prbs = "prbs",
        /// Steps among evenly spaced levels, each used equally often, in a random order. It is what
        /// a nonlinear model needs.
        Steps = "steps",
        /// A sum of sines, with the record as its period. Each input has frequencies of its own.
        Multisine = "multisine",
        /// A sine whose frequency rises by the same factor in each unit of time.
        Chirp = "chirp",
        /// The records that `StagedFir` needs: one for each input, then a grid of all.
        StagedFir = "staged-fir",
    }
}

/// Why no test signal was made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DesignError {
    /// A setting is out of range, or is not one of this waveform's.
    #[error(transparent)]
    Setting(#[from] SettingError),
    /// The limits, the length or the sample time will not do.
    #[error(transparent)]
    Data(#[from] DataError),
}

settings! {
    /// Makes test signals that keep within limits, and that are uncorrelated from one input to
    /// another.
    pub struct Design {
        /// For prbs and steps: the samples for which a value is held; auto is 4 and 10.
        hold: Option<usize> = None => 1..=10000000,
        /// For steps and staged-fir: the levels of each input; auto is one for each step, and up to
        /// 11.
        levels: Option<usize> = None => 2..=10000000,
        /// For multisine and chirp: the lowest frequency, in cycles per unit of time; auto is one
        /// cycle in the record.
        lowest: Option<f64> = None => 1e-300..=1e300,
        /// For multisine and chirp: the highest; auto is a tenth of the sampling frequency.
        highest: Option<f64> = None => 1e-300..=1e300,
        /// For staged-fir: each input's value at rest, or one for all; auto is the middle of its
        /// limits.
        rest: Option<Vec<f64>> = None,
        /// For staged-fir: the records of the grid, each in its own order; auto is 1.
        repeats: Option<usize> = None => 1..=100,
    }
    fixed { waveform: Waveform = Waveform::Steps }
}

fn out_of_range<T>(
    what: &'static str,
    expected: &'static str,
    value: f64,
) -> Result<T, DesignError> {
    Err(DataError::OutOfRange { what, expected, value }.into())
}

/// Of some tries, the one that is least correlated with the earlier signals.
fn least_alike(
    earlier: &[Vec<f64>],
    length: usize,
    mut make: impl FnMut() -> Vec<f64>,
) -> Vec<f64> {
    let likeness = |candidate: &[f64]| {
        earlier.iter().map(|other| correlation(candidate, other, 0).abs()).fold(0.0, f64::max)
    };
    let tries =
        if earlier.is_empty() { 1 } else { (2_000_000 / (length * earlier.len())).clamp(1, 500) };
    let scored = (0..tries).map(|_| make()).map(|candidate| (likeness(&candidate), candidate));
    scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, candidate)| candidate).unwrap_or_default()
}

/// The shortest sequence with at least so many bits, if there is one.
fn bits_for(count: usize) -> Result<Vec<bool>, DataError> {
    prbs((count.ilog2() as usize + 1).clamp(2, 20))
}

impl Design {
    /// A design of this waveform with the default settings.
    pub fn of(waveform: Waveform) -> Self {
        Self { waveform, ..Self::default() }
    }

    fn refuse_idle_settings(&self) -> Result<(), SettingError> {
        let applicable = match self.waveform {
            Waveform::Prbs => &["hold"][..],
            Waveform::Steps => &["hold", "levels"],
            Waveform::Multisine | Waveform::Chirp => &["lowest", "highest"],
            Waveform::StagedFir => &["levels", "rest", "repeats"],
        };
        let settings = crate::Settings::settings(self).into_iter();
        settings
            .filter(|setting| setting.value != "auto" && !applicable.contains(&&*setting.key))
            .try_for_each(|setting| {
                let expected = format!(
                    "`auto`, since {} takes only {}",
                    self.waveform.name(),
                    applicable.join(", ")
                );
                Err(SettingError::Invalid { key: setting.key, value: setting.value, expected })
            })
    }

    /// The inputs of each record that is to be run, with so many samples. There is one input for
    /// each `(low, high)`. Only [`Waveform::StagedFir`] has several records, and each of those must
    /// begin at rest.
    pub fn records(
        &self,
        samples: usize,
        limits: &[(f64, f64)],
        dt: f64,
        seed: Seed,
    ) -> Result<Vec<Signals>, DesignError> {
        self.check()?;
        self.refuse_idle_settings()?;
        DataError::check_sample_time(dt)?;
        let values = samples.saturating_mul(limits.len());
        let records = if self.waveform == Waveform::StagedFir {
            limits.len() + self.repeats.unwrap_or(1)
        } else {
            1
        };
        if samples < 2 || !(1..=MOST_VALUES / records).contains(&values) {
            return out_of_range(
                "the number of samples",
                "at least 2, with at most 10 million values in all",
                samples as f64,
            );
        }
        if let Some((_, high)) =
            limits.iter().find(|(low, high)| !(low < high && (high - low).is_finite()))
        {
            return out_of_range("an upper limit", "finite and above the lower one", *high);
        }
        let mut stream = seed.stream("excitation", 0);
        let inputs = limits.len();
        let shares = match self.waveform {
            Waveform::StagedFir => return self.staged(samples, limits, &mut stream),
            Waveform::Prbs | Waveform::Steps => self.held(samples, inputs, &mut stream)?,
            Waveform::Multisine => self.multisines(samples, inputs, dt, &mut stream)?,
            Waveform::Chirp => self.chirps(samples, inputs, dt)?,
        };
        let within = |j: usize, share: f64| {
            ((1.0 - share) * limits[j].0 + share * limits[j].1).clamp(limits[j].0, limits[j].1)
        };
        Ok(vec![Signals(from_columns(&shares).map_with_location(|_, j, share| within(j, share)))])
    }

    /// This and the next two give each input as a share of its range.
    fn held(
        &self,
        samples: usize,
        inputs: usize,
        stream: &mut Stream,
    ) -> Result<Vec<Vec<f64>>, DesignError> {
        let is_binary = self.waveform == Waveform::Prbs;
        let hold = self.hold.unwrap_or(if is_binary { 4 } else { 10 }.min(samples / 20).max(1));
        let steps = samples.div_ceil(hold);
        let mut signals = Vec::<Vec<f64>>::new();
        if steps < self.levels.unwrap_or(2).max(inputs + 1) {
            let expected = "less, or more samples: there must be a step for each level, and more steps than inputs";
            return Err(SettingError::invalid("hold", &hold, expected).into());
        }
        let bits = bits_for(steps)?;
        let levels = linspace(0.0, 1.0, self.levels.unwrap_or(steps));
        let start = stream.uniform(0.0, bits.len() as f64);
        for j in 0..inputs {
            let make = || {
                // Shifts of one sequence are uncorrelated. They are far apart, so that none passes
                // for a delay of another.
                let shift = (start
                    + (j as f64 + stream.uniform(0.0, 0.5)) * (bits.len() / inputs) as f64)
                    as usize;
                let value = |k: usize| {
                    if is_binary {
                        f64::from(bits[(shift + k) % bits.len()])
                    } else {
                        levels[k % levels.len()]
                    }
                };
                let mut values: Vec<f64> = (0..steps).map(value).collect();
                if !is_binary {
                    stream.shuffle(&mut values);
                }
                values
            };
            signals.push(least_alike(&signals, steps, make));
        }
        Ok(signals.iter().map(|values| (0..samples).map(|k| values[k / hold]).collect()).collect())
    }

    /// The band of frequencies, in cycles over the whole record.
    fn band(&self, samples: usize, inputs: usize, dt: f64) -> Result<(f64, f64), SettingError> {
        let duration = samples as f64 * dt;
        let nyquist = samples as f64 / 2.0;
        let lowest = self.lowest.map_or(1.0, |lowest| lowest * duration);
        let usual = (0.2 * nyquist).max(lowest + inputs as f64).min(0.99 * nyquist);
        let highest = self.highest.map_or(usual, |highest| highest * duration);
        if highest >= nyquist {
            return Err(SettingError::invalid(
                "highest",
                &self.highest,
                format!("less than half the sampling frequency, {}", 0.5 / dt),
            ));
        }
        if lowest >= highest {
            return Err(SettingError::invalid(
                "lowest",
                &self.lowest,
                format!("less than the highest frequency, {}", highest / duration),
            ));
        }
        Ok((lowest, highest))
    }

    fn multisines(
        &self,
        samples: usize,
        inputs: usize,
        dt: f64,
        stream: &mut Stream,
    ) -> Result<Vec<Vec<f64>>, DesignError> {
        let (lowest, highest) = self.band(samples, inputs, dt)?;
        let all: Vec<usize> =
            (((lowest - 1e-9).ceil() as usize).max(1)..=(highest + 1e-9) as usize).collect();
        if all.len() < inputs {
            return out_of_range(
                "the number of the record's harmonics within the band",
                "at least one for each input",
                all.len() as f64,
            );
        }
        let lines: Vec<usize> =
            all.iter().copied().step_by(all.len().div_ceil(MOST_LINES * inputs)).collect();
        let sines: Vec<f64> =
            (0..samples).map(|k| math::sin(TAU * k as f64 / samples as f64)).collect();
        let of_input = |j: usize| {
            let attempt = |_| {
                let mut sum = vec![0.0; samples];
                for line in lines[j..].iter().step_by(inputs) {
                    let mut at = stream.uniform(0.0, samples as f64) as usize % samples;
                    for value in &mut sum {
                        *value += sines[at];
                        at = if at + line >= samples { at + line - samples } else { at + line };
                    }
                }
                (extent(&sum), sum)
            };
            // The phases with the lowest peaks put the most power within the limits.
            let attempts = (0..(200_000 / samples).clamp(1, 50)).map(attempt);
            let ((low, high), sum) = attempts
                .min_by(|(a, _), (b, _)| (a.1 - a.0).total_cmp(&(b.1 - b.0)))
                .unwrap_or_default();
            sum.iter().map(|value| (value - low) / (high - low)).collect()
        };
        Ok((0..inputs).map(of_input).collect())
    }

    /// Each input begins at another point of the sweep, and goes on from its start, so no two have
    /// one frequency at once.
    fn chirps(&self, samples: usize, inputs: usize, dt: f64) -> Result<Vec<Vec<f64>>, DesignError> {
        let (lowest, highest) = self.band(samples, inputs, dt)?;
        let growth = math::ln(highest / lowest);
        let mut signals = Vec::<Vec<f64>>::new();
        for j in 0..inputs {
            let mut tries = 0..;
            let make = || {
                // Steps of the golden ratio spread the tries evenly over the phases.
                let mut phase = (0.618_034 * f64::from(tries.next().unwrap_or(0))).fract();
                let value = |k: usize| {
                    let along = ((k + j * samples / inputs) % samples) as f64 / samples as f64;
                    let next = phase + lowest * math::exp(growth * along) / samples as f64;
                    0.5 + 0.5 * math::sin(TAU * std::mem::replace(&mut phase, next))
                };
                (0..samples).map(value).collect()
            };
            signals.push(least_alike(&signals, samples, make));
        }
        Ok(signals)
    }

    fn staged(
        &self,
        samples: usize,
        limits: &[(f64, f64)],
        stream: &mut Stream,
    ) -> Result<Vec<Signals>, DesignError> {
        let inputs = limits.len();
        let middles = limits.iter().map(|(low, high)| low.midpoint(*high)).collect();
        let rest = one_for_each("rest", self.rest.as_ref().unwrap_or(&middles), inputs)?;
        if rest.iter().zip(limits).any(|(rest, (low, high))| rest < low || rest > high) {
            return Err(
                SettingError::invalid("rest", &self.rest, "values within the limits").into()
            );
        }
        // At least half of a grid's record is left for the response to die away.
        let points = |levels: usize| (levels as f64).powi(inputs as i32);
        let fits = |levels: &usize| *levels >= 3 && 2.0 * points(*levels) <= samples as f64;
        let Some(levels) = self
            .levels
            .map_or([11, 9, 7, 5, 3].into_iter().find(fits), |levels| Some(levels).filter(fits))
        else {
            return out_of_range(
                "the number of samples",
                "at least twice the points of a grid of 3 or more levels",
                samples as f64,
            );
        };
        let bits = bits_for(samples)?;
        let stage = |stage: usize| {
            let (low, high) = limits[stage];
            let far = if high - rest[stage] >= 0.999 * (rest[stage] - low) { high } else { low };
            Signals::from_fn(samples, inputs, |k, j| {
                if j == stage && bits[k % bits.len()] { far } else { rest[j] }
            })
        };
        let tail = samples - points(levels) as usize;
        let mut grids =
            shuffled_grid(limits, levels, &rest, tail, self.repeats.unwrap_or(1), stream)?;
        grids.iter_mut().for_each(|grid| {
            grid.0 = grid.0.map_with_location(|_, j, u| u.clamp(limits[j].0, limits[j].1))
        });
        Ok((0..inputs).map(stage).chain(grids).collect())
    }
}
