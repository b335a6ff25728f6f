//! From rows on one clock to evenly sampled runs.

use blockid_core::common::text::{rounded, significant};
use blockid_core::data::same_sample_time;
use blockid_core::numeric::stats::{extent, mean, median};
use blockid_core::numeric::{Matrix, dot};

use super::run::{Known, Run, mean_step};
use super::uneven::Uneven;
use super::{Clock, JITTER, steps};
use crate::ReadError;
use crate::error::unusable;

/// What to do where time does not go on in even steps.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
#[non_exhaustive]
pub enum Gaps {
    /// Put every reading on one grid, and begin a new record at a long gap
    #[default]
    Auto,
    /// Stop with a message
    Refuse,
    /// Begin a new record there
    Split,
    /// Hold the inputs and interpolate the outputs on even steps; outputs within a gap are missing
    Resample,
}

/// Some rows of a clock, in order, with their signals.
pub struct Rows<'a> {
    pub clock: &'a Clock<'a>,
    pub rows: Vec<usize>,
    pub values: Matrix,
    pub inputs: usize,
}

/// The mean of the steps that are near the median, which with jitter is the more exact; and their
/// share.
pub fn usual_step(instants: &[f64]) -> Option<(f64, f64)> {
    let forward: Vec<f64> = steps(instants).into_iter().filter(|step| *step > 0.0).collect();
    let middle = Some(median(&forward)).filter(|middle| middle.is_finite())?;
    let regular: Vec<f64> =
        forward.iter().copied().filter(|step| (step - middle).abs() <= JITTER * middle).collect();
    let usual = if regular.is_empty() {
        middle
    } else {
        mean_step(mean(&regular) * regular.len() as f64, regular.len(), instants)
    };
    Some((usual, regular.len() as f64 / forward.len() as f64))
}

/// Whether the step after this row is an hour longer or shorter than usual, in the small hours of
/// local time.
pub fn is_change_of_clocks(clock: &Clock, row: usize, step: f64, usual: f64) -> bool {
    let at_night = clock.column.and_then(|column| column.stamp_at(row)).is_some_and(|stamp| {
        stamp.zone.offset().is_none() && [23, 0, 1, 2, 3].contains(&stamp.hour())
    });
    at_night && ((step - usual).abs() - 3600.0).abs() <= (JITTER * usual).clamp(1.0, 60.0)
}

pub const CHANGE_OF_CLOCKS: &str = "which looks like a change of clocks for daylight saving";

