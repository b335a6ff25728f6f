//! Finds the time column, and reads it as numbers.

use blockid_core::common::text::significant;
use blockid_core::data::same_sample_time;
use blockid_core::numeric::stats::{extent, median, observed};

use super::names::{self, runs_one_way};
use super::stamp::Order;
use super::{Dial, Stamp, TimeUnit, is_time, steps};
use crate::error::unusable;
use crate::{Column, Kind, ReadError, Sheet};

/// What the user, and then a model, say of the time.
#[derive(Clone, Copy, Default)]
pub struct Asked<'a> {
    pub column: Option<&'a str>,
    pub unit: Option<TimeUnit>,
    /// The time column of the model's own files, and its unit.
    pub remembered: Option<(&'a str, Option<TimeUnit>)>,
    pub dt: Option<f64>,
    pub model_dt: Option<f64>,
    /// A model of the first release may have the time among its inputs.
    pub is_first_release: bool,
}

/// How sure we are that it is the time.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Certain,
    /// It holds stamps, under a name that does not say time.
    Stamped,
    /// The column is taken for the time by a likely name, or by a sample time that the file states
    /// beside its table.
    Likely,
    /// The rows are only counted.
    Counted,
}

/// What the zero of a clock is.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Unknown,
    /// So many seconds after midnight.
    Day(f64),
    /// So many after the start of 1970, in the zone that is `offset` ahead of UTC.
    Date {
        seconds: f64,
        offset: i32,
        order: Order,
    },
}

impl Origin {
    pub fn seconds(self) -> f64 {
        if let Self::Day(seconds) | Self::Date { seconds, .. } = self { seconds } else { 0.0 }
    }
}

#[derive(Clone)]
pub struct Clock<'a> {
    pub sheet: &'a Sheet,
    pub column: Option<&'a Column>,
    /// The column of dates, if the time column has only times of day.
    pub dates: Option<&'a Column>,
    pub standing: Standing,
    /// The instants, in the file's unit; stamps are seconds from the first. NaN where a row has no
    /// time.
    pub instants: Vec<f64>,
    pub unit: Option<TimeUnit>,
    /// Whether the unit is only the model's.
    pub is_unit_remembered: bool,
    /// Whether its stamps were read as minutes and seconds.
    pub counts_minutes: bool,
    pub origin: Origin,
    /// The seconds by which the origin would move if day and month were exchanged, where the steps
    /// would not show it.
    pub twins: Vec<f64>,
    pub notes: Vec<String>,
}

impl<'a> Clock<'a> {
    /// The place of the sheet's time column, for signals of so many rows at these places.
    pub fn find(
        sheet: &Sheet,
        asked: Asked,
        signals: &[usize],
        rows: Option<usize>,
    ) -> Result<Option<(usize, Standing)>, ReadError> {
        let columns = || {
            sheet.columns[..sheet.stored_columns]
                .iter()
                .enumerate()
                .filter(|(_, column)| !column.values().is_empty())
        };
        let first = |test: &dyn Fn(&Column) -> bool| {
            columns().find(|(_, column)| test(column)).map(|(place, _)| place)
        };
        let remembered = asked
            .remembered
            .and_then(|(name, _)| sheet.named(name).ok()?)
            .filter(|place| !signals.contains(place));
        let by_name = || {
            let exact = first(&|column| column.name == "t");
            let named = exact.or(first(&names::is_certain));
            named.filter(|place| {
                sheet.columns[*place].kind() != Kind::Empty || sheet.increment.is_none()
            })
        };
        if let Some(place) =
            asked.column.map(|pick| sheet.picked(pick)).transpose()?.or(remembered).or_else(by_name)
        {
            if signals.contains(&place) && !asked.is_first_release {
                let name = &sheet.columns[place].name;
                return unusable(format!(
                    "column `{name}` is the time, and so cannot be a signal; if it is not, name the time with --time-column"
                ));
            }
            return Ok(Some((place, Standing::Certain)));
        }
        let guess = |test: &dyn Fn(&Column) -> bool| {
            let fits = |(place, column): &(usize, &Column)| {
                !signals.contains(place) && rows.is_none_or(|rows| rows == column.values().len())
            };
            columns().filter(fits).find(|(_, column)| test(column)).map(|(place, _)| place)
        };
        let moves = |column: &Column| {
            matches!(column.kind(), Kind::Stamp | Kind::Duration)
                && column.stamps.first().map(|first| first.1)
                    != column.stamps.last().map(|last| last.1)
        };
        // Of a date and a time of day, the second is the clock.
        let stamped = guess(&|column| {
            moves(column) && column.stamps.iter().any(|(_, stamp)| stamp.has_time())
        })
        .or(guess(&moves));
        let leads = |column: &Column| std::ptr::eq(column, &sheet.columns[0]);
        let likely = || {
            guess(&|column| is_time(names::short(column)) && runs_one_way(column)).or(guess(
                &|column| leads(column) && names::hints_at_time(column) && runs_one_way(column),
            ))
        };
        Ok(stamped
            .map(|place| (place, Standing::Stamped))
            .or_else(|| Some((likely()?, Standing::Likely))))
    }

