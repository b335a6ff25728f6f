//! What the number of sensors does: to the training error, and in the limit of Theorem 2.

use blockid_core::data::{Record, Signals};
use blockid_core::numeric::{Matrix, difference, from_columns};
use blockid_methods::ChannelSplit::Simultaneous;
use blockid_report::{Cell, Rule, Spread, Table, row};

use super::process::Sensors;
use super::settings::CHANNELS;
use super::trial::{self, Rig, Trial};
use crate::error::{ExperimentError, shared};
use crate::harness::{Context, Findings, SET_UP};

pub const SWEEP: &str = "sensors";
/// The control of the sweep.
pub const ONE_SHAPE: &str = "sensors on a parabola";
pub const KNEE: &str = "knee";
pub const LIMIT: &str = "theorem 2 over sensors";
/// The control of the limit, and the factor on its readings.
pub const BIASED: &str = "theorem 2 over biased sensors";
const BIAS: f64 = 1.01;
pub const DOUBLINGS: [usize; 5] = [4, 8, 16, 32, 64];

pub fn gap_with(sensors: usize) -> String {
    format!("gap percent with {sensors} sensors")
}

/// The rows of `sensors` and of `knees`.
#[derive(Default)]
pub struct Curves {
    medians: Vec<[Cell; 6]>,
    knees: Vec<[Cell; 4]>,
}

/// The fewest sensors whose error the most sensors do not better.
fn knee(counts: &[usize], errors: &[f64]) -> usize {
    let least = errors[errors.len() - 1];
    counts[errors.iter().position(|error| !Rule::BETTER.accepts(least / error)).unwrap_or(0)]
}

/// The field's part along x (length − x), which three sensors determine.
fn on_a_parabola(rig: &Rig, field: &Record) -> Result<Record, ExperimentError> {
    let case = rig.paper.case;
    let shape: Vec<f64> = case.grid().iter().map(|x| x * (case.length - x)).collect();
    let shape: Matrix = from_columns(&[shape]).normalize();
    Ok(field.with_outputs(Signals(&field.outputs().0 * &shape * shape.transpose()))?)
}

fn arrays(rig: &Rig, counts: &[usize]) -> Result<Vec<Sensors>, ExperimentError> {
    counts.iter().map(|count| Sensors::new(rig.paper.case, *count)).collect()
}

/// Sweeps the sensor counts for so many seeds. With `curves` it also keeps the errors, for three
/// channels and for all.
pub fn sweep(
    rig: &Rig,
    case: &str,
    seeds: usize,
    curves: Option<&mut Curves>,
    context: &Context,
) -> Result<Findings, ExperimentError> {
    let study = &rig.paper.study;
    let counts = &study.sensor_counts;
    let arrays = arrays(rig, counts)?;
    let channel_counts = &[CHANNELS, study.degree][..1 + usize::from(curves.is_some())];
    let outcomes = context.each("sensor counts", seeds, |replicate| {
        let mut findings = Findings::default();
        let errors = findings.attempt([&rig.reading.name, case], replicate, |sheet| {
            let field = rig.field(replicate)?;
            let field = if case == ONE_SHAPE { &on_a_parabola(rig, &field)? } else { &*field };
            // By channel count, then sensor count.
            let mut errors = vec![Vec::new(); channel_counts.len()];
            for sensors in &arrays {
                let modes = rig.modes(sensors, field, replicate)?;
                for (curve, count) in errors.iter_mut().zip(channel_counts) {
                    curve.push(
                        Trial::new(field, rig.design()?, &modes, Simultaneous, *count)?.rmse(),
                    );
                }
            }
            sheet.note(KNEE, knee(counts, &errors[0]) as f64);
            sheet.note("rmse with the most", errors[0][counts.len() - 1]);
            Ok((replicate, errors))
        });
        Ok((findings, errors))
    })?;
    let (findings, errors): (Vec<Findings>, Vec<_>) = outcomes.into_iter().unzip();
    if let Some(curves) = curves {
        let clock = rig.reading.clock.name();
        for (c, channels) in channel_counts.iter().enumerate() {
            let of_seeds = || errors.iter().flatten().map(|(replicate, all)| (*replicate, &all[c]));
            for (i, count) in counts.iter().enumerate() {
                let Spread { median, low, high } =
                    Spread::of(&of_seeds().map(|(_, curve)| curve[i]).collect::<Vec<_>>());
                curves.medians.push(row![clock, *channels, *count, median, low, high]);
            }
            let row = |(replicate, curve): (usize, &Vec<f64>)| {
                row![clock, *channels, replicate, knee(counts, curve)]
            };
            curves.knees.extend(of_seeds().map(row));
        }
    }
    Ok(findings.into_iter().collect())
}

impl Curves {
    pub fn tables(self) -> [Table; 2] {
        let header = ["clock", "channels", "sensors", "rmse", "low", "high"];
        [
            Table::new("sensors", header, self.medians)
                .keyed(&header[..3])
                .sensitive(&header[3..], 0.0),
            Table::new("knees", ["clock", "channels", "replicate", "sensors"], self.knees)
                .keyed(&["clock", "channels", "replicate"]),
        ]
    }
}

/// Theorem 2 as the sensors double: the gap to the model with all channels that the whole field
/// gives without sensor noise.
pub fn limit(
    rig: &Rig,
    cases: &[&str],
    seeds: usize,
    context: &Context,
) -> Result<Findings, ExperimentError> {
    let study = &rig.paper.study;
    let example = rig.reading.name.as_str();
    let everywhere = Sensors::new(rig.paper.case, rig.paper.case.most_sensors())?;
    let arrays = arrays(rig, &DOUBLINGS)?;
    context.seeds("many sensors", seeds, |replicate, findings| {
        let Some(field) = findings.attempt([example, SET_UP], replicate, |_| rig.field(replicate))
        else {
            return;
        };
        let error = |sensors: &Sensors, readings: Signals| {
            let modes = sensors.modes(&readings, study.modes)?;
            Ok::<_, ExperimentError>(
                Trial::new(&field, rig.design()?, &modes, Simultaneous, study.degree)?.error,
            )
        };
        let best = error(&everywhere, everywhere.read(&field));
        for case in cases {
            findings.attempt([example, case], replicate, |sheet| {
                for (sensors, count) in arrays.iter().zip(DOUBLINGS) {
                    let factor = if *case == BIASED { BIAS } else { 1.0 };
                    let readings = Signals(rig.measured(sensors, &field, replicate)?.0 * factor);
                    let gap = difference(shared(&best)?, error(sensors, readings)?);
                    sheet.note(&gap_with(count), trial::nrmse(&gap, &field));
                }
                Ok(())
            });
        }
    })
}
