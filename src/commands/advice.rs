//! What records show before a fit, as sentences with the user's names for the signals.

use blockid_core::common::text::significant;
use blockid_core::data::Record;
use blockid_core::data::richness::Weakness;
use blockid_estimate::advice::{self, Advice, Delay, Feedback};

#[derive(serde::Serialize)]
pub struct Sentence {
    /// `excitation`, `delay`, `feedback`, `drift` or `frozen`.
    pub topic: &'static str,
    pub text: String,
}

/// Records, with the words that describe them.
pub struct Subject<'a> {
    pub records: &'a [Record],
    pub inputs: &'a [String],
    pub outputs: &'a [String],
    /// What follows a length of time.
    pub unit: &'a str,
}

pub fn poorly_excited(inputs: &[String], input: usize, weakness: Weakness) -> String {
    let why = match weakness {
        Weakness::FewChanges(count) => {
            format!("it changes only {count} time(s), so little of the model can be checked")
        }
        Weakness::TwoLevels => "it has two levels, so a curve on it cannot be seen".into(),
        Weakness::LowOrder(order) => format!(
            "it is smooth or nearly a sine, and can determine only about {order} linear parameters"
        ),
        Weakness::Collinear(other) => {
            format!("it moves with `{}`, so their effects cannot be told apart", inputs[other])
        }
    };
    format!("input `{}` is poorly excited: {why}", inputs[input])
}

impl Subject<'_> {
    pub fn advice(&self) -> Vec<Sentence> {
        advice::advice(self.records).into_iter().map(|advice| self.sentence(advice)).collect()
    }

    fn sentence(&self, advice: Advice) -> Sentence {
        let Self { inputs, outputs, .. } = self;
        let (topic, text) = match advice {
            Advice::Excitation { input, weakness } => {
                ("excitation", poorly_excited(inputs, input, weakness))
            }
            Advice::Delay { input, delay, is_under_feedback } => {
                ("delay", self.delay(&inputs[input], delay, is_under_feedback))
            }
            Advice::Feedback(Feedback { input, output, is_certain, .. }) => {
                let how = if is_certain {
                    "as it does under feedback;"
                } else {
                    "or else acts on it within one sample; if it is feedback,"
                };
                let text = format!(
                    "input `{}` follows output `{}`, {how} `auto` allows for that, but other fits may be biased unless the set-point moves well above the noise",
                    inputs[input], outputs[output]
                );
                ("feedback", text)
            }
            Advice::Drift { output, rise } => {
                let text = format!(
                    "output `{}` drifts by about {} over the record, unless the plant integrates or had not settled",
                    outputs[output],
                    significant(rise, 2)
                );
                ("drift", text)
            }
            Advice::Frozen { output, value, record, samples, others } => {
                let record = if self.records.len() > 1 {
                    format!(" of record {}", record + 1)
                } else {
                    String::new()
                };
                let others = if others > 0 {
                    format!(", and in {others} shorter stretches")
                } else {
                    String::new()
                };
                let text = format!(
                    "output `{}` is frozen at {} for {} samples from sample {}{record}{others}; if the sensor was stuck or at its limit, leave those cells empty",
                    outputs[output],
                    significant(value, 6),
                    samples.len(),
                    samples.start + 1
                );
                ("frozen", text)
            }
        };
        Sentence { topic, text }
    }

    fn delay(&self, name: &str, delay: Option<Delay>, is_under_feedback: bool) -> String {
        let Some(Delay { best, allowed }) = delay else {
            return format!(
                "the delay of input `{name}` cannot be told, since too little of its effect shows in time"
            );
        };
        let doubt = if is_under_feedback { "; under feedback this may be wrong" } else { "" };
        let dt = self.records[0].dt();
        let time = if dt == 1.0 && self.unit.is_empty() {
            String::new()
        } else {
            format!(" ({}{})", significant(best as f64 * dt, 3), self.unit)
        };
        let (least, most) = allowed.into_inner();
        if most > least + 3 {
            format!(
                "the delay of input `{name}` is between {least} and {most} samples, and most likely {best}{time}{doubt}"
            )
        } else if best <= 1 {
            format!("input `{name}` shows no delay beyond a sample or two{doubt}")
        } else {
            format!("input `{name}` acts after a delay of about {best} samples{time}{doubt}")
        }
    }
}
