//! From the chosen candidate to a model in the user's units, fitted to all the data.

use super::contest::{Candidate, Contest, STEPS, follow};
use super::data::{Data, Scaling};
use super::engine::{Freedom, Linearisation, Solution};
use super::{Family, OutputError};
use crate::data::{Record, Start};
use crate::estimate::{Fit, FitError, Stop, Training, Trial};
use crate::model::{Affine, Block, Model};
use crate::numeric::stats::{self, correlation, observed, rms};
use crate::numeric::{Columns, Matrix, least_squares};

/// An average is harder to read, so it must beat the best single model by this factor.
const AVERAGE_MARGIN: f64 = 0.97;
const MOST_MEMBERS: usize = 5;

/// Minimises the free-run error of any model on these records, starting from its present parameters.
///
/// Every coefficient other than an exact 0 or ±1 is a parameter; delays, Laguerre poles and tables stay
/// as they are. Each record's initial state is fitted too, unless the model and the record both start from
/// the zero state. A band is dropped, since it would no longer belong to the model.
pub fn refine(model: &Model, records: &[Record]) -> Result<Fit, FitError> {
    records.iter().try_for_each(|record| model.check_record(record))?;
    let training = Training::with_gaps(records)?;
    let weighting = Scaling::of(&training.all_outputs())
        .spreads()
        .iter()
        .map(|spread| vec![1.0 / spread])
        .collect();
    let data = Data { weighting, ..Data::new(training) };
    let states = records
        .iter()
        .map(|record| model.first_state(&model.block, &record.inputs().0, record.start()))
        .collect();
    let known_start =
        model.rest.is_empty() && records.iter().all(|record| record.start() == Start::Rest);
    let start = Solution { states, ..Solution::new(model.block.clone(), &data) };
    let solution =
        start.minimised(&data, 200, if known_start { Freedom::Parameters } else { Freedom::All });
    let mut refined = model.clone();
    (refined.band, refined.block) = (None, solution.block.clone());
    if !known_start {
        refined.rest = rest(&solution, &data).unwrap_or_default();
    }
    Ok(Fit { stop: solution.stop, ..Fit::direct(refined.trained_on(records)) })
}

fn rest(solution: &Solution, data: &Data) -> Option<Vec<f64>> {
    Some(solution.states[data.runs.iter().position(|run| run.at_rest)?].clone())
}

pub fn assemble(
    settings: &OutputError,
    contest: &Contest,
    candidates: &[Candidate],
    chosen: &Candidate,
    (data, scalings): (&Data, &[Scaling; 2]),
    training: Training,
) -> Fit {
    let averaging = settings.average && settings.family == Family::Auto;
    let (members, held_out) =
        if averaging { members(candidates, chosen) } else { (vec![chosen], chosen.error) };
    let mut notes = Vec::new();
    let mut data = data.clone();
    if let [only] = members[..]
        && settings.noise_filter
        && let Some(weighting) = helpful_weighting(contest, only)
    {
        notes.push(format!(
            "The noise is coloured; the fit is weighted by its filter, of order {}.",
            weighting[0].len() - 1
        ));
        data.weighting = weighting;
    }
    let refit = |member: &&Candidate| {
        let again = match &member.recipe {
            Some(recipe) => follow(recipe, &data),
            None => Some(member.solution.clone().minimised(&data, 2 * STEPS, Freedom::All)),
        };
        again
            .filter(|again| again.cost.is_finite())
            .unwrap_or_else(|| Solution { stop: Stop::Diverged, ..member.solution.clone() })
    };
    let solutions: Vec<Solution> = members.iter().map(refit).collect();

    let core = match &solutions[..] {
        [only] => without_idle_parts(&only.block),
        several => {
            let mean = Affine::linear(
                Matrix::identity(training.outputs, training.outputs) / several.len() as f64,
            );
            notes.push(format!(
                "The model is the mean of {}, which together beat the best one alone.",
                several.len()
            ));
            Block::Parallel(
                several.iter().map(|member| without_idle_parts(&member.block)).collect(),
            )
            .then(mean)
        }
    };
    let mut model = Model::new(
        Block::from(scalings[0].forward()).then(core).then(scalings[1].back()),
        training.dt,
    );
    model.rest = solutions.iter().filter_map(|solution| rest(solution, &data)).flatten().collect();
    let trial = |candidate: &Candidate| Trial {
        method: candidate.family.name().into(),
        description: candidate.name.clone(),
        parameters: candidate.parameters,
        held_out_percent: 100.0 * candidate.error,
        chosen: members.iter().any(|member| std::ptr::eq(*member, candidate)),
    };
    let unfinished =
        solutions.iter().map(|solution| solution.stop).find(|stop| *stop != Stop::Converged);
    let mut fit = Fit {
        stop: unfinished.unwrap_or(Stop::Converged),
        trials: candidates.iter().map(trial).collect(),
        notes,
        ..Fit::direct(model.trained_on(training.records))
    };
    fit.choices.push(("held-out error, %".into(), 100.0 * held_out));
    if let ([only], None) = (&solutions[..], &members[0].recipe) {
        fit.gain_errors = gain_errors(only, &data, scalings).unwrap_or_default();
    }
    fit
}

