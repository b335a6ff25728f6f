use crate::model::blocks::element::{Dynamics, Element};
use crate::model::formula::notation;
use crate::model::program::{Lowering, Signal, Steady};
use crate::model::{Affine, StateSpace};
use crate::numeric::roots::{Complex, eigenvalues};
use crate::numeric::{Matrix, side_by_side};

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

impl Dynamics for StateSpace {
    fn states(&self) -> usize {
        self.a.nrows()
    }

    fn poles(&self) -> Vec<Complex> {
        eigenvalues(&self.a)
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
        crate::model::program::free(
            [&mut self.c, &mut self.d, &mut self.a, &mut self.b]
                .into_iter()
                .flat_map(|matrix| matrix.iter_mut()),
        )
    }

    fn lower(&self, lowering: &mut Lowering, inputs: &[Signal]) -> Vec<Signal> {
        let states = lowering.states(self.states());
        let outputs = lowering.products(&[(&self.c, &states), (&self.d, inputs)]);
        let next = lowering.products(&[(&self.a, &states), (&self.b, inputs)]);
        lowering.carry(&next, Steady::Linear);
        outputs
    }

    fn is_sound(&self) -> bool {
        self.poles().iter().all(|pole| pole.norm_sqr() < 1.0)
    }
}
