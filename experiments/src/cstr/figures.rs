//! The paper's five figures, and three of ours.

use blockid_core::common::text::subscript;
use blockid_core::numeric::stats::{deviation, mean};
use blockid_report::figure::{Axis, Figure, Layer, Pen, Plot};
use blockid_report::{Frame, ReportError, Results, Spread};

use super::examples::{self, Example};
use super::readings::in_words;
use super::run::UPDATES;
use super::trial::{DISCRETE, HORIZON, PUBLISHED, SIMPLIFIED};

type Drawn = Result<Figure, ReportError>;

/// The results of one example.
struct Shown<'a> {
    results: &'a Results,
    example: &'a Example,
}

pub fn all(results: &Results) -> Vec<Figure> {
    let examples = examples::all();
    let shown = examples.each_ref().map(|example| Shown { results, example });
    let [first, second, third] = &shown;
    let axis_labels = ["Time t (–)", "Output y (–)"];
    vec![
        Figure::new(
            "fig02-example1-iterates",
            "The polynomial of Example 1 at each iteration",
            "The lines are medians over the seeds, with the middle half shaded, and each panel has its own scale. \
             The median of the paper's method reaches the true coefficients within a few iterations, and single seeds \
             scatter about them. The discrete method converges too, but the noise in its regressors takes it far away.",
        )
        .drawn(|figure| first.iterates(figure)),
        Figure::new(
            "fig03-example1-low-order",
            "Example 1 with too low an order",
            "On an input that it has not seen, the second-order model follows the large swings, but not closely. Its \
             turns are too sharp, because the process is of third order.",
        )
        .drawn(|figure| first.outputs(figure, axis_labels, &[(SIMPLIFIED, "Model with n = 2")])),
        Figure::new(
            "fig04-example2-iterates",
            "The polynomial of Example 2 at each iteration",
            "The lines are medians over the seeds, with the middle half shaded, and each panel has its own scale. \
             The median of the paper's method settles at the true coefficients, while the discrete method drifts away \
             from them. Both update x by one substitution in eq. (6).",
        )
        .drawn(|figure| second.iterates(figure)),
        Figure::new(
            "fig05-example2-no-delay",
            "Example 2 without its delay",
            "On an input that it has not seen, the model imitates the missing delay by an inverse response. It \
             follows the slow swings and misses the quick ones.",
        )
        .drawn(|figure| second.outputs(figure, axis_labels, &[(SIMPLIFIED, "Model with d = 0")])),
        Figure::new(
            "fig06-reactor-outputs",
            "The reactor and two models of it",
            "The input is one that the models have not seen. The reactor is not a Hammerstein system, and that model \
             misses some of its overshoots. The linear one is further off: it falls short of the peaks and overshoots \
             the troughs.",
        )
        .drawn(|figure| {
            let models = [(PUBLISHED, "Hammerstein model"), (SIMPLIFIED, "Linear model")];
            third.outputs(figure, ["Time (min)", "Δ concentration (mol/L)"], &models)
        }),
        Figure::new(
            "extra-printed-estimates",
            "The printed estimates against our spread",
            "Each printed value is shown in standard deviations from our mean over the seeds. All but the reactor's c₂ \
             and c₃ lie within the range of our seeds. This is weak evidence, because we chose the records with the \
             printed values in view, and because a wide range is easy to hit. No verdict rests on this figure.",
        )
        .drawn(|figure| printed_estimates(figure, &shown)),
        Figure::new(
            "extra-accuracy-horizon",
            "Accuracy and convergence against the horizon λ",
            "The error on a fresh input is 100 less the fit (a, b), and its band runs off the top where some models are \
             unstable. Short horizons amplify the noise, and in Example 2 they mostly fail to converge (d). Long ones \
             smooth the dynamics away, so the error is least at a λ of about 10 and then grows again.",
        )
        .drawn(|figure| horizons(figure, &shown[..2])),
        Figure::new(
            "extra-convergence-amplitude",
            "Convergence in Example 2 against the amplitude of the input",
            "A run succeeds if it converges to a fit of 90% or more (a). One substitution in eq. (6) overshoots \
             wherever the slope of the polynomial exceeds 2, and a larger input reaches such slopes more often. Many of \
             the runs that then fail to converge still end on a usable model, so the median fit falls later (b). \
             Solving eq. (6) for x avoids most failures, and so does our damping, which divides the step by the slope.",
        )
        .drawn(|figure| second.amplitudes(figure.columns(2))),
    ]
}

