//! Our own figures for each plant.

use blockid_methods::ChannelSplit::Weighted;
use blockid_report::figure::{Axis, Figure, Layer, Pen, Plot};
use blockid_report::{ReportError, Results, Spread};

use super::figures::{SPREAD, TIME};
use super::published::{HALVED_RATE, INPUTS, WITH_RIDGE};
use super::rich_input::{self, CONVERGENCE, DRIFTING, LENGTHS};
use super::sensors::{self, BIASED, DOUBLINGS, LIMIT};
use super::settings::Paper;
use super::trial::{AS_PUBLISHED, rmse_with};
use crate::harness::Scores;

type Drawn = Result<Figure, ReportError>;

pub fn all(paper: &Paper, results: &Results) -> [Figure; 4] {
    [
        Figure::new(
            "extra-linear-control",
            "The channels on the plant and on its linear control",
            &format!("Without its reaction the plant is linear, so one channel could describe it. Yet Algorithm 1 needs several \
             there too, both on the paper's sine (a) and where Φ has full rank (b). Our decomposition weighs each parameter \
             by its effect on the output, and in (b) it comes near the least error of the linear plant with one channel. The \
             gain from further channels is thus mostly a repair of Algorithm 1's own cut. {SPREAD}"),
        )
        .drawn(|figure| linear_control(figure, paper, results)),
        Figure::new(
            "extra-fresh-input",
            "The 3-channel model on inputs that it has not seen",
            "This is the temperature at the midpoint. The paper scores only the training record (a). A single sine \
             determines few of the parameters, so the model is less accurate on a sine of 0.7 times the frequency (b), \
             and fails on random steps within the same range (c).",
        )
        .drawn(|figure| fresh_input(figure, results)),
        Figure::new(
            "extra-channel-splits",
            "Error against the number of channels",
            &format!(
                "The paper's sine does not determine all the parameters, so the errors of fewer than four channels depend \
                 on details: halving the time scale ξ, adding a small ridge penalty or finding the channels one after the \
                 other can change them severalfold. Our decomposition weighs each parameter by its effect on the output. {SPREAD}"
            ),
        )
        .drawn(|figure| splits(figure, results)),
        Figure::new(
            "extra-convergence",
            "The two limits of Theorem 2",
            "All models have four channels. In (a) two models are fitted to independent records of random steps, and the \
             gap is between their predictions for a third input. It starts far above the output itself, because a short \
             record barely determines the parameters. In (b) the gap is to the model that the whole field gives without \
             sensor noise, on the paper's record. The lines are medians of a few seeds, and the bands their range.",
        )
        .drawn(|figure| convergence(figure, paper, results)),
    ]
}

/// Adds the spread of one measure for each x.
fn with_curve(
    plot: Plot,
    (scores, case): (&Scores, &str),
    points: &[(usize, String)],
    (pen, label): (Pen, &str),
) -> Result<Plot, ReportError> {
    let spreads = points.iter().map(|(_, measure)| Ok(Spread::of(&scores.values(case, measure)?)));
    let spreads: Vec<Spread> = spreads.collect::<Result<_, ReportError>>()?;
    Ok(plot.with_spreads(&places(points), &spreads, pen, label))
}

fn places(points: &[(usize, String)]) -> Vec<f64> {
    points.iter().map(|(x, _)| *x as f64).collect()
}

