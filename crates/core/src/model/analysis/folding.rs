//! A block with its scalings moved into its curves and filters, so that it reads in the user's
//! units.
//!
//! This is for showing. The stored block keeps its signals near 1, where a polynomial loses no
//! digits.

use crate::model::{Affine, Block, Curve, Dynamic, Elementwise, Filter, Hysteresis, Play, Static};
use crate::numeric::Matrix;

/// gain × x + offset
#[derive(Clone, Copy, PartialEq)]
struct Line {
    gain: f64,
    offset: f64,
}

impl Line {
    const SAME: Self = Self { gain: 1.0, offset: 0.0 };

    fn at(self, x: f64) -> f64 {
        self.gain * x + self.offset
    }

    /// The line as a shift, and then a gain.
    fn split(self) -> (Self, Self) {
        (Self { gain: 1.0, offset: self.offset / self.gain }, Self { offset: 0.0, ..self })
    }
}

/// The lines of a block that puts each signal through one.
fn lines_of(block: &Block) -> Option<Vec<Line>> {
    let is_affine = match block {
        Block::Static(Static::Elementwise(curves)) => curves.0.iter().all(Curve::is_line),
        Block::Static(Static::Affine(_)) => true,
        Block::Dynamic(Dynamic::Transfer(_) | Dynamic::Delay(_)) => block.states() == 0,
        _ => false,
    };
    let n = Some(block.inputs()).filter(|n| is_affine && *n == block.outputs())?;
    let offsets = block.apply(&vec![0.0; n]);
    let units = block.apply_to_rows(&Matrix::identity(n, n));
    let line = |i: usize| {
        let gain = match block {
            Block::Static(Static::Affine(affine)) => affine.weights[(i, i)],
            _ => units[(i, i)] - offsets[i],
        };
        let alone = (0..n).all(|j| j == i || units[(j, i)] == offsets[i]);
        (alone && gain.is_normal()).then_some(Line { gain, offset: offsets[i] })
    };
    (0..n).map(line).collect()
}

/// `None` if they change nothing.
fn block_of(lines: &[Line]) -> Option<Block> {
    let weights =
        Matrix::from_diagonal(&lines.iter().map(|line| line.gain).collect::<Vec<_>>().into());
    let offset = lines.iter().map(|line| line.offset).collect();
    lines.iter().any(|line| *line != Line::SAME).then(|| Affine { weights, offset }.into())
}

/// x ↦ after(curve(before(x))). `before` rises, and does not shift a polynomial.
fn between(before: Line, curve: &Curve, after: Line) -> Curve {
    let mut curve = curve.clone();
    let back = |x: &mut f64| *x = (*x - before.offset) / before.gain;
    let raise = |y: &mut f64| *y = after.at(*y);
    let passes_limits = matches!(curve, Curve::Saturation { .. });
    match &mut curve {
        Curve::Polynomial { range, coefficients } => {
            [&mut range.0, &mut range.1].into_iter().for_each(back);
            coefficients
                .iter_mut()
                .zip(0..)
                .for_each(|(c, i)| *c *= after.gain * before.gain.powi(i));
            coefficients[0] += after.offset;
        }
        Curve::Spline { range, coefficients } => {
            [&mut range.0, &mut range.1].into_iter().for_each(back);
            coefficients.iter_mut().for_each(raise);
        }
        Curve::PiecewiseLinear { knots, values } => {
            knots.iter_mut().for_each(back);
            values.iter_mut().for_each(raise);
        }
        Curve::Logistic { low, high, centre, slope } => {
            [low, high].into_iter().for_each(raise);
            back(centre);
            *slope *= before.gain;
        }
        Curve::Saturation { low, high, gain, offset }
        | Curve::DeadZone { low, high, gain, offset } => {
            [low, high].into_iter().for_each(back);
            *offset = after.at(*offset + if passes_limits { *gain * before.offset } else { 0.0 });
            *gain *= before.gain * after.gain;
        }
        _ => unreachable!("only curves with parameters are folded"),
    }
    curve
}

