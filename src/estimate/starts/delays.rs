//! The first estimate of each path: the one delay and lag that fit it best.

use rayon::prelude::*;

use crate::estimate::pem::data::Data;
use crate::numeric::simd::{Batch, Lanes, WIDTH, widest};
use crate::numeric::stats::{independent_samples, mean};
use crate::numeric::{Columns, dot, recursion};

/// No longer delay is looked for, nor one of more than a third of the record.
const LONGEST: usize = 1000;
/// Among many delays one always wins by chance, so each must gain this many times its logarithm in the likelihood.
const PRICE: f64 = 4.0;

/// gain (1 − pole) q⁻ᵈᵉˡᵃʸ / (1 − pole q⁻¹)
#[derive(Clone, Copy, Default)]
pub struct Lag {
    pub delay: usize,
    pub pole: f64,
    pub gain: f64,
}

/// For each output, the path from each input.
pub type Guess = Vec<Vec<Lag>>;

/// One guess from the outputs, and one from their changes, which a drift does not mislead.
pub fn guesses(data: &Data) -> Vec<Guess> {
    let guess = |changes: bool| {
        (0..data.outputs()).into_par_iter().map(|i| scan(&data.of_output(i), changes)).collect()
    };
    [false, true].into_par_iter().map(guess).collect()
}

/// Each input's delay to the output that it reaches first.
pub fn earliest(guess: &Guess) -> Vec<usize> {
    let of_input = |j: usize| {
        let acting = guess.iter().map(|paths| paths[j]).filter(|path| path.gain != 0.0);
        acting.map(|path| path.delay).min().unwrap_or(0)
    };
    (0..guess[0].len()).map(of_input).collect()
}

/// The samples at which one output is known, in its runs laid end to end.
struct Scan<'a> {
    data: &'a Data,
    /// Each run is preceded by so many samples of its past.
    longest: usize,
    /// Each sample, and the one before it.
    rows: Vec<(usize, usize)>,
    /// 1 if the changes are fitted, and otherwise 0.
    memory: f64,
}

/// Takes the inputs in turn, each against what the others leave.
pub fn scan(data: &Data, changes: bool) -> Vec<Lag> {
    let (longest, memory) = ((data.longest() / 3).min(LONGEST), f64::from(changes));
    let (mut rows, mut left, mut first) = (Vec::new(), Vec::new(), longest);
    for run in data.runs.iter() {
        let y = run.outputs.col(0);
        let known: Vec<usize> = (0..y.len()).filter(|k| !y[*k].is_nan()).collect();
        rows.extend(known.windows(2).map(|pair| (first + pair[1], first + pair[0])));
        left.extend(known.windows(2).map(|pair| y[pair[1]] - memory * y[pair[0]]));
        first += longest + run.samples();
    }
    let (scan, inputs) = (Scan { data, longest, rows, memory }, data.inputs());
    let (mut paths, mut responses) = (vec![Lag::default(); inputs], vec![Vec::new(); inputs]);
    // The speeds run from a lag that is gone in a sample to one as long as the record, and then lie around the best.
    let ratio = (2.0 * data.longest() as f64).powf(1.0 / (WIDTH - 1) as f64);
    let rounds: &[bool] = if inputs > 1 { &[false, false, false, true] } else { &[false, true] };
    for (turn, (is_fine, j)) in
        rounds.iter().flat_map(|is_fine| (0..inputs).map(move |j| (*is_fine, j))).enumerate()
    {
        // At first the other inputs' effects count as noise, and would make every path look like chance.
        let price = if inputs > 1 && turn < 2 * inputs { PRICE / 4.0 } else { PRICE };
        left.iter_mut().zip(&responses[j]).for_each(|(left, own)| *left += own);
        let time = |lane: usize| match is_fine && paths[j].gain != 0.0 {
            true => -ratio.powf((lane as f64 - 3.0) / 4.0) / paths[j].pole.ln(),
            false => 0.3 * ratio.powi(lane as i32),
        };
        let poles = std::array::from_fn(|lane| (-1.0 / time(lane)).exp().max(1e-3));
        let most = if is_fine { longest.min(2 * paths[j].delay + 50) } else { longest };
        (paths[j], responses[j]) = scan.best(j, poles, (most, price), &left);
        left.iter_mut().zip(&responses[j]).for_each(|(left, own)| *left -= own);
    }
    paths
}

