//! What `inspect` says of a clock.

use super::sampling::{is_change_of_clocks, usual_step};
use super::{Bounds, Clock, JITTER, TimeUnit, steps};

/// Steps are in the clock's own unit.
#[derive(Clone, serde::Serialize)]
pub struct TimeBase {
    pub column: Option<String>,
    /// The signals that have it to themselves.
    pub of: Vec<String>,
    pub unit: Option<String>,
    pub first: String,
    pub last: String,
    pub rows: usize,
    pub step: Option<f64>,
    pub step_seconds: Option<f64>,
    /// The largest departure of a step that is no gap, in % of the usual one.
    pub jitter_percent: f64,
    pub gaps: usize,
    pub repeats: usize,
    pub steps_back: usize,
    /// The first few of all three.
    pub breaks: Vec<Break>,
}

#[derive(Clone, serde::Serialize)]
pub struct Break {
    pub from: String,
    pub to: String,
    pub change_of_clocks: bool,
}

impl TimeBase {
    /// `None` if no row is within the bounds.
    pub(crate) fn of(
        clock: &Clock,
        bounds: Bounds,
        of: Vec<String>,
        notes: &mut Vec<String>,
    ) -> Option<Self> {
        let mut rows = clock.rows(|_| true, notes).ok()?;
        rows.retain(|row| bounds.hold(clock.instants[*row]));
        let instants: Vec<f64> = rows.iter().map(|row| clock.instants[*row]).collect();
        let steps = steps(&instants);
        let step = usual_step(&instants).map(|(step, _)| step);
        let usual = step.unwrap_or(f64::NAN);
        let off = |step: &f64| (step / usual - 1.0).abs();
        let count = |test: &dyn Fn(&f64) -> bool| steps.iter().filter(|step| test(step)).count();
        let at = |k: usize| Break {
            from: clock.shown(rows[k]),
            to: clock.shown(rows[k + 1]),
            change_of_clocks: is_change_of_clocks(clock, rows[k], steps[k], usual),
        };
        Some(Self {
            column: clock.column.map(|column| column.name.clone()),
            of,
            unit: clock.unit.map(|unit| unit.to_string()),
            first: clock.shown(*rows.first()?),
            last: clock.shown(*rows.last()?),
            rows: rows.len(),
            step,
            step_seconds: step
                .zip(clock.unit)
                .map(|(step, unit)| super::tidy(step * TimeUnit::seconds(unit))),
            jitter_percent: (1e4
                * steps.iter().map(off).filter(|off| *off <= JITTER).fold(0.0, f64::max))
            .round()
                / 100.0,
            gaps: count(&|step| *step > 0.0 && off(step) > JITTER),
            repeats: count(&|step| *step == 0.0),
            steps_back: count(&|step| *step < 0.0),
            breaks: (0..steps.len()).filter(|k| off(&steps[*k]) > JITTER).take(5).map(at).collect(),
        })
    }
}
