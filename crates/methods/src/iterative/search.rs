//! Chooses the horizon and the delay by the free-run error on the training records.
//!
//! Neither changes the number of parameters, so no data need be held out. The regression's own
//! residual would not do: it falls with the horizon whatever the model is worth.

use blockid_core::SettingError;
use blockid_core::common::text::significant;
use blockid_core::data::{Record, Seed, Start};
use blockid_core::estimator::{Estimator, Fit, FitError, Stop, Training};
use blockid_core::model::Continuous;
use blockid_core::numeric::{least_squares, stats};
use rayon::prelude::*;

use super::Integral;
use super::problem::Data;

/// Enough solves to rank the candidates.
const QUICK: usize = 12;
/// How many of the first pass's best delays are followed up.
const LEADS: usize = 3;

#[derive(Clone, Copy)]
struct Candidate {
    length: usize,
    delay: f64,
    error: f64,
}

struct Search<'a> {
    records: &'a [Record],
    data: &'a Data,
    /// The output's standard deviation.
    spread: f64,
}

pub fn best(
    method: &Integral,
    records: &[Record],
    data: &Data,
    length: Option<usize>,
) -> Result<Fit, FitError> {
    let search = Search { records, data, spread: stats::deviation(&data.output.records.concat()) };
    let lengths =
        |ratio| length.map_or_else(|| search.lengths(method, ratio), |length| vec![length]);
    let delays = method.delay.map_or_else(|| search.delays(), |delay| vec![delay]);
    // If the easiest candidate cannot be fitted then none can, and its error says what to change.
    method.clone().iterations(1).fit_at(data, lengths(2.0)[0], delays[0])?;

    let quick = method.clone().iterations(method.iterations.min(QUICK));
    let first_pass =
        delays.par_iter().map(|delay| search.best_of(&quick, &lengths(2.0), &[*delay]));
    let mut leads: Vec<Candidate> = first_pass.collect();
    leads.sort_by(|a, b| a.error.total_cmp(&b.error));
    let follow = |lead: &Candidate| {
        let mut best = search.best_of(method, &lengths(1.25), &[lead.delay]);
        // The first pass's delays are a sample, or a tenth of themselves, apart.
        let mut step = data.dt.max(lead.delay / 10.0) / 2.0;
        while method.delay.is_none() && step > data.dt / 100.0 {
            let delays =
                [0.0, -1.0, 1.0, -2.0, 2.0].map(|steps| (best.delay + steps * step).max(0.0));
            best = search.best_of(method, &[best.length], &delays);
            // A wrong delay favours long windows, so the horizon is chosen again as the delay
            // improves.
            if step > data.dt / 10.0 {
                best = search.best_of(method, &lengths(1.25), &[best.delay]);
            }
            step /= 2.0;
        }
        best
    };
    let best = leads.iter().take(LEADS).map(follow).min_by(|a, b| a.error.total_cmp(&b.error));
    match best.filter(|best| best.error < search.spread) {
        Some(best) => method.fit_at(data, best.length, best.delay),
        None => Err(FitError::Unsuitable {
            reason:
                "no horizon and delay gave a stable model that beats the output's mean; lower the \
                     order or the degree, give the delay, or add data"
                    .into(),
        }),
    }
}

impl Search<'_> {
    fn longest(&self) -> usize {
        self.records.iter().map(Record::samples).max().unwrap_or(0)
    }

    /// Even window lengths in a geometric series, up to half the longest record.
    fn lengths(&self, method: &Integral, ratio: f64) -> Vec<usize> {
        let next = |length: &usize| {
            Some(2 * (*length as f64 * ratio / 2.0).ceil() as usize)
                .filter(|next| 2 * next <= self.longest())
        };
        std::iter::successors(Some(method.shortest_window()), next).collect()
    }

    fn delays(&self) -> Vec<f64> {
        let next = |samples: &usize| {
            Some(samples + (samples / 10).max(1)).filter(|next| 4 * next <= self.longest())
        };
        std::iter::successors(Some(0), next).map(|samples| samples as f64 * self.data.dt).collect()
    }

    /// The first of the pairs with the least error.
    fn best_of(&self, method: &Integral, lengths: &[usize], delays: &[f64]) -> Candidate {
        let pairs: Vec<(usize, f64)> =
            lengths.iter().flat_map(|l| delays.iter().map(|d| (*l, *d))).collect();
        let tried = pairs.into_par_iter().map(|(length, delay)| {
            let fit = method.fit_at(self.data, length, delay).ok();
            let error = fit
                .and_then(|fit| self.error(&fit, method.order, delay))
                .filter(|error| error.is_finite());
            Candidate { length, delay, error: error.unwrap_or(f64::INFINITY) }
        });
        let tried: Vec<Candidate> = tried.collect();
        let best = tried.into_iter().min_by(|a, b| a.error.total_cmp(&b.error));
        best.expect("there is always a length and a delay")
    }

    /// The rms error of a free run, or `None` for a model that is unstable.
    ///
    /// In a record that starts in mid-run, the inputs that act until the delay is over were not
    /// logged, so errors there count only up to the output's spread. After that, what the model's
    /// own modes can explain is put down to the initial state.
    fn error(&self, fit: &Fit, order: usize, delay: f64) -> Option<f64> {
        let denominator: Vec<f64> =
            [1.0].into_iter().chain(fit.parameters[..order].iter().map(|a| a.1)).collect();
        let poles = Continuous::new(&[1.0], &denominator, 0.0, self.data.dt);
        if fit.stop == Stop::Diverged || !poles.is_stable() {
            return None;
        }
        let mut scored = Vec::new();
        for record in self.records {
            let simulated = fit.model.simulate(record.inputs(), record.start()).ok()?.outputs;
            let mut errors = simulated.0 - &record.outputs().0;
            if record.start() != Start::Rest {
                let waiting = record.samples().min((delay / self.data.dt).ceil() as usize);
                scored
                    .extend(errors.iter().take(waiting).map(|error| error.abs().min(self.spread)));
                errors = errors.remove_rows(0, waiting);
                if errors.len() <= order {
                    continue;
                }
                let modes = poles.free_responses(errors.len());
                errors -= &modes * least_squares::solve(modes.clone(), &errors).ok()?;
            }
            scored.extend_from_slice(errors.as_slice());
        }
        Some(stats::rms(&scored))
    }
}

impl Estimator for Integral {
    fn fit(&self, records: &[Record], _seed: Seed) -> Result<Fit, FitError> {
        self.check()?;
        if self.zeros.is_some_and(|zeros| zeros > self.order) {
            let expected = format!("at most the order, {}", self.order);
            return Err(SettingError::invalid("zeros", &self.zeros, expected).into());
        }
        let data = Data::new(Training::new(records)?, self.standardise)?;
        data.check_degree(self.structure, self.degree)?;
        // Simpson's rule needs an even number of samples.
        let length =
            self.horizon.map(|horizon| 2 * (horizon / data.dt / 2.0).round().min(1e12) as usize);
        if length.is_some_and(|length| length < self.shortest_window()) {
            let least = significant(self.shortest_window() as f64 * data.dt, 6);
            let expected = format!("at least {least}, which is twice the order in samples");
            return Err(SettingError::invalid("horizon", &self.horizon, expected).into());
        }
        match (length, self.delay) {
            (Some(length), Some(delay)) => self.fit_at(&data, length, delay),
            _ => best(self, records, &data, length),
        }
    }
}
