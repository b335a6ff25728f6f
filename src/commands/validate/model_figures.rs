//! A model's responses and curves, with their confidence bands.

use blockid_core::data::{Record, Signals};
use blockid_core::model::{Curve, Model, Sampled, Simulation};
use blockid_core::numeric::stats::{extent, normal_half_width};
use blockid_core::numeric::{from_columns, least_squares, linspace, math};
use blockid_report::figure::{Axis, Figure, Layer, Pen, Plot};

use crate::commands::validate::checked::LEVEL;
use crate::commands::validate::record_figures::{MOST_PANELS, scatter, trace, with_unit};

const BAND: &str = "95% confidence band";

pub fn all(model: &Model, record: &Record) -> Vec<Figure> {
    responses(model, record.samples()).into_iter().chain(static_maps(model, record)).collect()
}

/// Those that need no data. `logged` is the length of its records.
pub fn responses(model: &Model, logged: usize) -> Vec<Figure> {
    [step_responses(model, logged), frequency_responses(model), steady_responses(model)]
        .into_iter()
        .flatten()
        .collect()
}

/// The first few paths, each as its input and its output, with what `response` gives for that
/// input.
fn paths<T: Clone>(
    model: &Model,
    most: usize,
    response: impl Fn(usize) -> Option<T>,
) -> Vec<(usize, usize, T)> {
    let responses: Vec<Option<T>> = (0..model.inputs().min(most)).map(response).collect();
    let all = (0..model.outputs()).flat_map(|i| (0..responses.len()).map(move |j| (j, i)));
    all.take(most).filter_map(|(j, i)| Some((j, i, responses[j].clone()?))).collect()
}

/// Its title, and the unit of its gain. Outputs differ in their units, so each path gets its own
/// panel.
fn labels(model: &Model, j: usize, i: usize) -> (String, String) {
    let input = &model.input_names()[j];
    let output = &model.output_names()[i];
    (
        format!("From {input} to {output}"),
        [output, input].map(|name| model.unit(name).unwrap_or(name)).join(" per "),
    )
}

/// The band of one output, if there is one. It is cut off where it would dwarf the values, and
/// `least` is as low as the axis goes.
fn with_band(plot: Plot, x: &[f64], values: &Simulation, i: usize, least: f64) -> Plot {
    let Some(band) = &values.band else { return plot };
    let (low, high) = extent(values.outputs.channel(i));
    let stride = x.len().div_ceil(600);
    let thinned = |all: &[f64]| all.iter().copied().step_by(stride).collect::<Vec<f64>>();
    let reach = 2.0 * (high - low).max(1e-3 * high.abs());
    let [below, above] = [&band.low, &band.high].map(|edge| {
        thinned(edge.channel(i))
            .iter()
            .map(|y| y.max(least.max(low - reach)).min(high + reach))
            .collect::<Vec<_>>()
    });
    plot.with(Layer::band(&thinned(x), &below, &above, Pen::series(0)).named(BAND))
}

fn step_responses(model: &Model, logged: usize) -> Option<Figure> {
    let caption = "Each is the mean of a step up and a step down by one standard deviation from the mean input, for each unit of the step.";
    // The data say nothing of a response far longer than they are.
    let samples = model.settling_samples().min((3 * logged).max(1000));
    let figure = Figure::new("step-responses", "Step responses", caption);
    let times: Vec<f64> = (0..samples).map(|k| k as f64 * model.dt()).collect();
    let steps = paths(model, 2 * MOST_PANELS, |j| model.step_response(j, samples, LEVEL).ok());
    Some(steps.iter().fold(figure.columns(model.inputs().min(3)), |figure, (j, i, step)| {
        let (title, unit) = labels(model, *j, *i);
        let plot = Plot::new(&*with_unit("Time from the step", model.time_unit()), &*unit);
        let plot = with_band(plot, &times, step, *i, f64::NEG_INFINITY);
        figure.panel(
            &title,
            plot.with(trace(step.outputs.channel(*i), model.dt(), Pen::series(0)).named("Model")),
        )
    }))
}

fn frequency_responses(model: &Model) -> Option<Figure> {
    let lowest = 0.2 / model.settling_samples() as f64;
    let frequencies: Vec<f64> = linspace(math::ln(lowest), math::ln(0.5), 400)
        .into_iter()
        .map(|cycles| math::exp(cycles) / model.dt())
        .collect();
    let mut responses =
        paths(model, MOST_PANELS, |j| model.frequency_response(j, &frequencies, LEVEL).ok());
    // An input that was left out has no gain to draw on a logarithmic axis.
    responses.retain(|(_, i, response)| {
        response.gain.outputs.channel(*i).iter().any(|gain| *gain > 0.0)
    });
    let label =
        model.time_unit().map_or("Frequency (cycles per unit of time)", |_| "Frequency (Hz)");
    let figure = Figure::new("frequency-responses", "Frequency responses", "").columns(2);
    (!responses.is_empty()).then(|| {
        responses.iter().fold(figure, |figure, (j, i, response)| {
            let plot = |y: Axis, values: &Simulation, least: f64| {
                let line = Layer::line(&frequencies, values.outputs.channel(*i), Pen::series(0))
                    .named("Model");
                with_band(Plot::new(Axis::log(label), y), &frequencies, values, *i, least)
                    .with(line)
            };
            let (title, unit) = labels(model, *j, *i);
            let weakest = extent(response.gain.outputs.channel(*i)).0;
            figure
                .panel(&title, plot(Axis::log(&unit), &response.gain, (0.3 * weakest).max(1e-300)))
                .panel(&title, plot("Phase (°)".into(), &response.phase, f64::NEG_INFINITY))
        })
    })
}

