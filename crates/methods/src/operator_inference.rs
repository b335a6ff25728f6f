//! Regression of the next state on the present one, where the state is the outputs or their modes.

use blockid_core::common::settings::settings;
use blockid_core::data::{Record, Seed, Start};
use blockid_core::estimator::scaling::Scaling;
use blockid_core::estimator::{Estimator, Fit, FitError, Training};
use blockid_core::model::{Affine, Block, Curve, Elementwise, Feedback, Model, Polynomial, Static};
use blockid_core::numeric::least_squares::{Svd, normalise_columns};
use blockid_core::numeric::stats::rms;
use blockid_core::numeric::{Columns, Matrix, side_by_side, stacked};
use rayon::prelude::*;

const MOST_TERMS: f64 = 130.0;

settings! {
    /// Peherstorfer and Willcox, "Data-driven operator inference for nonintrusive projection-based
    /// model reduction", Computer Methods in Applied Mechanics and Engineering, 2016.
    ///
    /// The state b holds the outputs' Karhunen-Loève modes, or the outputs themselves if there are
    /// at most eight. Its change b\[k + 1\] − b\[k\] is regressed on the input, a constant and the
    /// monomials of b. Degree 1 is DMDc with a constant (Proctor, Brunton and Kutz, "Dynamic mode
    /// decomposition with control", SIAM Journal on Applied Dynamical Systems, 2016).
    pub struct OperatorInference {
        /// The most modes; those lost in the noise are left out.
        modes: usize = 5 => 1..=50,
        /// Degree of the polynomial; auto takes the best free run of 2, 3 and 5.
        degree: Option<usize> = None => 1..=9,
        /// The leading modes that enter it; auto likewise.
        nonlinear_modes: Option<usize> = None => 1..=50,
        /// Ridge penalty, as a share of the largest singular value.
        ridge: f64 = 1e-6 => 0.0..=1.0,
    }
}

/// A record's scaled inputs and states.
struct Run<'a>(Matrix, Matrix, &'a Record);

impl Estimator for OperatorInference {
    fn fit(&self, records: &[Record], _seed: Seed) -> Result<Fit, FitError> {
        self.check()?;
        let training = Training::new(records)?;
        let inputs = Scaling::standardising(&training.all_inputs());
        let outputs = Scaling::of_outputs(&training.all_outputs(), self.modes, 1e-4);
        let runs: Vec<Run> = records
            .iter()
            .map(|record| {
                Run(inputs.apply(&record.inputs().0), outputs.apply(&record.outputs().0), record)
            })
            .collect();
        let n = runs[0].1.ncols();
        training.require_samples(records.len() + 2 * (n + training.inputs + 1))?;

        let degrees = self.degree.map_or(vec![2, 3, 5], |degree| vec![degree]);
        let leading = self.nonlinear_modes.map_or((1..=n).collect(), |count| vec![count.min(n)]);
        let structures = degrees.iter().flat_map(|degree| {
            leading.iter().take(if *degree == 1 { 1 } else { n }).map(|count| (*degree, *count))
        });
        let structures: Vec<(usize, usize)> = structures
            .filter(|(degree, count)| Polynomial::monomial_count(*count, *degree) <= MOST_TERMS)
            .collect();
        if structures.is_empty() {
            let reason = format!(
                "the polynomial would have over {MOST_TERMS} terms; lower `degree` or `nonlinear-modes`"
            );
            return Err(FitError::Unsuitable { reason });
        }
        let score = |(degree, count): (usize, usize)| {
            let block = self.regress(&runs, degree, count)?;
            let errors = runs.iter().map(|Run(u, b, _)| block.run(&b.row_vec(0), u) - b);
            // The terms that only a start-up excites get few samples, so each term has a margin.
            let margin = 1.0 + 0.01 * Polynomial::monomial_count(count, degree);
            let margin = if stays_near(&block, &runs[0]) { margin } else { 10.0 * margin };
            Some((
                margin * rms(stacked(&errors.collect::<Vec<_>>()).as_slice()),
                block,
                degree,
                count,
            ))
            .filter(|scored| scored.0 < 100.0)
        };
        let scored: Vec<_> = structures.into_par_iter().filter_map(score).collect();
        let (_, block, degree, count) =
            scored.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).ok_or(FitError::NoStableModel)?;

