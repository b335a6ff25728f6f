use std::io::Write;

use super::Failure;
use crate::Settings;
use crate::estimate::METHODS;
use crate::experiments::EXPERIMENTS;
use crate::plant::PLANTS;
use crate::registry::Entry;

/// List the experiments, plants and methods, with their settings and defaults
#[derive(clap::Args)]
pub struct List {}

impl List {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        section(out, "Experiments", EXPERIMENTS)?;
        section(out, "\nPlants", PLANTS)?;
        section(out, "\nMethods", METHODS)
    }
}

fn section<T: Settings + ?Sized>(
    out: &mut impl Write,
    title: &str,
    entries: &[Entry<T>],
) -> Result<(), Failure> {
    writeln!(out, "{title}")?;
    for entry in entries {
        writeln!(out, "\n  {:26} {}", entry.name, entry.summary)?;
        for setting in (entry.make)().settings() {
            let assignment = format!("{}={}", setting.key, setting.value);
            writeln!(out, "    {assignment:24} {}", setting.description)?;
        }
    }
    Ok(())
}
