//! The filter against noise of section 4.3.

use blockid_core::SettingError;
use blockid_core::data::{Record, Signals};
use blockid_core::estimator::FitError;
use blockid_core::numeric::roots::convolve;
use blockid_core::numeric::{Columns, Matrix, from_columns};

/// Each column convolved in full, so it grows by the filter's memory. An empty filter changes
/// nothing.
pub fn convolved(filter: &[f64], signals: &Matrix) -> Matrix {
    if filter.is_empty() {
        return signals.clone();
    }
    let columns = (0..signals.ncols()).map(|j| convolve(filter, signals.col(j)));
    from_columns(&columns.collect::<Vec<_>>())
}

/// Both sides of a record that starts from rest, which leaves their relation as it was.
pub fn both_sides(filter: &[f64], record: &Record) -> Result<Record, FitError> {
    let [inputs, outputs] = [record.inputs(), record.outputs()]
        .map(|side| Signals(convolved(filter, &side.0).rows(0, record.samples()).into()));
    Ok(Record::new(inputs, outputs, record.dt())?.starting(record.start()))
}

/// The outputs alone, through the filter with a gain of one. It starts at their first values.
pub fn measurements_alone(filter: &Vec<f64>, records: &[Record]) -> Result<Vec<Record>, FitError> {
    let gain: f64 = filter.iter().sum();
    if gain.abs() <= 1e-9 * filter.iter().map(|c| c.abs()).sum::<f64>() {
        let expected = "coefficients that do not sum to zero, since prefilter-inputs=false";
        return Err(SettingError::invalid("prefilter", filter, expected).into());
    }
    let smoothed = |record: &Record| {
        let y = record.outputs();
        let sample = |k: usize, i: usize| {
            let past = |(lag, c): (usize, &f64)| c * y.channel(i)[k.saturating_sub(lag)];
            filter.iter().enumerate().map(past).sum::<f64>() / gain
        };
        Ok(record.with_outputs(Signals::from_fn(y.samples(), y.channels(), sample))?)
    };
    records.iter().map(smoothed).collect()
}
