//! The search that follows eq. (26): orders and delays are raised until the residual is small
//! enough.
//!
//! A column of H is Q times a direction. In most directions each response is a sum of several
//! elements, and so of high order. The plant's own columns are the directions in which the orders
//! are lowest.

use blockid_core::estimator::FitError;
use blockid_core::numeric::{dot, from_columns};

use super::arx_choice::{element, local_minima, recursion, response_size};
use super::stages::StageResponse;

const HIGHEST_ORDER: usize = 4;
const MOST_ZEROS: usize = 3;
/// A tap counts as zero within this many standard errors.
const SIGNIFICANT: f64 = 4.0;
/// A residual may be this many times what the noise alone would leave.
const SLACK: f64 = 1.5;
/// Without noise, this share of the response allows for the search's own precision.
const FLOOR: f64 = 1e-5;

/// r, s and d of eq. (23).
#[derive(Clone, Copy)]
pub struct Orders {
    pub order: usize,
    pub zeros: usize,
    pub delay: usize,
}

struct Search<'a> {
    q: &'a StageResponse,
    tolerance: Option<f64>,
    sizes: Vec<f64>,
}

/// The orders of each element of H, row by row.
pub fn search(q: &StageResponse, tolerance: Option<f64>) -> Result<Vec<Orders>, FitError> {
    let taps = &q.response.taps;
    let size = q.residuals.len();
    let search =
        Search { q, tolerance, sizes: (0..size).map(|i| response_size(taps, i)).collect() };
    let mut columns: Vec<(Vec<f64>, Vec<Orders>)> = Vec::new();
    for direction in search.directions() {
        let lowest = (0..size).map(|i| search.lowest(i, &direction)).collect::<Option<_>>();
        columns.extend(lowest.map(|orders| (direction, orders)));
    }
    columns.sort_by_key(|(_, orders)| orders.iter().map(|o| o.order + o.zeros).sum::<usize>());

    let mut taken: Vec<(Vec<f64>, Vec<Orders>)> = Vec::new();
    for (direction, orders) in columns {
        // With noise, the directions near a true one fit too, and so does the way to them.
        let repeats = |(known, _): &(Vec<f64>, _)| {
            let side = dot(known, &direction).signum();
            let between: Vec<f64> =
                known.iter().zip(&direction).map(|(a, b)| (a + side * b) / 2.0).collect();
            orders.iter().enumerate().all(|(i, orders)| search.fits(i, &between, *orders))
        };
        let all = from_columns(&taken.iter().map(|x| &x.0).chain([&direction]).collect::<Vec<_>>());
        if taken.len() < size && !taken.iter().any(repeats) && all.rank(1e-3) > taken.len() {
            taken.push((direction, orders));
        }
    }
    if taken.len() < size {
        return Err(FitError::Unsuitable {
            reason: format!(
                "no orders up to {HIGHEST_ORDER} single out a P; give `arx-orders` and `arx-lags` with \
                 mixing=arx, change `arx-tolerance`, or choose P in another way"
            ),
        });
    }

    // The search cannot tell which inner signal is which, so each goes to the stage that it is most
    // like.
    let mut positioned = Vec::new();
    for stage in 0..size {
        let weight = |place: &usize| taken[*place].0[stage].abs();
        let nearest = (0..taken.len()).max_by(|a, b| weight(a).total_cmp(&weight(b)));
        positioned.push(taken.remove(nearest.unwrap_or(0)).1);
    }
    Ok((0..size * size).map(|place| positioned[place % size][place / size]).collect())
}

impl Search<'_> {
    /// The first lag at which `magnitudes` exceed the noise.
    fn delay(&self, output: usize, mut magnitudes: impl Iterator<Item = f64>) -> usize {
        let least = (SIGNIFICANT * self.q.tap_error(output)).max(FLOOR * self.sizes[output]);
        magnitudes.position(|tap| tap.abs() > least).unwrap_or(0)
    }

    /// Those that leave enough of the response to test them on, the simplest first.
    fn candidates(&self, delay: usize) -> Vec<Orders> {
        let with_order = |order| (0..=MOST_ZEROS).map(move |zeros| Orders { order, zeros, delay });
        let mut all: Vec<Orders> = (0..=HIGHEST_ORDER).flat_map(with_order).collect();
        all.retain(|o| delay + o.zeros + 2 * o.order + 2 <= self.q.response.taps.len());
        all.sort_by_key(|o| (o.order + o.zeros, o.zeros));
        all
    }

    /// Every direction in which some output's response comes nearest to some recursion.
    fn directions(&self) -> Vec<Vec<f64>> {
        let taps = &self.q.response.taps;
        let mut candidates = Vec::new();
        for output in 0..self.sizes.len() {
            let delay = self.delay(output, taps.iter().map(|tap| tap.row(output).amax()));
            for Orders { order, zeros, .. } in self.candidates(delay) {
                let cost = |x: &[f64]| recursion(&element(taps, output, x), order, delay + zeros).0;
                candidates.extend(local_minima(self.sizes.len(), cost).into_iter().map(|x| x.0));
            }
        }
        candidates
    }

    fn fits(&self, output: usize, direction: &[f64], orders: Orders) -> bool {
        let h = element(&self.q.response.taps, output, direction);
        let last = orders.delay + orders.zeros;
        let (residual, gain) = recursion(&h, orders.order, last);
        let of_noise =
            SLACK * gain * self.q.tap_error(output) * ((h.len() - last - 1) as f64).sqrt();
        let size = self.sizes[output];
        residual <= self.tolerance.map_or(of_noise.max(FLOOR * size), |share| share * size)
    }

    fn lowest(&self, output: usize, direction: &[f64]) -> Option<Orders> {
        let delay =
            self.delay(output, element(&self.q.response.taps, output, direction).into_iter());
        self.candidates(delay).into_iter().find(|orders| self.fits(output, direction, *orders))
    }
}
