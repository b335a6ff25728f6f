//! What every registered method owes its callers. Each has its tests against a truth beside its code.

use blockid::estimate::{self, FitError};
use blockid::{Record, Seed, Signals};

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
        let mixed = [record(500, 1.0, f64::sin), record(500, 2.0, f64::sin)];
        assert!(refusal(&mixed).to_string().contains("sample time"), "{name}");
        let short = refusal(&[record(3, 1.0, f64::sin)]);
        assert!(matches!(short, FitError::TooFewSamples { .. }), "{name}: {short}");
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
