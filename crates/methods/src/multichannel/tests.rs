use blockid_core::data::excitation::staircase;
use blockid_core::data::{Noise, Signals, Start};
use blockid_core::numeric::math;
use blockid_core::score::rmse;
use blockid_core::seeded;
use proptest::prelude::*;

use super::*;

const DT: f64 = 0.1;
const RATE: f64 = 2.5;

/// Two channels with two inputs, seen by six sensors. It shares no code with the model: each input
/// feeds the lags 1/(s + ξ) and 1/(s + ξ)², stepped by their closed forms.
fn two_channel_system(seed: Seed, unit: f64) -> Record {
    run_of([|u| u - 0.5 * u.powi(3), |u| u * u + 0.3 * u], 150, seed, unit)
}

fn run_of(curves: [fn(f64) -> f64; 2], samples: usize, seed: Seed, unit: f64) -> Record {
    let inputs = staircase(samples, 2, &[(-1.0, 1.0); 2], &mut seed.stream("input", 0));
    let decay = math::exp(-RATE * DT);
    let mut outputs = Matrix::zeros(inputs.samples(), 6);
    for (path, (curve, input)) in curves.iter().flat_map(|c| [(c, 0), (c, 1)]).enumerate() {
        let mut first = 0.0;
        let mut second = 0.0;
        for (k, u) in inputs.channel(input).iter().enumerate() {
            for x in 0..6 {
                let shape = |mode: usize| math::sin((x + 1) as f64 * (mode % 3 + 1) as f64 / 2.0);
                outputs[(k, x)] +=
                    shape(path) * first + (path + 1) as f64 * shape(path + 1) * second;
            }
            let steady = curve(*u) / RATE;
            second = steady / RATE + (second - steady / RATE + (first - steady) * DT) * decay;
            first = steady + (first - steady) * decay;
        }
    }
    Record::new(Signals(inputs.0 * unit), Signals(outputs), DT).unwrap().starting(Start::Rest)
}

/// Fits two records, and scores a third.
fn fresh_error(method: &Multichannel, seed: u64, unit: f64) -> f64 {
    let [first, second, fresh] = [0, 1, 2].map(|i| two_channel_system(Seed(seed ^ i), unit));
    let model = method.fit(&[first, second], Seed(0)).unwrap().model;
    rmse(fresh.outputs(), &model.simulate(fresh.inputs(), Start::Rest).unwrap().outputs)
}

fn matched() -> Multichannel {
    Multichannel::default().rate(Some(RATE)).terms(3)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 8, ..seeded!() })]
    #[test]
    fn every_split_recovers_a_two_channel_system_in_any_units(seed: u64, exponent in -5..6) {
        for split in [ChannelSplit::Simultaneous, ChannelSplit::Sequential, ChannelSplit::Weighted] {
            let error = |channels| {
                fresh_error(&matched().split(split).channels(Some(channels)), seed, 10f64.powi(exponent))
            };
            prop_assert!(error(2) < 1e-10, "{split:?}: {}", error(2));
            prop_assert!(error(1) > 1e-2, "{split:?}: one channel cannot suffice");
        }
    }
}

#[test]
fn the_defaults_find_the_rate_and_the_modes() {
    assert!(fresh_error(&Multichannel::default().terms(3), 4, 1.0) < 1e-10);
}

#[test]
fn more_channels_than_powers_are_refused() {
    let records = [two_channel_system(Seed(1), 1.0)];
    let error = matched().channels(Some(5)).fit(&records, Seed(0)).unwrap_err();
    assert!(error.to_string().contains("at most the degree, 4"), "{error}");
}

#[test]
fn a_curve_that_misses_the_origin_needs_the_constant() {
    let run = |seed| run_of([|u| 2.0 + u, |u| u * u - 1.0], 300, Seed(seed), 1.0);
    let error = |method: Multichannel| {
        let model = method.fit(&[run(1)], Seed(0)).unwrap().model;
        let model = blockid_core::Model::from_json(&model.to_json().unwrap()).unwrap();
        rmse(run(2).outputs(), &model.simulate(run(2).inputs(), Start::Rest).unwrap().outputs)
    };
    assert!(error(matched()) > 0.01);
    assert!(error(matched().constant(true).rate(None).cutoff(0.0)) < 1e-10);
    assert!(error(matched().constant(true).channels(Some(3))) < 1e-10);
}

/// Theorem 2: with as many channels as the system has, the error falls as the root of the record's
/// length.
#[test]
fn the_estimate_converges_as_the_record_grows() {
    let curves: [fn(f64) -> f64; 2] = [|u| u - 0.5 * u.powi(3), |u| u * u + 0.3 * u];
    let fresh = run_of(curves, 500, Seed(0), 1.0);
    let error = |samples, channels| {
        let of_seed = |seed| {
            let clean = run_of(curves, samples, Seed(seed), 1.0);
            let noise = &mut Seed(seed).stream("noise", 0);
            let noisy = Noise::Gaussian(0.1).add_to_outputs(&clean, noise).unwrap();
            let model = matched().channels(Some(channels)).fit(&[noisy], Seed(0)).unwrap().model;
            rmse(fresh.outputs(), &model.simulate(fresh.inputs(), Start::Rest).unwrap().outputs)
        };
        blockid_core::numeric::stats::median(&[1, 2, 3, 4, 5].map(of_seed))
    };
    let gain = error(400, 2) / error(6400, 2);
    assert!((3.0..5.5).contains(&gain), "{gain}");
    assert!(error(400, 1) / error(6400, 1) < 1.5, "too few channels do not converge");
}
