use blockid_core::data::excitation::staircase;
use blockid_core::data::{Noise, Record, Seed, Signals, Start};
use blockid_core::estimator::{Estimator, Fit};
use blockid_core::model::{Band, Simulation};
use blockid_core::numeric::{Matrix, math};
use blockid_core::score::{coverage, mean_width, nrmse};
use blockid_core::seeded;
use proptest::prelude::*;

use super::*;

const POLE: f64 = 0.7;

/// `curve` of each output's lag of `valve` of its own mix of three inputs, from rest.
fn lags(seed: u64, outputs: usize, valve: fn(f64) -> f64, curve: fn(f64) -> f64) -> Record {
    let inputs = staircase(250, 3, &[(-1.0, 1.0); 3], &mut Seed(seed).stream("input", 0));
    let mut state = 0.0;
    let outputs = Signals::from_fn(250, outputs, |k, i| {
        let y = if k == 0 { 0.0 } else { state };
        let drive = |j: usize| {
            valve(inputs.channel(j)[k]) * if i % 3 == j { 1.0 } else { 0.2 * (i + 1) as f64 }
        };
        state = POLE * y + (1.0 - POLE) * (0..3).map(drive).sum::<f64>();
        curve(y)
    });
    Record::new(inputs, outputs, 1.0).unwrap().starting(Start::Rest)
}

fn simulated(fit: &Fit, record: &Record) -> (Signals, Band) {
    let Simulation { outputs, band } = fit.model.simulate(record.inputs(), record.start()).unwrap();
    (outputs, band.unwrap())
}

fn hammerstein() -> IntervalHammerstein {
    IntervalHammerstein::default().poles(Some(vec![POLE])).terms(1).scale(false)
}

#[test]
fn a_system_within_the_model_gets_a_band_without_width() {
    let wiener = IntervalWiener::default().poles(Some(vec![POLE])).terms(1).scale(false);
    let square: [fn(f64) -> f64; 2] = [|u| u + 0.5 * u * u, |x| x];
    // The inverse of y + 0.1 y².
    let root: [fn(f64) -> f64; 2] = [|u| u, |x| 5.0 * ((1.0 + 0.4 * x).sqrt() - 1.0)];
    // The Wiener band is resolved to 1/8192 of the outputs' range.
    let cases: [(&dyn Estimator, _, f64); 2] =
        [(&hammerstein(), square, 1e-9), (&wiener.reach(0.4), root, 5e-3)];
    for (method, [valve, curve], width) in cases {
        let fresh = lags(2, 2, valve, curve);
        let (outputs, band) =
            simulated(&method.fit(&[lags(1, 2, valve, curve)], Seed(0)).unwrap(), &fresh);
        assert!(
            nrmse(fresh.outputs(), &outputs) < 1e-5
                && mean_width(&band).iter().all(|ours| *ours < width),
            "{:?}",
            mean_width(&band)
        );
    }
}

#[test]
fn a_wandering_gain_is_recovered_as_its_interval() {
    let inputs = staircase(3000, 1, &[(-1.0, 1.0)], &mut Seed(1).stream("input", 0));
    let mut gains = Seed(1).stream("gain", 0);
    let outputs = Signals::from_fn(3000, 1, |k, _| {
        gains.uniform(2.0, 3.0) * inputs.channel(0)[k.saturating_sub(1)]
    });
    let method = hammerstein().poles(Some(vec![0.0])).degree(1);
    let fit = method.fit(&[Record::new(inputs, outputs, 1.0).unwrap()], Seed(0)).unwrap();
    assert!(
        (fit.parameters[0].1 - 2.0).abs() < 0.005 && (fit.parameters[1].1 - 3.0).abs() < 0.005,
        "{:?}",
        fit.parameters
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 6, ..seeded!() })]
    #[test]
    fn the_defaults_enclose_every_training_row_in_any_units(seed: u64, outputs in 1..4usize, exponent in -6..7, at_rest: bool) {
        let logged = |seed: u64| {
            let clean = lags(seed, outputs, math::sin, math::tanh);
            let noisy = Noise::Gaussian(0.05).add_to(clean.outputs(), &mut Seed(seed).stream("noise", 0)).unwrap();
            let unit = 10f64.powi(exponent);
            let (u, y) = (clean.inputs().0.map(|u| (300.0 + u) / unit), noisy.0.map(|y| (y - 50.0) * unit));
            Record::new(Signals(u), Signals(y), 0.1).unwrap().starting(if at_rest { Start::Rest } else { Start::Steady })
        };
        let records = [logged(seed), logged(seed ^ 1)];
        let default = IntervalHammerstein::default;
        let methods: [&dyn Estimator; 5] = [
            &default(),
            &default().objective(IntervalObjective::Width).volterra(true).terms(1),
            &default().band(IntervalBand::Entrywise),
            &default().band(IntervalBand::Entrywise).degree(3).terms(1),
            &IntervalWiener::default(),
        ];
        for method in methods {
            let fit = method.fit(&records, Seed(0)).unwrap();
            for record in &records {
                prop_assert_eq!(coverage(record.outputs(), &simulated(&fit, record).1), vec![100.0; outputs]);
            }
        }
    }
}

