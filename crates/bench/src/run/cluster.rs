//! Slurm's programs: submitting a job array, asking after it, and cancelling it.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

use crate::command::group::detach;

/// The states that a job does not leave, from squeue(1).
const ENDED: [&str; 9] = [
    "COMPLETED",
    "FAILED",
    "CANCELLED",
    "TIMEOUT",
    "OUT_OF_MEMORY",
    "NODE_FAIL",
    "BOOT_FAIL",
    "DEADLINE",
    "PREEMPTED",
];

/// The state of each element that Slurm knows, by its index.
pub type States = BTreeMap<usize, String>;

pub fn has_ended(state: &str) -> bool {
    ENDED.contains(&state)
}

/// What it prints, or why it failed.
fn ask(command: &mut Command) -> Result<String, String> {
    // Ctrl-C must not cut off `sbatch` between its submission and its answer.
    detach(command);
    // A user's own defaults, such as SQUEUE_STATES, would hide jobs from us.
    for (name, _) in std::env::vars_os() {
        if ["SQUEUE_", "SCANCEL_", "SACCT_"]
            .iter()
            .any(|program| name.to_string_lossy().starts_with(program))
        {
            command.env_remove(name);
        }
    }
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.stdin(Stdio::null()).output();
    let output = output.map_err(|error| format!("--slurm needs Slurm's `{program}`: {error}"))?;
    let [printed, complaint] = [&output.stdout, &output.stderr]
        .map(|bytes| String::from_utf8_lossy(bytes).trim().to_owned());
    // `sbatch` may fail after it has printed the number of a job that it did submit.
    if output.status.success() || (program == "sbatch" && job_in(&printed).is_some()) {
        return Ok(printed);
    }
    Err(if complaint.is_empty() {
        format!("{program} ended with {}", output.status)
    } else {
        complaint
    })
}

/// `--parsable` prints `ID` or `ID;CLUSTER`, after whatever a site's own plugins say.
fn job_in(printed: &str) -> Option<(&str, Option<&str>)> {
    let parts = printed
        .lines()
        .rev()
        .map(|line| line.split_once(';').map_or((line, None), |(id, cluster)| (id, Some(cluster))));
    parts.map(|(id, cluster)| (id.trim(), cluster)).find(|(id, _)| id.parse::<u64>().is_ok())
}

/// The most elements in one array, as far as the configuration tells.
pub fn array_limit() -> usize {
    const SLURM_DEFAULT: usize = 1001;
    let text = ask(Command::new("scontrol").args(["show", "config"])).unwrap_or_default();
    let number = |key: &str| {
        let rest = text.split_once(key)?.1.trim_start_matches([' ', '=']);
        rest.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
    };
    let others = ["max_array_tasks", "MaxJobCount"].into_iter().filter_map(number);
    others.fold(number("MaxArraySize").unwrap_or(SLURM_DEFAULT), usize::min)
}

/// Whether Slurm's refusal may be for the number of jobs. Each element counts against
/// `MaxSubmitJobs`, which only the accounting database knows. The words "job submit limit" are no
/// sign, since Slurm has them in its message for every accounting policy.
pub fn is_for_size(refusal: &str) -> bool {
    ["MaxSubmit", "GrpSubmit", "temporarily", "Invalid job array"]
        .iter()
        .any(|sign| refusal.contains(sign))
}

#[derive(Serialize, Deserialize)]
pub struct Array {
    pub id: String,
    cluster: Option<String>,
    /// The file name of its script. It tells this array from a stranger's that has got the same
    /// number since.
    script: String,
}

