mod figure;
mod text;

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::Failure;
use super::options::Reading;
use crate::data::Record;
use crate::data::read::{Gaps, Kind, Log, ReadError, Sheet, Survey, TimeBase, Timeline};
use crate::estimate::advice::{Advice, Subject};
use crate::numeric::stats::extent;

/// Show what is read from logged files, before anything is fitted
///
/// It lists each column and the time base, and the roles that `fit` would take. With roles it also advises on
/// excitation, delay, feedback, drift and frozen readings.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  blockid inspect log.csv
  blockid inspect log.xlsx --inputs valve --outputs level --out look")]
#[command(mut_arg("gaps", |gaps| {
    gaps.help("What `fit` would be told to do at a gap or a step back in time")
}))]
pub struct Inspect {
    /// Tables in any form that `fit` reads
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Print JSON, for scripts
    #[arg(long)]
    json: bool,

    /// Draw the signals into this folder, as SVG and PNG
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    #[command(flatten)]
    reading: Reading,
}

#[derive(Serialize)]
struct Findings {
    files: Vec<FileFindings>,
    /// Why `fit` would refuse the files.
    refusal: Option<String>,
    /// One for each file, or one for all if they are joined.
    runs: Vec<RunFindings>,
    advice: Vec<Advice>,
}

#[derive(Serialize)]
struct FileFindings {
    file: String,
    format: &'static str,
    sheet: Option<String>,
    rows: usize,
    columns: Vec<ColumnFindings>,
    time: Vec<TimeBase>,
    notes: Vec<String>,
}

#[derive(Serialize)]
struct ColumnFindings {
    name: String,
    kind: String,
    unit: Option<String>,
    min: Option<f64>,
    max: Option<f64>,
    /// Of a column of times, as they are written.
    first_and_last: Option<[String; 2]>,
    missing: usize,
    role: Option<&'static str>,
}

#[derive(Serialize)]
struct RunFindings {
    source: String,
    inputs: Vec<String>,
    outputs: Vec<String>,
    records: usize,
    samples: usize,
    missing: usize,
    dt: f64,
    in_seconds: bool,
    notes: Vec<String>,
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

fn of_file(path: &Path, sheet: &Sheet, survey: &Survey, logs: &[Log]) -> FileFindings {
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

fn of_log(log: &Log, files: &[FileFindings]) -> RunFindings {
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

fn advice(logs: &[Log]) -> Vec<Advice> {
    let Some(first) = logs.first() else { return Vec::new() };
    let alike = logs.iter().filter(|log| {
        (log.inputs.len(), log.outputs.len()) == (first.inputs.len(), first.outputs.len())
    });
    let records: Vec<Record> = alike.flat_map(|log| log.records.clone()).collect();
    let unit = if first.reading.in_seconds { " s" } else { "" };
    Subject { records: &records, inputs: &first.inputs, outputs: &first.outputs, unit }.advice()
}

impl Inspect {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        let reader = self.reading.reader();
        let sheets =
            self.files.iter().map(|path| reader.open(path)).collect::<Result<Vec<_>, _>>()?;
        let files: Vec<(&Path, &Sheet)> =
            self.files.iter().map(PathBuf::as_path).zip(&sheets).collect();
        let (logs, refusal) = match reader.logs(&files) {
            Ok(logs) => (logs, None),
            // A name that is not there is the user's slip, and no finding.
            Err(error) if names_nothing(&error) => return Err(error.into()),
            // What stands between the gaps can still be judged.
            Err(error) => (
                reader.clone().gaps(Gaps::Split).logs(&files).unwrap_or_default(),
                Some(error.to_string()),
            ),
        };
        let (mut found, mut drawn) = (Vec::new(), Vec::new());
        for ((path, sheet), number) in files.iter().zip(1..) {
            let survey =
                reader.survey(sheet).map_err(|error| Failure::from(error).about(path.display()))?;
            let file = of_file(path, sheet, &survey, &logs);
            if let Some(folder) = &self.out {
                drawn.extend(
                    figure::all(&survey, &file.columns, number)
                        .iter()
                        .map(|figure| super::files::draw(folder, figure))
                        .collect::<Result<Vec<_>, _>>()?,
                );
            }
            found.push(file);
        }
        let runs =
            logs.iter().filter(|_| refusal.is_none()).map(|log| of_log(log, &found)).collect();
        let findings = Findings { files: found, refusal, runs, advice: advice(&logs) };
        if self.json {
            return Ok(writeln!(
                out,
                "{}",
                serde_json::to_string_pretty(&findings).map_err(Failure::job)?
            )?);
        }
        text::write(out, &findings)?;
        Ok(self.out.iter().try_for_each(|folder| {
            writeln!(out, "\n{} figure(s): {}", drawn.len(), folder.display())
        })?)
    }
}

fn names_nothing(error: &ReadError) -> bool {
    match error {
        ReadError::InFile { cause, .. } => names_nothing(cause),
        other => matches!(other, ReadError::Unknown(_)),
    }
}
