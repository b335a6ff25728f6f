use super::*;
use crate::bench::rmse;
use crate::data::excitation::{shuffled_grid, staged, staircase};
use crate::data::{Signals, Start};
use crate::numeric::Matrix;
use crate::plant::{JengExample1, Plant};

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
    let truth = mixing::off_diagonal(3).map(|(i, j)| P[i][j]);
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
        inputs.iter().map(|u| JengExample1.simulate(u, 1.0).unwrap()).collect();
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
