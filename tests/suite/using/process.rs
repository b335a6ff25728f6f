use blockid::estimate::{Fit, Process};
use blockid::model::Part;
use blockid::{Estimator, Model, Record, Seed, Signals, Start};
use rayon::prelude::*;

use super::{Arma, assert_near, response, steps};

fn plant(numerator: &[f64], denominator: &[f64], delay: f64) -> Model {
    Model::builder(1, 0.5).continuous(numerator, denominator, delay).build().unwrap()
}

fn fit(record: Record) -> Fit {
    Process::default().fit(&[record], Seed(1)).unwrap()
}

#[track_caller]
fn assert_parameters(fit: &Fit, expected: &[(&str, f64)], share: f64) {
    let is_near = |((name, estimate), (wanted, value)): (&(String, f64), &(&str, f64))| {
        name == wanted && (estimate / value - 1.0).abs() <= share
    };
    assert!(
        fit.parameters.len() == expected.len() && fit.parameters.iter().zip(expected).all(is_near),
        "{:?}",
        fit.parameters
    );
}

#[test]
fn one_step_with_three_percent_of_noise_gives_the_gain_the_lag_and_the_dead_time() {
    let within = |seed: &u64| {
        let mut stream = Seed(*seed).stream("plant", 0);
        let [gain, lag, delay] =
            [(-3.0, -0.5), (5.0, 15.0), (0.5, 15.0)].map(|(low, high)| stream.uniform(low, high));
        let step = Signals::from_fn(400, 1, |k, _| if k < 40 { 30.0 } else { 40.0 });
        let model = fit(Arma::white(0.03 * 10.0 * gain).record(
            &plant(&[gain], &[1.0, lag], delay),
            &step,
            *seed,
        ))
        .model;
        let linear = model.linearize(&[35.0]).unwrap();
        let path = &linear.paths[0][0];
        (path.gain.unwrap() / gain - 1.0).abs() <= 0.02
            && (linear.modes[0].time_constant / lag - 1.0).abs() <= 0.05
            && (path.dead_time.unwrap() - delay).abs() <= 0.5
    };
    let count = (0..40).into_par_iter().filter(within).count();
    println!("{count} of 40");
    // The noise is a share of the whole step, which puts these limits at two to three standard
    // errors.
    assert!(count >= 36, "{count} of 40");
}

#[test]
fn each_shape_is_found_without_a_hint() {
    type Case<'a> = (&'a [f64], &'a [f64], &'a [(&'a str, f64)]);
    let cases: [Case; 5] = [
        (&[2.0], &[1.0, 13.0, 30.0], &[("gain", 2.0), ("lag 1", 10.0), ("lag 2", 3.0)]),
        (
            &[2.0],
            &[1.0, 17.5, 74.0, 75.0],
            &[("gain", 2.0), ("lag 1", 11.7548), ("lag 2", 4.2399), ("lag 3", 1.5048)],
        ),
        (
            &[2.0],
            &[1.0, 1.2, 9.0],
            &[("gain", 2.0), ("natural frequency", 1.0 / 3.0), ("damping", 0.2)],
        ),
        (
            &[2.0, -8.0],
            &[1.0, 13.0, 30.0],
            &[("gain", 2.0), ("lag 1", 10.0), ("lag 2", 3.0), ("time of the zero", -4.0)],
        ),
        (
            &[0.05],
            &[0.0, 1.0, 4.0],
            &[("gain of the integrator", 0.05), ("balancing input", 7.0), ("lag 1", 4.0)],
        ),
    ];
    cases.par_iter().for_each(|(numerator, denominator, expected)| {
        let moves = steps(1000, (-1.0, 1.0), 1);
        let record = Arma::white(1e-4).record(&plant(numerator, denominator, 2.2), &moves, 1);
        let shifted = Signals::from_fn(1000, 1, |k, _| moves.channel(0)[k] + 7.0);
        let shifted_fit = fit(Record::new(shifted, record.outputs().clone(), 0.5).unwrap());
        assert_parameters(&shifted_fit, &[expected, &[("dead time", 2.2)][..]].concat(), 0.02);
    });
}

#[test]
fn each_input_gets_its_own_path_from_a_record_in_mid_run_with_gaps() {
    let path = |weights: [f64; 2], gain: f64, lag: f64, delay: f64| Part::Series {
        blocks: vec![
            Part::Affine { weights: vec![weights.into()], offset: vec![0.0] },
            Part::Continuous { numerator: vec![gain], denominator: vec![1.0, lag], delay },
        ],
    };
    let paths = vec![path([1.0, 0.0], 2.0, 20.0, 1.3), path([0.0, 1.0], -1.0, 4.0, 8.0)];
    let both = Model::builder(2, 0.5).then(Part::Sum { blocks: paths }).build().unwrap();
    let inputs = Signals::from_channels(
        &[1, 2].map(|seed| steps(1500, (0.0, 1.0), seed).channel(0).to_vec()),
    )
    .unwrap();
    let whole = Arma::white(0.005).record(&both, &inputs, 1);
    let later = Signals::from_fn(1200, 2, |k, j| inputs.channel(j)[300 + k]);
    let outputs = Signals::from_fn(1200, 1, |k, _| {
        if k % 3 == 0 || k < 20 { f64::NAN } else { whole.outputs().channel(0)[300 + k] }
    });
    let linear = fit(Record::new(later, outputs, 0.5).unwrap()).model.linearize(&[0.5; 2]).unwrap();
    for (j, (gain, lag, delay)) in [(2.0, 20.0, 1.3), (-1.0, 4.0, 8.0)].into_iter().enumerate() {
        assert_near(linear.paths[0][j].gain.unwrap(), gain, 0.03);
        assert_near(linear.paths[0][j].dead_time.unwrap(), delay, 0.2);
        assert_near(linear.modes[j].time_constant / lag, 1.0, 0.03);
    }
}

#[test]
fn settings_are_obeyed_or_refused_and_a_record_may_start_from_rest() {
    let lag = plant(&[2.0], &[1.0, 5.0], 1.0);
    let inputs = steps(300, (1.0, 3.0), 1);
    let record =
        Record::new(inputs.clone(), lag.simulate(&inputs, Start::Rest).unwrap().outputs, 0.5)
            .unwrap();
    let records = [record.starting(Start::Rest)];
    let with_delay = Process::default().delay(Some(vec![1.0])).fit(&records, Seed(1)).unwrap();
    assert_parameters(&with_delay, &[("gain", 2.0), ("lag 1", 5.0), ("dead time", 1.0)], 1e-5);
    assert!(
        blockid::bench::rmse(
            &with_delay.model.simulate(&inputs, Start::Rest).unwrap().outputs,
            records[0].outputs()
        ) < 1e-5
    );
    assert!(
        blockid::bench::rmse(&response(&with_delay.model, &inputs), &response(&lag, &inputs))
            < 1e-5
    );
    assert_eq!(
        Process::default().lags(Some(3)).fit(&records, Seed(1)).unwrap().parameters[3].0,
        "lag 3"
    );
    let refusal =
        Process::default().lags(Some(1)).resonance(Some(true)).fit(&records, Seed(1)).unwrap_err();
    assert!(refusal.to_string().contains("at least 2 with a resonance"));
}