    /// A clock for rows without a time column. It goes by what the file states, or else by `dt`.
    pub fn counting(
        sheet: &'a Sheet,
        rows: usize,
        dt: f64,
        unit: Option<TimeUnit>,
        use_stated: bool,
    ) -> Self {
        let stated = sheet.increment.as_ref().filter(|_| use_stated);
        let (start, step) = stated.map_or((0.0, dt), |stated| (stated.start, stated.step));
        let note = stated.map(|stated| {
            format!(
                "it has no time column, so its `{:.40}` gives the sample time, {}",
                stated.label,
                significant(step, 7)
            )
        });
        Self {
            sheet,
            column: None,
            dates: None,
            standing: if stated.is_some() { Standing::Likely } else { Standing::Counted },
            instants: (0..rows).map(|k| start + k as f64 * step).collect(),
            unit: unit.or(stated.and_then(|stated| stated.unit)),
            is_unit_remembered: false,
            counts_minutes: false,
            origin: Origin::Unknown,
            twins: Vec::new(),
            notes: note.into_iter().collect(),
        }
    }

    pub fn read(
        sheet: &'a Sheet,
        place: usize,
        standing: Standing,
        asked: Asked,
    ) -> Result<Self, ReadError> {
        let column = &sheet.columns[place];
        let mut clock =
            Self { column: Some(column), standing, ..Self::counting(sheet, 0, 1.0, None, false) };
        let remembered = asked
            .remembered
            .filter(|(name, _)| *name == sheet.lasting_name(place))
            .and_then(|(_, unit)| unit);
        if let Some(why) = &column.unread {
            return unusable(format!("the time, `{}`, is not read: {why}", column.name));
        }
        if matches!(column.kind(), Kind::Stamp | Kind::Duration) {
            clock.read_stamps(place, asked, remembered)?;
            return Ok(clock);
        }
        clock.instants = column.values().to_vec();
        let known = observed(&clock.instants[..clock.instants.len().min(1000)]);
        let stated = asked.unit.or(names::unit_of(column));
        let epoch = TimeUnit::of_epoch(median(&known));
        clock.unit = stated.or(epoch).or(remembered);
        clock.is_unit_remembered = stated.or(epoch).is_none() && remembered.is_some();
        if epoch.is_some() && clock.unit == epoch {
            clock.origin = Origin::Date { seconds: 0.0, offset: 0, order: Order::ALL[0] };
        }
        let name = &column.name;
        let step = median(&steps(&known)).abs();
        // Loggers of dates have steps of whole minutes, once those are so long.
        let is_odd =
            step >= 1000.0 && (step / (300.0 * (step / 300.0).round()) - 1.0).abs() > 0.005;
        if stated.is_none() && epoch == Some(TimeUnit::SECOND) && is_odd {
            clock.unit = remembered;
            clock.origin = Origin::Unknown;
            if remembered.is_none() {
                return unusable(format!(
                    "`{name}` may be seconds since 1970, or microseconds since a start, in steps of {step}; give --time-unit"
                ));
            }
            return Ok(clock);
        }
        let is_serial = (30_000.0..60_000.0).contains(&median(&known)) && step < 0.05;
        clock.notes.extend((is_serial && clock.unit.is_none()).then(|| {
            format!(
                "`{name}` may be a spreadsheet's dates, which count days; if so, give --time-unit d"
            )
        }));
        match (clock.unit, stated, &sheet.increment) {
            (Some(unit), None, _) if epoch.is_some() => clock.notes.push(format!(
                "`{name}` is taken as {unit} since 1970; --time-unit sets another unit"
            )),
            (None, _, None) => clock.notes.extend(column.unit.as_ref().map(|unit| {
                format!("`{unit:.20}` is not known as a unit of time, so the model keeps it; --time-unit names one")
            })),
            // An oscilloscope may number its samples, and state their interval apart.
            (None, _, Some(_))
                if steps(&known).iter().all(|step| *step == 1.0)
                    && asked.dt.is_none()
                    && !is_time(name) =>
            {
                return Ok(Self::counting(sheet, clock.instants.len(), 1.0, None, true));
            }
            _ => {}
        }
        Ok(clock)
    }

