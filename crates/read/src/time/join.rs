//! Signals that were sampled at different instants, put on one grid: inputs are held, and outputs
//! left missing.

use std::ops::Range;

use blockid_core::common::text::significant;
use blockid_core::numeric::stats::extent;
use blockid_core::numeric::{Matrix, from_columns, math};

use super::clock::Origin;
use super::run::Run;
use super::sampling::{CHANGE_OF_CLOCKS, is_change_of_clocks, samples_in, usual_step};
use super::{Bounds, Clock, Gaps, JITTER, TimeUnit, nearest_to_zero, steps};
use crate::ReadError;
use crate::error::unusable;

/// The share of an input's steps that must be even for it to have a rate, and of an output's. A
/// historian drops many values of an output that hardly moves.
const EVEN: [f64; 2] = [0.75, 0.5];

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
    /// The instants in the unit of `base`, and from its zero. A clock without a zone is taken to be
    /// in `zone`.
    fn instants(&self, base: &Clock, zone: i32) -> Result<Vec<f64>, ReadError> {
        let ahead = |clock: &Clock| if clock.has_zone() { 0.0 } else { f64::from(zone) };
        let shift = match (self.clock.origin, base.origin) {
            // Either may have begun before midnight.
            (Origin::Day(ours), Origin::Day(other)) => {
                let middle = |clock: &Clock| {
                    let (first, last) = extent(&clock.instants);
                    first.midpoint(last)
                };
                let apart = ours - other + middle(self.clock) - middle(base);
                ours - other - 86_400.0 * (apart / 86_400.0).round()
            }
            (Origin::Date { .. }, Origin::Date { .. }) | (Origin::Unknown, Origin::Unknown) => {
                let shifts = |ours: f64| base.origins().map(move |other| ours - other);
                nearest_to_zero(self.clock.origins().flat_map(shifts)) - ahead(self.clock)
                    + ahead(base)
            }
            _ => {
                return unusable(format!(
                    "`{}` cannot be joined with the other signals, since their times are not all dates, all times of day, or all numbers",
                    self.name
                ));
            }
        };
        let [ours, other] =
            [self.clock.unit, base.unit].map(|unit| unit.map_or(1.0, TimeUnit::seconds));
        let raw: Vec<f64> = self.rows.iter().map(|row| self.clock.instants[*row]).collect();
        let steps = steps(&raw);
        let (usual, regular) = usual_step(&raw).unwrap_or_default();
        for (k, step) in steps.iter().enumerate() {
            let row = self.rows[k];
            let next = self.rows[k + 1];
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
        Ok(raw.iter().map(|instant| instant * (ours / other) + shift / other).collect())
    }

    /// Unlike one that is logged when it changes, it repeats a value or has many even steps.
    fn is_sampled(&self, times: &[f64]) -> bool {
        let value = |row: usize| (self.value)(row).ok();
        (times.len() >= 10 && usual_step(times).is_some_and(|(_, even)| even >= EVEN[0]))
            || self.rows.windows(2).any(|pair| value(pair[0]) == value(pair[1]))
    }

    /// Where an input that is sampled has no value for several steps: the span, and its ends as the
    /// file has them.
    fn outages(&self, times: &[f64]) -> Vec<(Range<f64>, String)> {
        let Some((usual, _)) = usual_step(times)
            .filter(|(_, even)| self.is_input && *even >= EVEN[1] && self.is_sampled(times))
        else {
            return Vec::new();
        };
        let outage = |k: usize| {
            let [from, to] = [k - 1, k].map(|k| self.clock.shown(self.rows[k]));
            let span = times[k - 1] + (1.0 - JITTER) * usual..times[k];
            (span, format!("input `{}` has no value between {from} and {to}", self.name))
        };
        (1..times.len()).filter(|k| times[*k] - times[k - 1] > 2.5 * usual).map(outage).collect()
    }
}

