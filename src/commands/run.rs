//! Experiments, with the settings that a user gives.

use std::path::Path;

use blockid_core::common::registry;
use blockid_core::data::Seed;
use blockid_core::{SettingError, UnknownName};
use blockid_experiments::EXPERIMENTS;
use blockid_experiments::harness::Job;
use blockid_experiments::harness::store::{Output, Store};

use super::call::{Watch, as_parquet};
use super::options::Assignment;
use super::targets::Replacing;
use super::{Failure, warn};
use crate::experiments::context;

pub fn assign(jobs: &mut [Job], Assignment { key, value }: &Assignment) -> Result<(), Failure> {
    let (only, key) =
        key.split_once('.').map_or((None, key.as_str()), |(name, key)| (Some(name), key));
    let names: Vec<&str> = jobs.iter().map(|job| job.entry.name).collect();
    if let Some(name) = only.filter(|name| !names.contains(name)) {
        return Err(Failure::from(UnknownName::new("experiment of this run", name, names)));
    }
    if ["seed", "rivals"].contains(&key) {
        return Err(Failure::usage(format!("`{key}` is no setting; give it with --{key}")));
    }
    let mut known = Vec::new();
    let mut taken = false;
    for job in jobs.iter_mut().filter(|job| only.is_none_or(|name| name == job.entry.name)) {
        match job.experiment.set(key, value) {
            Ok(()) => taken = true,
            Err(SettingError::Unknown(_)) => {
                known.extend(job.experiment.settings().into_iter().map(|s| s.key))
            }
            Err(error) => return Err(Failure::from(error).about(job.entry.name)),
        }
    }
    known.sort();
    known.dedup();
    if taken { Ok(()) } else { Err(UnknownName::new("setting", key, known).into()) }
}

/// Runs one experiment, as `blockid run` does, and gives its tables as Parquet. Files are written
/// only if there is a folder.
pub fn reproduce(
    name: &str,
    (seed, rivals): (Seed, usize),
    settings: &[Assignment],
    out: Option<(&Path, Replacing)>,
    watch: &Watch,
) -> Result<Vec<(String, Vec<u8>)>, Failure> {
    let mut jobs =
        [Job { seed, rivals, ..Job::new(registry::find(EXPERIMENTS, "experiment", name)?) }];
    settings.iter().try_for_each(|setting| assign(&mut jobs, setting))?;
    let [job] = &jobs;
    let context = context(job, watch.0.clone());
    let Some((root, replacing)) = out else { return as_parquet(&job.tables(&context)?) };
    let store = Store { root, experiments: EXPERIMENTS };
    store.check(job.entry.name, replacing.force)?;
    let output = Output::of(job, &context)?;
    if !watch.0.is_finished() {
        store.write(&output, false)?;
        store.write_gallery()?.into_iter().for_each(warn);
    }
    as_parquet(&output.tables)
}
