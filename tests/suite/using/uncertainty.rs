use blockid::bench::{coverage, mean_width, rmse};
use blockid::estimate::{self, Family, Fir, OutputError, Process, Shape};
use blockid::model::{Curve, ModelError};
use blockid::{Estimator, Model, Record, Seed, Signals, Start};
use rayon::prelude::*;

use super::{Arma, mean, response, steps};

const SEEDS: u64 = 200;
const NOISES: [Arma; 2] = [
    Arma { pole: 0.0, zero: 0.0, deviation: 0.05 },
    Arma { pole: 0.85, zero: 0.3, deviation: 0.03 },
];

/// For the gain, the simulated output and the prediction: the percentage covered, and the width
/// over the one that the seeds' scatter calls for.
fn calibration(
    plant: &Model,
    noise: Arma,
    fit: impl Fn(&Record) -> Model + Sync,
) -> [(f64, f64); 3] {
    let fresh = steps(200, (-0.9, 0.9), SEEDS);
    let none = Signals::from(Vec::new());
    let truth = response(plant, &fresh);
    let gain = plant.linearize(&[0.3]).unwrap().paths[0][0].gain.unwrap();
    let of_seed = |seed: u64| {
        let model = fit(&noise.record(plant, &steps(800, (-1.0, 1.0), seed), seed));
        let path = model.linearize(&[0.3]).unwrap().paths.remove(0).remove(0);
        let measured = noise.record(plant, &fresh, SEEDS + seed);
        let miss = path.gain.unwrap() - gain;
        let reach = 1.96 * path.gain_error.unwrap();
        let runs = [
            (&truth, model.simulate_with_confidence(&fresh, Start::Steady, &none, 0.95).unwrap()),
            (
                measured.outputs(),
                model.predict(&fresh, measured.outputs(), Start::Steady, 3, 0.95).unwrap(),
            ),
        ];
        let [simulated, predicted] = runs.map(|(truth, run)| {
            let band = run.band.unwrap();
            [coverage(truth, &band)[0], mean_width(&band)[0] / 2.0, rmse(truth, &run.outputs)]
        });
        [[100.0 * f64::from(miss.abs() <= reach), reach, miss], simulated, predicted]
    };
    let all: Vec<_> = (0..SEEDS).into_par_iter().map(of_seed).collect();
    [0, 1, 2].map(|what| {
        let over =
            |measure: fn(&[f64; 3]) -> f64| mean(all.iter().map(|seed| measure(&seed[what])));
        (over(|one| one[0]), over(|one| one[1]) / (1.96 * over(|one| one[2] * one[2]).sqrt()))
    })
}

#[track_caller]
fn assert_calibrated(plant: &Model, fit: impl Fn(&Record) -> Model + Sync) {
    for noise in NOISES {
        let measured = calibration(plant, noise, &fit);
        println!("{noise:?}: {measured:.2?}");
        assert!(
            measured
                .iter()
                .all(|(covered, width)| (90.0..=98.0).contains(covered) && *width <= 1.5),
            "{noise:?}: {measured:?}"
        );
    }
}

fn hammerstein() -> Model {
    let curve = Curve::Polynomial { range: (-5.0, 5.0), coefficients: vec![0.0, 1.0, 0.4] };
    Model::builder(1, 1.0).curve(curve).transfer(&[0.0, 0.3], &[1.0, -0.8]).build().unwrap()
}

fn of_known_form() -> OutputError {
    OutputError::of(Family::Hammerstein)
        .order(Some(1))
        .delay(Some(vec![0]))
        .shape(Some(Shape::Polynomial))
        .size(Some(2))
}

#[test]
fn the_intervals_of_a_hammerstein_model_hold_the_truth_as_often_as_they_say() {
    assert_calibrated(&hammerstein(), |record| {
        of_known_form().fit(std::slice::from_ref(record), Seed(1)).unwrap().model
    });
}

