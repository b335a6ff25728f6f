//! Polynomial difference equations, with terms chosen by forward orthogonal regression (Chen, Billings
//! and Luo, "Orthogonal least squares methods and their application to non-linear system
//! identification", International Journal of Control, 1989).

use std::sync::Arc;

use rayon::prelude::*;

use super::Family;
use super::contest::{Candidate, Contest, best};
use super::data::{Data, lags};
use super::engine::Freedom;
use crate::model::{Affine, Block, Curve, Delay, Elementwise, Feedback, Polynomial, Static};
use crate::numeric::least_squares::{normalise_columns, solve};
use crate::numeric::stats::extent;
use crate::numeric::{Columns, Matrix, dot, side_by_side};

const TERMS: [usize; 6] = [4, 7, 11, 16, 24, 40];
const MOST_CANDIDATE_TERMS: usize = 1200;

/// The outputs, and the variables: outputs at lags 1 to `order`, then inputs at lags 0 to `order`.
fn variables(data: &Data, delays: &[usize], order: usize) -> (Matrix, Matrix) {
    let (rows, p) =
        (data.for_regression(delays).lagged(&lags(order), &lags(order)), data.outputs());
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

/// The columns in the order in which they explain the most of what is left. The first always leads.
fn select(mut terms: Matrix, targets: &Matrix, count: usize) -> Vec<usize> {
    normalise_columns(&mut terms);
    let mut chosen = vec![0];
    while chosen.len() < count {
        let last = terms.column(chosen[chosen.len() - 1]).normalize();
        let mut best = (0.0, 0);
        for j in 0..terms.ncols() {
            let share = dot(terms.col(j), last.as_slice());
            terms.col_mut(j).iter_mut().zip(&last).for_each(|(x, last)| *x -= share * last);
            let size = dot(terms.col(j), terms.col(j));
            let explained = (0..targets.ncols())
                .map(|i| dot(terms.col(j), targets.col(i)).powi(2))
                .sum::<f64>()
                / size;
            if size > 1e-12 && explained > best.0 {
                best = (explained, j);
            }
        }
        if best.1 == 0 {
            break;
        }
        chosen.push(best.1);
    }
    chosen
}

fn fit(data: &Data, delays: &[usize], order: usize, exponents: &[Vec<u32>]) -> Option<Block> {
    let (targets, values) = variables(data, delays, order);
    let regressors =
        Some(terms(exponents, &values)).filter(|terms| terms.nrows() > terms.ncols())?;
    let polynomial = Polynomial {
        exponents: exponents.to_vec(),
        coefficients: solve(regressors, &targets).ok()?.transpose(),
    };
    // A polynomial in a loop runs away outside its data, so its arguments are held near them.
    let clamp = |j| {
        let (low, high) = extent(values.col(j));
        Curve::Clamp { low: low - 0.25 * (high - low), high: high + 0.25 * (high - low) }
    };
    let maps = vec![
        Static::Elementwise(Elementwise((0..values.ncols()).map(clamp).collect())),
        Static::Polynomial(polynomial),
    ];

    // The state is the past outputs, then the past inputs, the newest first; u and w follow it.
    let (p, m) = (data.outputs(), data.inputs());
    let (outputs, n) = (p * order, (p + m) * order);
    let pick = |sources: Vec<usize>, of: usize| {
        Affine::linear(Matrix::from_fn(sources.len(), of, |i, j| f64::from(sources[i] == j)))
    };
    let drive = pick((0..outputs).chain(n..n + m).chain(outputs..n).collect(), n + m);
    let update = pick(
        (n + m..n + m + p).chain(0..outputs - p).chain(n..n + m).chain(outputs..n - m).collect(),
        n + m + p,
    );
    let readout = Affine::linear(side_by_side(&[Matrix::zeros(p, n + m), Matrix::identity(p, p)]));
    Some(Block::from(Delay(delays.to_vec())).then(Feedback { drive, maps, update, readout }))
}

pub fn candidates(
    contest: &Contest,
    order: Option<usize>,
    degree: Option<usize>,
    delays: &[usize],
) -> Vec<Candidate> {
    let orders = super::linear::orders(order, &[1, 2, 3, 5, 9], &contest.data);
    let degrees = degree.map_or(vec![2, 3], |degree| vec![degree]);
    let pairs: Vec<(usize, usize)> =
        orders.iter().flat_map(|order| degrees.iter().map(|degree| (*order, *degree))).collect();
    let found = pairs.into_par_iter().flat_map_iter(|(order, degree)| {
        let (targets, values) = variables(&contest.data.head(4000), delays, order);
        let count = 1.0 + Polynomial::monomial_count(values.ncols(), degree);
        if count > MOST_CANDIDATE_TERMS as f64 || values.nrows() < 10 {
            return Vec::new();
        }
        let all =
            [vec![vec![0; values.ncols()]], Polynomial::monomials(values.ncols(), degree)].concat();
        let path: Vec<Vec<u32>> = select(terms(&all, &values), &targets, TERMS[TERMS.len() - 1])
            .into_iter()
            .map(|j| all[j].clone())
            .collect();
        let mut sizes = TERMS.map(|size| size.min(path.len())).to_vec();
        sizes.dedup();
        let entered = sizes
            .into_iter()
            .filter(|size| *size <= TERMS[0] || 5 * size <= values.nrows())
            .filter_map(|size| {
                let (exponents, delays) = (path[..size].to_vec(), delays.to_vec());
                let name = format!("{order} lags, degree {degree}, {size} terms");
                contest.enter_recipe(
                    Family::Narx,
                    name,
                    Arc::new(move |data: &Data| fit(data, &delays, order, &exponents)),
                )
            });
        let entered: Vec<Candidate> = entered.collect();
        best(&entered).cloned().into_iter().collect()
    });
    let mut found: Vec<Candidate> = found.collect();
    found.sort_by(|a, b| a.score.total_cmp(&b.score));
    let refine = |plain: &Candidate| {
        contest.enter(
            Family::Narx,
            format!("{}, refined", plain.name),
            plain.solution.clone().minimised(&contest.data, 30, Freedom::All),
        )
    };
    let refined: Vec<Candidate> = found[..found.len().min(2)].par_iter().map(refine).collect();
    [found, refined].concat()
}
