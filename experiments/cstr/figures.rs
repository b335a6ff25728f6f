use super::claims::Evidence;
use super::examples;
use super::trial::{DISCRETE, HORIZON, PUBLISHED, SIMPLIFIED};
use crate::estimate::WienerUpdate;
use crate::numeric::stats::{deviation, mean};
use crate::report::figure::{Axis, Figure, Layer, Pen, Plot};
use crate::report::{ReportError, Results, Spread};
use crate::text::subscript;

type Drawn = Result<Figure, ReportError>;

pub fn all(results: &Results) -> Result<Vec<Figure>, ReportError> {
    let examples = examples::all();
    let evidence = examples.each_ref().map(|example| Evidence { results, example });
    let [first, second, third] = &evidence;
    let plain = ["Time t (–)", "Output y (–)"];
    Ok(vec![
        first.iterates(Figure::new(
            "fig02-example1-iterates",
            "The static map of Example 1 at each iteration",
            "Medians over the seeds, with the middle half shaded; each panel has its own scale. The \
        integral method is at the true coefficients within a few iterations. The discrete method \
        converges too, but the noise in its regressors takes it far from them.",
        ))?,
        Figure::new(
            "fig03-example1-low-order",
            "Example 1 with too low an order",
            "A fresh input. The second-order model follows the large swings, but its turns are too \
        sharp and come early.",
        )
        .panel("", first.outputs(plain, &[(SIMPLIFIED, "Model with n = 2")])?),
        second.iterates(Figure::new(
            "fig04-example2-iterates",
            "The static map of Example 2 at each iteration",
            "Medians over the seeds, with the middle half shaded; each panel has its own scale. The \
        integral method settles at the true coefficients. The discrete one wanders off, and has \
        not converged after 100 iterations.",
        ))?,
        Figure::new(
            "fig05-example2-no-delay",
            "Example 2 without its delay",
            "A fresh input. The model imitates the missing delay by an inverse response, so it keeps the slow \
             swings and gets the quick ones wrong.",
        )
        .panel("", second.outputs(plain, &[(SIMPLIFIED, "Model with d = 0")])?),
        Figure::new(
            "fig06-reactor-outputs",
            "The reactor and two models of it",
            "A fresh input. The reactor is no Hammerstein system, yet that model follows it; the linear one \
             falls short of the peaks and overshoots the troughs.",
        )
        .panel("", third.outputs(["Time (min)", "Δ concentration (mol/L)"], &[(PUBLISHED, "Hammerstein model"), (SIMPLIFIED, "Linear model")])?),
        printed_estimates(&evidence)?,
        horizons(&evidence[..2])?,
        second.amplitudes()?,
    ])
}

impl Evidence<'_> {
    fn iterates(&self, mut figure: Figure) -> Drawn {
        let parameters = self.rows("iterates", PUBLISHED)?.groups("parameter")?;
        let truths = &self.example.curve().unwrap_or_default()[3 - parameters.len()..];
        for ((name, _), truth) in parameters.iter().zip(truths) {
            for (i, (case, method)) in
                [(PUBLISHED, "Integral method"), (DISCRETE, "Discrete method")]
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

    fn outputs(&self, [x, y]: [&str; 2], models: &[(&str, &str)]) -> Result<Plot, ReportError> {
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
        Ok(plot)
    }

    fn amplitudes(&self) -> Drawn {
        let mut plot = Plot::new(
            "Input amplitude, relative to that of Example 2",
            Axis::from("Runs that succeed (%)").range(-4.0, 104.0),
        );
        for (i, (update, label)) in [
            (WienerUpdate::Damped, "Damped update"),
            (WienerUpdate::Substitution, "The paper's update"),
        ]
        .into_iter()
        .enumerate()
        {
            let rows = self.rows("summary", update.name())?;
            plot = plot.with(
                Layer::marked_line(
                    &rows.numbers("level")?,
                    &rows.numbers("succeeded_percent")?,
                    Pen::series(i),
                )
                .named(label),
            );
        }
        let caption = "A run succeeds if it converges to a fit above 90%. The paper's update overshoots wherever \
            the static map's slope exceeds 2, and a larger input reaches such slopes more often. Dividing the \
            step by the slope cures that.";
        Ok(Figure::new(
            "extra-convergence-amplitude",
            "Convergence of the Wiener method against input amplitude",
            caption,
        )
        .panel("", plot))
    }
}

fn printed_estimates(evidence: &[Evidence]) -> Drawn {
    let mut figure = Figure::new(
        "extra-printed-estimates",
        "The printed estimates against our spread",
        "Each parameter in standard deviations from our mean over the seeds. Sixteen of the 18 \
        printed values are ordinary draws. The reactor's c₂ and c₃ are not.",
    );
    for evidence in evidence {
        let parameters = evidence.example.printed;
        let [mut low, mut high, mut printed] = [const { Vec::new() }; 3];
        for (parameter, value) in parameters {
            let ours = evidence.estimates(PUBLISHED, parameter)?;
            let (spread, standard) =
                (Spread::of(&ours), |x: f64| (x - mean(&ours)) / deviation(&ours));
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
        figure = figure.panel(evidence.example.name, plot);
    }
    Ok(figure)
}

fn horizons(evidence: &[Evidence]) -> Drawn {
    let mut figure = Figure::new(
        "extra-accuracy-horizon",
        "Accuracy against the horizon",
        "The error on a fresh input is 100 less the fit; the band runs off the top where some models are unstable. Short \
         windows amplify the noise. Long ones smooth the dynamics away, so past about 10 the error grows again.",
    );
    for evidence in evidence {
        let rows = evidence.rows("summary", HORIZON)?;
        let error = |column| -> Result<Vec<f64>, ReportError> {
            Ok(rows.numbers(column)?.iter().map(|fit| (100.0 - fit).min(1e4)).collect())
        };
        let (x, pen) = (rows.numbers("level")?, Pen::series(0));
        let plot = Plot::new(
            Axis::log("Horizon λ (–)").ticks(&x),
            Axis::log("Error (%)").range(0.1, 300.0),
        )
        .with(Layer::band(&x, &error("high")?, &error("low")?, pen).named("95% of seeds"))
        .with(Layer::marked_line(&x, &error("fit")?, pen).named("Median"))
        .with(
            Layer::vertical(evidence.example.setup.method.horizon.unwrap_or(f64::NAN), Pen::GUIDE)
                .named("The paper's choice"),
        );
        figure = figure.panel(evidence.example.name, plot);
    }
    Ok(figure.columns(2))
}
