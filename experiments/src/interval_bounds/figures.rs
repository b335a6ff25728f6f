//! The paper's eight figures, and one of ours.

use blockid_bench::report::figures::forest_height;
use blockid_core::common::text::subscript;
use blockid_core::numeric::stats::extent;
use blockid_report::figure::{Axis, Figure, Layer, Pen, Plot};
use blockid_report::{Frame, ReportError, Results, Spread};

use super::claims::{held, of_both};
use super::examples::{DECLARED, MILD, STRONG};
use super::hammerstein::{
    CONFORMAL, CONFORMAL_99_VOLTERRA, CONFORMAL_VOLTERRA, ENTRYWISE_SCALED, LEAST_WIDTH,
    LEAST_WIDTH_VOLTERRA, LIMITED, POINTS_SCALED, SCALED, THEOREM_2, THEOREM_2_VOLTERRA,
};
use super::paper_tables::NAMES;
use super::parameter_figures::parameters;
use super::settings::OUTPUTS;
use super::wiener::{self, WIENER};
use crate::harness::Scores;

type Drawn = Result<Figure, ReportError>;

const TIME: &str = "Time (h)";
const PRODUCTS: [&str; 2] = ["Distillate", "Bottoms"];
const FRACTIONS: [&str; 2] = ["Distillate (mol/mol)", "Bottoms (mol/mol)"];
const RECORDS: [(&str, &str); 2] = [("training", "Training"), ("fresh", "Fresh")];

pub fn all(results: &Results) -> Vec<Figure> {
    vec![
        Figure::new(
            "fig05-wiener-predictions",
            "The nominal Wiener model",
            "This is the start of a fresh record. The model has two Laguerre terms on each flow, as in the paper. It \
             follows both fractions, but misjudges the larger excursions. Where its prediction is flat, eq. (1) has no solution within the range that we search.",
        )
        .drawn(|figure| predictions(figure, results, ("wiener", "Wiener model"))),
        Figure::new(
            "fig06-laguerre-predictions",
            "The linear Laguerre model",
            "This is the same record, with the same Laguerre terms and no nonlinear block. The linear model cannot \
             flatten as the products become pure, and is further off.",
        )
        .drawn(|figure| predictions(figure, results, ("linear", "Linear model"))),
        Figure::new(
            "fig07-bounds-v1",
            "Bounds on v₁",
            "This is the start of each record. Theorem 1 asks that the interval of v₁ which the inputs give should meet \
             the interval which the measured outputs give. The percentages are the shares of the whole record at which \
             the two meet. The solution is nearly degenerate: the programme mixes the two outputs so that they almost \
             cancel, since a small v₁ needs only narrow intervals. So v₁ moves far less than either fraction, and its \
             interval is about as wide as its whole swing.",
        )
        .drawn(|figure| inner_signal(figure, results, 1)),
        Figure::new("fig08-bounds-v2", "Bounds on v₂", "This is drawn as Fig. 7. Here v₂ largely mirrors v₁, so it adds little: in eq. (1) the two outputs \
             can hardly be told apart. Its interval from the outputs has no width, and is a line.")
            .drawn(|figure| inner_signal(figure, results, 2)),
        Figure::new(
            "fig09-hammerstein-band",
            "The bounds of the Hammerstein model",
            "These are the bounds that Θ gives, at the start of each record. The percentages count the whole record. The \
             band holds every training sample but not every fresh one. It extends outside the range of a mole fraction at \
             a few samples.",
        )
        .drawn(|figure| band(figure, results, ("band", THEOREM_2))),
        Figure::new(
            "fig10-parameter-bounds",
            "Bounds on the parameters",
            "These are our Tables 2 and 3. The intervals of Θ are too narrow to see (a to d). Θ is not a product of h and \
             p, so the intervals of h must be wide (e, f) for the products to reach every entry of it. Theorem 3 leaves \
             the scale of p free, and we allow up to 1,000. Every entry goes to that limit, with no width (g, h), so \
             this p says nothing about the column.",
        )
        .drawn(|figure| parameters(figure, [results.table(NAMES[1])?, results.table(NAMES[2])?])),
        Figure::new(
            "fig11-hammerstein-band-with-limits",
            "The same bounds with the physical constraints",
            "The band stays between 0 and 1 on the training record. The constraints do not apply to fresh data.",
        )
        .drawn(|figure| band(figure, results, ("band-with-limits", LIMITED))),
        Figure::new(
            "fig12-parameter-bounds-with-limits",
            "Bounds on the parameters with the physical constraints",
            "These are our Tables 4 and 5, drawn as in Fig. 10.",
        )
        .drawn(|figure| parameters(figure, [results.table(NAMES[3])?, results.table(NAMES[4])?])),
        Figure::new(
            "extra-coverage-against-width",
            "The width of each band, and the share of fresh data that it holds",
            "The marks are medians, averaged over the two outputs, and the bars hold 95% of the seeds. The first seven \
             bands are the paper's. The least-width band changes the objective of Theorem 2, and a conformal band is a \
             least-squares model plus and minus a quantile of its errors. The last four use products of the Laguerre terms to \
             model the logit of the fractions. Theorem 3 in absolute units is far off the scale, so it is shown on scaled \
             signals, with a point for p.",
        )
        .drawn(|figure| coverage_against_width(figure, results)),
    ]
}

