//! `--from`, `--to` and `--exclude`.

use blockid_core::numeric::stats::extent;

use super::clock::Origin;
use super::stamp::Order;
use super::{Clock, Stamp, TimeUnit};
use crate::error::unusable;
use crate::{ReadError, Stretch};

/// Two instants in a clock's unit. The first is within, and the second is not.
#[derive(Clone, Copy)]
pub struct Bounds([f64; 2]);

fn instant(text: &str, clock: &Clock, (first, last): (f64, f64)) -> Result<f64, &'static str> {
    let text = text.trim();
    let number = text.trim_end_matches(char::is_alphabetic);
    let finite = number.trim().parse::<f64>().ok().filter(|value| value.is_finite());
    let seconds = clock.unit.map(TimeUnit::seconds);
    // Stamps count from the oldest, wherever that stands.
    let zero = if clock.has_stamps() { first } else { 0.0 };
    match (finite, &text[number.len()..]) {
        (Some(value), "") => return Ok(zero + value),
        (Some(value), unit) => {
            let span = value * unit.parse::<TimeUnit>()?.seconds()
                / seconds.ok_or(
                    "the file states no unit of time; give --time-unit, or a plain number",
                )?;
            return Ok(span + if clock.origin == Origin::Unknown { 0.0 } else { first });
        }
        _ => {}
    }
    let stamp = Stamp::parse(text)
        .ok_or("expected a number, a span such as 90s, or a time such as 2024-03-01 12:00")?;
    let (offset, order) = match (clock.origin, stamp.is_dated()) {
        (Origin::Date { offset, order, .. }, _) => (offset, order),
        (Origin::Day(_), false) => (0, Order::ALL[0]),
        _ => {
            return Err(
                "the file's times have no dates or hours to compare it with; give a number",
            );
        }
    };
    let scale = seconds.unwrap_or(1.0);
    let orders = [order].into_iter().chain(Order::ALL);
    let nanos = orders.filter_map(|order| stamp.nanos(order)).next().unwrap_or(0) as f64;
    // Without a zone of its own, it is in the file's.
    let ahead = if stamp.zone.offset().is_none() { f64::from(offset) } else { 0.0 };
    let at = nanos / if stamp.is_short && clock.counts_minutes { 60e9 } else { 1e9 } - ahead;
    let since = super::nearest_to_zero(clock.origins().map(|origin| at - origin));
    // A time of day is the one within the file, or else the nearest to it.
    let days = |to: f64| (to * scale - since) / 86_400.0;
    let within = Some(days(first).ceil()).filter(|count| *count <= days(last));
    let count =
        if stamp.is_dated() { 0.0 } else { within.unwrap_or(days(first.midpoint(last)).round()) };
    Ok((since + 86_400.0 * count) / scale)
}

impl Bounds {
    /// Each end comes with its option, and is open if it has no text.
    fn between(ends: [(&str, Option<&str>); 2], clock: &Clock) -> Result<Self, ReadError> {
        let range = extent(&clock.instants);
        // A row that is at a bound, but for rounding, counts as at it.
        let slack = 1e-3 * (range.1 - range.0) / clock.instants.len() as f64;
        let bound = |(option, text): (&str, Option<&str>), open: f64| match text {
            None => Ok(open),
            Some(text) => instant(text, clock, range)
                .map(|instant| instant - slack)
                .or_else(|cause| unusable(format!("--{option} {text}: {cause}"))),
        };
        Ok(Self([bound(ends[0], f64::NEG_INFINITY)?, bound(ends[1], f64::INFINITY)?]))
    }

    /// Those of `FROM..TO[@COLUMN]`, with the column.
    pub fn excluded<'a>(
        text: &'a str,
        clock: &Clock,
    ) -> Result<(Self, Option<&'a str>), ReadError> {
        let (span, column) =
            text.split_once('@').map_or((text, None), |(span, column)| (span, Some(column)));
        let Some((from, to)) = span.split_once("..") else {
            return unusable(format!("--exclude {text}: expected FROM..TO or FROM..TO@COLUMN"));
        };
        let bounds = Self::between(
            [from, to].map(|end| ("exclude", Some(end.trim()).filter(|end| !end.is_empty()))),
            clock,
        )?;
        if bounds.0[0] >= bounds.0[1] {
            return unusable(format!("--exclude {text}: its end is not after its start"));
        }
        Ok((bounds, column))
    }

    pub fn of(stretch: &Stretch, clock: &Clock) -> Result<Self, ReadError> {
        let range = extent(&clock.instants);
        let bounds = Self::between(
            [("from", stretch.from.as_deref()), ("to", stretch.to.as_deref())],
            clock,
        )?;
        if range.0 <= range.1 && !clock.instants.iter().any(|instant| bounds.hold(*instant)) {
            let [first, last] = [range.0, range.1].map(|end| {
                clock.shown(clock.instants.iter().position(|instant| *instant == end).unwrap_or(0))
            });
            return unusable(format!(
                "--from and --to leave no rows; its times run from {first} to {last}"
            ));
        }
        Ok(bounds)
    }

    pub fn hold(self, instant: f64) -> bool {
        (self.0[0]..self.0[1]).contains(&instant)
    }

    /// This span, cut to the bounds.
    pub fn cut(self, (first, last): (f64, f64)) -> (f64, f64) {
        (first.max(self.0[0]), last.min(self.0[1]))
    }
}
