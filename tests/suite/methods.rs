//! What every registered method owes its callers. Each has its tests against a truth beside its
//! code.

use blockid::bench::rmse;
use blockid::estimate::{self, FitError, Multichannel};
use blockid::{Estimator, Record, Seed, Signals, Start};
use blockid_core::numeric::math;

use crate::support::{Csv, assert_within};

fn record(samples: usize, dt: f64, input: impl Fn(f64) -> f64) -> Record {
    let signal = |lag: f64| Signals::from_fn(samples, 1, |k, _| input(k as f64 - lag));
    Record::new(signal(0.0), signal(1.0), dt).unwrap()
}

#[test]
fn every_method_refuses_records_that_cannot_be_fitted() {
    for name in estimate::names() {
        let refusal = |records: &[Record]| {
            estimate::by_name(name).unwrap().fit(records, Seed(1)).unwrap_err()
        };
        assert!(matches!(refusal(&[]), FitError::NoRecords), "{name}");
        assert!(
            matches!(refusal(&[record(500, 1.0, |_| 2.0)]), FitError::ConstantInput { .. }),
            "{name}"
        );
        let mixed = [record(500, 1.0, math::sin), record(500, 2.0, math::sin)];
        assert!(refusal(&mixed).to_string().contains("sample time"), "{name}");
        let short = refusal(&[record(3, 1.0, math::sin)]);
        assert!(!matches!(short, FitError::Overflow), "{name}: {short}");
    }
}

#[test]
fn every_method_takes_back_the_defaults_that_it_lists() {
    for name in estimate::names() {
        let mut method = estimate::by_name(name).unwrap();
        let listed = method.settings();
        listed.iter().for_each(|setting| method.set(&setting.key, &setting.value).unwrap());
        assert_eq!(method.settings(), listed);
    }
}

/// The experiment splines its sensors and scores the whole rod. The plain method, scored at the
/// inner sensors alone, must tell the same story.
#[test]
fn multichannel_gives_the_rods_errors_from_the_reference_sensors() {
    let reference = Csv::reference("rod");
    let record = Record::new(reference.signals("u"), reference.signals("y"), 0.01)
        .unwrap()
        .starting(Start::Rest);
    let errors = [1, 2, 3, 4].map(|channels| {
        let method = Multichannel::default()
            .modes(Some(5))
            .rate(Some(2.05))
            .scale(false)
            .channels(Some(channels));
        let model = method.fit(std::slice::from_ref(&record), Seed(1)).unwrap().model;
        rmse(record.outputs(), &model.simulate(record.inputs(), Start::Rest).unwrap().outputs)
    });
    assert_within(&errors, &[4.05, 2.18, 0.354, 0.0269], 0.1);
}
