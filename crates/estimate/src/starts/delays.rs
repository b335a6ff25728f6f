//! The first estimate of each path: the one delay and lag that fit it best.

use blockid_core::numeric::simd::{Batch, Lanes, WIDTH, widest};
use blockid_core::numeric::stats::{independent_samples, mean};
use blockid_core::numeric::{Columns, dot, math};
use rayon::prelude::*;

use crate::pem::data::Data;

/// No longer delay is looked for, nor one of more than a third of the record.
const LONGEST: usize = 1000;
/// Among many delays one always wins by chance, so each must gain this many times its logarithm in
/// the likelihood.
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
    let longest = (data.longest() / 3).min(LONGEST);
    let memory = f64::from(changes);
    let mut rows = Vec::new();
    let mut left = Vec::new();
    let mut first = longest;
    for run in data.runs.iter() {
        let y = run.outputs.col(0);
        let known: Vec<usize> = (0..y.len()).filter(|k| !y[*k].is_nan()).collect();
        rows.extend(known.windows(2).map(|pair| (first + pair[1], first + pair[0])));
        left.extend(known.windows(2).map(|pair| y[pair[1]] - memory * y[pair[0]]));
        first += longest + run.samples();
    }
    let scan = Scan { data, longest, rows, memory };
    let inputs = data.inputs();
    let mut paths = vec![Lag::default(); inputs];
    let mut responses = vec![Vec::new(); inputs];
    // The speeds run from a lag that is gone in a sample to one as long as the record, and then lie
    // around the best.
    let ratio = math::powf(2.0 * data.longest() as f64, 1.0 / (WIDTH - 1) as f64);
    let rounds: &[bool] = if inputs > 1 { &[false, false, false, true] } else { &[false, true] };
    for (turn, (is_fine, j)) in
        rounds.iter().flat_map(|is_fine| (0..inputs).map(move |j| (*is_fine, j))).enumerate()
    {
        // At first the other inputs' effects count as noise, and would make every path look like
        // chance.
        let price = if inputs > 1 && turn < 2 * inputs { PRICE / 4.0 } else { PRICE };
        left.iter_mut().zip(&responses[j]).for_each(|(left, of_input)| *left += of_input);
        let time = |lane: usize| match is_fine && paths[j].gain != 0.0 {
            true => -math::powf(ratio, (lane as f64 - 3.0) / 4.0) / math::ln(paths[j].pole),
            false => 0.3 * ratio.powi(lane as i32),
        };
        let poles = std::array::from_fn(|lane| math::exp(-1.0 / time(lane)).max(1e-3));
        let most = if is_fine { longest.min(2 * paths[j].delay + 50) } else { longest };
        (paths[j], responses[j]) = scan.best(j, poles, (most, price), &left);
        left.iter_mut().zip(&responses[j]).for_each(|(left, of_input)| *left -= of_input);
    }
    paths
}

