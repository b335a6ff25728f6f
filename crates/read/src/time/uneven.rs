//! Rows at uneven times, put on one grid so that every reading is used.
//!
//! The grid has the step of the fastest phase. In a slower phase the inputs are held, and the
//! outputs are missing between its rows. Where rows are lost, the inputs are unknown too.

use blockid_core::common::text::{counted, significant};
use blockid_core::data::same_sample_time;
use blockid_core::numeric::Matrix;
use blockid_core::numeric::stats::{extent, mean, median, observed, quantile};

use super::run::{Known, Run, mean_step};
use super::{JITTER, steps};

/// So many even steps in a row show a rate.
const PHASE: usize = 8;
/// A rate that a smaller share of the rows has is a burst at an event, and does not set the grid.
const BURST: f64 = 0.02;
/// The steps on each side of one that show the rate around it.
const AROUND: usize = 5;
/// A step so many times as long as those around it is a break in the log.
const BREAK: f64 = 10.0;
/// The grid has at most so many samples for each row.
const FINEST: f64 = 200.0;

/// What lies between a row and the next.
#[derive(Clone, Copy, PartialEq)]
enum Between {
    /// The inputs of the earlier row.
    Held,
    /// Those of the later one, whose phase began right after the earlier.
    NewPhase,
    LostRows,
    Break,
}

fn is_near(step: f64, rate: f64) -> bool {
    (step - rate).abs() <= JITTER * rate
}

/// The step of the fastest phase; and whether the log has rates at all, and is not written only
/// when something changes.
fn fastest_step(instants: &[f64], steps: &[f64]) -> (f64, bool) {
    let forward: Vec<f64> = steps.iter().copied().filter(|step| *step > 0.0).collect();
    let is_even = |window: &&[f64]| {
        let (least, most) = extent(window);
        most <= (1.0 + 2.0 * JITTER) * least
    };
    let rates: Vec<f64> = forward.windows(PHASE).filter(is_even).map(mean).collect();
    let middle = median(&forward);
    let rough = match (
        5 * rates.len() > forward.len(),
        forward.iter().filter(|step| is_near(**step, middle)).count(),
    ) {
        (true, _) => quantile(&rates, BURST),
        (false, usual) if 3 * usual > 2 * forward.len() => middle,
        _ => return (quantile(&forward, 0.25), false),
    };
    let near = |rate: f64, share: f64| -> Vec<f64> {
        forward.iter().copied().filter(|step| (step - rate).abs() <= share * rate).collect()
    };
    let rate = median(&near(rough, JITTER));
    // Where most steps are exact, a late row must not move their mean.
    let [exact, jittered] = [1e-3, JITTER].map(|share| near(rate, share));
    let usual = if 5 * exact.len() > 4 * jittered.len() { exact } else { jittered };
    (
        if usual.is_empty() { rough } else { mean_step(usual.iter().sum(), usual.len(), instants) },
        true,
    )
}

fn between(steps: &[f64], k: usize, dt: f64, has_rates: bool) -> Between {
    let step = steps[k];
    if step < 0.0 || step.is_infinite() {
        return Between::Break;
    } else if step < 1.5 * dt {
        return Between::Held;
    }
    let sides =
        [&steps[k.saturating_sub(AROUND)..k], &steps[k + 1..steps.len().min(k + 1 + AROUND)]];
    let [before, after] = sides.map(median);
    // Lost rows may come close together, so it takes a whole side of long steps to show a slow
    // phase.
    let slowest =
        sides.iter().filter(|side| !side.is_empty()).map(|side| extent(side).0).fold(dt, f64::max);
    match () {
        _ if step >= BREAK * before.max(after).max(dt) => Between::Break,
        _ if !has_rates => Between::Held,
        _ if step >= 1.5 * slowest => Between::LostRows,
        _ if !is_near(step, before) && (step > before || is_near(step, after)) => Between::NewPhase,
        _ => Between::Held,
    }
}

/// The sample of each row. Whole steps are counted from the row before, so that neither jitter nor
/// a logger that starts its count again at an event adds up to a shift.
fn samples(instants: &[f64], dt: f64) -> Vec<usize> {
    let mut places = vec![0.0];
    let mut anchor = 0;
    for k in 1..instants.len() {
        let step = (instants[k] - instants[k - 1]) / dt;
        let is_whole = step > 0.5 && (step - step.round()).abs() <= JITTER;
        let from = if is_whole { k - 1 } else { anchor };
        places.push(f64::max(
            places[from] + ((instants[k] - instants[from]) / dt).round(),
            places[k - 1],
        ));
        anchor = if is_whole { k } else { anchor };
    }
    let mut samples: Vec<usize> = places.into_iter().map(|place| place as usize).collect();
    // Of two rows in one sample, one moves to a free sample beside it.
    for k in 1..samples.len() {
        if samples[k] == samples[k - 1] {
            if k > 1 && samples[k - 2] + 1 < samples[k] {
                samples[k - 1] -= 1;
            } else if samples.get(k + 1).is_some_and(|next| samples[k] + 1 < *next) {
                samples[k] += 1;
            }
        }
    }
    samples
}

/// The signals of a log, the inputs first, at instants that may be uneven.
pub struct Uneven<'a> {
    pub instants: &'a [f64],
    pub values: &'a Matrix,
    pub inputs: usize,
}

