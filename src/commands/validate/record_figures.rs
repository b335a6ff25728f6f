//! A model's run on each record, and its residuals.

use blockid_core::model::Model;
use blockid_report::figure::{Axis, Figure, Layer, Pen, Plot};

use crate::commands::validate::checked::{Checked, Trial};
use crate::commands::validate::residuals::Test;

/// More would make a figure that nobody can read.
pub const MOST_PANELS: usize = 12;

pub fn all(model: &Model, records: &[Checked], trial: Trial) -> Vec<Figure> {
    let figures = |(checked, number)| {
        [outputs(model, checked, trial, number), residuals(model, checked, number)]
    };
    records.iter().zip(1..).flat_map(figures).collect()
}

pub fn with_unit(label: &str, unit: Option<&str>) -> String {
    unit.map_or(label.into(), |unit| format!("{label} ({unit:.20})"))
}

/// A line of at most about 4,000 points that keep a signal's envelope: the extremes of each
/// stretch.
pub fn trace(signal: &[f64], dt: f64, pen: Pen) -> Layer {
    let places = blockid_core::numeric::stats::peaks(signal, 2000).into_iter();
    let (t, y): (Vec<f64>, Vec<f64>) = places.map(|k| (k as f64 * dt, signal[k])).unzip();
    Layer::line(&t, &y, pen)
}

/// A line shows nothing of a value between two missing ones, so a signal with many of those is
/// drawn as points.
fn measurements(signal: &[f64], dt: f64, pen: Pen) -> Layer {
    let known = known(signal);
    if 2 * known.windows(2).filter(|pair| pair[1] > pair[0] + 1).count() < known.len() {
        return trace(signal, dt, pen);
    }
    scatter(|k| k as f64 * dt, signal, 2000, pen)
}

/// The samples that are not missing.
fn known(signal: &[f64]) -> Vec<usize> {
    (0..signal.len()).filter(|k| !signal[*k].is_nan()).collect()
}

/// At most `most` of the known values, each at the x of its sample.
pub fn scatter(x: impl Fn(usize) -> f64, signal: &[f64], most: usize, pen: Pen) -> Layer {
    let known = known(signal);
    let shown = known.iter().step_by(known.len().div_ceil(most).max(1));
    let (x, y): (Vec<f64>, Vec<f64>) = shown.map(|k| (x(*k), signal[*k])).unzip();
    Layer::points(&x, &y, pen)
}

fn outputs(
    model: &Model,
    Checked { source, record, dial, simulation, .. }: &Checked,
    trial: Trial,
    number: usize,
) -> Figure {
    let mut figure = Figure::new(
        &format!("outputs-{number}"),
        "Measured and simulated outputs",
        &format!("From {source}."),
    );
    let dt = record.dt();
    let run =
        trial.horizon.map_or("Free run".into(), |horizon| format!("{horizon} sample(s) ahead"));
    let elapsed = with_unit("Time from the first sample", model.time_unit());
    let time = || {
        dial.axis(0.0, dt * (record.samples() - 1) as f64)
            .map_or(Axis::from(&*elapsed), Axis::labelled)
    };
    for (i, name) in model.output_names().iter().enumerate().take(MOST_PANELS / 2) {
        let measured = record.outputs().channel(i);
        let simulated = simulation.outputs.channel(i);
        let mut plot = Plot::new(time(), &*with_unit(name, model.unit(name)))
            .with(measurements(measured, dt, Pen::TRUTH).named("Measured"))
            .with(trace(simulated, dt, Pen::series(0)).named(&run));
        for edge in simulation.band.iter().flat_map(|band| [&band.low, &band.high]) {
            plot = plot.with(trace(edge.channel(i), dt, Pen::series(2)).named("Band"));
        }
        if trial.window > 0 {
            plot = plot.with(
                Layer::vertical(trial.window as f64 * dt, Pen::GUIDE).named("End of the window"),
            );
        }
        let errors: Vec<f64> = measured.iter().zip(simulated).map(|(a, b)| a - b).collect();
        let errors = Plot::new(time(), &*with_unit(&format!("Error of {name}"), model.unit(name)))
            .with(measurements(&errors, dt, Pen::series(1).solid()));
        figure = figure.panel("", plot).panel("", errors);
    }
    for (j, name) in model.input_names().iter().enumerate().take(MOST_PANELS / 2) {
        let input = trace(record.inputs().channel(j), dt, Pen::TRUTH);
        figure =
            figure.panel("", Plot::new(time(), &*with_unit(name, model.unit(name))).with(input));
    }
    figure
}

fn residuals(model: &Model, checked: &Checked, number: usize) -> Figure {
    let plot = |test: &Test| {
        let lags: Vec<f64> = (0..test.values.len()).map(|i| (test.first_lag + i) as f64).collect();
        let bound = |side: f64| Layer::horizontal(side * test.bound, Pen::GUIDE).named("99% bound");
        Plot::new("Lag (samples)", "Correlation")
            .with(Layer::stems(&lags, &test.values, Pen::series(0)))
            .with(bound(1.0))
            .with(bound(-1.0))
    };
    let panels =
        model.output_names().iter().zip(&checked.residuals).flat_map(|(output, residuals)| {
            let others =
                model.input_names().iter().map(String::as_str).zip(&residuals.independence);
            [("itself", &residuals.whiteness)]
                .into_iter()
                .chain(others)
                .map(move |(other, test)| (format!("Error of {output} with {other}"), plot(test)))
        });
    let figure =
        Figure::new(&format!("residuals-{number}"), "Correlations of the residuals", "").columns(2);
    panels.take(MOST_PANELS).fold(figure, |figure, (title, plot)| figure.panel(&title, plot))
}
