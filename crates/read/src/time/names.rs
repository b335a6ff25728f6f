//! The names that mean time.

use super::TimeUnit;
use crate::Column;

/// A column under one of these is the time, whatever else is given.
const CERTAIN: [&str; 10] = [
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
/// One under these is taken for the time if it runs one way, and yields to a sample time that is
/// given. They are without punctuation, and may have a unit after them.
const LIKELY: [&str; 24] = [
    "t",
    "time",
    "times",
    "timestamp",
    "timestamps",
    "datetime",
    "tout",
    "xvalue",
    "xaxis",
    "elapsed",
    "elapsedtime",
    "timeelapsed",
    "relativetime",
    "epoch",
    "unixtime",
    "tstamp",
    "zeit",
    "temps",
    "tempo",
    "tijd",
    "tiempo",
    "millis",
    "micros",
    "seconds",
];

/// `time` and `ms` from `time_ms`, `Time/ms` or `time in ms`.
fn split_suffix(name: &str) -> (&str, Option<TimeUnit>) {
    let split = name
        .rsplit_once(['_', ' ', '/', ',', '-'])
        .and_then(|(stem, unit)| Some((stem, unit.parse().ok()?)));
    split.map_or((name, None), |(stem, unit)| (stem.trim_end_matches(" in"), Some(unit)))
}

/// `T_h` and `T_min` are more often temperatures.
fn is_temperature(name: &str) -> bool {
    name.starts_with("T_")
}

pub fn is_time(name: &str) -> bool {
    let stem: String = split_suffix(name).0.chars().filter(|c| c.is_alphanumeric()).collect();
    // So is `Ts`.
    name == "ts"
        || (LIKELY.iter().any(|known| known.eq_ignore_ascii_case(&stem)) && !is_temperature(name))
}

pub fn is_certain(column: &Column) -> bool {
    column.aliases.iter().chain([&column.name]).any(|name| {
        (name == "t" || CERTAIN.contains(&&*name.to_lowercase()))
            && (!is_temperature(name) || runs_one_way(column))
    })
}

fn words(name: &str) -> Vec<&str> {
    name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect()
}

/// Whether the name hints at a time, as `Sample time`, `hours`, `in s` or `X (ms)` do.
pub fn hints_at_time(column: &Column) -> bool {
    let is_unit = |text: &str| text.parse::<TimeUnit>().is_ok();
    let name = short(column);
    column.unit.as_deref().is_some_and(is_unit)
        || name
            .strip_prefix("in ")
            .or(Some(name).filter(|name| name.len() > 4))
            .is_some_and(is_unit)
        || words(name).iter().any(|word| word.len() > 2 && is_time(word))
}

/// The last part of `structure.field`.
pub fn short(column: &Column) -> &str {
    column.name.rsplit('.').next().unwrap_or_default()
}

/// The column's unit of time, as its header states it.
pub fn unit_of(column: &Column) -> Option<TimeUnit> {
    let in_name = || {
        split_suffix(short(column))
            .1
            .or(short(column).parse().ok().filter(|_| short(column).len() > 4))
    };
    column.unit.as_deref().map_or_else(in_name, |unit| unit.parse().ok())
}

/// Whether nearly all its steps go one way.
pub fn runs_one_way(column: &Column) -> bool {
    let known = || column.values().iter().filter(|value| !value.is_nan());
    let count = |side| known().zip(known().skip(1)).filter(|(a, b)| a.total_cmp(b) == side).count();
    let [up, down] = [std::cmp::Ordering::Less, std::cmp::Ordering::Greater].map(count);
    !column.stamps.is_empty()
        || (up.max(down) > 10 * up.min(down) && 20 * up.max(down) >= known().count())
}

/// Each clock with the signals that begin with its own first words, as in
/// `valve Time, valve Value, level Time, level Value`. It takes two such clocks to show that they
/// are not the time of all.
fn pairs_by_first_words(columns: &[Column]) -> Vec<(usize, usize)> {
    let names: Vec<Vec<&str>> = columns.iter().map(|column| words(&column.name)).collect();
    let owner = |j: usize| {
        let (last, owner) = names[j].split_last()?;
        (!owner.is_empty() && last.len() > 2 && is_time(last) && runs_one_way(&columns[j]))
            .then_some((j, owner))
    };
    let clocks: Vec<(usize, &[&str])> = (0..columns.len()).filter_map(owner).collect();
    let pair = |signal: usize| {
        let owners = clocks.iter().filter(|(_, owner)| names[signal].starts_with(owner));
        let (clock, _) = owners.max_by_key(|(_, owner)| owner.len())?;
        (*clock != signal).then_some((*clock, signal))
    };
    let pairs: Vec<_> = (0..columns.len()).filter_map(pair).collect();
    if pairs.iter().any(|pair| pair.0 != pairs[0].0) { pairs } else { Vec::new() }
}

/// Gives each signal its own time, in a file that has several: as `t1, u, t2, y`, or as
/// `valve_time` and `valve`.
pub fn pair_with_own_times(columns: &mut [Column]) {
    const MOST: usize = 2000;
    let count = columns.len();
    if count > MOST || columns.iter().any(|column| column.clock.is_some()) {
        return;
    }
    let names: Vec<String> = columns.iter().map(|column| column.name.to_lowercase()).collect();
    let is_clock = |j: usize, rest: &str| {
        is_time(rest.trim_matches(|c: char| !c.is_alphabetic())) && runs_one_way(&columns[j])
    };
    // Each clock with the signal that it is named after.
    let is_pair = |(clock, signal): &(usize, usize)| {
        let rest = names[*clock]
            .strip_prefix(&names[*signal])
            .or(names[*clock].strip_suffix(&names[*signal]));
        rest.is_some_and(|rest| {
            !rest.is_empty() && !is_time(&names[*signal]) && is_clock(*clock, rest)
        })
    };
    let mut pairs: Vec<(usize, usize)> = (0..count)
        .flat_map(|clock| (0..count).map(move |signal| (clock, signal)))
        .filter(is_pair)
        .chain(pairs_by_first_words(columns))
        .collect();
    // Beside a time for all, `valve_time` is more likely to be how long the valve was open.
    if columns.iter().any(|column| is_time(&column.name)) {
        pairs.clear();
    }
    let stem = |j: usize| names[j].trim_end_matches(|c: char| !c.is_alphabetic());
    // `T1` and `T2` are temperatures.
    let is_alike =
        |j: &usize| stem(*j) == stem(0) && (stem(0) != "t" || columns[*j].name.starts_with('t'));
    let mut alike: Vec<usize> = (0..count).filter(is_alike).collect();
    if alike.len() > 1 {
        alike.retain(|j| is_clock(*j, stem(*j)));
    }
    if alike.len() > 1
        && alike[0] == 0
        && alike.windows(2).all(|pair| pair[1] > pair[0] + 1)
        && alike.last() < Some(&(count - 1))
    {
        pairs = (0..count)
            .filter_map(|signal| Some((*alike.iter().rfind(|clock| **clock <= signal)?, signal)))
            .filter(|(clock, signal)| clock != signal)
            .collect();
    }
    pairs.into_iter().for_each(|(clock, signal)| columns[signal].clock = Some(clock));
}
