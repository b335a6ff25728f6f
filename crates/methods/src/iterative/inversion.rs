//! Eq. (6) as an equation for the inner signal.

use super::transform::{horner, horner_at};

/// For each of `targets`, an x at which a polynomial f has that value; `slope` is f′. It is the
/// root that Newton's steps reach from its start along a rising stretch of f, or else the first
/// that a widening search brackets.
pub fn roots_from(
    [curve, slope]: [&[f64]; 2],
    targets: &[f64],
    starts: &[f64],
    scale: f64,
) -> Vec<f64> {
    // The error after a Newton step is of the order of its square.
    let mut roots = starts.to_vec();
    let mut steps = Vec::new();
    let small = 1e-7 * scale;
    for _ in 0..12 {
        steps = horner_at(curve, &roots);
        for ((step, rise), y) in steps.iter_mut().zip(horner_at(slope, &roots)).zip(targets) {
            *step = if rise > 0.0 { (*step - y) / rise } else { f64::NAN };
        }
        roots.iter_mut().zip(&steps).for_each(|(x, step)| *x -= step);
        if !steps.iter().any(|step| step.abs() > small) {
            break;
        }
    }
    let root = |k: usize| {
        if steps[k].abs() <= small {
            roots[k]
        } else {
            bracketed(curve, targets[k], starts[k], scale)
        }
    };
    (0..roots.len()).map(root).collect()
}

/// Where f never reaches `y`, this is the point of the search that came closest.
fn bracketed(curve: &[f64], y: f64, start: f64, scale: f64) -> f64 {
    let miss = |x: f64| horner(curve, x) - y;
    let sign = miss(start).signum();
    let mut closest = start;
    let distances = (-12..12).map(|octave| scale * 2f64.powi(octave));
    for far in distances.flat_map(|distance| [start - sign * distance, start + sign * distance]) {
        if sign * miss(far) <= 0.0 {
            let halved = |(near, far): (f64, f64), _| match (near + far) / 2.0 {
                middle if sign * miss(middle) > 0.0 => (middle, far),
                middle => (near, middle),
            };
            return (0..45).fold((start, far), halved).1;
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
        let root_from = |f, y, start, scale| roots_from(f, &[y], &[start], scale)[0];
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
