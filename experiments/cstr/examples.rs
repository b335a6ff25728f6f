//! The paper's three examples: what it gives, and what we had to choose.

use crate::estimate::{Integral, Structure, Voros, WienerUpdate};
use crate::plant::{ChenExample1, ChenExample2, Cstr, Plant};

pub struct Example {
    pub name: &'static str,
    pub plant: Box<dyn Plant>,
    pub nominal: f64,
    /// Ours: the input takes a new uniform level within ± this at each unit of time.
    pub amplitude: f64,
    /// Ours: samples in a unit of time.
    pub rate: usize,
    /// The noise's standard deviation over the output's.
    pub noise: f64,
    pub method: Integral,
    pub baseline: Voros,
    /// The paper's estimates, each from one random record. They serve only for comparison.
    pub printed: &'static [(&'static str, f64)],
    /// c₁, c₂ and c₃, where the plant has them.
    pub curve: Option<[f64; 3]>,
}

/// Samples in a unit of time for the discrete baseline.
pub const BASELINE_RATE: usize = 4;

pub fn all() -> [Example; 3] {
    let method =
        Integral::default().standardise(false).update(WienerUpdate::Substitution).zeros(Some(1));
    let baseline = Voros::default().standardise(false);
    let in_samples = |delay: f64| (delay * BASELINE_RATE as f64) as usize;
    [
        Example {
            name: "Example 1",
            plant: Box::new(ChenExample1),
            nominal: 0.0,
            amplitude: 2.0,
            rate: 4,
            noise: 0.1,
            method: method.clone().order(3).delay(Some(ChenExample1::DELAY)).horizon(Some(15.0)),
            // Of the key lags, only the last is exact without noise.
            baseline: baseline.clone().order(3).key_lag(3).delay(in_samples(ChenExample1::DELAY)),
            printed: &[
                ("a3", 2.0564),
                ("a2", 5.0415),
                ("a1", 4.0188),
                ("b1", -0.9878),
                ("c1", 1.0028),
                ("c2", 1.5197),
                ("c3", -2.9357),
            ],
            curve: Some(ChenExample1::CURVE),
        },
        Example {
            name: "Example 2",
            plant: Box::new(ChenExample2),
            nominal: 0.0,
            amplitude: 1.0,
            rate: 20,
            noise: 0.05,
            method: method
                .clone()
                .structure(Structure::Wiener)
                .delay(Some(ChenExample2::DELAY))
                .horizon(Some(20.0)),
            baseline: baseline
                .clone()
                .structure(Structure::Wiener)
                .delay(in_samples(ChenExample2::DELAY)),
            printed: &[
                ("a2", 2.9649),
                ("a1", 3.9991),
                ("b1", -0.0039),
                ("b0", 0.4998),
                ("c2", -0.4727),
                ("c3", 2.1814),
            ],
            curve: Some(ChenExample2::CURVE),
        },
        Example {
            name: "Example 3",
            plant: Box::new(Cstr::default()),
            nominal: Cstr::NOMINAL[0],
            amplitude: 8.0,
            rate: 20,
            noise: 0.0,
            method: method.zeros(Some(0)).delay(Some(0.0)).horizon(Some(5.0)),
            baseline,
            // The paper calls c1 "b0".
            printed: &[
                ("a2", 0.0724),
                ("a1", 0.2958),
                ("c1", 0.0028),
                ("c2", 5.8589e-5),
                ("c3", -7.7572e-8),
            ],
            curve: None,
        },
    ]
}
