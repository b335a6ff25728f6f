//! Theorem 1.

use blockid_core::data::{Record, Signals, Start};
use blockid_core::estimator::Training;
use blockid_core::model::{Band, Block};
use blockid_core::numeric::stats::{correlation, percentage};
use blockid_core::numeric::{Columns, Matrix};
use blockid_methods::IntervalWiener;
use blockid_methods::interval::{Enclosure, Relation};
use blockid_report::{Table, row};

use super::draw::{Draw, PICTURED, Pair, REVERSED, every, reversed};
use super::examples::{DECLARED, MILD, STRONG};
use super::paper_tables;
use crate::error::ExperimentError;
use crate::harness::{Findings, Sheet};

/// Theorem 1 under the declared reading, and then under others.
pub const WIENER: &str = "theorem 1 in deviations";
pub const SCALED: &str = "theorem 1";
pub const EIGHT_FILTERS: &str = "theorem 1 with 8 filters";
pub const IDENTITY: &str = "theorem 1 in deviations with p1 = I";
pub const ABSOLUTE: &str = "theorem 1 in absolute units";
/// Its controls.
pub const CHEAP_H: &str = "theorem 1 with alpha 0.001";
pub const FOLDED: &str = "theorem 1 with folded sensors";
pub const WIDTH_ON_P: &str = "width on p percent";
/// The output's bounds are searches, so they are scored on every so many samples. That is no
/// multiple of the input's hold.
const BAND_EVERY: usize = 21;

impl Draw<'_> {
    /// The method with one pole for each input, as in eq. (3).
    pub fn wiener(&self) -> IntervalWiener {
        IntervalWiener::default()
            .poles(Some(self.example.poles.clone()))
            .alpha(self.study.alpha)
            .paired(true)
            .scale(false)
    }
}

pub fn assess(draw: &Draw, findings: &mut Findings) {
    let paper = draw.wiener();
    let mut forms = vec![(WIENER, paper.clone(), &draw.deviations)];
    if [DECLARED, MILD, STRONG].contains(&draw.example.name) {
        forms.push((SCALED, paper.clone(), &draw.scaled));
        forms.push((EIGHT_FILTERS, paper.clone().paired(false), &draw.scaled));
    }
    forms.extend(
        draw.is_varied().then(|| (IDENTITY, paper.clone().identity(true), &draw.deviations)),
    );
    for (case, form, pair) in forms {
        draw.attempt(findings, case, |sheet| {
            let relation = fitted(&form, &pair.training, sheet)?;
            note_band(&relation, pair, sheet);
            if case == WIENER && draw.is_pictured() {
                sheet.add_tables([paper_tables::wiener(&relation), inner_table(&relation, pair)]);
            }
            Ok(())
        });
    }
    if draw.is_varied() {
        let training = &draw.deviations.training;
        draw.attempt(findings, ABSOLUTE, |sheet| fitted(&paper, &draw.absolute.training, sheet));
        draw.attempt(findings, CHEAP_H, |sheet| {
            fitted(&paper.clone().alpha(0.001), training, sheet)
        });
        draw.attempt(findings, FOLDED, |sheet| {
            fitted(&paper, &training.with_outputs(Signals(training.outputs().0.abs()))?, sheet)
        });
    }
}

/// Solves Theorem 1, and scores its parameters.
fn fitted(
    form: &IntervalWiener,
    record: &Record,
    sheet: &mut Sheet,
) -> Result<Relation, ExperimentError> {
    let relation = form.enclosing(Training::new(std::slice::from_ref(record))?)?;
    sheet.note("invertible", is_invertible(&relation.p.centre, record.outputs()));
    sheet.note(WIDTH_ON_P, width_on_p(&relation));
    let inner = relation.powers().then(relation.p.middle()).apply_to_rows(&record.outputs().0);
    sheet.note("correlation of v1 and v2", correlation(inner.col(0), inner.col(1), 0));
    Ok(relation)
}

fn note_band(relation: &Relation, pair: &Pair, sheet: &mut Sheet) {
    let held = |overlap: &Matrix| percentage(overlap.row_iter().map(|both| both.min() >= 0.0));
    for (name, record) in pair.named() {
        let overlap = overlap(&inner_intervals(relation, record.inputs(), record.outputs()));
        sheet.note(&format!("{name} coverage"), held(&overlap));
        for signal in 0..2 {
            let meet = percentage(overlap.col(signal).iter().map(|room| *room >= 0.0));
            sheet.note(&format!("{name} overlap v{}", signal + 1), meet);
        }
    }
    let backwards = reversed(pair.fresh.outputs());
    sheet.note(
        REVERSED,
        held(&overlap(&inner_intervals(relation, pair.fresh.inputs(), &backwards))),
    );
    let fresh = every(&relation.filters.respond(&pair.fresh.inputs().0, Start::Steady), BAND_EVERY);
    pair.note_width(sheet, &Band::of_edges(&relation.edges().apply_to_rows(&fresh)));
}

/// The share of the parameters' total width that belongs to p, to a tenth of a percent.
fn width_on_p(Relation { h, p, .. }: &Relation) -> f64 {
    (1e3 * p.radius.sum() / (h.radius.sum() + p.radius.sum())).round() / 10.0
}

/// The intervals of the inner signals: h·b from the inputs, and p·g from the measured outputs.
fn inner_intervals(relation: &Relation, inputs: &Signals, outputs: &Signals) -> [Band; 2] {
    let side = |features: Block, parameters: &Enclosure, signals: &Signals| {
        Band::of_edges(
            &features.then(parameters.edges()).respond(&signals.0, Start::Steady).remove_row(0),
        )
    };
    [
        side(relation.filters.clone(), &relation.h, inputs),
        side(relation.powers(), &relation.p, outputs),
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

fn inner_table(relation: &Relation, pair: &Pair) -> Table {
    let mut rows = Vec::new();
    for (name, record) in pair.named() {
        let [u, y] = inner_intervals(relation, record.inputs(), record.outputs());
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
