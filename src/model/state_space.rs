use super::linear::Dynamics;
use crate::numeric::{Columns, Matrix};

/// x\[k+1\] = A x\[k\] + B u\[k\] and y\[k\] = C x\[k\] + D u\[k\].
#[derive(Debug, Clone)]
pub struct StateSpace {
    pub a: Matrix,
    pub b: Matrix,
    pub c: Matrix,
    pub d: Matrix,
}

/// The exact step of x′ = A x + B u over `duration` under a held input: x ← Φ x + Γ u.
///
/// Both come from one matrix exponential (Van Loan, "Computing integrals involving the matrix
/// exponential", IEEE Transactions on Automatic Control), which is sound for repeated poles.
pub fn hold(a: &Matrix, b: &Matrix, duration: f64) -> (Matrix, Matrix) {
    let (n, m) = b.shape();
    let mut augmented = Matrix::zeros(n + m, n + m);
    augmented.view_mut((0, 0), (n, n)).copy_from(&(a * duration));
    augmented.view_mut((0, n), (n, m)).copy_from(&(b * duration));
    // nalgebra's exponential would panic. A NaN is reported by whoever simulates the block.
    let finite = augmented.iter().all(|x| x.abs() < 1e25);
    let exponential = if finite { augmented.exp() } else { augmented * f64::NAN };
    (exponential.view((0, 0), (n, n)).into(), exponential.view((0, n), (n, m)).into())
}

/// sum += M v
fn add_product(sum: &mut [f64], matrix: &Matrix, vector: &[f64]) {
    for (j, x) in vector.iter().enumerate() {
        sum.iter_mut().zip(matrix.col(j)).for_each(|(sum, entry)| *sum += entry * x);
    }
}

impl Dynamics for StateSpace {
    fn inputs(&self) -> usize {
        self.b.ncols()
    }

    fn outputs(&self) -> usize {
        self.c.nrows()
    }

    fn states(&self) -> usize {
        self.a.nrows()
    }

    fn advance(&self, state: &mut [f64], inputs: &Matrix) -> Matrix {
        let samples = inputs.transpose();
        let mut outputs = Matrix::zeros(self.outputs(), inputs.nrows());
        let mut next = vec![0.0; state.len()];
        for k in 0..inputs.nrows() {
            add_product(outputs.col_mut(k), &self.c, state);
            add_product(outputs.col_mut(k), &self.d, samples.col(k));
            add_product(&mut next, &self.a, state);
            add_product(&mut next, &self.b, samples.col(k));
            // A response that has decayed to denormal numbers would be a hundred times slower.
            state
                .iter_mut()
                .zip(&next)
                .for_each(|(x, next)| *x = if next.abs() < 1e-200 { 0.0 } else { *next });
            next.fill(0.0);
        }
        outputs.transpose()
    }

    fn settle(&self, state: &mut [f64], input: &[f64]) {
        let drive = &self.b * Matrix::from_column_slice(input.len(), 1, input);
        match (Matrix::identity(state.len(), state.len()) - &self.a).lu().solve(&drive) {
            Some(steady) => state.copy_from_slice(steady.as_slice()),
            None => state.fill(0.0),
        }
    }
}

impl std::fmt::Display for StateSpace {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "State-space model of order {}", self.states())
    }
}
