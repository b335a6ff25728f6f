use std::io::Write;

use blockid_bench::task::TASKS;
use blockid_core::Settings;
use blockid_core::common::registry::Entry;
use blockid_core::plant::PLANTS;
use blockid_experiments::EXPERIMENTS;

use crate::commands::Failure;
use crate::estimate::METHODS;

/// List the experiments, plants, methods and tasks, with their settings and defaults
#[derive(clap::Args)]
pub struct List {}

impl List {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        section(out, "Experiments", EXPERIMENTS)?;
        section(out, "\nPlants", PLANTS)?;
        section(out, "\nMethods", METHODS)?;
        writeln!(out, "\nSignals of `excite`\n")?;
        settings(out, &blockid_core::data::excitation::Design::default())?;
        writeln!(out, "\nTasks\n")?;
        for entry in TASKS {
            writeln!(out, "  {:26} {}", entry.name, entry.summary)?;
            (entry.make)().source.plant().map_or(Ok(()), |plant| settings(out, plant))?;
        }
        writeln!(out, "\n  Each takes these:")?;
        settings(out, &(TASKS[0].make)().variation)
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
        settings(out, &*(entry.make)())?;
    }
    Ok(())
}

fn settings(out: &mut impl Write, of: &(impl Settings + ?Sized)) -> Result<(), Failure> {
    for setting in of.settings() {
        let assignment = format!("{}={}", setting.key, setting.value);
        writeln!(out, "    {assignment:24} {}", setting.description)?;
    }
    Ok(())
}