/// Unlike the curve of a block, this does not depend on how the gain is shared.
fn steady_responses(model: &Model) -> Option<Figure> {
    let means = model.mean_inputs();
    let ranges = &model.origin.input_ranges;
    let curve =
        |j: usize| {
            let x = ranges
                .get(j)
                .filter(|_| !model.is_linear())
                .map(|(low, high)| linspace(*low, *high, 80))?;
            let inputs = Signals::from_fn(x.len(), means.len(), |k, other| {
                if other == j { x[k] } else { means[other] }
            });
            Some((x, model.steady_response(&inputs, LEVEL).ok()?))
        };
    let curves = Some(paths(model, MOST_PANELS, curve)).filter(|curves| !curves.is_empty())?;
    let caption = "Each input goes over its training range, with any others at their means.";
    let figure =
        Figure::new("steady-responses", "Steady outputs", caption).columns(curves.len().min(2));
    Some(curves.iter().fold(figure, |figure, (j, i, (x, steady))| {
        let [input, output] = [&model.input_names()[*j], &model.output_names()[*i]]
            .map(|name| with_unit(name, model.unit(name)));
        let plot = with_band(Plot::new(&*input, &*output), x, steady, *i, f64::NEG_INFINITY);
        figure.panel(
            &labels(model, *j, *i).0,
            plot.with(Layer::line(x, steady.outputs.channel(*i), Pen::series(0)).named("Model")),
        )
    }))
}

/// The scale and the zero of an inner signal are arbitrary, so the band leaves out what a change of
/// those would do.
fn shape_of(
    model: &Model,
    record: &Record,
    (place, map): (usize, &Sampled),
    curve: &Curve,
    x: &[f64],
) -> Simulation {
    let values = |curve: &Curve| x.iter().map(|x| curve.value(*x)).collect::<Vec<f64>>();
    let slopes: Vec<f64> = x.iter().map(|x| curve.evaluate(*x, |_, _| {}).1).collect();
    let stretched = slopes.iter().zip(x).map(|(slope, x)| slope * x).collect();
    let of_output = map.output.is_none().then(|| [vec![1.0; x.len()], values(curve)]);
    let arbitrary: Vec<Vec<f64>> = of_output
        .into_iter()
        .chain(map.input.is_none().then_some([slopes, stretched]))
        .flatten()
        .collect();
    let arbitrary = from_columns(&arbitrary);
    let first = record.part(0..1);
    let shape = |moved: &Model| {
        let on_grid =
            from_columns(&[moved.static_maps(&first).get(place)?.curve.as_ref().map(values)?]);
        let part = (!arbitrary.is_empty())
            .then(|| least_squares::solve(arbitrary.clone(), &on_grid).ok())
            .flatten();
        Some(part.map_or(on_grid.clone(), |weights| on_grid - &arbitrary * weights).data.into())
    };
    let centre = from_columns(&[values(curve)]);
    match model.parameter_errors(|moved| shape(moved).unwrap_or_default()) {
        Ok(errors) if errors.len() == x.len() => {
            Simulation::within(centre, &(from_columns(&[errors]) * normal_half_width(LEVEL)))
        }
        _ => Simulation::new(Signals(centre)),
    }
}

/// The static maps, in the order of the model's equations. Each spans the range of its data.
fn static_maps(model: &Model, record: &Record) -> Option<Figure> {
    let maps = Some(model.static_maps(record)).filter(|maps| !maps.is_empty())?;
    let caption = if model.has_covariance() {
        "A band is that of the shape alone, since the scale of an inner signal is arbitrary."
    } else {
        ""
    };
    let mut figure = Figure::new("static-blocks", "Each static block over its data", caption)
        .columns(maps.len().min(2));
    for (place, map) in maps.iter().enumerate().take(MOST_PANELS) {
        let name = |place: Option<usize>, names: &[String], other: &str| {
            place.map_or(other.to_owned(), |i| with_unit(&names[i], model.unit(&names[i])))
        };
        let mut plot = Plot::new(
            &*name(map.input, model.input_names(), "Block input, as in the equations"),
            &*name(map.output, model.output_names(), "Block output"),
        );
        // An inner signal is not measured, so its points would only repeat the curve.
        let points = match map.output {
            Some(i) => Some((record.outputs().channel(i), "Measured")),
            None => map.curve.is_none().then_some((&map.values[..], "Model")),
        };
        if let Some((values, label)) = points {
            plot = plot.with(scatter(|k| map.arguments[k], values, 400, Pen::TRUTH).named(label));
        }
        if let Some(curve) = &map.curve {
            let (low, high) = extent(&map.arguments);
            let x = linspace(low, high, 500);
            let shape = shape_of(model, record, (place, map), curve, &x);
            plot = with_band(plot, &x, &shape, 0, f64::NEG_INFINITY)
                .with(Layer::line(&x, shape.outputs.channel(0), Pen::series(0)).named("Model"));
        }
        figure = figure.panel(&format!("Static block {}", place + 1), plot);
    }
    Some(figure)
}