#[test]
fn step_and_pulse_tests_are_enclosed_though_most_of_their_rows_are_alike() {
    for seed in 0..36 {
        let size = 1 + seed % 2;
        let on = [100..1000, 100..130, 100..500][seed % 3].clone();
        let inputs =
            Signals::from_fn(1000, size, |k, j| f64::from(on.contains(&k.wrapping_sub(200 * j))));
        let mut state = 0.0;
        let clean = Signals::from_fn(1000, size, |k, i| {
            let y = if k == 0 { 0.0 } else { state };
            state = 0.9 * y + 0.1 * (inputs.channel(i)[k] + 0.4 * inputs.channel(0)[k]);
            math::tanh(y)
        });
        let noise = Noise::Gaussian(if seed < 6 { 0.0 } else { 0.03 });
        let record = Record::new(
            inputs,
            noise.add_to(&clean, &mut Seed(seed as u64).stream("noise", 0)).unwrap(),
            1.0,
        )
        .unwrap();
        let methods: [&dyn Estimator; 2] =
            [&IntervalHammerstein::default(), &IntervalWiener::default()];
        for method in &methods[..if seed % 5 == 0 { 2 } else { 1 }] {
            let fit = method
                .fit(std::slice::from_ref(&record), Seed(0))
                .unwrap_or_else(|error| panic!("{seed}: {error}"));
            assert_eq!(coverage(record.outputs(), &simulated(&fit, &record).1), vec![100.0; size]);
        }
    }
}

#[test]
fn limits_hold_on_the_training_data_and_with_the_logit_always() {
    let record = lags(1, 2, |u| 3.0 * u, math::tanh);
    let wild =
        Record::new(Signals(&record.inputs().0 * 5.0), record.outputs().clone(), 1.0).unwrap();
    let reach = |method: IntervalHammerstein, run: &Record| {
        let band = simulated(&method.fit(std::slice::from_ref(&record), Seed(0)).unwrap(), run).1;
        band.high.0.max().max(-band.low.0.min())
    };
    let limited = IntervalHammerstein::default().lower(vec![-1.0]).upper(vec![1.0]);
    assert!(reach(IntervalHammerstein::default(), &record) > 1.05);
    assert!(reach(limited.clone(), &record) < 1.0 + 1e-7);
    assert!(reach(limited.clone().logit(true), &wild) <= 1.0);
    assert!(reach(limited.logit(true).band(IntervalBand::Conformal), &wild) <= 1.0);
}

#[test]
fn an_infeasible_limit_is_named_with_its_output() {
    let refusal = |method: IntervalHammerstein, record: Record| {
        method.fit(&[record], Seed(0)).unwrap_err().to_string()
    };
    let crossed = refusal(hammerstein().upper(vec![9.0, 0.3]), lags(1, 2, |u| u, math::tanh));
    assert!(crossed.contains("output 2") && crossed.contains("upper limit 0.3"), "{crossed}");
    // The data keep above 0, but a band of one linear regressor cannot.
    let folded = refusal(
        hammerstein().degree(1).lower(vec![0.0]).upper(vec![99.0]),
        lags(1, 1, |u| u, f64::abs),
    );
    assert!(folded.contains("output 1") && folded.ends_with("the lower limit 0"), "{folded}");
}

#[test]
fn exact_products_factor_without_width() {
    let (p, h) =
        ([0.5, -1.0, 0.25, -0.8, 0.1, 0.9, -0.3, 0.6, -0.7, 0.4], [[2.0, -3.0], [0.5, 4.0]]);
    for signals in [4, 10] {
        let theta =
            Enclosure::exact(Matrix::from_fn(2, 2 * signals, |z, j| p[j / 2] * h[z][j % 2]));
        let factors =
            Factors::with_points(&theta, Layout { poles: 1, signals, terms: 2 }, 1.0).unwrap();
        assert!(
            factors.widths()[0] < 1e-9 && (factors.entrywise().centre - theta.centre).amax() < 1e-9,
            "{signals}"
        );
    }
}
