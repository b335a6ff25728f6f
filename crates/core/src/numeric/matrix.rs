//! The dense matrix that every layer shares. A signal is a column: rows are samples.

pub type Matrix = nalgebra::DMatrix<f64>;

/// Columns as plain slices, which filters and iterators want.
pub trait Columns {
    fn col(&self, index: usize) -> &[f64];
    fn col_mut(&mut self, index: usize) -> &mut [f64];
    fn row_vec(&self, index: usize) -> Vec<f64>;
}

impl Columns for Matrix {
    fn col(&self, index: usize) -> &[f64] {
        &self.as_slice()[index * self.nrows()..][..self.nrows()]
    }

    fn col_mut(&mut self, index: usize) -> &mut [f64] {
        let rows = self.nrows();
        &mut self.as_mut_slice()[index * rows..][..rows]
    }

    fn row_vec(&self, index: usize) -> Vec<f64> {
        self.row(index).iter().copied().collect()
    }
}

pub fn rows(matrix: &Matrix) -> Vec<Vec<f64>> {
    (0..matrix.nrows()).map(|i| matrix.row_vec(i)).collect()
}

/// A matrix from columns of equal length.
pub fn from_columns(columns: &[impl AsRef<[f64]>]) -> Matrix {
    let rows = columns.first().map_or(0, |column| column.as_ref().len());
    let cells = columns.iter().flat_map(|column| column.as_ref()).copied().collect();
    Matrix::from_vec(rows, columns.len(), cells)
}

pub fn side_by_side(parts: &[Matrix]) -> Matrix {
    let columns = parts.iter().flat_map(|part| (0..part.ncols()).map(|j| part.col(j)));
    from_columns(&columns.collect::<Vec<_>>())
}

/// One part below the other.
pub fn stacked(parts: &[Matrix]) -> Matrix {
    let columns = parts.first().map_or(0, Matrix::ncols);
    let cells = (0..columns).flat_map(|j| parts.iter().flat_map(move |part| part.col(j)));
    Matrix::from_vec(parts.iter().map(Matrix::nrows).sum(), columns, cells.copied().collect())
}

/// The inner product, over the length of the shorter vector. Eight running sums let the compiler
/// use vector instructions, and fix the order of the additions on every CPU.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let (a, a_rest) = a[..length].as_chunks::<8>();
    let (b, b_rest) = b[..length].as_chunks::<8>();
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|i| sums[i] + a[i] * b[i]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// `count` evenly spaced points, both ends included.
pub fn linspace(low: f64, high: f64, count: usize) -> Vec<f64> {
    let last = count.max(2) as f64 - 1.0;
    (0..count).map(|i| low + (high - low) * (i as f64 / last)).collect()
}

/// Every combination of one level from each list, the last list varying fastest.
pub fn grid_points<T: Clone>(levels: &[Vec<T>]) -> Vec<Vec<T>> {
    levels.iter().fold(vec![Vec::new()], |points, levels| {
        let extended =
            |point: Vec<T>| levels.iter().map(move |x| [&point, std::slice::from_ref(x)].concat());
        points.into_iter().flat_map(extended).collect()
    })
}

/// a − b. Unlike nalgebra's operator it is compiled here, and so is fast in a crate that is not optimised.
pub fn difference(a: &Matrix, b: Matrix) -> Matrix {
    a - b
}
