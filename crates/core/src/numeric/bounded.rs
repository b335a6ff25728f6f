//! Small nonlinear least-squares problems within a box.

use super::{Matrix, dot};

/// The least and the greatest value of one variable.
pub type Limits = (f64, f64);

/// The point of the box with the least ‖`residual`‖ that is found from any of `starts`. Among
/// equals the first stands, so that an input does not jump for nothing.
pub fn minimise(
    residual: impl Fn(&[f64]) -> Vec<f64>,
    starts: impl IntoIterator<Item = Vec<f64>>,
    limits: &[Limits],
) -> Vec<f64> {
    let mut best = (limits.iter().map(|(low, _)| *low).collect(), f64::INFINITY);
    for start in starts {
        let minimum = descend(&residual, &start, limits, 1e-13);
        if minimum.cost < best.1 * (1.0 - 1e-6) {
            best = (minimum.point, minimum.cost);
        }
        if minimum.is_exact {
            break;
        }
    }
    best.0
}

/// Descends from one start, until a step lowers the cost by less than this share.
pub fn improve(
    residual: impl Fn(&[f64]) -> Vec<f64>,
    start: &[f64],
    limits: &[Limits],
    tolerance: f64,
) -> Vec<f64> {
    descend(residual, start, limits, tolerance).point
}

/// Points 70% of the way from the middle to the corners; of very many corners, only some.
pub fn near_corners(limits: &[Limits]) -> impl Iterator<Item = Vec<f64>> {
    const MOST_SIDES: usize = 6;
    (0..1 << limits.len().min(MOST_SIDES)).map(move |corner: usize| {
        let share = |i: usize| if (corner >> (i % MOST_SIDES)) & 1 == 0 { 0.15 } else { 0.85 };
        limits.iter().enumerate().map(|(i, (low, high))| low + share(i) * (high - low)).collect()
    })
}

struct Found {
    point: Vec<f64>,
    cost: f64,
    /// The residual is as near zero as the search can resolve, so no other start can do better.
    is_exact: bool,
}

/// Projected Levenberg-Marquardt, in shares of each variable's range.
fn descend(
    residual: impl Fn(&[f64]) -> Vec<f64>,
    start: &[f64],
    limits: &[Limits],
    tolerance: f64,
) -> Found {
    const MOST_STEPS: usize = 200;
    const DIFFERENCE: f64 = 1e-6;
    let width = |i: usize| limits[i].1 - limits[i].0;
    let moved = |x: &[f64], step: &dyn Fn(usize) -> f64| -> Vec<f64> {
        (0..x.len()).map(|i| (x[i] + step(i) * width(i)).clamp(limits[i].0, limits[i].1)).collect()
    };
    let mut x = moved(start, &|_| 0.0);
    let mut errors = residual(&x);
    let mut cost = dot(&errors, &errors);
    let mut damping = 1e-6;
    let mut resolution = 0.0;
    'steps: for _ in 0..MOST_STEPS {
        let mut jacobian = Matrix::zeros(errors.len(), x.len());
        for (i, mut column) in jacobian.column_iter_mut().enumerate() {
            let [below, above] = [-DIFFERENCE, DIFFERENCE]
                .map(|step| moved(&x, &|j| if i == j { step } else { 0.0 }));
            let run = (above[i] - below[i]) / width(i);
            for (slope, (a, b)) in
                column.iter_mut().zip(residual(&above).iter().zip(residual(&below)))
            {
                *slope = (a - b) / run;
            }
            // A variable that presses on its bound, or has no room, takes no part in this step.
            let gradient = dot(column.as_slice(), &errors);
            let pressing =
                (x[i] <= limits[i].0 && gradient > 0.0) || (x[i] >= limits[i].1 && gradient < 0.0);
            if pressing || !gradient.is_finite() {
                column.fill(0.0);
            }
        }
        let gram = jacobian.tr_mul(&jacobian);
        resolution = 1e-16 * gram.trace();
        let descent = -jacobian.tr_mul(&Matrix::from_column_slice(errors.len(), 1, &errors));
        loop {
            let shift = Matrix::identity(x.len(), x.len()) * (damping * gram.trace());
            let Some(factors) = (&gram + shift).cholesky() else { break 'steps };
            let step = factors.solve(&descent);
            if step.amax() < 1e-10 || damping > 1e12 {
                break 'steps;
            }
            let next = moved(&x, &|i| step[i]);
            let next_errors = residual(&next);
            let next_cost = dot(&next_errors, &next_errors);
            if next_cost < cost {
                // Where the residual stays large, full steps overshoot and zigzag.
                let predicted_reduction = 2.0 * descent.dot(&step) - step.dot(&(&gram * &step));
                damping = if cost - next_cost > 0.4 * predicted_reduction {
                    (damping / 5.0).max(1e-13)
                } else {
                    damping * 4.0
                };
                let stalled = cost - next_cost < tolerance * cost;
                (x, errors, cost) = (next, next_errors, next_cost);
                if stalled {
                    break 'steps;
                }
                break;
            }
            damping *= 10.0;
        }
    }
    Found { point: x, cost, is_exact: cost <= resolution }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::seeded;

    #[test]
    fn a_restart_escapes_the_wrong_bound() {
        let limits = [(-1.0, 2.0)];
        let minimum = minimise(|x| vec![x[0] * x[0] - 3.0], near_corners(&limits), &limits);
        assert!((minimum[0] - 3f64.sqrt()).abs() < 1e-8);
    }

    proptest! {
        #![proptest_config(seeded!())]
        #[test]
        fn the_nearest_point_of_a_box_is_the_clamped_one(a in -3.0..3.0f64, b in -3.0..3.0f64) {
            let limits = [(-1.0, 1.0), (0.0, 2e5), (4.0, 4.0)];
            let minimum = minimise(|x| vec![x[0] - a, x[1] / 1e5 - b, x[2]], [vec![0.0; 3]], &limits);
            prop_assert!((minimum[0] - a.clamp(-1.0, 1.0)).abs() < 1e-6);
            prop_assert!((minimum[1] / 1e5 - b.clamp(0.0, 2.0)).abs() < 1e-6);
        }
    }
}
