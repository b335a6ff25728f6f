//! The set-points of Example 3, which the paper does not give, and how closely a loop follows them.

use blockid_core::control::ClosedLoop;
use blockid_core::data::{Seed, Signals};
use blockid_core::numeric::stats::rms;
use blockid_core::numeric::{Matrix, from_columns};
use blockid_core::plant::JengExample3;

use super::rig;

/// These are all reachable, and each is held for `HOLD` samples.
const FIXED: [[f64; 2]; 4] = [[1.0, 1.0], [2.0, -2.0], [-2.0, -3.0], [-1.0, 4.0]];
const HOLD: usize = 50;
/// No controller can follow a step at once. This is twice the paper's prediction horizon.
pub const TRANSIENT: usize = 10;

pub fn fixed(scale: f64) -> Signals {
    Signals::from_fn(HOLD * FIXED.len(), 2, |k, i| scale * FIXED[k / HOLD][i])
}

/// Q, long enough for the slowest pole, 0.95, to die out; and the inner signals of each stage.
pub fn exact_q() -> (Vec<Matrix>, Matrix) {
    rig::true_q(|u| JengExample3::nonlinearity().apply(u), &JengExample3::dynamics(), 400)
}

/// The steady outputs of random inputs well within the limits, so that each can be reached.
pub fn random(seed: Seed, replicate: usize) -> Signals {
    let map = JengExample3::nonlinearity();
    let mut stream = seed.stream("example 3 set-points", replicate);
    let gain: Matrix = rig::impulse_response(&JengExample3::dynamics(), 400).iter().sum();
    let inner = FIXED.map(|_| map.apply(&[(); 2].map(|()| stream.uniform(-0.8, 0.8))));
    let points = gain * from_columns(&inner);
    Signals::from_fn(HOLD * FIXED.len(), 2, |k, i| points[(i, k / HOLD)])
}

/// The rms error after each step's transient, in % of the set-points' rms.
pub fn tracking_error(run: &ClosedLoop, set_points: &Signals) -> f64 {
    let settled = (0..set_points.samples()).filter(|k| k % HOLD >= TRANSIENT);
    let errors =
        settled.flat_map(|k| [0, 1].map(|i| set_points.channel(i)[k] - run.outputs.channel(i)[k]));
    100.0 * rms(&errors.collect::<Vec<_>>()) / rms(set_points.0.as_slice())
}
