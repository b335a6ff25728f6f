//! Whether the inputs of a set of records can tell a model much.

use super::Record;
use crate::numeric::Matrix;
use crate::numeric::least_squares::Svd;
use crate::numeric::stats::{correlation, levels, mean};

/// One way in which an input is poorly excited.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Weakness {
    /// It changes only so many times.
    FewChanges(usize),
    TwoLevels,
    /// It is persistently exciting only of about this order.
    LowOrder(usize),
    /// It moves with this other input.
    Collinear(usize),
}

/// Each weakness, after the input that has it.
pub fn weaknesses(records: &[Record]) -> Vec<(usize, Weakness)> {
    const LAGS: usize = 12;
    let joined = |j| {
        records
            .iter()
            .flat_map(|record| record.inputs().channel(j))
            .copied()
            .take(100_000)
            .collect::<Vec<f64>>()
    };
    let signals: Vec<Vec<f64>> =
        (0..records.first().map_or(0, |record| record.inputs().channels())).map(joined).collect();
    let mut weaknesses = Vec::new();
    for (j, signal) in signals.iter().enumerate() {
        let changes = signal.windows(2).filter(|pair| pair[0] != pair[1]).count();
        let centre = mean(signal);
        let lagged =
            Matrix::from_fn(signal.len().saturating_sub(LAGS).clamp(1, 20_000), LAGS, |k, lag| {
                signal.get(k + lag).map_or(0.0, |x| x - centre)
            });
        let tones = Svd::new(&lagged).map_or(LAGS, |svd| svd.rank(1e-5));
        if changes < 6 {
            weaknesses.push((j, Weakness::FewChanges(changes)));
        } else if levels(signal.clone()).len() == 2 {
            weaknesses.push((j, Weakness::TwoLevels));
        } else if tones < LAGS / 2 {
            weaknesses.push((j, Weakness::LowOrder(tones)));
        }
        let twins = (0..j).filter(|other| correlation(signal, &signals[*other], 0).abs() > 0.98);
        weaknesses.extend(twins.map(|other| (j, Weakness::Collinear(other))));
    }
    weaknesses
}
