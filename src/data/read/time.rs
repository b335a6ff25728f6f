//! The sampling instants of a file.

use super::sheet::Column;
use super::{ReadError, Role, Sheet, clock};
use crate::numeric::stats::{extent, median};

/// How far a step may be from the usual one, as a share of it. Rounded time stamps and a logger's
/// jitter stay within this; a lost sample does not.
pub(super) const JITTER: f64 = 0.35;

pub struct Timing {
    pub dt: f64,
    /// The instants as the file gives them, or multiples of `dt`.
    pub instants: Vec<f64>,
    /// What had to be assumed, for the user to check.
    pub warnings: Vec<String>,
}

pub(super) fn is_time(name: &str) -> bool {
    const NAMES: [&str; 11] = [
        "t",
        "time",
        "timestamp",
        "datetime",
        "date time",
        "date/time",
        "date_time",
        "t_s",
        "time_s",
        "time_sec",
        "time_min",
    ];
    NAMES.iter().any(|known| known.eq_ignore_ascii_case(name))
}

impl Sheet {
    pub fn is_timed(&self) -> bool {
        !matches!(self.time_column(false), Ok(None))
    }

    /// Whether its time column is more than a guess.
    pub(super) fn has_certain_time(&self) -> bool {
        !matches!(self.time_column(true), Ok(None))
    }

    /// The time column as numbers; time stamps become seconds from the first.
    pub(super) fn instants(&self, dt_given: bool) -> Result<Option<Vec<f64>>, ReadError> {
        let Some(column) = self.time_column(dt_given)? else { return Ok(None) };
        if column.stamps.is_empty() {
            return Ok(Some(self.numbers(column, Role::Input, usize::MAX)?.to_vec()));
        }
        let unread = |row: usize| {
            self.bad_cell(
                column,
                row,
                "it is neither a number nor a time such as 2024-03-01 12:00:05".into(),
            )
        };
        // Where day and month can be exchanged, the reading with the more even steps is the true one.
        let unevenness = |seconds: &Vec<f64>| {
            let (least, most) =
                extent(&seconds.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>());
            most - least
        };
        Ok(clock::readings(&column.stamps)
            .map_err(unread)?
            .into_iter()
            .min_by(|a, b| unevenness(a).total_cmp(&unevenness(b))))
    }

    /// The sample time of so many rows: from the time column, else `given`, else 1.
    pub fn timing(&self, given: Option<f64>, rows: usize) -> Result<Timing, ReadError> {
        let Some((column, instants)) =
            self.time_column(given.is_some())?.zip(self.instants(given.is_some())?)
        else {
            return Ok(self.untimed(given, rows));
        };
        if instants.len() != rows {
            return Err(ReadError::UnequalLength {
                name: column.name.clone(),
                found: instants.len(),
                expected: rows,
            });
        }
        let steps: Vec<f64> = instants.windows(2).map(|pair| pair[1] - pair[0]).collect();
        if steps.is_empty() {
            return Ok(Timing { dt: given.unwrap_or(1.0), instants, warnings: Vec::new() });
        }
        let refuse = |k: usize, why: &str| {
            let shown = |k: usize| column.stamps.get(k).cloned().unwrap_or(instants[k].to_string());
            let problem = format!("time goes from {} to {}, {why}", shown(k), shown(k + 1));
            Err(self.bad_cell(column, k + 1, problem))
        };
        let usual = median(&steps);
        if steps.len() > 2 && usual < 0.0 {
            return Err(ReadError::Backwards);
        }
        if let Some(k) = steps.iter().position(|step| *step <= 0.0 || step.is_infinite()) {
            return refuse(
                k,
                "but must increase; to fit or validate, --gaps split begins a new record here",
            );
        }
        let dt = (instants[steps.len()] - instants[0]) / steps.len() as f64;
        let uneven = steps.iter().position(|step| (step - usual).abs() > JITTER * usual);
        // Steps that each pass can still add up to another rate in part of the file.
        let drift = |k: &usize| (instants[k + 1] - instants[0] - (k + 1) as f64 * dt).abs();
        let worst = (0..steps.len()).max_by(|a, b| drift(a).total_cmp(&drift(b)));
        if let Some(k) = uneven.or(worst.filter(|k| drift(k) > 0.5 * dt)) {
            let usual = tidy(usual);
            let why = format!(
                "off the even step of {usual}; to fit or validate, give --gaps split or --gaps resample"
            );
            return refuse(k, &why);
        }
        let dt = agreed(given, dt)?;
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
        let by_name =
            self.columns.iter().find(|column| column.name.len() > 1 && is_time(&column.name));
        // Under any other name, a column of time stamps that move on is the time.
        let stamped = self
            .columns
            .iter()
            .find(|column| matches!(&column.stamps[..], [first, second, ..] if first != second));
        match (&self.time, by_name.or(stamped.filter(|_| !dt_given))) {
            (Some(pick), _) => self.picked(pick).map(Some),
            (_, Some(column)) if !exact => Ok(Some(column)),
            // `T` may well be a temperature, so it yields to a sample time that the user gave.
            _ if !exact && dt_given => Ok(None),
            _ => self.named("t"),
        }
    }

    fn untimed(&self, given: Option<f64>, rows: usize) -> Timing {
        let mut warnings = Vec::new();
        if given.is_none() {
            warnings.push(
                "it has no column `t`, so the sample time is 1; --dt sets another, and --time-column names one".to_owned(),
            );
        }
        if let Some(pair) = self.lines.windows(2).find(|pair| pair[1] > pair[0] + 1) {
            let line = pair[0] + 1;
            warnings.push(format!(
                "line {line} holds no sample, and without a time column a lost one cannot be seen"
            ));
        }
        let dt = given.unwrap_or(1.0);
        Timing { dt, instants: (0..rows).map(|k| tidy(k as f64 * dt)).collect(), warnings }
    }
}

/// The step of a time column, or the user's if that is the same within rounding.
pub(super) fn agreed(given: Option<f64>, found: f64) -> Result<f64, ReadError> {
    match given {
        Some(given) if (given - found).abs() > 0.01 * found => {
            Err(ReadError::SampleTimeConflict { given, found: tidy(found) })
        }
        _ => Ok(given.unwrap_or(tidy(found))),
    }
}

/// Drops the rounding error of binary arithmetic: 0.3 for 3 × 0.1.
pub(super) fn tidy(value: f64) -> f64 {
    crate::text::rounded(value, 12)
}