    fn read_stamps(
        &mut self,
        place: usize,
        asked: Asked,
        remembered: Option<TimeUnit>,
    ) -> Result<(), ReadError> {
        let sheet = self.sheet;
        let column = &self.sheet.columns[place];
        // A date in a column of its own belongs to the time of day beside it.
        let is_dates = |other: &&Column| {
            other.kind() == Kind::Stamp
                && other.values().len() == column.values().len()
                && other.stamps.iter().all(|(_, stamp)| !stamp.has_time())
        };
        let near = [place.wrapping_sub(1), place + 1]
            .into_iter()
            .chain(0..sheet.stored_columns)
            .filter_map(|j| sheet.columns.get(j));
        self.dates = near.filter(|_| column.kind() == Kind::Duration).find(is_dates);
        let dates = self.dates;
        let stamps: Vec<Stamp> =
            column.stamps.iter().map(|(row, stamp)| self.dated(*row as usize, *stamp)).collect();
        if let Some(at) = stamps.iter().position(|stamp| stamp.is_dated() != stamps[0].is_dated()) {
            return Err(sheet.bad_cell(
                column,
                column.stamps[at].0 as usize,
                "some of its times have a date, and some have none",
            ));
        }

        let is_short = stamps.iter().all(|stamp| stamp.is_short);
        let reading = |order: Order| {
            let first = stamps[0].nanos(order).ok_or(0usize)?;
            let since = |(at, stamp): (usize, &Stamp)| {
                stamp.nanos(order).map(|nanos| (nanos - first) as f64 / 1e9).ok_or(at)
            };
            Ok::<_, usize>((
                order,
                first as f64 / 1e9,
                stamps.iter().enumerate().map(since).collect::<Result<Vec<_>, _>>()?,
            ))
        };
        let orders = &Order::ALL
            [..if stamps.iter().any(|stamp| stamp.is_loose()) { Order::ALL.len() } else { 1 }];
        let mut readings: Vec<_> = orders.iter().map(|order| reading(*order)).collect();
        let furthest = readings
            .iter()
            .filter_map(|reading| reading.as_ref().err())
            .max()
            .map_or(0, |at| column.stamps[*at].0 as usize);
        for (order, _, seconds) in readings.iter_mut().flatten() {
            let leap =
                matches!(order, Order::DayMonth { leap: true } | Order::MonthDay { leap: true });
            let of_clock = !stamps[0].is_dated()
                || dates.is_some_and(|dates| {
                    dates.stamps.iter().all(|(_, date)| *date == dates.stamps[0].1)
                });
            match (of_clock, stamps[0].lacks_year()) {
                // Minutes and seconds start again after an hour.
                (true, _) if is_short && stamps.iter().any(|stamp| stamp.hour() > 24) => {
                    unwrap(seconds, 60.0 * 3600.0)
                }
                (true, _) => {
                    unwrap(seconds, 86_400.0);
                    if stamps.iter().all(|stamp| stamp.hour() == 0) {
                        unwrap(seconds, 3600.0);
                    }
                }
                (_, true) => unwrap(seconds, 86_400.0 * (365.0 + f64::from(leap))),
                _ => {}
            }
        }
        // Where day and month can be exchanged, the reading with the more even steps is the true
        // one.
        let unevenness = |seconds: &[f64]| {
            Some(extent(&steps(seconds)))
                .filter(|_| orders.len() > 1)
                .map_or(0.0, |(least, most)| most - least)
        };
        let mut readings: Vec<_> = readings.into_iter().flatten().collect();
        readings.sort_by(|a, b| unevenness(&a.2).total_cmp(&unevenness(&b.2)));
        let mut readings = readings.into_iter();
        let (order, first, mut seconds) = readings.next().ok_or_else(|| {
            sheet.bad_cell(column, furthest, "no order of day and month fits all its dates")
        })?;
        self.twins =
            readings.filter(|other| other.2 == seconds).map(|other| other.1 - first).collect();

        if is_short {
            let step = median(&steps(&seconds)).abs() / 60.0;
            let by_dt = asked.dt.or(asked.model_dt).is_some_and(|dt| same_sample_time(dt, step));
            self.counts_minutes =
                asked.unit.map_or(by_dt || remembered == Some(TimeUnit::SECOND), |unit| {
                    unit == TimeUnit::SECOND
                });
            seconds.iter_mut().filter(|_| self.counts_minutes).for_each(|seconds| *seconds /= 60.0);
            let [read, other] = if self.counts_minutes {
                ["minutes and seconds", "min"]
            } else {
                ["hours and minutes", "s"]
            };
            let note = format!(
                "its times, such as {}, are read as {read}; --time-unit {other} reads the last number as that unit",
                stamps[0]
            );
            self.notes.extend(asked.unit.is_none().then_some(note));
        } else if asked.unit.is_some_and(|unit| unit != TimeUnit::SECOND) {
            self.notes.push("its times are stamps, so --time-unit has no effect".into());
        }
        self.instants = vec![f64::NAN; column.values().len()];
        column
            .stamps
            .iter()
            .zip(seconds)
            .for_each(|((row, _), seconds)| self.instants[*row as usize] = seconds);
        self.unit = Some(TimeUnit::SECOND);
        self.origin = match stamps[0].is_dated() {
            true => {
                Origin::Date { seconds: first, offset: stamps[0].zone.offset().unwrap_or(0), order }
            }
            false => Origin::Day(if self.counts_minutes { first / 60.0 } else { first }),
        };
        Ok(())
    }

