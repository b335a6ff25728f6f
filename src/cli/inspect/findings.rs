//! What `inspect` finds, as data.

use std::path::Path;

use blockid_core::data::Record;
use blockid_core::numeric::stats::extent;
use blockid_read::{Kind, Log, Sheet, Survey, TimeBase, Timeline};
use serde::Serialize;

use crate::commands::advice::{Sentence, Subject};

#[derive(Serialize)]
pub struct Findings {
    pub(super) files: Vec<FileFindings>,
    /// Why `fit` would refuse the files.
    pub(super) refusal: Option<String>,
    /// One for each file, or one for all if they are joined.
    pub(super) runs: Vec<RunFindings>,
    pub(super) advice: Vec<Sentence>,
}

#[derive(Serialize)]
pub struct FileFindings {
    pub(super) file: String,
    pub(super) format: &'static str,
    pub(super) sheet: Option<String>,
    pub(super) rows: usize,
    pub(super) columns: Vec<ColumnFindings>,
    pub(super) time: Vec<TimeBase>,
    pub(super) notes: Vec<String>,
}

#[derive(Serialize)]
pub struct ColumnFindings {
    pub(super) name: String,
    pub(super) kind: String,
    pub(super) unit: Option<String>,
    pub(super) min: Option<f64>,
    pub(super) max: Option<f64>,
    /// The first and the last entry of a column of times, as they are written.
    pub(super) first_and_last: Option<[String; 2]>,
    pub(super) missing: usize,
    pub(super) role: Option<&'static str>,
}

#[derive(Serialize)]
pub struct RunFindings {
    pub(super) source: String,
    pub(super) inputs: Vec<String>,
    pub(super) outputs: Vec<String>,
    pub(super) records: usize,
    pub(super) samples: usize,
    pub(super) missing: usize,
    pub(super) dt: f64,
    pub(super) in_seconds: bool,
    pub(super) notes: Vec<String>,
}

fn of_column(
    Timeline { column, rows, is_time, .. }: &Timeline,
    position: usize,
    logs: &[&Log],
) -> ColumnFindings {
    let values: Vec<f64> = rows.iter().map(|row| column.values()[*row]).collect();
    let (low, high) = extent(&values);
    let is_among = |names: &[String]| {
        names.iter().any(|name| name == column.name() || *name == format!("column {position}"))
    };
    let roles = [
        (*is_time, "time"),
        (logs.iter().any(|log| is_among(&log.inputs)), "input"),
        (logs.iter().any(|log| is_among(&log.outputs)), "output"),
    ];
    let has_values = [Kind::Number, Kind::Boolean].contains(&column.kind());
    ColumnFindings {
        name: column.name().into(),
        kind: column.kind().to_string(),
        unit: column.unit().map(String::from),
        min: low.is_finite().then_some(low),
        max: high.is_finite().then_some(high),
        first_and_last: column.span().filter(|_| !has_values),
        missing: if has_values {
            values.iter().filter(|value| value.is_nan()).count()
        } else {
            column.missing()
        },
        role: roles.into_iter().find_map(|(has, role)| has.then_some(role)),
    }
}

pub fn of_file(path: &Path, sheet: &Sheet, survey: &Survey, logs: &[Log]) -> FileFindings {
    let logs: Vec<&Log> =
        logs.iter().filter(|log| log.files.iter().any(|file| file == path)).collect();
    let unread = sheet.columns().filter_map(|column| {
        Some(format!("`{}` is not read: {}", column.name(), column.why_unread()?))
    });
    FileFindings {
        file: path.display().to_string(),
        format: sheet.format(),
        sheet: sheet.worksheet().map(String::from),
        rows: survey.timelines.iter().map(|timeline| timeline.rows.len()).max().unwrap_or(0),
        columns: survey
            .timelines
            .iter()
            .zip(1..)
            .map(|(timeline, position)| of_column(timeline, position, &logs))
            .collect(),
        time: survey.bases.clone(),
        notes: survey.notes.iter().cloned().chain(unread).collect(),
    }
}

pub fn of_log(log: &Log, files: &[FileFindings]) -> RunFindings {
    let is_new = |note: &&String| files.iter().all(|file| !file.notes.contains(note));
    RunFindings {
        source: log.source(),
        inputs: log.inputs.clone(),
        outputs: log.outputs.clone(),
        records: log.records.len(),
        samples: log.records.iter().map(Record::samples).sum(),
        missing: log.records.iter().map(Record::missing).sum(),
        dt: log.records[0].dt(),
        in_seconds: log.reading.in_seconds,
        notes: log.notes.iter().filter(is_new).cloned().collect(),
    }
}

pub fn advice(logs: &[Log]) -> Vec<Sentence> {
    let Some(first) = logs.first() else { return Vec::new() };
    let alike = logs.iter().filter(|log| {
        (log.inputs.len(), log.outputs.len()) == (first.inputs.len(), first.outputs.len())
    });
    let records: Vec<Record> = alike.flat_map(|log| log.records.clone()).collect();
    let unit = if first.reading.in_seconds { " s" } else { "" };
    Subject { records: &records, inputs: &first.inputs, outputs: &first.outputs, unit }.advice()
}
