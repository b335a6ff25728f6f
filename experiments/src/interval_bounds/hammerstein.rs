//! Theorems 2 and 3, and the bands that we add to them.

use blockid_core::data::Seed;
use blockid_core::estimator::{Estimator, Training};
use blockid_core::model::Band;
use blockid_core::numeric::stats::percentage;
use blockid_core::score::coverage;
use blockid_methods::interval::{Enclosure, Factors, Products};
use blockid_methods::{Factoring, IntervalBand, IntervalHammerstein, IntervalObjective};
use blockid_report::{Table, row};

use super::draw::{Draw, PICTURED, Pair, REVERSED, note_outputs, reversed, scored};
use super::examples::Plant;
use super::paper_tables;
use super::settings::OUTPUTS;
use crate::error::{ExperimentError, shared};
use crate::harness::{Findings, Sheet};

pub const THEOREM_2: &str = "theorem 2";
pub const LIMITED: &str = "theorem 2 with limits";
pub const SCALED: &str = "theorem 2 scaled";
/// Theorem 3 as printed, with one h for all its products, and with each product by itself.
pub const FACTORED: &str = "theorem 3 as printed";
pub const FACTORED_SCALED: &str = "theorem 3 as printed, scaled";
pub const ENTRYWISE: &str = "theorem 3 as printed, entrywise";
/// Theorem 3 with a point for p.
pub const POINTS: &str = "theorem 3";
pub const POINTS_SCALED: &str = "theorem 3 scaled";
pub const ENTRYWISE_SCALED: &str = "theorem 3 entrywise scaled";
/// The controls.
pub const IDLE_LIMITS: &str = "theorem 2 with limits -1 and 2";
pub const OF_CENTRE: &str = "theorem 3 of the centre of theta";
pub const WITHOUT_WIDTH: &str = "theorem 3 without width";
pub const LINEAR_REGRESSORS: &str = "theorem 2 linear";
/// Our bands. Each name says how the band is found, and then what it is found for, if that is not
/// the paper's Hammerstein model.
pub const LEAST_WIDTH: &str = "least width";
pub const CONFORMAL: &str = "conformal 95";
pub const LEAST_WIDTH_VOLTERRA: &str = "least width volterra logit";
pub const CONFORMAL_VOLTERRA: &str = "conformal 95 volterra logit";
pub const CONFORMAL_99_VOLTERRA: &str = "conformal 99 volterra logit";
pub const THEOREM_2_VOLTERRA: &str = "theorem 2 volterra logit";
pub const SUM_OF_WIDTHS: &str = "sum of widths";
pub const WIDTHS_OF_H: &str = "sum of widths of h";
pub const WIDTH_OF_P: &str = "largest width of p percent";
/// The regressors that are V² through the slow pole.
const SLOW_BOIL_UP_SQUARED: std::ops::Range<usize> = 14..16;

type Solved = Result<Products, ExperimentError>;

impl Draw<'_> {
    /// The paper's method, in the units that it is given.
    fn hammerstein(&self) -> IntervalHammerstein {
        IntervalHammerstein::default()
            .poles(Some(self.example.poles.clone()))
            .scale(false)
            .factoring(Factoring::Printed)
            .alpha(self.study.alpha)
            .largest_p(self.study.largest_p)
    }
}

fn within(method: IntervalHammerstein, [low, high]: [f64; 2]) -> IntervalHammerstein {
    method.lower(vec![low]).upper(vec![high])
}

fn solved(method: &IntervalHammerstein, pair: &Pair) -> Solved {
    Ok(method.products(Training::new(pair.training())?)?)
}

