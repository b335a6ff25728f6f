//! From the simplest shape of each path to its neighbours, for as long as they pay.

use blockid_core::data::Record;
use blockid_core::estimator::{FitError, Monitor};
use blockid_core::model::Disturbance;
use blockid_core::numeric::stats::{deviation, mean, observed};
use blockid_core::numeric::{Columns, bounded, math};
use rayon::prelude::*;

use super::path::{ProcessPath, Shape};
use super::regression::{Regression, observations};
use crate::advice::delay;

/// Shapes are chosen on at most so many samples of a record, and only the winner is fitted to the
/// whole.
const SEARCHED: usize = 6000;
const MOST_ROUNDS: usize = 4;

#[derive(Clone, Copy)]
pub struct Search<'a, 'b> {
    pub records: &'a [Record],
    pub output: usize,
    pub shapes: &'b [Shape],
    /// In units of time, if they are given.
    pub delays: Option<&'b [f64]>,
    pub monitor: &'b Monitor,
}

/// The stretch in which the input that moves least moves most.
fn most_excited(record: &Record) -> Record {
    let Some(last) = record.samples().checked_sub(SEARCHED) else { return record.clone() };
    let part = |first: usize| record.part(first..first + SEARCHED);
    let movement = |first: &usize| {
        let inputs = record.inputs();
        let segment = *first..first + SEARCHED;
        (0..inputs.channels())
            .map(|j| math::ln(deviation(&inputs.channel(j)[segment.clone()]).max(1e-300)))
            .sum::<f64>()
    };
    match (0..last)
        .step_by(SEARCHED / 4)
        .chain([last])
        .rev()
        .max_by(|a, b| movement(a).total_cmp(&movement(b)))
    {
        Some(first @ 1..) => part(first).starting(blockid_core::data::Start::Steady),
        _ => part(0),
    }
}

fn geometric(from: f64, to: f64, factor: f64) -> impl Iterator<Item = f64> + Clone {
    std::iter::successors(Some(from), move |value| Some(value * factor).filter(|next| *next <= to))
}

