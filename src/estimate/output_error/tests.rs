use super::data::{Data, Run};
use super::engine::Solution;
use super::*;
use crate::bench::{nrmse, rmse};
use crate::common::testing::{lag, menagerie};
use crate::data::excitation::staircase;
use crate::data::{Noise, Signals, Start};
use crate::estimate::{Integral, Training};
use crate::model::*;
use crate::numeric::Matrix;
use crate::plant::{ChenExample1, Plant};

fn input(samples: usize, seed: u64) -> Signals {
    staircase(samples, 4, &[(-1.0, 1.0)], &mut Seed(seed).stream("input", 0))
}

/// The normal equations hold every product of two derivatives, and of each with the error.
#[test]
fn sensitivities_match_finite_differences() {
    let looped = menagerie();
    let parts = looped.parts();
    let high_order =
        lag(&[0.2, 0.1, 0.3, 0.0, 0.1], &[1.0, -0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.01]);
    let mix = Affine::linear(Matrix::from_element(1, 6, 0.4));
    let in_series = lag(&[0.3, 0.4], &[1.0, -0.5])
        .then(Block::Series(parts[..3].to_vec()))
        .then(mix)
        .then(high_order);
    for block in [looped, in_series] {
        let (inputs, filter) = (input(150, 1).0, vec![1.0, -0.6]);
        let outputs = Matrix::from_fn(150, 1, |k, _| if k % 41 == 22 { f64::NAN } else { 0.1 });
        let run = Run { inputs, outputs, at_rest: true, weighting: vec![filter] };
        let (parameters, state) = (block.parameters(), vec![0.05; block.states()]);
        let (lanes, gram) = super::gram::gram(&block, &state, &run);
        assert!(lanes.len() > parameters.len() + 5);
        let column = |lane: &Lane| -> Vec<f64> {
            let moved = |step: f64| {
                let (mut parameters, mut state) = (parameters.clone(), state.clone());
                match lane {
                    Lane::Value => {}
                    Lane::Parameter(i) => parameters[*i] += step,
                    Lane::States(entries) => {
                        state[entries.clone()].iter_mut().for_each(|x| *x += step)
                    }
                }
                block.with_parameters(&parameters).advance(&mut state, &run.inputs) - &run.outputs
            };
            let errors =
                if *lane == Lane::Value { moved(0.0) } else { (moved(1e-6) - moved(-1e-6)) / 2e-6 };
            super::data::filtered(errors.as_slice(), &run.weighting[0]).collect()
        };
        let jacobian = crate::numeric::from_columns(&lanes.iter().map(column).collect::<Vec<_>>());
        let plain = jacobian.tr_mul(&jacobian).lower_triangle();
        assert!((gram.lower_triangle() - &plain).amax() < 1e-8 * plain.amax());
        assert!(
            (block.run(&state, &run.inputs) - block.advance(&mut state.clone(), &run.inputs))
                .amax()
                < 1e-13
        );
    }
}

#[test]
fn every_kind_of_block_reloads_to_identical_output() {
    let model = Model::new(menagerie(), 1.0);
    let reloaded = Model::from_json(&model.to_json().unwrap()).unwrap();
    assert_eq!(
        reloaded.simulate(&input(50, 1), Start::Steady).unwrap(),
        model.simulate(&input(50, 1), Start::Steady).unwrap()
    );
}

#[test]
fn a_damaged_model_file_is_an_error_and_never_a_panic() {
    let text = Model::new(menagerie(), 1.0).to_json().unwrap();
    let refusal = |text: &str| Model::from_json(text).unwrap_err().to_string();
    assert!(refusal(&text.replace("\"version\": 1", "\"version\": 7")).contains("version 7"));
    assert!(
        refusal(&text[..text.len() / 2]).contains("not a whole")
            && refusal(&"[".repeat(9999)).contains("not a whole")
    );
    let lines: Vec<&str> = text.lines().collect();
    for dropped in 0..lines.len() {
        if let Ok(model) =
            Model::from_json(&[&lines[..dropped], &lines[dropped + 1..]].concat().join("\n"))
        {
            assert_eq!(model.simulate(&input(5, 1), Start::Steady).unwrap().outputs.samples(), 5);
        }
    }
}

