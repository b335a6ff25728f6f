//! Eq. (6) as an equation for the inner signal.

use super::transform::horner;

/// An x with f(x) = `y`, for a polynomial f and its slope. It is the root that Newton's steps reach from
/// `start` along a rising stretch of f, or else the first that a widening search brackets. Where f never
/// reaches `y`, it is the point of that search which came closest.
pub fn root_from([curve, slope]: [&[f64]; 2], y: f64, start: f64, scale: f64) -> f64 {
    let (miss, mut x) = (|x: f64| horner(curve, x) - y, start);
    for _ in 0..12 {
        let rise = horner(slope, x);
        if rise <= 0.0 {
            break;
        }
        let step = miss(x) / rise;
        x -= step;
        // The error after a Newton step is of the order of its square.
        if step.abs() <= 1e-7 * scale {
            return x;
        }
    }

    let (sign, mut closest) = (miss(start).signum(), start);
    let distances = (-12..12).map(|octave| scale * 2f64.powi(octave));
    for far in distances.flat_map(|distance| [start - sign * distance, start + sign * distance]) {
        if sign * miss(far) <= 0.0 {
            let halved = |(near, far): (f64, f64), _| match (near + far) / 2.0 {
                middle if sign * miss(middle) > 0.0 => (middle, far),
                middle => (near, middle),
            };
            return (0..50).fold((start, far), halved).1;
        }
        if miss(far).abs() < miss(closest).abs() {
            closest = far;
        }
    }
    closest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_are_found_on_steep_folded_and_bounded_curves() {
        let steep: [&[f64]; 2] = [&[0.0, 1.0, -0.5, 2.0], &[1.0, -1.0, 6.0]];
        assert!((root_from(steep, 16.0, 16.0, 1.0) - 2.0).abs() < 1e-12);
        // x − x³ = 6 only beyond the fold.
        let folded: [&[f64]; 2] = [&[0.0, 1.0, 0.0, -1.0], &[1.0, 0.0, -3.0]];
        assert!((root_from(folded, 6.0, 1.0, 1.0) + 2.0).abs() < 1e-12);
        // x − x² peaks at 0.5, below 1.
        let bounded: [&[f64]; 2] = [&[0.0, 1.0, -1.0], &[1.0, -2.0]];
        assert!((root_from(bounded, 1.0, 1.0, 1.0) - 0.5).abs() < 1e-12);
    }
}
