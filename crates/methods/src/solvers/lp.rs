//! Dense linear programmes, on good_lp with its two pure-Rust solvers.

use blockid_core::estimator::FitError;
use blockid_core::numeric::dot;
use good_lp::{
    Expression, ProblemVariables, ResolutionError, Solution, SolverModel, Variable, clarabel,
    microlp, variable,
};

#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
pub enum LpError {
    #[error("its constraints contradict each other")]
    Infeasible,
    #[error("the solver failed")]
    Failed,
    #[error("the solver's answer breaks a constraint")]
    Violated,
    #[error("the solver's answer cannot be shown to be optimal")]
    NotOptimal,
}

#[derive(Debug, Clone, Copy)]
pub enum Solver {
    /// Exact at a vertex, but nearly equal rows can make it lose its way.
    Simplex,
    /// Accurate only to about 1e-8, but not upset by such rows.
    InteriorPoint,
}

/// coefficients · x ≥ bound, or = bound.
pub struct Constraint {
    pub coefficients: Vec<f64>,
    pub bound: f64,
    pub equality: bool,
}

impl Constraint {
    pub fn at_least(coefficients: Vec<f64>, bound: f64) -> Self {
        Self { coefficients, bound, equality: false }
    }

    /// Negative where it is broken.
    pub fn slack(&self, x: &[f64]) -> f64 {
        let slack = dot(&self.coefficients, x) - self.bound;
        if self.equality { -slack.abs() } else { slack }
    }
}

/// The x ≥ `lower` with the least `cost` · x. The problem should be scaled to numbers near 1.
pub fn minimise(
    solver: Solver,
    cost: &[f64],
    lower: &[f64],
    constraints: &[Constraint],
) -> Result<Vec<f64>, LpError> {
    let mut variables = ProblemVariables::new();
    let x: Vec<_> = lower.iter().map(|lower| variables.add(variable().min(*lower))).collect();
    let sum = |coefficients: &[f64]| {
        let mut sum = Expression::with_capacity(x.len());
        coefficients
            .iter()
            .zip(&x)
            .filter(|(a, _)| a.abs() > 1e-13)
            .for_each(|(a, x)| sum.add_mul(*a, *x));
        sum
    };
    let rows = constraints.iter().map(|row| {
        let left = sum(&row.coefficients);
        if row.equality { left.eq(row.bound) } else { left.geq(row.bound) }
    });
    let values = |solution: &dyn Fn(Variable) -> f64| {
        x.iter().zip(lower).map(|(x, lower)| solution(*x).max(*lower)).collect()
    };
    let problem = variables.minimise(sum(cost));
    let outcome = match solver {
        Solver::Simplex => problem
            .using(microlp)
            .with_all(rows)
            .solve()
            .map(|optimum| values(&|x| optimum.value(x))),
        Solver::InteriorPoint => problem
            .using(clarabel)
            .with_all(rows)
            .solve()
            .map(|optimum| values(&|x| optimum.value(x))),
    };
    outcome.map_err(|error| {
        if error == ResolutionError::Infeasible { LpError::Infeasible } else { LpError::Failed }
    })
}

/// The simplex solver's answer, if it keeps to the constraints.
pub fn minimise_checked(
    cost: &[f64],
    lower: &[f64],
    constraints: &[Constraint],
) -> Result<Vec<f64>, LpError> {
    let x = minimise(Solver::Simplex, cost, lower, constraints)?;
    if constraints.iter().any(|row| row.slack(&x) < -1e-6) { Err(LpError::Violated) } else { Ok(x) }
}

/// Proves by duality that `x` is optimal, for a problem of inequalities whose variables are each
/// free or at least 0. A solver can report success at the wrong vertex, which no check of the
/// constraints would show.
pub fn certify(
    x: &[f64],
    cost: &[f64],
    lower: &[f64],
    constraints: &[Constraint],
) -> Result<(), LpError> {
    const TOLERANCE: f64 = 1e-6;
    let primal = dot(cost, x);
    if primal == 0.0
        && cost
            .iter()
            .zip(lower)
            .all(|(cost, lower)| *cost == 0.0 || (*cost > 0.0 && *lower == 0.0))
    {
        return Ok(());
    }
    // Only the constraints that bind, or nearly, need multipliers.
    let binding: Vec<&Constraint> = constraints.iter().filter(|row| row.slack(x) < 1e-2).collect();
    let balance = |j: usize| Constraint {
        coefficients: binding.iter().map(|row| -row.coefficients[j]).collect(),
        bound: -cost[j],
        equality: lower[j] < 0.0,
    };
    let balances: Vec<Constraint> = (0..x.len()).map(balance).collect();
    let dual_cost: Vec<f64> = binding.iter().map(|row| -row.bound).collect();
    let proves = |solver| {
        minimise(solver, &dual_cost, &vec![0.0; binding.len()], &balances).is_ok_and(
            |multipliers| {
                let balanced = balances
                    .iter()
                    .all(|row| row.slack(&multipliers) > -TOLERANCE * row.bound.abs().max(1.0));
                balanced && primal + dot(&dual_cost, &multipliers) < TOLERANCE * primal.max(1.0)
            },
        )
    };
    if proves(Solver::Simplex) || proves(Solver::InteriorPoint) {
        Ok(())
    } else {
        Err(LpError::NotOptimal)
    }
}

impl LpError {
    /// The failure of a fit whose programme was to find `what`.
    pub fn in_finding(self, what: &str) -> FitError {
        FitError::Programme { what: what.into(), cause: self.to_string() }
    }

    /// The same for the bounds of the output with this index.
    pub fn in_bounding(self, output: usize) -> FitError {
        self.in_finding(&format!("output {}", output + 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_optimal_vertex_is_certified() {
        let cost = [1.0, 1.0];
        let lower = [0.0; 2];
        let rows =
            [Constraint::at_least(vec![1.0, 2.0], 2.0), Constraint::at_least(vec![3.0, 1.0], 3.0)];
        let x = minimise(Solver::Simplex, &cost, &lower, &rows).unwrap();
        assert!((x[0] - 0.8).abs() + (x[1] - 0.6).abs() < 1e-12);
        assert_eq!(certify(&x, &cost, &lower, &rows), Ok(()));
        assert_eq!(certify(&[2.0, 0.0], &cost, &lower, &rows), Err(LpError::NotOptimal));
    }
}
