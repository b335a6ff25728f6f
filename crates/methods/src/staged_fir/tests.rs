use blockid_core::data::excitation::{shuffled_grid, staged, staircase};
use blockid_core::data::{Noise, Signals, Start};
use blockid_core::numeric::{Matrix, math};
use blockid_core::plant::{JengExample1, Plant};
use blockid_core::score::rmse;

use super::*;

const REST: [f64; 3] = [1.0, 0.0, 200.0];
const SPAN: [f64; 3] = [1.0, 1.0, 100.0];
/// The inner signals after a unit step of each input: the true P.
const P: [[f64; 3]; 3] = [[1.0, 0.5, -0.2], [-0.3, 1.0, 0.4], [0.1, 0.6, 1.0]];

/// A 3 × 3 system with offsets and unlike units, which shares no code with the model.
fn three_by_three(inputs: &Signals) -> Record {
    let pole = |i: usize, j: usize| 0.1 + 0.15 * ((i + 2 * j) % 3) as f64 - 0.04 * j as f64;
    let mut lags = [[0.0; 3]; 3];
    let mut outputs = Matrix::zeros(inputs.samples(), 3);
    for k in 0..inputs.samples() {
        let u = [0, 1, 2].map(|j| (inputs.channel(j)[k] - REST[j]) / SPAN[j]);
        let v =
            P.map(|p| p[0] * u[0] + p[1] * u[1] * u[1] + p[2] * u[2] + 0.7 * p[1] * u[0] * u[2]);
        for (i, lags) in lags.iter_mut().enumerate() {
            outputs[(k, i)] = 5.0 + lags.iter().sum::<f64>();
            for (j, lag) in lags.iter_mut().enumerate() {
                *lag = pole(i, j) * *lag + if i == j { 1.0 } else { 0.3 } * v[j];
            }
        }
    }
    Record::new(inputs.clone(), Signals(outputs), 1.0).unwrap()
}

fn ranges() -> Vec<(f64, f64)> {
    (0..3).map(|j| (REST[j] - SPAN[j], REST[j] + SPAN[j])).collect()
}

fn three_by_three_records() -> Vec<Record> {
    let mut inputs = staged(7, &REST, &SPAN).unwrap();
    inputs
        .extend(shuffled_grid(&ranges(), 5, &REST, 29, 1, &mut Seed(1).stream("grid", 0)).unwrap());
    inputs.iter().map(three_by_three).collect()
}

fn values(fit: &Fit) -> Vec<f64> {
    fit.parameters.iter().map(|(_, value)| *value).collect()
}

#[test]
fn every_choice_of_p_recovers_a_three_by_three_system() {
    let records = three_by_three_records();
    let fresh = three_by_three(&staircase(100, 2, &ranges(), &mut Seed(2).stream("input", 0)));
    for mixing in [Mixing::Decoupled, Mixing::Dominant, Mixing::Arx, Mixing::Given] {
        let fit = StagedFir::default().degree(2).mixing(mixing).fit(&records, Seed(0)).unwrap();
        let simulated = fit.model.simulate(fresh.inputs(), Start::Rest).unwrap();
        assert!(rmse(fresh.outputs(), &simulated.outputs) < 1e-8, "{mixing:?}");
    }
}

#[test]
fn the_arx_choice_finds_the_true_p_of_a_three_by_three_system() {
    let fit = StagedFir::default()
        .degree(2)
        .mixing(Mixing::Arx)
        .fit(&three_by_three_records(), Seed(0))
        .unwrap();
    let truth = unit_diagonal::off_diagonal(3).map(|(i, j)| P[i][j]);
    assert!(
        values(&fit).iter().zip(truth).all(|(p, truth)| (p - truth).abs() < 1e-4),
        "{:?}",
        fit.parameters
    );
}

#[test]
fn a_table_is_exact_where_the_map_is_multilinear() {
    let method = StagedFir::default().map(StaticForm::Table);
    let model = method.fit(&three_by_three_records(), Seed(0)).unwrap().model;
    let mut ranges = ranges();
    ranges[1] = (0.5, 0.5);
    let fresh = three_by_three(&staircase(100, 2, &ranges, &mut Seed(2).stream("input", 0)));
    assert!(
        rmse(fresh.outputs(), &model.simulate(fresh.inputs(), Start::Rest).unwrap().outputs) < 1e-8
    );
}