impl Shown<'_> {
    fn rows(&self, table: &str, case: &str) -> Result<Frame, ReportError> {
        self.results.table(table)?.only("example", self.example.name)?.only("case", case)
    }

    fn iterates(&self, mut figure: Figure) -> Drawn {
        let parameters = self.rows("iterates", PUBLISHED)?.groups("parameter")?;
        let truths =
            &self.example.curve().unwrap_or_default()[usize::from(self.example.is_wiener())..];
        for ((name, _), truth) in parameters.iter().zip(truths) {
            for (i, (case, method)) in
                [(PUBLISHED, "The paper's method"), (DISCRETE, "Discrete method")]
                    .into_iter()
                    .enumerate()
            {
                let rows = self.rows("iterates", case)?.only("parameter", name.as_str())?;
                let (x, pen) = (rows.numbers("iteration")?, Pen::series(i));
                let plot = Plot::new("Iteration", subscript(name).as_str())
                    .with(Layer::band(
                        &x,
                        &rows.numbers("lower_quartile")?,
                        &rows.numbers("upper_quartile")?,
                        pen,
                    ))
                    .with(Layer::horizontal(*truth, Pen::TRUTH).named("True value"))
                    .with(Layer::marked_line(&x, &rows.numbers("median")?, pen).named(method));
                figure = figure.panel(method, plot);
            }
        }
        Ok(figure.columns(2))
    }

    fn outputs(&self, figure: Figure, [x, y]: [&str; 2], models: &[(&str, &str)]) -> Drawn {
        let plant = self.rows("outputs", PUBLISHED)?;
        let t = plant.numbers("t")?;
        let mut plot = Plot::new(x, y)
            .with(Layer::line(&t, &plant.numbers("plant")?, Pen::TRUTH).named("Plant"));
        for (i, (case, label)) in models.iter().enumerate() {
            plot = plot.with(
                Layer::line(&t, &self.rows("outputs", case)?.numbers("model")?, Pen::series(i))
                    .named(label),
            );
        }
        Ok(figure.panel("", plot))
    }

    fn amplitudes(&self, mut figure: Figure) -> Drawn {
        let panels = [
            (
                "Convergence",
                "succeeded_percent",
                Axis::from("Runs that succeed (%)").range(-4.0, 104.0),
            ),
            ("Accuracy", "fit", Axis::from("Median fit of the last iterate (%)")),
        ];
        for (title, column, axis) in panels {
            let mut plot = Plot::new("Amplitude, relative to ours", axis);
            for (i, update) in UPDATES.into_iter().enumerate() {
                let rows = self.rows("summary", update.name())?;
                let line = Layer::marked_line(
                    &rows.numbers("level")?,
                    &rows.numbers(column)?,
                    Pen::series(i),
                );
                plot = plot.with(line.named(&format!("With {}", in_words(update))));
            }
            figure = figure.panel(title, plot);
        }
        Ok(figure)
    }
}

fn printed_estimates(mut figure: Figure, examples: &[Shown]) -> Drawn {
    for shown in examples {
        let parameters = shown.example.printed;
        let [mut low, mut high, mut printed] = [const { Vec::new() }; 3];
        for (parameter, value) in parameters {
            let ours = shown
                .rows("estimates", PUBLISHED)?
                .only("parameter", *parameter)?
                .numbers("value")?;
            let spread = Spread::of(&ours);
            let standard = |x: f64| (x - mean(&ours)) / deviation(&ours);
            low.push(standard(spread.low));
            high.push(standard(spread.high));
            printed.push(standard(*value));
        }
        let x: Vec<f64> = (0..parameters.len()).map(|i| i as f64).collect();
        let plot = Plot::new(
            Axis::categories("Parameter", parameters.iter().map(|p| subscript(p.0))),
            "Standard deviations",
        )
        .with(Layer::intervals(&x, &low, &high, Pen::series(0)).named("95% of our seeds"))
        .with(Layer::points(&x, &printed, Pen::series(1)).named("Printed value"));
        figure = figure.panel(shown.example.name, plot);
    }
    Ok(figure)
}

fn horizons(mut figure: Figure, examples: &[Shown]) -> Drawn {
    let mut below = Vec::new();
    for shown in examples {
        let rows = shown.rows("summary", HORIZON)?;
        let error = |column| -> Result<Vec<f64>, ReportError> {
            Ok(rows.numbers(column)?.iter().map(|fit| (100.0 - fit).min(1e4)).collect())
        };
        let (x, pen) = (rows.numbers("level")?, Pen::series(0));
        let printed = shown.example.setup.form.horizon;
        let against_horizon = |axis: Axis| {
            Plot::new(Axis::log("Horizon λ (–)").ticks(&x), axis)
                .with(Layer::vertical(printed, Pen::GUIDE).named("The paper's λ"))
        };
        let plot = against_horizon(Axis::log("Error (%)").range(0.1, 300.0))
            .with(Layer::band(&x, &error("high")?, &error("low")?, pen).named("95% of the seeds"))
            .with(Layer::marked_line(&x, &error("fit")?, pen).named("Median"));
        figure = figure.panel(shown.example.name, plot);
        let converged = Layer::marked_line(&x, &rows.numbers("converged_percent")?, Pen::series(1));
        below.push((
            shown.example.name,
            against_horizon(Axis::from("Runs that converge (%)").range(-5.0, 105.0))
                .with(converged),
        ));
    }
    Ok(below.into_iter().fold(figure, |figure, (title, plot)| figure.panel(title, plot)).columns(2))
}
