//! Candidates with a static map in a loop, each begun with the response of a linear one.

use rayon::prelude::*;

use super::contest::{Candidate, best};
use super::data::Data;
use super::engine::{Solution, race};
use super::search::Search;
use super::shapes::reshaped;
use super::{FREE_ZERO, Family, Shape, series};
use crate::data::{Start, Stream};
use crate::model::{Affine, Block, Curve, Elementwise, Feedback, StateSpace, Static};
use crate::numeric::least_squares::Svd;
use crate::numeric::{Matrix, from_columns, side_by_side, stacked};

/// Larger loops are tried only while the last ones scored below `bar`.
pub fn candidates(search: &Search, linears: &[Candidate], bar: f64) -> Vec<Candidate> {
    let (contest, data) = (search.contest, &search.contest.data);
    let second = linears.iter().find(|linear| linear.solution.block.poles().len() == 2);
    let starts = [series::simplest(linears), best(linears), second].into_iter().flatten();
    let mut plants: Vec<Plant> =
        starts.filter_map(|linear| Plant::new(&linear.solution.block, data)).collect();
    plants.sort_by_key(Plant::order);
    plants.dedup_by_key(|plant| plant.order());

    // Hundreds of weights would be slow, and would fit the noise.
    let affordable = |plant: &Plant, units: usize| {
        let weights =
            (plant.order() + data.outputs() + units) * (plant.order() + data.inputs() + units);
        weights <= 160 && 4 * weights <= data.observations() + 64
    };
    let brief = data.head(2000);
    let scalar = |(place, plant): (usize, &Plant)| {
        let needed = place == 0 && search.settings.family == Family::Feedback;
        let start = (needed || affordable(plant, data.outputs()))
            .then(|| Solution::new(plant.output_feedback(), &brief))?;
        let begun = contest.enter(Family::Feedback, race(vec![start], &brief, &[(20, 1)]).pop()?);
        Some(if begun.score() < 3.0 * bar {
            shaped(search, &begun.solution, place < plants.len())
        } else {
            begun
        })
    };
    let mut found: Vec<Candidate> = plants.par_iter().enumerate().filter_map(scalar).collect();
    // The linear fit sees no more than the loop's main mode, so a loop that works is tried with two more states.
    let works = best(&found)
        .is_some_and(|best| best.score() < 1.5 * bar && best.score() < 0.5 * linears[0].score());
    let order = plants.first().map_or(0, Plant::order) + 2;
    let larger =
        linears.iter().find(|linear| works && linear.solution.block.poles().len() == order);
    let larger = larger.and_then(|linear| Plant::new(&linear.solution.block, data));
    found.extend(larger.and_then(|plant| scalar((plants.len(), &plant))));
    if search.settings.shape.is_some() {
        return found;
    }

    // The loop's many weights have many local minima: several starts run briefly, and the best go on.
    let network = |(plant, (unit, units)): (&Plant, &(Curve, usize))| {
        let purpose = format!("{} states, {units} × {unit:?}", plant.order());
        let start = |i| {
            Solution::new(plant.network(unit, *units, &mut search.seed.stream(&purpose, i)), &brief)
                .with_ridge(0.01)
        };
        let starts = (7500 / brief.samples()).clamp(3, 9);
        let winners = race(
            (0..starts).map(start).collect(),
            &brief,
            &[(10, starts.div_ceil(3)), (20, starts.div_ceil(4))],
        );
        winners.into_par_iter().map(|winner| {
            let begun = contest.enter(Family::Feedback, winner);
            if begun.score() < 2.0 * bar {
                contest.finish(Family::Feedback, begun.solution)
            } else {
                begun
            }
        })
    };
    let small: Vec<&Plant> =
        plants.iter().filter(|plant| plant.order() > 1 || plants.len() == 1).take(2).collect();
    let rounds: [&[(Curve, usize)]; 3] = [
        &[(Curve::Softplus, 2)],
        &[(Curve::Softplus, 4), (Curve::Tanh, 4)],
        &[(Curve::Softplus, 7)],
    ];
    let mut bar = bar;
    for designs in rounds {
        let jobs =
            small.iter().flat_map(|plant| designs.iter().map(move |design| (*plant, design)));
        let jobs: Vec<_> = jobs.filter(|(plant, design)| affordable(plant, design.1)).collect();
        let round: Vec<Candidate> = jobs.into_par_iter().flat_map(network).collect();
        let hopeful = best(&round).is_some_and(|best| best.score() < bar);
        found.extend(round);
        bar = bar.min(best(&found).map_or(bar, |best| 1.02 * best.score()));
        if !hopeful {
            break;
        }
    }
    found
}

/// The begun loop as a cubic and a quintic; and as a spline, if that is wanted. A loop's curve is often a smooth
/// law such as a spring's, which a low degree carries on past the data. Returns the best.
fn shaped(search: &Search, begun: &Solution, with_spline: bool) -> Candidate {
    let contest = search.contest;
    let grown = || search.grown(Family::Feedback, begun.block.clone());
    if search.settings.shape.is_some() || search.settings.size.is_some() {
        return grown();
    }
    let of_degree = |degree, start: &Solution| {
        contest.finish(
            Family::Feedback,
            reshaped(&contest.data, start, None, (Shape::Polynomial, degree)),
        )
    };
    let polynomial = || {
        let cubic = of_degree(3, &Solution::new(begun.block.clone(), &contest.data));
        of_degree(5, &cubic.solution).or_better(cubic)
    };
    let (polynomial, spline) = rayon::join(polynomial, || with_spline.then(grown));
    spline.into_iter().fold(polynomial, Candidate::or_better)
}

/// A linear candidate in states that are uncorrelated and of unit size on the data, so that random
/// weights on them are of the right size too.
struct Plant {
    delay: Block,
    system: StateSpace,
    offset: Vec<f64>,
}

impl Plant {
    fn new(linear: &Block, data: &Data) -> Option<Self> {
        let [delay, dynamics, offset] = linear.parts() else { return None };
        let (n, m) = (Some(dynamics.states()).filter(|n| *n > 0)?, dynamics.inputs());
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

    fn order(&self) -> usize {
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
    fn output_feedback(&self) -> Block {
        let drive = Affine::linear(side_by_side(&[self.system.c.clone(), self.system.d.clone()]));
        let curve = Curve::Polynomial {
            range: (-1e3, 1e3),
            coefficients: vec![FREE_ZERO, FREE_ZERO, 0.03, 0.1],
        };
        self.closed(drive, vec![curve; self.offset.len()])
    }

    /// A few units of random mixes of the states and the inputs.
    fn network(&self, unit: &Curve, units: usize, stream: &mut Stream) -> Block {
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
