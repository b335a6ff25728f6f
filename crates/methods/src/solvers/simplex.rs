//! Local minimisation without derivatives, by argmin's Nelder-Mead.

use argmin::core::{CostFunction, Error, Executor};
use argmin::solver::neldermead::NelderMead;

struct Cost<F>(F);

impl<F: Fn(&[f64]) -> f64> CostFunction for Cost<F> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, point: &Vec<f64>) -> Result<f64, Error> {
        // Where the cost is undefined it is merely bad, so that the simplex can still be ordered.
        Ok((self.0)(point).min(1e100))
    }
}

/// A local minimum near `start`, and its cost, which should be of order 1 at the most. The first
/// simplex has edges of length `step`.
pub fn minimise(cost: impl Fn(&[f64]) -> f64, start: &[f64], step: f64) -> (Vec<f64>, f64) {
    let search = |start: Vec<f64>, step: f64| -> Option<Vec<f64>> {
        let mut corners = vec![start; 1];
        for i in 0..corners[0].len() {
            corners.push(corners[0].clone());
            corners[i + 1][i] += step;
        }
        let steps = 300 * corners.len() as u64;
        let solver = NelderMead::new(corners).with_sd_tolerance(1e-15).ok()?;
        let run =
            Executor::new(Cost(&cost), solver).configure(|state| state.max_iters(steps)).run();
        run.ok()?.state.best_param
    };
    // A simplex can collapse, or straddle the minimum with equal costs; fresh ones finish the job.
    let mut point = start.to_vec();
    for step in [step, -0.1 * step, 0.01 * step].into_iter().filter(|_| !start.is_empty()) {
        point = search(point.clone(), step).unwrap_or(point);
    }
    let least = cost(&point);
    (point, least)
}
