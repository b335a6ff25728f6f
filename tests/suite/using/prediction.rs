use blockid::bench::{coverage, rmse};
use blockid::estimate::{Family, OutputError};
use blockid::model::ModelError;
use blockid::{Estimator, Model, Seed, Signals, Start};
use blockid_core::numeric::math;

use super::{Arma, assert_near, response, steps, valve};

fn fitted(noise: Arma) -> Model {
    let training = noise.record(&valve(), &steps(3000, (20.0, 80.0), 1), 1);
    OutputError::of(Family::Hammerstein).fit(&[training], Seed(1)).unwrap().model
}

#[test]
fn one_step_ahead_leaves_the_innovation_of_arma_noise() {
    for (pole, zero) in [(0.0, 0.0), (0.9, 0.5), (0.95, -0.6), (-0.5, 0.0)] {
        let noise = Arma { pole, zero, deviation: 0.3 };
        let model = fitted(noise);
        let fresh = noise.record(&valve(), &steps(5000, (20.0, 80.0), 2), 2);
        let ahead = |horizon| {
            model.predict(fresh.inputs(), fresh.outputs(), Start::Steady, horizon, 0.95).unwrap()
        };
        assert_near(rmse(fresh.outputs(), &ahead(1).outputs) / 0.3, 1.0, 0.05);
        assert_near(
            rmse(fresh.outputs(), &ahead(2).outputs) / 0.3,
            math::hypot(1.0, pole + zero),
            0.08,
        );
        for horizon in [1, 5, 50] {
            assert_near(coverage(fresh.outputs(), &ahead(horizon).band.unwrap())[0], 94.0, 4.0);
        }
    }
}

#[test]
fn a_row_sees_no_output_within_its_horizon_and_a_forecast_widens() {
    let noise = Arma { pole: 0.9, zero: 0.0, deviation: 0.3 };
    let model = fitted(noise);
    let fresh = noise.record(&valve(), &steps(300, (20.0, 80.0), 2), 2);
    let from = |known: usize| {
        let outputs = Signals::from(fresh.outputs().channel(0)[..known].to_vec());
        model.predict(fresh.inputs(), &outputs, Start::Steady, 5, 0.95).unwrap()
    };
    let all = from(300);
    let some = from(200);
    let free = response(&model, fresh.inputs());
    assert_eq!(all.outputs.channel(0)[..205], some.outputs.channel(0)[..205]);
    assert_ne!(all.outputs.channel(0)[205], some.outputs.channel(0)[205]);
    assert_eq!(
        (&all.outputs.channel(0)[..5], from(0).outputs.channel(0)),
        (&free.channel(0)[..5], free.channel(0))
    );
    let band = some.band.unwrap();
    let width = |k: usize| band.high.channel(0)[k] - band.low.channel(0)[k];
    // Five steps of this noise have (1 − 0.9¹⁰) of its variance.
    assert_near(width(204) / width(299), (1.0 - 0.9f64.powi(10)).sqrt(), 0.05);
    assert_near(some.outputs.channel(0)[299], free.channel(0)[299], 0.05);
}

#[test]
fn the_measured_past_corrects_the_initial_state_even_of_an_integrator() {
    for denominator in [[1.0, 200.0], [0.0, 100.0]] {
        let plant = Model::builder(1, 1.0)
            .continuous(&[1.0], &denominator, 0.0)
            .noise(&[0.01])
            .build()
            .unwrap();
        let whole = Arma::white(0.01).record(&plant, &steps(900, (-1.0, 1.5), 3), 3);
        let [u, y] = [whole.inputs(), whole.outputs()]
            .map(|all| Signals::from(all.channel(0)[400..].to_vec()));
        let later = |signals: &Signals| Signals::from(signals.channel(0)[30..].to_vec());
        let predicted = plant.predict(&u, &y, Start::Steady, 10, 0.95).unwrap().outputs;
        assert!(
            rmse(&later(&y), &later(&predicted)) < 0.011 && rmse(&y, &response(&plant, &u)) > 0.05
        );
    }
    let inputs = steps(10, (0.0, 1.0), 1);
    assert!(matches!(
        valve().predict(&inputs, &inputs, Start::Steady, 1, 0.95),
        Err(ModelError::NoNoiseModel)
    ));
}