        let mut model =
            Model::new(Block::from(inputs.forward).then(block).then(outputs.back), training.dt);
        let at_rest: Vec<Matrix> = runs
            .iter()
            .filter(|run| run.2.start() == Start::Rest)
            .map(|run| run.1.rows(0, 1).into())
            .collect();
        model.rest = stacked(&at_rest).row_mean().data.into();
        let choices = [("modes", n), ("degree", degree), ("nonlinear modes", count)]
            .map(|(name, value)| (name.into(), value as f64))
            .into();
        Ok(Fit { choices, ..Fit::direct(model.trained_on(records)) })
    }
}

/// Whether the start-up, which a record shows only once, stays near the data under other inputs
/// too.
fn stays_near(block: &Block, Run(inputs, states, _): &Run) -> bool {
    let length = inputs.nrows().div_ceil(20);
    let limits: Vec<f64> = states.column_iter().map(|state| 2.0 * state.amax()).collect();
    let stretches = (0..inputs.nrows() - length).step_by(length);
    stretches
        .map(|first| block.run(&states.row_vec(0), &inputs.rows(first, length).into()))
        .all(|run| (0..run.ncols()).all(|j| run.col(j).iter().all(|b| b.abs() < limits[j])))
}

impl OperatorInference {
    fn regress(&self, runs: &[Run], degree: usize, count: usize) -> Option<Block> {
        let rows =
            |part: &dyn Fn(&Run) -> Matrix| stacked(&runs.iter().map(part).collect::<Vec<_>>());
        let early = |signals: &Matrix| Matrix::from(signals.rows(0, signals.nrows() - 1));
        let inputs = rows(&|run| early(&run.0));
        let states = rows(&|run| early(&run.1));
        let changes = rows(&|run| run.1.clone().remove_row(0)) - &states;
        let n = states.ncols();
        let known = states.ncols() + inputs.ncols();

        let limits =
            Elementwise((0..count).map(|j| Curve::clamp_near(states.col(j), 0.1)).collect());
        let exponents =
            [vec![vec![0; count]], Polynomial::monomials(count, degree).split_off(count)].concat();
        let terms = Block::from(Polynomial::basis(exponents.clone()))
            .apply_to_rows(&states.columns(0, count).into());
        let mut regressors =
            Some(side_by_side(&[states, inputs, terms])).filter(|all| all.nrows() > all.ncols())?;
        let norms = normalise_columns(&mut regressors);
        let theta = Svd::new(&regressors)
            .ok()?
            .solve(&changes, 1e-13, self.ridge)
            .map_with_location(|i, _, x| x / norms[i])
            .transpose();

        let map =
            Polynomial { coefficients: theta.columns(known, exponents.len()).into(), exponents };
        let update = side_by_side(&[
            theta.columns(0, known) + Matrix::identity(n, known),
            Matrix::identity(n, n),
        ]);
        let maps = vec![Static::Elementwise(limits), Static::Polynomial(map)];
        Some(
            Feedback {
                drive: Affine::selection(known, 0, count),
                maps,
                update: Affine::linear(update),
                readout: Affine::selection(known + n, 0, n),
            }
            .into(),
        )
    }
}

#[cfg(test)]
mod tests {
    use blockid_core::data::Signals;
    use blockid_core::data::excitation::staircase;
    use blockid_core::numeric::math;
    use blockid_core::score::nrmse;

    use super::*;

    /// Twelve sensors on two modes, of which the first may feed back its square.
    fn field(square: f64, seed: u64) -> Record {
        let inputs = staircase(400, 5, &[(-1.0, 1.0)], &mut Seed(seed).stream("input", 0));
        let step = |x: &mut [f64; 2], u: &f64| {
            Some(std::mem::replace(
                x,
                [0.7 * x[0] - square * x[0] * x[0] + 0.3 * u, 0.5 * x[1] + 0.2 * x[0]],
            ))
        };
        let modes: Vec<[f64; 2]> = inputs.channel(0).iter().scan([0.5, -0.2], step).collect();
        let outputs = Signals::from_fn(400, 12, |k, i| {
            300.0 + modes[k][0] * math::sin(i as f64) + modes[k][1] * math::cos(i as f64)
        });
        Record::new(inputs, outputs, 1.0).unwrap().starting(Start::Rest)
    }

    #[test]
    fn a_linear_and_a_quadratic_field_are_recovered() {
        let error = |degree, square| {
            let model = OperatorInference::default()
                .degree(degree)
                .fit(&[field(square, 1)], Seed(1))
                .unwrap()
                .model;
            let test = field(square, 2);
            nrmse(test.outputs(), &model.simulate(test.inputs(), Start::Rest).unwrap().outputs)
        };
        assert!(
            error(Some(1), 0.0) < 1e-4 && error(None, 0.05) < 1e-3 && error(Some(1), 0.05) > 1.0
        );
    }
}
