//! The sampling instants of a file.

use super::{ReadError, Sheet};
use crate::numeric::stats::median;

/// How far a step may be from the usual one, as a share of it. Rounded time stamps and a logger's
/// jitter stay within this; a lost sample does not.
const JITTER: f64 = 0.35;

pub struct Timing {
    pub dt: f64,
    /// The instants as the file gives them, or multiples of `dt`.
    pub instants: Vec<f64>,
    /// Neither the file nor the user gave a sample time.
    pub assumed: bool,
}

impl Sheet {
    /// The sample time from the column `t` or `time`, else `given`, else 1.
    pub fn timing(&self, given: Option<f64>) -> Result<Timing, ReadError> {
        let Some(column) =
            self.named("time")?.filter(|_| !self.has_exactly("t")).or(self.named("t")?)
        else {
            let dt = given.unwrap_or(1.0);
            let instants = (0..self.rows()).map(|k| tidy(k as f64 * dt)).collect();
            return Ok(Timing { dt, instants, assumed: given.is_none() });
        };
        let instants = self.numbers(column)?.to_vec();
        let steps: Vec<f64> = instants.windows(2).map(|pair| pair[1] - pair[0]).collect();
        if steps.is_empty() {
            return Ok(Timing { dt: given.unwrap_or(1.0), instants, assumed: false });
        }
        let refuse = |k: usize, why: &str| {
            let problem = format!("time goes from {} to {}, {why}", instants[k], instants[k + 1]);
            Err(self.bad_cell(column, k + 1, problem))
        };
        if let Some(k) = steps.iter().position(|step| *step <= 0.0 || step.is_infinite()) {
            return refuse(k, "but must increase; split the file here");
        }
        let usual = median(&steps);
        let dt = (instants[steps.len()] - instants[0]) / steps.len() as f64;
        let uneven = steps.iter().position(|step| (step - usual).abs() > JITTER * usual);
        // Steps that each pass can still add up to another rate in part of the file.
        let drift = |k: &usize| (instants[k + 1] - instants[0] - (k + 1) as f64 * dt).abs();
        let worst = (0..steps.len()).max_by(|a, b| drift(a).total_cmp(&drift(b)));
        if let Some(k) = uneven.or(worst.filter(|k| drift(k) > 0.5 * dt)) {
            let usual = tidy(usual);
            let why = format!("off the even step of {usual}; resample the file, or split it here");
            return refuse(k, &why);
        }
        match given {
            Some(given) if (given - dt).abs() > 0.01 * dt => {
                Err(ReadError::SampleTimeConflict { given, found: tidy(dt) })
            }
            _ => Ok(Timing { dt: given.unwrap_or(tidy(dt)), instants, assumed: false }),
        }
    }

    fn has_exactly(&self, name: &str) -> bool {
        self.columns.iter().any(|column| column.name == name)
    }
}

/// Drops the rounding error of binary arithmetic: 0.3 for 3 × 0.1.
fn tidy(value: f64) -> f64 {
    format!("{value:.11e}").parse().unwrap_or(value)
}
