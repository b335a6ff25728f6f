//! The screen on random logs: it finds random faults, and leaves clean logs alone.

use blockid_core::data::excitation::staircase;
use blockid_core::data::{Record, Seed, Signals, Stream};
use blockid_core::estimator::{Estimator, Monitor};
use blockid_core::model::Model;

use crate::{Family, OutputError, screened};

const SAMPLES: usize = 400;

/// A curve, a lag with a dead time, and another curve, under noise.
fn log(
    stream: &mut Stream,
    hold: usize,
    pole: f64,
    [before, after]: [fn(f64) -> f64; 2],
    noise: f64,
) -> [Signals; 2] {
    let inputs = staircase(SAMPLES, hold, &[(-1.0, 1.0)], stream);
    let u = inputs.channel(0);
    let mut state = before(u[0]);
    let mut outputs = Signals::from_fn(SAMPLES, 1, |_, _| 0.0);
    for k in 0..SAMPLES {
        state = pole * state + (1.0 - pole) * before(u[k.saturating_sub(2)]);
        outputs.0[k] = after(state) + noise * stream.gaussian();
    }
    [inputs, outputs]
}

#[test]
fn hardly_a_sample_of_a_clean_log_is_masked_however_sharp_its_plant() {
    let curves: [fn(f64) -> f64; 8] = [
        |x| x,
        |x| x * x * x,
        |x| x.abs(),
        |x| x.signum(),
        |x| x.clamp(-0.3, 0.3),
        |x| (x - 0.6).max(0.0),
        |x| x + if x > 0.9 { 3.0 } else { 0.0 },
        |x| x.powi(8),
    ];
    let mut masked = Vec::new();
    for n in 0..200 {
        let stream = &mut Seed(n as u64).stream("clean", 0);
        let pair =
            if n / 8 % 2 == 0 { [curves[n % 8], curves[0]] } else { [curves[0], curves[n % 8]] };
        let [u, y] = log(
            stream,
            [1, 4, 15][n % 3],
            [0.0, 0.3, 0.6, 0.8, 0.95][n % 5],
            pair,
            [0.002, 0.02][n / 16 % 2],
        );
        let mask = screened(&[Record::new(u, y, 1.0).unwrap()], &Monitor::default());
        masked.push((n, mask.inputs.len() + mask.outputs.len()));
    }
    masked.retain(|(_, count)| *count > 0);
    let total: usize = masked.iter().map(|(_, count)| count).sum();
    assert!(1000 * total < 200 * SAMPLES, "{total}: {masked:?}");
}

#[test]
fn random_faults_leave_the_gain_within_the_clean_fits_interval() {
    let gain = |[u, y]: [Signals; 2]| {
        let fit = OutputError::of(Family::Linear)
            .fit(&[Record::new(u, y, 1.0).unwrap()], Seed(1))
            .unwrap();
        let gains = |model: &Model| model.steady_gains().as_slice().to_vec();
        (gains(&fit.model)[0], fit.model.standard_errors(gains).unwrap()[0])
    };
    for seed in 0..30 {
        let stream = &mut Seed(seed).stream("faulty", 0);
        let clean = log(stream, 12, 0.85, [|x| 2.0 * x, |x| x + 10.0], 0.02);
        let [mut u, mut y] = clean.clone();
        // One fault in each quarter of the log.
        for (quarter, kind) in (0..4).zip(seed..) {
            let k = 100 * quarter + 20 + (stream.gaussian().abs() * 1e4) as usize % 40;
            match kind % 6 {
                0 => y.0[k] = -9999.0,
                1 => u.0[k] = 9.9e37,
                2 => y.0[k] += 3.0,
                3 => (k..k + 8).for_each(|k| y.0[k] = 0.0),
                4 => (k..k + 25).for_each(|later| y.0[later] = y.0[k]),
                _ => (k..k + 40).for_each(|later| u.0[later] = u.0[k]),
            }
        }
        let [(expected, error), (found, _)] = [clean, [u, y]].map(gain);
        assert!(
            (found - expected).abs() < 3.0 * error,
            "seed {seed}: {found} against {expected} ± {error}"
        );
    }
}
