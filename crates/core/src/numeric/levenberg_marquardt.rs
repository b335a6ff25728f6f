//! Levenberg-Marquardt on normal equations. It knows a cost and its derivatives, and nothing of what
//! they are of.
//!
//! Damping absorbs whatever the cost does not depend on, such as the gain that one block can trade
//! with the next, so no unknown needs fixing.

use super::least_squares::solve_definite;
use super::stats::median;
use super::{Columns, Matrix, dot, from_columns};

/// JᵀJ and Jᵀe, scaled so that a full step promises to lower the cost by gradient · step.
pub struct NormalEquations {
    pub gram: Matrix,
    pub gradient: Vec<f64>,
}

pub trait Problem {
    type Point;

    fn cost(&self, point: &Self::Point) -> f64;

    /// `None` cancels the search.
    fn linearised(&self, point: &Self::Point) -> Option<NormalEquations>;

    /// The point with `step` subtracted from its unknowns. `None` refuses it.
    fn moved(&self, point: &Self::Point, step: &[f64]) -> Option<Self::Point>;

    /// The gain in the cost that this gain in the scaled sum of squares stands for.
    fn gain_of(&self, squares: f64) -> f64 {
        squares
    }
}

#[derive(Clone, Copy)]
pub struct Limits {
    pub steps: usize,
    /// The search has converged after two steps in a row that gain less, or after one that gains
    /// far less.
    pub small_gain: f64,
    /// The search is given up once its pace shows that the cost will stay above this.
    pub goal: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Ending {
    Converged,
    OutOfSteps,
    /// The cost could fall, but the steps that would lower it are refused.
    Stalled,
    /// The start has no finite cost.
    Diverged,
}

const FIRST_DAMPING: f64 = 1e-4;
/// With more, a step is too short to tell from rounding.
const MOST_DAMPING: f64 = 1e5;
/// A goal is out of reach if it is further than so many steps like the last.
const STEPS_TO_GOAL: f64 = 12.0;

/// Or if it is further than so many times what an undamped step promises.
const REDUCTIONS_TO_GOAL: f64 = 5.0;

impl NormalEquations {
    fn step(&self, damping: f64) -> Option<Vec<f64>> {
        let mut system = self.gram.clone();
        // Scaling by the diagonal makes units irrelevant; the floor stops what has no effect from
        // leaping.
        let floor = 1e-9 * median(system.diagonal().as_slice()) + 1e-200;
        for i in 0..system.nrows() {
            system[(i, i)] += damping * system[(i, i)].max(floor) + floor * 1e-3;
        }
        Some(solve_definite(&system, &from_columns(&[&self.gradient]))?.data.into())
    }

    /// What the step should take from the sum of squares.
    fn predicted_reduction(&self, step: &[f64]) -> f64 {
        let bend = step.iter().enumerate().map(|(j, x)| x * dot(self.gram.col(j), step));
        2.0 * dot(step, &self.gradient) - bend.sum::<f64>()
    }
}

pub fn minimise<P: Problem>(problem: &P, mut best: P::Point, limits: Limits) -> (P::Point, Ending) {
    if !problem.cost(&best).is_finite() {
        return (best, Ending::Diverged);
    }
    let mut damping = FIRST_DAMPING;
    let mut small_steps = 0;
    let mut was_refused = false;
    for taken in 1..=limits.steps {
        let Some(equations) = problem.linearised(&best) else { break };
        if equations.gradient.is_empty() {
            return (best, Ending::Converged);
        }
        let predicted_reduction =
            |step: &[f64]| problem.gain_of(equations.predicted_reduction(step));
        let cost = problem.cost(&best);
        let most = equations.step(1e-12).map_or(f64::INFINITY, |step| predicted_reduction(&step));
        if cost - limits.goal > REDUCTIONS_TO_GOAL * most {
            break;
        }
        let better = loop {
            let next = equations.step(damping).map(|step| problem.moved(&best, &step));
            was_refused |= matches!(next, Some(None));
            match next.flatten().filter(|next| problem.cost(next) < cost) {
                None if damping < MOST_DAMPING => damping *= 6.0,
                outcome => break outcome,
            }
        };
        // At a minimum no step promises much. If one does, but steps are refused, the search is at
        // a wall.
        let ending = || match equations.step(1e-8).filter(|_| was_refused) {
            Some(step) if predicted_reduction(&step) > 100.0 * limits.small_gain => Ending::Stalled,
            _ => Ending::Converged,
        };
        let Some(next) = better else { return (best, ending()) };
        let gain = cost - problem.cost(&next);
        let gap = problem.cost(&next) - limits.goal;
        small_steps = if gain < limits.small_gain { small_steps + 1 } else { 0 };
        let is_last = small_steps == 2
            || most.max(gain) < limits.small_gain
            || (30.0 * gain < limits.small_gain && damping <= FIRST_DAMPING);
        if is_last {
            return (next, ending());
        }
        (best, damping) = (next, (damping / 8.0).max(1e-14));
        // The first steps are short while the damping falls, so they say little of the pace.
        if taken >= 3 && gap > STEPS_TO_GOAL * gain {
            break;
        }
    }
    (best, Ending::OutOfSteps)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rosenbrock's valley, whose floor is at (1, 1), with a wall at this x.
    struct Valley(f64);

    impl Problem for Valley {
        type Point = [f64; 2];

        fn cost(&self, [x, y]: &[f64; 2]) -> f64 {
            (1.0 - x).powi(2) + 100.0 * (y - x * x).powi(2)
        }

        fn linearised(&self, [x, y]: &[f64; 2]) -> Option<NormalEquations> {
            let jacobian = Matrix::from_row_slice(2, 2, &[-1.0, 0.0, -20.0 * x, 10.0]);
            let gradient =
                jacobian.tr_mul(&from_columns(&[[1.0 - x, 10.0 * (y - x * x)]])).data.into();
            Some(NormalEquations { gram: jacobian.tr_mul(&jacobian), gradient })
        }

        fn moved(&self, [x, y]: &[f64; 2], step: &[f64]) -> Option<[f64; 2]> {
            Some([x - step[0], y - step[1]]).filter(|[x, _]| *x < self.0)
        }
    }

    #[test]
    fn it_finds_the_floor_of_a_valley_and_says_why_when_it_does_not() {
        let limits = Limits { steps: 200, small_gain: 1e-12, goal: f64::INFINITY };
        let ([x, y], ending) = minimise(&Valley(9.0), [-1.2, 1.0], limits);
        assert!((x - 1.0).abs() + (y - 1.0).abs() < 1e-8 && ending == Ending::Converged);
        assert_eq!(minimise(&Valley(0.5), [-1.2, 1.0], limits).1, Ending::Stalled);
        let hopeless = Limits { goal: -100.0, ..limits };
        assert_eq!(minimise(&Valley(9.0), [-1.2, 1.0], hopeless).1, Ending::OutOfSteps);
        assert_eq!(minimise(&Valley(9.0), [f64::NAN, 1.0], limits).1, Ending::Diverged);
    }
}
