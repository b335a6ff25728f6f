//! Time stamps, times of day and durations, in the ways that they are written.

use chrono::{DateTime, NaiveDate};

use super::Zone;

const SECOND: i64 = 1_000_000_000;
const DAY: i64 = 86_400 * SECOND;
/// How they begin, in English and in German.
const MONTHS: [&str; 12] = [
    "jan",
    "feb",
    "mar mär mrz",
    "apr",
    "may mai",
    "jun",
    "jul",
    "aug",
    "sep",
    "oct okt",
    "nov",
    "dec dez",
];

#[derive(Debug, Clone, Copy, PartialEq)]
enum Date {
    None,
    /// Counted from 1970.
    Day(i32),
    /// Its numbers as written, whose order only the whole column can show. It may have no year.
    Loose(u8, u8, Option<u16>),
}

/// A way to read a loose date. One without a year may be of a leap year or not.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Order {
    DayMonth { leap: bool },
    MonthDay { leap: bool },
    YearMonthDay,
}

impl Order {
    pub const ALL: [Self; 5] = [
        Self::DayMonth { leap: false },
        Self::MonthDay { leap: false },
        Self::YearMonthDay,
        Self::DayMonth { leap: true },
        Self::MonthDay { leap: true },
    ];
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stamp {
    date: Date,
    /// Nanoseconds from midnight, or from the start.
    nanos: i64,
    pub zone: Zone,
    /// Whether it is two numbers and a colon, and so could be minutes and seconds as well as hours
    /// and minutes.
    pub is_short: bool,
}

fn day_of(year: i32, month: u32, day: u32) -> Option<i32> {
    Some(NaiveDate::from_ymd_opt(year, month, day)?.to_epoch_days())
}

fn count(text: &str) -> Option<i64> {
    (!text.is_empty() && text.len() <= 9 && text.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| text.parse().ok())?
}

/// The nanoseconds in the digits after a decimal mark.
fn fraction(digits: &str) -> Option<i64> {
    let kept = digits.get(..digits.len().min(9))?;
    Some(count(kept)? * 10i64.pow(9 - kept.len() as u32))
}

fn date(text: &str) -> Option<Date> {
    let words = text.split(['-', '/', '.', ' ', ',']).filter(|word| !word.is_empty());
    let starts = |word: &str, names: &str| {
        names.split(' ').any(|name| {
            word.get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name))
        })
    };
    let mut numbers = [("", 0); 3];
    let mut count_read = 0;
    let mut month = None;
    for word in words {
        match count(word) {
            Some(number) => {
                *numbers.get_mut(count_read)? = (word, number);
                count_read += 1;
            }
            None if ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
                .iter()
                .any(|day| starts(word, day))
                && word.chars().all(char::is_alphabetic) => {}
            None => {
                month = Some(
                    1 + MONTHS.iter().position(|name| {
                        starts(word, name) && word.chars().all(char::is_alphabetic)
                    })? as i64,
                )
            }
        }
    }
    let fixed = |year: i64, month: i64, day: i64| {
        day_of((if year < 100 { year + 2000 } else { year }) as i32, month as u32, day as u32)
            .map(Date::Day)
    };
    let loose = |a: i64, b: i64, year: Option<i64>| {
        let year =
            year.map(|year| u16::try_from(year).ok()).map_or(Some(None), |year| year.map(Some))?;
        Some(Date::Loose(u8::try_from(a).ok()?, u8::try_from(b).ok()?, year))
    };
    match (&numbers[..count_read], month) {
        (&[(all, digits)], None) if all.len() == 8 => {
            fixed(digits / 10_000, digits / 100 % 100, digits % 100)
        }
        (&[(year, y), (_, m), (_, d)], None) if year.len() == 4 => fixed(y, m, d),
        (&[(_, a), (_, b), (year, y)], None) if [2, 4].contains(&year.len()) => {
            loose(a, b, Some(y))
        }
        (&[(_, a), (_, b)], None) => loose(a, b, None),
        (&[(year, y), (_, d)], Some(m)) if year.len() == 4 => fixed(y, m, d),
        (&[(_, d), (_, y)], Some(m)) => fixed(y, m, d),
        (&[(_, d)], Some(m)) => fixed(2000, m, d),
        _ => None,
    }
    .filter(|date| Order::ALL.iter().any(|order| date.day(*order).is_some()))
}

