pub(super) mod text;

use std::io::Write;
use std::path::PathBuf;

use serde_json::{Value, json};

use super::options::Assignment;
use super::{Failure, files, warn};
use crate::UnknownName;
use crate::common::text::significant;
use crate::data::Signals;
use crate::model::{Linearization, Mode, Model, Path};

/// Print a model's equations, and its linear model at an operating point
#[derive(clap::Args)]
#[command(after_help = "Examples:
  blockid show m.json --at valve=70
  blockid show m.json --json")]
pub struct Show {
    /// A model file
    #[arg(value_name = "MODEL.json")]
    model: PathBuf,

    /// The inputs whose steady state is the operating point [default: each one's training mean]
    #[arg(long, value_name = "INPUT=VALUE,…")]
    at: Vec<String>,

    /// Print JSON with the matrices A, B, C and D, for scripts
    #[arg(long)]
    json: bool,
}

/// A name may hold commas and equals signs itself, so an assignment ends only where a number does.
fn assignments(text: &str) -> Result<Vec<(String, f64)>, Failure> {
    let (mut found, mut open) = (Vec::new(), Vec::new());
    for piece in text.split(',') {
        open.push(piece);
        if let Some((name, value)) = open.join(",").rsplit_once('=')
            && let Some(value) = value.trim().parse::<f64>().ok().filter(|value| value.is_finite())
        {
            found.push((name.trim().to_owned(), value));
            open.clear();
        }
    }
    let cause = if text.parse::<Assignment>().is_ok() {
        "each value must be a finite number"
    } else {
        "expected INPUT=VALUE"
    };
    if open.is_empty() {
        Ok(found)
    } else {
        Err(Failure::usage(cause).about(format!("--at {text}")))
    }
}

pub fn as_json(model: &Model, linear: &Linearization) -> Value {
    let each = |field: &dyn Fn(&Path) -> Value| -> Vec<Vec<Value>> {
        linear.paths.iter().map(|row| row.iter().map(field).collect()).collect()
    };
    let decaying = linear
        .modes
        .iter()
        .map(|mode| mode.time_constant)
        .filter(|time| *time > 0.0 && time.is_finite());
    let mode = |mode: &Mode| json!({"time_constant": mode.time_constant, "damping": mode.damping, "period": mode.period});
    let continuous = |path: &Path| {
        json!(path.transfer_function.as_ref().map(|own| {
            json!({"numerator": own.numerator, "denominator": own.denominator, "dead_time": own.dead_time, "mismatch": own.mismatch})
        }))
    };
    json!({
        "inputs": model.input_names(),
        "outputs": model.output_names(),
        "dt": model.dt(),
        "time_unit": model.time_unit(),
        "linear": model.is_linear(),
        "u0": linear.inputs,
        "y0": linear.outputs,
        "gain": each(&|path| json!(path.gain)),
        "gain_error": each(&|path| json!(path.gain_error)),
        "dead_time": each(&|path| json!(path.dead_time)),
        "time_constants": decaying.collect::<Vec<_>>(),
        "modes": linear.modes.iter().map(mode).collect::<Vec<_>>(),
        "transfer_functions": each(&continuous),
        "A": linear.a,
        "B": linear.b,
        "C": linear.c,
        "D": linear.d,
    })
}

/// The inputs that are not named are at their training means.
pub fn point(model: &Model, at: &[(String, f64)]) -> Result<Vec<f64>, Failure> {
    let (names, mut point) = (model.input_names(), model.mean_inputs());
    for (name, value) in at {
        let place = names
            .iter()
            .position(|own| own == name)
            .or(names.iter().position(|own| own.eq_ignore_ascii_case(name)));
        point[place.ok_or_else(|| UnknownName::new("input", name, names))?] = *value;
    }
    let beyond = model.samples_beyond_training(&Signals::from_fn(1, point.len(), |_, j| point[j]));
    for j in (0..point.len()).filter(|j| !beyond[*j].is_empty()) {
        let [low, high] =
            <[f64; 2]>::from(model.origin.input_ranges[j]).map(|limit| significant(limit, 6));
        warn(format!(
            "`{}` = {} is outside the training range, {low} to {high}, so the data say nothing of this point",
            names[j], point[j]
        ));
    }
    Ok(point)
}

impl Show {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        let model = files::model(&self.model)?;
        let at = self.at.iter().map(|text| assignments(text)).collect::<Result<Vec<_>, _>>()?;
        let linear = model
            .linearize(&point(&model, &at.concat())?)
            .map_err(|error| Failure::from(error).about(self.model.display()));
        if self.json {
            return Ok(writeln!(
                out,
                "{}",
                crate::model::readable(&as_json(&model, &linear?), "")
            )?);
        }
        text::equations(out, &model)?;
        Ok(text::linear_model(out, &model, &linear?)?)
    }
}
