//! What a fit has found, in the user's terms. Signals are numbered from 1, and so are samples.

use blockid_core::common::text::significant;
use blockid_core::model::Model;
use blockid_core::numeric::stats::observed;
use blockid_core::numeric::{Columns, Matrix};

use super::estimate::Estimate;
use super::faults::{Fault, Faults};
use crate::advice::feedback::Feedback;
use crate::pem::prior::rate;
use crate::structures::outline::Kind;

/// Longer lists of rows end in a count.
const MOST_LISTED: usize = 40;
/// A gain is not determined if its standard error is above this share of it, and of the output's deviation for one of the
/// input's.
const VAGUE: f64 = 0.3;
/// Above this share of the output's deviation, a free run has caught little.
const POOR: f64 = 0.8;

pub fn verdict(estimate: &Estimate) -> Vec<String> {
    let mut notes = vec![match estimate.explains {
        true if estimate.members > 1 => "The likeliest fit explains the data. But it is a loop, which can mimic much on its own record, so other fits were added.",
        true => "This model explains the data: it is the likeliest, it leaves only white noise, and the data determine it.",
        false if estimate.excess.is_infinite() => "No model explains the data fully. This one is the likeliest, and no stable one comes near.",
        false => "The likeliest model does not explain the data fully, so this is the one that should simulate best, as far as the data can tell.",
    }
    .to_owned()];
    notes.extend(estimate.contests.clone());
    if estimate.members > 1 {
        notes.push(format!(
            "The model is the mean of different fits, at most {} for an output, that should simulate about equally well; `--set average=false` gives the best alone.",
            estimate.members
        ));
    }
    // Only the winner of each search speaks for it.
    let mut winners = estimate.winners.chunk_by(|a, b| a.0 == b.0).map(|own| &own[0].1.block);
    if winners.any(|block| Kind::Hysteresis.place(block).is_some()) {
        notes.push("The plant has backlash or hysteresis. Gains and linear models are for a move that has taken up the play.".into());
    }
    if !estimate.is_determined {
        notes.push("The data do not determine this model: on other inputs it may be far worse than here. Log a longer or richer test.".into());
    }
    notes
}

/// Between the models of single outputs and that of all together. `members` are the places of the chosen.
pub fn contest(both: &[Estimate], members: &[usize]) -> Option<String> {
    let [first, second] = both else { return None };
    let name = |own: &Estimate| match own.winners[0].0 {
        Some(_) => "one by one",
        None => "all together",
    };
    let figures = |own: &Estimate| {
        let schwarz = own.schwarz - first.schwarz.min(second.schwarz);
        let expected = significant(100.0 * own.expected().sqrt(), 4);
        format!("{} (expected {expected}%, Schwarz {schwarz:.1})", name(own))
    };
    let chosen = if members.len() > 1 { "The mean of both" } else { "The former" };
    Some(format!(
        "The outputs were fitted {} and {}. {chosen} was taken.",
        figures(first),
        figures(second)
    ))
}

/// Between the long regression and the best of the rest, which expect these squared errors.
pub fn second_opinion(expected: [f64; 2], is_better: bool, is_chosen: bool) -> String {
    let [own, other] = expected.map(|square| significant(100.0 * square.sqrt(), 4));
    let upshot = match (is_better, is_chosen) {
        (true, _) => "It was taken instead. Some of its poles may be those of the disturbances.",
        (_, true) => {
            "The mean of both was taken. Some of its poles may be those of the disturbances."
        }
        _ if expected[0] < expected[1] => "It was left out, since it is much worse for one output.",
        _ => "It was left out.",
    };
    format!(
        "A long regression of all the outputs (expected {own}%) was held against the best of the other models (expected {other}%). {upshot}"
    )
}

pub fn feedback(fed_back: &[Feedback]) -> Vec<String> {
    let note = |found: &Feedback| {
        let upshot = match found.is_all {
            true => {
                "Nothing else moves it, so these data show the controller and cannot show the plant. Do not use this model; log again while you move the set-point."
            }
            false => {
                "The model is of the plant alone, in open loop, and is only as good as its noise model."
            }
        };
        format!(
            "There is feedback: input {} follows output {}. {upshot}",
            found.input + 1,
            found.output + 1
        )
    };
    fed_back.iter().map(note).collect()
}

pub fn constant(outputs: &Matrix) -> Vec<String> {
    let is_constant =
        |i: &usize| observed(outputs.col(*i)).windows(2).all(|pair| pair[0] == pair[1]);
    let note = |i: usize| {
        format!(
            "The reading of output {} never changes, so its model is a constant. Check the sensor, or leave it out.",
            i + 1
        )
    };
    (0..outputs.ncols()).filter(is_constant).map(note).collect()
}

