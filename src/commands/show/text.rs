//! A model in words.

use std::io::{Result, Write};

use blockid_core::common::text::significant;
use blockid_core::model::{Linearization, Mode, Model, Path};

/// Beyond these, nobody reads on; the model file and `--json` have them all.
const MOST_LINES: usize = 60;
const MOST_PATHS: usize = 40;
const MOST_MODES: usize = 12;

pub fn equations(out: &mut impl Write, model: &Model) -> Result<()> {
    writeln!(out, "Model")?;
    let equations = model.to_string();
    for line in equations.lines().take(MOST_LINES) {
        let shown: String = line.chars().take(1200).collect();
        writeln!(out, "  {shown}{}", if shown.len() < line.len() { " …" } else { "" })?;
    }
    match equations.lines().count().saturating_sub(MOST_LINES) {
        0 => Ok(()),
        more => writeln!(out, "  … and {more} more lines, which the model file holds."),
    }
}

pub fn with_error(value: f64, error: Option<f64>) -> String {
    let error = error
        .filter(|error| error.is_finite())
        .map_or(String::new(), |error| format!(" ± {}", significant(error, 2)));
    format!("{}{error}", significant(value, 4))
}

fn values(model: &Model, names: &[String], values: &[f64]) -> String {
    let value = |(name, value): (&String, &f64)| {
        format!(
            "{name} = {}{}",
            significant(*value, 6),
            model.unit(name).map_or(String::new(), |unit| format!(" {unit}"))
        )
    };
    names.iter().zip(values).take(MOST_PATHS).map(value).collect::<Vec<_>>().join(", ")
}

/// `across` is the gain across one standard deviation either side of the mean input.
fn path(
    out: &mut impl Write,
    model: &Model,
    [input, output]: [&String; 2],
    path: &Path,
    across: f64,
) -> Result<()> {
    writeln!(out, "  From {input} to {output}")?;
    let unit = model
        .unit(output)
        .zip(model.unit(input))
        .map_or(String::new(), |(above, below)| format!(" {above} per {below}"));
    match path.gain {
        Some(gain) => writeln!(out, "    gain {}{unit}", with_error(gain, path.gain_error))?,
        None => writeln!(out, "    no steady gain, since it integrates or is unstable")?,
    }
    if path.gain.is_some_and(|gain| gain.abs() < 0.05 * across.abs()) && !model.is_linear() {
        let across = significant(across, 4);
        writeln!(
            out,
            "    It is flat here, as in a dead zone or at a limit. Across the usual inputs the gain is {across}; --at picks another point."
        )?;
    }
    path.dead_time.iter().try_for_each(|time| {
        writeln!(out, "    dead time {}{}", significant(*time, 4), model.after_time())
    })?;
    match &path.transfer_function {
        Some(function) if function.mismatch < 1e-4 => writeln!(out, "    G(s) = {function}"),
        Some(function) => writeln!(
            out,
            "    G(s) ≈ {function}, whose step response is off by up to {}% of its peak",
            significant(100.0 * function.mismatch, 2)
        ),
        None => writeln!(
            out,
            "    No transfer function of low order comes near it; --json has its matrices."
        ),
    }
}

fn mode(model: &Model, mode: &Mode, error: Option<f64>) -> String {
    let unit = model.after_time();
    let time = with_error(mode.time_constant.abs(), error);
    let decay = match mode.time_constant {
        f64::INFINITY if mode.period.is_none() => "an integrator".into(),
        f64::INFINITY => "undamped".into(),
        ..0.0 => format!("unstable, growing by a factor of e in {time}{unit}"),
        _ => format!("time constant {time}{unit}"),
    };
    let swing = |period| {
        format!(
            ", period {}{unit}, damping {}",
            significant(period, 4),
            significant(mode.damping, 3)
        )
    };
    decay + &mode.period.map(swing).unwrap_or_default()
}

pub fn linear_model(out: &mut impl Write, model: &Model, linear: &Linearization) -> Result<()> {
    let inputs = model.input_names();
    let outputs = model.output_names();
    writeln!(out, "\nOperating point\n  {}", values(model, inputs, &linear.inputs))?;
    let caveat = if model.settles() {
        ""
    } else {
        ", at the start of a simulation; the model has no steady state"
    };
    writeln!(out, "  {}{caveat}", values(model, outputs, &linear.outputs))?;
    let errors = if model.has_covariance() {
        "± one standard error"
    } else {
        "the model has no covariance, and so no standard errors"
    };
    writeln!(
        out,
        "\nLinear model {} ({errors})",
        if model.is_linear() { "at every point" } else { "there" }
    )?;
    let across = model.steady_gains();
    let count = inputs.len() * outputs.len();
    for (i, j) in
        (0..count.min(MOST_PATHS)).map(|place| (place / inputs.len(), place % inputs.len()))
    {
        path(out, model, [&inputs[j], &outputs[i]], &linear.paths[i][j], across[(i, j)])?;
    }
    if count > MOST_PATHS {
        writeln!(out, "  … and {} more paths, which --json lists.", count - MOST_PATHS)?;
    }
    if !linear.modes.is_empty() {
        writeln!(out, "\nModes, the slowest first")?;
    }
    let errors = model.time_constant_errors(&linear.inputs).unwrap_or_default();
    for (place, eigenmode) in linear.modes.iter().enumerate().take(MOST_MODES) {
        writeln!(out, "  {}", mode(model, eigenmode, errors.get(place).copied()))?;
    }
    match linear.modes.len().saturating_sub(MOST_MODES) {
        0 => Ok(()),
        more => writeln!(out, "  … and {more} faster ones."),
    }
}
