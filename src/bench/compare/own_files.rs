//! A task on the user's training files and test files.

use std::path::PathBuf;

use super::Choice;
use super::study::Event;
use crate::bench::StudyError;
use crate::bench::task::{Draw, Measured, Task};
use crate::data::Record;
use crate::data::read::{Columns, Gaps};

pub fn event(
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
    let (mut first, mut records) = (None, Vec::<Record>::new());
    for (place, path) in files.concat().iter().enumerate() {
        let refuse = |cause: &str| Err(StudyError::input(path.display())(cause));
        let mut log =
            columns.log(path, Gaps::Refuse, None).map_err(StudyError::input(path.display()))?;
        let record = log.records.remove(0);
        let first = &*first.get_or_insert_with(|| log.clone());
        if (first.inputs.len(), first.outputs.len()) != (log.inputs.len(), log.outputs.len())
            || log.is_shuffled(first)
            || records.first().is_some_and(|first| !record.is_sampled_at(first.dt()))
        {
            return refuse("its columns or its sample time differ from the first file's");
        }
        if place >= files[0].len() && !Draw::can_score(&record, window) {
            return refuse("it has no outputs after the window, so there is nothing to score");
        }
        let dt = records.first().map_or(record.dt(), Record::dt);
        records.push(
            Record::new(record.inputs().clone(), record.outputs().clone(), dt)
                .map_err(StudyError::input(path.display()))?
                .starting(record.start()),
        );
    }
    // If a column is known only by its position, or is called like the time, all get standard names.
    let names = first.map(|log| [log.inputs, log.outputs]);
    let names = names.filter(|names| {
        names.iter().flatten().all(|name| !name.starts_with("column ") && name != "t")
    });
    let source =
        Measured { tests: records.split_off(files[0].len()), training: records, window, names };
    Event::new(choice, Task::new("own files", source))
}
