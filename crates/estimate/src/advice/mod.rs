//! What records show before any model is fitted: poor excitation, delay, feedback, drift and frozen readings.

pub(super) mod delay;
pub(super) mod feedback;
mod regression;

use blockid_core::common::text::significant;
use blockid_core::data::{Record, richness};
use blockid_core::numeric::stats::{deviation, observed, quantile};
use blockid_core::numeric::{Columns, dot};
use delay::Delay;
use feedback::Feedback;
use regression::{MOST_SAMPLES, MOST_SIGNALS, followed, lagged, regress, standardised};

#[derive(serde::Serialize)]
pub struct Advice {
    /// `excitation`, `delay`, `feedback`, `drift` or `frozen`.
    pub topic: &'static str,
    pub text: String,
}

pub struct Subject<'a> {
    pub records: &'a [Record],
    pub inputs: &'a [String],
    pub outputs: &'a [String],
    /// Follows a length of time.
    pub unit: &'a str,
}

impl Subject<'_> {
    pub fn advice(&self) -> Vec<Advice> {
        let Some(longest) = self.records.iter().max_by_key(|record| record.samples()) else {
            return Vec::new();
        };
        let head = longest.part(0..longest.samples().min(MOST_SAMPLES));
        let is_small = self.inputs.len().max(self.outputs.len()) <= MOST_SIGNALS;
        let feedback = self.feedback();
        let topics = [
            ("excitation", richness::warnings(self.records, self.inputs)),
            ("delay", if is_small { self.delays(&head, !feedback.is_empty()) } else { Vec::new() }),
            ("feedback", feedback),
            (
                "drift",
                (0..self.outputs.len().min(MOST_SIGNALS))
                    .filter_map(|i| self.drift(longest, i))
                    .collect(),
            ),
            ("frozen", (0..self.outputs.len()).filter_map(|i| self.frozen(i)).collect()),
        ];
        topics
            .into_iter()
            .flat_map(|(topic, texts)| texts.into_iter().map(move |text| Advice { topic, text }))
            .collect()
    }

    fn delays(&self, record: &Record, has_feedback: bool) -> Vec<String> {
        let doubt = if has_feedback { "; under feedback this may be wrong" } else { "" };
        let sentence = |(name, delay): (&String, Option<Delay>)| {
            let Some(Delay { best, allowed }) = delay else {
                return format!(
                    "the delay of input `{name}` cannot be told, since too little of its effect shows in time"
                );
            };
            let (least, most) = allowed.into_inner();
            let (length, time) = (significant(best as f64 * record.dt(), 3), self.unit);
            let time = if record.dt() == 1.0 && time.is_empty() {
                String::new()
            } else {
                format!(" ({length}{time})")
            };
            match most {
                _ if most > least + 3 => format!(
                    "the delay of input `{name}` is between {least} and {most} samples, and most likely {best}{time}{doubt}"
                ),
                _ if best <= 1 => {
                    format!("input `{name}` shows no delay beyond a sample or two{doubt}")
                }
                _ => format!(
                    "input `{name}` acts after a delay of about {best} samples{time}{doubt}"
                ),
            }
        };
        self.inputs.iter().zip(delay::estimate(record)).map(sentence).collect()
    }

    fn feedback(&self) -> Vec<String> {
        let sentence = |Feedback { input, output, is_certain, .. }| {
            let how = match is_certain {
                true => "as it does under feedback;",
                false => "or else acts on it within one sample; if it is feedback,",
            };
            format!(
                "input `{}` follows output `{}`, {how} `auto` allows for that, but other fits may be biased unless the set-point moves well above the noise",
                self.inputs[input], self.outputs[output]
            )
        };
        feedback::found(self.records).into_iter().map(sentence).collect()
    }

    /// A straight line in time, beside lags of many speeds on each input and its square.
    fn drift(&self, record: &Record, i: usize) -> Option<String> {
        let (count, y) = (record.samples(), record.outputs().channel(i));
        // Unless each input goes back and forth, a drift cannot be told from a slow response.
        let crossings = |j: usize| {
            let u = standardised(record.inputs().channel(j));
            u.windows(2).filter(|pair| (pair[0] > 0.0) != (pair[1] > 0.0)).count()
        };
        if (0..self.inputs.len()).any(|j| (1..6).contains(&crossings(j))) {
            return None;
        }
        let stride = count.div_ceil(MOST_SAMPLES);
        let thinned = |values: Vec<f64>| values.into_iter().step_by(stride).collect::<Vec<_>>();
        let speeds = std::iter::successors(Some(count as f64 / 12.0), |slow| {
            Some(slow / 3.0).filter(|next| *next > 0.3)
        })
        .take(7);
        let mut columns = Vec::new();
        for (lag, j) in
            speeds.flat_map(|lag| (0..self.inputs.len().min(MOST_SIGNALS)).map(move |j| (lag, j)))
        {
            let u = standardised(record.inputs().0.col(j));
            let squared: Vec<f64> = u.iter().map(|u| u * u).collect();
            columns.extend([u, squared].map(|signal| thinned(lagged(&followed(&signal, lag), 1))));
        }
        let target = thinned(y.into());
        let size = |left: &[f64]| dot(&observed(left), &observed(left));
        let without = size(&regress(&target, &columns)?.1);
        columns.push(thinned((0..count).map(|k| k as f64 / count as f64).collect()));
        let (weights, left) = regress(&target, &columns)?;
        let rise = *weights.last()?;
        (without > 1.5 * size(&left) && rise.abs() > 0.3 * deviation(&observed(y))).then(|| {
            format!(
                "output `{}` drifts by about {} over the record, unless the plant integrates or had not settled",
                self.outputs[i],
                significant(rise, 2)
            )
        })
    }

    /// A reading that stands still far longer than it otherwise does, while an input moves. A record may begin at
    /// rest, so its first such stretch is none.
    fn frozen(&self, i: usize) -> Option<String> {
        let mut stretches = Vec::new();
        for (record, number) in self.records.iter().zip(1..) {
            let mut first = 0;
            for run in record.outputs().channel(i).chunk_by(|a, b| a == b) {
                stretches.push((run.len(), first, run[0], record, number));
                first += run.len();
            }
        }
        let usual =
            quantile(&stretches.iter().map(|stretch| stretch.0 as f64).collect::<Vec<_>>(), 0.9);
        stretches.retain(|(length, first, _, record, _)| {
            let moves = |j: usize| {
                record.inputs().channel(j)[*first..first + length]
                    .windows(2)
                    .any(|pair| pair[0] != pair[1])
            };
            *first > 0
                && *length as f64 >= (8.0 * usual).max(10.0)
                && (usual == 1.0 || (0..self.inputs.len()).any(moves))
        });
        let (length, first, value, _, number) = stretches.iter().max_by_key(|stretch| stretch.0)?;
        let record =
            if self.records.len() > 1 { format!(" of record {number}") } else { String::new() };
        let others = if stretches.len() > 1 {
            format!(", and in {} shorter stretches", stretches.len() - 1)
        } else {
            String::new()
        };
        Some(format!(
            "output `{}` is frozen at {} for {length} samples from sample {}{record}{others}; if the sensor was stuck or at its limit, leave those cells empty",
            self.outputs[i],
            significant(*value, 6),
            first + 1
        ))
    }
}

