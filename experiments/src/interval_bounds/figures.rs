use blockid_bench::report::figures::forest_height;
use blockid_core::common::text::subscript;
use blockid_core::numeric::stats::extent;
use blockid_report::figure::{Axis, Figure, Layer, Pen, Plot};
use blockid_report::{Frame, ReportError, Results, Spread};

use super::claims::of_both;
use super::hammerstein::{
    CONFORMAL, CONFORMAL_99_VOLTERRA, CONFORMAL_VOLTERRA, ENTRYWISE_SCALED, FACTORED_SCALED,
    LEAST_WIDTH, LEAST_WIDTH_VOLTERRA, LIMITED, SCALED, THEOREM_2, THEOREM_2_VOLTERRA,
};
use super::parameter_figures::parameters;
use super::settings::{MILD, OUTPUTS, STRONG};
use super::wiener::THEOREM_1;
use crate::harness::Scores;

type Drawn = Result<Figure, ReportError>;

const TIME: &str = "Time (h)";
const FRACTIONS: [&str; 2] = ["Distillate (mol/mol)", "Bottoms (mol/mol)"];
const RECORDS: [(&str, &str); 2] = [("training", "Training"), ("fresh", "Fresh")];

pub fn all(results: &Results) -> Result<Vec<Figure>, ReportError> {
    Ok(vec![
        predictions(
            Figure::new(
                "fig05-wiener-predictions",
                "The nominal Wiener model",
                "This is the start of a fresh record of the mild input. The model has two Laguerre terms on each flow, as \
                 in the paper. It follows both fractions, but misjudges the larger excursions. Where its prediction is \
                 flat, eq. (1) has no solution within the range that we search.",
            ),
            results,
            ("wiener", "Wiener model"),
        )?,
        predictions(
            Figure::new(
                "fig06-laguerre-predictions",
                "The linear Laguerre model",
                "This is the same record, with the same Laguerre terms and no nonlinear block. The linear model cannot \
                 flatten as the products become pure, and is somewhat further off.",
            ),
            results,
            ("linear", "Linear model"),
        )?,
        inner_signal(results, 1)?,
        inner_signal(results, 2)?,
        band(
            Figure::new(
                "fig09-hammerstein-band",
                "The bounds of the Hammerstein model",
                "These are the bounds that Θ gives, at the start of each record of the strong input. The percentages count \
                 the whole record. The band holds every training sample but not every fresh one, and it often extends \
                 outside the range of a mole fraction.",
            ),
            results,
            ("band", THEOREM_2),
        )?,
        parameters(
            Figure::new(
                "fig10-parameter-bounds",
                "Bounds on the parameters",
                "These are our Tables 2 and 3, from the strong input. The intervals of Θ are too narrow to see (a, b). Θ is \
                 not exactly a product of h and p, so several intervals of h must be wide (c) for the products to reach \
                 every entry of it. We keep p a point whose magnitude is at most 1 (d), since Theorem 3 leaves its scale free.",
            ),
            [results.table("table2-theta")?, results.table("table3-factors")?],
        )?,
        band(
            Figure::new(
                "fig11-hammerstein-band-with-limits",
                "The same bounds with the physical constraints",
                "The band now stays between 0 and 1 on the training record, and is wider. The constraints do not apply to \
                 fresh data.",
            ),
            results,
            ("band-with-limits", LIMITED),
        )?,
        parameters(
            Figure::new(
                "fig12-parameter-bounds-with-limits",
                "Bounds on the parameters with the physical constraints",
                "These are our Tables 4 and 5, drawn as in Fig. 10. The constraints move the parameters. The intervals of Θ \
                 are still too narrow to see, and several of h are still wide.",
            ),
            [
                results.table("table4-theta-with-limits")?,
                results.table("table5-factors-with-limits")?,
            ],
        )?,
        coverage_against_width(results)?,
    ])
}

fn hours(rows: &Frame) -> Result<Vec<f64>, ReportError> {
    Ok(rows.numbers("t")?.iter().map(|minutes| minutes / 60.0).collect())
}

fn predictions(mut figure: Figure, results: &Results, (column, label): (&str, &str)) -> Drawn {
    for (output, fraction) in OUTPUTS.into_iter().zip(FRACTIONS) {
        let rows = results.table("predictions")?.only("output", output)?;
        // Both figures share a range, so that they can be compared.
        let (low, high) = extent(
            &[rows.numbers("measured")?, rows.numbers("wiener")?, rows.numbers("linear")?].concat(),
        );
        let (t, pad) = (hours(&rows)?, 0.05 * (high - low));
        let plot = Plot::new(TIME, Axis::from(fraction).range(low - pad, high + pad))
            .with(Layer::line(&t, &rows.numbers("measured")?, Pen::TRUTH).named("Column"))
            .with(Layer::line(&t, &rows.numbers(column)?, Pen::series(0)).named(label));
        figure = figure.panel("", plot);
    }
    Ok(figure)
}

