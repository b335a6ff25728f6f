//! A task on the user's training files and test files.

use std::path::PathBuf;

use blockid_core::common::text::rounded;
use blockid_core::data::Record;
use blockid_core::data::gaps::complete;
use blockid_read::{Columns, Log, Reader, Stretch};

use super::definition::Event;
use crate::method::catalogue::Catalogue;
use crate::task::{Draw, Measured, Task};
use crate::{Choice, StudyError};

pub fn event(
    catalogue: Catalogue,
    choice: &Choice,
    files: [&[PathBuf]; 2],
    columns: &Columns,
    window: usize,
) -> Result<Event, StudyError> {
    if files.iter().any(|files| files.is_empty()) {
        return Err(StudyError::input(&choice.label)(
            "a task of your own needs both training files and test files",
        ));
    }
    let mut first = None;
    let mut records = Vec::<Record>::new();
    let mut notes = Vec::new();
    let read = |paths| {
        Reader::with(columns, &Stretch::default())
            .read(paths)
            .map_err(|error| StudyError::Input(error.to_string()))
    };
    let training = read(files[0])?;
    let tests = read(files[1])?;
    // A task keeps the unit of time of its first file, which the settings of its methods are in.
    let count = training.len();
    let mut trained = 0;
    let scale = training[0].scale;
    for (place, mut log) in training.into_iter().chain(tests).enumerate() {
        let source = log.source();
        let was_complete = log.records.iter().all(|record| record.missing() == 0);
        let screened = (catalogue.screen)(&mut log).map_err(StudyError::input(&source))?;
        log.notes.extend(screened);
        let record = &log.records[0];
        let refuse = |cause: &str| Err(StudyError::input(&source)(cause));
        let is_kept = |note: &&String| log.scale == 1.0 || !note.starts_with("its time is in");
        notes.extend(log.notes.iter().filter(is_kept).map(|note| format!("{source}: {note}")));
        let first: &Log = first.get_or_insert_with(|| log.clone());
        if (first.inputs.len(), first.outputs.len()) != (log.inputs.len(), log.outputs.len())
            || log.is_shuffled(first)
        {
            return refuse("its columns differ from the first file's");
        }
        let dt = first.records[0].dt();
        if !record.is_sampled_at(dt) {
            return refuse(&format!(
                "its sample time is {}, but the first file's is {dt}",
                record.dt()
            ));
        }
        let before = records.len();
        // Every entrant gets the same data, and most cannot do without an output.
        let pieces = (place < count && was_complete).then(|| complete(&log.records)).flatten();
        for record in pieces
            .as_ref()
            .unwrap_or(&log.records)
            .iter()
            .filter(|record| place < count || Draw::can_score(record, window))
        {
            let in_task_time = Record::new(
                record.inputs().clone(),
                record.outputs().clone(),
                rounded(dt / scale, 12),
            );
            records
                .push(in_task_time.map_err(StudyError::input(&source))?.starting(record.start()));
        }
        if records.len() == before {
            return refuse("it has no outputs after the window, so there is nothing to score");
        }
        trained = if place < count { records.len() } else { trained };
    }
    // If a column is known only by its position, or is called like the time, all get standard
    // names.
    let names = first.map(|log| [log.inputs, log.outputs]);
    let names = names.filter(|names| {
        names.iter().flatten().all(|name| !name.starts_with("column ") && name != "t")
    });
    let source = Measured { tests: records.split_off(trained), training: records, window, names };
    Ok(Event { notes, ..Event::new(choice, Task::new("own files", source))? })
}
