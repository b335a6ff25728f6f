//! Whether an input follows an output.

use blockid_core::data::Record;
use blockid_core::numeric::stats::{correlation, deviation, median, observed};

use super::regression::{MOST_SAMPLES, MOST_SIGNALS, lagged, regress, standardised};

pub struct Feedback {
    pub input: usize,
    pub output: usize,
    /// If not, the input may instead act on the output within one sample.
    pub is_certain: bool,
    /// Whether it opposes the output so closely, within one sample, that a direct term could fit
    /// the controller.
    pub is_immediate: bool,
    /// Whether nothing else moves it, so that the data show the controller and not the plant.
    pub is_all: bool,
}

/// In an open loop, what the past cannot predict of an output has no bearing on the inputs that
/// follow (Caines and Chan, "Feedback between stationary stochastic processes", IEEE Transactions
/// on Automatic Control, 1975).
pub fn detect(records: &[Record]) -> Vec<Feedback> {
    let is_small = |record: &&Record| {
        record.inputs().channels().max(record.outputs().channels()) <= MOST_SIGNALS
    };
    let Some(longest) = records.iter().max_by_key(|record| record.samples()).filter(is_small)
    else {
        return Vec::new();
    };
    let record = longest.part(0..longest.samples().min(MOST_SAMPLES));
    const PAST: usize = 6;
    let [inputs, outputs] = [record.inputs(), record.outputs()]
        .map(|of| (0..of.channels()).map(|j| standardised(of.channel(j))).collect::<Vec<_>>());
    let past = |signal: &Vec<f64>| (1..=PAST).map(|lag| lagged(signal, lag)).collect::<Vec<_>>();
    let all: Vec<Vec<f64>> = inputs.iter().chain(&outputs).flat_map(past).collect();
    let mut found = Vec::new();
    for (output, y) in outputs.iter().enumerate() {
        // Without noise, what is left is the model's own error, which says nothing.
        let Some((weights, surprise)) =
            regress(y, &all).filter(|(_, left)| deviation(&observed(left)) > 1e-6)
        else {
            continue;
        };
        for (j, u) in inputs.iter().enumerate() {
            let Some((_, mut moves)) = regress(u, &past(u)) else { continue };

            // A controller passes the noise on at every sample, and a few steps of its set-point
            // would hide that.
            let is_restless = 2 * u.windows(2).filter(|pair| pair[0] != pair[1]).count() > u.len();
            let size = deviation(&observed(&moves));
            if is_restless {
                let limit =
                    3.0 * median(&observed(&moves).iter().map(|x| x.abs()).collect::<Vec<_>>());
                moves
                    .iter_mut()
                    .for_each(|x| *x = if x.abs() > limit { limit.copysign(*x) } else { *x });
            }
            // What the input does at once to the output says nothing of what the input does next.
            let Some((_, later)) = regress(&surprise, std::slice::from_ref(&moves)) else {
                continue;
            };
            let at = |lag: usize| {
                let pairs = if lag == 0 { &surprise } else { &later }
                    .iter()
                    .zip(&moves[lag.min(moves.len())..])
                    .filter(|(a, b)| !(*a + *b).is_nan());
                let (a, b): (Vec<f64>, Vec<f64>) = pairs.unzip();
                Some(correlation(&a, &b, 0))
                    .filter(|share| share.abs() > (5.0 / (a.len() as f64).sqrt()).max(0.15))
            };
            // Within one sample an input may also act on the output, but a controller opposes the
            // plant's gain.
            let gain: f64 = weights[PAST * j..PAST * (j + 1)].iter().sum();
            let is_certain = (1..=3).any(|lag| at(lag).is_some());
            let opposed = at(0).filter(|share| share * gain < 0.0);
            if is_certain || opposed.is_some() {
                // A controller leaves no later sign only if its set-point is still, and then the
                // noise is all that moves it.
                let least = if is_certain { 0.5 } else { 0.9 };
                // What follows an output has some of its memory, which a white test signal has not.
                let is_immediate =
                    is_restless && size < 0.9 && opposed.is_some_and(|share| share.abs() > least);
                let is_all = is_immediate
                    && regress(u, &[&all[..], std::slice::from_ref(y)].concat()).is_some_and(
                        |(_, residuals)| deviation(&observed(&residuals)) < 0.1 * size,
                    );
                found.push(Feedback { input: j, output, is_certain, is_immediate, is_all });
            }
        }
    }
    found
}
