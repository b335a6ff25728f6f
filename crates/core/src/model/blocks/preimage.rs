//! The bounds of the outputs that an uncertain Wiener model allows. They have no closed form.

use std::collections::BinaryHeap;
use std::sync::Arc;

use super::inverse::Inversion;
use crate::model::Inverse;
use crate::model::blocks::element::Element;
use crate::model::program::{Lowering, Procedure, RuntimeCall, Signal};
use crate::numeric::Matrix;
use crate::numeric::stats::extent;

/// Each output's limits are halved this many times.
const DEPTH: u32 = 13;
/// A search that has split this many boxes stops, at a bound that is wider than needed but still
/// holds.
const MOST_SPLITS: usize = 3000;

type RangeTree = Vec<(f64, f64)>;

/// The map from (v, ρ) to the least and the greatest value of each output over the y that satisfy
/// |P g(y) − v| ≤ R |g(y)| + ρ, where g holds the powers of each output. If no y within the limits
/// does, both bounds are the point prediction.
///
/// It is found by branch and bound, so the bounds are never too narrow.
#[derive(Debug, Clone)]
pub struct Preimage {
    pub(crate) point: Inverse,
    pub(crate) radii: Matrix,
    /// The inequalities that are tested, as combinations of the model's own.
    combinations: Matrix,
    /// For each inequality and output, a binary tree over that output's limits (node n has the
    /// halves 2n and 2n + 1) with the range of the output's terms.
    ranges: Arc<[Vec<RangeTree>]>,
    /// The search for the point prediction.
    nearest: Inversion,
}

impl Preimage {
    /// P is the polynomial of `point`, whose terms are
    /// [`Polynomial::powers`](crate::model::Polynomial::powers).
    pub fn new(point: Inverse, radii: &Matrix) -> Self {
        let centres = &point.forward.coefficients;
        let size = point.limits.len();
        // The inequalities of correlated outputs are nearly parallel, and each alone rules out
        // little. Multiplied by the inverse of their linear part, they nearly separate the outputs.
        let separating = centres
            .columns(0, size)
            .into_owned()
            .try_inverse()
            .filter(|inverse| inverse.amax() < 1e8);
        let rows: Vec<Matrix> =
            [Matrix::identity(size, size)].into_iter().chain(separating).collect();
        let combinations = crate::numeric::stacked(&rows);
        let own_radii = radii.clone();
        let centres = &combinations * centres;
        let radii = combinations.abs() * radii;
        let tree = |row: usize, output: usize| {
            let terms = (output..centres.ncols())
                .step_by(size)
                .map(|j| (centres[(row, j)], radii[(row, j)]));
            range_tree(&terms.collect::<Vec<_>>(), point.limits[output])
        };
        let ranges = (0..centres.nrows())
            .map(|row| (0..size).map(|output| tree(row, output)).collect())
            .collect();
        Self { nearest: point.inversion(), point, radii: own_radii, combinations, ranges }
    }

    /// How far towards one end of an output's limits the set reaches, as a count of the finest
    /// cells from the other end. `None` if the set is empty.
    fn reach(&self, allowed: &[(f64, f64)], output: usize, upward: bool) -> Option<usize> {
        let possible = |nodes: &[usize]| {
            self.ranges.iter().zip(allowed).all(|(trees, (least, most))| {
                let ranges = trees.iter().zip(nodes).map(|(tree, node)| tree[*node]);
                let (low, high) =
                    ranges.fold((0.0, 0.0), |sum, range| (sum.0 + range.0, sum.1 + range.1));
                low <= *most && high >= *least
            })
        };
        let reach_of = |node: usize| {
            let level = node.ilog2();
            let place = node - (1 << node.ilog2());
            (if upward { place + 1 } else { (1 << level) - place }) << (DEPTH - level)
        };
        let size = self.point.limits.len();
        // The box that reaches furthest comes first, and of those the smallest.
        let mut boxes = BinaryHeap::from([(1 << DEPTH, 0, vec![1; size])]);
        for _ in 0..MOST_SPLITS {
            let (reach, splits, nodes) = boxes.pop()?;
            if splits == size * DEPTH as usize {
                return Some(reach);
            }
            let axis = (output + splits) % size;
            for half in [0, 1] {
                let mut part = nodes.clone();
                part[axis] = 2 * nodes[axis] + half;
                if possible(&part) {
                    boxes.push((reach_of(part[output]), splits + 1, part));
                }
            }
        }
        boxes.peek().map(|furthest| furthest.0)
    }
}

