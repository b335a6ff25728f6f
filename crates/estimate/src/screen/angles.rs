//! An angle that a sensor gives within one turn.

use std::f64::consts::TAU;

use blockid_core::numeric::stats::{extent, median, observed, quantile};

/// A jump is a wrap if what is left of it is no more than so many times the largest of the usual
/// steps.
const SMOOTH: f64 = 3.0;

/// Takes the jumps of a whole turn out of a signal that lies within one, in degrees or in radians,
/// and is smooth without them. Gives the turn, and how many there were.
pub fn unwrap_angles(signal: &mut [f64]) -> Option<(f64, usize)> {
    let known = observed(signal);
    let (low, high) = extent(&known);
    let fills = |turn: &f64| {
        let is_within = |from: f64| low >= from - 0.01 * turn && high <= from + 1.01 * turn;
        high - low > 0.8 * turn && (is_within(0.0) || is_within(-0.5 * turn))
    };
    let turn = [360.0, TAU].into_iter().find(fills)?;
    let steps = known.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    let (jumps, usual): (Vec<f64>, Vec<f64>) = steps.partition(|step| *step > 0.5 * turn);
    // A signal that switches between two levels has jumps too, but leaves the same remainder each
    // time.
    let largest = (SMOOTH * quantile(&usual, 0.99)).min(0.2 * turn);
    let is_wrap = |jump: &f64| (turn - jump).abs() < largest;
    if jumps.is_empty() || !jumps.iter().all(is_wrap) || extent(&usual).1 > 0.25 * turn {
        return None;
    }
    let mut last = known[0];
    for value in signal.iter_mut().filter(|value| !value.is_nan()) {
        *value -= turn * ((*value - last) / turn).round();
        last = *value;
    }
    // So that a heading which hovers at the seam is on the same side of it in every log.
    let (least, most) = extent(&observed(signal));
    let turns = if most - least < turn { (median(&observed(signal)) / turn).round() } else { 0.0 };
    signal.iter_mut().for_each(|value| *value -= turn * turns);
    Some((turn, jumps.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turning_shaft_is_unwrapped_and_a_switch_between_two_levels_is_not() {
        let turning: Vec<f64> = (0..200).map(|k| 7.0 * f64::from(k)).collect();
        let mut wrapped: Vec<f64> = turning.iter().map(|angle| angle % 360.0).collect();
        assert_eq!((unwrap_angles(&mut wrapped), wrapped), (Some((360.0, 3)), turning));
        for level in [3.0, 180.0] {
            let mut switch: Vec<f64> =
                (0..200).map(|k| if k % 20 < 10 { level } else { -level }).collect();
            assert_eq!(unwrap_angles(&mut switch), None);
        }
    }
}
