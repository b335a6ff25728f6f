use proptest::prelude::*;

use super::{ClosedLoop, ControlError, Mpc, Pid, Strategy};
use crate::data::{Signals, Start};
use crate::model::{Affine, Block, Filter, Model, Polynomial, Transfer};
use crate::numeric::{Matrix, grid_points, linspace, math};
use crate::plant::JengExample3;
use crate::seeded;

const LIMITS: [(f64, f64); 2] = [(-1.0, 1.0); 2];

/// Example 3, with its gain multiplied by `gain`.
fn model(gain: f64) -> Model {
    let exact = JengExample3::nonlinearity().then(JengExample3::dynamics());
    Model::new(exact.then(Affine::linear(Matrix::identity(2, 2) * gain)), 1.0)
}

fn hold(mpc: &Mpc, model: &Model, set_point: [f64; 2]) -> ClosedLoop {
    let controller = mpc.controller(model, &LIMITS, &[0.0; 2]).unwrap();
    controller.track(&JengExample3, &Signals::from_fn(400, 2, |_, i| set_point[i])).unwrap()
}

fn distance(outputs: &[f64], set_point: [f64; 2]) -> f64 {
    math::hypot(outputs[0] - set_point[0], outputs[1] - set_point[1])
}

fn final_error(run: &ClosedLoop, set_point: [f64; 2]) -> f64 {
    distance(&run.outputs.sample(run.outputs.samples() - 1), set_point)
}

#[test]
fn offset_correction_removes_the_error_of_a_wrong_model() {
    for strategy in [Strategy::Inversion, Strategy::Direct, Strategy::Linear] {
        let error = |corrected| {
            let mpc = Mpc::default().strategy(strategy).offset_correction(corrected);
            final_error(&hold(&mpc, &model(1.25), [1.0, 1.0]), [1.0, 1.0])
        };
        assert!(
            error(true) < 1e-5 && error(false) > 0.1,
            "{strategy:?}: {} and {}",
            error(true),
            error(false)
        );
    }
}

#[test]
fn a_heavier_move_weight_trades_error_for_effort() {
    let [light, heavy] = [0.1, 10.0]
        .map(|weight| hold(&Mpc::default().move_weight(weight), &model(1.0), [1.0, 1.0]));
    assert!(light.squared_error < heavy.squared_error && light.effort > heavy.effort);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, ..seeded!() })]
    #[test]
    fn an_unreachable_set_point_ends_at_the_nearest_output_within_the_limits(angle in 0.0..std::f64::consts::TAU) {
        let set_point = [14.0 * math::cos(angle), 14.0 * math::sin(angle)];
        let steady = |input: &Vec<f64>| model(1.0).block.respond(&Matrix::from_row_slice(1, 2, input), Start::Steady);
        let grid = grid_points(&[linspace(-1.0, 1.0, 41), linspace(-1.0, 1.0, 41)]);
        let least = grid.iter().map(|input| distance(steady(input).as_slice(), set_point)).fold(f64::MAX, f64::min);
        for strategy in [Strategy::Inversion, Strategy::Direct] {
            let run = hold(&Mpc::default().strategy(strategy), &model(1.0), set_point);
            prop_assert!(run.inputs.0.amax() <= 1.0);
            prop_assert!((final_error(&run, set_point) - least).abs() < 0.01, "{strategy:?}: {} against {least}", final_error(&run, set_point));
        }
    }
}

#[test]
fn bad_requests_are_refused() {
    let refusal = |mpc: Mpc, model: &Model, limits: &[(f64, f64)]| {
        mpc.controller(model, limits, &[0.0; 2]).err().unwrap()
    };
    let wiener = Model::new(
        JengExample3::dynamics().then(Block::from(Polynomial::on_each(2, &[1.0, 1.0]))),
        1.0,
    );
    assert!(matches!(refusal(Mpc::default(), &wiener, &LIMITS), ControlError::NotHammerstein));
    assert!(matches!(
        refusal(Mpc::default(), &model(1.0), &[(0.0, 1.0), (1.0, 0.0)]),
        ControlError::Limits { input: 2 }
    ));
    assert!(
        refusal(Mpc::default().moves(6), &model(1.0), &LIMITS)
            .to_string()
            .contains("at most the horizon")
    );
}

#[test]
fn a_fold_inside_the_limits_does_not_trap_the_inversion() {
    // u³ − u has a local maximum of 0.385 at u = −0.577, and reaches 1.875 only at u = 1.5.
    let lag = Transfer::fir(&[Matrix::zeros(1, 1), Matrix::identity(1, 1)]);
    let model = Model::new(Block::from(Polynomial::on_each(1, &[-1.0, 0.0, 1.0])).then(lag), 1.0);
    let mut controller =
        Mpc::default().move_weight(0.0).controller(&model, &[(-2.0, 2.0)], &[0.0]).unwrap();
    assert!((controller.step(&[0.0], &[1.875]).unwrap()[0] - 1.5).abs() < 1e-6);
}

/// Behind an exact inverse the loop is linear, so its response does not depend on the step's size.
#[test]
fn pid_behind_the_inverse_answers_every_step_alike_and_at_the_speed_asked_for() {
    let curve = Block::from(Polynomial::on_each(1, &[0.5, 0.0, 2.0]));
    let lag = Transfer { rows: vec![vec![Filter::new(&[0.0, -0.3], &[1.0, -0.9])]] };
    let plant = Model::new(curve.then(lag), 2.0);
    let response = |height: f64| {
        let pid = Pid::default().response_time(Some(19.0));
        let mut controller = pid.controller(&plant, &[(-2.0, 2.0)], &[0.0]).unwrap();
        let mut y = 0.0;
        let next = |_| {
            let u = controller.step(&[y], &[height]).unwrap()[0];
            y = 0.9 * y - 0.3 * (0.5 * u + 2.0 * u.powi(3));
            y / height
        };
        (0..200).map(next).collect::<Vec<_>>()
    };
    let [small, large] = [0.1, -9.0].map(response);
    assert!(small.iter().zip(&large).all(|(a, b)| (a - b).abs() < 1e-6));
    // τc and half a sample make 10 samples.
    assert!((small[9] - 0.632).abs() < 0.03 && (small[199] - 1.0).abs() < 1e-6, "{small:?}");
}

#[test]
fn pid_needs_a_path_for_each_loop() {
    let lag = |gain| Filter::new(&[0.0, gain], &[1.0, -0.5]);
    let crossed = Transfer { rows: vec![vec![lag(0.0), lag(1.0)], vec![lag(1.0), lag(0.0)]] };
    let refusal = Pid::default().controller(&Model::new(crossed, 1.0), &LIMITS, &[0.0; 2]);
    assert!(matches!(refusal, Err(ControlError::NoLoops)));
}
