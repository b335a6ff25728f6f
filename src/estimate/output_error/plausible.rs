//! Guards against models that fit their own record by a trick which will not work on another.

use super::contest::pooled;
use super::data::{Data, Run};
use super::engine::Solution;
use super::structure::has_loop;
use crate::data::Start;
use crate::model::{Block, Dynamic};
use crate::numeric::least_squares::Svd;
use crate::numeric::{Matrix, from_columns};

/// A loop can follow its own record from the fitted state, and still run away from any other. So it is also
/// run with the inputs backwards, a little larger, and slowed down.
pub fn stays_bounded(block: &Block, data: &Data) -> bool {
    const FAR: f64 = 5.0;
    let head = data.head(1200);
    let limit = FAR
        * head
            .runs
            .iter()
            .flat_map(|run| &run.outputs)
            .fold(1.0, |largest: f64, y| largest.max(y.abs()));
    head.runs.iter().all(|run| {
        let samples = run.inputs.nrows();
        let backwards = |k: usize, j| match (k / samples, samples - 1 - k % samples) {
            (0, k) => run.inputs[(k, j)],
            (1, k) => run.inputs[(k, j)] * 1.2,
            (_, k) => run.inputs[(k / 25 * 25, j)],
        };
        let inputs = Matrix::from_fn(3 * samples, run.inputs.ncols(), backwards);
        block.run(&vec![0.0; block.states()], &inputs).iter().all(|y| y.abs() < limit)
    })
}

/// A loop may have a second equilibrium, which its own record never visits but a simulation starts in. So
/// from the steady state of each input's extremes, it must come back to within `error` of the fitted run.
pub fn forgets_its_start(solution: &Solution, data: &Data, error: f64) -> bool {
    let block = &solution.block;
    if !has_loop(block) {
        return true;
    }
    let head = data.starts(2000);
    let runs = head.runs.iter().zip(&solution.states).filter(|(run, _)| !run.at_rest);
    runs.max_by_key(|(run, _)| run.inputs.nrows()).is_none_or(|(Run { inputs, .. }, state)| {
        let (fitted, half) = (block.run(state, inputs), inputs.nrows() / 2);
        let extremes = inputs.column_iter().flat_map(|input| [input.argmin().0, input.argmax().0]);
        extremes.take(10).all(|k| {
            let steady = block.first_state(&inputs.rows(k, 1).into(), Start::Steady);
            pooled(&[(block.run(&steady, inputs) - &fitted)
                .remove_rows(0, half)
                .map(|gap| gap.abs().min(1e3))])
                < error
        })
    })
}

/// Whether its greatest step response is still climbing steadily after half the run.
fn integrates(block: &Block, run: &Run) -> bool {
    let (half, inputs) = (run.inputs.nrows().min(4000) / 2, run.inputs.ncols());
    let resting = vec![0.0; block.states()];
    let respond = |stepped: usize| {
        block.run(&resting, &Matrix::from_fn(half + 1, inputs, |_, j| f64::from(j == stepped)))
    };
    let unmoved = respond(inputs);
    let sizes = (0..inputs)
        .map(|j| respond(j) - &unmoved)
        .map(|step| [half, half / 4].map(|k| step.row(k).norm()));
    sizes.max_by(|a, b| a[0].total_cmp(&b[0])).is_some_and(|[late, early]| late > 3.6 * early)
}

/// The free run that a solution is judged by.
///
/// A mode that the input hardly moves can still be given a large initial state, and then stands in for a
/// drift of this one record. So after the first tenth of a run, only as much of the state counts as
/// inputs could have brought about. An integrator is exempt: its state is all of the record's past.
pub fn simulated(solution: &Solution, data: &Data) -> Vec<Matrix> {
    let (block, mut fitted) = (&solution.block, solution.simulated(data));
    let negligible = 0.03 * pooled(&data.errors(&fitted));
    for ((run, state), fitted) in data.runs.iter().zip(&solution.states).zip(&mut fitted) {
        let (samples, first) = (run.inputs.nrows(), run.inputs.nrows() / 10);
        let probed = samples.min(first + 50);
        let forgotten = || {
            let other = block.run(&vec![0.0; state.len()], &run.inputs.rows(0, probed).into());
            (other - fitted.rows(0, probed))
                .rows(first, probed - first)
                .iter()
                .all(|change| change.abs() <= negligible)
        };
        if !run.at_rest && !forgotten() && !integrates(block, run) {
            let mut later = state.clone();
            block.advance(&mut later, &run.inputs.rows(0, first).into());
            if let Some(tame) = tamed(block, &later, run) {
                let rest = block.run(&tame, &run.inputs.rows(first, samples - first).into());
                fitted.rows_mut(first, samples - first).copy_from(&rest);
            }
        }
    }
    fitted
}

/// The state, held within a few standard deviations of those that the run's inputs lead to, or long steps.
/// `None` if it is within them.
fn tamed(block: &Block, state: &[f64], run: &Run) -> Option<Vec<f64>> {
    const PIECES: usize = 24;
    let (samples, mut snapshots) = (run.inputs.nrows().min(4000), Vec::new());
    let resting = block.first_state(&Matrix::zeros(1, run.inputs.ncols()), Start::Steady);
    let mut moving = resting.clone();
    for first in (0..samples).step_by(samples.div_ceil(PIECES)) {
        block.advance(
            &mut moving,
            &run.inputs.rows(first, samples.div_ceil(PIECES).min(samples - first)).into(),
        );
        snapshots.push(moving.clone());
    }
    for (j, level) in (0..run.inputs.ncols()).flat_map(|j| [(j, -1.5), (j, 1.5)]) {
        let mut stepped = resting.clone();
        block.advance(
            &mut stepped,
            &Matrix::from_fn(
                samples / 4,
                run.inputs.ncols(),
                |_, i| if i == j { level } else { 0.0 },
            ),
        );
        snapshots.push(stepped);
    }
    // What waits in a delay is the record's own input, and stays as it is.
    let is_own = block
        .leaves()
        .into_iter()
        .flat_map(|leaf| vec![!matches!(leaf, Block::Dynamic(Dynamic::Delay(_))); leaf.states()]);
    let own: Vec<usize> =
        is_own.enumerate().filter(|(_, is_own)| *is_own).map(|(i, _)| i).collect();
    let mut snapshots = Some(from_columns(&snapshots).select_rows(&own))
        .filter(|snapshots| !snapshots.is_empty())?;
    let (mean, count) = (snapshots.column_mean(), snapshots.ncols() as f64);
    snapshots.column_iter_mut().for_each(|mut snapshot| snapshot -= &mean);
    let svd = Svd::new(&snapshots).ok()?;
    let reach = |i: usize| 4.0 * svd.values[i] / count.sqrt();
    let along = svd.u.tr_mul(&(from_columns(&[state]).select_rows(&own) - mean));
    let excess = along.map_with_location(|i, _, x| x - x.clamp(-reach(i), reach(i)));
    let mut state = state.to_vec();
    own.iter().zip(&(&svd.u * &excess)).for_each(|(i, excess)| state[*i] -= excess);
    (excess.amax() > 0.0).then_some(state)
}