/// Theorems 2 and 3 in absolute units, as in the paper.
pub fn assess(draw: &Draw, findings: &mut Findings) {
    let pair = &draw.absolute;
    let paper = draw.hammerstein();
    let products = solved(&paper, pair);
    let factors = shared(&products).and_then(|x| Ok(paper.factors(&x.theta, x.layout)?));
    draw.attempt(findings, THEOREM_2, |sheet| {
        let products = shared(&products)?;
        let bands = note_products(products, pair, sheet)?;
        sheet.note("width only on V2", has_width_only_on_boil_up(&products.theta));
        note_outputs(
            sheet,
            REVERSED,
            coverage(&reversed(&scored(pair.fresh.outputs())), &bands[1]),
        );
        sheet.add_tables(draw.is_pictured().then(|| band_table("band", pair, &bands)));
        Ok(())
    });
    for (case, band) in [(FACTORED, IntervalBand::Factored), (ENTRYWISE, IntervalBand::Entrywise)] {
        draw.attempt(findings, case, |sheet| {
            let (products, factors) = (shared(&products)?, shared(&factors)?);
            pair.note_band(sheet, &products.fit(band, Some(factors)).model)?;
            if case == FACTORED {
                // To a thousandth of a percent, below which it is the solver's rounding.
                let share = factors.p.radius.component_div(&factors.p.centre).amax();
                sheet.note(WIDTH_OF_P, (2e5 * share).round() / 1e3);
                sheet.note(WIDTHS_OF_H, factors.widths()[0]);
                sheet.add_tables(
                    draw.is_pictured()
                        .then(|| paper_tables::hammerstein(false, &products.theta, factors))
                        .into_iter()
                        .flatten(),
                );
            }
            Ok(())
        });
    }
    draw.attempt(findings, FACTORED_SCALED, |sheet| {
        let method = paper.clone().band(IntervalBand::Factored);
        draw.scaled.note_band(sheet, &method.fit(draw.scaled.training(), Seed::default())?.model)
    });
    // The magnified outputs of the other plants are no fractions.
    if draw.example.plant != Plant::Column {
        return;
    }
    draw.attempt(findings, LIMITED, |sheet| {
        let products = solved(&within(paper.clone(), [0.0, 1.0]), pair)?;
        let bands = note_products(&products, pair, sheet)?;
        let factors = paper.factors(&products.theta, products.layout)?;
        sheet.note(WIDTHS_OF_H, factors.widths()[0]);
        if draw.is_pictured() {
            sheet.add_tables([band_table("band-with-limits", pair, &bands)]);
            sheet.add_tables(paper_tables::hammerstein(true, &products.theta, &factors));
        }
        Ok(())
    });
    if draw.is_varied() {
        vary(draw, &products, &factors, findings);
    }
}

fn note_products(
    products: &Products,
    pair: &Pair,
    sheet: &mut Sheet,
) -> Result<Vec<Band>, ExperimentError> {
    let bands = pair.note_band(sheet, &products.fit(IntervalBand::Products, None).model)?;
    sheet.note(SUM_OF_WIDTHS, 2.0 * products.theta.radius.sum());
    for ((name, _), band) in pair.named().into_iter().zip(&bands) {
        sheet.note(&format!("{name} outside limits"), outside_limits(band));
    }
    Ok(bands)
}

/// The other reading of Theorem 3, and the controls that change the method.
fn vary(
    draw: &Draw,
    products: &Solved,
    factors: &Result<Factors, ExperimentError>,
    findings: &mut Findings,
) {
    let pair = &draw.absolute;
    let paper = draw.hammerstein();
    let centre = |enclosure: &Enclosure| Enclosure::exact(enclosure.centre.clone());
    for case in [POINTS, OF_CENTRE, WITHOUT_WIDTH] {
        draw.attempt(findings, case, |sheet| {
            let products @ Products { theta, layout, .. } = shared(products)?;
            let factors = match case {
                POINTS => paper.clone().factoring(Factoring::Points).factors(theta, *layout)?,
                OF_CENTRE => paper.factors(&centre(theta), *layout)?,
                _ => {
                    let mut factors = shared(factors)?.clone();
                    [factors.h, factors.p] = [&factors.h, &factors.p].map(centre);
                    factors
                }
            };
            pair.note_band(sheet, &products.fit(IntervalBand::Factored, Some(&factors)).model)
        });
    }
    draw.attempt(findings, IDLE_LIMITS, |sheet| {
        note_products(&solved(&within(paper.clone(), [-1.0, 2.0]), pair)?, pair, sheet)
    });
}