impl Uneven<'_> {
    /// The runs, and a sentence on what was done. The instants must not all be the same.
    pub fn mended(&self, known: Known, unit: &str) -> (Vec<Run>, String) {
        let steps = steps(self.instants);
        let (fastest, has_rates) = fastest_step(self.instants, &steps);
        let divides =
            |dt: &f64| !has_rates || same_sample_time(fastest / (fastest / dt).round(), *dt);
        let dt = known.given.or(known.of_model.filter(divides)).unwrap_or(fastest);
        let kinds: Vec<Between> =
            (0..steps.len()).map(|k| between(&steps, k, dt, has_rates)).collect();
        let span: f64 = steps
            .iter()
            .zip(&kinds)
            .filter(|(_, kind)| **kind != Between::Break)
            .map(|(step, _)| step)
            .sum();
        let dt = dt * (span / dt / (FINEST * self.instants.len() as f64)).ceil().max(1.0);

        let breaks = (0..steps.len()).filter(|k| kinds[*k] == Between::Break).map(|k| k + 1);
        let edges: Vec<usize> =
            [0].into_iter().chain(breaks).chain([self.instants.len()]).collect();
        let mut shared = 0;
        let run = |pair: &[usize]| {
            let samples = samples(&self.instants[pair[0]..pair[1]], dt);
            shared += samples.windows(2).filter(|pair| pair[0] == pair[1]).count();
            Run {
                goes_on: pair[0] > 0 && steps[pair[0] - 1] > 0.0,
                ..self.on_grid(pair[0], &samples, &kinds, dt)
            }
        };
        let runs: Vec<Run> = edges.windows(2).map(run).collect();

        let count = |kind: Between| kinds.iter().filter(|own| **own == kind).count();
        let slow = (0..steps.len())
            .filter(|k| steps[*k] >= 1.5 * dt)
            .filter(|k| [Between::Held, Between::NewPhase].contains(&kinds[*k]))
            .count();
        let done = [
            (shared, "row", "merged with another in the same step"),
            (slow, "longer step", "over which the inputs are held"),
            (count(Between::LostRows), "place", "where rows are lost"),
            (count(Between::Break), "break", "after which a new record begins"),
        ];
        let done: String = done
            .iter()
            .filter(|(count, ..)| *count > 0)
            .map(|(count, noun, what)| format!("; {} {what}", counted(*count, noun)))
            .collect();
        let sentence = format!(
            "its times are uneven, so its {} rows are put on steps of {}{unit}{done}",
            self.instants.len(),
            significant(dt, 4)
        );
        (runs, sentence)
    }

    /// The rows from `first` on, each at its sample. Rows that share one give it the last of their
    /// inputs, and the mean of the outputs that were read under those.
    fn on_grid(&self, first: usize, samples: &[usize], kinds: &[Between], dt: f64) -> Run {
        let length = samples[samples.len() - 1] + 1;
        let mut values = Matrix::from_element(length, self.values.ncols(), f64::NAN);
        let mut instants = vec![0.0; length];
        let mut next = first;
        for together in samples.chunk_by(|a, b| a == b) {
            let (sample, rows) = (together[0], next..next + together.len());
            let last = rows.end - 1;
            next = rows.end;
            let alike: Vec<usize> = rows
                .filter(|row| {
                    (0..self.inputs).all(|j| self.values[(*row, j)] == self.values[(last, j)])
                        || *row == last
                })
                .collect();
            for j in 0..values.ncols() {
                let read: Vec<f64> = alike.iter().map(|row| self.values[(*row, j)]).collect();
                values[(sample, j)] = if j < self.inputs || read.len() == 1 {
                    self.values[(last, j)]
                } else {
                    mean(&observed(&read))
                };
            }
            instants[sample] = self.instants[last];
            for k in sample + 1..samples.get(next - first).copied().unwrap_or(0) {
                instants[k] = self.instants[last] + (k - sample) as f64 * dt;
                if kinds[last] != Between::LostRows {
                    let row = if kinds[last] == Between::NewPhase { next } else { last };
                    (0..self.inputs).for_each(|j| values[(k, j)] = self.values[(row, j)]);
                }
            }
        }
        Run { values, instants, dt, goes_on: false }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each row is its time, its input and its output.
    fn mended(rows: &[[f64; 3]]) -> Vec<Run> {
        let instants: Vec<f64> = rows.iter().map(|row| row[0]).collect();
        let values = Matrix::from_fn(rows.len(), 2, |k, j| rows[k][j + 1]);
        Uneven { instants: &instants, values: &values, inputs: 1 }
            .mended(Known { given: None, of_model: None }, "")
            .0
    }

    #[test]
    fn a_late_an_early_and_an_extra_row_shift_nothing_and_a_long_gap_begins_a_run() {
        let mut rows: Vec<[f64; 3]> = (0..100)
            .map(f64::from)
            .map(|k| [k + if k < 80.0 { 0.0 } else { 500.0 }, k, k])
            .collect();
        (rows[20][0], rows[40][0]) = (20.7, 39.3);
        rows.insert(61, [60.02, 60.0, 60.0]);
        let runs = mended(&rows);
        assert_eq!(
            runs.iter().map(|run| (run.instants.len(), run.dt, run.goes_on)).collect::<Vec<_>>(),
            [(80, 1.0, false), (20, 1.0, true)]
        );
        assert_eq!(runs[0].values, Matrix::from_fn(80, 2, |k, _| k as f64));
    }

    #[test]
    fn a_slower_phase_has_its_input_from_the_end_of_the_one_before() {
        let rows: Vec<[f64; 3]> = (0..30)
            .map(f64::from)
            .map(|k| if k < 20.0 { [k, 5.0, k] } else { [19.0 + 4.0 * (k - 19.0), 0.0, k] })
            .collect();
        let [run] = &mended(&rows)[..] else { panic!() };
        assert_eq!(run.values.column(0).as_slice()[19..22], [5.0, 0.0, 0.0]);
        assert_eq!(observed(run.values.column(1).as_slice()).len(), rows.len());
    }
}