impl Scan<'_> {
    /// Input j through each of these lags.
    fn lagged(&self, j: usize, poles: [f64; WIDTH]) -> Vec<Batch> {
        let mut bank = Vec::new();
        for run in self.data.runs.iter() {
            let (u, first) = (run.input_since(j, self.longest), bank.len());
            bank.resize(first + u.len(), Batch::default());
            for (lane, pole) in poles.into_iter().enumerate() {
                let mut x = u.clone();
                recursion::filter(&[1.0 - pole, 0.0], &[1.0, -pole], &mut [pole * u[0]], &mut x);
                bank[first..].iter_mut().zip(x).for_each(|(cell, x)| cell.0[lane] = x);
            }
        }
        bank
    }

    /// The path that explains the most of `target`, and its response. It has no gain if that is no more than chance.
    fn best(
        &self,
        j: usize,
        poles: [f64; WIDTH],
        (most, price): (usize, f64),
        target: &[f64],
    ) -> (Lag, Vec<f64>) {
        let (bank, centre, count) = (self.lagged(j, poles), mean(target), target.len() as f64);
        let target: Vec<f64> = target.iter().map(|y| y - centre).collect();
        self.data.charge(3.0 * count * most as f64);
        // The sum of squares that is left, and the path.
        let fit = |delay: usize| {
            let [sum, squares, shared] = widest(
                #[inline(always)]
                || {
                    let [mut sum, mut squares, mut shared] = [Batch::default(); 3];
                    for ((now, before), y) in self.rows.iter().zip(&target) {
                        let x = bank[now - delay].plus(-self.memory, bank[before - delay]);
                        (sum, shared) = (sum.plus(1.0, x), shared.plus(*y, x));
                        (0..WIDTH).for_each(|lane| squares.0[lane] += x.0[lane] * x.0[lane]);
                    }
                    [sum.0, squares.0, shared.0]
                },
            );
            let gain = |lane: usize| {
                shared[lane] / (squares[lane] * (1.0 + 1e-9) - sum[lane].powi(2) / count + 1e-30)
            };
            let explained = |lane: &usize| gain(*lane) * shared[*lane];
            let lane = (0..WIDTH).max_by(|a, b| explained(a).total_cmp(&explained(b))).unwrap_or(0);
            (explained(&lane), lane, Lag { delay, pole: poles[lane], gain: gain(lane) })
        };
        let response = |(_, lane, Lag { delay, gain, .. }): &(f64, usize, Lag)| {
            let at = |(now, before): &(usize, usize)| {
                bank[now - delay].0[*lane] - self.memory * bank[before - delay].0[*lane]
            };
            self.rows.iter().map(|row| gain * at(row)).collect::<Vec<f64>>()
        };
        let fits: Vec<(f64, usize, Lag)> = (0..=most).map(fit).collect();
        let closest = fits.iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or(&fits[0]);
        let errors: Vec<f64> = target.iter().zip(response(closest)).map(|(y, x)| y - x).collect();
        // Errors that come in runs are worth fewer samples.
        let (independent, total) =
            (independent_samples(&errors).max(count.min(20.0)), dot(&target, &target));
        let cost = |(explained, _, path): &(f64, usize, Lag)| {
            independent * (1.0 - explained / total).max(1e-12).ln()
                + price * (path.delay as f64).ln_1p()
        };
        match fits
            .iter()
            .filter(|fit| cost(fit) < -price)
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))
        {
            Some(best) => (best.2, response(best)),
            None => (Lag { gain: 0.0, ..fits[0].2 }, Vec::new()),
        }
    }
}
