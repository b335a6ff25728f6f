use blockid_core::common::testing::{input, lag, logged};
use blockid_core::data::{Noise, Signals, Start};
use blockid_core::estimator::{Fault, Finding, Masked, Verdict};
use blockid_core::model::{Affine, Block, Elementwise};
use blockid_core::numeric::{Matrix, math};
use blockid_core::score::nrmse;

use super::*;

fn chosen(fit: &Fit) -> Vec<&str> {
    fit.trials.iter().filter(|trial| trial.chosen).map(|trial| &trial.description[..]).collect()
}

/// The stretches that were left out as spikes or drop-outs.
fn outliers(fit: &Fit) -> Vec<std::ops::RangeInclusive<usize>> {
    let stretches = fit.findings.iter().flat_map(|finding| match finding {
        Finding::LeftOut(Masked { fault: Fault::Excursion | Fault::Code, stretches, .. }) => {
            &stretches[..]
        }
        _ => &[],
    });
    stretches.map(|(_, samples)| samples.start..=samples.end - 1).collect()
}

#[test]
fn a_linear_plant_gets_its_own_structure_in_any_units_and_to_any_digits() {
    let [_, record] = logged(&lag(&[0.0, 0.2], &[1.0, -0.8]), 1);
    let fit = OutputError::default().fit(std::slice::from_ref(&record), Seed(1)).unwrap();
    assert!(
        chosen(&fit)[0].starts_with("delay 1, zeros/poles 0/1")
            && fit.findings[0] == Finding::Verdict(Verdict::Explains),
        "{:?}",
        chosen(&fit)
    );
    assert!((fit.model.steady_gains()[0] / 5e-8 - 1.0).abs() < 0.02);

    let saved = |signals: &Signals| {
        Signals(signals.0.map(|x| blockid_core::common::text::rounded(1.8 * x - 3e-4, 6)))
    };
    let other = Record::new(saved(record.inputs()), saved(record.outputs()), 30.0).unwrap();
    assert_eq!(chosen(&OutputError::default().fit(&[other], Seed(1)).unwrap()), chosen(&fit));
}

/// A heater of gain 0.5 that warms up under sines of these frequencies.
fn fit_of_a_heater(frequencies: &[f64]) -> Fit {
    let sines = |k: usize| frequencies.iter().map(|w| math::sin(w * k as f64)).sum::<f64>();
    let u = Matrix::from_fn(600, 1, |k, _| 50.0 + 20.0 * sines(k));
    let y = lag(&[0.0, 0.02], &[1.0, -0.96])
        .respond(&u, Start::Steady)
        .map_with_location(|k, _, y| y + 0.01 * k as f64);
    let noisy = Noise::Gaussian(0.02).add_to(&Signals(y), &mut Seed(1).stream("noise", 0)).unwrap();
    OutputError::default().fit(&[Record::new(Signals(u), noisy, 1.0).unwrap()], Seed(1)).unwrap()
}

#[test]
fn a_mode_far_slower_than_the_record_is_no_gain_of_thousands() {
    for frequencies in [&[0.1][..], &[0.1, 0.037]] {
        let fit = fit_of_a_heater(frequencies);
        assert!((fit.model.steady_gains()[0] - 0.5).abs() < 0.15, "{}", fit.model);
        assert!(fit.findings.contains(&Finding::Drift(vec![0])), "{:?}", fit.findings);
    }
}

#[test]
fn an_initial_state_that_no_output_shows_does_not_count_against_a_model() {
    let [_, record] = logged(&lag(&[0.0, 0.2], &[1.0, -0.8]), 1);
    let late = record.outputs().0.map_with_location(|k, _, y| if k < 150 { f64::NAN } else { y });
    let [with_gap, whole] = [record.with_outputs(Signals(late)).unwrap(), record].map(|record| {
        let method = OutputError::of(Family::Narx).order(Some(1)).noise_filter(false);
        let trials = method.fit(&[record], Seed(1)).unwrap().trials;
        trials.iter().find(|trial| trial.chosen).unwrap().expected_percent
    });
    assert!(with_gap < 1.5 * whole, "{with_gap} against {whole}");
}

#[test]
fn less_effort_tries_fewer_candidates() {
    let [_, record] =
        logged(&lag(&[0.0, 0.6], &[1.0, -0.7]).then(Elementwise(vec![Curve::Tanh])), 1);
    let tried = |effort| {
        OutputError::default()
            .effort(effort)
            .fit(std::slice::from_ref(&record), Seed(1))
            .unwrap()
            .trials
            .len()
    };
    assert!(tried(Effort::Quick) < tried(Effort::Normal));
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
    assert_eq!(outliers(&fit), [77..=77, 300..=309, 450..=450]);
    assert!((fit.model.steady_gains()[0] / 5e-8 - 1.0).abs() < 0.02);

    let pulsed = Signals(
        clean.inputs().0.map_with_location(|k, _, u| if k % 200 == 50 { u + 1e5 } else { u }),
    );
    let record = Record::new(pulsed.clone(), pulsed, 1.0).unwrap();
    assert!(
        crate::screen::readings::judged(std::slice::from_ref(&record), None)
            .contains_key(&(0, 0, 250))
    );
    assert_eq!(outliers(&OutputError::of(Family::Linear).fit(&[record], Seed(1)).unwrap()), []);
}