/// The block with these lines on its inputs and on its outputs. Also returns what it could not take
/// in: the lines that must still come before it, and after it.
fn absorbing(before: &[Line], block: &Block, after: &[Line]) -> (Vec<Line>, Block, Vec<Line>) {
    let mut block = block.clone();
    let shifts = || {
        let later = after.iter().map(|line| Line { gain: 1.0, ..*line });
        (before.iter().map(|line| line.split().0).collect(), later.collect())
    };
    let (first, last) = match &mut block {
        Block::Static(Static::Elementwise(Elementwise(curves)))
            if curves.iter().all(Curve::has_parameters) =>
        {
            let fold = |(curve, (before, after)): (&mut Curve, (&Line, &Line))| {
                let (left, taken) = match curve {
                    _ if before.gain < 0.0 => (*before, Line::SAME),
                    Curve::Polynomial { .. } => before.split(),
                    _ => (Line::SAME, *before),
                };
                *curve = between(taken, curve, *after);
                left
            };
            (curves.iter_mut().zip(before.iter().zip(after)).map(fold).collect(), Vec::new())
        }
        Block::Dynamic(Dynamic::Transfer(transfer)) => {
            for (row, after) in transfer.rows.iter_mut().zip(after) {
                for (filter, before) in row.iter_mut().zip(before) {
                    let numerator: Vec<f64> =
                        filter.numerator().iter().map(|b| b * before.gain * after.gain).collect();
                    *filter = Filter::new(&numerator, filter.denominator());
                }
            }
            shifts()
        }
        Block::Dynamic(Dynamic::StateSpace(system)) => {
            system.b = system.b.map_with_location(|_, j, b| b * before[j].gain);
            system.c = system.c.map_with_location(|i, _, c| c * after[i].gain);
            system.d = system.d.map_with_location(|i, j, d| d * after[i].gain * before[j].gain);
            shifts()
        }
        // A gap takes the unit of its signal, and the lines then pass through.
        Block::Dynamic(Dynamic::Hysteresis(Hysteresis(signals))) => {
            let passed = |(plays, (before, after)): (&mut Vec<Play>, (&Line, &Line))| {
                plays.iter_mut().for_each(|play| play.width /= before.gain.abs());
                let offset = before.offset * plays.iter().map(|play| play.weight).sum::<f64>();
                Line { gain: after.gain * before.gain, offset: after.at(offset) }
            };
            (Vec::new(), signals.iter_mut().zip(before.iter().zip(after)).map(passed).collect())
        }
        // Each branch is then a model in the user's units, and the whole is their mean.
        Block::Parallel(branches) if after.iter().any(|line| line.gain != 1.0) => {
            let count = branches.len() as f64;
            let whole: Vec<Line> =
                after.iter().map(|line| Line { gain: count * line.gain, ..*line }).collect();
            branches.iter_mut().for_each(|branch| *branch = framed(before, branch, &whole));
            (Vec::new(), vec![Line { gain: 1.0 / count, offset: 0.0 }; after.len()])
        }
        Block::Stack(branches) => {
            let mut rest = after;
            for branch in branches {
                *branch =
                    framed(before, branch, rest.split_off(..branch.outputs()).unwrap_or_default());
            }
            Default::default()
        }
        _ => (before.to_vec(), after.to_vec()),
    };
    (first, block, last)
}

fn framed(before: &[Line], block: &Block, after: &[Line]) -> Block {
    let parts = block_of(before).into_iter().chain(block.parts().to_vec()).chain(block_of(after));
    Block::Series(parts.collect()).folded()
}

impl Block {
    /// It gives the same response from the steady state of the first input, but has other states.
    pub fn folded(&self) -> Self {
        // Each part that is more than lines, with the lines that lead to it. Lines pass through a
        // delay.
        let mut stages = Vec::new();
        let mut lines = vec![Line::SAME; self.inputs()];
        for part in self.parts() {
            if let Some(more) = lines_of(part) {
                let join =
                    |(a, b): (&Line, Line)| Line { gain: a.gain * b.gain, offset: b.at(a.offset) };
                lines = lines.iter().zip(more).map(join).collect();
            } else if matches!(part, Self::Dynamic(Dynamic::Delay(_))) {
                stages.push((Vec::new(), part));
            } else {
                stages
                    .push((std::mem::replace(&mut lines, vec![Line::SAME; part.outputs()]), part));
            }
        }
        let mut parts = Vec::new();
        for (place, (before, part)) in stages.iter().enumerate() {
            let after = if place + 1 == stages.len() {
                lines.clone()
            } else {
                vec![Line::SAME; part.outputs()]
            };
            let (first, part, last) = absorbing(before, part, &after);
            parts.extend([block_of(&first), Some(part), block_of(&last)].into_iter().flatten());
        }
        if parts.is_empty() {
            block_of(&lines).unwrap_or(self.clone())
        } else {
            Self::Series(parts)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::testing::menagerie;
    use crate::data::Start;
    use crate::model::{Delay, Model, Transfer};
    use crate::numeric::math;

    fn scaling(gain: f64, offset: f64, signals: usize) -> Block {
        block_of(&vec![Line { gain, offset }; signals]).unwrap()
    }

    #[test]
    fn folding_changes_no_response() {
        let whole = menagerie();
        let framed = |block: Block| {
            scaling(0.1, -5.0, block.inputs()).then(block.clone()).then(scaling(
                -3.0,
                7.0,
                block.outputs(),
            ))
        };
        let branches = vec![whole.clone(), whole.parts()[0].clone(), scaling(2.0, 1.0, 1)];
        let joined = [Block::Parallel(branches.clone()), Block::Stack(branches)];
        for block in whole.parts().iter().chain(&joined).cloned().map(framed) {
            let inputs = Matrix::from_fn(60, block.inputs(), |k, j| {
                50.0 + 9.0 * math::sin((k * k + j) as f64)
            });
            let [unfolded, folded] =
                [&block, &block.folded()].map(|block| block.respond(&inputs, Start::Steady));
            assert!((unfolded - folded).amax() < 1e-10, "{block:?}");
        }
    }

    #[test]
    fn a_dead_zone_reads_in_the_units_of_its_input() {
        let dead_zone =
            Elementwise(vec![Curve::DeadZone { low: -0.5, high: 0.5, gain: 10.0, offset: 0.0 }]);
        let lag = Transfer { rows: vec![vec![Filter::new(&[0.1], &[1.0, -0.9])]] };
        let block = scaling(0.1, -5.0, 1)
            .then(Delay(vec![2]))
            .then(dead_zone)
            .then(lag)
            .then(scaling(3.0, 7.0, 1));
        let text = Model::new(block, 1.0).to_string();
        assert!(
            text.ends_with(
                "v₂ = dead-zone(v₁; 45, 55)\nv₃ = 0.3 / (1 − 0.9 q⁻¹) · v₂\ny1 = v₃ + 7"
            ),
            "{text}"
        );
    }
}
