use std::path::PathBuf;

use super::Failure;
use crate::bench::Status;
use crate::bench::compare::{Entrant, Refusal, folder};

/// One of our methods as an external one, which is how `compare` runs them
#[derive(clap::Args)]
pub struct Predict {
    method: String,
    folder: PathBuf,
}

impl Predict {
    pub fn execute(self) -> Result<(), Failure> {
        let (entrant, problem) =
            (Entrant::ours(&self.method.parse()?, None)?, folder::read_problem(&self.folder)?);
        match entrant.answer(&problem) {
            Ok(answer) => Ok(folder::write_answer(&self.folder, &problem, &answer)?),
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