fn hours(rows: &Frame) -> Result<Vec<f64>, ReportError> {
    Ok(rows.numbers("t")?.iter().map(|minutes| minutes / 60.0).collect())
}

fn predictions(mut figure: Figure, results: &Results, (column, label): (&str, &str)) -> Drawn {
    for ((output, fraction), title) in OUTPUTS.into_iter().zip(FRACTIONS).zip(PRODUCTS) {
        let rows = results.table("predictions")?.only("output", output)?;
        // Both figures share a range, so that they can be compared.
        let (low, high) = extent(
            &[rows.numbers("measured")?, rows.numbers("wiener")?, rows.numbers("linear")?].concat(),
        );
        let (t, pad) = (hours(&rows)?, 0.05 * (high - low));
        let plot = Plot::new(TIME, Axis::from(fraction).range(low - pad, high + pad))
            .with(Layer::line(&t, &rows.numbers("measured")?, Pen::TRUTH).named("Column"))
            .with(Layer::line(&t, &rows.numbers(column)?, Pen::series(0)).named(label));
        figure = figure.panel(title, plot);
    }
    Ok(figure)
}

fn inner_signal(mut figure: Figure, results: &Results, signal: usize) -> Drawn {
    let name = format!("v{}", subscript(signal));
    for (record, title) in RECORDS {
        let rows =
            results.table("inner-signals")?.only("record", record)?.only("signal", signal)?;
        let t = hours(&rows)?;
        let mut plot = Plot::new(TIME, format!("{name} (mol/mol)").as_str());
        for (i, (side, label)) in
            [("input", "From the inputs, by eq. (2)"), ("output", "From the outputs, by eq. (1)")]
                .into_iter()
                .enumerate()
        {
            let low = rows.numbers(&format!("{side}_low"))?;
            let high = rows.numbers(&format!("{side}_high"))?;
            plot = plot.with(Layer::band(&t, &low, &high, Pen::series(i)).named(label));
        }
        let meet =
            Scores::of(results, DECLARED)?.first(WIENER, &format!("{record} overlap v{signal}"))?;
        figure = figure.panel(
            &format!("{title} record: the intervals meet at {meet:.1}% of the samples"),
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
            let coverage = Scores::of(results, DECLARED)?
                .first(case, &format!("{record} coverage {output}"))?;
            figure = figure.panel(&format!("{title} record: {coverage:.1}% within the band"), plot);
        }
    }
    Ok(figure.columns(2))
}

fn coverage_against_width(mut figure: Figure, results: &Results) -> Drawn {
    let bands = [
        (WIENER, "Theorem 1"),
        (wiener::EIGHT_FILTERS, "Theorem 1, both poles on each flow"),
        (THEOREM_2, "Theorem 2"),
        (LIMITED, "Theorem 2, physical constraints"),
        (SCALED, "Theorem 2, scaled"),
        (POINTS_SCALED, "Theorem 3, scaled"),
        (ENTRYWISE_SCALED, "Theorem 3, scaled, each product alone"),
        (LEAST_WIDTH, "Least width"),
        (CONFORMAL, "Conformal for 95%"),
        (THEOREM_2_VOLTERRA, "Volterra model: Theorem 2"),
        (LEAST_WIDTH_VOLTERRA, "Volterra model: least width"),
        (CONFORMAL_VOLTERRA, "Volterra model: conformal for 95%"),
        (CONFORMAL_99_VOLTERRA, "Volterra model: conformal for 99%"),
    ];
    let panels = [
        ("Width", "width", Axis::log("Mean width (0.001 mol/mol)")),
        ("Coverage", "fresh coverage", Axis::from("Fresh samples within the band (%)")),
    ];
    for (title, measure, axis) in panels {
        let mut plot =
            Plot::new(axis, Axis::categories("", bands.iter().rev().map(|band| band.1.into())));
        let inputs = [
            (DECLARED, "Declared input", 0.0),
            (MILD, "Mild input", 0.27),
            (STRONG, "Strong input", -0.27),
        ];
        for (i, (input, label, shift)) in inputs.into_iter().enumerate() {
            let scores = Scores::of(results, input)?;
            let pen = Pen::series(i);
            for ((case, _), row) in bands.iter().rev().zip(0..) {
                let of_case = if measure == "width" { of_both } else { held };
                let Spread { median, low, high } =
                    Spread::of(&of_case(&scores, case, measure)?.values());
                let y = f64::from(row) + shift;
                plot = plot
                    .with(Layer::line(&[low, high], &[y; 2], pen.solid()))
                    .with(Layer::points(&[median], &[y], pen).named(label));
            }
        }
        figure = figure.panel(title, plot);
    }
    Ok(figure.height(1.2 * forest_height(bands.len())))
}
