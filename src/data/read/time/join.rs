//! Signals that were sampled at different instants, put on one grid: inputs are held, and outputs left missing.

use super::clock::Origin;
use super::sampling::{CHANGE_OF_CLOCKS, Run, is_change_of_clocks, samples_in, usual_step};
use super::{Bounds, Clock, JITTER, TimeUnit, steps};
use crate::data::read::ReadError;
use crate::data::read::error::unusable;
use crate::numeric::stats::extent;
use crate::numeric::{Matrix, from_columns};
use crate::text::significant;

/// One signal on its own clock.
pub struct Track<'a> {
    pub name: &'a str,
    pub is_input: bool,
    pub clock: &'a Clock<'a>,
    /// Those that hold something, in order.
    pub rows: Vec<usize>,
    /// The value in a row, or why it cannot be used.
    pub value: Box<dyn Fn(usize) -> Result<f64, ReadError> + 'a>,
}

impl Track<'_> {
    /// In the unit of `base`, and from its zero. A clock without a unit is taken to have the other's.
    fn instants(&self, base: &Clock) -> Result<Vec<f64>, ReadError> {
        let shift = match (self.clock.origin, base.origin) {
            (Origin::Date { seconds: own, .. }, Origin::Date { seconds: other, .. })
            | (Origin::Day(own), Origin::Day(other)) => own - other,
            (Origin::Unknown, Origin::Unknown) => 0.0,
            _ => {
                return unusable(format!(
                    "`{}` cannot be joined with the other signals, since their times are not all dates, all times of day, or all numbers",
                    self.name
                ));
            }
        };
        let [own, other] = [self.clock.unit.or(base.unit), base.unit.or(self.clock.unit)]
            .map(|unit| unit.map_or(1.0, TimeUnit::seconds));
        let raw: Vec<f64> = self.rows.iter().map(|row| self.clock.instants[*row]).collect();
        let (steps, (usual, regular)) = (steps(&raw), usual_step(&raw).unwrap_or_default());
        for (k, step) in steps.iter().enumerate() {
            let (row, next) = (self.rows[k], self.rows[k + 1]);
            let why = match *step {
                step if (step < 0.0 || regular > 0.9)
                    && is_change_of_clocks(self.clock, row, step, usual) =>
                {
                    format!("{CHANGE_OF_CLOCKS}; save the times with their zone or in UTC")
                }
                ..0.0 => "but must increase for signals to be joined".into(),
                0.0 if (self.value)(row).ok().map(f64::to_bits)
                    != (self.value)(next).ok().map(f64::to_bits) =>
                {
                    format!("so `{}` has two values at one time", self.name)
                }
                _ => continue,
            };
            return Err(self.clock.refusal(
                next,
                format!(
                    "time goes from {} to {}, {why}",
                    self.clock.shown(row),
                    self.clock.shown(next)
                ),
            ));
        }
        Ok(raw.iter().map(|instant| instant * (own / other) + shift / other).collect())
    }
}

/// On the first track's clock. Unless `dt` is known, the grid is that of the fastest signal that has even steps.
pub fn join(
    tracks: &[Track],
    bounds: Bounds,
    dt: Option<f64>,
    notes: &mut Vec<String>,
) -> Result<Run, ReadError> {
    if let Some(empty) = tracks.iter().find(|track| track.rows.is_empty()) {
        return unusable(format!("`{}` has no values", empty.name));
    }
    let times = tracks
        .iter()
        .map(|track| track.instants(tracks[0].clock))
        .collect::<Result<Vec<_>, _>>()?;
    let rates = times.iter().enumerate().filter_map(|(j, times)| Some((j, usual_step(times)?)));
    // An input that is logged only when it changes has no rate of its own.
    let rank = |(j, (step, regular)): &(usize, (f64, f64))| {
        (
            *regular < 0.75,
            *regular < 0.75 && tracks[*j].is_input,
            (step.ln() / 0.02).round() as i64,
            tracks[*j].is_input,
        )
    };
    let Some((fastest, (step, _))) = rates.min_by_key(rank) else {
        return unusable("each signal has only one value");
    };
    let dt = dt.unwrap_or(step);

    // Nothing is known of an input before its first value. After its last, it is held for its longest step.
    let longest = |j: usize| extent(&steps(&times[j])).1.max(0.0);
    let ends = |is_input: bool| (0..tracks.len()).filter(move |j| tracks[*j].is_input == is_input);
    let span = |j: usize| (times[j][0], times[j][times[j].len() - 1]);
    let held = ends(true).map(|j| {
        (
            span(j).0,
            if times[j].len() > 1 { span(j).1 + longest(j) - 0.5 * dt } else { f64::INFINITY },
        )
    });
    let seen = extent(
        &ends(tracks.iter().all(|track| track.is_input))
            .flat_map(|j| <[f64; 2]>::from(span(j)))
            .collect::<Vec<_>>(),
    );
    let seen = if ends(false).count() > 0 { (f64::NEG_INFINITY, seen.1) } else { seen };
    let (first, last) =
        held.fold(seen, |(first, last), (from, to)| (first.max(from), last.min(to.max(from))));
    let (first, last) = bounds.cut((first - JITTER * dt, last + JITTER * dt));
    let anchor = times[fastest][0];
    let start = anchor + dt * ((first - anchor) / dt).ceil();
    if last < start {
        let spans: Vec<String> = tracks
            .iter()
            .map(|track| {
                format!(
                    "`{}` from {} to {}",
                    track.name,
                    track.clock.shown(track.rows[0]),
                    track.clock.shown(track.rows[track.rows.len() - 1])
                )
            })
            .collect();
        return unusable(format!("the signals have no time in common: {}", spans.join(", ")));
    }
    let samples = samples_in(last - start, dt, times.iter().map(Vec::len).sum())?;
    let instants: Vec<f64> = (0..samples).map(|k| start + k as f64 * dt).collect();

    let column = |(track, times): (&Track, &Vec<f64>)| {
        let value = |instant: &f64| {
            let after = times.partition_point(|time| {
                *time <= instant + if track.is_input { JITTER * dt } else { 0.0 }
            });
            if track.is_input {
                return (track.value)(track.rows[after.max(1) - 1]);
            }
            let near = (after.saturating_sub(1)..times.len().min(after + 1))
                .filter(|k| (-0.5 * dt..0.5 * dt).contains(&(times[*k] - instant)));
            near.min_by(|a, b| (times[*a] - instant).abs().total_cmp(&(times[*b] - instant).abs()))
                .map_or(Ok(f64::NAN), |k| (track.value)(track.rows[k]))
        };
        instants.iter().map(value).collect::<Result<Vec<f64>, _>>()
    };
    let values: Matrix =
        from_columns(&tracks.iter().zip(&times).map(column).collect::<Result<Vec<_>, _>>()?);

    let (unit, number) =
        (tracks[0].clock.unit.map_or(String::new(), |unit| format!(" {unit}")), |value| {
            significant(value, 4)
        });
    let hold = ends(true).map(longest).fold(0.0, f64::max);
    let missing = values.iter().filter(|value| value.is_nan()).count();
    notes.push(format!(
        "the signals are joined by time on steps of {}{unit}: an input is held for up to {}{unit}, and {missing} output values are missing",
        number(dt),
        number(hold)
    ));
    if tracks.iter().any(|track| track.clock.unit.is_some() != tracks[0].clock.unit.is_some()) {
        notes.push("only some of the signals state their unit of time, and the others are taken to have the same".into());
    }
    Ok(Run { values, instants, dt })
}
