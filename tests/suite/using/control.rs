use blockid::control::{Mpc, Strategy};
use blockid::model::{Fraction, Part};
use blockid::{Estimator, Model, Seed, Start};

use super::{Arma, assert_near, steps, valve};

/// The outputs after 300 samples of control from the steady state of `input`.
fn reached(
    tuning: &Mpc,
    [model, plant]: [&Model; 2],
    limits: &[(f64, f64)],
    input: &[f64],
    set_point: &[f64],
) -> Vec<f64> {
    let mut controller = tuning.controller(model, limits, input).unwrap();
    let mut plant = plant.simulator(input, Start::Steady).unwrap();
    // None of these plants has a direct term, so a trial step shows the outputs of the moment.
    let measure = |plant: &blockid::model::Simulator| plant.clone().step(input).unwrap().to_vec();
    for _ in 0..300 {
        let next = controller.step(&measure(&plant), set_point).unwrap();
        assert!(next.iter().zip(limits).all(|(u, (low, high))| (low..=high).contains(&u)));
        plant.step(&next).unwrap();
    }
    measure(&plant)
}

#[test]
fn a_fitted_valve_is_steered_out_of_its_dead_zone_either_way() {
    let record = Arma::white(0.3).record(&valve(), &steps(1500, (20.0, 80.0), 1), 1);
    let model = blockid::estimate::OutputError::default().fit(&[record], Seed(1)).unwrap().model;
    for tuning in
        [Mpc::default(), Mpc::default().strategy(Strategy::Direct).horizon(20).move_weight(0.001)]
    {
        for level in [10.0, 0.5, -0.5, -15.0] {
            assert_near(
                reached(&tuning, [&model, &valve()], &[(0.0, 100.0)], &[50.0], &[level])[0],
                level,
                0.01,
            );
        }
    }
}

#[test]
fn a_long_delay_an_integrator_and_a_map_of_unequally_late_inputs_are_controlled() {
    for denominator in [[1.0, 10.0], [0.0, 10.0]] {
        let plant = Model::builder(1, 1.0).continuous(&[1.0], &denominator, 12.5).build().unwrap();
        assert_near(
            reached(&Mpc::default(), [&plant; 2], &[(-2.0, 2.0)], &[0.0], &[1.0])[0],
            1.0,
            1e-3,
        );
    }
    let filter = |gain: f64| Fraction { numerator: vec![0.0, gain], denominator: vec![1.0, -0.8] };
    let coupled = Model::builder(2, 1.0)
        .then(Part::Delay { samples: vec![1, 4] })
        .then(Part::Polynomial {
            exponents: vec![vec![1, 0], vec![0, 1], vec![1, 1]],
            coefficients: vec![vec![1.0, 0.0, 0.3], vec![0.0, 1.0, -0.2]],
        })
        .then(Part::Transfer {
            filters: vec![vec![filter(0.2), filter(0.05)], vec![filter(-0.05), filter(0.2)]],
        })
        .build()
        .unwrap();
    let outputs =
        reached(&Mpc::default(), [&coupled; 2], &[(-1.0, 1.0); 2], &[0.0; 2], &[0.5, -0.4]);
    assert!((outputs[0] - 0.5).abs() < 1e-4 && (outputs[1] + 0.4).abs() < 1e-4, "{outputs:?}");
}
