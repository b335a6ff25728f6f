use std::path::PathBuf;

use blockid_bench::command::folder;
use blockid_bench::{Entrant, Refusal, Status};

use crate::commands::Failure;

/// One of our methods as an external one, which is how `compare` runs them
#[derive(clap::Args)]
pub struct RunMethod {
    method: String,
    folder: PathBuf,
}

impl RunMethod {
    pub fn execute(self) -> Result<(), Failure> {
        let entrant = Entrant::ours(&self.method.parse()?, None, crate::bench::CATALOGUE)?;
        let problem = folder::read_problem(&self.folder).map_err(Failure::usage)?;
        match entrant.answer(&problem) {
            Ok(answer) => {
                folder::write_answer(&self.folder, &problem, &answer)?;
                if answer.ran_away {
                    Err(Failure::with_status(folder::DIVERGE, String::new()))
                } else {
                    Ok(())
                }
            }
            Err(Refusal(Status::Skipped, reason)) => {
                Err(Failure::with_status(folder::SKIP, reason))
            }
            Err(Refusal(Status::Diverged, reason)) => {
                Err(Failure::with_status(folder::DIVERGE, reason))
            }
            Err(Refusal(_, reason)) => Err(Failure::job(reason)),
        }
    }
}
