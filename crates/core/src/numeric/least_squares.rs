//! Least squares, with faer for the tall factorisations. Normal equations are for starts alone:
//! they lose every direction below 1e-8 of the largest, and the packed bed has one at 1.5e-9.

pub use super::factors::cross_products;
use super::factors::{Cholesky, Qr, singular_triplets, unblocked_triplets};
use super::{Columns, Matrix};

/// A factorisation met a NaN or an infinity.
#[derive(Debug, Clone, Copy, thiserror::Error)]
#[error("the numbers overflow; rescale the data or lower the degree")]
pub struct NotFinite;

/// A column of unit norm that adds less than this to the span of the others adds only rounding.
const DEPENDENT: f64 = 1e-13;

/// Up to this many columns nalgebra is as fast as faer. It also rounds alike on other
/// architectures, which keeps a chaotic iteration reproducible.
const SMALL: usize = 12;

/// The X that minimises ‖AX − targets‖, whatever the units of A's columns. Where columns depend on
/// each other they share the weight.
pub fn solve(mut a: Matrix, targets: &Matrix) -> Result<Matrix, NotFinite> {
    let norms = normalise_columns(&mut a);
    let scaled = match by_qr(&a, targets) {
        Some(solution) => solution,
        None => Svd::new(&a)?.solve(targets, DEPENDENT, 0.0),
    };
    unscaled(scaled, &norms).ok_or(NotFinite)
}

/// Returns what each column was divided by.
pub fn normalise_columns(a: &mut Matrix) -> Vec<f64> {
    let columns = 0..a.ncols();
    let normalise = |j| {
        let norm = Some(a.column(j).norm()).filter(|norm| *norm > 0.0).unwrap_or(1.0);
        a.col_mut(j).iter_mut().for_each(|x| *x /= norm);
        norm
    };
    columns.map(normalise).collect()
}

fn unscaled(solution: Matrix, norms: &[f64]) -> Option<Matrix> {
    Some(solution.map_with_location(|i, _, x| x / norms[i]))
        .filter(|x| x.iter().all(|x| x.is_finite()))
}

fn by_qr(a: &Matrix, targets: &Matrix) -> Option<Matrix> {
    if a.ncols() == 0 {
        return Some(Matrix::zeros(0, targets.ncols()));
    }
    if a.nrows() < a.ncols() || !a.norm_squared().is_finite() {
        return None;
    }
    // Without pivoting R's diagonal only bounds the least singular value, so it gets a margin.
    let regular = |diagonal: f64| diagonal.abs() > 100.0 * DEPENDENT;
    if a.ncols() <= SMALL {
        let qr = a.clone().qr();
        let mut rotated = targets.clone();
        qr.q_tr_mul(&mut rotated);
        let r = Some(qr.unpack_r()).filter(|r| r.diagonal().iter().all(|x| regular(*x)))?;
        return r.solve_upper_triangular(&rotated.rows(0, a.ncols()));
    }
    let qr = Qr::new(a.clone());
    let is_regular = qr.r.diagonal().iter().all(|x| regular(*x));
    is_regular.then(|| qr.r.solve_upper_triangular(&qr.projected(targets))).flatten()
}

/// The X with AX = targets, if A is positive definite.
pub fn solve_definite(a: &Matrix, targets: &Matrix) -> Option<Matrix> {
    Some(Cholesky::new(a)?.solve(targets))
}

/// R of A = QR, which poses every least-squares problem among A's columns in few rows.
pub fn triangular_factor(a: &Matrix) -> Matrix {
    Qr::new(a.clone()).r
}

/// The X that minimises ‖AX − targets‖² + ridge Σ ‖aⱼ‖² ‖xⱼ‖², from AᵀA and Aᵀ targets. It is
/// quick, but keeps only half the digits: good for a start, or with a real ridge.
pub fn solve_normal(mut gram: Matrix, moments: &Matrix, ridge: f64) -> Option<Matrix> {
    (0..gram.nrows()).for_each(|i| gram[(i, i)] += ridge.max(1e-13) * gram[(i, i)] + 1e-200);
    solve_definite(&gram, moments)
}

