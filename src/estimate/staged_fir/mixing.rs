//! Section 5: the choice of P, which has ones on its diagonal.

use super::{Mixing, StagedFir, arx_choice};
use crate::SettingError;
use crate::estimate::FitError;
use crate::numeric::{Matrix, grid_points, linspace, simplex};

/// Row by row.
pub fn off_diagonal(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size * size).map(move |index| (index / size, index % size)).filter(|(i, j)| i != j)
}

fn from_off_diagonal(size: usize, entries: &[f64]) -> Matrix {
    let mut p = Matrix::identity(size, size);
    off_diagonal(size).zip(entries).for_each(|(at, entry)| p[at] = *entry);
    p
}

pub fn with_unit_diagonal(matrix: &Matrix) -> Matrix {
    Matrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)] / matrix[(i, i)])
}

pub fn inverse(p: &Matrix) -> Result<Matrix, FitError> {
    // Beyond this condition number H would be mostly amplified noise and rounding.
    let sound = |inverse: &Matrix| p.norm() * inverse.norm() < 1e8;
    p.clone().try_inverse().filter(sound).ok_or(FitError::SingularMixing)
}

impl StagedFir {
    pub(crate) fn choose_p(&self, q: &[Matrix]) -> Result<Matrix, FitError> {
        let size = q[0].nrows();
        if self.mixing != Mixing::Given && !self.p.is_empty() {
            return Err(SettingError::invalid("p", &self.p, "none, unless mixing=given").into());
        }
        let p = match self.mixing {
            Mixing::Decoupled => decoupled(q),
            Mixing::Dominant => dominant(q),
            Mixing::Arx => arx_choice::choose(self, q)?,
            Mixing::Given if [0, size * (size - 1)].contains(&self.p.len()) => {
                from_off_diagonal(size, &self.p)
            }
            Mixing::Given => {
                let expected = format!("{} numbers, or none", size * (size - 1));
                return Err(SettingError::invalid("p", &self.p, expected).into());
            }
        };
        inverse(&p).map(|_| p)
    }
}

/// Solves eq. (19). The paper's solution, eq. (20), has p₁ and p₂ swapped.
fn decoupled(q: &[Matrix]) -> Matrix {
    with_unit_diagonal(&q[1..].iter().fold(q[0].clone(), |gain, tap| gain + tap))
}

/// Eq. (21) with equal weights: the least Σ ‖hᵢⱼ‖ / ‖hᵢᵢ‖ over i ≠ j.
fn dominant(q: &[Matrix]) -> Matrix {
    const GRID_POINTS: f64 = 2000.0;
    const STARTS: usize = 4;
    let size = q[0].nrows();
    // For each output, one row for each lag and one column for each stage.
    let responses: Vec<Matrix> =
        (0..size).map(|i| Matrix::from_fn(q.len(), size, |l, j| q[l][(i, j)])).collect();
    let cost = |entries: &[f64]| {
        let Ok(inverse) = inverse(&from_off_diagonal(size, entries)) else { return f64::INFINITY };
        let h: Vec<Matrix> = responses.iter().map(|response| response * &inverse).collect();
        off_diagonal(size).map(|(i, j)| h[i].column(j).norm() / h[i].column(i).norm()).sum()
    };

    let unknowns = size * (size - 1);
    let levels = match GRID_POINTS.powf(1.0 / unknowns.max(2) as f64) as usize {
        ..3 => vec![0.0],
        count => linspace(-5.0, 5.0, count),
    };
    let steady = decoupled(q);
    let mut starts = grid_points(&vec![levels; unknowns]);
    starts.push(off_diagonal(size).map(|at| steady[at]).collect());
    let mut starts: Vec<(f64, Vec<f64>)> =
        starts.into_iter().map(|start| (cost(&start).abs(), start)).collect();
    starts.sort_by(|a, b| a.0.total_cmp(&b.0));
    let minima = starts.iter().take(STARTS).map(|(_, start)| simplex::minimise(cost, start, 0.2));
    let best = minima.min_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    from_off_diagonal(size, &best.map_or(Vec::new(), |(entries, _)| entries))
}
