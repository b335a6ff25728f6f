//! Signals that are unknown for a while.

use std::ops::Range;

use super::{Record, Start};
use crate::numeric::stats::{deviation, observed, quantile};
use crate::numeric::{Columns, Matrix};

/// A longer gap can hide a whole move of the input.
const LONGEST_HELD: usize = 5;
/// A held value cannot matter if its error, summed over the gap, is below this share of the input's
/// deviation.
const HARMLESS: f64 = 0.05;

/// Holds an input over each gap where that cannot matter, and gives the stretches of rows in which
/// all are then known. NaN is an unknown value.
pub fn known_stretches(inputs: &mut Matrix) -> Vec<Range<usize>> {
    (0..inputs.ncols()).for_each(|j| hold_over_short_gaps(inputs.col_mut(j)));
    let is_known = |k: usize| (0..inputs.ncols()).all(|j| !inputs[(k, j)].is_nan());
    stretches((0..inputs.nrows()).filter(|k| is_known(*k)))
}

/// The stretches of the records in which no output is missing, for a method that needs that. Those
/// that are far shorter than the longest are left out. `None` if that would lose half the samples.
pub fn complete(records: &[Record]) -> Option<Vec<Record>> {
    let pieces = |record: &Record| {
        let is_whole = |k: &usize| record.outputs().0.row(*k).iter().all(|y| !y.is_nan());
        let piece = |rows: Range<usize>| {
            record.part(rows.clone()).starting(if rows.start == 0 {
                record.start()
            } else {
                Start::Steady
            })
        };
        stretches((0..record.samples()).filter(is_whole)).into_iter().map(piece).collect::<Vec<_>>()
    };
    let mut pieces: Vec<Record> = records.iter().flat_map(pieces).collect();
    let longest = pieces.iter().map(Record::samples).max()?;
    pieces.retain(|piece| 10 * piece.samples() >= longest);
    let [kept, all] =
        [&pieces[..], records].map(|some| some.iter().map(Record::samples).sum::<usize>());
    (2 * kept > all).then_some(pieces)
}

/// Rising rows, as stretches of neighbours.
pub fn stretches(rows: impl IntoIterator<Item = usize>) -> Vec<Range<usize>> {
    let mut stretches: Vec<Range<usize>> = Vec::new();
    for row in rows {
        match stretches.last_mut() {
            Some(last) if last.end == row => last.end += 1,
            _ => stretches.push(row..row + 1),
        }
    }
    stretches
}

/// The first few, each by what `shown` gives for its first and its last row.
pub fn listed(stretches: &[Range<usize>], shown: impl Fn(usize) -> String) -> String {
    const FEW: usize = 8;
    let one = |rows: &Range<usize>| match rows.len() {
        1 => shown(rows.start),
        _ => format!("{} to {}", shown(rows.start), shown(rows.end - 1)),
    };
    let more = (stretches.len() > FEW).then(|| format!("and {} more", stretches.len() - FEW));
    stretches.iter().take(FEW).map(one).chain(more).collect::<Vec<_>>().join(", ")
}

/// The error of a held value is the change across its gap. But an input may also have gone and come
/// back, so it is no less than the usual change in so many samples.
fn hold_over_short_gaps(input: &mut [f64]) {
    let mut gaps = stretches((0..input.len()).filter(|k| input[*k].is_nan()));
    gaps.retain(|gap| gap.len() <= LONGEST_HELD && gap.start > 0 && gap.end < input.len());
    if gaps.is_empty() {
        return;
    }
    let usual_change = |lag: usize| {
        let changes: Vec<f64> =
            input.iter().zip(&input[lag.min(input.len())..]).map(|(a, b)| (b - a).abs()).collect();
        quantile(&observed(&changes), 0.75)
    };
    let usual: Vec<f64> = (1..=LONGEST_HELD).map(usual_change).collect();
    let harmless = HARMLESS * deviation(&observed(input));
    for gap in gaps {
        let before = input[gap.start - 1];
        let error = (input[gap.end] - before).abs().max(usual[gap.len() - 1]);
        if error * gap.len() as f64 <= harmless {
            input[gap].fill(before);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_gap_within_a_level_is_held_and_one_at_a_step_or_a_long_one_ends_the_stretch() {
        let is_lost = |k: usize| [5, 6, 20].contains(&k) || (42..50).contains(&k);
        let mut inputs =
            Matrix::from_fn(80, 1, |k, _| if is_lost(k) { f64::NAN } else { (k / 20) as f64 });
        assert_eq!(known_stretches(&mut inputs), [0..20, 21..42, 50..80]);
        assert_eq!(inputs[5], 0.0);
        let mut restless =
            Matrix::from_fn(40, 1, |k, _| if k == 9 { f64::NAN } else { (k % 2) as f64 });
        assert_eq!(known_stretches(&mut restless), [0..9, 10..40]);
    }
}
