//! The nominal Wiener and linear models of Figs. 5 and 6, under each reading.

use blockid_bench::Refine;
use blockid_core::data::{Record, Start};
use blockid_core::estimator::Training;
use blockid_core::model::{Affine, Block, Model, Polynomial};
use blockid_core::numeric::least_squares::solve;
use blockid_core::numeric::{Columns, Matrix};
use blockid_core::score::fit_percent;
use blockid_report::{Table, row};

use super::draw::{Draw, PICTURED, Pair, every};
use super::settings::{MILD, OUTPUTS};
use super::wiener::THEOREM_1;
use crate::error::ExperimentError;

/// Each reading's case in the scores, and its words.
pub const READINGS: [(&str, &str); 4] = [
    (THEOREM_1[0], "eq. (1), with the diagonal of p₁ fixed"),
    ("gomez-baeyens", "eq. (1), with p₁ = I"),
    ("negative poles", "eq. (1), with the negative poles as printed"),
    ("forward map", "a polynomial from v to y"),
];
/// A prediction through eq. (1) is a search, so all are scored on every so many samples. That is no
/// multiple of the input's hold.
const FIT_EVERY: usize = 7;
/// The readings other than the first are slow too, so they get only this many seeds.
const FEW_SEEDS: usize = 7;

pub(super) fn assess(draw: &mut Draw, refine: Refine) -> Result<(), ExperimentError> {
    let pair = draw.scaled.clone();
    let paper = draw.wiener();
    let negated = draw.study.poles.iter().map(|pole| -pole).collect();
    let forms = [
        (READINGS[0].0, paper.clone()),
        (READINGS[1].0, paper.clone().identity(true)),
        (READINGS[2].0, paper.clone().poles(Some(negated))),
        (THEOREM_1[1], paper.paired(false)),
    ];
    let is_wanted = |case: &str| THEOREM_1.contains(&case) || draw.replicate < FEW_SEEDS;
    for (case, form) in forms.into_iter().filter(|(case, _)| is_wanted(case)).collect::<Vec<_>>() {
        let relation = form.least_squares(Training::new(pair.training())?)?;
        let filtered =
            |record: &Record| relation.filters.respond(&record.inputs().0, Start::Steady);
        let training = filtered(&pair.training);
        let fresh = filtered(&pair.fresh);
        let linear = Block::from(Affine::linear(
            solve(training.clone(), &pair.training.outputs().0)?.transpose(),
        ));
        let wiener = relation.prediction();
        score(draw, case, &fresh, [&wiener, &linear]);
        if case == READINGS[0].0 && draw.replicate < FEW_SEEDS {
            score(
                draw,
                READINGS[3].0,
                &fresh,
                [&forward(&linear, &training, &pair.training, refine)?, &linear],
            );
        }
        if case == READINGS[0].0 && draw.is_pictured(MILD) {
            draw.findings.tables.push(prediction_table(&pair, &fresh, [&wiener, &linear]));
        }
    }
    Ok(())
}

/// Both models take the filtered inputs.
fn score(draw: &mut Draw, case: &str, filtered: &Matrix, models: [&Block; 2]) {
    let truth = every(&draw.scaled.fresh.outputs().0, FIT_EVERY);
    for (name, model) in ["wiener", "linear"].into_iter().zip(models) {
        let predicted = model.apply_to_rows(&every(filtered, FIT_EVERY));
        let fit = |i| fit_percent(&truth.col(i).to_vec().into(), &predicted.col(i).to_vec().into());
        draw.score_outputs(case, &format!("{name} fit"), [0, 1].map(fit));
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