/// A run in an engineer's units that starts in mid-run; clean, and with 5% noise.
fn logged(system: &Block, seed: u64) -> [Record; 2] {
    let u = input(700, seed).0;
    let y = system.respond(&u, Start::Rest);
    let late = |signals: Matrix| Signals(signals.remove_rows(0, 100));
    let clean =
        Record::new(late(u.map(|u| 1e5 + 2e3 * u)), late(y.map(|y| 3e-4 + 1e-4 * y)), 0.5).unwrap();
    let noisy =
        Noise::Gaussian(0.05).add_to(clean.outputs(), &mut Seed(seed).stream("noise", 0)).unwrap();
    [clean.clone(), clean.with_outputs(noisy).unwrap()]
}

/// Fits two noisy records, and gives the error in % against a third without noise.
fn fitted(system: &Block, family: Family) -> (Fit, f64) {
    let mut records = [1, 2].map(|seed| logged(system, seed)[1].clone());
    let holed =
        records[0].outputs().0.map_with_location(|k, _, y| if k % 37 == 5 { f64::NAN } else { y });
    records[0] = records[0].with_outputs(Signals(holed)).unwrap();
    let fit = OutputError::of(family).fit(&records, Seed(1)).unwrap();
    let [clean, noisy] = logged(system, 3);
    let window = Signals(noisy.outputs().0.rows(0, 50).into());
    let simulated =
        fit.model.simulate_with_window(clean.inputs(), Start::Steady, &window).unwrap().outputs;
    let scored = |signals: &Signals| Signals(signals.0.clone().remove_rows(0, 50));
    let error = nrmse(&scored(clean.outputs()), &scored(&simulated));
    (fit, error)
}

#[test]
fn each_family_recovers_its_own_kind_to_half_the_noise() {
    let curve = |curve: Curve| Block::from(Elementwise(vec![curve]));
    let dead_zone = curve(Curve::DeadZone { low: -0.3, high: 0.2, gain: 1.5, offset: 0.0 });
    let saturation = curve(Curve::Saturation { low: -0.3, high: 0.4, gain: 1.5, offset: 0.0 });
    let (slow, inverse) =
        (lag(&[0.0, 0.2], &[1.0, -0.8]), lag(&[0.0, -0.1, 0.2], &[1.0, -1.3, 0.4]));
    let cases = [
        (Family::Linear, inverse.clone()),
        (Family::Hammerstein, dead_zone.clone().then(Delay(vec![23])).then(inverse.clone())),
        (Family::Wiener, slow.clone().then(saturation.clone())),
        (Family::HammersteinWiener, dead_zone.then(slow.clone()).then(saturation.clone())),
        (
            Family::WienerHammerstein,
            lag(&[0.0, 0.5], &[1.0, -0.5]).then(saturation).then(slow.clone()),
        ),
        (Family::Arx, slow),
    ];
    for (family, system) in cases {
        let (fit, error) = fitted(&system, family);
        assert!(error < 2.5, "{family:?}: {error}\n{}", fit.model);
    }
}

#[test]
fn the_loops_recover_a_system_with_a_cubic_spring() {
    let affine = |row: &[f64]| Affine::linear(Matrix::from_row_slice(1, row.len(), row));
    let maps = vec![Static::Polynomial(Polynomial::on_each(1, &[0.0, 0.0, 1.0]))];
    let system = Feedback {
        drive: affine(&[1.0, 0.0]),
        maps,
        update: affine(&[0.85, 0.4, -0.2]),
        readout: affine(&[1.0, 0.0, 0.0]),
    }
    .into();
    for family in [Family::Feedback, Family::Narx] {
        let error = fitted(&system, family).1;
        assert!(error < 2.5, "{family:?}: {error}");
    }
}

#[test]
fn auto_keeps_to_a_linear_model_when_nothing_beats_it() {
    let (fit, error) = fitted(&lag(&[0.0, 0.2], &[1.0, -0.8]), Family::Auto);
    let chosen: Vec<_> = fit.trials.iter().filter(|trial| trial.chosen).collect();
    assert!(
        error < 1.0
            && chosen.iter().all(|trial| ["linear", "arx"].contains(&trial.method.as_str())),
        "{chosen:?}"
    );
    assert!((fit.model.steady_gains()[0] / 5e-8 - 1.0).abs() < 0.02);
}

