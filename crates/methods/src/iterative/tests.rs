use blockid_core::data::excitation::staircase;
use blockid_core::data::{Noise, Record, Seed, Signals, Start};
use blockid_core::estimator::{Estimator, Fit, Stop};
use blockid_core::model::{Block, Continuous, Polynomial};
use blockid_core::plant::{ChenExample1, ChenExample2, Plant};
use blockid_core::score::fit_percent;
use blockid_core::seeded;
use proptest::prelude::*;

use super::*;

/// The two examples, with the paper's settings and their true parameters.
struct Known {
    plant: &'static dyn Plant,
    amplitude: f64,
    per_unit: usize,
    method: Integral,
    truth: &'static [f64],
}

fn hammerstein() -> Known {
    let method = Integral::default().order(3).zeros(Some(1)).delay(Some(2.0)).horizon(Some(15.0));
    Known {
        plant: Box::leak(Box::<ChenExample1>::default()),
        amplitude: 2.0,
        per_unit: 4,
        method,
        truth: &[4.0, 5.0, 2.0, -1.0, 1.0, 1.5, -3.0],
    }
}

fn wiener() -> Known {
    let method =
        Integral::default().structure(Structure::Wiener).delay(Some(1.5)).horizon(Some(20.0));
    Known {
        plant: Box::leak(Box::<ChenExample2>::default()),
        amplitude: 1.0,
        per_unit: 20,
        method,
        truth: &[4.0, 3.0, 0.5, 0.0, -0.5, 2.0],
    }
}

impl Known {
    fn record(&self, seed: u64) -> Record {
        let range = (-self.amplitude, self.amplitude);
        let stream = &mut Seed(seed).stream("input", 0);
        let inputs = staircase(100 * self.per_unit + 1, self.per_unit, &[range], stream);
        self.plant.simulate(&inputs, 1.0 / self.per_unit as f64).unwrap()
    }

    fn error(&self, fit: &Fit) -> f64 {
        assert_eq!(fit.parameters.len(), self.truth.len());
        fit.parameters
            .iter()
            .zip(self.truth)
            .map(|((_, ours), truth)| (ours - truth).abs())
            .fold(0.0, f64::max)
    }

    fn as_published(&self) -> Integral {
        self.method.clone().standardise(false).update(WienerUpdate::Substitution)
    }
}

/// Part of a run, which starts in an unknown state.
fn excerpt(record: &Record, samples: std::ops::Range<usize>) -> Record {
    let part = |signals: &Signals| Signals::from(signals.channel(0)[samples.clone()].to_vec());
    Record::new(part(record.inputs()), part(record.outputs()), record.dt()).unwrap()
}

/// The run in an engineer's units: large offsets, and time scaled by `time`.
fn in_other_units(record: &Record, time: f64) -> Record {
    let inputs = Signals(record.inputs().0.map(|u| 1e5 + 300.0 * u));
    Record::new(inputs, Signals(record.outputs().0.map(|y| 2e-3 - 1e-4 * y)), record.dt() * time)
        .unwrap()
        .starting(record.start())
}

fn fresh_fit(fit: &Fit, fresh: &Record, skipped: usize) -> f64 {
    let simulated = fresh
        .with_outputs(fit.model.simulate(fresh.inputs(), fresh.start()).unwrap().outputs)
        .unwrap();
    let [truth, simulated] =
        [fresh, &simulated].map(|record| excerpt(record, skipped..fresh.samples()));
    fit_percent(truth.outputs(), simulated.outputs())
}

fn choice(fit: &Fit, name: &str) -> f64 {
    fit.choices.iter().find(|choice| choice.0 == name).unwrap().1
}

#[test]
fn without_noise_the_true_parameters_come_back() {
    for (known, tolerance, least) in [(hammerstein(), 2e-3, 98), (wiener(), 1e-5, 90)] {
        let error =
            |seed| known.error(&known.as_published().fit(&[known.record(seed)], Seed(0)).unwrap());
        let recovered = (0..100).filter(|seed| error(*seed) < tolerance).count();
        assert!(recovered >= least, "only {recovered} of 100");
    }
}

