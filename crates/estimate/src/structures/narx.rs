//! Polynomial difference equations, with terms chosen by forward orthogonal regression (Chen,
//! Billings and Luo, "Orthogonal least squares methods and their application to non-linear system
//! identification", International Journal of Control, 1989).

use std::sync::Arc;

use blockid_core::model::{Affine, Block, Curve, Elementwise, Feedback, Polynomial, Static};
use blockid_core::numeric::least_squares::solve;
use blockid_core::numeric::{Columns, Matrix, math, side_by_side};
use rayon::prelude::*;

use super::Family;
use super::outline::delays_of;
use super::proposal::{Context, Proposal, Regression, Structure};
use crate::pem::data::Data;
use crate::pem::solution::{Solution, mean_square};
use crate::starts::framed;
use crate::starts::regressors::{lags, select};

const ORDERS: [usize; 5] = [1, 2, 3, 5, 9];
const TERMS: [usize; 6] = [4, 7, 11, 16, 24, 40];
const MOST_CANDIDATE_TERMS: usize = 1200;
/// The samples on which terms are chosen.
const BRIEF: usize = 2500;

pub struct Narx;

impl Structure for Narx {
    fn families(&self) -> &'static [Family] {
        &[Family::Narx]
    }

    fn starts_afresh(&self) -> bool {
        true
    }

    fn moves(&self, context: &Context, _: &Solution) -> usize {
        usize::from(!context.is_settled || context.request.family == Family::Narx)
    }

    fn neighbours(&self, context: &Context, from: &Solution, _: usize) -> Vec<Proposal> {
        let request = context.request;
        let brief = context.data.informative(BRIEF);
        let delays = request.delays_before(delays_of(&from.block), 2);
        let orders = request.order.map_or(ORDERS.into(), |order| vec![order]);
        let degrees = request.size.map_or(vec![2, 3], |degree| vec![degree]);
        let pairs = orders.iter().flat_map(|order| degrees.iter().map(|degree| (*order, *degree)));
        let pairs: Vec<_> = pairs
            .filter(|(order, degree)| {
                is_affordable(brief.inputs(), brief.outputs(), *order, *degree)
            })
            .collect();
        let mut candidates: Vec<_> = pairs
            .into_par_iter()
            .filter_map(|(order, degree)| best_size(&brief, &delays, order, degree))
            .collect();
        // A regression has less use for many terms than a fit has, so the richest set of them is
        // begun too.
        let cubic = candidates.iter().max_by_key(|fit| (fit.degree, fit.order));
        let richest =
            cubic.filter(|_| brief.inputs() * brief.outputs() == 1).map(|fit| fit.largest.clone());
        candidates.sort_by(|a, b| a.schwarz.total_cmp(&b.schwarz));
        let mut regressions: Vec<Regression> =
            candidates.iter().take(2).map(|fit| fit.best.clone()).collect();
        regressions.extend(
            richest.filter(|richest| !regressions.iter().any(|known| Arc::ptr_eq(known, richest))),
        );
        let blocks = regressions.iter().filter_map(|regression| regression(context.data));
        let mut proposals = from.proposing(blocks);
        proposals.extend(candidates.first().map(|fit| Proposal::Regression(fit.best.clone())));
        proposals
    }
}

/// Those of one order and degree.
struct Terms {
    order: usize,
    degree: usize,
    /// Those whose free run is best by Schwarz's criterion, and that.
    best: Regression,
    schwarz: f64,
    largest: Regression,
}

fn best_size(data: &Data, delays: &[usize], order: usize, degree: usize) -> Option<Terms> {
    let (targets, values) =
        Some(variables(data, delays, order)).filter(|(_, values)| values.nrows() >= 10)?;
    let all =
        [vec![vec![0; values.ncols()]], Polynomial::monomials(values.ncols(), degree)].concat();
    let most = TERMS[TERMS.len() - 1];
    let count = values.nrows() as f64;
    data.charge(count * (all.len() * most) as f64 / 2.0);
    let path: Vec<Vec<u32>> =
        select(terms(&all, &values), &targets, most).into_iter().map(|j| all[j].clone()).collect();
    let mut sizes = TERMS.map(|size| size.min(path.len())).to_vec();
    sizes.dedup();
    let scored = |size: usize| {
        let exponents = path[..size].to_vec();
        let delays = delays.to_vec();
        let regression: Regression = Arc::new(move |data| fit(data, &delays, order, &exponents));
        let error =
            mean_square(&Solution::new(regression(data)?).with_initial_states(data).errors(data));
        Some((count * math::ln(error) + size as f64 * math::ln(count), regression))
            .filter(|_| error.is_finite())
    };
    let sizes = sizes.into_iter().filter(|size| *size <= TERMS[0] || 5 * size <= values.nrows());
    let all: Vec<(f64, Regression)> = sizes.filter_map(scored).collect();
    let (schwarz, best) = all.iter().min_by(|a, b| a.0.total_cmp(&b.0))?.clone();
    Some(Terms { order, degree, best, schwarz, largest: all.last()?.1.clone() })
}