#[test]
fn a_code_that_the_initial_state_can_follow_does_not_excuse_the_spikes() {
    let [_, record] = logged(&lag(&[0.0, 0.2], &[1.0, -0.8]), 1);
    let spoil = |k, _, y| match k {
        1 => -9999.0,
        100 | 200 | 450 => y + 4e-4,
        _ => y,
    };
    let spoilt = record.with_outputs(Signals(record.outputs().0.map_with_location(spoil))).unwrap();
    let found = outliers(&OutputError::of(Family::Linear).fit(&[spoilt], Seed(1)).unwrap());
    assert!(found.windows(3).any(|three| three == [100..=100, 200..=200, 450..=450]), "{found:?}");
}

#[test]
fn a_plant_that_switches_sharply_has_no_outliers() {
    let u =
        Matrix::from_fn(900, 1, |k, _| f64::from(k % 83 >= 58) + 0.1 * math::sin(0.3 * k as f64));
    let level = lag(&[0.0, 0.3], &[1.0, -0.7]).respond(&u, Start::Steady);
    let y = Signals(level.map(|x| 0.2 * x + f64::from(x > 0.6)));
    let noisy = Noise::Gaussian(0.005).add_to(&y, &mut Seed(1).stream("noise", 0)).unwrap();
    let records = [Record::new(Signals(u), noisy, 1.0).unwrap()];
    assert_eq!(outliers(&OutputError::of(Family::Arx).fit(&records, Seed(1)).unwrap()), []);
}

#[test]
fn the_response_to_rare_pulses_is_no_outlier() {
    let u = Matrix::from_fn(600, 1, |k, _| f64::from(k % 150 == 40));
    let clean = Signals(lag(&[0.0, 0.5], &[1.0, -0.5]).respond(&u, Start::Rest));
    let noisy = Noise::Gaussian(0.02).add_to(&clean, &mut Seed(1).stream("noise", 0)).unwrap();
    let fit = OutputError::of(Family::Linear)
        .fit(&[Record::new(Signals(u), noisy, 1.0).unwrap()], Seed(1))
        .unwrap();
    assert!((fit.model.steady_gains()[0] - 1.0).abs() < 0.02, "{:?}", fit.findings);
}

#[test]
fn coloured_noise_is_modelled_and_forecast_from_a_window() {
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
        fit.findings.contains(&Finding::ColouredNoise(vec![0]))
            && (fit.model.steady_gains()[0] / 5e-8 - 1.0).abs() < 0.03,
        "{:?}",
        fit.findings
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
    assert!(fit.findings.contains(&Finding::Modes(1)));
    assert!(
        nrmse(run(3).outputs(), &fit.model.simulate(run(3).inputs(), Start::Rest).unwrap().outputs)
            < 1e-4
    );
}

#[test]
fn spikes_side_by_side_are_all_found_and_a_quick_start_is_no_fault() {
    let wave = |k: usize| math::sin(0.05 * k as f64);
    let found = |change: &dyn Fn(usize) -> f64| {
        let outputs = Signals::from_fn(400, 1, |k, _| wave(k) + change(k));
        let record = Record::new(input(400, 1), outputs, 1.0).unwrap();
        crate::screen::readings::judged(&[record], None)
            .into_keys()
            .map(|(.., k)| k)
            .collect::<Vec<usize>>()
    };
    for pair in [[5.0, -4.0], [9.0, 2.0], [2.0, 9.0], [3.0, 3.1]] {
        let spikes = |k: usize| pair.get(k.wrapping_sub(200)).copied().unwrap_or(0.0);
        assert_eq!(found(&spikes), [200, 201], "{pair:?}");
    }
    assert_eq!(found(&|k| 8.0 * f64::from(k == 0)), [0]);
    assert!(found(&|k| 8.0 * 0.5f64.powi(k as i32)).is_empty());
}

#[test]
fn the_direct_term_of_a_white_input_is_not_taken_for_a_controller() {
    let mut stream = Seed(1).stream("input", 0);
    let u = Matrix::from_fn(800, 1, |_, _| stream.gaussian().signum());
    // The first response is against the gain, as that of a controller would be.
    let clean = Signals(lag(&[-0.3, 0.5], &[1.0, -0.8]).respond(&u, Start::Steady));
    let noisy = Noise::Gaussian(0.02).add_to(&clean, &mut stream).unwrap();
    let record = Record::new(Signals(u), noisy, 1.0).unwrap();
    let fit = OutputError::of(Family::Linear).fit(std::slice::from_ref(&record), Seed(1)).unwrap();
    let run = fit.model.simulate(record.inputs(), Start::Steady).unwrap();
    assert!(nrmse(&clean, &run.outputs) < 1.0, "{:?}", chosen(&fit));
}

#[test]
fn an_integrator_beats_a_slow_lag_on_a_short_record() {
    let u = input(500, 3);
    let clean = Signals(lag(&[0.0, 0.02], &[1.0, -1.0]).respond(&u.0, Start::Rest));
    let noisy = Noise::Gaussian(0.02).add_to(&clean, &mut Seed(1).stream("noise", 0)).unwrap();
    let fit = OutputError::of(Family::Linear).fit(&[Record::new(u, noisy, 1.0).unwrap()], Seed(1));
    let fit = fit.unwrap();
    assert!(fit.model.block.integrates(), "{:?}", chosen(&fit));
}