impl<'a> Search<'a, '_> {
    pub fn best(self) -> Result<Regression<'a>, FitError> {
        let parts: Vec<Record> = self.records.iter().map(most_excited).collect();
        let parts = if observations(&parts, self.output) >= 20 { &parts } else { self.records };
        // Paths to one output end in the same store, so all of them integrate or none does.
        let search = Search { records: parts, ..self };
        let mut candidates = Vec::new();
        for integrates in [false, true] {
            let shapes: Vec<Shape> = self
                .shapes
                .iter()
                .copied()
                .filter(|shape| shape.integrator == integrates)
                .collect();
            candidates.extend(
                (!shapes.is_empty())
                    .then(|| Search { shapes: &shapes, ..search }.shaped())
                    .transpose()?,
            );
        }
        let candidates = search.choose(candidates);
        let free_start = candidates.free_start;
        let whole = Regression::new(self.records, self.output).with(candidates.paths, free_start);
        let all: Vec<usize> = (0..whole.paths.len()).collect();
        let best = self.polished(self.polished(whole, &all, 1e-6), &all, 1e-10);
        if best.cost().is_finite() { Ok(best) } else { Err(FitError::Overflow) }
    }

    fn given_delay(&self, j: usize) -> Option<f64> {
        self.delays.map(|delays| delays[j] / self.records[0].dt())
    }

    /// Fits the lags and the dead times of these paths, until the cost falls by less than this
    /// share.
    fn polished(&self, start: Regression<'a>, which: &[usize], tolerance: f64) -> Regression<'a> {
        let at = |values: &[f64]| {
            let mut paths = start.paths.clone();
            let mut values = values.iter();
            which.iter().for_each(|j| {
                paths[*j]
                    .unknowns
                    .iter_mut()
                    .zip(&mut values)
                    .for_each(|(unknown, value)| *unknown = *value)
            });
            start.with(paths, start.free_start)
        };
        let first: Vec<f64> = which.iter().flat_map(|j| start.paths[*j].unknowns.clone()).collect();
        let limits: Vec<_> = which
            .iter()
            .flat_map(|j| start.paths[*j].limits(start.longest(), self.given_delay(*j)))
            .collect();
        // Once it is cancelled there is nothing left to lower.
        let residuals = |values: &[f64]| {
            if self.monitor.step().is_ok() { at(values).residuals() } else { Vec::new() }
        };
        at(&bounded::improve(residuals, &first, &limits, tolerance)).recentred()
    }

    /// The best of a grid of lags and of these dead times, polished.
    fn with_shape(
        &self,
        others: &Regression<'a>,
        j: usize,
        shape: Shape,
        delays: &[f64],
    ) -> Regression<'a> {
        let delays = self.given_delay(j).map_or(delays.to_vec(), |delay| vec![delay]);
        let reference = mean(self.records[0].inputs().channel(j));
        let sizes = geometric(
            0.7,
            if shape.lags == 0 { 0.0 } else { others.longest() as f64 },
            if shape.resonance { 1.6 } else { 3.0 },
        );
        let ratios = &[0.6, 0.15][..if shape.lags > 1 { 2 } else { 1 }];
        let lags = sizes.flat_map(|size| ratios.iter().map(move |ratio| (size, *ratio)));
        let paths = lags.flat_map(|(size, ratio)| {
            delays.iter().map(move |delay| ProcessPath::new(shape, *delay, size, ratio, reference))
        });
        let tried = paths
            .take_while(|_| self.monitor.check().is_ok())
            .map(|path| others.with_path(j, path));
        let best = tried.map(|fit| (fit.cost(), fit)).min_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or(others.clone(), |(_, best)| self.polished(best.recentred(), &[j], 1e-5))
    }

    /// By Schwarz's criterion with twice the usual penalty, since a plain model is the aim. The
    /// samples count only as far as the best candidate's errors are independent.
    fn choose(&self, mut candidates: Vec<Regression<'a>>) -> Regression<'a> {
        if candidates.iter().any(Regression::is_plausible) {
            candidates.retain(Regression::is_plausible);
        }
        let costs: Vec<f64> = candidates.iter().map(Regression::cost).collect();
        let least = |score: &dyn Fn(usize) -> f64| {
            (0..costs.len()).min_by(|a, b| score(*a).total_cmp(&score(*b))).unwrap_or(0)
        };
        let closest = &candidates[least(&|i| costs[i])];
        let noise =
            Disturbance::fit(closest.by_record(&closest.errors()).iter().map(|run| run.col(0)));
        let samples = observations(self.records, self.output) as f64;
        let independent = (samples / noise.memory()).max(samples.min(50.0));
        let exact = samples
            * (1e-6 * deviation(&observed(self.records[0].outputs().channel(self.output)))).powi(2);
        let score = |i: usize| {
            independent * math::ln(costs[i].max(exact))
                + 2.0 * candidates[i].size() as f64 * math::ln(independent)
        };
        candidates[least(&score)].clone()
    }

    fn shaped(self) -> Result<Regression<'a>, FitError> {
        let mut best = Regression::new(self.records, self.output);
        let longest =
            self.records.iter().max_by_key(|record| record.samples()).ok_or(FitError::NoRecords)?;
        let alone = longest.with_outputs(longest.outputs().channel(self.output).to_vec().into())?;
        let simplest = self.shapes[0];
        // A quick input needs a close guess at its dead time, which a grid would miss.
        let guesses: Vec<Option<f64>> = delay::estimate(&alone)
            .iter()
            .map(|guess| Some(guess.as_ref()?.best.saturating_sub(1) as f64))
            .collect();
        for (j, guess) in guesses.iter().enumerate() {
            let delays: Vec<f64> = geometric(2.0, 0.6 * best.longest() as f64, 1.5)
                .chain([0.0])
                .chain(*guess)
                .collect();
            // A zero that is asked for would lead the first search astray.
            best = self.with_shape(&best, j, Shape { zero: false, ..simplest }, &delays);
            self.monitor.check()?;
            best = best.with_path(j, ProcessPath { shape: simplest, ..best.paths[j].clone() });
            self.monitor.check()?;
        }
        let all: Vec<usize> = (0..best.paths.len()).collect();
        for _ in 0..MOST_ROUNDS {
            let before = best.cost();
            let starts = [best.free_start, !best.free_start]
                .map(|free| self.polished(best.with(best.paths.clone(), free), &all, 1e-5));
            best = self.choose(starts.into());
            for j in all.iter().copied() {
                let path = &best.paths[j];
                let delays: Vec<f64> = [1.0, 0.6, 0.0]
                    .map(|share| share * path.delay())
                    .into_iter()
                    .chain(guesses[j])
                    .collect();
                let near = self.shapes.par_iter().filter(|shape| shape.is_near(&path.shape));
                let others: Vec<_> =
                    near.map(|shape| self.with_shape(&best, j, *shape, &delays)).collect();
                best = self.choose([best].into_iter().chain(others).collect());
                self.monitor.check()?;
            }
            if (best.cost() / before - 1.0).abs() < 1e-3 {
                break;
            }
        }
        Ok(best)
    }
}