#[test]
fn example_1_without_noise_gives_the_exact_p_and_one_prediction() {
    let mut inputs = staged(8, &[0.0; 2], &[1.0; 2]).unwrap();
    let stream = &mut Seed(1).stream("grid", 0);
    inputs.extend(shuffled_grid(&[(-2.0, 2.0); 2], 11, &[0.0; 2], 79, 1, stream).unwrap());
    let records: Vec<Record> =
        inputs.iter().map(|u| JengExample1::default().simulate(u, 1.0).unwrap()).collect();
    let method =
        StagedFir::default().offset(false).arx_orders(vec![2, 1, 1, 2]).arx_lags(vec![2, 1, 2, 2]);
    let fits = [Mixing::Arx, Mixing::Decoupled, Mixing::Dominant]
        .map(|mixing| method.clone().mixing(mixing).fit(&records, Seed(0)).unwrap());
    for (fit, exact) in fits.iter().zip([[2.0, 1.0], [1.375, 0.5882]]) {
        assert!(
            values(fit).iter().zip(exact).all(|(p, exact)| (p - exact).abs() < 2e-4),
            "{:?}",
            fit.parameters
        );
    }
    let fresh = staircase(200, 1, &[(-2.0, 2.0); 2], stream);
    let [first, second, third] =
        fits.map(|fit| fit.model.simulate(&fresh, Start::Rest).unwrap().outputs);
    assert!(rmse(&first, &second) < 1e-8 && rmse(&first, &third) < 1e-8);
}

#[test]
fn what_cannot_be_fitted_is_declined_with_the_reason() {
    let records = three_by_three_records();
    let method = StagedFir::default().degree(2);
    let random = three_by_three(&staircase(100, 2, &ranges(), &mut Seed(2).stream("input", 0)));
    let cases = [
        (method.clone(), records[1..].to_vec(), "input 1 alone"),
        (method.clone(), records[..3].to_vec(), "no record visits a grid"),
        (method.clone(), [&records[..3], &[random]].concat(), "must end at rest"),
        (method.clone().length(Some(60)), records.clone(), "at most 30"),
        (method.clone().degree(5), records.clone(), "at most 4"),
        (
            method.mixing(Mixing::Given).p(vec![2.0, 0.0, 0.5, 0.0, 0.0, 0.0]),
            records,
            "P is singular",
        ),
    ];
    for (method, records, reason) in cases {
        let message = method.fit(&records, Seed(0)).unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
    }
}

/// Example 1 as the paper runs it, with `delay` samples more of delay.
fn example_1(noise: Noise, delay: usize, repeats: usize, seed: u64) -> Vec<Record> {
    let mut inputs = staged(8, &[0.0; 2], &[1.0; 2]).unwrap();
    let stream = &mut Seed(seed).stream("run", 0);
    inputs.extend(shuffled_grid(&[(-2.0, 2.0); 2], 13, &[0.0; 2], 59, repeats, stream).unwrap());
    let run = |u: &Signals| {
        let clean = JengExample1::default().simulate(u, 1.0).unwrap();
        let late = clean.outputs().0.clone().insert_rows(0, delay, 0.0);
        let late = clean.with_outputs(Signals(late.rows(0, u.samples()).into())).unwrap();
        noise.add_to_outputs(&late, stream).unwrap()
    };
    inputs.iter().map(run).collect()
}

/// The median over five seeds of the error on a fresh input.
fn example_1_error(method: &StagedFir, noise: Noise, repeats: usize) -> f64 {
    let inputs = staircase(300, 1, &[(-2.0, 2.0); 2], &mut Seed(9).stream("input", 0));
    let fresh = JengExample1::default().simulate(&inputs, 1.0).unwrap();
    let error = |seed| {
        let model = method.fit(&example_1(noise, 0, repeats, seed), Seed(0)).unwrap().model;
        rmse(fresh.outputs(), &model.simulate(&inputs, Start::Rest).unwrap().outputs)
    };
    blockid_core::numeric::stats::median(&[1, 2, 3, 4, 5].map(error))
}

#[test]
fn the_search_finds_the_orders_the_delay_and_p_of_example_1() {
    let method = StagedFir::default().mixing(Mixing::ArxSearch).length(Some(50));
    for (noise, delay, within) in [(0.0, 0, 1e-3), (0.0, 3, 1e-3), (0.02, 2, 0.03)] {
        let fit = method.fit(&example_1(Noise::Uniform(noise), delay, 1, 1), Seed(0)).unwrap();
        let chosen: Vec<usize> = fit.choices.iter().map(|choice| choice.1 as usize).collect();
        let d = delay + 1;
        // With the inner signals exchanged, which the data cannot tell: p = (2, 1) becomes (1,
        // 1/2).
        assert_eq!(chosen, [1, 0, d, 2, 1, d, 2, 1, d, 1, 1, d], "{noise}");
        assert!((values(&fit)[0] - 1.0).abs().max((values(&fit)[1] - 0.5).abs()) < within);
        assert_eq!(fit.findings, [blockid_core::estimator::Finding::OrdersSearched]);
    }
    let strict =
        method.arx_tolerance(Some(0.0)).fit(&example_1(Noise::Uniform(0.1), 0, 1, 1), Seed(0));
    assert!(strict.unwrap_err().to_string().contains("arx-tolerance"));
}

