//! Process models, as control engineers use them: a gain, a few lags and a dead time for each path.

mod covariance;
mod path;
mod regression;
mod search;
mod settings;

use blockid_core::SettingError;
use blockid_core::common::settings::one_for_each;
use blockid_core::data::{Record, Seed};
use blockid_core::estimator::{Estimator, Finding, Fit, FitError, Monitor, Route, Training};
use blockid_core::model::{Block, Disturbance, Model};
use blockid_core::numeric::{Columns, Matrix, from_columns, stacked};
use covariance::Sensitivities;
use rayon::prelude::*;
use regression::Regression;
pub use settings::Process;

impl Estimator for Process {
    fn fit(&self, records: &[Record], seed: Seed) -> Result<Fit, FitError> {
        self.fit_monitored(records, seed, &Monitor::default())
    }

    fn fit_monitored(
        &self,
        records: &[Record],
        _seed: Seed,
        monitor: &Monitor,
    ) -> Result<Fit, FitError> {
        self.check()?;
        let training = Training::with_gaps(records)?;
        let shapes = path::Shape::allowed(self);
        if shapes.is_empty() {
            let expected = "at least 2 with a resonance, and at least 1 without an integrator";
            return Err(SettingError::invalid("lags", &self.lags, expected).into());
        }
        let delays = self
            .delay
            .as_ref()
            .map(|delays| one_for_each("delay", delays, training.inputs))
            .transpose()?;
        let duration = records.iter().map(Record::samples).max().unwrap_or(0) as f64 * training.dt;
        if delays.iter().flatten().any(|delay| *delay >= duration) {
            return Err(SettingError::invalid(
                "delay",
                &self.delay,
                "less than the longest record",
            )
            .into());
        }
        let of_output = |output: usize| {
            let samples = regression::observations(records, output);
            let parameters = 4 * training.inputs + 2;
            if samples < parameters {
                return Err(FitError::TooFewSamples { samples, parameters });
            }
            search::Search { records, output, shapes: &shapes, delays: delays.as_deref(), monitor }
                .best()
        };
        let outputs =
            (0..training.outputs).into_par_iter().map(of_output).collect::<Result<Vec<_>, _>>()?;
        monitor.check()?;
        Ok(assemble(&outputs, training))
    }
}

fn model_of(outputs: &[Regression], dt: f64) -> Model {
    let mut blocks: Vec<Block> = outputs.iter().map(Regression::block).collect();
    Model::new(if blocks.len() == 1 { blocks.remove(0) } else { Block::Stack(blocks) }, dt)
}

/// The outputs are fitted apart, and their estimates are taken as independent.
fn covariance_root(outputs: &[Regression], dt: f64) -> Option<Matrix> {
    let centre = model_of(outputs, dt).unknowns();
    let of_output = |(i, regression): (usize, &Regression)| {
        let moves = regression.moved();
        let jacobian =
            moves.iter().map(|(moved, step)| (moved.fitted() - regression.fitted()) / *step);
        let jacobian = regression
            .by_record(&blockid_core::numeric::side_by_side(&jacobian.collect::<Vec<_>>()));
        let fit = Sensitivities {
            weighting: vec![vec![vec![1.0]]; jacobian.len()],
            jacobian: jacobian.into_iter().map(|run| vec![run]).collect(),
        };
        let root =
            covariance::roots(&[fit], &regression.by_record(&regression.errors()))?.remove(0);
        let change = |(moved, step): &(Regression, f64)| {
            let mut outputs = outputs.to_vec();
            outputs[i] = moved.clone();
            let unknowns = model_of(&outputs, dt).unknowns();
            let changes =
                unknowns.iter().zip(&centre).map(|(moved, centre)| (moved - centre) / step);
            // A coefficient that was exactly 0 or 1 is no unknown of the model.
            if unknowns.len() == centre.len() { changes.collect() } else { vec![0.0; centre.len()] }
        };
        Some((from_columns(&moves.iter().map(change).collect::<Vec<_>>()) * root).transpose())
    };
    let parts: Vec<Matrix> = outputs.iter().enumerate().map(of_output).collect::<Option<_>>()?;
    Some(blockid_core::numeric::least_squares::narrowed(stacked(&parts).transpose()))
        .filter(|root| root.norm_squared().is_finite())
}

fn assemble(outputs: &[Regression], training: Training) -> Fit {
    let mut model = model_of(outputs, training.dt);
    let noise = |of_output: &Regression| {
        Disturbance::fit(of_output.by_record(&of_output.errors()).iter().map(|run| run.col(0)))
    };
    model.disturbances = outputs.iter().map(noise).collect();
    model.origin.rmse = model.disturbances.iter().map(|noise| noise.deviation).collect();
    model.covariance_root = covariance_root(outputs, training.dt);

    let mut parameters = Vec::new();
    let mut findings = Vec::new();
    for (output, regression) in outputs.iter().enumerate() {
        for (input, path) in regression.paths.iter().enumerate() {
            let route = Route { input, output };
            let is_alone = training.inputs * training.outputs == 1;
            let suffix = if is_alone {
                String::new()
            } else {
                format!(" from input {} to output {}", input + 1, output + 1)
            };
            let (numerator, reference) = regression.numerator_and_reference(input);
            for (name, value) in path.values(&numerator, reference, training.dt) {
                parameters.push((format!("{name}{suffix}"), value));
                findings.push(Finding::PathValue { route, name, value });
            }
            findings.extend(
                (path.slowest() > regression.longest() as f64).then_some(Finding::SlowLag(route)),
            );
        }
    }
    findings.extend(
        outputs.iter().any(|regression| regression.free_start).then_some(Finding::FreeStart),
    );
    findings.extend((!model.settles()).then_some(Finding::Integrator));
    Fit { parameters, findings, ..Fit::direct(model.trained_on(training.records)) }
}