impl Date {
    fn day(self, order: Order) -> Option<i32> {
        let Self::Loose(a, b, third) = self else {
            return if let Self::Day(day) = self { Some(day) } else { Some(0) };
        };
        let year = |leap: bool| match third {
            None => Some(if leap { 2000 } else { 2001 }),
            Some(_) if leap => None,
            Some(year) => Some(i32::from(year) + if year < 100 { 2000 } else { 0 }),
        };
        match order {
            Order::DayMonth { leap } => day_of(year(leap)?, b.into(), a.into()),
            Order::MonthDay { leap } => day_of(year(leap)?, a.into(), b.into()),
            Order::YearMonthDay => day_of(2000 + i32::from(a), b.into(), third?.into()),
        }
    }
}

/// Parses a duration as OpenDocument has it: `PT1H2M3.5S`.
fn iso_duration(text: &str) -> Option<Stamp> {
    let (days, mut rest) = text.strip_prefix('P')?.split_once('T')?;
    let mut seconds =
        if days.is_empty() { 0.0 } else { 86_400.0 * count(days.strip_suffix('D')?)? as f64 };
    for (letter, length) in [('H', 3600.0), ('M', 60.0), ('S', 1.0)] {
        if let Some((number, after)) = rest.split_once(letter) {
            (seconds, rest) = (seconds + length * number.parse::<f64>().ok()?, after);
        }
    }
    (rest.is_empty() && text.len() > 3).then(|| Stamp::elapsed(seconds))
}

impl Stamp {
    const ZERO: Self = Self { date: Date::None, nanos: 0, zone: Zone::Local, is_short: false };

    pub fn of_nanos(nanos: i128) -> Self {
        Self { nanos: nanos.clamp(i64::MIN.into(), i64::MAX.into()) as i64, ..Self::ZERO }
    }

    pub fn elapsed(seconds: f64) -> Self {
        Self::of_nanos((seconds * 1e9).round() as i128)
    }

    pub fn on_day(day: i32, nanos: i64) -> Self {
        Self { date: Date::Day(day), nanos, ..Self::ZERO }
    }

    pub fn since_1970(nanos: i128, is_utc: bool) -> Self {
        let day = nanos.div_euclid(DAY.into()).clamp(i32::MIN.into(), i32::MAX.into()) as i32;
        Self {
            zone: if is_utc { Zone::Ahead(0) } else { Zone::Local },
            ..Self::on_day(day, nanos.rem_euclid(DAY.into()) as i64)
        }
    }

    /// So many seconds later, to the microsecond.
    pub fn later_by(self, seconds: f64) -> Option<Self> {
        let local = Self { zone: Zone::Local, ..self }.nanos(Order::ALL[0])?;
        let nanos = 1000 * i128::from((seconds * 1e6).round() as i64);
        Some(Self { zone: self.zone, ..Self::since_1970(local + nanos, false) })
    }

    /// A number such as 20240305115900, which may end with the minutes or the hours; or .NET's
    /// ticks in this century.
    pub fn of_digits(value: f64) -> Option<Self> {
        const TICKS_TO_1970: f64 = 621_355_968e9;
        if (6.308e17..6.624e17).contains(&value) {
            // A double holds them only to 13 microseconds.
            return Some(Self::since_1970(
                100_000 * ((value - TICKS_TO_1970) / 1e3).round() as i128,
                false,
            ));
        }
        let value = [1e4, 1e2]
            .into_iter()
            .map(|scale| value * scale)
            .find(|x| value.fract() == 0.0 && *x < 2.1e13)
            .unwrap_or(value);
        let digits =
            Some(value).filter(|x| (1.97e13..2.1e13).contains(x) && x.fract() == 0.0)? as i64;
        let [month, day, hour, minute, second] =
            [8, 6, 4, 2, 0].map(|at| digits / 10i64.pow(at) % 100);
        let day = day_of((digits / 10i64.pow(10)) as i32, month as u32, day as u32)?;
        (hour < 24 && minute < 60 && second < 60)
            .then(|| Self::on_day(day, SECOND * (3600 * hour + 60 * minute + second)))
    }