#[test]
fn the_settings_of_equation_22_are_refused_with_another_choice_of_p() {
    for method in [StagedFir::default().signed(true), StagedFir::default().frequency(0.1)] {
        let refusal = method.choose_p(&[Matrix::identity(2, 2)]).unwrap_err().to_string();
        assert!(refusal.contains("`mixing`"), "{refusal}");
    }
}

#[test]
fn equation_22_gives_the_ratios_of_the_frequency_responses() {
    // Q = [1, −z; 2 + 2z, 4], whose second row has the ratio cos(ω/2).
    let q =
        [[1.0, 0.0, 2.0, 4.0], [0.0, -1.0, 2.0, 0.0]].map(|tap| Matrix::from_row_slice(2, 2, &tap));
    let method = StagedFir::default().mixing(Mixing::Frequency).frequency(1.0);
    for (signed, first) in [(false, 1.0), (true, -1.0)] {
        let p = method.clone().signed(signed).choose_p(&q).unwrap();
        assert!(
            (p - Matrix::from_row_slice(2, 2, &[1.0, first, math::cos(0.5), 1.0])).amax() < 1e-14
        );
    }
    let steady = method.frequency(0.0).signed(true).choose_p(&q).unwrap();
    assert!((steady - StagedFir::default().choose_p(&q).unwrap()).amax() < 1e-14);
}

#[test]
fn a_loop_with_more_weight_has_less_interaction() {
    let records = example_1(Noise::Uniform(0.0), 0, 1, 1);
    let stages = Stages::find(Training::new(&records).unwrap()).unwrap();
    let q = stages.regress(&StagedFir::default(), 40).unwrap().response.taps;
    let first_loop = |weights: [f64; 2]| {
        let method = StagedFir::default().mixing(Mixing::Dominant).weights(weights.into());
        let inverse = unit_diagonal::inverse(&method.choose_p(&q).unwrap()).unwrap();
        let norm = |j| q.iter().map(|tap| (tap * &inverse)[(0, j)].powi(2)).sum::<f64>().sqrt();
        norm(1) / norm(0)
    };
    assert!(first_loop([100.0, 1.0]) < 0.9 * first_loop([1.0, 100.0]));
}

#[test]
fn a_prefilter_on_both_sides_keeps_an_exact_fit_exact_and_one_on_the_outputs_does_not() {
    let fresh = three_by_three(&staircase(100, 2, &ranges(), &mut Seed(2).stream("input", 0)));
    let error = |filter: &[f64], inputs| {
        let method =
            StagedFir::default().degree(2).prefilter(filter.into()).prefilter_inputs(inputs);
        let model = method.fit(&three_by_three_records(), Seed(0))?.model;
        Ok::<_, FitError>(rmse(
            fresh.outputs(),
            &model.simulate(fresh.inputs(), Start::Rest).unwrap().outputs,
        ))
    };
    assert!(error(&[1.0, -0.8], true).unwrap() < 1e-8 && error(&[1.0, -1.0], true).unwrap() < 1e-8);
    assert!(error(&[2.0], false).unwrap() < 1e-8 && error(&[2.0, 1.0], false).unwrap() > 0.1);
    assert!(error(&[1.0, -1.0], false).is_err() && error(&[0.0], true).is_err());
}

#[test]
fn whitening_repeats_and_a_chosen_length_each_lower_the_error() {
    let fixed = StagedFir::default().offset(false).length(Some(40));
    let white = Noise::Uniform(0.2);
    let error = example_1_error(&fixed, white, 1);
    assert!(example_1_error(&fixed, white, 4) < 0.7 * error);
    assert!(example_1_error(&fixed.clone().length(None), white, 1) < 0.8 * error);
    let slow = Noise::Coloured { pole: 0.98, ratio: 0.1 };
    let whitened = example_1_error(&fixed.clone().prefilter(vec![1.0, -0.98]), slow, 1);
    assert!(whitened < 0.9 * example_1_error(&fixed, slow, 1));
}

#[test]
fn a_network_recovers_the_static_map_and_one_unit_does_not() {
    let records = three_by_three_records();
    let fresh = three_by_three(&staircase(100, 2, &ranges(), &mut Seed(2).stream("input", 0)));
    let error = |units| {
        let fit = StagedFir::default().map(StaticForm::Network).units(units).fit(&records, Seed(3));
        let simulated = fit.unwrap().model.simulate(fresh.inputs(), Start::Rest).unwrap();
        blockid_core::score::nrmse(fresh.outputs(), &simulated.outputs)
    };
    assert!(error(10) < 5.0 && error(1) > 20.0, "{} and {}", error(10), error(1));
}
