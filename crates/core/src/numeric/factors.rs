//! faer's products and factorisations, in a form that gives the same bits on every x86-64 CPU with
//! AVX2.
//!
//! Two things would otherwise vary:
//!
//! - **The vector width.** faer is built without its `std` feature and pulp without `x86-v4`, so
//!   none of it uses AVX-512.
//! - **The order of a sum.** A product is summed in blocks whose depth follows the size of the
//!   cache. That depth is at least [`DEEP`], and is exactly that if the result is at most
//!   [`NARROW`] square. So every product here is kept shallow or narrow.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::solvers::{self, Solve};
use faer::linalg::{evd, householder, matmul};
use faer::{Accum, Conj, MatMut, MatRef, Par};

use super::matrix::Matrix;

const DEEP: usize = 512;
const NARROW: usize = 64;

fn view(matrix: &Matrix) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(matrix.as_slice(), matrix.nrows(), matrix.ncols())
}

fn view_mut(matrix: &mut Matrix) -> MatMut<'_, f64> {
    let (rows, columns) = matrix.shape();
    MatMut::from_column_major_slice_mut(matrix.as_mut_slice(), rows, columns)
}

fn owned(matrix: MatRef<'_, f64>) -> Matrix {
    Matrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)])
}

/// The first index and the length of each piece of `0..total`.
fn pieces(total: usize, length: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..total).step_by(length).map(move |first| (first, length.min(total - first)))
}

/// AᵀB
pub fn cross_products(a: &Matrix, b: &Matrix) -> Matrix {
    let mut sum = Matrix::zeros(a.ncols(), b.ncols());
    for (first, rows) in pieces(a.nrows(), DEEP) {
        let [a, b] = [a, b].map(|matrix| view(matrix).subrows(first, rows));
        matmul::matmul(view_mut(&mut sum), Accum::Add, a.transpose(), b, 1.0, Par::Seq);
    }
    sum
}

/// A = L Lᵀ. faer finds it in blocks of 128 columns.
pub struct Cholesky(solvers::Llt<f64>);

impl Cholesky {
    /// `None` unless the matrix is positive definite.
    pub fn new(matrix: &Matrix) -> Option<Self> {
        view(matrix).llt(faer::Side::Lower).ok().map(Self)
    }

    /// The square of an entry on the diagonal of L.
    pub fn pivot(&self, i: usize) -> f64 {
        self.0.L()[(i, i)].powi(2)
    }

    /// The X with AX = targets.
    pub fn solve(&self, targets: &Matrix) -> Matrix {
        let mut solution = targets.clone();
        // A product with one column is not blocked at all.
        let width = if targets.nrows() <= DEEP { targets.ncols().max(1) } else { 1 };
        for (first, columns) in pieces(targets.ncols(), width) {
            self.0.solve_in_place(view_mut(&mut solution).subcols_mut(first, columns));
        }
        solution
    }
}

/// A = QR by Householder reflections, one narrow panel of columns at a time.
pub struct Qr {
    /// Each panel's factors, with the place on the diagonal at which it begins.
    panels: Vec<(usize, solvers::Qr<f64>)>,
    rows: usize,
    /// It has a row for each column of A, unless A has fewer.
    pub r: Matrix,
}

impl Qr {
    pub fn new(mut matrix: Matrix) -> Self {
        let (rows, columns) = matrix.shape();
        let size = rows.min(columns);
        let mut panels = Vec::new();
        for (first, width) in pieces(size, NARROW) {
            let (mut panel, later) =
                view_mut(&mut matrix).get_mut(first.., first..).split_at_col_mut(width);
            let factors = panel.as_ref().qr();
            reflect(&factors, later, true);
            panel.fill(0.0);
            panel.subrows_mut(0, width).copy_from(factors.thin_R());
            panels.push((first, factors));
        }
        Self { panels, rows, r: matrix.rows(0, size).into() }
    }

    /// The rows of Qᵀ targets that go with those of R.
    pub fn projected(&self, targets: &Matrix) -> Matrix {
        let mut rotated = targets.clone();
        for (first, factors) in &self.panels {
            reflect(factors, view_mut(&mut rotated).get_mut(*first.., ..), true);
        }
        rotated.rows(0, self.r.nrows()).into()
    }

    /// Q × `factor`, which has a row for each of R's.
    fn expanded(&self, factor: Matrix) -> Matrix {
        let mut product = factor.resize_vertically(self.rows, 0.0);
        for (first, factors) in self.panels.iter().rev() {
            reflect(factors, view_mut(&mut product).get_mut(*first.., ..), false);
        }
        product
    }
}

/// Multiplies `matrix` by one panel's Q, or by its transpose.
fn reflect(panel: &solvers::Qr<f64>, mut matrix: MatMut<'_, f64>, is_transposed: bool) {
    let apply = if is_transposed {
        householder::apply_block_householder_sequence_transpose_on_the_left_in_place_with_conj
    } else {
        householder::apply_block_householder_sequence_on_the_left_in_place_with_conj
    };
    let mut memory = MemBuffer::new(faer::linalg::temp_mat_scratch::<f64>(NARROW, NARROW));
    for (first, width) in pieces(matrix.ncols(), NARROW) {
        let strip = matrix.as_mut().subcols_mut(first, width);
        apply(
            panel.Q_basis(),
            panel.Q_coeff(),
            Conj::No,
            strip,
            Par::Seq,
            MemStack::new(&mut memory),
        );
    }
}

