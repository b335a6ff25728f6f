//! Theorem 1.

use blockid_core::data::{Record, Signals, Start};
use blockid_core::estimator::Training;
use blockid_core::model::{Band, Block};
use blockid_core::numeric::stats::percentage;
use blockid_core::numeric::{Columns, Matrix};
use blockid_methods::IntervalWiener;
use blockid_methods::interval::{Enclosure, Relation};
use blockid_report::{Table, row};

use super::draw::{Draw, PICTURED, Pair, every};
use super::settings::MILD;
use crate::error::ExperimentError;

/// The cases of Theorem 1: with the paper's 4 filters, and with both poles on both inputs.
pub const THEOREM_1: [&str; 2] = ["theorem 1", "theorem 1 with 8 filters"];
/// Each reading of Table 1: its case in the scores, and its words.
pub const TABLE_1: [(&str, &str); 4] = [
    (THEOREM_1[0], "scaled deviations"),
    ("theorem 1 with p1 = I", "scaled deviations and p₁ = I"),
    ("theorem 1 in deviations", "deviations in kmol/min and mole fraction"),
    ("theorem 1 in absolute units", "absolute flows and fractions"),
];
pub const WIDTH_ON_P: &str = "width on p percent";
/// The output's bounds are searches, so they are scored on every so many samples. That is no
/// multiple of the input's hold.
const BAND_EVERY: usize = 21;

impl Draw<'_> {
    /// The method with one pole for each input, as in eq. (3).
    pub fn wiener(&self) -> IntervalWiener {
        IntervalWiener::default()
            .poles(Some(self.study.poles.clone()))
            .alpha(self.study.alpha)
            .paired(true)
            .scale(false)
    }
}

pub(super) fn assess(draw: &mut Draw) -> Result<(), ExperimentError> {
    let pair = draw.scaled.clone();
    for (case, paired) in THEOREM_1.into_iter().zip([true, false]) {
        let relation = draw.wiener().paired(paired).enclosing(Training::new(pair.training())?)?;
        for (name, record) in pair.named() {
            let overlap = overlap(&inner_intervals(&relation, record));
            draw.score(
                case,
                &format!("{name} coverage"),
                percentage(overlap.row_iter().map(|both| both.min() >= 0.0)),
            );
            for signal in (0..2).filter(|_| paired) {
                let held = percentage(overlap.col(signal).iter().map(|room| *room >= 0.0));
                draw.score(case, &format!("{name} overlap v{}", signal + 1), held);
            }
        }
        let fresh =
            every(&relation.filters.respond(&pair.fresh.inputs().0, Start::Steady), BAND_EVERY);
        draw.score_width(case, &pair, &Band::of_edges(&relation.edges().apply_to_rows(&fresh)));
        draw.score(
            case,
            "invertible",
            f64::from(is_invertible(&relation.p.centre, pair.training.outputs())),
        );
        draw.score(case, WIDTH_ON_P, width_on_p(&relation));
        if paired && draw.is_pictured(MILD) {
            draw.findings
                .tables
                .extend([parameter_table(&relation), inner_table(&relation, &pair)]);
        }
    }

    let absolute = draw.absolute.training.clone();
    let from_rest =
        |signals: &Signals| Signals(signals.0.map_with_location(|_, j, x| x - signals.0[(0, j)]));
    let deviations =
        Record::new(from_rest(absolute.inputs()), from_rest(absolute.outputs()), absolute.dt())?;
    let readings = [(pair.training, true), (deviations, false), (absolute, false)];
    for ((case, _), (record, identity)) in TABLE_1[1..].iter().zip(readings) {
        let relation = draw.wiener().identity(identity).enclosing(Training::new(&[record])?)?;
        draw.score(case, WIDTH_ON_P, width_on_p(&relation));
    }
    Ok(())
}

/// The share of the parameters' total width that belongs to p, to a tenth of a percent.
fn width_on_p(Relation { h, p, .. }: &Relation) -> f64 {
    (1e3 * p.radius.sum() / (h.radius.sum() + p.radius.sum())).round() / 10.0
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

/// For each sample and inner signal, a number that is negative unless the two intervals meet.
fn overlap([from_inputs, from_outputs]: &[Band; 2]) -> Matrix {
    (&from_inputs.high.0 - &from_outputs.low.0).inf(&(&from_outputs.high.0 - &from_inputs.low.0))
}

/// Whether the Jacobian of p·g keeps its sign over the data. The columns of p are y₁, y₂, y₁², y₂².
fn is_invertible(p: &Matrix, outputs: &Signals) -> bool {
    // The programme often returns two inner signals that are one, and rounding must not decide the
    // sign.
    let sign = |k: usize| {
        let jacobian =
            Matrix::from_fn(2, 2, |z, j| p[(z, j)] + 2.0 * p[(z, 2 + j)] * outputs.0[(k, j)]);
        (jacobian.determinant().abs() > 1e-9 * jacobian.norm_squared())
            .then(|| jacobian.determinant() > 0.0)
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
        .keyed(&["signal", "parameter"])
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
