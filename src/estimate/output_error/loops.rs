//! Starts for models with a static map in a loop, from a linear model whose response they keep.

use super::FREE_ZERO;
use super::data::Data;
use super::linear::parts;
use crate::data::{Start, Stream};
use crate::model::{Affine, Block, Curve, Elementwise, Feedback, StateSpace, Static};
use crate::numeric::least_squares::Svd;
use crate::numeric::{Matrix, from_columns, side_by_side, stacked};

/// A linear candidate in states that are uncorrelated and of unit size on the data, so that random
/// weights on them are of the right size too.
pub struct Plant {
    delay: Block,
    system: StateSpace,
    offset: Vec<f64>,
}

impl Plant {
    pub fn new(linear: &Block, data: &Data) -> Option<Self> {
        let [delay, dynamics, offset] = parts(linear) else { return None };
        let (n, m) = (dynamics.states(), dynamics.inputs());
        let respond = |unit: usize| {
            let mut state: Vec<f64> = (0..n).map(|i| f64::from(i == unit)).collect();
            let output = dynamics
                .advance(&mut state, &Matrix::from_fn(1, m, |_, j| f64::from(n + j == unit)));
            [&state, output.as_slice()].concat()
        };
        let whole = from_columns(&(0..n + m).map(respond).collect::<Vec<_>>());
        let (top, bottom) = (whole.rows(0, n), whole.rows(n, whole.nrows() - n));
        let (a, b): (Matrix, Matrix) = (top.columns(0, n).into(), top.columns(n, m).into());

        let observed = delay.clone().then(StateSpace {
            a: a.clone(),
            b: b.clone(),
            c: Matrix::identity(n, n),
            d: Matrix::zeros(n, m),
        });
        let states = data.stack(|run| observed.respond(&run.inputs, Start::Steady));
        let svd = Svd::new(&(&states / (states.nrows() as f64).sqrt())).ok()?;
        let rank = Some(svd.rank(1e-6)).filter(|rank| *rank > 0)?;
        let to_new = Matrix::from_fn(rank, n, |i, j| svd.v[(j, i)] / svd.values[i]);
        let to_old = Matrix::from_fn(n, rank, |i, j| svd.v[(i, j)] * svd.values[j]);
        let system = StateSpace {
            a: &to_new * a * &to_old,
            b: to_new * b,
            c: bottom.columns(0, n) * to_old,
            d: bottom.columns(n, m).into(),
        };
        Some(Self {
            delay: delay.clone(),
            system,
            offset: offset.apply(&vec![0.0; offset.inputs()]),
        })
    }

    pub fn order(&self) -> usize {
        self.system.a.nrows()
    }

    /// The loop does not act yet: its weights on the states and outputs are next to zero.
    fn closed(&self, drive: Affine, curves: Vec<Curve>) -> Block {
        let StateSpace { a, b, c, d } = &self.system;
        let joined = |left: &Matrix, right: &Matrix, offset: Vec<f64>| Affine {
            weights: side_by_side(&[
                left.clone(),
                right.clone(),
                Matrix::zeros(left.nrows(), curves.len()),
            ])
            .add_scalar(FREE_ZERO),
            offset,
        };
        let (update, readout) =
            (joined(a, b, vec![FREE_ZERO; a.nrows()]), joined(c, d, self.offset.clone()));
        self.delay.clone().then(Feedback {
            drive,
            maps: vec![Static::Elementwise(Elementwise(curves))],
            update,
            readout,
        })
    }

    /// Each output through its own curve.
    pub fn output_feedback(&self) -> Block {
        let drive = Affine::linear(side_by_side(&[self.system.c.clone(), self.system.d.clone()]));
        let curve = Curve::Polynomial {
            range: (-1e3, 1e3),
            coefficients: vec![FREE_ZERO, FREE_ZERO, 0.03, 0.1],
        };
        self.closed(drive, vec![curve; self.offset.len()])
    }

    /// A few units of random mixes of the states and the inputs.
    pub fn network(&self, unit: &Curve, units: usize, stream: &mut Stream) -> Block {
        let known = self.order() + self.system.b.ncols();
        let rows: Vec<Matrix> = (0..units)
            .map(|_| Matrix::from_fn(1, known, |_, _| stream.gaussian()).normalize() * 1.5)
            .collect();
        let drive = Affine {
            weights: stacked(&rows),
            offset: (0..units).map(|_| stream.gaussian()).collect(),
        };
        self.closed(drive, vec![unit.clone(); units])
    }
}