/// U, the singular values and V of the thin decomposition, with the largest value first.
pub type Triplets = (Matrix, Vec<f64>, Matrix);

/// `None` if the iteration does not converge.
pub fn singular_triplets(matrix: &Matrix) -> Option<Triplets> {
    let (rows, columns) = matrix.shape();
    if rows.max(columns) <= DEEP || rows.min(columns) <= NARROW {
        let svd = view(matrix).thin_svd().ok()?;
        Some((owned(svd.U()), svd.S().column_vector().iter().copied().collect(), owned(svd.V())))
    } else if rows < columns {
        singular_triplets(&matrix.transpose()).map(|(u, values, v)| (v, values, u))
    } else if rows > columns {
        let qr = Qr::new(matrix.clone());
        singular_triplets(&qr.r).map(|(u, values, v)| (qr.expanded(u), values, v))
    } else {
        unblocked_triplets(matrix)
    }
}

/// The same by nalgebra, which is slower, but uses no product of matrices and no fused
/// multiplication.
pub fn unblocked_triplets(matrix: &Matrix) -> Option<Triplets> {
    let most_steps = 10_000.max(100 * matrix.ncols());
    let svd = matrix.clone().try_svd(true, true, f64::EPSILON, most_steps)?;
    Some((svd.u?, svd.singular_values.data.into(), svd.v_t?.transpose()))
}

/// The real and the imaginary parts of the eigenvalues, by the unblocked QR algorithm.
pub fn eigenvalues(matrix: &Matrix) -> Option<[Vec<f64>; 2]> {
    let size = matrix.nrows();
    let mut settings: evd::EvdParams = faer::Auto::<f64>::auto();
    settings.hessenberg.blocking_threshold = usize::MAX;
    settings.schur.blocking_threshold = usize::MAX;
    let no_vectors = evd::ComputeEigenvectors::No;
    let mut memory = MemBuffer::new(evd::evd_scratch::<f64>(
        size,
        no_vectors,
        no_vectors,
        Par::Seq,
        settings.into(),
    ));
    let mut parts = [vec![0.0; size], vec![0.0; size]];
    let [real, imaginary] =
        parts.each_mut().map(|part| faer::ColMut::from_slice_mut(part).as_diagonal_mut());
    evd::evd_real(
        view(matrix),
        real,
        imaginary,
        None,
        None,
        Par::Seq,
        MemStack::new(&mut memory),
        settings.into(),
    )
    .ok()?;
    Some(parts)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Seed;

    fn random(rows: usize, columns: usize) -> Matrix {
        let mut stream = Seed(1).stream("matrix", rows);
        Matrix::from_fn(rows, columns, |_, _| stream.uniform(-1.0, 1.0))
    }

    #[test]
    fn matrices_beyond_one_block_are_rebuilt_from_their_factors() {
        for (rows, columns) in [(1100, 150), (70, 600), (30, 20)] {
            let mut a = random(rows, columns);
            // The second panel then lacks a reflection.
            let twin = a.column(columns - 1) * 2.0;
            a.set_column(columns - 2, &twin);
            let qr = Qr::new(a.clone());
            assert!((qr.expanded(qr.r.clone()) - &a).amax() < 1e-12);
            assert!((qr.projected(&a) - qr.r.upper_triangle()).amax() < 1e-12);
            assert!((cross_products(&a, &a) - a.tr_mul(&a)).amax() < 1e-10);

            let (u, values, v) = singular_triplets(&a).unwrap();
            assert!(
                (cross_products(&u, &u) - Matrix::identity(values.len(), values.len())).amax()
                    < 1e-12
            );
            assert!((u * Matrix::from_diagonal(&values.into()) * v.transpose() - a).amax() < 1e-11);
        }
    }

    #[test]
    fn a_deep_system_is_solved_column_by_column() {
        let root = random(600, DEEP + 8);
        let (a, x) = (cross_products(&root, &root), random(DEEP + 8, 3));
        assert!((Cholesky::new(&a).unwrap().solve(&(&a * &x)) - x).amax() < 1e-9);
    }

    /// It fails if a dependency comes to use another vector width or another depth of block, on
    /// this CPU or on all.
    #[test]
    fn the_bits_are_those_of_every_cpu_with_avx2() {
        let a = random(1300, 145);
        let gram = cross_products(&a, &a);
        let (u, values, _) = singular_triplets(&a).unwrap();
        let results = [
            Cholesky::new(&gram).unwrap().solve(&random(145, 13)).data.into(),
            (a.transpose() * &a).data.into(),
            eigenvalues(&random(160, 160)).unwrap().concat(),
            u.data.into(),
            values,
        ];
        let digest =
            results.concat().iter().fold(0u64, |digest, x| digest.rotate_left(7) ^ x.to_bits());
        assert!(
            !crate::numeric::simd::rounds_as_the_reference() || digest == 0x7528_2ced_a86d_9803,
            "{digest:#x}"
        );
    }
}
