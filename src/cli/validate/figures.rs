use super::Checked;
use crate::bench::residuals::Test;
use crate::model::Model;
use crate::numeric::roots::Complex;
use crate::numeric::stats::extent;
use crate::numeric::{Columns, Matrix, linspace};
use crate::report::figure::{Axis, Figure, Layer, Pen, Plot};

/// More would make a figure that nobody can read.
const MOST_PANELS: usize = 12;

pub(super) fn all(model: &Model, records: &[Checked], window: usize) -> Vec<Figure> {
    let mut figures = Vec::new();
    for (checked, number) in records.iter().zip(1..) {
        figures
            .extend([outputs(model, checked, window, number), residuals(model, checked, number)]);
    }
    let steps = model.step_responses(settling_samples(model));
    figures.push(step_responses(model, &steps));
    figures.extend(
        steps.iter().any(|step| step.amax() > 0.0).then(|| frequency_responses(model, &steps)),
    );
    figures.extend(static_maps(model, &records[0]));
    figures
}

fn with_unit(label: &str, unit: Option<&str>) -> String {
    unit.map_or(label.into(), |unit| format!("{label} ({unit:.20})"))
}

/// At most about 4,000 points that keep a signal's envelope: the extremes of each stretch.
fn trace(signal: &[f64], dt: f64, pen: Pen) -> Layer {
    let places = crate::numeric::stats::peaks(signal, 2000).into_iter();
    let (t, y): (Vec<f64>, Vec<f64>) = places.map(|k| (k as f64 * dt, signal[k])).unzip();
    Layer::line(&t, &y, pen)
}

/// A line shows nothing of a value between two missing ones, so a signal with many of those is drawn as points.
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
fn scatter(x: impl Fn(usize) -> f64, signal: &[f64], most: usize, pen: Pen) -> Layer {
    let known = known(signal);
    let shown = known.iter().step_by(known.len().div_ceil(most).max(1));
    let (x, y): (Vec<f64>, Vec<f64>) = shown.map(|k| (x(*k), signal[*k])).unzip();
    Layer::points(&x, &y, pen)
}

