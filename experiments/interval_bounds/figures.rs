use super::claims::of_both;
use super::hammerstein::{ENTRYWISE_SCALED, FACTORED_SCALED, LIMITED, OURS, SCALED, THEOREM_2};
use super::wiener::THEOREM_1;
use super::{MILD, OUTPUTS, STRONG};
use crate::experiments::findings::Scores;
use crate::numeric::stats::{extent, median};
use crate::report::figure::{Axis, Figure, Layer, Pen, Plot};
use crate::report::{Frame, ReportError, Results};
use crate::text::subscript;

type Drawn = Result<Figure, ReportError>;

const TIME: &str = "Time (h)";
const FRACTIONS: [&str; 2] = ["Distillate (mol/mol)", "Bottoms (mol/mol)"];
const RECORDS: [(&str, &str); 2] = [("training", "Training"), ("fresh", "Fresh")];

pub fn all(results: &Results) -> Result<Vec<Figure>, ReportError> {
    Ok(vec![
        predictions(
            Figure::new(
                "fig05-wiener-predictions",
                "The least-squares Wiener model",
                "The start of a fresh record of the mild task. With the paper's four filters the model \
        follows both fractions, but misjudges the larger excursions. Where it is flat, its \
        output map has no inverse within the range searched.",
            ),
            results,
            ("wiener", "Wiener model"),
        )?,
        predictions(
            Figure::new(
                "fig06-laguerre-predictions",
                "The linear Laguerre model",
                "The same record and filters without the output map. The linear model cannot bend away from the \
                 limits of purity, and is somewhat further off.",
            ),
            results,
            ("linear", "Linear model"),
        )?,
        inner_signal(results, 1)?,
        inner_signal(results, 2)?,
        band(
            Figure::new(
                "fig09-hammerstein-band",
                "Theorem 2's band",
                "The start of each record of the strong task; the titles count the whole record. The band \
        holds every training sample but not every fresh one, and most of the time it leaves the \
        range of a mole fraction.",
            ),
            results,
            ("band", THEOREM_2),
        )?,
        parameters(
            Figure::new(
                "fig10-parameter-bounds",
                "The intervals of Θ, and of the products h p",
                "Our Tables 2 and 3, from the strong task, in the order of Table 2. The intervals of Θ are too narrow to see. Θ is \
        not a product h p, so some intervals must grow to the size of the parameters themselves \
        to contain it.",
            ),
            results.table("table2-theta")?,
        )?,
        band(
            Figure::new(
                "fig11-hammerstein-band-with-limits",
                "Theorem 2's band with the physical constraints",
                "The band now stays within 0 and 1 on the training record, at about twice the width. Nothing holds \
                 it there on fresh data.",
            ),
            results,
            ("band-with-limits", LIMITED),
        )?,
        parameters(
            Figure::new(
                "fig12-parameter-bounds-with-limits",
                "The same intervals with the physical constraints",
                "Our Tables 4 and 5. The constraints change the parameters, but factoring widens them just as much.",
            ),
            results.table("table4-theta-with-limits")?,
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
        "The start of each record of the mild task. Theorem 1 asks only that the interval of \
        {name} from the inputs overlap that from the measured outputs. All the width goes to the \
        first, and it is as large as the signal: the programme has found a relation between the \
        two outputs that barely uses the inputs. The titles count the whole record."
    );
    let mut figure = Figure::new(
        &format!("fig{:02}-bounds-v{signal}", 6 + signal),
        &format!("Bounds on {name}"),
        &caption,
    );
    for (record, title) in RECORDS {
        let rows =
            results.table("inner-signals")?.only("record", record)?.only("signal", signal)?;
        let (t, mut plot) =
            (hours(&rows)?, Plot::new(TIME, format!("Inner signal {name} (–)").as_str()));
        for (i, (side, label)) in
            [("input", "From the inputs, h·b"), ("output", "From the outputs, p·g")]
                .into_iter()
                .enumerate()
        {
            let (low, high) =
                (rows.numbers(&format!("{side}_low"))?, rows.numbers(&format!("{side}_high"))?);
            plot = plot.with(Layer::band(&t, &low, &high, Pen::series(i)).named(label));
        }
        let coverage =
            Scores::of(results, MILD)?.values(THEOREM_1[0], &format!("{record} coverage"))?[0];
        figure = figure.panel(&format!("{title} record: {coverage:.1}% overlap"), plot);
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
            let coverage = Scores::of(results, STRONG)?
                .values(case, &format!("{record} coverage {output}"))?[0];
            figure = figure.panel(&format!("{title} record: {coverage:.1}% covered"), plot);
        }
    }
    Ok(figure.columns(2))
}

fn parameters(mut figure: Figure, theta: &Frame) -> Drawn {
    for (output, title) in OUTPUTS.into_iter().zip(["Distillate", "Bottoms"]) {
        let rows = theta.only("output", output)?;
        let x: Vec<f64> = (1..=16).map(f64::from).collect();
        let products = Layer::intervals(
            &x,
            &rows.numbers("factored_low")?,
            &rows.numbers("factored_high")?,
            Pen::series(0),
        );
        let plot = Plot::new(Axis::from("Parameter").ticks(&x), "Value")
            .with(products.named("Interval of h p (Theorem 3)"))
            .with(Layer::points(&x, &rows.numbers("low")?, Pen::series(1)).named("Θ (Theorem 2)"));
        figure = figure.panel(title, plot);
    }
    Ok(figure)
}

fn coverage_against_width(results: &Results) -> Drawn {
    // Each family has one look, and its members are told apart by their tags.
    let families: [(&str, &[(&str, &str)]); 5] = [
        ("Theorem 2", &[(THEOREM_2, "as published"), (LIMITED, "with limits"), (SCALED, "scaled")]),
        ("Theorem 1", &[(THEOREM_1[0], "as published"), (THEOREM_1[1], "8 filters")]),
        ("Theorem 3", &[(FACTORED_SCALED, "scaled"), (ENTRYWISE_SCALED, "entrywise, scaled")]),
        ("Least width", &[(OURS[0], "plain"), (OURS[2], "Volterra logit")]),
        (
            "Conformal",
            &[
                (OURS[1], "95%"),
                (OURS[3], "95% Volterra logit"),
                (OURS[4], "99% Volterra logit"),
                (OURS[5], "95% logit"),
                (OURS[6], "95% Volterra"),
            ],
        ),
    ];
    let mut figure = Figure::new(
        "extra-coverage-against-width",
        "Coverage of fresh data against width, for every band",
        "Medians over the seeds, averaged over the two outputs; up and to the left is better. \
        Single seeds differ by about 6 points of coverage. The conformal bands on a Volterra \
        model of the logit are the narrowest for their coverage. Theorem 3 as published is far \
        off the scale, at hundreds of mole fractions.",
    );
    for (task, title) in [(MILD, "Mild task"), (STRONG, "Strong task")] {
        let scores = Scores::of(results, task)?;
        let point = |case| {
            Ok::<_, ReportError>((
                median(&of_both(&scores, case, "width")?),
                median(&of_both(&scores, case, "fresh coverage")?),
            ))
        };
        let widths = families.iter().flat_map(|family| family.1).map(|band| Ok(point(band.0)?.0));
        let (least, most) = extent(&widths.collect::<Result<Vec<f64>, ReportError>>()?);
        let lowest = extent(
            &families
                .iter()
                .flat_map(|family| family.1)
                .map(|band| Ok(point(band.0)?.1))
                .collect::<Result<Vec<f64>, ReportError>>()?,
        )
        .0;
        let (left, right) = (least / 1.3, most * 1.9);
        let mut plot = Plot::new(
            Axis::log("Mean width (0.001 mol/mol)").range(left, right),
            Axis::from("Fresh coverage (%)").range(lowest - 1.5, 102.5),
        );
        for (i, (family, bands)) in families.iter().enumerate() {
            let (mut x, mut y, mut tags) = (Vec::new(), Vec::new(), Vec::new());
            for (case, tag) in *bands {
                let (width, coverage): (f64, f64) = point(case)?;
                x.push(width);
                y.push(coverage);
                tags.push((*tag).to_owned());
            }
            plot = plot.with(Layer::points(&x, &y, Pen::series(i)).tagged(tags).named(family));
        }
        figure = figure.panel(title, plot);
    }
    Ok(figure.tall())
}