#[test]
fn records_may_start_in_mid_run() {
    for (known, tolerance) in [(hammerstein(), 2e-3), (wiener(), 1e-4)] {
        let records = [1, 2]
            .map(|seed| excerpt(&known.record(seed), 37 * known.per_unit..90 * known.per_unit));
        let fit = known.method.clone().standardise(false).fit(&records, Seed(0)).unwrap();
        assert!(
            fit.stop == Stop::Converged && known.error(&fit) < tolerance,
            "{:?}",
            fit.parameters
        );
        assert!(fit.iterates.len() > 2 && fit.iterates.last().unwrap()[0] == fit.parameters[0].1);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, ..seeded!() })]
    #[test]
    fn units_and_offsets_do_not_matter(seed in 0..1000u64, exponent in -4..5) {
        let time = 10f64.powi(exponent);
        for known in [hammerstein(), wiener()] {
            let Integral { delay, horizon, .. } = known.method;
            let method = known.method.clone().delay(delay.map(|d| d * time)).horizon(horizon.map(|h| h * time));
            let [record, fresh] = [seed, seed + 1].map(|seed| in_other_units(&known.record(seed), time));
            let fit = method.fit(&[record], Seed(0)).unwrap();
            prop_assert!(fit.stop == Stop::Converged && fresh_fit(&fit, &fresh, 0) > 99.9);
        }
    }
}

#[test]
fn the_search_finds_a_delay_between_samples_from_a_noisy_log() {
    for (known, per_unit, delay) in [(hammerstein(), 2.3, 2.0), (wiener(), 4.3, 1.5)] {
        let record = |seed| {
            let inputs = staircase(
                1200,
                3,
                &[(-known.amplitude, known.amplitude)],
                &mut Seed(seed).stream("input", 0),
            );
            in_other_units(
                &excerpt(&known.plant.simulate(&inputs, 1.0 / per_unit).unwrap(), 100..1200),
                1.0,
            )
        };
        let noisy = Noise::Gaussian(0.02)
            .add_to(record(1).outputs(), &mut Seed(1).stream("noise", 0))
            .unwrap();
        let method =
            known.method.clone().delay(None).horizon(None).zeros(Some(known.method.order - 2));
        let fit = method.fit(&[record(1).with_outputs(noisy).unwrap()], Seed(0)).unwrap();
        assert!((choice(&fit, "delay") - delay).abs() < 0.15 / per_unit, "{:?}", fit.choices);
        assert!(fresh_fit(&fit, &record(2), 150) > 99.0, "{}", fresh_fit(&fit, &record(2), 150));
    }
}

/// A lag with a delay, behind u + 0.3 u².
fn lag_plant(inputs: Signals, lag: f64, delay: f64) -> Record {
    let dynamics = Continuous::new(&[2.0], &[1.0, lag], delay, 1.0);
    let outputs = Block::from(Polynomial::on_each(1, &[1.0, 0.3]))
        .then(dynamics)
        .respond(&inputs.0, Start::Rest);
    let noisy =
        Noise::Gaussian(0.01).add_to(&Signals(outputs), &mut Seed(1).stream("noise", 0)).unwrap();
    Record::new(inputs, noisy, 1.0).unwrap()
}

