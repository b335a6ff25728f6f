//! The screen, as the commands put their logs through it.

use blockid_core::UnknownName;
use blockid_core::common::settings::{Value, key_of};
use blockid_core::common::text::{counted, significant};
use blockid_core::data::Record;
use blockid_core::estimator::{Fault, Masked, Monitor};
use blockid_core::numeric::{Columns, Matrix};
use blockid_estimate::screen::{Mask, unwrap_angles};
use blockid_read::{Log, ReadError};

use super::options::Assignment;
use super::{Failure, findings, warn};

pub const OUTLIERS: &str = "outliers";

/// The option of the commands that use a model.
#[derive(clap::Args)]
pub struct Screening {
    /// outliers=false keeps codes, spikes, drop-outs and frozen readings
    #[arg(long, value_name = "outliers=false")]
    set: Vec<Assignment>,
}

impl Screening {
    pub fn is_on(&self) -> Result<bool, Failure> {
        match self.set.iter().find(|given| key_of(&given.key) != OUTLIERS) {
            Some(other) => Err(UnknownName::new("setting", &other.key, [OUTLIERS]).into()),
            None => is_on(&self.set),
        }
    }
}

/// Whether these settings leave the screen on.
pub fn is_on(settings: &[Assignment]) -> Result<bool, Failure> {
    let Some(given) = settings.iter().rfind(|given| key_of(&given.key) == OUTLIERS) else {
        return Ok(true);
    };
    let refusal = || {
        Failure::usage(format!(
            "setting `{OUTLIERS}` cannot be `{}`: expected true or false",
            given.value
        ))
    };
    bool::parse(&given.value).ok_or_else(refusal)
}

/// Unwraps the angles among the inputs and the outputs, and says so.
pub fn unwrap(signals: &mut [Matrix; 2], names: [&[String]; 2]) -> Vec<String> {
    let mut said = Vec::new();
    for (signals, names) in signals.iter_mut().zip(names) {
        for (j, name) in names.iter().enumerate() {
            said.extend(unwrap_angles(signals.col_mut(j)).map(|(turn, jumps)| {
                format!("`{name}` is taken as an angle, and unwrapped at {} of {}; `--set outliers=false` keeps it as it is", counted(jumps, "jump"), significant(turn, 3))
            }));
        }
    }
    said
}

/// What the screen did to some logs.
#[derive(Default)]
pub struct Screened {
    pub masked: Vec<Masked>,
    /// A sentence for each angle that was unwrapped.
    pub angles: Vec<String>,
}

/// Screens the logs together. Only the faults that pass `is_heeded` are taken out.
pub fn logs(
    logs: &mut [Log],
    monitor: &Monitor,
    is_heeded: impl Fn(Fault) -> bool,
) -> Result<Screened, ReadError> {
    let mut angles = Vec::new();
    for log in logs.iter_mut() {
        let mut signals = Mask::default().holed(&log.records);
        angles
            .extend(signals.iter_mut().flat_map(|both| unwrap(both, [&log.inputs, &log.outputs])));
        log.replace(signals)?;
    }
    let records: Vec<Record> = logs.iter().flat_map(|log| log.records.clone()).collect();
    let size =
        |record: &Record| [record.inputs(), record.outputs()].map(|signals| signals.channels());
    // Records that differ are for the method to refuse.
    if records.iter().any(|record| size(record) != size(&records[0])) {
        return Ok(Screened::default());
    }
    let mut mask = blockid_estimate::screened(&records, monitor);
    mask.outputs.retain(|_, fault| is_heeded(*fault));
    let places: Vec<(&Log, usize)> =
        logs.iter().flat_map(|log| (0..log.records.len()).map(move |r| (log, r))).collect();
    let timed = |masked: Masked| {
        let time = |record: usize, sample| places[record].0.time_of(places[record].1, sample);
        Masked {
            times: Some(findings::places(&masked.stretches, time, |_| String::new())),
            ..masked
        }
    };
    let masked = mask.listed().into_iter().map(timed).collect();
    let mut holed = mask.holed(&records).into_iter();
    logs.iter_mut().try_for_each(|log| {
        log.replace(holed.by_ref().take(log.records.len()).collect::<Vec<_>>())
    })?;
    Ok(Screened { masked, angles })
}

/// Screens one log, and gives all that was done in sentences.
pub fn log(log: &mut Log) -> Result<Vec<String>, ReadError> {
    let records = log.records.len();
    let Screened { masked, angles } =
        logs(std::slice::from_mut(log), &Monitor::default(), |fault| fault != Fault::Held)?;
    Ok(masked
        .iter()
        .map(|masked| findings::left_out(masked, [&log.inputs, &log.outputs], records))
        .chain(angles)
        .collect())
}

/// The same, as warnings.
pub fn and_warn(one: &mut Log) -> Result<(), ReadError> {
    log(one)?.iter().for_each(|sentence| warn(format!("{}: {sentence}", one.source())));
    Ok(())
}
