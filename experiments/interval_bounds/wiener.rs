//! Theorem 1, and the least-squares Wiener and linear models that the paper shows before it.

use super::draw::{Draw, PICTURED, Pair};
use super::{MILD, OUTPUTS};
use crate::bench::fit_percent;
use crate::data::{Record, Signals, Start};
use crate::estimate::interval::{Enclosure, Relation};
use crate::estimate::{IntervalWiener, Training};
use crate::experiments::ExperimentError;
use crate::model::{Affine, Band, Block};
use crate::numeric::stats::percentage;
use crate::numeric::{Columns, Matrix, least_squares};
use crate::report::{Table, row};

/// With the paper's 4 filters, and with both poles on both inputs.
pub const THEOREM_1: [&str; 2] = ["theorem 1", "theorem 1 with 8 filters"];
/// The output's bounds and its prediction are searches, so they are scored on every so many samples.
/// Neither step is a multiple of the input's hold.
const BAND_EVERY: usize = 21;
const FIT_EVERY: usize = 7;

pub(super) fn assess(draw: &mut Draw) -> Result<(), ExperimentError> {
    let pair = draw.scaled.clone();
    let training = Training::new(pair.training())?;
    for (case, paired) in THEOREM_1.into_iter().zip([true, false]) {
        let method =
            IntervalWiener::default().poles(Some(draw.study.poles.clone())).alpha(draw.study.alpha);
        let method = method.paired(paired).scale(false);
        let (relation, point) = (method.enclosing(training)?, method.least_squares(training)?);
        let filtered =
            |record: &Record| relation.filters.respond(&record.inputs().0, Start::Steady);
        let weights = least_squares::solve(filtered(&pair.training), &pair.training.outputs().0)?;
        let predictors = [
            ("wiener", point.prediction()),
            ("linear", Affine::linear(weights.transpose()).into()),
        ];

        for (name, record) in pair.named() {
            draw.score(
                case,
                &format!("{name} coverage"),
                coverage(&inner_intervals(&relation, record)),
            );
        }
        let fresh = filtered(&pair.fresh);
        draw.score_width(
            case,
            &pair,
            &Band::of_edges(&relation.edges().advance(&mut [], &every(&fresh, BAND_EVERY))),
        );
        let truth = every(&pair.fresh.outputs().0, FIT_EVERY);
        for (name, predictor) in &predictors {
            let predicted = predictor.advance(&mut [], &every(&fresh, FIT_EVERY));
            let fit =
                |i| fit_percent(&truth.col(i).to_vec().into(), &predicted.col(i).to_vec().into());
            draw.score_outputs(case, &format!("{name} fit"), [0, 1].map(fit));
        }
        draw.score(
            case,
            "invertible",
            f64::from(is_invertible(&relation.p.centre, pair.training.outputs())),
        );

        if paired && draw.is_pictured(MILD) {
            let tables = [
                parameter_table(&relation),
                inner_table(&relation, &pair),
                prediction_table(&pair, &fresh, &predictors),
            ];
            draw.findings.tables.extend(tables);
        }
    }
    Ok(())
}

/// Every so many rows, from the first that is scored.
fn every(rows: &Matrix, step: usize) -> Matrix {
    rows.select_rows(&(1..rows.nrows()).step_by(step).collect::<Vec<_>>())
}

/// The intervals of the inner signals: h·b from the inputs, and p·g from the measured outputs.
fn inner_intervals(relation: &Relation, record: &Record) -> [Band; 2] {
    let side = |features: Block, parameters: &Enclosure, signals: &Signals| {
        Band::of_edges(
            &features.then(parameters.edges()).respond(&signals.0, Start::Steady).remove_row(0),
        )
    };
    [
        side(relation.filters.clone(), &relation.h, record.inputs()),
        side(relation.powers(), &relation.p, record.outputs()),
    ]
}

/// The percentage of samples at which the two intervals overlap for both inner signals.
fn coverage([from_inputs, from_outputs]: &[Band; 2]) -> f64 {
    let overlap = (&from_inputs.high.0 - &from_outputs.low.0)
        .inf(&(&from_outputs.high.0 - &from_inputs.low.0));
    percentage(overlap.row_iter().map(|signals| signals.min() >= 0.0))
}

/// Whether the Jacobian of p·g keeps its sign over the data. The columns of p are y₁, y₂, y₁², y₂².
fn is_invertible(p: &Matrix, outputs: &Signals) -> bool {
    // The programme often returns two inner signals that are one, and rounding must not decide the sign.
    let sign = |k: usize| {
        let slopes =
            Matrix::from_fn(2, 2, |z, j| p[(z, j)] + 2.0 * p[(z, 2 + j)] * outputs.0[(k, j)]);
        (slopes.determinant().abs() > 1e-9 * slopes.norm_squared())
            .then(|| slopes.determinant() > 0.0)
    };
    (0..outputs.samples()).all(|k| sign(k).is_some() && sign(k) == sign(0))
}

fn parameter_table(relation: &Relation) -> Table {
    let mut rows = Vec::new();
    for z in 0..2 {
        let h = ["h L term 1", "h L term 2", "h V term 1", "h V term 2"];
        for (names, enclosure) in
            [(h, &relation.h), (["p xD", "p xB", "p xD²", "p xB²"], &relation.p)]
        {
            let row = |(j, name): (usize, &str)| {
                row![
                    z + 1,
                    name,
                    enclosure.low()[(z, j)],
                    enclosure.high()[(z, j)],
                    2.0 * enclosure.radius[(z, j)]
                ]
            };
            rows.extend(names.into_iter().enumerate().map(row));
        }
    }
    Table::new("table1-wiener-parameters", ["signal", "parameter", "low", "high", "width"], rows)
        .not_compared(&["low", "high"])
}

fn inner_table(relation: &Relation, pair: &Pair) -> Table {
    let mut rows = Vec::new();
    for (name, record) in pair.named() {
        let [u, y] = inner_intervals(relation, record);
        for at @ (k, z) in (0..2).flat_map(|z| (0..PICTURED).map(move |k| (k, z))) {
            rows.push(row![
                name,
                z + 1,
                k as f64 * record.dt(),
                u.low.0[at],
                u.high.0[at],
                y.low.0[at],
                y.high.0[at]
            ]);
        }
    }
    let header = ["record", "signal", "t", "input_low", "input_high", "output_low", "output_high"];
    Table::new("inner-signals", header, rows).signals(&header[3..])
}

fn prediction_table(pair: &Pair, filtered: &Matrix, predictors: &[(&str, Block); 2]) -> Table {
    let shown: Matrix = filtered.rows(1, PICTURED).into();
    let [wiener, linear] =
        predictors.each_ref().map(|(_, predictor)| predictor.advance(&mut [], &shown));
    let row = |(k, i): (usize, usize)| {
        let values = [pair.fresh.outputs().0[(k + 1, i)], wiener[(k, i)], linear[(k, i)]];
        let [measured, wiener, linear] = values.map(|value| pair.fraction(i, value));
        row![OUTPUTS[i], k as f64 * pair.fresh.dt(), measured, wiener, linear]
    };
    let cells = (0..2).flat_map(|i| (0..PICTURED).map(move |k| (k, i)));
    Table::new("predictions", ["output", "t", "measured", "wiener", "linear"], cells.map(row))
}
