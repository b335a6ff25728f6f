use std::io::Write;

use super::options::Selection;
use super::{Failure, progress_bar, warn};
use crate::experiments::Job;

/// Recompute experiments and compare every stored cell; writes nothing
///
/// Each experiment is run with the settings and seed stored beside its results. Numbers may differ
/// by 0.1% (0.5% in a few columns), which lets another CPU pass; text and counts must be equal. Every cell that differs is
/// printed, and the exit status is then 1.
#[derive(clap::Args)]
pub struct Verify {
    #[command(flatten)]
    selection: Selection,
}

impl Verify {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        let folder = &self.selection.out;
        let mut entries = self.selection.entries()?;
        let present = |entry: &&'static _| Job::new(entry).results_folder(folder).is_dir();
        if self.selection.names.is_empty() && entries.iter().any(present) {
            for absent in entries.extract_if(.., |entry| !present(entry)) {
                warn(format!("{} has no stored results, and is not checked", absent.name));
            }
        }
        let mut jobs = Vec::new();
        for entry in entries {
            jobs.push(Job::stored(entry, folder).map_err(|error| {
                let advice =
                    format!("`blockid run {} --out {}` writes them", entry.name, folder.display());
                Failure::usage(format!("cannot read the stored settings ({error}); {advice}"))
                    .about(entry.name)
            })?);
        }
        let mut total = 0;
        for job in jobs {
            let name = job.entry.name;
            let outcome = job.verify(folder, progress_bar(name));
            let differences = outcome.map_err(|error| Failure::from(error).about(name))?;
            for difference in &differences {
                writeln!(out, "{difference}")?;
            }
            match differences.len() {
                0 => writeln!(out, "{name}: matches")?,
                count => writeln!(out, "{name}: {count} differing")?,
            }
            out.flush()?;
            total += differences.len();
        }
        match total {
            0 => Ok(()),
            _ => Err(Failure::job(
                "the stored results differ; if the change is intended, `blockid run` renews them",
            )),
        }
    }
}