/// Makes the first substantial entry of each of `vectors` positive, and flips its partner with it.
/// The sign of a singular vector is otherwise arbitrary, and varies between architectures.
pub fn orient(vectors: &mut Matrix, partners: &mut Matrix) {
    for j in 0..vectors.ncols() {
        let substantial = 0.3 * vectors.column(j).amax();
        if vectors.col(j).iter().find(|x| x.abs() >= substantial).is_some_and(|x| *x < 0.0) {
            vectors.column_mut(j).neg_mut();
            partners.column_mut(j).neg_mut();
        }
    }
}

/// The thin decomposition A = U diag(values) Vᵀ, largest value first, with V [oriented](orient).
pub struct Svd {
    pub u: Matrix,
    pub values: Vec<f64>,
    pub v: Matrix,
}

impl Svd {
    pub fn new(matrix: &Matrix) -> Result<Self, NotFinite> {
        if !matrix.norm_squared().is_finite() {
            return Err(NotFinite);
        }
        let (mut u, values, mut v) = singular_triplets(matrix).ok_or(NotFinite)?;
        orient(&mut v, &mut u);
        Ok(Self { u, values, v })
    }

    /// Decomposes as [`Self::new`] does, but a small matrix gets the same bits on other
    /// architectures too. That matters where a singular value near rounding is kept: faer's kernels
    /// differ between them, and its last bits then reach the third digit of a result.
    pub fn portable(matrix: &Matrix) -> Result<Self, NotFinite> {
        let is_small = matrix.ncols() <= 64 && matrix.len() <= 1 << 16;
        let by_nalgebra = || {
            let (mut u, values, mut v) = unblocked_triplets(matrix)?;
            orient(&mut v, &mut u);
            let error = &u * Matrix::from_diagonal(&values.clone().into()) * v.transpose() - matrix;
            (error.norm() <= DEPENDENT * matrix.norm()).then_some(Self { u, values, v })
        };
        let decomposition =
            (is_small && matrix.norm_squared().is_normal()).then(by_nalgebra).flatten();
        decomposition.map_or_else(|| Self::new(matrix), Ok)
    }

    /// How many singular values exceed `cutoff` times the largest.
    pub fn rank(&self, cutoff: f64) -> usize {
        self.values.iter().take_while(|value| **value > cutoff * self.values[0]).count()
    }

    /// The X of least norm that minimises ‖AX − targets‖² + (ridge σ₁)² ‖X‖², once the singular
    /// values below `cutoff` σ₁ are dropped.
    pub fn solve(&self, targets: &Matrix, cutoff: f64, ridge: f64) -> Matrix {
        let rank = self.rank(cutoff);
        let mut weights = self.u.columns(0, rank).tr_mul(targets);
        for (mut row, value) in weights.row_iter_mut().zip(&self.values) {
            let damping = ridge * self.values[0];
            row /= value + damping * (damping / value);
        }
        self.v.columns(0, rank) * weights
    }
}

/// R with R Rᵀ the pseudo-inverse.
pub fn inverse_root(gram: &Matrix) -> Option<Matrix> {
    let scales = gram.diagonal().map(|x| if x > 0.0 { x.sqrt().recip() } else { 0.0 });
    let svd = Svd::new(&gram.map_with_location(|i, j, x| x * scales[i] * scales[j])).ok()?;
    Some(Matrix::from_fn(scales.len(), svd.rank(1e-13), |i, j| {
        scales[i] * svd.v[(i, j)] / svd.values[j].sqrt()
    }))
}

/// L with L Lᵀ this matrix.
pub fn square_root(matrix: &Matrix) -> Option<Matrix> {
    let svd = Svd::new(matrix).ok()?;
    Some(svd.v.map_with_location(|_, j, x| x * svd.values[j].sqrt()))
}