impl Rows<'_> {
    fn instants(&self) -> Vec<f64> {
        self.rows.iter().map(|row| self.clock.instants[*row]).collect()
    }

    /// The rows as one run, whatever the clock says.
    pub fn counted(self, dt: f64) -> Run {
        Run {
            instants: (0..self.rows.len()).map(|k| k as f64 * dt).collect(),
            values: self.values,
            dt,
            goes_on: false,
        }
    }

    fn jump(&self, k: usize) -> String {
        format!(
            "time goes from {} to {}",
            self.clock.shown(self.rows[k]),
            self.clock.shown(self.rows[k + 1])
        )
    }

    /// The rows stay as they are if it fails.
    pub fn runs(
        &mut self,
        known: Known,
        gaps: Gaps,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Run>, ReadError> {
        let instants = self.instants();
        let Some((usual, _)) =
            usual_step(&instants).or((instants.len() == 1).then_some((f64::NAN, 0.0)))
        else {
            return Err(self
                .clock
                .refusal(self.rows[1], format!("{}, but must increase", self.jump(0))));
        };
        let expected = known.given.or(known.of_model);
        // Stamps that are rounded more coarsely than the rows were sampled still show that none is
        // lost.
        let is_coarse = |dt: &f64| {
            let (least, most) = extent(
                &instants
                    .iter()
                    .zip(0..)
                    .map(|(instant, k)| instant - f64::from(k) * dt)
                    .collect::<Vec<_>>(),
            );
            usual > 1.2 * dt && most - least <= usual + 0.5 * dt && steps(&instants).contains(&0.0)
        };
        if let Some(dt) =
            expected.filter(is_coarse).or(usual.is_nan().then(|| expected.unwrap_or(1.0)))
        {
            notes.extend((instants.len() > 1).then(|| {
                format!("its times are rounded to {usual}, so the rows are taken as {dt} apart")
            }));
            let instants = (0..instants.len()).map(|k| instants[0] + k as f64 * dt).collect();
            return Ok(vec![Run { values: self.values.clone(), instants, dt, goes_on: false }]);
        }
        let same = |a: &f64, b: &f64| a == b || (a.is_nan() && b.is_nan());
        let repeats = |k: &usize| {
            *k > 0
                && instants[*k] == instants[k - 1]
                && self.values.row(*k).iter().zip(&self.values.row(k - 1)).all(|(a, b)| same(a, b))
        };
        let repeated = (0..instants.len()).filter(repeats).count();
        let stalls = steps(&instants).iter().filter(|step| **step == 0.0).count();
        if stalls > repeated && 10 * stalls > instants.len() && gaps != Gaps::Resample {
            let k = steps(&instants).iter().position(|step| *step == 0.0).unwrap_or(0);
            let step = (instants[instants.len() - 1] - instants[0]) / (instants.len() - 1) as f64;
            let advice = format!(
                "its times seem rounded more coarsely than it was sampled, so give the sample time with --dt (about {})",
                significant(step, 2)
            );
            return Err(self.clock.refusal(
                self.rows[k + 1],
                format!("{}, but must increase; {advice}", self.jump(k)),
            ));
        }
        if repeated == 0 {
            return self.cut(instants, usual, known, gaps, notes);
        }
        let kept: Vec<usize> = (0..instants.len()).filter(|k| !repeats(k)).collect();
        let mut single = Rows {
            rows: kept.iter().map(|k| self.rows[*k]).collect(),
            values: self.values.select_rows(&kept),
            ..*self
        };
        notes.push(format!("{repeated} of its rows repeat the one before, and are left out"));
        single.cut(single.instants(), usual, known, gaps, notes)
    }

    fn cut(
        &mut self,
        instants: Vec<f64>,
        usual: f64,
        known: Known,
        gaps: Gaps,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Run>, ReadError> {
        let steps = steps(&instants);
        let changes_clocks =
            |k: &usize| is_change_of_clocks(self.clock, self.rows[*k], steps[*k], usual);
        let change = (0..steps.len())
            .filter(|k| (steps[*k] - usual).abs() > JITTER * usual)
            .find(changes_clocks);
        if [Gaps::Auto, Gaps::Refuse].contains(&gaps) {
            match self.even_step(&instants, usual, change, notes) {
                Ok(dt) => {
                    let values = std::mem::take(&mut self.values);
                    return Ok(vec![Run {
                        dt: agreed(known.given, dt)?,
                        values,
                        instants,
                        goes_on: false,
                    }]);
                }
                // Only the user knows whether an hour was lost, and rows in no order at all are no
                // log.
                Err(error)
                    if gaps == Gaps::Refuse
                        || change.is_some()
                        || 10 * steps.iter().filter(|step| **step < 0.0).count() > steps.len() =>
                {
                    return Err(error);
                }
                Err(_) => {}
            }
        }
        notes.extend(change.map(|k| {
            format!("{}, {CHANGE_OF_CLOCKS}; it is taken as a break in the log", self.jump(k))
        }));
        if gaps == Gaps::Auto {
            let unit = self.clock.unit.map_or(String::new(), |unit| format!(" {unit}"));
            let (runs, done) =
                Uneven { instants: &instants, values: &self.values, inputs: self.inputs }
                    .mended(known, &unit);
            notes.push(done);
            return Ok(runs);
        }
        let breaks = |k: &usize| {
            steps[k - 1] <= 0.0
                || change == Some(k - 1)
                || (gaps == Gaps::Split && (steps[k - 1] - usual).abs() > JITTER * usual)
        };
        let edges: Vec<usize> = [0]
            .into_iter()
            .chain((1..instants.len()).filter(breaks))
            .chain([instants.len()])
            .collect();
        let run = |pair: &[usize]| {
            let values = Matrix::from(self.values.rows(pair[0], pair[1] - pair[0]));
            let instants = &instants[pair[0]..pair[1]];
            match gaps {
                Gaps::Resample => {
                    let (elapsed, usual) = without_jitter(instants, usual);
                    let mut run = resampled(
                        &elapsed,
                        &values,
                        self.inputs,
                        known.given.unwrap_or(usual),
                        usual,
                    )?;
                    run.instants.iter_mut().for_each(|instant| *instant += instants[0]);
                    Ok(run)
                }
                _ => Ok(Run {
                    values,
                    instants: instants.into(),
                    dt: agreed(known.given, usual)?,
                    goes_on: false,
                }),
            }
        };
        edges.windows(2).map(run).collect()
    }

    /// Refuses a gap, or a step back.
    fn even_step(
        &self,
        instants: &[f64],
        usual: f64,
        change: Option<usize>,
        notes: &mut Vec<String>,
    ) -> Result<f64, ReadError> {
        let steps = steps(instants);
        let refuse = |k: usize, why: &str| {
            Err(self.clock.refusal(self.rows[k + 1], format!("{}, {why}", self.jump(k))))
        };
        if let Some(k) = change {
            return refuse(
                k,
                &format!(
                    "{CHANGE_OF_CLOCKS}; save the times with their zone or in UTC, or give --gaps split"
                ),
            );
        }
        if let Some(k) = steps.iter().position(|step| *step <= 0.0 || step.is_infinite()) {
            return refuse(k, "but must increase; --gaps split begins a new record here");
        }
        let dt = mean_step(instants[steps.len()] - instants[0], steps.len(), instants);
        let middle = median(&steps);
        let uneven = steps.iter().position(|step| (step - middle).abs() > JITTER * middle);
        // Steps that each pass can still add up to another rate in part of the file.
        let drift = |k: &usize| (instants[k + 1] - instants[0] - (k + 1) as f64 * dt).abs();
        let worst = (0..steps.len()).max_by(|a, b| drift(a).total_cmp(&drift(b)));
        if let Some(k) = uneven.or(worst.filter(|k| drift(k) > 0.5 * dt)) {
            let usual = significant(usual, 7);
            return refuse(
                k,
                &format!(
                    "off the even step of {usual}; --gaps auto uses every reading all the same"
                ),
            );
        }
        let jitter = worst.map_or(0.0, |k| 100.0 * drift(&k) / dt);
        notes.extend((jitter > 2.0).then(|| {
            format!(
                "its times are up to {jitter:.0}% of a step off; the rows are taken as {dt} apart"
            )
        }));
        Ok(dt)
    }
}

/// The step of a time column, or the user's if that is the same within rounding.
fn agreed(given: Option<f64>, measured: f64) -> Result<f64, ReadError> {
    match given {
        Some(given) if !same_sample_time(given, measured) => {
            unusable(format!("--dt {given} contradicts the file's time, whose step is {measured}"))
        }
        _ => Ok(given.unwrap_or(measured)),
    }
}

/// If no row is half a step off a straight line, or every step is nearly a whole number of usual
/// ones, the rows were meant to be on even steps. Gives their instants from 0, and that step.
fn without_jitter(instants: &[f64], usual: f64) -> (Vec<f64>, f64) {
    let centre = mean(instants);
    let middle = (instants.len() - 1) as f64 / 2.0;
    let counts: Vec<f64> = (0..instants.len()).map(|k| k as f64 - middle).collect();
    let since: Vec<f64> = instants.iter().map(|instant| instant - centre).collect();
    let slope = dot(&counts, &since) / dot(&counts, &counts);
    let is_near = since
        .iter()
        .zip(&counts)
        .all(|(instant, count)| (instant - slope * count).abs() < 0.45 * slope);
    if is_near
        && steps(instants).iter().any(|step| (step - usual).abs() > JITTER * usual)
        && instants.len() >= 20
    {
        // Its third digit is all that such times can show, beside other files of the same log.
        let step = rounded(slope, 3);
        return ((0..instants.len()).map(|k| k as f64 * step).collect(), step);
    }
    let mut places = vec![0.0];
    for pair in instants.windows(2) {
        let steps = (pair[1] - pair[0]) / usual;
        if steps < 0.5 || (steps < 4.0 && (steps - steps.round()).abs() > JITTER) {
            return (instants.iter().map(|instant| instant - instants[0]).collect(), usual);
        }
        places.push(places[places.len() - 1] + steps.round());
    }
    (places.iter().map(|place| place * usual).collect(), usual)
}

/// The samples of `dt` in a span that has so many rows.
pub fn samples_in(span: f64, dt: f64, rows: usize) -> Result<usize, ReadError> {
    let samples = (span / dt + 1e-6).floor() + 1.0;
    if samples > 100.0 * rows as f64 || samples.is_nan() {
        return unusable(
            "even steps would give over 100 rows for each one in the file; use --gaps split, --from and --to, or a larger --dt",
        );
    }
    Ok(samples as usize)
}

/// The instants count from 0.
fn resampled(
    instants: &[f64],
    values: &Matrix,
    inputs: usize,
    dt: f64,
    usual: f64,
) -> Result<Run, ReadError> {
    let samples = samples_in(instants[instants.len() - 1], dt, instants.len())?;
    let time = |k: usize| k as f64 * dt;
    let value = |k: usize, j: usize| {
        let row = instants.partition_point(|t| *t <= time(k) + 1e-6 * dt) - 1;
        let next = (row + 1).min(instants.len() - 1);
        let elapsed = time(k) - instants[row];
        let width = instants[next] - instants[row];
        match (j < inputs || elapsed < 1e-6 * dt || row == next, width > 2.5 * usual) {
            (true, _) => values[(row, j)],
            (false, true) => f64::NAN,
            (false, false) => {
                values[(row, j)] + (values[(next, j)] - values[(row, j)]) * elapsed / width
            }
        }
    };
    Ok(Run {
        values: Matrix::from_fn(samples, values.ncols(), value),
        instants: (0..samples).map(time).collect(),
        dt,
        goes_on: false,
    })
}