#[test]
fn outliers_are_left_out_and_named_but_spikes_of_the_input_are_not() {
    let [clean, noisy] = logged(&lag(&[0.0, 0.2], &[1.0, -0.8]), 1);
    let spoil = |k, _, y| match k {
        77 => -9999.0,
        300..310 => 9999.0,
        450 => y + 4e-4,
        _ => y,
    };
    let spoilt = noisy.with_outputs(Signals(noisy.outputs().0.map_with_location(spoil))).unwrap();
    let fit = OutputError::default().fit(&[spoilt], Seed(1)).unwrap();
    assert!(
        fit.notes
            .iter()
            .any(|note| note.starts_with("12 output value(s)") && note.contains("at sample 78")),
        "{:?}",
        fit.notes
    );
    assert!((fit.model.steady_gains()[0] / 5e-8 - 1.0).abs() < 0.02);

    let pulsed = Signals(
        clean.inputs().0.map_with_location(|k, _, u| if k % 200 == 50 { u + 1e5 } else { u }),
    );
    let record = Record::new(pulsed.clone(), pulsed, 1.0).unwrap();
    assert!(super::outliers::spikes(std::slice::from_ref(&record)).contains(&(0, 250, 0)));
    let notes = OutputError::of(Family::Linear).fit(&[record], Seed(1)).unwrap().notes;
    assert!(notes.iter().all(|note| !note.contains("outliers")), "{notes:?}");
}

#[test]
fn the_response_to_rare_pulses_is_no_outlier() {
    let u = Matrix::from_fn(600, 1, |k, _| f64::from(k % 150 == 40));
    let clean = Signals(lag(&[0.0, 0.5], &[1.0, -0.5]).respond(&u, Start::Rest));
    let noisy = Noise::Gaussian(0.02).add_to(&clean, &mut Seed(1).stream("noise", 0)).unwrap();
    let fit = OutputError::of(Family::Linear)
        .fit(&[Record::new(Signals(u), noisy, 1.0).unwrap()], Seed(1))
        .unwrap();
    assert!((fit.model.steady_gains()[0] - 1.0).abs() < 0.02, "{:?}", fit.notes);
}

#[test]
fn an_integrator_with_a_ramp_gets_a_linear_model() {
    let system = Block::from(Affine::shift(vec![0.1])).then(lag(&[0.0, 0.05], &[1.0, -1.0]));
    let (fit, error) = fitted(&system, Family::Auto);
    assert!(
        error < 5.0 && fit.notes.iter().any(|note| note.contains("integrator")),
        "{error}\n{}",
        fit.model
    );
    assert!(fit.model.origin.rmse[0] < 1e-5);
}

#[test]
fn coloured_noise_is_weighted_for_and_forecast_from_a_window() {
    let system = lag(&[0.0, 0.2], &[1.0, -0.8]);
    let run = |seed| {
        let clean = &logged(&system, seed)[0];
        let drift = lag(&[1e-6], &[1.0, -0.97]).respond(
            &Matrix::from_fn(600, 1, {
                let mut stream = Seed(seed).stream("drift", 0);
                move |_, _| stream.gaussian()
            }),
            Start::Rest,
        );
        clean.with_outputs(Signals(&clean.outputs().0 + drift)).unwrap()
    };
    let fit = OutputError::of(Family::Linear).fit(&[run(1), run(2)], Seed(1)).unwrap();
    assert!(
        fit.notes[0].contains("coloured")
            && (fit.model.steady_gains()[0] / 5e-8 - 1.0).abs() < 0.03,
        "{:?}",
        fit.notes
    );
    let (test, mut squares) = (run(3), 0.0);
    for window in (100..500).step_by(20) {
        let seen = Signals(test.outputs().0.rows(0, window).into());
        let simulated =
            fit.model.simulate_with_window(test.inputs(), Start::Steady, &seen).unwrap().outputs;
        squares += (simulated.0[window] - test.outputs().0[window]).powi(2) / 20.0;
    }
    // The drift's deviation is 4.1e-6, and what is new in each sample 1e-6.
    assert!(squares.sqrt() < 1.6e-6, "{squares}");
}

