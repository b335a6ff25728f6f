//! Theorem 3 as it is printed, eqs. (26) to (32): points h¹, p¹ and h², p² whose products lie above
//! and below every interval of θ, with the least α Σ |h¹ − h²| + (1 − α) Σ |p¹ − p²|.
//!
//! With the signs of p known, the constraints are linear in h and in q = 1/|p|, and
//! |p¹ − p²| = |q¹ − q²| / (q¹ q²). So linear programmes are solved, each with the denominators of
//! the last. That finds a local minimum among the intervals of p that do not contain zero.

use blockid_core::numeric::Matrix;

use super::factors::best_signs;
use super::{Enclosure, Factors, Layout};
use crate::solvers::lp;
use crate::solvers::lp::{Constraint, LpError};

const MOST_PROGRAMMES: usize = 20;
/// A width of q that is this much dearer than one of h is zero anyway, and a larger weight would
/// upset the solver.
const DEAREST: f64 = 1e6;

/// One pole's part of the problem, in which θ and p have magnitudes of at most 1.
struct Pole {
    /// θᵘ and θˡ, with one row for each output and term, and one column for each signal.
    bounds: [Matrix; 2],
    /// The cost of a width of p, where that of h is 1.
    price: f64,
}

/// The points with the superscripts 1 and 2.
struct Points {
    h: [Vec<f64>; 2],
    p: [Vec<f64>; 2],
}

fn distance([first, second]: &[Vec<f64>; 2]) -> f64 {
    first.iter().zip(second).map(|(a, b)| (a - b).abs()).sum()
}

impl Factors {
    /// `largest` is the largest magnitude of p for each pole.
    pub fn as_printed(
        theta: &Enclosure,
        layout: Layout,
        alpha: f64,
        largest: f64,
    ) -> Result<Self, LpError> {
        let Layout { poles, signals, terms } = layout;
        let outputs = theta.centre.nrows();
        let mut h = [(); 2].map(|()| Matrix::zeros(outputs, poles * terms));
        let mut p = [(); 2].map(|()| Matrix::zeros(poles, signals));
        for pole in 0..poles {
            let (part, scale) = layout.of_pole(theta, pole);
            let bounds = [part.high(), part.low()].map(|bound| {
                Matrix::from_fn(outputs * terms, signals, |filter, signal| {
                    bound[(filter / terms, signal * terms + filter % terms)] / scale
                })
            });
            let problem = Pole { bounds, price: (1.0 - alpha) / alpha * largest * largest / scale };
            let points = best_signs(|signs| problem.minimum(signs), signals)?;
            for end in 0..2 {
                for (filter, value) in points.h[end].iter().enumerate() {
                    let at = (filter / terms, pole * terms + filter % terms);
                    h[end][at] = value * scale / largest;
                }
                for (signal, value) in points.p[end].iter().enumerate() {
                    p[end][(pole, signal)] = value * largest;
                }
            }
        }
        let [h, p] = [h, p].map(|[a, b]| Enclosure::between(&a.inf(&b), &a.sup(&b)));
        Ok(Self::new(theta, layout, &h, p))
    }
}

impl Pole {
    /// The cost and the points, for these signs of p.
    fn minimum(&self, signs: &[f64]) -> Result<(f64, Points), LpError> {
        let with_cost =
            |points: Points| (distance(&points.h) + self.price * distance(&points.p), points);
        let mut best = with_cost(self.programme(signs, &vec![1.0; signs.len()])?);
        for _ in 1..MOST_PROGRAMMES {
            let [first, second] = &best.1.p;
            let products: Vec<f64> = first.iter().zip(second).map(|(a, b)| a * b).collect();
            match self.programme(signs, &products).map(with_cost) {
                Ok(next) if next.0 < best.0 * (1.0 - 1e-6) => best = next,
                _ => break,
            }
        }
        Ok(best)
    }