    pub fn parse(text: &str) -> Option<Self> {
        let text = Some(text.trim().trim_matches(['[', ']', '\'']))
            .filter(|text| (3..60).contains(&text.len()))?;
        let is_digit = |c: char| c.is_ascii_digit();
        // 20240331T000100 is spelt out first.
        if let Some((day, time)) = text
            .split_once(['T', '_', ' ', '-'])
            .filter(|(day, _)| day.len() == 8 && count(day).is_some())
            && let Some(digits) = [6, 4]
                .into_iter()
                .find_map(|length| time.get(..length).filter(|digits| count(digits).is_some()))
        {
            let fields: Vec<&str> =
                (0..digits.len()).step_by(2).map(|at| &digits[at..at + 2]).collect();
            return Self::parse(&format!("{day} {}{}", fields.join(":"), &time[digits.len()..]));
        }
        let Some(colon) = text.find(':') else {
            if let Some(days) = text.strip_suffix(" days").and_then(count) {
                return Some(Self::of_nanos(i128::from(days) * i128::from(DAY)));
            }
            // Some locales, and names of files, have other marks in place of colons.
            if let Some((day, time)) = text.rsplit_once(['T', '_', ' '])
                && let [_, _, mark @ (b'.' | b'-'), _, _, second, _, _, ..] = time.as_bytes()
                && mark == second
                && date(day).is_some()
            {
                return Self::parse(&format!("{day} {}", time.replacen(char::from(*mark), ":", 2)));
            }
            // Without a time, it takes a day, a month and a year to tell a date from a code.
            let is_whole =
                text.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty()).count() >= 3;
            return iso_duration(text)
                .or_else(|| Some(Self { date: date(text).filter(|_| is_whole)?, ..Self::ZERO }));
        };
        // A web server's log has a colon after the year.
        if text[..colon]
            .rsplit_once('/')
            .is_some_and(|(_, year)| year.len() == 4 && count(year).is_some())
        {
            return Self::parse(&text.replacen(':', " ", 1));
        }
        let (before, clock) = text.split_at(text[..colon].trim_end_matches(is_digit).len());
        let (clock, after) = clock.split_at(
            clock.find(|c: char| !is_digit(c) && !":.,".contains(c)).unwrap_or(clock.len()),
        );
        let (clock, decimals) = clock
            .split_once(['.', ','])
            .map_or((clock, None), |(clock, decimals)| (clock, Some(decimals)));
        let mut fields = clock.split(':');
        let mut field =
            |limit: i64| fields.next().map(|field| count(field).filter(|value| *value <= limit));
        let first = field(999_999)??;
        let second = field(59)??;
        let third = field(60).map_or(Some(None), |third| third.map(Some))?;
        // Some loggers put the milliseconds after a colon.
        let decimals =
            decimals.or(fields.next()).map_or(Some(None), |digits| fraction(digits).map(Some))?;

        let mut after = after.trim();
        let mut hours = first;
        if let Some(half) = ["AM", "PM"]
            .iter()
            .position(|half| after.get(..2).is_some_and(|start| start.eq_ignore_ascii_case(half)))
        {
            (hours, after) = (
                Some(first).filter(|hours| *hours <= 12)? % 12 + 12 * half as i64,
                after[2..].trim(),
            );
        }
        let seconds = match (third, decimals) {
            (None, Some(_)) if before.is_empty() => 60 * first + second,
            _ => 3600 * hours + 60 * second + third.unwrap_or(0),
        };
        let nanos = SECOND * seconds + decimals.unwrap_or(0);
        let is_short = before.is_empty()
            && third.is_none()
            && decimals.is_none()
            && text.ends_with(is_digit)
            && after.is_empty();
        let before = before.trim_end_matches([' ', ',', '_', 'T', '-']);
        if let Some((days, _)) = before.split_once(" day") {
            return Some(Self::of_nanos(
                i128::from(count(days)?) * i128::from(DAY) + i128::from(nanos),
            ));
        }
        // C's ctime has the year last.
        let (date, zone) = match (before, count(after)) {
            ("", _) if text.starts_with('-') => return Some(Self { nanos: -nanos, ..Self::ZERO }),
            ("", _) => (Date::None, Zone::parse(after)?),
            (_, Some(_)) => (date(&format!("{before} {after}"))?, Zone::Local),
            _ => (date(before)?, Zone::parse(after)?),
        };
        Some(Self { date, nanos, zone, is_short })
    }

    /// The length in seconds, if the stamp can only be a length of time.
    pub fn span(self) -> Option<f64> {
        (!self.is_dated() && !self.is_short).then_some(self.nanos as f64 / 1e9)
    }

    pub fn is_dated(self) -> bool {
        self.date != Date::None
    }

    pub fn is_loose(self) -> bool {
        matches!(self.date, Date::Loose(..))
    }

    pub fn lacks_year(self) -> bool {
        matches!(self.date, Date::Loose(_, _, None))
    }

    /// False of a date alone, and of one at midnight.
    pub fn has_time(self) -> bool {
        !self.is_dated() || self.nanos != 0
    }

    /// This time of day on the date of the other.
    pub fn on_date_of(self, other: Self) -> Self {
        Self { date: other.date, is_short: false, ..self }
    }

    /// Since 1970 in UTC; or since midnight or the start, if it has no date. `None` if that order
    /// makes no date.
    pub fn nanos(self, order: Order) -> Option<i128> {
        let within = i128::from(self.nanos)
            - i128::from(self.zone.offset().unwrap_or(0)) * i128::from(SECOND);
        Some(i128::from(self.date.day(order)?) * i128::from(DAY) + within)
    }

    pub fn hour(self) -> i64 {
        self.nanos / (3600 * SECOND)
    }
}