impl Scan<'_> {
    /// Input j through each of these lags.
    fn lagged(&self, j: usize, poles: [f64; WIDTH]) -> Vec<Batch> {
        let mut bank = Vec::new();
        for run in self.data.runs.iter() {
            let u = run.input_since(j, self.longest);
            let mut state = Batch([u[0]; WIDTH]);
            let gains = Batch(poles.map(|pole| 1.0 - pole));
            bank.extend(u.iter().map(|u| {
                state = Batch::default().plus(*u, gains).plus_each(Batch(poles), state).flushed();
                state
            }));
        }
        bank
    }

    /// For each delay, the sum of each lane's regressor over the rows, and that of its squares.
    /// Rows that follow each other take theirs from running sums.
    fn moments(&self, bank: &[Batch], most: usize) -> Vec<[Batch; 2]> {
        let add = |[sum, squares]: [Batch; 2], now: usize, before: usize| {
            let x = bank[now].plus(-self.memory, bank[before]);
            [sum.plus(1.0, x), squares.plus_each(x, x)]
        };
        let mut running = vec![[Batch::default(); 2]; bank.len()];
        (1..bank.len()).for_each(|k| running[k] = add(running[k - 1], k, k - 1));
        let follows = |row: &(usize, usize)| row.0 == row.1 + 1;
        let stretches: Vec<&[(usize, usize)]> =
            self.rows.chunk_by(|a, b| follows(a) && follows(b) && a.0 == b.1).collect();
        self.data.charge(40.0 * bank.len() as f64 + 5.0 * (stretches.len() * most) as f64);
        // The differences of running sums are no more exact than this.
        let rounding = Batch::default().plus(1e-13, running[bank.len() - 1][1]);
        let of_delay = |delay: usize| {
            stretches.iter().fold([Batch::default(), rounding], |sums, rows| {
                let last = rows[rows.len() - 1].0 - delay;
                let first = rows[0].1 - delay;
                match rows.len() {
                    1 => add(sums, last, first),
                    _ => [0, 1]
                        .map(|i| sums[i].plus(1.0, running[last][i].plus(-1.0, running[first][i]))),
                }
            })
        };
        (0..=most).map(of_delay).collect()
    }

    /// For each delay, the product of each lane's regressor with the target. Those products obey
    /// the lags' own recursion, so one product with the input serves all the lanes.
    fn shared(
        &self,
        bank: &[Batch],
        poles: [f64; WIDTH],
        most: usize,
        target: &[f64],
    ) -> Vec<Batch> {
        let mut weights = vec![0.0; bank.len()];
        for ((now, before), y) in self.rows.iter().zip(target) {
            weights[*now] += y;
            weights[*before] -= self.memory * y;
        }
        let weights = &weights[self.longest..];
        let first = self.longest;
        let unlagged = |pair: &[Batch]| (pair[1].0[0] - poles[0] * pair[0].0[0]) / (1.0 - poles[0]);
        let input: Vec<f64> = [0.0].into_iter().chain(bank.windows(2).map(unlagged)).collect();
        self.data.charge(0.2 * (weights.len() * most) as f64);
        let mut shared = vec![Batch::default(); most + 1];
        for (weight, cell) in weights.iter().zip(&bank[first - most..]) {
            shared[most] = shared[most].plus(*weight, *cell);
        }
        for delay in (0..most).rev() {
            let plain = widest(
                #[inline(always)]
                || dot(weights, &input[first - delay..]),
            );
            let new = Batch(poles.map(|pole| (1.0 - pole) * plain));
            shared[delay] = new.plus_each(Batch(poles), shared[delay + 1]);
        }
        shared
    }

    /// The path that explains the most of `target`, and its response. It has no gain if that is no
    /// more than chance.
    fn best(
        &self,
        j: usize,
        poles: [f64; WIDTH],
        (most, price): (usize, f64),
        target: &[f64],
    ) -> (Lag, Vec<f64>) {
        let bank = self.lagged(j, poles);
        let centre = mean(target);
        let count = target.len() as f64;
        let target: Vec<f64> = target.iter().map(|y| y - centre).collect();
        let moments = self.moments(&bank, most);
        let shared = self.shared(&bank, poles, most, &target);
        // The sum of squares that is explained, and the path.
        let fit = |delay: usize| {
            let [Batch(sum), Batch(squares)] = moments[delay];
            let Batch(shared) = shared[delay];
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
        let independent = independent_samples(&errors).max(count.min(20.0));
        let total = dot(&target, &target);
        let cost = |(explained, _, path): &(f64, usize, Lag)| {
            independent * math::ln((1.0 - explained / total).max(1e-12))
                + price * math::ln_1p(path.delay as f64)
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

#[cfg(test)]
mod tests {
    use blockid_core::common::testing::{input, lag};
    use blockid_core::data::{Record, Signals, Start};
    use blockid_core::estimator::Training;
    use blockid_core::model::{Block, Delay};

    use super::*;

    #[test]
    fn a_delay_and_a_gain_are_found_from_levels_and_from_changes_in_spite_of_gaps() {
        let u = input(1500, 1);
        let plant = Block::from(Delay(vec![137])).then(lag(&[0.4], &[1.0, -0.8]));
        let holed = |k: usize, _, y| if k < 140 || k % 50 < 3 { f64::NAN } else { y };
        let y = Signals(plant.respond(&u.0, Start::Steady).map_with_location(holed));
        let records = [Record::new(u, y, 1.0).unwrap()];
        let data = Data::new(Training::with_gaps(&records).unwrap(), Clone::clone, Clone::clone);
        for changes in [false, true] {
            let Lag { delay, pole, gain } = scan(&data, changes)[0];
            assert!(
                delay == 137 && (pole - 0.8).abs() < 0.05 && (gain - 2.0).abs() < 0.3,
                "{delay} {pole} {gain}"
            );
        }
    }
}