    /// Some reports give the date only where it changes.
    fn dated(&self, row: usize, stamp: Stamp) -> Stamp {
        let before = self.dates.map(|dates| {
            &dates.stamps
                [..dates.stamps.partition_point(|(date_row, _)| *date_row as usize <= row).max(1)]
        });
        before.and_then(<[_]>::last).map_or(stamp, |(_, date)| stamp.on_date_of(*date))
    }

    /// Its origin in seconds, and those that it may have instead.
    pub fn origins(&self) -> impl Iterator<Item = f64> {
        [0.0].iter().chain(&self.twins).map(|shift| self.origin.seconds() + shift)
    }

    /// Seconds ahead of UTC at this local time, if it has dates and states that.
    pub fn zone(&self, local: f64) -> Option<i32> {
        let Origin::Date { offset, seconds, .. } = self.origin else { return None };
        let stamps = self.column?.stamps.iter();
        let distance = |(row, stamp): &&(u32, Stamp)| {
            (seconds + self.instants[*row as usize] + f64::from(stamp.zone.offset().unwrap_or(0))
                - local)
                .abs()
        };
        stamps
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .map_or(Some(offset), |(_, stamp)| stamp.zone.offset())
    }

    pub fn has_zone(&self) -> bool {
        matches!(self.origin, Origin::Date { .. })
            && self.column.is_some_and(|column| {
                column.stamps.first().is_none_or(|(_, stamp)| stamp.zone.offset().is_some())
            })
    }