impl std::fmt::Display for Stamp {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.date {
            Date::None => f.write_str(if self.nanos < 0 { "-" } else { "" })?,
            Date::Day(day) => write!(
                f,
                "{} ",
                DateTime::from_timestamp(i64::from(day) * 86_400, 0)
                    .unwrap_or_default()
                    .date_naive()
            )?,
            Date::Loose(a, b, year) => write!(
                f,
                "{a:02}/{b:02}{} ",
                year.map_or(String::new(), |year| format!("/{year:02}"))
            )?,
        }
        let seconds = (self.nanos / SECOND).abs();
        let nanos = (self.nanos % SECOND).abs();
        write!(f, "{:02}:{:02}", seconds / 3600, seconds / 60 % 60)?;
        if !self.is_short {
            write!(
                f,
                ":{:02}{}",
                seconds % 60,
                format!(".{nanos:09}").trim_end_matches('0').trim_end_matches('.')
            )?;
        }
        self.zone.offset().map_or(Ok(()), |offset| {
            write!(
                f,
                "{}{:02}:{:02}",
                if offset < 0 { '-' } else { '+' },
                offset.abs() / 3600,
                offset.abs() / 60 % 60
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_instant_is_read_in_every_spelling() {
        let spellings = "2024-03-31T13:01|2024-03-31T13:01Z|20240331T130100|20240331_1301|2024-03-31 13:01:00+00|2024-03-31 14:01:00 CET|\
            2024-03-31T15:01:00.000+02:00|2024-03-31 08:01:00 -0500|2024.03.31 13:01|03/31/2024, 13:01:00|31.03.2024 13:01:00,000|\
            3/31/24 1:01 PM|31-Mar-2024 13:01|31-MAR-24 13:01:00:000|Sun Mar 31 13:01:00 2024|March 31, 2024 1:01:00 pm|2024-03-30 37:01|\
            31.03.2024 13.01.00|2024-03-31_13-01-00|31 Mrz 2024 13:01|31/Mar/2024:13:01:00 +0000|2024-04-01 00:01 AEDT";
        for text in spellings.split('|') {
            let stamp = Stamp::parse(text).unwrap_or_else(|| panic!("{text}"));
            let read = Order::ALL.iter().find_map(|order| stamp.nanos(*order));
            assert_eq!(read, Some(1_711_890_060 * i128::from(SECOND)), "{text}");
        }
        for (text, seconds) in [
            ("25:00:01", 90_001.0),
            ("01:01.5", 61.5),
            ("1 days 00:00:01", 86_401.0),
            ("1 day, 0:00:01", 86_401.0),
            ("PT1H0M1.5S", 3601.5),
        ] {
            assert_eq!(Stamp::parse(text), Some(Stamp::elapsed(seconds)), "{text}");
        }
        for text in [
            "1.2.3",
            "valve:1",
            "12:61",
            "2024-13-45",
            "12-7",
            "Bad Input",
            "3:1 mix",
            "May",
            "TI-101.PV",
            "é:é",
            "20240331Té1234",
        ] {
            assert_eq!(Stamp::parse(text), None, "{text}");
        }
    }
}