#[cfg(test)]
mod tests {
    use blockid_core::Seed;

    use super::*;

    /// The advice on a noisy lag with a delay of 5 samples, under a controller of this gain.
    fn advice(seed: u64, gain: f64, spoil: impl Fn(usize, f64) -> f64) -> Vec<Advice> {
        let (mut stream, mut u, mut y) = (Seed(seed).stream("loop", 0), Vec::new(), Vec::new());
        let (mut level, mut state) = (0.0, 0.0);
        for k in 0..1500usize {
            level = if k % 15 == 0 { stream.uniform(-1.0, 1.0) } else { level };
            y.push(state + 0.1 * stream.gaussian());
            u.push(level - gain * y[k]);
            state = 0.8 * state + 0.2 * k.checked_sub(5).map_or(0.0, |earlier| u[earlier]);
        }
        let y: Vec<f64> = y.into_iter().enumerate().map(|(k, y)| spoil(k, y)).collect();
        let records = [Record::new(u.into(), y.into(), 2.0).unwrap()];
        Subject { records: &records, inputs: &["u".into()], outputs: &["y".into()], unit: " s" }
            .advice()
    }

    #[test]
    fn a_step_test_shows_its_delay_and_no_drift_and_noise_shows_neither() {
        let u: Vec<f64> = (0..400).map(|k| f64::from(k >= 5)).collect();
        for seed in 0..10 {
            let mut stream = Seed(seed).stream("step", 0);
            let mut said = |gain: f64, lag: f64| {
                let response = lagged(&followed(&u, lag), 30).into_iter();
                let y: Vec<f64> =
                    response.map(|y| gain * y.max(0.0) + 0.003 * stream.gaussian()).collect();
                let records = [Record::new(u.clone().into(), y.into(), 1.0).unwrap()];
                let (inputs, outputs) = (&["u".into()], &["y".into()]);
                let advice = Subject { records: &records, inputs, outputs, unit: "" }.advice();
                assert!(advice.iter().all(|advice| advice.topic != "drift"));
                delay::estimate(&records[0]).remove(0).map(|delay| delay.best)
            };
            assert!(
                matches!(
                    (said(1.0, 20.0), said(1.0, 150.0), said(0.0, 20.0)),
                    (Some(28..=31), Some(20..=35), None)
                ),
                "{seed}"
            );
        }
    }

    #[test]
    fn each_fault_is_named_and_a_sound_record_has_only_its_delay() {
        for seed in 0..10 {
            let topics =
                |advice: Vec<Advice>| advice.iter().map(|advice| advice.topic).collect::<Vec<_>>();
            let sound = advice(seed, 0.0, |_, y| y);
            assert!(
                ["5 samples (10 s)", "6 samples (12 s)"]
                    .iter()
                    .any(|delay| sound[0].text.contains(delay)),
                "{}",
                sound[0].text
            );
            assert_eq!(topics(sound), ["delay"]);
            assert_eq!(topics(advice(seed, 1.0, |_, y| y)), ["delay", "feedback"]);
            assert_eq!(topics(advice(seed, 0.0, |k, y| y + k as f64 / 1500.0)), ["delay", "drift"]);
            assert_eq!(
                topics(advice(seed, 0.0, |k, y| if (700..730).contains(&k) { 0.1 } else { y })),
                ["delay", "frozen"]
            );
        }
    }
}
