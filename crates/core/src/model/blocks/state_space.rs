use super::affine::add_product;
use super::dynamics::Dynamics;
use crate::model::Affine;
use crate::model::formula::notation;
use crate::model::sensitivity::{Element, Graph, Signal};
use crate::numeric::roots::{Complex, eigenvalues};
use crate::numeric::{Columns, Matrix, side_by_side};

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

/// A response that has decayed to denormal numbers would be a hundred times slower.
pub(crate) fn without_denormals(x: f64) -> f64 {
    if x.abs() < 1e-200 { 0.0 } else { x }
}

impl Dynamics for StateSpace {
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
            state.iter_mut().zip(&next).for_each(|(x, next)| *x = without_denormals(*next));
            next.fill(0.0);
        }
        outputs.transpose()
    }

    fn poles(&self) -> Vec<Complex> {
        eigenvalues(&self.a)
    }

    fn settle(&self, state: &mut [f64], input: &[f64]) {
        let drive = &self.b * Matrix::from_column_slice(input.len(), 1, input);
        match (Matrix::identity(state.len(), state.len()) - &self.a).lu().solve(&drive) {
            Some(steady) => state.copy_from_slice(steady.as_slice()),
            None => state.fill(0.0),
        }
    }
}

impl Element for StateSpace {
    fn inputs(&self) -> usize {
        self.b.ncols()
    }

    fn outputs(&self) -> usize {
        self.c.nrows()
    }

    fn equations(&self, inputs: &[String], outputs: &[String]) -> Vec<String> {
        let states = notation::signals("x", self.states());
        let (known, next): (_, Vec<String>) =
            ([&states, inputs].concat(), states.iter().map(|x| format!("{x}[k + 1]")).collect());
        let map = |left: &Matrix, right: &Matrix| {
            Affine::linear(side_by_side(&[left.clone(), right.clone()]))
        };
        [
            map(&self.a, &self.b).equations(&known, &next),
            map(&self.c, &self.d).equations(&known, outputs),
        ]
        .concat()
    }

    fn parameters_mut(&mut self) -> Vec<&mut f64> {
        crate::model::sensitivity::free(
            [&mut self.c, &mut self.d, &mut self.a, &mut self.b]
                .into_iter()
                .flat_map(|matrix| matrix.iter_mut()),
        )
    }

    fn record<'a>(&'a self, graph: &mut Graph<'a>, inputs: &[Signal]) -> Vec<Signal> {
        let states = graph.states(self.states());
        let outputs = graph.products(&[(&self.c, &states), (&self.d, inputs)]);
        let next = graph.products(&[(&self.a, &states), (&self.b, inputs)]);
        graph.carry(&next);
        outputs
    }

    fn is_sound(&self) -> bool {
        self.poles().iter().all(|pole| pole.norm_sqr() < 1.0)
    }
}