#[test]
fn so_do_those_of_a_process_model_whose_dead_time_is_uncertain_too() {
    let plant = Model::builder(1, 1.0).continuous(&[1.5], &[1.0, 6.0], 2.4).build().unwrap();
    let method = Process::default().lags(Some(1)).integrator(Some(false));
    assert_calibrated(&plant, |record| {
        method.fit(std::slice::from_ref(record), Seed(1)).unwrap().model
    });
}

#[test]
fn a_covariance_is_saved_comes_with_refining_and_is_otherwise_said_to_be_absent() {
    let records = [NOISES[0].record(&hammerstein(), &steps(800, (-1.0, 1.0), 1), 1)];
    let inputs = records[0].inputs();
    let none = Signals::from(Vec::new());
    let banded = |model: &Model| model.simulate_with_confidence(inputs, Start::Steady, &none, 0.9);
    let model = of_known_form().fit(&records, Seed(1)).unwrap().model;
    assert_eq!(
        banded(&model).unwrap(),
        banded(&Model::from_json(&model.to_json().unwrap()).unwrap()).unwrap()
    );
    let without_covariance = Fir::default().fit(&records, Seed(1)).unwrap().model;
    assert!(matches!(banded(&without_covariance), Err(ModelError::NoCovariance)));
    assert!(
        banded(&estimate::refine(&without_covariance, &records).unwrap().model)
            .unwrap()
            .band
            .is_some()
    );
}

/// Under white noise the gain of y = K u + c has the textbook standard error, however it is shared
/// between blocks.
#[test]
fn the_gain_that_blocks_trade_adds_nothing_to_a_standard_error() {
    let line =
        |slope: f64| Curve::Polynomial { range: (-9.0, 9.0), coefficients: vec![0.1, slope] };
    let plant = Model::builder(1, 1.0).curve(line(2.0)).curve(line(0.7)).build().unwrap();
    let record = Arma::white(0.1).record(&plant, &steps(4000, (-1.0, 1.0), 1), 1);
    let model = estimate::refine(&plant, std::slice::from_ref(&record)).unwrap().model;
    let u = record.inputs().channel(0);
    let centre = mean(u.iter().copied());
    let expected = 0.1 / u.iter().map(|u| (u - centre).powi(2)).sum::<f64>().sqrt();
    super::assert_near(
        model.linearize(&[0.0]).unwrap().paths[0][0].gain_error.unwrap() / expected,
        1.0,
        0.04,
    );
}

/// The file does not name the rows of its covariance, so their order must never change.
#[test]
fn a_stored_model_of_version_2_keeps_its_standard_errors() {
    let text =
        std::fs::read_to_string(crate::support::repository("tests/formats/model-2.json")).unwrap();
    let model = Model::from_json(&text).unwrap();
    let path = model.linearize(&[70.0]).unwrap().paths.remove(0).remove(0);
    super::assert_near(path.gain.unwrap(), 0.80039, 1e-5);
    super::assert_near(path.gain_error.unwrap(), 0.0048, 1e-4);
    super::assert_near(model.time_constant_errors(&[70.0]).unwrap()[0], 0.13, 0.01);
}

#[test]
fn a_band_includes_the_error_of_a_start_that_comes_from_a_window() {
    let plant = hammerstein();
    let noise = NOISES[0];
    let model = of_known_form()
        .fit(&[noise.record(&plant, &steps(8000, (-1.0, 1.0), 1), 1)], Seed(1))
        .unwrap()
        .model;
    let covered = |seed: u64| {
        let whole = noise.record(&plant, &steps(60, (-1.0, 1.0), seed), seed);
        let part =
            |signals: &Signals, end: usize| Signals::from(signals.channel(0)[42..end].to_vec());
        let run = model.simulate_with_confidence(
            &part(whole.inputs(), 50),
            Start::Steady,
            &part(whole.outputs(), 47),
            0.95,
        );
        coverage(&part(&response(&plant, whole.inputs()), 50), &run.unwrap().band.unwrap())[0]
    };
    super::assert_near(mean((2..102).map(covered)), 94.0, 5.0);
}
