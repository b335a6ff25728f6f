//! A linear block with a curve of each output in a loop around it.

use blockid_core::data::Start;
use blockid_core::model;
use blockid_core::model::{Affine, Block, Curve, Elementwise, StateSpace, Static};
use blockid_core::numeric::least_squares::Svd;
use blockid_core::numeric::{Matrix, side_by_side};

use super::curves::first_forms;
use super::outline::{Kind, delays_of};
use super::proposal::{Context, Proposal, STEPS, Structure};
use super::{Family, integrator, linear};
use crate::pem::data::Data;
use crate::pem::solution::Solution;
use crate::starts::{FREE_ZERO, subspace};

/// The orders of the linear block. A linear fit sees no more than the loop's main mode, so a higher
/// order is tried too.
const ORDERS: [usize; 3] = [2, 1, 4];

pub struct Feedback;

impl Structure for Feedback {
    fn families(&self) -> &'static [Family] {
        &[Family::Feedback]
    }

    fn starts_afresh(&self) -> bool {
        true
    }

    fn moves(&self, context: &Context, from: &Solution) -> usize {
        if context.request.order.is_some() || context.is_explained || from.block.integrates() {
            1
        } else {
            ORDERS.len()
        }
    }

    fn neighbours(&self, context: &Context, from: &Solution, which: usize) -> Vec<Proposal> {
        let Some(open) = OpenLoop::new(context, from, ORDERS[which]) else { return Vec::new() };
        let StateSpace { c, d, .. } = &open.system;
        let outputs = context.data.outputs();
        let curve = Curve::Polynomial {
            range: (-1e3, 1e3),
            coefficients: vec![FREE_ZERO, FREE_ZERO, 0.03, 0.1],
        };
        let drive = Affine::linear(side_by_side(&[c.clone(), d.clone()]));
        let begun = from
            .with_block(open.closed(drive, vec![curve; outputs]))
            .fitted(context.data, STEPS / 2);
        if begun.cost.is_finite() { first_forms(context, begun, 0..outputs) } else { Vec::new() }
    }
}

/// A linear model in states that are uncorrelated and of unit size on the data, so that random
/// weights on them are of the right size too.
pub struct OpenLoop {
    delay: Block,
    pub system: StateSpace,
    /// Any integrator, and the offset.
    later: Vec<Block>,
}

impl OpenLoop {
    /// A loop of this order, and more if there are several paths. If `from` integrates, the loop
    /// goes around the rest of it.
    pub fn new(context: &Context, from: &Solution, order: usize) -> Option<Self> {
        let data = context.data;
        let request = context.request;
        if Kind::all(&from.block).contains(&Kind::Integrator) {
            // One state is the least that a loop needs, and the integrator is one more.
            let lags = integrator::with_lags(context, from, &integrator::LAGS[1..]);
            return Self::of(
                &lags
                    .into_iter()
                    .min_by(|a, b| a.cost.total_cmp(&b.cost))?
                    .fitted(data, STEPS / 2)
                    .block,
                data,
            );
        }
        let delays = request.delays_before(delays_of(&from.block), 1);
        let signals = data.inputs() + data.outputs();
        let order = request.order.unwrap_or(order + (signals - 1) / 2);
        let starts = match signals {
            2 => linear::regressions(data, &delays, order),
            _ => vec![subspace::identify(data, &delays, order)?],
        };
        Self::of(&from.best_of(starts, data)?.fitted(data, STEPS / 4).block, data)
    }

    fn of(linear: &Block, data: &Data) -> Option<Self> {
        let [delay, dynamics, later @ ..] = linear.parts() else { return None };
        let (n, m) = (Some(dynamics.states()).filter(|n| *n > 0)?, dynamics.inputs());
        let tangent = dynamics.program().tangent(&vec![0.0; n], &vec![0.0; m], |slope| slope);
        let StateSpace { a, b, c, d } = tangent.system();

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
        let system = StateSpace { a: &to_new * a * &to_old, b: to_new * b, c: c * to_old, d };
        Some(Self { delay: delay.clone(), system, later: later.to_vec() })
    }

    /// The loop does not act yet: its weights on the states and outputs are next to zero.
    pub fn closed(&self, drive: Affine, curves: Vec<Curve>) -> Block {
        let StateSpace { a, b, c, d } = &self.system;
        let joined = |left: &Matrix, right: &Matrix, offset: f64| {
            let parts = [left.clone(), right.clone(), Matrix::zeros(left.nrows(), curves.len())];
            Affine {
                weights: side_by_side(&parts).add_scalar(FREE_ZERO),
                offset: vec![offset; left.nrows()],
            }
        };
        let update = joined(a, b, FREE_ZERO);
        let readout = joined(c, d, 0.0);
        let maps = vec![Static::Elementwise(Elementwise(curves))];
        let closed = model::Feedback { drive, maps, update, readout };
        self.delay.clone().then(closed).then(Block::Series(self.later.clone()))
    }
}
