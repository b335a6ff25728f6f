//! From the user's records to the search, and from its choice to a model in the user's units.

use super::contest::{Candidate, Contest, ranked};
use super::data::Data;
use super::engine::Solution;
use super::finals::{self, Choice};
use super::search::Search;
use super::structure::{delays_of, family_of};
use super::uncertainty::{covariance_root, mean_errors};
use super::{Family, OutputError, delays};
use crate::SettingError;
use crate::common::settings::one_for_each;
use crate::data::{Record, Seed};
use crate::estimate::preparation::scaling::Scaling;
use crate::estimate::{Fit, FitError, Monitor, Stop, Training, Trial};
use crate::model::{Block, Disturbance, Model};
use crate::numeric::{Columns, Matrix};

/// Structures are searched on this many samples, or fewer of many outputs, and the best of them compared on the second number.
const SEARCHED: usize = 6_000;
const COMPARED: usize = 40_000;

pub fn fit(
    settings: &OutputError,
    records: &[Record],
    seed: Seed,
    monitor: &Monitor,
) -> Result<Fit, FitError> {
    let training = Training::with_gaps(records)?;
    let scalings = [
        Scaling::standardising(&training.all_inputs()),
        Scaling::of_outputs(&training.all_outputs(), 4, 2e-3),
    ];
    let data = Data {
        monitor: monitor.clone(),
        ..Data::new(training, |u| scalings[0].apply(u), |y| scalings[1].apply(y))
    };
    let (samples, needed) = (
        data.observations() / data.outputs(),
        4 * (settings.order.unwrap_or(1) + 1) * (training.inputs + 1),
    );
    if samples < needed {
        let reason =
            format!("{samples} samples are too few to fit and to check a model; it needs {needed}");
        return Err(FitError::Unsuitable { reason });
    }
    let given = settings
        .delay
        .as_ref()
        .map(|delays| one_for_each("delay", delays, training.inputs))
        .transpose()?;
    let longest_delay =
        given.clone().unwrap_or_else(|| delays::estimate(&data)).into_iter().max().unwrap_or(0);
    if 2 * longest_delay >= data.longest() {
        return Err(SettingError::invalid(
            "delay",
            &settings.delay,
            "less than half the longest record",
        )
        .into());
    }
    // What happens before the delay is over was caused by inputs that are not in the record.
    let data = data.keeping(|run, k| run.at_rest || k >= longest_delay + longest_delay / 8);

    let searched = SEARCHED.min((2 * SEARCHED / data.outputs()).max(2500));
    let first = Contest::new(data.head(searched));
    let search = Search {
        settings,
        contest: &first,
        delays: given.as_deref(),
        modal: scalings[1].reduces(),
        thorough: !scalings[1].reduces() && data.outputs() <= 4,
        seed,
    };
    let mut tried = search.candidates();
    monitor.check()?;
    let (mut eligible, mut second) = (0, None);
    if data.samples() > 3 * searched / 2 {
        let contest = second.insert(Contest::new(data.head(COMPARED)));
        let leaders = finals::leaders(&ranked(
            tried.iter().filter(|candidate| search.wants(candidate.family)),
        ));
        let continued = Search { contest, ..search }.continued(&leaders);
        eligible = tried.len();
        tried.extend(continued);
    }
    let choice =
        finals::choose(settings, &tried, eligible, second.as_ref().unwrap_or(&first), &data);
    monitor.check()?;
    let choice = choice.ok_or(FitError::NoStableModel)?;
    Ok(assemble(&tried, &choice, &data, &scalings, training, settings.family == Family::Auto))
}

fn assemble(
    tried: &[Candidate],
    Choice { members, held_out }: &Choice,
    data: &Data,
    scalings: &[Scaling; 2],
    training: Training,
    relabel: bool,
) -> Fit {
    let solutions: Vec<&Solution> =
        members.iter().map(|member| &member.candidate.solution).collect();
    let mut notes = Vec::new();
    let mut blocks: Vec<Block> =
        solutions.iter().map(|solution| without_idle_delay(&solution.block)).collect();
    if members.len() > 1 {
        blocks = vec![Block::mean(blocks)];
        notes.push(format!("The model is the mean of {} fits that the data cannot tell apart; `--set average=false` gives the best alone.", members.len()));
    }
    if members.iter().any(|member| member.weighted.is_some()) {
        notes.push("The errors are coloured or differ in size, so a fit was weighted by their estimated filter and level.".into());
    }
    if scalings[1].reduces() {
        notes.push(format!("The outputs were reduced to {} Karhunen-Loève modes.", data.outputs()));
    }
    let block = Block::from(scalings[0].forward.clone())
        .then(blocks.remove(0))
        .then(scalings[1].back.clone());
    let mut model = Model::new(block, training.dt);
    model.rest = solutions.iter().filter_map(|solution| solution.rest(data)).flatten().collect();

    let fitted: Vec<_> = members
        .iter()
        .map(|member| (&member.candidate.solution, member.weighted.as_ref().unwrap_or(data)))
        .collect();
    model.covariance_root = covariance_root(
        &model,
        &fitted,
        Block::from(scalings[0].forward.clone()).parameters().len(),
    );

    let errors: Vec<Matrix> =
        mean_errors(&fitted).iter().map(|run| scalings[1].unscaled(run)).collect();
    model.disturbances = (0..training.outputs)
        .map(|i| Disturbance::fit(errors.iter().map(|run| run.col(i))))
        .collect();

    if !scalings[1].reduces() {
        model.origin.rmse = model.disturbances.iter().map(|left| left.deviation).collect();
    }
    let at_rest = data.runs.iter().all(|run| run.at_rest);
    if !at_rest && (1.0 - model.block.spectral_radius()) * (data.longest() as f64) < 1.0 {
        notes.push("Its slowest mode outlasts the record, as an integrator's does. Its steady states mean little, so simulate it with a window.".into());
    }
    if *held_out > 0.8 {
        notes.push(
            "It predicts little of the held-out output. Check the columns, and whether an input is missing."
                .into(),
        );
    }

    let trial = |(place, candidate): (usize, &Candidate)| Trial {
        method: family_of(&candidate.solution.block)
            .filter(|_| relabel && !candidate.is_linear())
            .unwrap_or(candidate.family)
            .name()
            .into(),
        description: candidate.name(),
        parameters: candidate.parameters(),
        held_out_percent: 100.0 * candidate.held_out,
        chosen: members.iter().any(|member| member.trial == place),
    };
    let unfinished =
        solutions.iter().map(|solution| solution.stop).find(|stop| *stop != Stop::Converged);
    let mut fit = Fit {
        stop: unfinished.unwrap_or(Stop::Converged),
        trials: tried.iter().enumerate().map(trial).collect(),
        notes,
        ..Fit::direct(model.trained_on(training.records))
    };
    fit.choices.push(("held-out error, %".into(), 100.0 * held_out));
    fit
}

fn without_idle_delay(block: &Block) -> Block {
    let idle = !delays_of(block).is_empty() && delays_of(block).iter().all(|delay| *delay == 0);
    Block::Series(block.parts()[usize::from(idle)..].to_vec())
}