/// The range of Σ (cₛ ± rₛ) yˢ, s = 1, 2, …, over each node's part of the limits.
fn range_tree(terms: &[(f64, f64)], (low, high): (f64, f64)) -> RangeTree {
    let cells = 1 << DEPTH;
    let mut tree = vec![(0.0, 0.0); 2 * cells];
    for (cell, range) in tree[cells..].iter_mut().enumerate() {
        let [from, to] =
            [cell, cell + 1].map(|edge| low + (high - low) * edge as f64 / cells as f64);
        for ((centre, radius), power) in terms.iter().zip(1..) {
            // A power is monotonic on each side of zero.
            let values = [from, to, 0f64.clamp(from, to)].map(|y| y.powi(power));
            let (least, most) = extent(
                [centre - radius, centre + radius].map(|c| values.map(|g| c * g)).as_flattened(),
            );
            *range = (range.0 + least, range.1 + most);
        }
    }
    for node in (1..cells).rev() {
        tree[node] = (
            tree[2 * node].0.min(tree[2 * node + 1].0),
            tree[2 * node].1.max(tree[2 * node + 1].1),
        );
    }
    tree
}

impl Procedure for Preimage {
    fn output_count(&self) -> usize {
        self.outputs()
    }

    fn runtime_call(&self) -> Result<RuntimeCall, &'static str> {
        Err("it has a preimage block, whose search needs memory without a fixed bound")
    }

    fn apply(&self, input: &[f64], output: &mut [f64]) {
        let size = self.point.limits.len();
        let centres = Matrix::from_column_slice(size, 1, &input[..size]);
        let radii = Matrix::from_column_slice(size, 1, &input[size..]);
        let centres = &self.combinations * centres;
        let radii = self.combinations.abs() * radii;
        let allowed: Vec<(f64, f64)> =
            centres.iter().zip(&radii).map(|(v, radius)| (v - radius, v + radius)).collect();
        for (j, (low, high)) in self.point.limits.iter().enumerate() {
            let cell = (high - low) / f64::from(1 << DEPTH);
            let Some((down, up)) =
                self.reach(&allowed, j, false).zip(self.reach(&allowed, j, true))
            else {
                self.nearest.apply(&input[..size], &mut output[..size]);
                return output.copy_within(..size, size);
            };
            (output[j], output[size + j]) = (high - cell * down as f64, low + cell * up as f64);
        }
    }
}

impl Element for Preimage {
    fn inputs(&self) -> usize {
        2 * self.point.limits.len()
    }

    fn outputs(&self) -> usize {
        self.inputs()
    }

    fn equations(&self, inputs: &[String], outputs: &[String]) -> Vec<String> {
        vec![crate::model::formula::notation::call(
            outputs,
            "bounds of the allowed outputs",
            inputs,
        )]
    }

    fn lower(&self, lowering: &mut Lowering, inputs: &[Signal]) -> Vec<Signal> {
        lowering.call(self.clone(), inputs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Polynomial;

    fn bounds(coefficients: &[f64], radii: &[f64], input: &[f64]) -> Vec<f64> {
        let size = input.len() / 2;
        let matrix = |cells: &[f64]| Matrix::from_row_slice(size, cells.len() / size, cells);
        let forward = Polynomial {
            exponents: Polynomial::powers(size, coefficients.len() / size / size),
            coefficients: matrix(coefficients),
        };
        let mut output = vec![0.0; input.len()];
        Preimage::new(Inverse { forward, limits: vec![(-4.0, 4.0); size] }, &matrix(radii))
            .apply(input, &mut output);
        output
    }

    fn assert_encloses_tightly(computed: &[f64], exact: &[f64]) {
        let (lows, highs) = computed.split_at(computed.len() / 2);
        let outward = lows
            .iter()
            .zip(exact)
            .map(|(x, exact)| exact - x)
            .chain(highs.iter().zip(&exact[lows.len()..]).map(|(x, exact)| x - exact));
        assert!(outward.into_iter().all(|excess| (0.0..0.005).contains(&excess)), "{computed:?}");
    }

    #[test]
    fn a_thin_parallelogram_has_its_corners_as_bounds() {
        // |y₁ + 0.9 y₂ − 1| ≤ 0.01 and |y₁ + y₂ − 1| ≤ 0.02.
        let computed = bounds(&[1.0, 0.9, 1.0, 1.0], &[0.0; 4], &[1.0, 1.0, 0.01, 0.02]);
        assert_encloses_tightly(&computed, &[0.72, -0.3, 1.28, 0.3]);
    }

    #[test]
    fn both_branches_of_an_uncertain_fold_are_kept() {
        // y + (1 ± 0.5) y² = 4 has its outermost roots at −4 and 2.
        assert_encloses_tightly(&bounds(&[1.0, 1.0], &[0.0, 0.5], &[4.0, 0.0]), &[-4.0, 2.0]);
    }

    #[test]
    fn an_empty_set_gives_the_nearest_point() {
        assert!(
            bounds(&[1.0, 1.0], &[0.0, 0.0], &[-1.0, 0.1]).iter().all(|y| (y + 0.5).abs() < 1e-4)
        );
    }
}
