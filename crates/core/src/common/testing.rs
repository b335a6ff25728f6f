//! Systems and records that every crate's tests share.

use crate::data::excitation::staircase;
use crate::data::{Noise, Record, Seed, Signals, Start};
use crate::model::*;
use crate::numeric::{Matrix, math};

/// The configuration under which a property test draws the same cases on every run.
#[macro_export]
macro_rules! seeded {
    () => {
        proptest::test_runner::Config {
            cases: 64,
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..Default::default()
        }
    };
}

pub fn lag(numerator: &[f64], denominator: &[f64]) -> Block {
    Transfer { rows: vec![vec![Filter::new(numerator, denominator)]] }.into()
}

/// One block with every kind of part that has parameters or a state.
pub fn menagerie() -> Block {
    let matrix = |rows, columns, seed: usize| {
        Matrix::from_fn(rows, columns, |i, j| 0.3 * math::sin((seed + 3 * i + 7 * j) as f64))
    };
    let affine = |rows, columns, seed| Affine {
        weights: matrix(rows, columns, seed),
        offset: vec![0.1; rows],
    };
    let curves = vec![
        Curve::Polynomial { range: (-0.5, 0.5), coefficients: vec![0.1, 0.9, 0.3, -0.2] },
        Curve::Spline { range: (-0.4, 0.6), coefficients: vec![-0.6, -0.2, 0.1, 0.7, 0.8] },
        Curve::PiecewiseLinear { knots: vec![-0.7, 0.05, 0.6], values: vec![-0.3, 0.1, 0.9] },
        Curve::Logistic { low: -0.5, high: 0.8, centre: 0.1, slope: 3.0 },
        Curve::Saturation { low: -0.05, high: 0.3, gain: 1.5, offset: 0.1 },
        Curve::DeadZone { low: -0.05, high: 0.2, gain: 0.7, offset: -0.1 },
    ];
    let maps = vec![Static::Elementwise(Elementwise(vec![Curve::Softplus, Curve::Tanh]))];
    let branches = vec![
        lag(&[0.2, 0.3], &[1.0, -0.6, 0.2]),
        Continuous::new(&[0.8, 0.5], &[1.0, 3.0, 2.0], 1.4, 1.0).into(),
        Block::from(Laguerre::discrete(1, 0.6, 2)).then(affine(1, 2, 1)),
        Feedback {
            drive: affine(2, 3, 2),
            maps,
            update: affine(2, 5, 3),
            readout: affine(1, 5, 4),
        }
        .into(),
    ];
    Block::from(Delay(vec![2]))
        .then(Affine { weights: matrix(6, 1, 1) * 3.0, offset: vec![0.1; 6] })
        .then(Elementwise(curves))
        .then(StateSpace {
            a: matrix(2, 2, 5),
            b: matrix(2, 6, 6),
            c: matrix(2, 2, 8),
            d: matrix(2, 6, 9),
        })
        .then(Polynomial { exponents: Polynomial::monomials(2, 2), coefficients: matrix(1, 5, 2) })
        .then(Block::Parallel(branches))
}

pub fn input(samples: usize, seed: u64) -> Signals {
    staircase(samples, 4, &[(-1.0, 1.0)], &mut Seed(seed).stream("input", 0))
}

/// A run in an engineer's units that starts in mid-run; clean, and with 5% noise.
pub fn logged(system: &Block, seed: u64) -> [Record; 2] {
    let u = input(700, seed).0;
    let y = system.respond(&u, Start::Rest);
    let late = |signals: Matrix| Signals(signals.remove_rows(0, 100));
    let clean =
        Record::new(late(u.map(|u| 1e5 + 2e3 * u)), late(y.map(|y| 3e-4 + 1e-4 * y)), 0.5).unwrap();
    let noisy =
        Noise::Gaussian(0.05).add_to(clean.outputs(), &mut Seed(seed).stream("noise", 0)).unwrap();
    [clean.clone(), clean.with_outputs(noisy).unwrap()]
}