#[test]
fn the_search_copes_with_a_step_test_a_slow_plant_and_a_stray_short_record() {
    let random = |seed| staircase(900, 10, &[(-1.0, 1.0)], &mut Seed(seed).stream("input", 0));
    let step = lag_plant(Signals::from_fn(200, 1, |k, _| f64::from(k >= 20)), 12.0, 3.5);
    let slow = excerpt(&lag_plant(random(1), 150.0, 2.0), 400..900);
    let late = [(1, 100..900), (2, 100..120)]
        .map(|(seed, part)| excerpt(&lag_plant(random(seed), 8.0, 40.0), part));
    let first_order = Integral::default().order(1);
    assert!(
        first_order
            .fit(std::slice::from_ref(&step), Seed(0))
            .unwrap_err()
            .to_string()
            .contains("only 2 levels")
    );
    for (records, degree, lag, delay) in
        [(vec![step], 1, 12.0, 3.5), (vec![slow], 2, 150.0, 2.0), (late.into(), 2, 8.0, 40.0)]
    {
        let fit = first_order.clone().degree(degree).fit(&records, Seed(0)).unwrap();
        assert!(
            (choice(&fit, "delay") - delay).abs() < 0.5
                && (fit.parameters[0].1 / lag - 1.0).abs() < 0.1,
            "{}",
            fit.model
        );
    }
}

#[test]
fn solving_or_damping_cures_the_divergence_of_a_hard_driven_wiener_model() {
    let known = Known { amplitude: 3.0, ..wiener() };
    let fit = |method: Integral, seed| method.fit(&[known.record(seed)], Seed(0)).unwrap();
    let diverges = |seed: &u64| fit(known.as_published(), *seed).stop == Stop::Diverged;
    let seed = (0..20).find(diverges).expect("the paper's update diverges on some record");
    assert_eq!(fit(known.as_published().iterations(1), seed).stop, Stop::IterationLimit);
    for update in [WienerUpdate::Solved, WienerUpdate::Damped] {
        let cured = fit(known.as_published().update(update), seed);
        assert!(cured.stop == Stop::Converged && known.error(&cured) < 1e-4, "{update:?}");
    }
}

#[test]
fn the_discrete_hammerstein_method_is_exact_without_noise() {
    let [record, fresh] = [1, 2].map(|seed| in_other_units(&hammerstein().record(seed), 1.0));
    let fit = Voros::default().order(3).delay(8).key_lag(3).fit(&[record], Seed(0)).unwrap();
    assert!(fresh_fit(&fit, &fresh, 0) > 99.999);
}

#[test]
fn the_discrete_wiener_method_recovers_a_mild_first_order_system() {
    let inputs = staircase(400, 1, &[(-1.0, 1.0)], &mut Seed(1).stream("input", 0));
    let mut x = 0.0;
    let outputs = Signals::from_fn(400, 1, |k, _| {
        let y = x + 0.1 * x * x;
        x = 0.5 * x + inputs.channel(0)[k];
        y
    });
    let method =
        Voros::default().structure(Structure::Wiener).order(1).degree(2).standardise(false);
    let fit = method
        .fit(&[Record::new(inputs, outputs, 1.0).unwrap().starting(Start::Rest)], Seed(0))
        .unwrap();
    assert!(
        Known { truth: &[-0.5, 1.0, 0.1], ..wiener() }.error(&fit) < 1e-7,
        "{:?}",
        fit.parameters
    );
}

#[test]
fn a_short_record_is_refused_with_what_to_change() {
    let known = hammerstein();
    let refusal = |samples| {
        known.method.fit(&[excerpt(&known.record(1), 0..samples)], Seed(0)).unwrap_err().to_string()
    };
    assert!(
        refusal(41).contains("lasts 10, less than the horizon 15 plus the delay 2; shorten"),
        "{}",
        refusal(41)
    );
    assert!(
        refusal(81).contains("3 windows cannot determine 8 parameters; shorten the horizon"),
        "{}",
        refusal(81)
    );
}

#[test]
fn a_fitted_model_prints_its_blocks() {
    let known = wiener();
    let fit = known.as_published().zeros(Some(0)).fit(&[known.record(1)], Seed(0)).unwrap();
    let expected = "v₁ = 0.5 exp(−1.5 s) / (3 s² + 4 s + 1) · u1\ny1 = v₁ − 0.5 v₁² + 2 v₁³";
    assert!(fit.model.to_string().ends_with(expected), "{}", fit.model);
}
