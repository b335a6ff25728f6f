//! What `blockid fit` prints.

use std::io::{Result, Write};

use blockid_core::common::text::{counted, significant};
use blockid_core::data::Record;
use blockid_core::estimator::{Finding, Fit, Stop, Trial};
use blockid_core::model::Model;
use blockid_core::numeric::math;

use super::findings;
use crate::commands::show::text;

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
    tried(out, fit)?;

    writeln!(out)?;
    text::equations(out, model)?;
    poles(out, model)?;
    gains(out, model)?;
    result(out, fit, records.len())
}

/// The estimates that the equations do not show, by name.
fn estimates(fit: &Fit) -> Vec<(String, f64)> {
    const MOST_ESTIMATES: usize = 40;
    if fit.parameters.len() > MOST_ESTIMATES || fit.parameters == fit.model.named_parameters() {
        return Vec::new();
    }
    let on_paths = fit.findings.iter().filter_map(|finding| match finding {
        Finding::PathValue { route, name, value } => {
            Some((format!("{name}{}", findings::on_path(*route, &fit.model)), *value))
        }
        _ => None,
    });
    Some(on_paths.collect::<Vec<_>>())
        .filter(|values| !values.is_empty())
        .unwrap_or(fit.parameters.clone())
}

/// `records` is the number that the fit was of.
pub fn result(out: &mut impl Write, fit: &Fit, records: usize) -> Result<()> {
    let model = &fit.model;
    writeln!(out, "\nResult")?;
    for (name, value) in fit.choices.iter().chain(&estimates(fit)) {
        writeln!(out, "  {name}: {}", significant(*value, 5))?;
    }
    let run = if model.block.is_unstable() { "one sample ahead" } else { "in a free run" };
    for (name, rmse) in model.output_names().iter().zip(&model.origin.rmse) {
        writeln!(out, "  RMSE of {name} {run} on the training data: {}", significant(*rmse, 4))?;
    }
    findings::sentences(fit, records)
        .iter()
        .try_for_each(|sentence| writeln!(out, "  {sentence}"))?;
    let why = match fit.stop {
        Stop::Converged => "converged",
        Stop::Stalled => {
            "stalled: its error could still fall, but no step that keeps the model sound lowers it"
        }
        _ => "reached its iteration limit while still improving",
    };
    writeln!(out, "  The final fit {why}.")
}

/// Lists, for each search, whatever was chosen and the best of each family by each measure.
pub fn tried(out: &mut impl Write, fit: &Fit) -> Result<()> {
    let mut searches: Vec<Option<usize>> = fit.trials.iter().map(|trial| trial.output).collect();
    searches.sort_unstable();
    searches.dedup();
    for output in &searches {
        let trials: Vec<&Trial> =
            fit.trials.iter().filter(|trial| trial.output == *output).collect();
        let subject = match output {
            Some(i) => format!(" for {} alone", fit.model.output_names()[*i]),
            None if searches.len() > 1 => " for all outputs together".into(),
            None => String::new(),
        };
        writeln!(
            out,
            "\nTried {}{subject}; the best of each family, with * for the chosen",
            counted(trials.len(), "candidate")
        )?;
        candidates(out, trials)?;
    }
    let legend = match fit.trials.iter().any(|trial| trial.schwarz.is_some()) {
        _ if searches.is_empty() => return Ok(()),
        true => "  Schwarz is the misfit plus a price for each unknown. The likeliest model has 0, and wins if it explains the data, which
  is to leave only white noise. Otherwise the least expected error wins, or a likelier model within chance of that.
  Expected is the RMSE of a free run on new inputs, in % of the output's deviation. It is not evidence enough for a
  nonlinearity or an integrator, which must also be likelier than the rest.",
        false => "  Expected is the RMSE of a free run on training samples that the fit did not use, in % of the output's deviation.",
    };
    writeln!(out, "{legend}")
}

fn candidates(out: &mut impl Write, mut trials: Vec<&Trial>) -> Result<()> {
    let schwarz = |trial: &Trial| trial.schwarz.unwrap_or(f64::INFINITY);
    // Two starts can end in one fit.
    let repeats = |candidate: &Trial, other: &Trial| {
        candidate.description == other.description
            && (schwarz(candidate) - schwarz(other)).abs() < 1.0
    };
    let chosen: Vec<&Trial> = trials.iter().copied().filter(|trial| trial.chosen).collect();
    trials.retain(|candidate| {
        candidate.chosen || !chosen.iter().any(|other| repeats(candidate, other))
    });
    trials.sort_by(|a, b| a.expected_percent.total_cmp(&b.expected_percent));
    trials.dedup_by(|candidate, other| !candidate.chosen && repeats(candidate, other));
    let least = trials.iter().map(|trial| schwarz(trial)).fold(f64::INFINITY, f64::min);
    writeln!(
        out,
        "  {:>9}  {:>8}  {:>8}  {:>8}  Candidate",
        "Expected", "Schwarz", "Explains", "Unknowns"
    )?;
    for trial in &trials {
        let family = || trials.iter().filter(|other| other.method == trial.method);
        let bests = [family().next(), family().min_by(|a, b| schwarz(a).total_cmp(&schwarz(b)))];
        let is_best = bests.iter().flatten().any(|best| std::ptr::eq(**best, *trial));
        if trial.chosen
            || (is_best && (trial.expected_percent.is_finite() || trial.schwarz.is_some()))
        {
            let expected = Some(trial.expected_percent).filter(|error| error.is_finite());
            writeln!(
                out,
                "{} {:>9}  {:>8}  {:>8}  {:>8}  {}: {}",
                if trial.chosen { '*' } else { ' ' },
                expected.map_or(String::new(), |error| if error > 1e3 {
                    ">1000%".into()
                } else {
                    format!("{}%", significant(error, 4))
                }),
                trial
                    .schwarz
                    .map_or(String::new(), |candidate| format!("{:.1}", candidate - least)),
                if trial.explains { "yes" } else { "" },
                trial.parameters,
                trial.method,
                trial.description
            )?;
        }
    }
    Ok(())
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
        let (radius, angle) = math::polar(*pole);
        let place = if pole.im > 0.0 {
            format!("{:.4} ± {:.4}i", pole.re, pole.im)
        } else {
            format!("{:.4}", pole.re)
        };
        let decay = if radius < 1.0 {
            format!(
                "time constant {}{}",
                significant(-model.dt() / math::ln(radius), 4),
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
    // A loop settles only by being run, which for every path and direction would take a third as
    // long as the fit.
    let is_dear = model.block.has_loop() && gains.len() > 1;
    let errors = || model.standard_errors(|model| model.steady_gains().data.into()).ok();
    let known = (!is_dear).then(errors).flatten().unwrap_or_default();
    let errors = match (known.is_empty(), model.has_covariance()) {
        (false, _) => "± one standard error",
        (true, true) => "`blockid show` gives their standard errors",
        (true, false) => "no standard errors; --refine gives them",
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