fn inner_signal(results: &Results, signal: usize) -> Drawn {
    let name = format!("v{}", subscript(signal));
    let caption = format!(
        "This is the start of each record of the mild input. Theorem 1 asks that the interval of {name} which the inputs \
         give should meet the interval which the measured outputs give. All the width goes to the first, so the second \
         is a line. The percentages are the shares of the whole record at which the two meet."
    );
    let mut figure = Figure::new(
        &format!("fig{:02}-bounds-v{signal}", 6 + signal),
        &format!("Bounds on {name}"),
        &caption,
    );
    for (record, title) in RECORDS {
        let rows =
            results.table("inner-signals")?.only("record", record)?.only("signal", signal)?;
        let t = hours(&rows)?;
        let mut plot = Plot::new(TIME, format!("Inner signal {name} (–)").as_str());
        for (i, (side, label)) in
            [("input", "From the inputs, by eq. (2)"), ("output", "From the outputs, by eq. (1)")]
                .into_iter()
                .enumerate()
        {
            let low = rows.numbers(&format!("{side}_low"))?;
            let high = rows.numbers(&format!("{side}_high"))?;
            plot = plot.with(Layer::band(&t, &low, &high, Pen::series(i)).named(label));
        }
        let held = Scores::of(results, MILD)?
            .first(THEOREM_1[0], &format!("{record} overlap v{signal}"))?;
        figure = figure.panel(
            &format!("{title} record: the intervals meet at {held:.1}% of the samples"),
            plot,
        );
    }
    Ok(figure)
}

fn band(mut figure: Figure, results: &Results, (table, case): (&str, &str)) -> Drawn {
    for ((output, fraction), limit) in OUTPUTS.into_iter().zip(FRACTIONS).zip([1.0, 0.0]) {
        for (record, title) in RECORDS {
            let rows = results.table(table)?.only("output", output)?.only("record", record)?;
            let t = hours(&rows)?;
            let plot = Plot::new(TIME, fraction)
                .with(
                    Layer::band(&t, &rows.numbers("low")?, &rows.numbers("high")?, Pen::series(0))
                        .named("Band"),
                )
                .with(
                    Layer::line(&t, &rows.numbers("measured")?, Pen::series(1).solid())
                        .named("Column"),
                )
                .with(Layer::horizontal(limit, Pen::GUIDE).named("Physical limit"));
            let coverage =
                Scores::of(results, STRONG)?.first(case, &format!("{record} coverage {output}"))?;
            figure = figure.panel(&format!("{title} record: {coverage:.1}% within the band"), plot);
        }
    }
    Ok(figure.columns(2))
}

fn coverage_against_width(results: &Results) -> Drawn {
    let bands = [
        (THEOREM_1[0], "Theorem 1"),
        (THEOREM_1[1], "Theorem 1, both poles on each flow"),
        (THEOREM_2, "Theorem 2"),
        (LIMITED, "Theorem 2, physical constraints"),
        (SCALED, "Theorem 2, scaled"),
        (FACTORED_SCALED, "Theorem 3, scaled"),
        (ENTRYWISE_SCALED, "Theorem 3, scaled, each product alone"),
        (LEAST_WIDTH, "Least width"),
        (CONFORMAL, "Conformal for 95%"),
        (THEOREM_2_VOLTERRA, "Volterra model: Theorem 2"),
        (LEAST_WIDTH_VOLTERRA, "Volterra model: least width"),
        (CONFORMAL_VOLTERRA, "Volterra model: conformal for 95%"),
        (CONFORMAL_99_VOLTERRA, "Volterra model: conformal for 99%"),
    ];
    let mut figure = Figure::new(
        "extra-coverage-against-width",
        "The width of each band, and the share of fresh data that it holds",
        "The marks are medians, averaged over the two outputs, and the bars hold 95% of the seeds. The first seven \
         bands are the paper's. The least-width band changes the objective of Theorem 2, and a conformal band is a \
         least-squares model plus and minus a quantile of its errors. The last four use products of the Laguerre terms to \
         model the logit of the fractions. Theorem 3 in absolute units is far off the scale.",
    );
    let panels = [
        ("Width", "width", Axis::log("Mean width (0.001 mol/mol)")),
        ("Coverage", "fresh coverage", Axis::from("Fresh samples within the band (%)")),
    ];
    for (title, measure, axis) in panels {
        let mut plot =
            Plot::new(axis, Axis::categories("", bands.iter().rev().map(|band| band.1.into())));
        for (i, (input, label, shift)) in
            [(MILD, "Mild input", 0.17), (STRONG, "Strong input", -0.17)].into_iter().enumerate()
        {
            let scores = Scores::of(results, input)?;
            let pen = Pen::series(i);
            for ((case, _), row) in bands.iter().rev().zip(0..) {
                let Spread { median, low, high } =
                    Spread::of(&of_both(&scores, case, measure)?.values());
                let y = f64::from(row) + shift;
                plot = plot
                    .with(Layer::line(&[low, high], &[y; 2], pen.solid()))
                    .with(Layer::points(&[median], &[y], pen).named(label));
            }
        }
        figure = figure.panel(title, plot);
    }
    Ok(figure.height(forest_height(bands.len())))
}
