//! The training error against the number of sensors, under both readings of t.

use super::trial::{self, Sensors, Trial};
use super::{CHANNELS, Clock, Reproduction};
use crate::estimate::ChannelSplit::Simultaneous;
use crate::experiments::{Context, ExperimentError};
use crate::report::{Spread, Table, row};

/// The knee is the first count whose error is within this factor of the last count's.
const KNEE: f64 = 1.1;

pub fn sweep(paper: &Reproduction, context: &Context) -> Result<[Table; 2], ExperimentError> {
    let (study, counts) = (&paper.study, &paper.study.sensor_counts);
    let channel_counts = [CHANNELS, study.degree];
    let (mut curves, mut knees) = (Vec::new(), Vec::new());
    for clock in [Clock::Samples, Clock::Time] {
        let field = paper.field(&paper.sine(clock, 1.0))?;
        let design = trial::design(&paper.method(clock), &field, study.rate)?;
        // By sensor count, then channel count, then replicate.
        let errors = context.each("sensor counts", counts.len(), |i| {
            let sensors = Sensors::new(paper.case, &field, counts[i])?;
            let mut errors = [Vec::new(), Vec::new()];
            for replicate in 0..study.replicates {
                let modes = sensors.modes(paper, context.seed, replicate)?;
                for (errors, channels) in errors.iter_mut().zip(channel_counts) {
                    errors
                        .push(Trial::new(&field, &design, &modes, Simultaneous, channels)?.rmse());
                }
            }
            Ok(errors)
        })?;

        for (c, channels) in channel_counts.into_iter().enumerate() {
            for (count, errors) in counts.iter().zip(&errors) {
                let Spread { median, low, high } = Spread::of(&errors[c]);
                curves.push(row![clock.name(), channels, *count, median, low, high]);
            }
            for replicate in 0..study.replicates {
                let curve: Vec<f64> = errors.iter().map(|errors| errors[c][replicate]).collect();
                let knee = curve.iter().position(|error| *error <= KNEE * curve[curve.len() - 1]);
                knees.push(row![clock.name(), channels, replicate, counts[knee.unwrap_or(0)]]);
            }
        }
    }
    Ok([
        Table::new("sensors", ["clock", "channels", "sensors", "rmse", "low", "high"], curves)
            .sensitive(&["rmse", "low", "high"], 0.0),
        Table::new("knees", ["clock", "channels", "replicate", "sensors"], knees),
    ])
}
