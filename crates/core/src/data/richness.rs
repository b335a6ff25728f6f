//! Whether the inputs of a set of records can tell a model much.

use super::Record;
use crate::numeric::Matrix;
use crate::numeric::least_squares::Svd;
use crate::numeric::stats::{correlation, levels, mean};

/// One sentence for each way in which an input is poorly excited.
pub fn warnings(records: &[Record], names: &[String]) -> Vec<String> {
    const LAGS: usize = 12;
    let joined = |j| {
        records
            .iter()
            .flat_map(|record| record.inputs().channel(j))
            .copied()
            .take(100_000)
            .collect::<Vec<f64>>()
    };
    let signals: Vec<Vec<f64>> = (0..names.len()).map(joined).collect();
    let mut warnings = Vec::new();
    for (j, (name, signal)) in names.iter().zip(&signals).enumerate() {
        let changes = signal.windows(2).filter(|pair| pair[0] != pair[1]).count();
        let centre = mean(signal);
        let lagged =
            Matrix::from_fn(signal.len().saturating_sub(LAGS).clamp(1, 20_000), LAGS, |k, lag| {
                signal.get(k + lag).map_or(0.0, |x| x - centre)
            });
        let tones = Svd::new(&lagged).map_or(LAGS, |svd| svd.rank(1e-5));
        let mut poor =
            |why: String| warnings.push(format!("input `{name}` is poorly excited: {why}"));
        if changes < 6 {
            poor(format!(
                "it changes only {changes} time(s), so little of the model can be checked"
            ));
        } else if levels(signal.clone()).len() == 2 {
            poor("it has two levels, so a curve on it cannot be seen".into());
        } else if tones < LAGS / 2 {
            poor(format!(
                "it is smooth or nearly a sine, and can determine only about {tones} linear parameters"
            ));
        }
        for (other, twin) in names[..j].iter().zip(&signals) {
            if correlation(signal, twin, 0).abs() > 0.98 {
                poor(format!("it moves with `{other}`, so their effects cannot be told apart"));
            }
        }
    }
    warnings
}