/// Without a delay of nothing.
fn without_idle_parts(block: &Block) -> Block {
    let parts = super::linear::parts(block);
    Block::Series(
        parts[usize::from(super::linear::delays_of(block).iter().all(|delay| *delay == 0))..]
            .to_vec(),
    )
}

/// The chosen candidate, and those that lower the held-out error of their mean; with that error.
fn members<'a>(candidates: &'a [Candidate], chosen: &'a Candidate) -> (Vec<&'a Candidate>, f64) {
    let (mut members, mut sum, mut error) = (vec![chosen], chosen.errors.clone(), chosen.error);
    while members.len() < MOST_MEMBERS {
        let with = |other: &Candidate| -> Vec<f64> {
            sum.iter().zip(&other.errors).map(|(a, b)| a + b).collect()
        };
        let others = candidates
            .iter()
            .filter(|other| other.score < 1.5 * chosen.score && other.errors.len() == sum.len());
        let others =
            others.filter(|other| !members.iter().any(|member| std::ptr::eq(*member, *other)));
        let tried = others.map(|other| (rms(&with(other)) / (members.len() + 1) as f64, other));
        let Some((mean_error, other)) =
            tried.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|(mean, _)| *mean < 0.997 * error)
        else {
            break;
        };
        (sum, error) = (with(other), mean_error);
        members.push(other);
    }
    if error < AVERAGE_MARGIN * chosen.error && chosen.error > 1e-6 {
        (members, error)
    } else {
        (vec![chosen], chosen.error)
    }
}

/// The autoregression that whitens each output's errors, if weighting by it does no harm on held-out data.
/// It does harm where the errors are the model's own rather than noise.
fn helpful_weighting(contest: &Contest, candidate: &Candidate) -> Option<Vec<Vec<f64>>> {
    const ORDER: usize = 3;
    let errors = candidate.solution.errors(&contest.data);
    if candidate.recipe.is_some() || candidate.error < 1e-6 || are_white(&errors, &contest.data) {
        return None;
    }
    let filter = |i: usize| {
        let windows = errors
            .iter()
            .flat_map(|run| run.col(i).windows(ORDER + 1))
            .filter(|window| window.iter().all(|e| !e.is_nan()));
        let cells: Vec<f64> = windows.flat_map(|window| window.iter().rev()).copied().collect();
        let rows = Matrix::from_row_slice(cells.len() / (ORDER + 1), ORDER + 1, &cells);
        let (now, past): (Matrix, Matrix) =
            (rows.columns(0, 1).into(), rows.columns(1, ORDER).into());
        let weights = least_squares::solve(
            Some(past.clone()).filter(|past| past.nrows() > 10 * ORDER)?,
            &now,
        )
        .ok()?;
        let size = rms((past * &weights - now).as_slice()) / candidate.error;
        Some(
            [1.0]
                .into_iter()
                .chain(weights.iter().map(|weight| -weight))
                .map(|c| c / size)
                .collect(),
        )
    };
    let weighting: Vec<Vec<f64>> =
        (0..contest.data.outputs()).map(filter).collect::<Option<_>>()?;
    let weighted = contest.weighted(&weighting);
    let solution = candidate.solution.clone().minimised(&weighted.data, STEPS, Freedom::All);
    (weighted.enter(candidate.family, String::new(), solution).error < 1.002 * candidate.error)
        .then_some(weighting)
}

/// By the first few correlations of the weighted errors.
fn are_white(errors: &[Matrix], data: &Data) -> bool {
    (0..data.outputs()).all(|i| {
        let weighted: Vec<f64> =
            errors.iter().flat_map(|run| Solution::weighted(run, i, data)).collect();
        let bound = (4.0 / (weighted.len() as f64).sqrt()).max(0.1);
        (1..=5).all(|lag| correlation(&weighted, &weighted, lag).abs() < bound)
    })
}

/// The standard error of each steady gain about the mean input, row by row. The usual formula holds only
/// if the errors are white, so otherwise there are none.
fn gain_errors(
    solution: &Solution,
    data: &Data,
    [inputs, outputs]: &[Scaling; 2],
) -> Option<Vec<f64>> {
    let errors = Some(solution.errors(data)).filter(|errors| are_white(errors, data))?;
    let root = Solution { ridge: None, ..solution.clone() }.linearised(data).inverse_root();
    let count: usize = errors.iter().map(|run| observed(run.as_slice()).len()).sum();
    let noise = (solution.cost / count.checked_sub(root.ncols())? as f64).sqrt();
    let (parameters, m) = (solution.block.parameters(), data.inputs());
    let gains = |i: usize, step: f64| {
        let mut moved = parameters.clone();
        moved[i] += step;
        solution
            .block
            .with_parameters(&moved)
            .steady_gains(&vec![0.0; m], &vec![crate::model::GAIN_STEP; m])
    };
    let slopes: Vec<Matrix> =
        (0..parameters.len()).map(|i| (gains(i, 1e-7) - gains(i, -1e-7)) / 2e-7).collect();
    let error = |at @ (i, j): (usize, usize)| {
        let slopes: Vec<f64> = slopes.iter().map(|slope| slope[at]).collect();
        noise * Linearisation::spread(&root, &slopes) * outputs.spreads()[i] / inputs.spreads()[j]
    };
    let found: Vec<f64> =
        (0..data.outputs() * m).map(|index| error((index / m, index % m))).collect();
    stats::mean(&found).is_finite().then_some(found)
}
