//! Polynomial difference equations, with terms chosen by forward orthogonal regression (Chen, Billings
//! and Luo, "Orthogonal least squares methods and their application to non-linear system
//! identification", International Journal of Control, 1989).

use std::sync::Arc;

use rayon::prelude::*;

use super::Family;
use super::contest::{Candidate, Contest, best};
use super::data::{Data, lags};
use crate::model::{Affine, Block, Curve, Delay, Elementwise, Feedback, Polynomial, Static};
use crate::numeric::least_squares::{cross_products, normalise_columns, solve};
use crate::numeric::simd::widest;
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
    let columns = 0..terms.ncols();
    // Of what is left of each column: its squared size, and its product with each target.
    let (mut sizes, mut moments) = (vec![1.0; terms.ncols()], cross_products(targets, &terms));
    let (mut chosen, mut basis) = (vec![0], Vec::<Matrix>::new());
    while chosen.len() < count {
        let mut last: Matrix = terms.columns(chosen[chosen.len() - 1], 1).into();
        for earlier in &basis {
            last -= earlier * dot(earlier.as_slice(), last.as_slice());
        }
        last.normalize_mut();
        let along = cross_products(targets, &last);
        widest(
            #[inline(always)]
            || {
                for j in columns.clone() {
                    let share = dot(terms.col(j), last.as_slice());
                    sizes[j] -= share * share;
                    moments
                        .col_mut(j)
                        .iter_mut()
                        .zip(&along)
                        .for_each(|(moment, along)| *moment -= share * along);
                }
            },
        );
        let explained = |j: &usize| dot(moments.col(*j), moments.col(*j)) / sizes[*j];
        let Some(next) = columns
            .clone()
            .filter(|j| sizes[*j] > 1e-11)
            .max_by(|a, b| explained(a).total_cmp(&explained(b)))
        else {
            break;
        };
        chosen.push(next);
        basis.push(last);
    }
    chosen
}

fn fit(data: &Data, delays: &[usize], order: usize, exponents: &[Vec<u32>]) -> Option<Block> {
    let (targets, values) = variables(data, delays, order);
    let regressors =
        Some(terms(exponents, &values)).filter(|terms| terms.nrows() > terms.ncols())?;
    // The state is the past outputs, then the past inputs, the newest first; u and w follow it.
    let (p, m) = (data.outputs(), data.inputs());
    let (outputs, n) = (p * order, (p + m) * order);

    // Past its training range an input's linear terms go on, as in any other model. So they take a second copy
    // of it, whose limits are out of reach.
    let spread = |powers: &Vec<u32>| {
        let (own, blank) = (&powers[outputs..], vec![0; powers.len() - outputs]);
        let is_linear = powers.iter().sum::<u32>() == 1;
        if is_linear {
            [&powers[..outputs], &blank, own].concat()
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
    Some(Block::from(Delay(delays.to_vec())).then(Feedback { drive, maps, update, readout }))
}

/// Whether the terms to choose from are few enough.
pub fn is_affordable(inputs: usize, outputs: usize, order: usize, degree: usize) -> bool {
    1.0 + Polynomial::monomial_count(order * outputs + (order + 1) * inputs, degree)
        <= MOST_CANDIDATE_TERMS as f64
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
        let (targets, values) = variables(&contest.data.head(2500), delays, order);
        if !is_affordable(contest.data.inputs(), contest.data.outputs(), order, degree)
            || values.nrows() < 10
        {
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
    found.sort_by(|a, b| a.score().total_cmp(&b.score()));
    let refine = |plain: &Candidate| contest.finish(Family::Narx, plain.solution.clone());
    let refined: Vec<Candidate> = found[..found.len().min(2)].par_iter().map(refine).collect();
    [found, refined].concat()
}