fn linear_control(mut figure: Figure, paper: &Paper, results: &Results) -> Drawn {
    let points: Vec<_> = (1..=paper.study.degree).map(|count| (count, rmse_with(count))).collect();
    let columns = paper.study.degree * paper.study.terms * paper.actuators();
    let readings = [paper.declared(), paper.linear()];
    let inputs = [
        ("The paper's sine", readings.each_ref().map(|reading| reading.name.clone())),
        ("Random steps", readings.each_ref().map(|reading| paper.with_random_steps(reading))),
    ];
    let [_, other_clock] = paper.linear_under_each_clock();
    for (panel, (input, examples)) in inputs.into_iter().enumerate() {
        let mut plot = Plot::new(
            Axis::from("Channels").ticks(&places(&points)),
            Axis::log("Training RMSE (–)"),
        );
        for (i, (example, label)) in examples.iter().zip(["Plant", "Linear control"]).enumerate() {
            let scores = Scores::of(results, example)?;
            for (j, (case, method)) in
                [(AS_PUBLISHED, "Algorithm 1"), (Weighted.name(), "our decomposition")]
                    .into_iter()
                    .enumerate()
            {
                let style = (Pen::series(2 * j + i), &*format!("{label}, {method}"));
                plot = with_curve(plot, (&scores, case), &points, style)?;
            }
        }
        if panel == 0 {
            let label = format!("Linear control, Algorithm 1, {}", paper.other_clock().name);
            let scores = Scores::of(results, &other_clock.name)?;
            plot = with_curve(plot, (&scores, AS_PUBLISHED), &points, (Pen::series(4), &label))?;
        }
        let rank = Scores::of(results, &examples[0])?.first(AS_PUBLISHED, "rank")?;
        figure = figure.panel(&format!("{input}: Φ has rank {rank} of {columns}"), plot);
    }
    Ok(figure.columns(2))
}

fn fresh_input(mut figure: Figure, results: &Results) -> Drawn {
    for (input, title) in INPUTS.into_iter().zip(["Training input", "Slower sine", "Random steps"])
    {
        let rows = results.table("midpoint")?.only("input", input)?;
        let t = rows.numbers("t")?;
        let plot = Plot::new(TIME, "Temperature y (–)")
            .with(Layer::line(&t, &rows.numbers("plant")?, Pen::TRUTH).named("Plant"))
            .with(
                Layer::line(&t, &rows.numbers("model")?, Pen::series(2)).named("3-channel model"),
            );
        figure = figure.panel(title, plot);
    }
    Ok(figure)
}

fn splits(figure: Figure, results: &Results) -> Drawn {
    let summary = results.table("summary")?;
    let channels = Axis::from("Channels").ticks(&summary.numbers("channels")?);
    let mut plot = Plot::new(channels, Axis::log("Training RMSE (–)"));
    for (i, (variant, rows)) in summary.groups("variant")?.iter().enumerate() {
        let label = match variant.as_str() {
            AS_PUBLISHED => "Algorithm 1",
            HALVED_RATE => "Algorithm 1, ξ halved",
            WITH_RIDGE => "Algorithm 1, ridge regression",
            "sequential" => "Sequential algorithm",
            _ => "Our weighted decomposition",
        };
        plot = plot.with_spread(rows, ["channels", "rmse"], Pen::series(i), label)?;
    }
    Ok(figure.panel("", plot))
}

fn convergence(mut figure: Figure, paper: &Paper, results: &Results) -> Drawn {
    let declared = paper.declared();
    let lengths =
        LENGTHS.map(|multiple| (multiple * paper.shortest_steps(), rich_input::gap_with(multiple)));
    let counts = DOUBLINGS.map(|count| (count, sensors::gap_with(count)));
    let panels = [
        (
            ["As the record grows", "Samples in each record", "Gap, in % of the output's rms"],
            paper.with_random_steps(&declared),
            &lengths[..],
            (CONVERGENCE, DRIFTING, (Pen::series(1), "Control: the sensors drift")),
        ),
        (
            ["As the sensors grow in number", "Sensors", "Gap, in % of the standard deviation"],
            declared.name,
            &counts[..],
            (LIMIT, BIASED, (Pen::series(2), "Control: the sensors read 1% too high")),
        ),
    ];
    for ([title, x, y], example, points, (case, control, style)) in panels {
        let scores = Scores::of(results, &example)?;
        let plot = Plot::new(Axis::log(x).ticks(&places(points)), Axis::log(y));
        let plot =
            with_curve(plot, (&scores, case), points, (Pen::series(0), "With the paper's noise"))?;
        figure = figure.panel(title, with_curve(plot, (&scores, control), points, style)?);
    }
    Ok(figure.columns(2))
}