    /// The points with the least cost, if each width of q is multiplied by its `weights`.
    fn programme(&self, signs: &[f64], weights: &[f64]) -> Result<Points, LpError> {
        let (filters, signals) = self.bounds[0].shape();
        // The variables are q and h for the first points, then for the second, then their widths.
        let size = signals + filters;
        let row = |entries: &[(usize, f64)]| {
            let mut row = vec![0.0; 3 * size];
            entries.iter().for_each(|(place, value)| row[*place] = *value);
            Constraint::at_least(row, 0.0)
        };
        let mut constraints = Vec::new();
        for (end, side) in [(0, 1.0), (1, -1.0)] {
            // Eqs. (27) and (28).
            for (filter, signal) in (0..filters).flat_map(|f| (0..signals).map(move |s| (f, s))) {
                constraints.push(row(&[
                    (end * size + signals + filter, side * signs[signal]),
                    (end * size + signal, -side * self.bounds[end][(filter, signal)]),
                ]));
            }
            // Eqs. (29) to (32).
            let width = |j| row(&[(2 * size + j, 1.0), (j, -side), (size + j, side)]);
            constraints.extend((0..size).map(width));
        }
        let of_q = weights.iter().map(|weight| (self.price * weight).min(DEAREST));
        let cost = [vec![0.0; 2 * size], of_q.collect(), vec![1.0; filters]].concat();
        let least = [vec![1.0; signals], vec![f64::NEG_INFINITY; filters]].concat();
        let least = [least.repeat(2), vec![0.0; size]].concat();
        let x = lp::minimise_checked(&cost, &least, &constraints)?;
        let ends = [&x[..size], &x[size..2 * size]];
        Ok(Points {
            h: ends.map(|end| end[signals..].to_vec()),
            p: ends.map(|end| signs.iter().zip(end).map(|(sign, q)| sign / q).collect()),
        })
    }
}

#[cfg(test)]
mod tests {
    use blockid_core::seeded;
    use proptest::prelude::*;

    use super::*;

    const LAYOUT: Layout = Layout { poles: 1, signals: 3, terms: 2 };

    /// Every product of the intervals `h` and `p`, which are positive.
    fn products(h: [[f64; 2]; 2], p: [[f64; 3]; 2]) -> Enclosure {
        let [low, high] =
            [0, 1].map(|end| Matrix::from_fn(1, 6, |_, j| h[end][j % 2] * p[end][j / 2]));
        Enclosure::between(&low, &high)
    }

    fn assert_is(enclosure: &Enclosure, [low, high]: [&[f64]; 2]) {
        let ours = [enclosure.low(), enclosure.high()];
        let gaps = ours.iter().flatten().zip(low.iter().chain(high)).map(|(a, b)| (a - b).abs());
        assert!(gaps.fold(0.0, f64::max) < 1e-7, "{ours:?}");
    }

    #[test]
    fn the_block_that_is_uncertain_gets_the_width_unless_alpha_makes_it_dear() {
        let p = [[2.0, 0.5, 1.0], [2.0, 0.7, 1.1]];
        let theta = products([[3.0, 5.0]; 2], p);
        let factors = Factors::as_printed(&theta, LAYOUT, 0.6, 2.0).unwrap();
        assert_is(&factors.p, [&p[0], &p[1]]);
        assert_is(&factors.h, [&[3.0, 5.0]; 2]);
        let [of_h, of_p] = Factors::as_printed(&theta, LAYOUT, 0.001, 2.0).unwrap().widths();
        assert!(of_h > 1.0 && of_p < 1e-9);

        let h = [[3.0, 5.0], [3.01, 5.0]];
        let factors = Factors::as_printed(&products(h, [p[0]; 2]), LAYOUT, 0.3, 2.0).unwrap();
        assert_is(&factors.h, [&h[0], &h[1]]);
        assert_is(&factors.p, [&p[0]; 2]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 32, ..seeded!() })]
        #[test]
        fn every_product_contains_its_interval(
            centre in proptest::collection::vec(-9.0..9.0f64, 14),
            radius in proptest::collection::vec(0.0..1.0f64, 14),
            alpha in 0.01..0.99f64,
            exponent in -2..4,
        ) {
            let [centre, radius] = [centre, radius].map(|cells| Matrix::from_vec(2, 7, cells));
            let theta = Enclosure { centre, radius, margin: vec![0.0; 2] };
            let largest = 10f64.powi(exponent);
            let factors = Factors::as_printed(&theta, LAYOUT, alpha, largest).unwrap();
            let entrywise = factors.entrywise();
            prop_assert!((theta.low() - entrywise.low()).min() > -1e-5);
            prop_assert!((entrywise.high() - theta.high()).min() > -1e-5);
            let reached = (factors.p.centre.abs() + &factors.p.radius).max();
            prop_assert!((reached / largest - 1.0).abs() < 1e-6);
        }
    }
}