fn outputs(
    model: &Model,
    Checked { record, simulation, .. }: &Checked,
    window: usize,
    number: usize,
) -> Figure {
    let (mut figure, dt) = (
        Figure::new(&format!("outputs-{number}"), "Measured and simulated outputs", ""),
        record.dt(),
    );
    let time = with_unit("Time from the first sample", model.time_unit());
    for (i, name) in model.output_names().iter().enumerate().take(MOST_PANELS / 2) {
        let (measured, simulated) = (record.outputs().channel(i), simulation.outputs.channel(i));
        let mut plot = Plot::new(&*time, &*with_unit(name, model.unit(name)))
            .with(measurements(measured, dt, Pen::TRUTH).named("Measured"))
            .with(trace(simulated, dt, Pen::series(0)).named("Free run"));
        for edge in simulation.band.iter().flat_map(|band| [&band.low, &band.high]) {
            plot = plot.with(trace(edge.channel(i), dt, Pen::series(2)).named("Band"));
        }
        if window > 0 {
            plot = plot
                .with(Layer::vertical(window as f64 * dt, Pen::GUIDE).named("End of the window"));
        }
        let errors: Vec<f64> = measured.iter().zip(simulated).map(|(a, b)| a - b).collect();
        let errors = Plot::new(&*time, &*with_unit(&format!("Error of {name}"), model.unit(name)))
            .with(measurements(&errors, dt, Pen::series(1).solid()));
        figure = figure.panel("", plot).panel("", errors);
    }
    for (j, name) in model.input_names().iter().enumerate().take(MOST_PANELS / 2) {
        let input = trace(record.inputs().channel(j), dt, Pen::TRUTH);
        figure =
            figure.panel("", Plot::new(&*time, &*with_unit(name, model.unit(name))).with(input));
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

/// Eight of the slowest time constants, after whatever waits in delays.
fn settling_samples(model: &Model) -> usize {
    let slowest = model.block.spectral_radius().clamp(0.5, 0.9996);
    (-8.0 / slowest.ln()) as usize + model.block.states().min(2000)
}

/// Each path from an input to an output: its name, the unit of its gain, and its step response. Outputs
/// differ in their units, so each path gets its own panel.
fn paths<'a>(
    model: &'a Model,
    steps: &'a [Matrix],
) -> impl Iterator<Item = (String, String, &'a [f64])> {
    model.output_names().iter().enumerate().flat_map(move |(i, output)| {
        let path = move |(input, response): (&String, &'a Matrix)| {
            (
                format!("From {input} to {output}"),
                [output, input].map(|name| model.unit(name).unwrap_or(name)).join(" per "),
                response.col(i),
            )
        };
        model.input_names().iter().zip(steps).map(path)
    })
}

fn step_responses(model: &Model, steps: &[Matrix]) -> Figure {
    let figure = Figure::new("step-responses", "Step responses", "").columns(model.inputs().min(3));
    paths(model, steps).take(2 * MOST_PANELS).fold(figure, |figure, (title, unit, step)| {
        let plot = Plot::new(&*with_unit("Time from the step", model.time_unit()), &*unit)
            .with(trace(step, model.dt(), Pen::series(0)));
        figure.panel(&title, plot)
    })
}

fn frequency_responses(model: &Model, steps: &[Matrix]) -> Figure {
    let mut figure =
        Figure::new("frequency-responses", "Frequency responses, from the step responses", "")
            .columns(2);
    for (title, unit, step) in paths(model, steps).take(MOST_PANELS) {
        let lowest = 0.2 / step.len() as f64;
        let cycles: Vec<f64> =
            linspace(lowest.ln(), 0.5f64.ln(), 600).into_iter().map(f64::exp).collect();
        let frequencies: Vec<f64> = cycles.iter().map(|cycles| cycles / model.dt()).collect();
        let impulse = |k: usize| step[k] - k.checked_sub(1).map_or(0.0, |k| step[k]);
        let at = |cycles: &f64| {
            let delay = Complex::from_polar(1.0, -std::f64::consts::TAU * cycles);
            (0..step.len())
                .rev()
                .fold(Complex::default(), |sum, k| sum * delay + impulse(k))
                .to_polar()
        };
        let (gains, mut phases): (Vec<f64>, Vec<f64>) = cycles.iter().map(at).unzip();
        let mut last = 0.0;
        for phase in &mut phases {
            last = phase.to_degrees() + 360.0 * ((last - phase.to_degrees()) / 360.0).round();
            *phase = last;
        }
        let plot = |y: Axis, values: &[f64]| {
            Plot::new(
                Axis::log(
                    model
                        .time_unit()
                        .map_or("Frequency (cycles per unit of time)", |_| "Frequency (Hz)"),
                ),
                y,
            )
            .with(Layer::line(&frequencies, values, Pen::series(0)))
        };
        // An input that was left out has no gain to draw on a logarithmic axis.
        if gains.iter().any(|gain| *gain > 0.0) {
            figure = figure
                .panel(&title, plot(Axis::log(&unit), &gains))
                .panel(&title, plot("Phase (°)".into(), &phases));
        }
    }
    figure
}

/// In the order of the model's equations. The points lie where the data do.
fn static_maps(model: &Model, checked: &Checked) -> Option<Figure> {
    let maps = Some(model.static_maps(&checked.record)).filter(|maps| !maps.is_empty())?;
    let mut figure = Figure::new("static-blocks", "Each static block over its data", "")
        .columns(maps.len().min(2));
    for (map, number) in maps.iter().zip(1..).take(MOST_PANELS) {
        let name = |place: Option<usize>, names: &[String], other: &str| {
            place.map_or(other.to_owned(), |i| with_unit(&names[i], model.unit(&names[i])))
        };
        let mut plot = Plot::new(
            &*name(map.input, model.input_names(), "Its input, as in the equations"),
            &*name(map.output, model.output_names(), "Its output"),
        );
        let (seen, label) = match map.output {
            Some(i) => (checked.record.outputs().channel(i), "Measured"),
            None => (&map.values[..], "Where the samples lie"),
        };
        plot = plot.with(scatter(|k| map.arguments[k], seen, 400, Pen::TRUTH).named(label));
        if let Some(curve) = &map.curve {
            let (low, high) = extent(&map.arguments);
            let x = linspace(low, high, 500);
            let y: Vec<f64> = x.iter().map(|x| curve.value(*x)).collect();
            plot = plot.with(Layer::line(&x, &y, Pen::series(0)).named("Model"));
        }
        figure = figure.panel(&format!("Static block {number}"), plot);
    }
    Some(figure)
}
