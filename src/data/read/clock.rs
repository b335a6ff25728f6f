//! Time stamps, as seconds from the first.

use chrono::{DateTime, NaiveDateTime, NaiveTime};

const DATES: [&str; 8] = [
    "%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%d-%b-%Y", "%d %b %Y",
];
const TIMES: [&str; 4] = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S%.f %p", "%I:%M %p"];

/// The seconds under every format that reads all the stamps; there are two where day and month can be
/// exchanged. If there is none, the first row that the best format cannot read.
pub fn readings(stamps: &[String]) -> Result<Vec<Vec<f64>>, usize> {
    type Parser = Box<dyn Fn(&str) -> Option<NaiveDateTime>>;
    let zoned = |text: &str| {
        text.parse::<DateTime<chrono::FixedOffset>>().ok().map(|time| time.naive_utc())
    };
    let mut parsers: Vec<Parser> = vec![Box::new(zoned), Box::new(|text| text.parse().ok())];
    for date in DATES {
        parsers.push(Box::new(move |text| {
            chrono::NaiveDate::parse_from_str(text, date).ok().map(NaiveDateTime::from)
        }));
        for format in TIMES.map(|time| format!("{date} {time}")) {
            parsers.push(Box::new(move |text| NaiveDateTime::parse_from_str(text, &format).ok()));
        }
    }
    let dated = parsers.len();
    for time in TIMES {
        parsers.push(Box::new(move |text| {
            Some(chrono::NaiveDate::default().and_time(NaiveTime::parse_from_str(text, time).ok()?))
        }));
    }

    let (mut found, mut furthest) = (Vec::new(), 0);
    for (index, parser) in parsers.iter().enumerate() {
        let times: Vec<NaiveDateTime> =
            stamps.iter().map_while(|stamp| parser(&stamp.replace(',', "."))).collect();
        furthest = furthest.max(times.len());
        if times.len() == stamps.len() {
            let mut seconds: Vec<f64> =
                times.iter().map(|time| (*time - times[0]).as_seconds_f64()).collect();
            // A time of day that falls back by most of a day has passed midnight.
            for k in (1..seconds.len()).filter(|_| index >= dated) {
                seconds[k] +=
                    86_400.0 * ((seconds[k - 1] - seconds[k]) / 86_400.0).round().max(0.0);
            }
            found.push(seconds);
        }
    }
    if found.is_empty() { Err(furthest) } else { Ok(found) }
}