/// The outputs, and the variables: outputs at lags 1 to `order`, then inputs at lags 0 to `order`.
fn variables(data: &Data, delays: &[usize], order: usize) -> (Matrix, Matrix) {
    let rows = data.for_regression(delays).lagged(&lags(order), &lags(order));
    let p = data.outputs();
    (rows.columns(0, p).into(), rows.columns(p, rows.ncols() - p).into())
}

fn terms(exponents: &[Vec<u32>], variables: &Matrix) -> Matrix {
    let mut terms = Matrix::from_element(variables.nrows(), exponents.len(), 1.0);
    for (j, powers) in exponents.iter().enumerate() {
        for (i, _) in powers
            .iter()
            .enumerate()
            .flat_map(|(i, power)| (0..*power).map(move |times| (i, times)))
        {
            terms.col_mut(j).iter_mut().zip(variables.col(i)).for_each(|(term, x)| *term *= x);
        }
    }
    terms
}

fn fit(data: &Data, delays: &[usize], order: usize, exponents: &[Vec<u32>]) -> Option<Block> {
    let (targets, values) = variables(data, delays, order);
    let regressors =
        Some(terms(exponents, &values)).filter(|terms| terms.nrows() > terms.ncols())?;
    // The state is the past outputs, then the past inputs, the newest first; u and w follow it.
    let (p, m) = (data.outputs(), data.inputs());
    let outputs = p * order;
    let n = (p + m) * order;

    // Past its training range an input's linear terms go on, as in any other model. So they take a
    // second copy of it, whose limits are out of reach.
    let spread = |powers: &Vec<u32>| {
        let of_inputs = &powers[outputs..];
        let blank = vec![0; powers.len() - outputs];
        let is_linear = powers.iter().sum::<u32>() == 1;
        if is_linear {
            [&powers[..outputs], &blank, of_inputs].concat()
        } else {
            [&powers[..], &blank].concat()
        }
    };
    let polynomial = Polynomial {
        exponents: exponents.iter().map(spread).collect(),
        coefficients: solve(regressors, &targets).ok()?.transpose(),
    };
    let clamps = |from: usize, reach: f64| {
        (from..values.ncols()).map(|j| Curve::clamp_near(values.col(j), reach)).collect::<Vec<_>>()
    };
    let maps = vec![
        Static::Elementwise(Elementwise([clamps(0, 0.25), clamps(outputs, 1e3)].concat())),
        Static::Polynomial(polynomial),
    ];
    let pick = |sources: Vec<usize>, of: usize| {
        Affine::linear(Matrix::from_fn(sources.len(), of, |i, j| f64::from(sources[i] == j)))
    };
    let inputs = (n..n + m).chain(outputs..n);
    let drive = pick((0..outputs).chain(inputs.clone()).chain(inputs).collect(), n + m);
    let update = pick(
        (n + m..n + m + p).chain(0..outputs - p).chain(n..n + m).chain(outputs..n - m).collect(),
        n + m + p,
    );
    let readout = Affine::linear(side_by_side(&[Matrix::zeros(p, n + m), Matrix::identity(p, p)]));
    Some(framed(delays, Feedback { drive, maps, update, readout }, &vec![0.0; p]))
}

/// Whether the terms to choose from are few enough.
pub fn is_affordable(inputs: usize, outputs: usize, order: usize, degree: usize) -> bool {
    1.0 + Polynomial::monomial_count(order * outputs + (order + 1) * inputs, degree)
        <= MOST_CANDIDATE_TERMS as f64
}
