use super::Checked;
use crate::bench::residuals::Test;
use crate::model::Model;
use crate::numeric::roots::Complex;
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
    figures.extend([step_responses(model, &steps), frequency_responses(model, &steps)]);
    figures.extend(static_maps(model, &records[0]));
    figures
}

/// At most about 4,000 points that keep a signal's envelope: the extremes of each stretch.
fn trace(signal: &[f64], dt: f64, pen: Pen) -> Layer {
    let stretch = signal.len().div_ceil(2000);
    let extremes = (0..signal.len()).step_by(stretch).flat_map(|first| {
        let within = || first..signal.len().min(first + stretch);
        let order = |a: &usize, b: &usize| signal[*a].total_cmp(&signal[*b]);
        let (low, high) =
            (within().min_by(order).unwrap_or(first), within().max_by(order).unwrap_or(first));
        [low.min(high), low.max(high)]
    });
    let (t, y): (Vec<f64>, Vec<f64>) = extremes.map(|k| (k as f64 * dt, signal[k])).unzip();
    Layer::line(&t, &y, pen)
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
    for (i, name) in model.output_names().iter().enumerate().take(MOST_PANELS / 2) {
        let (measured, simulated) = (record.outputs().channel(i), simulation.outputs.channel(i));
        let mut plot = Plot::new("Time from the first sample", name.as_str())
            .with(trace(measured, dt, Pen::TRUTH).named("Measured"))
            .with(trace(simulated, dt, Pen::series(0)).named("Free run"));
        for edge in simulation.band.iter().flat_map(|band| [&band.low, &band.high]) {
            plot = plot.with(trace(edge.channel(i), dt, Pen::series(2)).named("Band"));
        }
        if window > 0 {
            plot = plot
                .with(Layer::vertical(window as f64 * dt, Pen::GUIDE).named("End of the window"));
        }
        let errors: Vec<f64> = measured.iter().zip(simulated).map(|(a, b)| a - b).collect();
        let errors = Plot::new("Time from the first sample", format!("Error of {name}").as_str())
            .with(trace(&errors, dt, Pen::series(1).solid()));
        figure = figure.panel("", plot).panel("", errors);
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

/// One line for each output.
fn by_output(model: &Model, plot: Plot, line: impl Fn(usize, Pen) -> Layer) -> Plot {
    model
        .output_names()
        .iter()
        .enumerate()
        .take(6)
        .fold(plot, |plot, (i, name)| plot.with(line(i, Pen::series(i)).named(name)))
}

fn step_responses(model: &Model, steps: &[Matrix]) -> Figure {
    let mut figure = Figure::new("step-responses", "Step responses", "");
    for (input, response) in model.input_names().iter().zip(steps).take(MOST_PANELS) {
        let plot = Plot::new("Time from the step", "Change per unit of input");
        figure = figure.panel(
            &format!("Steps of {input} by one standard deviation from its mean, averaged"),
            by_output(model, plot, |i, pen| trace(response.col(i), model.dt(), pen)),
        );
    }
    figure
}

fn frequency_responses(model: &Model, steps: &[Matrix]) -> Figure {
    let mut figure =
        Figure::new("frequency-responses", "Frequency responses, from the step responses", "")
            .columns(2);
    for (input, response) in model.input_names().iter().zip(steps).take(MOST_PANELS / 2) {
        let cycles: Vec<f64> = linspace((0.2 / response.nrows() as f64).ln(), 0.5f64.ln(), 600)
            .into_iter()
            .map(f64::exp)
            .collect();
        let frequencies: Vec<f64> = cycles.iter().map(|cycles| cycles / model.dt()).collect();
        let spectrum = |i: usize| -> Vec<Complex> {
            let step = response.col(i);
            let impulse = |k: usize| step[k] - k.checked_sub(1).map_or(0.0, |k| step[k]);
            let at = |cycles: &f64| {
                let delay = Complex::from_polar(1.0, -std::f64::consts::TAU * cycles);
                (0..step.len()).rev().fold(Complex::default(), |sum, k| sum * delay + impulse(k))
            };
            cycles.iter().map(at).collect()
        };
        let gain = |i, pen| {
            Layer::line(
                &frequencies,
                &spectrum(i).iter().map(|g| g.to_polar().0).collect::<Vec<_>>(),
                pen,
            )
        };
        let phase = |i, pen| {
            let unwrapped = spectrum(i).into_iter().scan(0.0, |last: &mut f64, g| {
                let degrees = g.to_polar().1.to_degrees();
                *last = degrees + 360.0 * ((*last - degrees) / 360.0).round();
                Some(*last)
            });
            Layer::line(&frequencies, &unwrapped.collect::<Vec<_>>(), pen)
        };
        let plot = |y: Axis| Plot::new(Axis::log("Frequency (cycles per unit of time)"), y);
        figure = figure
            .panel(&format!("From {input}"), by_output(model, plot(Axis::log("Gain")), gain))
            .panel(&format!("From {input}"), by_output(model, plot("Phase (°)".into()), phase));
    }
    figure
}

/// In the order of the model's equations. The points lie where the data do.
fn static_maps(model: &Model, checked: &Checked) -> Option<Figure> {
    let maps = Some(model.static_maps(&checked.record)).filter(|maps| !maps.is_empty())?;
    let mut figure = Figure::new("static-blocks", "Each static block over its data", "")
        .columns(maps.len().min(2));
    for (map, number) in maps.iter().zip(1..).take(MOST_PANELS) {
        let thinned =
            |j| map.col(j).iter().step_by(map.nrows().div_ceil(600)).copied().collect::<Vec<_>>();
        let points = Layer::points(&thinned(0), &thinned(1), Pen::series(0))
            .named("At samples of the first record");
        figure = figure.panel(
            &format!("Static block {number}"),
            Plot::new("Its input, as in the equations", "Its output").with(points),
        );
    }
    Some(figure)
}
