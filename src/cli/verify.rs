use std::io::Write;
use std::path::Path;

use blockid_experiments::harness::Job;
use blockid_experiments::harness::verify::Audit;

use super::progress::for_each_job;
use crate::cli::options::Selection;
use crate::commands::{Failure, warn};

/// Recompute experiments, and compare every stored cell and figure; writes nothing
///
/// Each experiment is run with the settings and seed stored beside its results. Numbers may differ
/// by 0.1%, which lets another architecture pass; text and counts must be equal. Claims and the
/// errors of the multi-channel models may differ by 0.5%. The scores of rival methods may differ by
/// 1%. A method that searches among structures may differ by 25%, but only on a CPU that is not
/// x86-64 with AVX2, or in results of an earlier release.
///
/// Each figure and the gallery are drawn again from the stored tables. Whatever differs, is missing
/// or is left over is printed, and the exit status is then 1. What the results of an earlier
/// release lack is listed, and is no failure.
#[derive(clap::Args)]
pub struct Verify {
    #[command(flatten)]
    selection: Selection,

    /// Fail unless the folder holds every experiment, and nothing else
    #[arg(long, conflicts_with = "names")]
    all: bool,

    /// Do not recompute the comparisons with other methods, which take most of the time
    #[arg(long)]
    quick: bool,
}

impl Verify {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        let store = self.selection.store();
        let mut entries = self.selection.entries()?;
        let whole_folder = self.selection.names.is_empty();
        if whole_folder && store.entries().next().is_some() {
            for absent in entries.extract_if(.., |entry| !store.results(entry.name).is_dir()) {
                warn(format!("{} has no stored results, and is not checked", absent.name));
            }
        }
        let mut jobs = Vec::new();
        for entry in entries {
            jobs.push(store.job(entry).map_err(|error| {
                let advice = format!(
                    "`blockid run {} --out {}` writes them",
                    entry.name,
                    store.root.display()
                );
                Failure::usage(format!("cannot read the stored settings ({error}); {advice}"))
                    .about(entry.name)
            })?);
        }
        let mut total = 0;
        let mut differing = Vec::new();
        let audits = for_each_job(&jobs, |job, context| store.verify(job, self.quick, context));
        for (job, audit) in jobs.iter().zip(audits) {
            let name = job.entry.name;
            let failures = print(out, audit?)?;
            match failures {
                0 => writeln!(out, "{name}: matches")?,
                count => writeln!(out, "{name}: {count} differing")?,
            }
            total += failures;
            differing.extend((failures > 0).then_some(job));
        }
        if whole_folder {
            total += print(out, store.verify_folder(self.all)?)?;
        }
        match total {
            0 => Ok(()),
            _ => {
                // If only the gallery differs, running any one experiment writes it again.
                let renewed =
                    if differing.is_empty() { jobs.iter().take(1).collect() } else { differing };
                let commands: String = renewed
                    .iter()
                    .map(|job| format!("\n  {}", renewal(job, &self.selection.out)))
                    .collect();
                Err(Failure::job(format!(
                    "the stored results differ; if the change is intended, this renews them:{commands}"
                )))
            }
        }
    }
}

/// The command that runs the job again, with the settings that it was stored with.
fn renewal(job: &Job, out: &Path) -> String {
    let mut words = ["blockid", "run", "--replace", job.entry.name].map(String::from).to_vec();
    for setting in job.changed_settings() {
        words.extend(match setting.split_once('=') {
            Some((key @ ("seed" | "rivals"), value)) => [format!("--{key}"), value.into()],
            _ => ["--set".into(), setting],
        });
    }
    words.extend(["--out".into(), out.display().to_string()]);
    blockid_bench::command::process::quoted(&words)
}

/// Returns the number of failures.
fn print(out: &mut impl Write, Audit { failures, remarks }: Audit) -> Result<usize, Failure> {
    remarks.iter().try_for_each(|remark| writeln!(out, "from an earlier release: {remark}"))?;
    failures.iter().try_for_each(|failure| writeln!(out, "{failure}"))?;
    Ok(failures.len())
}
