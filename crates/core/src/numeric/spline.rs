//! Cubic interpolation.

use super::Matrix;

/// The matrix that takes values at `knots` (two or more, increasing) to their not-a-knot cubic
/// spline at `points`. Three knots give a parabola and two a line.
pub fn interpolation(knots: &[f64], points: &[f64]) -> Matrix {
    let curvature = curvatures(knots);
    let mut weights = Matrix::zeros(points.len(), knots.len());
    for (mut row, x) in weights.row_iter_mut().zip(points) {
        let i = knots.partition_point(|knot| knot <= x).clamp(1, knots.len() - 1) - 1;
        let width = knots[i + 1] - knots[i];
        let right = (x - knots[i]) / width;
        for (knot, share) in [(i, 1.0 - right), (i + 1, right)] {
            row += curvature.row(knot) * ((share.powi(3) - share) * width * width / 6.0);
            row[knot] += share;
        }
    }
    weights
}

/// The cubic through the four nodes around `position`, where `node(i)` is the value at i for i in
/// `0..count`. On a fine, even grid this is as good as the spline, at no cost in the grid's size.
pub fn local_cubic(node: impl Fn(usize) -> f64, count: usize, position: f64) -> f64 {
    let first = (position as usize).saturating_sub(1).min(count - 4);
    let x = position - first as f64;
    let factors = |i: usize| (0..4).filter(move |j| *j != i).map(move |j| (i as f64, j as f64));
    let weight = |i| factors(i).map(|(i, j)| (x - j) / (i - j)).product::<f64>();
    (0..4).map(|i| weight(i) * node(first + i)).sum()
}

/// The matrix that takes the values to the second derivatives at the knots.
fn curvatures(knots: &[f64]) -> Matrix {
    let n = knots.len();
    let h: Vec<f64> = knots.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let mut left = Matrix::identity(n, n);
    let mut right = Matrix::zeros(n, n);
    for i in 1..n - 1 {
        let before = h[i - 1];
        let after = h[i];
        let continuity = [before, 2.0 * (before + after), after];
        let bend = [6.0 / before, -6.0 / before - 6.0 / after, 6.0 / after];
        left.view_mut((i, i - 1), (1, 3)).copy_from_slice(&continuity);
        right.view_mut((i, i - 1), (1, 3)).copy_from_slice(&bend);
    }
    if n == 3 {
        (left[(0, 1)], left[(2, 1)]) = (-1.0, -1.0);
    } else if n > 3 {
        // The third derivative is continuous at the second knot and at the last but one.
        for (row, i) in [(0, 0), (n - 1, n - 3)] {
            left.view_mut((row, i), (1, 3)).copy_from_slice(&[h[i + 1], -h[i] - h[i + 1], h[i]]);
        }
    }
    left.lu().solve(&right).expect("increasing knots give a regular system")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::linspace;

    #[test]
    fn reproduces_polynomials_up_to_cubics() {
        let all_knots = [0.0, 0.3, 1.0, 1.2, 2.5, 3.0];
        let points = linspace(0.0, 3.0, 17);
        for count in 2..=all_knots.len() {
            let degree = (count as i32 - 1).min(3);
            let at = |x: &[f64]| Matrix::from_fn(x.len(), 1, |i, _| (x[i] - 0.7).powi(degree));
            let knots = &all_knots[..count];
            assert!((interpolation(knots, &points) * at(knots) - at(&points)).amax() < 1e-11);
        }
    }
}