/// Puts the tracks on the first track's clock. Unless `dt` is known, the grid is that of the
/// fastest signal that has even steps.
pub fn join(
    tracks: &[Track],
    bounds: Bounds,
    dt: Option<f64>,
    gaps: Gaps,
    notes: &mut Vec<String>,
) -> Result<Run, ReadError> {
    if let Some(empty) = tracks.iter().find(|track| track.rows.is_empty()) {
        return unusable(format!("`{}` has no values", empty.name));
    }
    if let Some((track, zone)) =
        tracks.iter().find_map(|track| Some((track, track.clock.vague_zone()?)))
        && tracks.iter().any(|other| {
            other.clock.has_zone() || other.clock.vague_zone().is_some_and(|its| its != zone)
        })
    {
        return unusable(format!(
            "the times of `{}` are in {zone}, which names several zones or none that is known, so they cannot be joined with times in another; save them with an offset such as +05:30, or in UTC",
            track.name
        ));
    }
    let local = tracks.iter().find(|track| !track.clock.has_zone());
    let zone = local.and_then(|local| {
        tracks
            .iter()
            .find_map(|track| Some((track.name, track.clock.zone(local.clock.origin.seconds())?)))
    });
    let times = tracks
        .iter()
        .map(|track| track.instants(tracks[0].clock, zone.map_or(0, |(_, zone)| zone)))
        .collect::<Result<Vec<_>, _>>()?;
    let rates = times.iter().enumerate().filter_map(|(j, times)| Some((j, usual_step(times)?)));
    // An input that is logged only when it changes has no rate of its own.
    let rank = |(j, (step, regular)): &(usize, (f64, f64))| {
        let is_uneven = *regular < EVEN[usize::from(!tracks[*j].is_input)];
        (
            is_uneven,
            is_uneven && tracks[*j].is_input,
            (math::ln(*step) / 0.02).round() as i64,
            tracks[*j].is_input,
        )
    };
    let Some((fastest, (step, _))) = rates.min_by_key(rank) else {
        return unusable("each signal has only one value");
    };
    let dt = dt.unwrap_or(step);

    // Nothing is known of an input before its first value. After its last, one that is sampled is
    // held for its longest step, and any other to the end.
    let longest = |j: usize| extent(&steps(&times[j])).1.max(0.0);
    let ends = |is_input: bool| (0..tracks.len()).filter(move |j| tracks[*j].is_input == is_input);
    let span = |j: usize| (times[j][0], times[j][times[j].len() - 1]);
    let held = ends(true).map(|j| {
        let is_sampled = tracks[j].is_sampled(&times[j]);
        (span(j).0, if is_sampled { span(j).1 + longest(j) - 0.5 * dt } else { f64::INFINITY })
    });
    let seen = extent(
        &ends(tracks.iter().all(|track| track.is_input))
            .flat_map(|j| <[f64; 2]>::from(span(j)))
            .collect::<Vec<_>>(),
    );
    let seen = if ends(false).count() > 0 { (f64::NEG_INFINITY, seen.1) } else { seen };
    let (first, last) =
        held.fold(seen, |(first, last), (from, to)| (first.max(from), last.min(to.max(from))));
    let is_unused =
        |time: &&f64| bounds.hold(**time) && !(first - 0.5 * dt..last + 0.5 * dt).contains(*time);
    let unused = ends(false).flat_map(|j| &times[j]).filter(is_unused).count();
    let (first, last) = bounds.cut((first - JITTER * dt, last + JITTER * dt));
    let anchor = times[fastest][0];
    let start = anchor + dt * ((first - anchor) / dt).ceil();
    if last < start || ends(false).any(|j| span(j).0 > last) {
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
    let mut values: Matrix =
        from_columns(&tracks.iter().zip(&times).map(column).collect::<Result<Vec<_>, _>>()?);

    let unit = tracks[0].clock.unit.map_or(String::new(), |unit| format!(" {unit}"));
    let number = |value| significant(value, 4);
    let hold =
        ends(true).map(|j| longest(j).max(last - JITTER * dt - span(j).1)).fold(0.0, f64::max);
    let missing = values.iter().filter(|value| value.is_nan()).count();
    notes.push(format!(
        "the signals are joined by time on steps of {}{unit}: an input is held for up to {}{unit}, and {missing} output values are missing",
        number(dt),
        number(hold)
    ));
    let is_faster = |j: &usize| usual_step(&times[*j]).is_some_and(|(step, _)| 1.5 * step < dt);
    notes.extend(ends(false).find(is_faster).map(|j| {
        format!("output `{}` has values between these steps, which are left out; --dt sets a finer step", tracks[j].name)
    }));
    notes.extend(local.zip(zone).map(|(local, (zoned, zone))| {
        format!(
            "the times of `{}` have no zone, and are taken to be in that of `{zoned}`, {} h ahead of UTC",
            local.name,
            f64::from(zone) / 3600.0
        )
    }));
    notes.extend((unused > 0).then(|| {
        format!("{unused} output values are left out, since not every input is known at their time")
    }));
    let outages = tracks.iter().zip(&times).enumerate().flat_map(|(j, (track, times))| {
        track.outages(times).into_iter().map(move |(span, outage)| (j, span, outage))
    });
    let outages = outages.filter(|(_, span, _)| span.end > first && span.start < last);
    for (j, span, outage) in outages {
        let [from, to] = [span.start, span.end - JITTER * dt]
            .map(|end| instants.partition_point(|instant| *instant < end));
        match gaps {
            Gaps::Refuse => return unusable(outage),
            Gaps::Resample => {}
            _ => values.column_mut(j).as_mut_slice()[from..to.max(from)].fill(f64::NAN),
        }
    }
    Ok(Run { values, instants, dt, goes_on: false })
}
