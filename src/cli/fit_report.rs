//! What `blockid fit` prints.

use std::io::{Result, Write};

use super::show::text;
use crate::common::text::significant;
use crate::data::Record;
use crate::estimate::{Fit, Stop, Trial};
use crate::model::Model;

pub fn write(out: &mut impl Write, fit: &Fit, records: &[Record]) -> Result<()> {
    let model = &fit.model;
    let samples: usize = records.iter().map(Record::samples).sum();
    writeln!(
        out,
        "Data: {samples} samples in {} record(s), from {} to {}.",
        records.len(),
        model.input_names().join(", "),
        model.output_names().join(", ")
    )?;
    let missing: usize = records.iter().map(Record::missing).sum();
    if missing > 0 {
        writeln!(out, "{missing} missing output value(s) were left out of the cost.")?;
    }
    tried(out, &fit.trials)?;

    writeln!(out)?;
    text::equations(out, model)?;
    poles(out, model)?;
    gains(out, model)?;
    result(out, fit)
}

/// A method knows a path only by its numbers.
fn with_names(text: &str, model: &Model) -> String {
    let named = || {
        let (before, rest) = text.split_once(" from input ")?;
        let (input, rest) = rest.split_once(" to output ")?;
        let (output, after) = rest.split_at(rest.find(' ').unwrap_or(rest.len()));
        let name = |names: &[String], number: &str| {
            names.get(number.parse::<usize>().ok()?.checked_sub(1)?).cloned()
        };
        Some(format!(
            "{before} from {} to {}{after}",
            name(model.input_names(), input)?,
            name(model.output_names(), output)?
        ))
    };
    named().unwrap_or(text.into())
}

pub fn result(out: &mut impl Write, fit: &Fit) -> Result<()> {
    let model = &fit.model;
    writeln!(out, "\nResult")?;
    // Those that are only the model's own numbers are in its equations.
    let is_told = fit.parameters.len() <= 40 && fit.parameters != model.named_parameters();
    for (name, value) in fit.choices.iter().chain(fit.parameters.iter().filter(|_| is_told)) {
        writeln!(out, "  {}: {}", with_names(name, model), significant(*value, 5))?;
    }
    for (name, rmse) in model.output_names().iter().zip(&model.origin.rmse) {
        writeln!(
            out,
            "  RMSE of {name} in a free run on the training data: {}",
            significant(*rmse, 4)
        )?;
    }
    fit.notes.iter().try_for_each(|note| writeln!(out, "  {}", with_names(note, model)))?;
    let why = match fit.stop {
        Stop::Converged => "converged",
        Stop::Stalled => {
            "stalled: its error could still fall, but no step that keeps the model sound lowers it"
        }
        _ => "reached its iteration limit while still improving",
    };
    if !fit.trials.is_empty() {
        writeln!(
            out,
            "  The search went on until higher orders and finer curves gained too little, or reached their limits."
        )?;
    }
    writeln!(out, "  The final fit {why}.")
}

/// The best two of each family, and whatever was chosen.
pub fn tried(out: &mut impl Write, trials: &[Trial]) -> Result<()> {
    if trials.is_empty() {
        return Ok(());
    }
    let mut ranked: Vec<&Trial> = trials.iter().collect();
    ranked.sort_by(|a, b| a.held_out_percent.total_cmp(&b.held_out_percent));
    writeln!(
        out,
        "\nTried {} candidates; the best of each family, with * for the chosen",
        trials.len()
    )?;
    writeln!(out, "  {:>9}  {:>10}  Candidate", "Held-out", "Parameters")?;
    for (rank, trial) in ranked.iter().enumerate() {
        if trial.chosen
            || ranked[..rank].iter().filter(|better| better.method == trial.method).count() < 2
        {
            let error = if trial.held_out_percent.is_finite() {
                format!("{}%", significant(trial.held_out_percent, 4))
            } else {
                "diverged".into()
            };
            let mark = if trial.chosen { '*' } else { ' ' };
            writeln!(
                out,
                "{mark} {error:>9}  {:>10}  {}: {}",
                trial.parameters, trial.method, trial.description
            )?;
        }
    }
    writeln!(
        out,
        "  Held-out is the RMSE of a free run on training samples that the fit did not use, in % of the output's deviation."
    )
}

fn poles(out: &mut impl Write, model: &Model) -> Result<()> {
    const MOST_POLES: usize = 12;
    let mut poles = model.block.poles();
    poles.retain(|pole| pole.im >= 0.0 && pole.norm_sqr() > 1e-6);
    poles.sort_by(|a, b| b.norm_sqr().total_cmp(&a.norm_sqr()));
    poles.dedup();
    if !poles.is_empty() {
        writeln!(out, "\nPoles, the slowest first")?;
    }
    for pole in poles.iter().take(MOST_POLES) {
        let (radius, angle) = pole.to_polar();
        let place = if pole.im > 0.0 {
            format!("{:.4} ± {:.4}i", pole.re, pole.im)
        } else {
            format!("{:.4}", pole.re)
        };
        let decay = if radius < 1.0 {
            format!(
                "time constant {}{}",
                significant(-model.dt() / radius.ln(), 4),
                model.after_time()
            )
        } else if radius < 1.0 + 1e-10 {
            "no decay, as of an integrator".into()
        } else {
            "unstable".into()
        };
        let period = if angle > 0.0 {
            format!(
                ", period {}{}",
                significant(std::f64::consts::TAU * model.dt() / angle, 4),
                model.after_time()
            )
        } else {
            String::new()
        };
        writeln!(out, "  {place:18} {decay}{period}")?;
    }
    Ok(())
}

fn gains(out: &mut impl Write, model: &Model) -> Result<()> {
    if !model.settles() {
        return writeln!(
            out,
            "\nIt integrates or is unstable; `blockid show` gives the gain of any path that has one."
        );
    }
    let gains = model.steady_gains();
    let known = model.standard_errors(|model| model.steady_gains().data.into()).unwrap_or_default();
    let errors = if known.is_empty() {
        "no standard errors; --refine gives them"
    } else {
        "± one standard error"
    };
    writeln!(
        out,
        "\nSteady gains across one standard deviation either side of the mean input ({errors})"
    )?;
    for (i, output) in model.output_names().iter().enumerate() {
        let gain = |(j, input): (usize, &String)| {
            let units = model.unit(output).zip(model.unit(input));
            let per = units.map_or(format!("per {input}"), |(above, below)| {
                format!("{above} per {below} of {input}")
            });
            format!(
                "{} {per}",
                text::with_error(gains[(i, j)], known.get(j * model.outputs() + i).copied())
            )
        };
        writeln!(
            out,
            "  {output}: {}",
            model.input_names().iter().enumerate().map(gain).collect::<Vec<_>>().join(", ")
        )?;
    }
    Ok(())
}
