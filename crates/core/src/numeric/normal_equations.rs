//! Least squares from AᵀA to full precision, for an A that is too large to factor and often banded.

use super::factors::Cholesky;
use super::{Columns, Matrix, dot, from_columns};

/// A column of A that lies within the root of this of the span of the others is not determined.
const LEAST_PIVOT: f64 = 1e-12;

/// `moments` gives Aᵀ (targets − Ax) for any x, and each pass corrects the last x by it, which
/// restores the digits that AᵀA has lost. `None` if x is not determined.
pub fn solve_by_correction(
    gram: &Matrix,
    moments: impl Fn(&[f64]) -> Vec<f64>,
) -> Option<Vec<f64>> {
    let size = gram.nrows();
    let first = |j: usize| gram.col(j).iter().position(|x| *x != 0.0).unwrap_or(j).min(j);
    let band = (0..size).map(|j| j - first(j)).max().unwrap_or(0);
    let solve = if 4 * band < size { banded(gram, band)? } else { dense(gram)? };
    let mut solution = vec![0.0; size];
    for _ in 0..20 {
        let step = solve(moments(&solution));
        solution.iter_mut().zip(&step).for_each(|(x, step)| *x += step);
        if dot(&step, &step) <= 1e-16 * dot(&solution, &solution) {
            return Some(solution);
        }
    }
    None
}

type Solver = Box<dyn Fn(Vec<f64>) -> Vec<f64>>;

fn dense(gram: &Matrix) -> Option<Solver> {
    let factors = Cholesky::new(gram)?;
    let is_regular = (0..gram.nrows()).all(|i| factors.pivot(i) > LEAST_PIVOT * gram[(i, i)]);
    is_regular.then(|| -> Solver {
        Box::new(move |values| factors.solve(&from_columns(&[values])).data.into())
    })
}

/// Cholesky's method within `band` diagonals of the main one.
fn banded(gram: &Matrix, band: usize) -> Option<Solver> {
    let start = move |i: usize| i.saturating_sub(band);
    // Row i of L, from column `start(i)` to the diagonal.
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for i in 0..gram.nrows() {
        let mut row = Vec::new();
        for (j, above) in rows.iter().enumerate().skip(start(i)) {
            row.push(
                (gram[(j, i)] - dot(&row, &above[start(i) - start(j)..])) / above[j - start(j)],
            );
        }
        let pivot = Some(gram[(i, i)] - dot(&row, &row))
            .filter(|pivot| *pivot > LEAST_PIVOT * gram[(i, i)])?;
        row.push(pivot.sqrt());
        rows.push(row);
    }
    Some(Box::new(move |mut values| {
        for (i, row) in rows.iter().enumerate() {
            values[i] = (values[i] - dot(row, &values[start(i)..i])) / row[i - start(i)];
        }
        for (i, row) in rows.iter().enumerate().rev() {
            let known = values[i] / row[i - start(i)];
            values[start(i)..i]
                .iter_mut()
                .zip(row)
                .for_each(|(value, entry)| *value -= entry * known);
            values[i] = known;
        }
        values
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::math;

    fn solved(a: &Matrix, truth: &Matrix) -> Option<Matrix> {
        let moments = |x: &[f64]| {
            a.tr_mul(&(a * (truth - Matrix::from_column_slice(x.len(), 1, x)))).data.into()
        };
        solve_by_correction(&a.tr_mul(a), moments).map(|x| Matrix::from_vec(x.len(), 1, x))
    }

    #[test]
    fn corrections_restore_the_lost_digits_and_a_repeated_column_is_refused() {
        let dense = Matrix::from_fn(40, 7, |k, j| (k as f64 / 39.0).powi(j as i32));
        let taps = [1.0, -1.9, 0.95];
        let banded = Matrix::from_fn(62, 60, |k, j| *taps.get(k.wrapping_sub(j)).unwrap_or(&0.0));
        for mut a in [dense, banded] {
            let truth = Matrix::from_fn(a.ncols(), 1, |j, _| math::cos(j as f64));
            assert!((solved(&a, &truth).unwrap() - &truth).amax() < 1e-11);
            a.set_column(1, &a.column(0).clone_owned());
            assert!(solved(&a, &truth).is_none());
        }
    }
}
