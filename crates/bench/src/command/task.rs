//! A task whose records a command writes. Each draw is stored, so that it is made once, and every
//! method gets the same data even from a command that ignores its seed.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use blockid_core::common::files::write_whole;
use blockid_core::data::Record;
use blockid_core::estimator::Monitor;
use serde_json::{Map, Value, json};

use super::Script;
use super::folder::{self, Description};
use crate::StudyError;
use crate::run::store::lock;
use crate::study::ingredients::Basis;
use crate::task::{Draw, Sampler, Source, Truth};

/// What a draw was made from. It is written last, so it also shows that the draw is whole.
const MADE_FROM: &str = "ingredients.json";

pub struct Commanded {
    pub script: Script,
    pub settings: Vec<(String, String)>,
    pub basis: Basis,
    /// Holds a folder for each draw.
    pub store: PathBuf,
    pub limit: Duration,
    pub monitor: Monitor,
}

/// A number, `true`, `false` or a list of those, if the text is one.
fn typed(text: &str) -> Value {
    let is_scalar = |value: &Value| value.is_number() || value.is_boolean();
    let items = serde_json::from_str::<Vec<Value>>(&format!("[{text}]")).ok();
    match items.filter(|items| items.iter().all(is_scalar)).as_deref() {
        None | Some([]) => text.into(),
        Some([only]) => only.clone(),
        Some(items) => items.into(),
    }
}

impl Commanded {
    fn make(&self, folder: &Path, sampler: &Sampler) -> Result<Draw, StudyError> {
        let settings: Map<String, Value> =
            self.settings.iter().map(|(key, text)| (key.clone(), typed(text))).collect();
        let request = json!({ "seed": sampler.seed_for("task").0, "settings": settings });
        let _ = fs::remove_dir_all(folder);
        write_whole(&folder.join("request.json"), format!("{request}\n").as_bytes())?;
        let with_advice = |cause: &str| cause.trim().to_owned() + &self.script.to_repeat(folder);
        let mut ended =
            self.script.run(folder, self.limit, &self.monitor).map_err(StudyError::Input)?;
        self.monitor.check().map_err(|_| StudyError::Cancelled)?;
        ended.save_log(folder).map_err(StudyError::job(folder.display()))?;
        if ended.status.as_ref().is_none_or(|exit| exit.code != Some(0)) {
            let how = match ended.status {
                Some(exit) => exit.how,
                None => format!("was stopped after {} s", self.limit.as_secs_f64()),
            };
            let kind = if self.script.function.is_some() { "function" } else { "command" };
            return Err(StudyError::Job(with_advice(&format!(
                "its {kind} {how}\n{}",
                ended.stderr
            ))));
        }
        let draw = read(folder).map_err(|cause| StudyError::Input(with_advice(&cause)))?;
        write_whole(&folder.join(MADE_FROM), json!(self.basis.after_run()).to_string().as_bytes())?;
        Ok(draw)
    }
}

impl Source for Commanded {
    fn draw(&self, sampler: &Sampler) -> Result<Draw, StudyError> {
        let folder = self.store.join(self.basis.keys()(sampler.replicate));
        let _lock = lock(&folder.with_extension("lock"), true)?;
        let made_from = fs::read(folder.join(MADE_FROM))
            .ok()
            .and_then(|bytes| serde_json::from_slice(&bytes).ok());
        let holds = made_from.is_some_and(|made_from| self.basis.changes(&made_from).is_empty());
        holds.then(|| read(&folder).ok()).flatten().map_or_else(|| self.make(&folder, sampler), Ok)
    }
}

/// Makes every draw in `store` count as missing.
pub fn forget(store: &Path) {
    for entry in store.read_dir().into_iter().flatten().flatten() {
        let _ = fs::remove_file(entry.path().join(MADE_FROM));
    }
}

fn read(folder: &Path) -> Result<Draw, String> {
    let task = Description::read(folder)?;
    let names = || task.inputs.iter().chain(&task.outputs);
    let is_usable =
        |name: &String| !["", "t"].contains(&name.trim()) && !name.contains(char::is_control);
    if task.inputs.is_empty()
        || task.outputs.is_empty()
        || !names().all(is_usable)
        || names().collect::<HashSet<_>>().len() < names().count()
    {
        return Err("task.json: it must name at least one input and one output, each differently, and none `t`".into());
    }
    let records = |kind: &str| -> Result<Vec<Record>, String> {
        let read_records = folder::tables(folder, kind, |sheet| {
            let (inputs, outputs) =
                folder::signals(sheet, [&task.inputs, &task.outputs], usize::MAX)?;
            task.record(inputs, outputs)
        })?;
        let is_of_kind = |entry: &fs::DirEntry| {
            let name = entry.file_name().to_string_lossy().into_owned();
            let number =
                name.strip_prefix(&format!("{kind}-")).and_then(|rest| rest.strip_suffix(".csv"));
            number.is_some_and(|number| number.parse::<usize>().is_ok())
        };
        if read_records.is_empty()
            || folder.read_dir().into_iter().flatten().flatten().filter(is_of_kind).count()
                > read_records.len()
        {
            return Err(format!(
                "{kind}-{}.csv: the command did not write it; the files count from 1",
                read_records.len() + 1
            ));
        }
        Ok(read_records)
    };
    let training = records("train")?;
    let tests = records("test")?;
    if let Some(place) = tests.iter().position(|test| !Draw::can_score(test, task.window)) {
        return Err(format!(
            "test-{}.csv: it has no outputs after the window; a task writes them in full",
            place + 1
        ));
    }
    let truth =
        folder::read_model(folder, &training[0])?.and_then(|system| Truth::over(system, &training));
    let Description { window, inputs, outputs, hints, .. } = task;
    Ok(Draw { training, tests, window, names: Some([inputs, outputs]), hints, truth, noise: None })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_setting_keeps_its_type() {
        let texts = ["3", "0.5", "true", "1,2.5", "fast", "007", "", "null", "\"a\"", "1],[2"];
        let expected = json!([3, 0.5, true, [1, 2.5], "fast", "007", "", "null", "\"a\"", "1],[2"]);
        assert_eq!(json!(texts.map(typed)), expected);
    }
}
