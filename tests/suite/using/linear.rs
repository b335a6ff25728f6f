use blockid::model::{ModelError, Part};
use blockid::{Model, Signals};
use blockid_core::numeric::math;

use super::{assert_near, every_kind, response, valve};

#[test]
fn the_linear_model_of_every_kind_of_block_follows_a_small_step() {
    const STEP: f64 = 1e-4;
    // A small step stays within a play, and the linear model is of a move that has taken that up.
    for (name, model) in every_kind().into_iter().filter(|(name, _)| !name.contains("hysteresis")) {
        let point: Vec<f64> = (0..model.inputs()).map(|j| 0.31 + 0.1 * j as f64).collect();
        let linear = model.linearize(&point).unwrap();
        let times =
            |matrix: &[Vec<f64>], vector: &[f64], more: &[Vec<f64>], j: usize| -> Vec<f64> {
                matrix
                    .iter()
                    .zip(more)
                    .map(|(row, more)| {
                        row.iter().zip(vector).map(|(a, b)| a * b).sum::<f64>() + more[j]
                    })
                    .collect()
            };
        for j in 0..model.inputs() {
            let [up, down] = [STEP, -STEP].map(|step| {
                response(
                    &model,
                    &Signals::from_fn(400, point.len(), |k, other| {
                        point[other] + step * f64::from(k > 0 && other == j)
                    }),
                )
            });
            let mut state = vec![0.0; linear.a.len()];
            let slope = |k: usize, i: usize| (up.channel(i)[k] - down.channel(i)[k]) / (2.0 * STEP);
            for k in 1..400 {
                for (i, y) in times(&linear.c, &state, &linear.d, j).into_iter().enumerate() {
                    assert!(
                        (y - slope(k, i)).abs() < 1e-5 * (1.0 + y.abs()),
                        "{name}: {y} and {} at {k}",
                        slope(k, i)
                    );
                }
                state = times(&linear.a, &state, &linear.b, j);
            }
            for (i, paths) in linear.paths.iter().enumerate() {
                assert_eq!(paths[j].gain.is_none(), name.contains("integrator"), "{name}");
                paths[j].gain.into_iter().for_each(|gain| assert_near(gain, slope(399, i), 1e-5));
                assert_near(linear.outputs[i], up.channel(i)[0], 1e-12);
            }
        }
    }
}

#[test]
fn a_continuous_system_comes_back_with_its_times_and_its_fractional_delay() {
    let model = Model::builder(1, 0.5)
        .continuous(&[2.0, -3.0], &[1.0, 7.2, 11.2, 24.0], 1.7)
        .build()
        .unwrap();
    let linear = model.linearize(&[0.0]).unwrap();
    let path = &linear.paths[0][0];
    let function = linear.paths[0][0].transfer_function.as_ref().unwrap();
    assert_eq!(
        (path.dead_time, function.to_string()),
        (Some(1.7), "(−3 s + 2) exp(−1.7 s) / (24 s³ + 11.2 s² + 7.2 s + 1)".into())
    );
    // The denominator is (1 + 6 s)(1 + 1.2 s + 4 s²).
    assert_near(linear.modes[0].damping, 0.3, 1e-9);
    assert_near(
        linear.modes[0].period.unwrap(),
        2.0 * std::f64::consts::TAU / 0.91f64.sqrt(),
        1e-8,
    );
    assert_near(linear.modes[1].time_constant, 6.0, 1e-8);
    assert!(model.is_linear() && function.mismatch < 1e-8);
}

#[test]
fn the_dead_time_leaves_out_the_hold_and_survives_a_dead_zone() {
    let discrete =
        Model::builder(1, 2.0).delay(4).transfer(&[0.0, 0.2], &[1.0, -0.8]).build().unwrap();
    let path = &discrete.linearize(&[0.0]).unwrap().paths[0][0];
    assert_eq!(path.dead_time, Some(8.0));
    assert_near(
        path.transfer_function.as_ref().unwrap().denominator[1],
        -2.0 / math::ln(0.8),
        1e-9,
    );
    for (input, gain, level) in [(50.0, 0.0, 0.0), (70.0, 0.8, 12.0)] {
        let linear = valve().linearize(&[input]).unwrap();
        assert_eq!(linear.paths[0][0].dead_time, Some(6.0));
        assert_near(linear.paths[0][0].gain.unwrap(), gain, 1e-12);
        assert_near(linear.outputs[0], level, 1e-10);
        assert_near(linear.modes[0].time_constant, 19.0, 1e-9);
    }
}

#[test]
fn a_loop_that_never_rests_has_no_linear_model() {
    let map = |weights: [f64; 3]| blockid::model::AffineMap {
        weights: vec![weights.into()],
        offset: vec![0.0],
    };
    let drive = blockid::model::AffineMap { weights: vec![vec![1.0, 0.0]], offset: vec![0.0] };
    let maps = vec![Part::Curves { curves: vec![blockid::model::Curve::Tanh] }];
    let swinging = Part::Feedback {
        drive,
        maps,
        update: map([0.0, 1.0, -3.0]),
        readout: map([1.0, 0.0, 0.0]),
    };
    let model = Model::builder(1, 1.0).then(swinging).build().unwrap();
    assert!(matches!(model.linearize(&[0.1]), Err(ModelError::NoSteadyState)));
}

#[test]
fn the_frequency_response_of_a_lag_and_of_an_integrator_has_its_closed_form() {
    for pole in [0.8, 0.99999, 1.0] {
        let model = Model::builder(1, 0.5).transfer(&[0.0, 0.2], &[1.0, -pole]).build().unwrap();
        let computed = model.frequency_response(0, &[0.1], 0.95).unwrap();
        let angle = 0.05 * std::f64::consts::TAU;
        assert_near(
            computed.gain.outputs.channel(0)[0],
            0.2 / math::hypot(math::cos(angle) - pole, math::sin(angle)),
            1e-3,
        );
        assert_near(
            computed.phase.outputs.channel(0)[0],
            -math::atan2(math::sin(angle), math::cos(angle) - pole).to_degrees(),
            0.1,
        );
    }
}

#[test]
fn a_resonance_that_rings_for_ever_keeps_its_gain() {
    let model =
        Model::builder(1, 1.0).continuous(&[2.0], &[1.0, 0.02, 100.0], 0.0).build().unwrap();
    let computed =
        model.frequency_response(0, &[1e-5, 0.05 / std::f64::consts::TAU], 0.95).unwrap();
    assert_near(computed.gain.outputs.channel(0)[0], 2.0, 1e-3);
    assert_near(computed.gain.outputs.channel(0)[1], 2.0 / 0.75, 1e-3);
}