/// The same covariance with no more columns than rows, as a model file needs it.
pub fn narrowed(root: Matrix) -> Matrix {
    if root.ncols() <= root.nrows() { root } else { root.transpose().qr().r().transpose() }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::data::Seed;
    use crate::numeric::math;
    use crate::seeded;

    #[test]
    fn a_repeated_column_shares_its_weight() {
        let a = Matrix::from_row_slice(3, 2, &[1.0, 1.0, 2.0, 2.0, 3.0, 3.0]);
        let svd = Svd::new(&a).unwrap();
        let x = svd.solve(&Matrix::from_column_slice(3, 1, &[4.0, 8.0, 12.0]), 1e-12, 0.0);
        assert_eq!(svd.rank(1e-12), 1);
        assert!((x - Matrix::from_element(2, 1, 2.0)).amax() < 1e-12);
    }

    #[test]
    fn ridge_matches_its_closed_form() {
        let svd = Svd::new(&Matrix::from_row_slice(2, 2, &[2.0, 0.0, 0.0, 1.0])).unwrap();
        let x = svd.solve(&Matrix::from_element(2, 1, 1.0), 0.0, 0.5);
        assert!((x - Matrix::from_column_slice(2, 1, &[0.4, 0.5])).amax() < 1e-14);
    }

    #[test]
    fn both_decompositions_agree_down_to_small_singular_values() {
        let a = Matrix::from_fn(60, 12, |k, j| (k as f64 / 59.0).powi(j as i32));
        let usual = Svd::new(&a).unwrap();
        let portable = Svd::portable(&a).unwrap();
        assert!(usual.values[11] < 1e-7 * usual.values[0]);
        assert!(usual.values.iter().zip(&portable.values).all(|(a, b)| (a / b - 1.0).abs() < 1e-6));
        assert!((usual.v - portable.v).amax() < 1e-6);
    }

    #[test]
    fn overflow_is_an_error() {
        assert!(Svd::new(&Matrix::from_element(2, 2, f64::INFINITY)).is_err());
    }

    /// The fewest digits of any certified coefficient that `solve` gets, for a file of NIST's StRD.
    fn nist_digits(path: &std::path::Path) -> f64 {
        let text = std::fs::read_to_string(path).unwrap();
        let numbers = |line: &str| {
            line.split_whitespace().filter_map(|word| word.parse().ok()).collect::<Vec<f64>>()
        };
        let certified =
            text.lines().skip(30).take(30).filter(|line| line.trim_start().starts_with('B'));
        let certified: Vec<f64> = certified.map(|line| numbers(line)[0]).collect();
        let rows: Vec<Vec<f64>> =
            text.lines().skip(60).map(numbers).filter(|row| !row.is_empty()).collect();
        let regressor = |k: usize, j: usize| {
            if rows[k].len() == 2 || j == 0 { rows[k][1].powi(j as i32) } else { rows[k][j] }
        };
        let estimates = solve(
            Matrix::from_fn(rows.len(), certified.len(), regressor),
            &Matrix::from_fn(rows.len(), 1, |k, _| rows[k][0]),
        );
        estimates
            .unwrap()
            .iter()
            .zip(certified)
            .map(|(x, exact)| -math::log10((x / exact - 1.0).abs()))
            .fold(15.0, f64::min)
    }

    #[test]
    #[ignore = "needs BLOCKID_DATA"]
    fn nists_certified_coefficients_come_back_to_six_digits() {
        let data = std::env::var_os("BLOCKID_DATA").expect("BLOCKID_DATA names the public data");
        for name in ["Filip", "Longley", "Wampler1", "Wampler2", "Wampler3", "Wampler4", "Wampler5"]
        {
            let digits = nist_digits(&std::path::Path::new(&data).join(format!("nist/{name}.dat")));
            println!("{name}: {digits:.1} digits");
            assert!(digits >= 6.0, "{name}: {digits}");
        }
    }

    proptest! {
        #![proptest_config(seeded!())]
        #[test]
        fn the_residual_is_orthogonal_to_the_columns(seed: u64, rows in 1..30usize, rank in 1..6usize) {
            let mut stream = Seed(seed).stream("matrix", 0);
            let mut random = |m, n| Matrix::from_fn(m, n, |_, _| stream.gaussian());
            let (a, b) = (random(rows, rank) * random(rank, 6), random(rows, 2));
            for a in [a, random(rows, rank)] {
                let x = solve(a.clone(), &b).unwrap();
                prop_assert!(a.tr_mul(&(&a * x - &b)).amax() < 1e-8);
            }
        }
    }
}
