use std::io::Write;
use std::path::PathBuf;

use crate::commands::options::Assignment;
use crate::commands::show::{as_json, point, text};
use crate::commands::{Failure, files};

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
    let mut assigned = Vec::new();
    let mut open = Vec::new();
    for piece in text.split(',') {
        open.push(piece);
        if let Some((name, value)) = open.join(",").rsplit_once('=')
            && let Some(value) = value.trim().parse::<f64>().ok().filter(|value| value.is_finite())
        {
            assigned.push((name.trim().to_owned(), value));
            open.clear();
        }
    }
    let cause = if text.parse::<Assignment>().is_ok() {
        "each value must be a finite number"
    } else {
        "expected INPUT=VALUE"
    };
    if open.is_empty() {
        Ok(assigned)
    } else {
        Err(Failure::usage(cause).about(format!("--at {text}")))
    }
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
                blockid_core::model::readable(&as_json(&model, &linear?), "")
            )?);
        }
        text::equations(out, &model)?;
        Ok(text::linear_model(out, &model, &linear?)?)
    }
}