impl Array {
    /// The logs go beside the script, as `ID_INDEX.log`.
    pub fn submit(script: &Path, elements: usize, options: &[String]) -> Result<Self, String> {
        let mut command = Command::new("sbatch");
        command.args(["--parsable", "--job-name=blockid", &format!("--array=0-{}", elements - 1)]);
        // A backslash anywhere in the path of the log turns off %A and %a. Then the script has to
        // open it.
        let folder = script.parent().unwrap_or(script).to_string_lossy().replace('%', "%%");
        command.arg(if folder.contains('\\') {
            "--output=/dev/null".into()
        } else {
            format!("--output={folder}/%A_%a.log")
        });
        let printed = ask(command
            .arg("--open-mode=append")
            .args(options)
            .arg(script)
            .env_remove("SBATCH_WAIT"))?;
        let (id, cluster) = job_in(&printed)
            .ok_or_else(|| format!("sbatch gave no job's number, but `{printed}`"))?;
        let script = script.file_name().unwrap_or_default().to_string_lossy().into();
        Ok(Self { id: id.into(), cluster: cluster.map(String::from), script })
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.args(self.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
        command
    }

    /// Slurm forgets an element a few minutes after it has ended.
    pub fn states(&self) -> Result<States, String> {
        let arguments = [
            "--noheader",
            "--array",
            "--states=all",
            "--format=%K|%T|%o",
            &format!("--jobs={}", self.id),
        ];
        let state = |line: &str| {
            let (index, rest) = line.trim().split_once('|')?;
            let (state, script) = rest.split_once('|')?;
            Some((index.parse().ok().filter(|_| script.ends_with(&self.script))?, state.to_owned()))
        };
        match ask(self.command("squeue").args(arguments)) {
            Err(cause) if cause.contains("Invalid job id") => Ok(States::new()),
            printed => Ok(printed?.lines().filter_map(state).collect()),
        }
    }

    /// Why an element is pending, unless it only waits its turn. Slurm accepts a job that is over a
    /// partition's limits, and then never starts it.
    pub fn hindrance(&self) -> Option<String> {
        const ITS_TURN: [&str; 5] =
            ["None", "Priority", "Resources", "JobArrayTaskLimit", "BeginTime"];
        let arguments =
            ["--noheader", "--states=PENDING", "--format=%r", &format!("--jobs={}", self.id)];
        let reasons = ask(self.command("squeue").args(arguments)).ok()?;
        reasons.lines().map(str::trim).find(|reason| !ITS_TURN.contains(reason)).map(String::from)
    }

    /// How the elements ended, if the cluster keeps accounts.
    pub fn accounts(&self) -> States {
        let arguments =
            ["--noheader", "--parsable2", "--format=JobID,State", &format!("--jobs={}", self.id)];
        read_accounts(&ask(self.command("sacct").args(arguments)).unwrap_or_default())
    }

    pub fn cancel(&self) -> Result<(), String> {
        ask(self.command("scancel").arg(&self.id)).map(drop)
    }
}

/// The lines are like `7_3|CANCELLED by 0`. Some versions show a kill for memory only on the step,
/// `7_3.batch`.
fn read_accounts(printed: &str) -> States {
    let state = |line: &str| {
        let (job, state) = line.split_once('_')?.1.split_once('|')?;
        let state = state.split([' ', '|']).next()?;
        let (index, step) = job.split_once('.').unwrap_or((job, ""));
        let tells = has_ended(state) && (step.is_empty() || state == "OUT_OF_MEMORY");
        Some((index.parse().ok().filter(|_| tells)?, state.to_owned()))
    };
    printed.lines().filter_map(state).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slurms_answers_are_read() {
        let printed = "7_0|TIMEOUT\n7_0.batch|CANCELLED\n7_1|FAILED\n7_1.batch|OUT_OF_MEMORY\n7_2|CANCELLED by 0\n7_[3-9]|PENDING";
        assert!(read_accounts(printed).values().eq(["TIMEOUT", "OUT_OF_MEMORY", "CANCELLED"]));
        assert_eq!(job_in("You have 12 hours left\n345;north"), Some(("345", Some("north"))));
        assert_eq!(job_in("error 5"), None);
    }
}
