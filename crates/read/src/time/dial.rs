//! An instant as the file would have it.

use super::{Stamp, tidy};

/// What is left of a clock once its rows have become samples.
#[derive(Debug, Clone, Copy, Default)]
pub struct Dial {
    /// For stamps: the local time of instant 0 in seconds, and whether that counts from 1970.
    pub(super) zero: Option<(f64, bool)>,
}

impl Dial {
    /// The same clock, with its zero at this instant.
    pub(crate) fn from(self, instant: f64) -> Self {
        Self { zero: self.zero.map(|(zero, is_dated)| (zero + instant, is_dated)) }
    }

    /// For stamps: the title of an axis between these instants, and its ticks at round times of
    /// day.
    pub fn axis(self, first: f64, last: f64) -> Option<(String, Vec<(f64, String)>)> {
        const DAY: f64 = 86_400.0;
        const MOST_TICKS: f64 = 7.0;
        const STEPS: [f64; 16] = [
            1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0,
            7200.0, 21_600.0, 43_200.0,
        ];
        let (zero, is_dated) = self.zero.filter(|_| last - first >= 2.0)?;
        let least = (last - first) / MOST_TICKS;
        let step =
            STEPS.into_iter().find(|step| *step >= least).unwrap_or(DAY * (least / DAY).ceil());
        let has_days = is_dated && last - first > DAY;
        // The parts of `2024-03-05 10:00:00` that tell the ticks apart.
        let shown = |instant: f64, part: std::ops::Range<usize>| {
            let whole = Self { zero: Some((zero, true)) }.shown(instant);
            whole.get(part).unwrap_or_default().to_owned()
        };
        let part = match step {
            DAY.. if is_dated => 0..10,
            _ if has_days => 5..16,
            60.0.. => 11..16,
            _ => 11..19,
        };
        let multiples =
            ((zero + first) / step).ceil() as i64..=((zero + last) / step).floor() as i64;
        let ticks = multiples
            .map(|n| n as f64 * step - zero)
            .map(|instant| (instant, shown(instant, part.clone())));
        Some((
            if is_dated { format!("Time, from {}", shown(first, 0..10)) } else { "Time".into() },
            ticks.collect(),
        ))
    }

    /// As `--exclude` takes it.
    pub fn shown(self, instant: f64) -> String {
        match self.zero {
            Some((zero, true)) => {
                Stamp::since_1970(1_000_000 * ((zero + instant) * 1e3).round() as i128, false)
                    .to_string()
            }
            Some((zero, false)) => Stamp::elapsed(tidy(zero + instant)).to_string(),
            // An epoch time has more digits than are tidied.
            None => if instant.abs() < 1e8 { tidy(instant) } else { instant }.to_string(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_has_its_ticks_at_round_times() {
        // 2024-03-05 at 10:07.
        let (title, ticks) =
            Dial { zero: Some((1_709_633_220.0, true)) }.axis(0.0, 3600.0).unwrap();
        assert_eq!(
            (&*title, &ticks[0], ticks.len()),
            ("Time, from 2024-03-05", &(180.0, "10:10".into()), 6)
        );
    }
}
