//! The nominal Wiener and linear models of Figs. 5 and 6, under each reading.

use blockid_bench::Refine;
use blockid_core::data::{Record, Start};
use blockid_core::estimator::Training;
use blockid_core::model::{Affine, Block, Model, Polynomial};
use blockid_core::numeric::least_squares::solve;
use blockid_core::numeric::{Columns, Matrix};
use blockid_core::score::fit_percent;
use blockid_report::{Table, row};

use super::draw::{Draw, PICTURED, Pair, every, note_outputs};
use super::settings::OUTPUTS;
use crate::error::ExperimentError;
use crate::harness::Findings;

pub const NOMINAL: &str = "nominal";
/// The other readings of the model: each one's case in the scores, and its words.
pub const READINGS: [(&str, &str); 3] = [
    ("nominal with p1 = I", "p₁ = I"),
    ("nominal with 8 filters", "both poles act on each flow"),
    ("nominal with a forward map", "the polynomial goes from v to y"),
];
/// A prediction through eq. (1) is a search, so all are scored on every so many samples. That is no
/// multiple of the input's hold.
const FIT_EVERY: usize = 7;

/// Least squares gives the same relation in any units, so these fits use the scaled signals.
pub fn assess(draw: &Draw, refine: Refine, findings: &mut Findings) {
    let pair = &draw.scaled;
    let [identity, unpaired, forward_map] = READINGS.map(|(case, _)| case);
    let cases = [NOMINAL, identity, unpaired, forward_map];
    for case in cases.into_iter().take(if draw.is_varied() { cases.len() } else { 1 }) {
        draw.attempt(findings, case, |sheet| {
            let form = draw.wiener().identity(case == identity).paired(case != unpaired);
            let relation = form.least_squares(Training::new(pair.training())?)?;
            let [training, fresh] = pair
                .named()
                .map(|(_, record)| relation.filters.respond(&record.inputs().0, Start::Steady));
            let weights = solve(training.clone(), &pair.training.outputs().0)?;
            let linear = Block::from(Affine::linear(weights.transpose()));
            let wiener = match case == forward_map {
                true => forward(&linear, &training, &pair.training, refine)?,
                false => relation.prediction(),
            };

            let truth = every(&pair.fresh.outputs().0, FIT_EVERY);
            for (name, model) in [("wiener", &wiener), ("linear", &linear)] {
                let predicted = model.apply_to_rows(&every(&fresh, FIT_EVERY));
                let fit = |i| {
                    fit_percent(&truth.col(i).to_vec().into(), &predicted.col(i).to_vec().into())
                };
                note_outputs(sheet, &format!("{name} fit"), [0, 1].map(fit));
            }
            let is_shown = case == NOMINAL && draw.is_pictured();
            sheet.add_tables(is_shown.then(|| prediction_table(pair, &fresh, [&wiener, &linear])));
            Ok(())
        });
    }
}

/// The linear model followed by a quadratic of both its outputs, with the least output error.
fn forward(
    linear: &Block,
    filtered: &Matrix,
    training: &Record,
    refine: Refine,
) -> Result<Block, ExperimentError> {
    let exponents = Polynomial::powers(2, 2);
    let terms = linear.clone().then(Polynomial::basis(exponents.clone())).apply_to_rows(filtered);
    let coefficients = solve(terms, &training.outputs().0)?.transpose();
    let start =
        Model::new(linear.clone().then(Polynomial { exponents, coefficients }), training.dt());
    let record = Record::new(
        blockid_core::Signals(filtered.clone()),
        training.outputs().clone(),
        training.dt(),
    )?;
    Ok(refine(&start, &[record.starting(Start::Rest)])?.model.block)
}

fn prediction_table(pair: &Pair, filtered: &Matrix, models: [&Block; 2]) -> Table {
    let shown: Matrix = filtered.rows(1, PICTURED).into();
    let [wiener, linear] = models.map(|model| model.apply_to_rows(&shown));
    let row = |(k, i): (usize, usize)| {
        let values = [pair.fresh.outputs().0[(k + 1, i)], wiener[(k, i)], linear[(k, i)]];
        let [measured, wiener, linear] = values.map(|value| pair.fraction(i, value));
        row![OUTPUTS[i], k as f64 * pair.fresh.dt(), measured, wiener, linear]
    };
    let cells = (0..2).flat_map(|i| (0..PICTURED).map(move |k| (k, i)));
    Table::new("predictions", ["output", "t", "measured", "wiener", "linear"], cells.map(row))
}
