use blockid_core::data::Seed;
use blockid_core::seeded;
use proptest::prelude::*;

use super::*;

const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

/// The optima that go with this file were found by HiGHS; see `tests/reference/README.md`.
fn reference() -> (Matrix, Vec<f64>) {
    let lines = include_str!("../../../../../tests/reference/interval-lp.csv").lines().skip(1);
    let cells: Vec<f64> =
        lines.flat_map(|line| line.split(',')).map(|cell| cell.parse().unwrap()).collect();
    let table = Matrix::from_row_slice(500, 17, &cells);
    (table.columns(0, 16).into(), table.col(16).to_vec())
}

/// The objective, and the columns (from 1) that have width.
fn solved(phi: &Matrix, y: &[f64], weights: &[f64], limits: (f64, f64)) -> (f64, Vec<usize>) {
    let Intervals { centre, radius, margin } =
        IntervalLp::new(phi, false).unwrap().solve(y, weights, limits).unwrap();
    let middle = phi * from_columns(&[centre]);
    let half = phi.abs() * from_columns(&[&radius]);
    for (k, y) in y.iter().enumerate() {
        let low = middle[k] - half[k];
        let high = middle[k] + half[k];
        assert!(margin < 1e-8 && low - margin <= *y && *y <= high + margin);
        assert!(low >= limits.0 - 1e-8 && high <= limits.1 + 1e-8);
    }
    (2.0 * dot(weights, &radius), (1..=radius.len()).filter(|j| radius[j - 1] > 1e-12).collect())
}

#[test]
fn matches_the_reference_optima() {
    let (phi, y) = reference();
    let ones = [1.0; 16];
    let means = phi.abs().row_mean();
    let cases = [
        (&ones[..], FREE, 0.1753467219),
        (means.as_slice(), FREE, 0.2079847245),
        (&ones, (-1.2, 0.45), 0.4797586523),
    ];
    for (weights, limits, optimum) in cases {
        let (objective, _) = solved(&phi, &y, weights, limits);
        assert!((objective / optimum - 1.0).abs() < 1e-7, "{objective} is not {optimum}");
    }
    assert_eq!(solved(&phi, &y, &ones, FREE).1, [13, 15]);
    assert_eq!(
        IntervalLp::new(&phi, false).unwrap().solve(&y, &ones, (-1.2, 0.3)).err(),
        Some(LpError::Infeasible)
    );
}

#[test]
fn matches_the_reference_in_badly_scaled_absolute_units() {
    let (scaled, y) = reference();
    let phi = Matrix::from_fn(500, 16, |k, column| {
        let (pole, flow): (f64, f64) =
            ([0.5, 0.85][column / 8], [2.70629, 3.20629][column / 2 % 2]);
        let gain = ((1.0 + pole) / (1.0 - pole)).sqrt();
        let linear = scaled[(k, column & !4)];
        match column & 4 {
            0 => flow * (gain + 0.002 * linear),
            _ => flow * flow * (gain + 0.004 * linear + 4e-6 * scaled[(k, column)]),
        }
    });
    let y: Vec<f64> = y.iter().map(|y| 0.99 + 0.01 * y).collect();
    let (objective, wide) = solved(&phi, &y, &[1.0; 16], FREE);
    assert!((objective / 8.596909879e-5 - 1.0).abs() < 1e-5, "{objective}");
    assert_eq!(wide, [16]);
}

/// The LP as it is stated, with all its rows and no conditioning.
fn full_optimum(phi: &Matrix, y: &[f64]) -> f64 {
    let row = |k: usize, side: f64| {
        let coefficients =
            phi.row(k).iter().map(|x| side * x).chain(phi.row(k).iter().map(|x| x.abs())).collect();
        Constraint::at_least(coefficients, side * y[k])
    };
    let rows: Vec<Constraint> = (0..y.len()).flat_map(|k| [row(k, 1.0), row(k, -1.0)]).collect();
    let each =
        |centre: f64, radius: f64| [vec![centre; phi.ncols()], vec![radius; phi.ncols()]].concat();
    dot(
        &each(0.0, 2.0),
        &lp::minimise(Solver::Simplex, &each(0.0, 2.0), &each(f64::NEG_INFINITY, 0.0), &rows)
            .unwrap(),
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, ..seeded!() })]
    #[test]
    fn adding_broken_rows_reaches_the_optimum_of_the_full_lp(seed: u64, rows in 10..400usize, columns in 1..8usize) {
        let mut stream = Seed(seed).stream("problem", 0);
        let phi = Matrix::from_fn(rows, columns, |_, _| stream.gaussian());
        let y: Vec<f64> = (0..rows).map(|k| phi.row(k).sum() + stream.gaussian()).collect();
        let (objective, _) = solved(&phi, &y, &vec![1.0; columns], FREE);
        prop_assert!((objective / full_optimum(&phi, &y) - 1.0).abs() < 1e-7);
    }
}
