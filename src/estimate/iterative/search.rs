//! Chooses the horizon and the delay by the free-run error on the training records.
//!
//! Neither changes the number of parameters, so no data need be held out. The regression's own
//! residual would not do: it falls with the horizon whatever the model is worth.

use rayon::prelude::*;

use super::Integral;
use super::problem::Data;
use crate::data::Record;
use crate::estimate::{Fit, FitError, Stop};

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
    shortest: usize,
}

pub fn best(
    method: &Integral,
    records: &[Record],
    data: &Data,
    length: Option<usize>,
) -> Result<Fit, FitError> {
    let shortest = records.iter().map(Record::samples).min().unwrap_or(0);
    let search = Search { records, data, shortest };
    let lengths =
        |ratio| length.map_or_else(|| search.lengths(method, ratio), |length| vec![length]);
    let delays = method.delay.map_or_else(|| search.delays(), |delay| vec![delay]);
    // If the easiest candidate cannot be fitted then none can, and its error says what to change.
    method.clone().iterations(1).fit_at(data, lengths(2.0)[0], delays[0])?;

    let quick = method.clone().iterations(method.iterations.min(QUICK));
    let mut leads: Vec<Candidate> =
        delays.par_iter().map(|delay| search.best_of(&quick, &lengths(2.0), &[*delay])).collect();
    leads.sort_by(|a, b| a.error.total_cmp(&b.error));
    let followed = leads.iter().take(LEADS).map(|lead| {
        let mut best = search.best_of(method, &lengths(1.25), &[lead.delay]);
        // The first pass's delays are a sample, or a tenth of themselves, apart.
        let mut step = data.dt.max(lead.delay / 10.0) / 2.0;
        while method.delay.is_none() && step > data.dt / 100.0 {
            let delays =
                [0.0, -1.0, 1.0, -2.0, 2.0].map(|steps| (best.delay + steps * step).max(0.0));
            best = search.best_of(method, &[best.length], &delays);
            step /= 2.0;
        }
        best
    });
    let best = followed.min_by(|a, b| a.error.total_cmp(&b.error)).unwrap_or(leads[0]);
    method.fit_at(data, best.length, best.delay)
}

impl Search<'_> {
    /// Even window lengths in a geometric series, up to half the shortest record.
    fn lengths(&self, method: &Integral, ratio: f64) -> Vec<usize> {
        let next = |length: &usize| Some(2 * (*length as f64 * ratio / 2.0).ceil() as usize);
        let lengths = std::iter::successors(Some(method.shortest_window()), |length| {
            next(length).filter(|length| 2 * length <= self.shortest)
        });
        lengths.collect()
    }

    fn delays(&self) -> Vec<f64> {
        let next = |samples: &usize| {
            Some(samples + (samples / 10).max(1)).filter(|next| 4 * next <= self.shortest)
        };
        std::iter::successors(Some(0), next).map(|samples| samples as f64 * self.data.dt).collect()
    }

    /// The first of the pairs with the least error.
    fn best_of(&self, method: &Integral, lengths: &[usize], delays: &[f64]) -> Candidate {
        let pairs: Vec<(usize, f64)> =
            lengths.iter().flat_map(|l| delays.iter().map(|d| (*l, *d))).collect();
        let tried = pairs.into_par_iter().map(|(length, delay)| {
            let fit = method.fit_at(self.data, length, delay).ok();
            Candidate {
                length,
                delay,
                error: fit.and_then(|fit| self.error(&fit)).unwrap_or(f64::INFINITY),
            }
        });
        let tried: Vec<Candidate> = tried.collect();
        tried
            .into_iter()
            .min_by(|a, b| a.error.total_cmp(&b.error))
            .expect("there is always a length and a delay")
    }

    /// The start of each record is not scored: its initial state is unknown, and a long delay hides it.
    fn error(&self, fit: &Fit) -> Option<f64> {
        let mut sum = 0.0;
        for record in self.records {
            let simulated = fit.model.simulate(record.inputs(), record.start()).ok()?.outputs;
            let pairs = simulated.channel(0).iter().zip(record.outputs().channel(0));
            sum += pairs.skip(self.shortest / 4).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
        }
        (fit.stop != Stop::Diverged).then_some(sum)
    }
}
