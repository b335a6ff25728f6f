//! A model at an operating point.

pub mod text;

use blockid_core::UnknownName;
use blockid_core::common::text::significant;
use blockid_core::data::Signals;
use blockid_core::model::{Linearization, Mode, Model, Path};
use serde_json::{Value, json};

use super::{Failure, warn};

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
        json!(path.transfer_function.as_ref().map(|function| {
            json!({"numerator": function.numerator, "denominator": function.denominator, "dead_time": function.dead_time, "mismatch": function.mismatch})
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
    let names = model.input_names();
    let mut point = model.mean_inputs();
    for (name, value) in at {
        let place = names
            .iter()
            .position(|known| known == name)
            .or(names.iter().position(|known| known.eq_ignore_ascii_case(name)));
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

/// What `blockid show --json` prints.
pub fn linearize(model: &Model, at: &[(String, f64)]) -> Result<String, Failure> {
    Ok(as_json(model, &model.linearize(&point(model, at)?)?).to_string())
}
