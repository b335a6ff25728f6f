use std::io::Write;

use super::options::Selection;
use super::{Failure, progress_bar};
use crate::experiments::Job;

/// Recompute experiments and compare every stored cell; writes nothing
///
/// Each experiment is run with the settings and seed stored beside its results. Numbers may differ
/// by 0.1%, which lets another CPU pass; text and counts must be equal. Every cell that differs is
/// printed, and the exit status is then 1.
#[derive(clap::Args)]
pub struct Verify {
    #[command(flatten)]
    selection: Selection,
}

impl Verify {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        let folder = &self.selection.out;
        let stored = |entry| {
            Job::stored(entry, folder).map_err(|error| {
                let name = Job::new(entry).entry.name;
                Failure::usage(format!("{name}: cannot read the stored settings ({error}); `blockid run {name}` writes them"))
            })
        };
        let jobs =
            self.selection.entries()?.into_iter().map(stored).collect::<Result<Vec<_>, _>>()?;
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
