//! The sampling instants of a file.

use super::sheet::Column;
use super::{ReadError, Sheet};
use crate::numeric::stats::median;

/// How far a step may be from the usual one, as a share of it. Rounded time stamps and a logger's
/// jitter stay within this; a lost sample does not.
const JITTER: f64 = 0.35;

pub struct Timing {
    pub dt: f64,
    /// The instants as the file gives them, or multiples of `dt`.
    pub instants: Vec<f64>,
    /// What had to be assumed, for the user to check.
    pub warnings: Vec<String>,
}

impl Sheet {
    /// The sample time from the column `t` or `time`, else `given`, else 1.
    pub fn timing(&self, given: Option<f64>) -> Result<Timing, ReadError> {
        let Some(column) = self.time_column(given.is_some())? else {
            return Ok(self.untimed(given));
        };
        let instants = self.numbers(column)?.to_vec();
        let steps: Vec<f64> = instants.windows(2).map(|pair| pair[1] - pair[0]).collect();
        if steps.is_empty() {
            return Ok(Timing { dt: given.unwrap_or(1.0), instants, warnings: Vec::new() });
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
        if let Some(given) = given.filter(|given| (given - dt).abs() > 0.01 * dt) {
            return Err(ReadError::SampleTimeConflict { given, found: tidy(dt) });
        }
        let dt = given.unwrap_or(tidy(dt));
        let jitter = worst.map_or(0.0, |k| 100.0 * drift(&k) / dt);
        let warning = format!(
            "its times are up to {jitter:.0}% of a step off; the rows are taken as {dt} apart"
        );
        Ok(Timing {
            dt,
            instants,
            warnings: (jitter > 2.0).then_some(warning).into_iter().collect(),
        })
    }

    fn time_column(&self, dt_given: bool) -> Result<Option<&Column>, ReadError> {
        let exact = self.columns.iter().any(|column| column.name == "t");
        match self.named("time")? {
            Some(column) if !exact => Ok(Some(column)),
            // `T` may well be a temperature, so it yields to a sample time that the user gave.
            _ if !exact && dt_given => Ok(None),
            _ => self.named("t"),
        }
    }

    fn untimed(&self, given: Option<f64>) -> Timing {
        let mut warnings = Vec::new();
        if given.is_none() {
            warnings.push(
                "it has no column `t`, so the sample time is 1; --dt sets another".to_owned(),
            );
        }
        if let Some(pair) = self.lines.windows(2).find(|pair| pair[1] > pair[0] + 1) {
            let line = pair[0] + 1;
            warnings.push(format!(
                "line {line} holds no sample, and without a time column a lost one cannot be seen"
            ));
        }
        let dt = given.unwrap_or(1.0);
        Timing {
            dt,
            instants: (0..self.lines.len()).map(|k| tidy(k as f64 * dt)).collect(),
            warnings,
        }
    }
}

/// Drops the rounding error of binary arithmetic: 0.3 for 3 × 0.1.
fn tidy(value: f64) -> f64 {
    crate::text::rounded(value, 12)
}
