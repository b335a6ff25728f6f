//! Theorems 2 and 3, and the bands that we add to them.

use blockid_core::data::Seed;
use blockid_core::estimator::{Estimator, Training};
use blockid_core::model::Band;
use blockid_core::numeric::stats::percentage;
use blockid_methods::interval::{Enclosure, Factors};
use blockid_methods::{IntervalBand, IntervalHammerstein, IntervalObjective};
use blockid_report::{Table, row};

use super::draw::{Draw, PICTURED, Pair, scored};
use super::settings::{OUTPUTS, STRONG};
use crate::error::ExperimentError;

pub const THEOREM_2: &str = "theorem 2";
pub const LIMITED: &str = "theorem 2 with limits";
pub const SCALED: &str = "theorem 2 scaled";
pub const FACTORED: &str = "theorem 3";
pub const FACTORED_SCALED: &str = "theorem 3 scaled";
pub const ENTRYWISE_SCALED: &str = "theorem 3 entrywise scaled";
/// Our bands. Each name says how the band is found, and then what it is found for, if that is not
/// the paper's Hammerstein model.
pub const LEAST_WIDTH: &str = "least width";
pub const CONFORMAL: &str = "conformal 95";
pub const LEAST_WIDTH_VOLTERRA: &str = "least width volterra logit";
pub const CONFORMAL_VOLTERRA: &str = "conformal 95 volterra logit";
pub const CONFORMAL_99_VOLTERRA: &str = "conformal 99 volterra logit";
pub const THEOREM_2_VOLTERRA: &str = "theorem 2 volterra logit";
/// The regressors that are V² through the slow pole.
const SLOW_BOIL_UP_SQUARED: std::ops::Range<usize> = 14..16;

pub(super) fn assess(draw: &mut Draw) -> Result<(), ExperimentError> {
    let absolute = draw.absolute.clone();
    let scaled = draw.scaled.clone();
    let ours = IntervalHammerstein::default().poles(Some(draw.study.poles.clone()));
    let within_limits = |method: IntervalHammerstein| method.lower(vec![0.0]).upper(vec![1.0]);
    let paper = ours.clone().scale(false);

    for (case, method, table) in
        [(THEOREM_2, paper.clone(), 2), (LIMITED, within_limits(paper.clone()), 4)]
    {
        let products = method.products(Training::new(absolute.training())?)?;
        let bands =
            draw.score_band(case, &absolute, &products.fit(IntervalBand::Products)?.model)?;
        draw.score(case, "sum of widths", 2.0 * products.theta.radius.sum());
        for ((name, _), band) in absolute.named().into_iter().zip(&bands) {
            draw.score(case, &format!("{name} outside limits"), outside_limits(band));
        }
        if case == THEOREM_2 {
            draw.score(
                case,
                "width only on V2",
                f64::from(has_width_only_on_boil_up(&products.theta)),
            );
            draw.score_band(FACTORED, &absolute, &products.fit(IntervalBand::Factored)?.model)?;
        }
        if draw.is_pictured(STRONG) {
            let suffix = if case == LIMITED { "-with-limits" } else { "" };
            let factors = products.factors()?;
            draw.findings.tables.extend([
                band_table(&format!("band{suffix}"), &absolute, &bands),
                theta_table(&format!("table{table}-theta{suffix}"), &products.theta, &factors),
                factor_table(&format!("table{}-factors{suffix}", table + 1), &factors),
            ]);
        }
    }

    let products = paper.products(Training::new(scaled.training())?)?;
    for (case, band) in [
        (SCALED, IntervalBand::Products),
        (FACTORED_SCALED, IntervalBand::Factored),
        (ENTRYWISE_SCALED, IntervalBand::Entrywise),
    ] {
        draw.score_band(case, &scaled, &products.fit(band)?.model)?;
    }

    let logit = within_limits(ours.clone()).logit(true).volterra(true).terms(1);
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
        ("conformal 95 logit", conformal(&within_limits(ours.clone()).logit(true), 0.95)),
        ("conformal 95 volterra", conformal(&ours.clone().volterra(true).terms(1), 0.95)),
        (THEOREM_2_VOLTERRA, logit),
    ];
    for (case, method) in methods {
        draw.score_band(case, &absolute, &method.fit(absolute.training(), Seed::default())?.model)?;
    }
    Ok(())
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

fn theta_table(name: &str, theta: &Enclosure, factors: &Factors) -> Table {
    let entrywise = factors.entrywise();
    let bounds =
        [theta.low(), theta.high(), 2.0 * &theta.radius, entrywise.low(), entrywise.high()];
    let row = |index: usize| {
        let (z, j) = (index / 16, index % 16);
        let [low, high, width, factored_low, factored_high] =
            bounds.each_ref().map(|bound| bound[(z, j)]);
        row![
            OUTPUTS[z],
            j / 8 + 1,
            j / 4 % 2 + 1,
            ["L", "V"][j / 2 % 2],
            j % 2 + 1,
            low,
            high,
            width,
            factored_low,
            factored_high
        ]
    };
    let header = [
        "output",
        "pole",
        "power",
        "input",
        "term",
        "low",
        "high",
        "width",
        "factored_low",
        "factored_high",
    ];
    Table::new(name, header, (0..32).map(row)).keyed(&header[..5])
}

fn factor_table(name: &str, factors: &Factors) -> Table {
    let low = factors.h.low();
    let high = factors.h.high();
    let h = (0..8).map(|i| (i / 4, i % 4)).map(|(z, j)| {
        row![
            format!("h {} pole {} term {}", OUTPUTS[z], j / 2 + 1, j % 2 + 1),
            low[(z, j)],
            high[(z, j)]
        ]
    });
    let p = (0..8).map(|i| (i / 4, i % 4)).map(|at @ (s, j)| {
        row![
            format!("p pole {} power {} {}", s + 1, j / 2 + 1, ["L", "V"][j % 2]),
            factors.p[at],
            factors.p[at]
        ]
    });
    Table::new(name, ["parameter", "low", "high"], h.chain(p)).keyed(&["parameter"])
}