/// `spreads` are the outputs' deviations, and `span` is the samples of the longest record.
pub fn of_model(model: &Model, spreads: &[f64], span: usize) -> Vec<String> {
    let (mut notes, radius) = (Vec::new(), model.block.spectral_radius());

    if model.block.is_unstable() {
        notes.push(format!(
            "The plant is unstable: without control a deviation doubles every {} samples. It was fitted by its one-step predictions, whose error stands in for that of a free run. Use `predict`, or simulate a short stretch with a window.",
            significant(2f64.ln() / radius.ln(), 3)
        ));
    } else if model.block.integrates() {
        notes.push("The plant has an integrator, so it has no steady state to start from. Simulate it with a window.".into());
    } else if radius < 1.0
        && model.block.poles().into_iter().any(|pole| rate(pole) * (span as f64) < 3.0)
    {
        notes.push("Its slowest mode does not die away within the record, and may be an integrator or a drift. Its steady gains are extrapolated.".into());
    }
    let numbers = |is_so: &dyn Fn(usize) -> bool| {
        let all: Vec<String> = (0..model.outputs())
            .filter(|i| is_so(*i))
            .map(|i| format!("output {}", i + 1))
            .collect();
        (!all.is_empty())
            .then(|| if all.len() > 4 { format!("{} outputs", all.len()) } else { all.join(", ") })
    };
    let noise = &model.disturbances;
    notes.extend(numbers(&|i| noise[i].drifts()).map(|outputs| {
        format!("The inputs do not explain a drift of {outputs}. It is in the noise model and not in the gains; simulate with a window to start from the level of the moment.")
    }));
    notes.extend(
        numbers(&|i| !noise[i].drifts() && !noise[i].reflections.is_empty()).map(|outputs| {
            format!("The noise of {outputs} is coloured, and has a model of its own.")
        }),
    );
    notes.extend(numbers(&|i| !noise[i].drifts() && model.origin.rmse[i] > POOR * spreads[i]).map(|outputs| {
        format!("The inputs account for little of {outputs}; the rest is noise. Check the columns, and whether an input is missing.")
    }));
    notes.extend(vague_gains(model, spreads));
    notes
}

fn vague_gains(model: &Model, spreads: &[f64]) -> Option<String> {
    // A loop settles only by being run, which takes too long to repeat for every direction of the covariance.
    let errors = (model.settles() && !model.block.has_loop())
        .then(|| model.standard_errors(|model| model.steady_gains().data.into()).ok())??;
    let (gains, outputs) = (model.steady_gains(), model.outputs());
    let is_vague = |n: &usize| {
        errors[*n]
            > VAGUE
                * gains[*n]
                    .abs()
                    .max(spreads[n % outputs] / model.origin.input_deviations[n / outputs])
    };
    let paths: Vec<String> = (0..gains.len())
        .filter(is_vague)
        .map(|n| format!("from input {} to output {}", n / outputs + 1, n % outputs + 1))
        .collect();
    (!paths.is_empty()).then(|| {
        format!(
            "The data do not determine the steady gain {}. Hold the input still for longer.",
            paths.join(", ")
        )
    })
}

pub fn left_out(faults: &Faults, records: usize) -> Vec<String> {
    let mut all: Vec<(usize, Fault, usize, usize)> =
        faults.iter().map(|(&(i, r, k), fault)| (i, *fault, r, k)).collect();
    all.sort_unstable();
    let note = |own: &[(usize, Fault, usize, usize)]| {
        let stretch = |rows: &[(usize, Fault, usize, usize)]| {
            let ((.., r, first), (.., last)) = (rows[0], rows[rows.len() - 1]);
            let end = if last > first { format!(" to {}", last + 1) } else { String::new() };
            format!(
                "{}{end}{}",
                first + 1,
                if records > 1 { format!(" of record {}", r + 1) } else { String::new() }
            )
        };
        let stretches: Vec<String> =
            own.chunk_by(|a, b| (a.2, a.3 + 1) == (b.2, b.3)).map(stretch).collect();
        let mut rows = stretches[..stretches.len().min(MOST_LISTED)].join(", ");
        if stretches.len() > MOST_LISTED {
            rows += &format!(" and {} more places", stretches.len() - MOST_LISTED);
        }
        let why = match own[0].1 {
            Fault::Excursion => format!("outliers (spikes or drop-outs), at sample {rows}"),
            Fault::Frozen => format!("frozen, at sample {rows}"),
            Fault::Held => "repeats, since each reading is held until the next".into(),
        };
        format!(
            "{} value(s) of output {} were left out as {why}; `--set outliers=false` keeps them.",
            own.len(),
            own[0].0 + 1
        )
    };
    all.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).map(note).collect()
}
