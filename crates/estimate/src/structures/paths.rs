//! The filters of a candidate as paths, each with its own delay.

use blockid_core::model::{Block, Delay, Dynamic, Filter, Transfer};

use super::outline::{Kind, delays_of, replaced};
use super::proposal::Context;

/// q⁻ᵈᵉˡᵃʸ numerator / denominator. One without a numerator is no path at all.
#[derive(Clone)]
pub struct DelayedFilter {
    pub delay: usize,
    pub numerator: Vec<f64>,
    pub denominator: Vec<f64>,
}

impl DelayedFilter {
    fn of(filter: &Filter, delay: usize) -> Self {
        let taps = filter.numerator();
        let first = taps.iter().position(|b| *b != 0.0).unwrap_or(0);
        let end = taps.iter().rposition(|b| *b != 0.0).map_or(0, |last| last + 1);
        Self {
            delay: delay + first,
            numerator: taps[first..end].into(),
            denominator: filter.denominator().into(),
        }
    }

    pub fn acts(&self) -> bool {
        !self.numerator.is_empty()
    }

    /// The path's filter, for an input that has already waited so many samples.
    fn filter(&self, waited: usize) -> Filter {
        match self.acts() {
            true => Filter::new(
                &[&vec![0.0; self.delay - waited], &self.numerator[..]].concat(),
                &self.denominator,
            ),
            false => Filter::new(&[0.0], &[1.0]),
        }
    }
}

/// The delay that each input's paths have in common, and the filters for the rest. There is a row
/// for each output.
pub fn joined(rows: &[Vec<DelayedFilter>], shares_delays: bool) -> (Vec<usize>, Transfer) {
    let common = |j: usize| {
        rows.iter()
            .filter(|row| shares_delays && row[j].acts())
            .map(|row| row[j].delay)
            .min()
            .unwrap_or(0)
    };
    let delays: Vec<usize> = (0..rows[0].len()).map(common).collect();
    let row = |row: &Vec<DelayedFilter>| {
        row.iter().zip(&delays).map(|(path, delay)| path.filter(*delay)).collect()
    };
    let rows = rows.iter().map(row).collect();
    (delays, Transfer { rows })
}

/// The part, the output and the input of each path that a move may change.
pub fn places(context: &Context, block: &Block) -> Vec<(usize, usize, usize)> {
    let parts =
        block.parts().iter().enumerate().filter(|(_, part)| Kind::of(part) == Some(Kind::Filters));
    // The last input of a predictor is the measured output.
    let inputs = |part: &Block| part.inputs() - (block.inputs() - context.data.inputs());
    let all = parts.flat_map(|(place, part)| {
        (0..part.outputs() * inputs(part)).map(move |n| (place, n / inputs(part), n % inputs(part)))
    });
    all.collect()
}

/// The block after `change`, which is given each path and its number among [`places`]. `None` if it
/// changes none.
pub fn changed(
    context: &Context,
    block: &Block,
    change: impl Fn(usize, DelayedFilter) -> Option<DelayedFilter>,
) -> Option<Block> {
    let mut result = None::<Block>;
    let all = places(context, block);
    for (number, &(place, i, j)) in all.iter().enumerate() {
        let block = result.as_ref().unwrap_or(block);
        let Block::Dynamic(Dynamic::Transfer(transfer)) = &block.parts()[place] else { continue };
        // A delay passes through whatever acts on each signal by itself.
        let is_reached = Kind::Polynomial.place(block).is_none()
            && (place == all[0].0 || block.inputs() * block.outputs() == 1);
        let shares_delays = is_reached && context.request.delays.is_none();
        let path = |(j, filter): (usize, &Filter)| {
            DelayedFilter::of(filter, if shares_delays { delays_of(block)[j] } else { 0 })
        };
        let mut rows: Vec<Vec<DelayedFilter>> =
            transfer.rows.iter().map(|row| row.iter().enumerate().map(path).collect()).collect();
        let Some(new) = change(number, rows[i][j].clone()) else { continue };
        rows[i][j] = new;
        let (delays, transfer) = joined(&rows, shares_delays);
        let block = replaced(block, place, transfer);
        result = Some(if shares_delays { replaced(&block, 0, Delay(delays)) } else { block });
    }
    result
}
