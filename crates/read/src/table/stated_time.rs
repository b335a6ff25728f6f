//! What a column's heading, and its other cells, say of its times.

use super::Column;
use crate::time::{Stamp, TimeUnit, Zone, is_time};

pub fn settle(column: &mut Column) {
    if let Some((unit, origin)) = counted_from(column) {
        column.settle_stamps(|count| origin.later_by(count * unit.seconds()));
        column.unit = None;
    } else if is_time(&column.name) {
        column.settle_stamps(Stamp::of_digits);
    }
    let of_heading = zone_of_heading(column);
    let known = column.stamps.iter().find_map(|(_, stamp)| stamp.zone.offset());
    for (_, stamp) in &mut column.stamps {
        stamp.zone = match stamp.zone {
            Zone::Local => of_heading,
            stated => known.map_or(stated, |offset| stated.beside(offset)),
        };
    }
}

/// NetCDF's unit of time is such as `minutes since 2024-03-05`.
fn counted_from(column: &Column) -> Option<(TimeUnit, Stamp)> {
    let (unit, origin) = column.unit.as_ref()?.split_once(" since ")?;
    Some((unit.parse().ok()?, Stamp::parse(origin).filter(|origin| origin.is_dated())?))
}

/// That of `Time (UTC+01:00)`, `Time [CET]` or `time_utc`.
fn zone_of_heading(column: &Column) -> Zone {
    let heading = format!("{} {}", column.name, column.unit().unwrap_or_default()).to_uppercase();
    let from_utc = heading
        .find("UTC")
        .or(heading.find("GMT"))
        .map(|at| heading[at..].trim_end_matches([' ', ')', ']']));
    let names =
        from_utc.into_iter().chain(column.unit()).chain(column.name.rsplit([' ', '_']).take(1));
    names.filter_map(Zone::parse).find(|zone| zone.is_listed()).unwrap_or(Zone::Local)
}