#[test]
fn two_inputs_and_two_outputs_with_their_own_delays_are_recovered() {
    let path = |input: usize, delay: usize, block: Block| {
        Block::from(Affine::selection(2, input, 1)).then(Delay(vec![delay])).then(block)
    };
    let first = Block::Parallel(vec![
        path(0, 2, lag(&[0.3], &[1.0, -0.7])),
        path(1, 15, lag(&[0.1], &[1.0, -0.9])),
    ]);
    let system = Block::Stack(vec![
        first.then(Elementwise(vec![Curve::Tanh])),
        path(1, 1, lag(&[0.5], &[1.0, -0.5])),
    ]);
    let run = |seed| {
        let u = staircase(700, 4, &[(-1.5, 1.5); 2], &mut Seed(seed).stream("input", 0));
        Record::new(u.clone(), Signals(system.respond(&u.0, Start::Steady)), 1.0).unwrap()
    };
    let noisy =
        Noise::Gaussian(0.05).add_to_outputs(&run(1), &mut Seed(1).stream("noise", 0)).unwrap();
    let (model, test) =
        (OutputError::of(Family::Wiener).fit(&[noisy], Seed(1)).unwrap().model, run(2));
    assert!(
        nrmse(test.outputs(), &model.simulate(test.inputs(), Start::Steady).unwrap().outputs) < 2.5,
        "{model}"
    );
}

#[test]
fn a_rest_state_far_from_the_steady_one_is_learnt_and_many_outputs_are_reduced() {
    let sensors =
        Affine { weights: Matrix::from_fn(12, 1, |i, _| 1.0 + i as f64), offset: vec![20.0; 12] };
    let system =
        Block::from(Affine::shift(vec![5.0])).then(lag(&[0.0, 0.1], &[1.0, -0.9])).then(sensors);
    let run = |seed| {
        Record::new(
            input(300, seed),
            Signals(system.respond(&input(300, seed).0, Start::Rest)),
            1.0,
        )
        .unwrap()
        .starting(Start::Rest)
    };
    let fit = OutputError::of(Family::Linear).fit(&[run(1), run(2)], Seed(1)).unwrap();
    assert!(fit.notes.iter().any(|note| note.contains("reduced to 1")));
    assert!(
        nrmse(run(3).outputs(), &fit.model.simulate(run(3).inputs(), Start::Rest).unwrap().outputs)
            < 1e-4
    );
}

#[test]
fn a_model_file_of_version_1_still_gives_its_outputs() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats");
    let model =
        Model::from_json(&std::fs::read_to_string(folder.join("model-1.json")).unwrap()).unwrap();
    let respond = |model: &Model| model.simulate(&input(50, 1), Start::Steady).unwrap().outputs;
    assert!(
        rmse(&respond(&model), &respond(&Model::new(menagerie(), 1.0))) < 1e-13
            && model.disturbances.len() == 1
    );
}

#[test]
fn refining_a_continuous_model_lowers_its_error() {
    let clean = ChenExample1.simulate(&Signals(input(401, 1).0 * 2.0), 0.25).unwrap();
    let noisy =
        Noise::Gaussian(0.1).add_to(clean.outputs(), &mut Seed(1).stream("noise", 0)).unwrap();
    let records = [clean.with_outputs(noisy).unwrap()];
    let method = Integral::default()
        .order(3)
        .zeros(Some(1))
        .delay(Some(2.0))
        .horizon(Some(20.0))
        .standardise(false);
    let start = method.fit(&records, Seed(0)).unwrap().model;
    let refined = refine(&start, &records).unwrap().model;
    let error = |model: &Model| {
        rmse(clean.outputs(), &model.simulate(clean.inputs(), Start::Rest).unwrap().outputs)
    };
    assert!(error(&refined) < 0.7 * error(&start), "{} from {}", error(&refined), error(&start));
}

#[test]
fn an_unstable_block_has_no_finite_cost() {
    let data = Data::new(
        Training::new(&logged(&lag(&[0.5], &[1.0, -0.5]), 1)).unwrap(),
        Clone::clone,
        Clone::clone,
    );
    assert_eq!(
        Solution::new(lag(&[0.5], &[1.0, -1.001]), &data).evaluated(&data).cost,
        f64::INFINITY
    );
}