    /// The name of its zone, if that does not tell an offset.
    pub fn vague_zone(&self) -> Option<&str> {
        self.column?.stamps.first()?.1.zone.vague_name()
    }

    pub fn has_stamps(&self) -> bool {
        self.column.is_some_and(|column| !column.stamps.is_empty())
    }

    pub fn dial(&self) -> Dial {
        let zero = match self.origin {
            Origin::Date { seconds, offset, .. } => Some((seconds + f64::from(offset), true)),
            Origin::Day(seconds) => Some((seconds, false)),
            Origin::Unknown => None,
        };
        Dial { zero: zero.filter(|_| self.has_stamps()) }
    }

    /// A row's time as the file has it.
    pub fn shown(&self, row: usize) -> String {
        self.column
            .and_then(|column| column.stamp_at(row))
            .map_or(Dial::default().shown(self.instants[row]), |stamp| {
                self.dated(row, stamp).to_string()
            })
    }

    pub fn refusal(&self, row: usize, problem: String) -> ReadError {
        self.column.map_or(ReadError::Unusable(problem.clone()), |column| {
            self.sheet.bad_cell(column, row, problem)
        })
    }

    /// The rows that have a time, with the oldest first. A row without one may hold nothing that is
    /// used.
    pub fn rows(
        &self,
        is_empty: impl Fn(usize) -> bool,
        notes: &mut Vec<String>,
    ) -> Result<Vec<usize>, ReadError> {
        let has_time = |row: &usize| !self.instants[*row].is_nan();
        if let Some(row) = (0..self.instants.len()).find(|row| !has_time(row) && !is_empty(*row)) {
            let problem = match self.column.and_then(|column| column.word_at(row)) {
                Some(word) => format!(
                    "`{:.40}` is neither a number nor a time such as 2024-03-01 12:00:05; --dt does without the time",
                    word.escape_debug().to_string()
                ),
                None if self.column.is_some_and(|column| column.is_empty_at(row)) => {
                    "the cell is empty or NaN".into()
                }
                None => "it has both numbers and time stamps".into(),
            };
            return Err(self.refusal(row, problem));
        }
        let mut rows: Vec<usize> = (0..self.instants.len()).filter(has_time).collect();
        let count = |test: fn(&f64, &f64) -> bool| {
            rows.windows(2)
                .filter(|pair| test(&self.instants[pair[0]], &self.instants[pair[1]]))
                .count()
        };
        if count(f64::gt) > 2 * count(f64::lt) {
            rows.reverse();
            notes.push("its newest row is first, so it is read from the bottom".into());
        }
        Ok(rows)
    }
}

/// Undoes the fall of a clock that starts again after `period`, in whichever direction the rows
/// run.
fn unwrap(seconds: &mut [f64], period: f64) {
    let direction = steps(seconds)
        .iter()
        .filter(|step| 2.0 * step.abs() < period)
        .map(|step| f64::from(*step > 0.0) - f64::from(*step < 0.0))
        .sum::<f64>();
    let sign = if direction < 0.0 { -1.0 } else { 1.0 };
    for k in 1..seconds.len() {
        seconds[k] +=
            sign * period * (sign * (seconds[k - 1] - seconds[k]) / period).round().max(0.0);
    }
}