/// The paper's bands on scaled signals, and ours.
pub fn assess_further_bands(draw: &Draw, findings: &mut Findings) {
    let paper = draw.hammerstein().factoring(Factoring::Points);
    let products = solved(&paper, &draw.scaled);
    let factors = shared(&products).and_then(|x| Ok(paper.factors(&x.theta, x.layout)?));
    for (case, band) in [
        (SCALED, IntervalBand::Products),
        (POINTS_SCALED, IntervalBand::Factored),
        (ENTRYWISE_SCALED, IntervalBand::Entrywise),
    ] {
        draw.attempt(findings, case, |sheet| {
            let factors = (band != IntervalBand::Products).then(|| shared(&factors)).transpose()?;
            draw.scaled.note_band(sheet, &shared(&products)?.fit(band, factors).model)
        });
    }

    let ours = paper.scale(true);
    let of_logit = within(ours.clone(), [0.0, 1.0]).logit(true);
    let volterra = |method: &IntervalHammerstein| method.clone().volterra(true).terms(1);
    let logit = volterra(&of_logit);
    let least_width =
        |method: &IntervalHammerstein| method.clone().objective(IntervalObjective::Width);
    let conformal = |method: &IntervalHammerstein, level| {
        method.clone().band(IntervalBand::Conformal).level(level)
    };
    let methods = [
        (LEAST_WIDTH, least_width(&ours)),
        (CONFORMAL, conformal(&ours, 0.95)),
        (LEAST_WIDTH_VOLTERRA, least_width(&logit)),
        (CONFORMAL_VOLTERRA, conformal(&logit, 0.95)),
        (CONFORMAL_99_VOLTERRA, conformal(&logit, 0.99)),
        ("conformal 95 logit", conformal(&of_logit, 0.95)),
        ("conformal 95 volterra", conformal(&volterra(&ours), 0.95)),
        (THEOREM_2_VOLTERRA, logit),
        (LINEAR_REGRESSORS, volterra(&ours).degree(1)),
    ];
    let pair = &draw.absolute;
    for (case, method) in methods {
        draw.attempt(findings, case, |sheet| {
            pair.note_band(sheet, &method.fit(pair.training(), Seed::default())?.model)
        });
    }
}

/// The percentage of samples at which either band leaves [0, 1] by more than the solver's
/// tolerance.
fn outside_limits(band: &Band) -> f64 {
    percentage(
        (0..band.low.samples())
            .map(|k| band.low.0.row(k).min() < -1e-7 || band.high.0.row(k).max() > 1.0 + 1e-7),
    )
}

fn has_width_only_on_boil_up(theta: &Enclosure) -> bool {
    theta.radius.row_iter().all(|radii| {
        let wide: Vec<usize> =
            (0..radii.len()).filter(|j| radii[*j] > 1e-6 * radii.max()).collect();
        wide.len() == 1 && SLOW_BOIL_UP_SQUARED.contains(&wide[0])
    })
}

fn band_table(name: &str, pair: &Pair, bands: &[Band]) -> Table {
    let mut rows = Vec::new();
    for ((record, run), Band { low, high }) in pair.named().into_iter().zip(bands) {
        let measured = scored(run.outputs());
        for (i, output) in OUTPUTS.into_iter().enumerate() {
            let row = |k: usize| {
                row![
                    record,
                    output,
                    k as f64 * run.dt(),
                    measured.0[(k, i)],
                    low.0[(k, i)],
                    high.0[(k, i)]
                ]
            };
            rows.extend((0..PICTURED).map(row));
        }
    }
    Table::new(name, ["record", "output", "t", "measured", "low", "high"], rows)
        .signals(&["low", "high"])
}
