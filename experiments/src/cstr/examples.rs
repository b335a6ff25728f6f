//! The paper's three examples, with its estimates and its discrete baseline.

use blockid_bench::task::continuous::{Form, Setup};
use blockid_methods::{Integral, Structure, Voros, WienerUpdate};

use crate::harness::largest_gap;

pub const HORIZONS: [f64; 7] = [2.5, 5.0, 7.5, 10.0, 15.0, 20.0, 30.0];

pub struct Example {
    pub name: &'static str,
    pub setup: Setup,
    pub baseline: Voros,
    /// The paper's estimates, each from one random record. They serve only for comparison.
    pub printed: &'static [(&'static str, f64)],
    /// The iterations in which the paper says that they converge.
    pub printed_iterations: Option<f64>,
}

/// Samples in a unit of time for the discrete baseline.
pub const BASELINE_RATE: usize = 4;

impl Example {
    pub fn is_wiener(&self) -> bool {
        self.setup.form.is_wiener
    }

    /// The paper's method, with the settings that it prints for this example.
    pub fn method(&self) -> Integral {
        let Form { order, zeros, degree, delay, horizon, .. } = self.setup.form;
        let method = Integral::default().structure(structure(&self.setup)).standardise(false);
        let method = method.order(order).zeros(Some(zeros)).degree(degree).delay(Some(delay));
        method.horizon(Some(horizon)).update(WienerUpdate::Substitution)
    }

    /// The paper's method as the example changes it: Example 1 with too low an order, Example 2
    /// without its delay, and Example 3 without its nonlinearity.
    pub fn simplified(&self, method: Integral) -> Integral {
        match (self.setup.truth, self.is_wiener()) {
            (Some(_), false) => method.order(2),
            (Some(_), true) => method.delay(Some(0.0)),
            (None, _) => method.degree(1),
        }
    }

    /// c₁, c₂ and c₃, where the plant has them.
    pub fn curve(&self) -> Option<[f64; 3]> {
        self.setup.truth.and_then(|truth| truth.coefficients.last_chunk().copied())
    }

    /// The shortest horizon that is tried, and the paper's.
    pub fn horizons(&self) -> [f64; 2] {
        [HORIZONS[0], self.setup.form.horizon]
    }

    /// The largest error of these estimates, in % of each true value. NaN for the reactor.
    pub fn parameter_error<'a>(&self, estimates: impl Iterator<Item = (&'a str, f64)>) -> f64 {
        let Some(system) = self.setup.truth else { return f64::NAN };
        let unknowns = system.unknowns();
        let truth = |name| unknowns.iter().find(|x| x.0 == name).map(|x| system.coefficients[x.1]);
        largest_gap(estimates.filter_map(|(name, value)| Some((value, truth(name)?))))
    }
}

fn structure(setup: &Setup) -> Structure {
    if setup.form.is_wiener { Structure::Wiener } else { Structure::Hammerstein }
}

pub fn all() -> [Example; 3] {
    let baseline = |setup: Setup| {
        let delay = setup.form.delay * BASELINE_RATE as f64;

        let method = Voros::default()
            .structure(structure(&setup))
            .order(setup.form.order)
            .key_lag(setup.key_lag);
        method.standardise(false).delay(delay as usize)
    };
    [
        Example {
            name: "Example 1",
            setup: Setup::hammerstein(),
            baseline: baseline(Setup::hammerstein()),
            printed: &[
                ("a3", 2.0564),
                ("a2", 5.0415),
                ("a1", 4.0188),
                ("b1", -0.9878),
                ("c1", 1.0028),
                ("c2", 1.5197),
                ("c3", -2.9357),
            ],
            printed_iterations: Some(5.0),
        },
        Example {
            name: "Example 2",
            setup: Setup::wiener(1.0),
            baseline: baseline(Setup::wiener(1.0)),
            printed: &[
                ("a2", 2.9649),
                ("a1", 3.9991),
                ("b1", -0.0039),
                ("b0", 0.4998),
                ("c2", -0.4727),
                ("c3", 2.1814),
            ],
            printed_iterations: Some(10.0),
        },
        Example {
            name: "Example 3",
            setup: Setup::reactor(),
            baseline: baseline(Setup::reactor()),
            // The paper calls c1 "b0".
            printed: &[
                ("a2", 0.0724),
                ("a1", 0.2958),
                ("c1", 0.0028),
                ("c2", 5.8589e-5),
                ("c3", -7.7572e-8),
            ],
            printed_iterations: None,
        },
    ]
}
