//! Runs the missing cells as Slurm job arrays. Each element repeats this command for one cell, and leaves
//! the result in the shared folder.

use std::path::Path;
use std::process::Command;

use super::cell::{Score, Status};
use super::process::quoted;
use super::runner::Due;
use super::{Comparison, Runner};
use crate::bench::StudyError;
use crate::report::write_whole;

/// The hidden option by which an element learns its cell, as `KEY:ATTEMPTS`.
pub const ELEMENT_OPTION: &str = "slurm-cell";

fn slurm(program: &str, arguments: &[String]) -> Result<std::process::Output, StudyError> {
    let output = Command::new(program).args(arguments).stdin(std::process::Stdio::null()).output();
    output.map_err(StudyError::input(format!("--slurm needs Slurm's `{program}`")))
}

/// The most elements in one array.
fn array_limit() -> Result<usize, StudyError> {
    const SLURM_DEFAULT: usize = 1001;
    let text = slurm("scontrol", &["show".into(), "config".into()])
        .map(|output| String::from_utf8_lossy(&output.stdout).into_owned())
        .unwrap_or_default();
    let number = |key: &str| {
        text.split_once(key)?
            .1
            .trim_start_matches([' ', '='])
            .split(|c: char| !c.is_ascii_digit())
            .next()?
            .parse::<usize>()
            .ok()
    };
    let limit = number("MaxArraySize")
        .unwrap_or(SLURM_DEFAULT)
        .min(number("max_array_tasks").unwrap_or(usize::MAX));
    Some(limit)
        .filter(|limit| *limit > 0)
        .ok_or_else(|| StudyError::Job("this cluster allows no job arrays".into()))
}

/// `command` is the line that started this study, and `options` are for `sbatch`. It waits for the jobs.
pub fn complete(
    runner: &Runner,
    mut scores: Vec<Option<Score>>,
    due: &[Due],
    out: &Path,
    command: &[String],
    options: &[String],
) -> Result<Comparison, StudyError> {
    let folder = std::path::absolute(out.join("slurm")).map_err(StudyError::job(out.display()))?;
    for batch in due.chunks(if due.is_empty() { 1 } else { array_limit()? }) {
        let cells: Vec<String> =
            batch.iter().map(|due| format!("{}:{}", due.cell.key, due.attempts)).collect();
        let script = format!(
            "#!/bin/sh\nset -- {}\nshift \"$SLURM_ARRAY_TASK_ID\"\nexec {} --{ELEMENT_OPTION} \"$1\"\n",
            cells.join(" "),
            quoted(command)
        );
        let path = folder.join(format!("{}.sh", &super::digest(script.as_bytes())[..16]));
        write_whole(&path, script.as_bytes())?;
        let logs = folder.to_string_lossy().replace('%', "%%");
        let own = [
            "--wait".into(),
            "--parsable".into(),
            "--job-name=blockid".into(),
            format!("--array=0-{}", batch.len() - 1),
            format!("--output={logs}/%A_%a.log"),
        ];
        let output = slurm("sbatch", &[&own, options, &[path.to_string_lossy().into()]].concat())?;
        // Its status is that of the worst element; only the job's number shows that it was accepted.
        let job: String = String::from_utf8_lossy(&output.stdout)
            .chars()
            .skip_while(|c| !c.is_ascii_digit())
            .take_while(char::is_ascii_digit)
            .collect();
        if job.is_empty() && !output.status.success() {
            return Err(StudyError::Job(format!(
                "Slurm refused the job: {}",
                String::from_utf8_lossy(&output.stderr).trim()
            )));
        }
        for (element, Due { place, cell, attempts }) in batch.iter().enumerate() {
            let stored = runner
                .store
                .and_then(|store| store.get(&cell.key))
                .filter(|stored| stored.attempt > *attempts);
            let lost = || {
                let log = std::fs::File::open(folder.join(format!("{job}_{element}.log")))
                    .and_then(|mut log| super::process::tail(&mut log))
                    .unwrap_or_default();
                let message = format!(
                    "Slurm job {job}_{element} ended without a result; the next run submits it again\n{log}"
                );
                runner.plan.unscored(cell, Status::Failed, message.trim().into())
            };
            scores[*place] = Some(stored.map_or_else(lost, |stored| stored.score));
        }
    }
    Ok(runner.plan.comparison(scores.into_iter().flatten().collect()))
}

/// The work of one element.
pub fn run_element(runner: &Runner, element: &str) -> Result<(), StudyError> {
    let (key, attempts) = element.split_once(':').unwrap_or((element, "0"));
    let found = runner.plan.cells.iter().enumerate().find(|(_, cell)| cell.key == key);
    let (place, cell) = found.ok_or_else(|| {
        StudyError::Job(
            "the study's files or programs on this node differ from those it was submitted with"
                .into(),
        )
    })?;
    runner.work(&[Due { place, cell, attempts: attempts.parse().unwrap_or(0) }]).map(drop)
}
