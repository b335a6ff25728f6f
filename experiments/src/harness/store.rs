//! The files under an output folder: `results/`, `figures/` and the gallery.

use std::path::{Path, PathBuf};

use blockid_core::common::files::{check_folder, check_target, write_whole};
use blockid_core::common::registry::Entry;
use blockid_core::common::text::significant;
use blockid_report::compare::{Difference, differences};
use blockid_report::figure::{self, Figure};
use blockid_report::gallery::Exhibit;
use blockid_report::{Frame, ReportError, Results, Table, files_in, gallery};

use super::experiment::Experiment;
use super::job::{PICTURE_FORMS, Picture};
use super::{Context, Job, benchmark};
use crate::error::ExperimentError;

pub type Registry = &'static [Entry<dyn Experiment>];

pub struct Store<'a> {
    pub root: &'a Path,
    pub experiments: Registry,
}

/// A job's whole output, before any of it is written.
pub struct Output {
    pub name: &'static str,
    pub tables: Vec<Table>,
    pub pictures: Vec<Picture>,
}

impl Output {
    pub fn of(job: &Job, context: &Context) -> Result<Self, ExperimentError> {
        let tables = job.tables(context)?;
        let pictures = job.pictures(&Results::of(&tables), context)?;
        Ok(Self { name: job.entry.name, tables, pictures })
    }
}

impl Store<'_> {
    pub fn results(&self, name: &str) -> PathBuf {
        self.root.join("results").join(name)
    }

    pub fn figures(&self, name: &str) -> PathBuf {
        self.root.join("figures").join(name)
    }

    pub fn table(&self, name: &str, table: &str) -> PathBuf {
        self.results(name).join(format!("{table}.csv"))
    }

    pub fn gallery(&self) -> PathBuf {
        self.figures("README.md")
    }

    /// Whether that page is absent, or one that some release wrote.
    pub fn owns_gallery(&self) -> bool {
        std::fs::read(self.gallery()).map_or(true, |page| {
            String::from_utf8_lossy(&page).contains("`blockid run` writes this page")
        })
    }

    /// Refuses to write among tables and figures that are not an earlier run's, unless by `force`.
    pub fn check(&self, name: &str, force: bool) -> Result<(), ReportError> {
        let settings = std::fs::read(self.table(name, "settings"));
        let is_ours = settings.is_ok_and(|text| text.starts_with(b"key,value,description"));
        [self.results(name), self.figures(name)]
            .iter()
            .try_for_each(|folder| check_folder(folder))?;
        let check =
            |path: &PathBuf| check_target(path, force, |old| is_ours || figure::is_ours(old));
        Ok(self.left_over(name, &[])?.iter().try_for_each(check)?)
    }

    /// The experiments that have results here.
    pub fn entries(&self) -> impl Iterator<Item = &'static Entry<dyn Experiment>> {
        self.experiments.iter().filter(|entry| self.results(entry.name).is_dir())
    }

    /// The job whose results are stored.
    pub fn job(&self, entry: &'static Entry<dyn Experiment>) -> Result<Job, ExperimentError> {
        Job::with_settings(entry, &Frame::read_text(&self.table(entry.name, "settings"))?)
    }

    /// The experiment's tables and figures that are stored, but are none of `made`.
    pub fn left_over(&self, name: &str, made: &[PathBuf]) -> Result<Vec<PathBuf>, ReportError> {
        let stored = [
            files_in(&self.results(name), &["csv"])?,
            files_in(&self.figures(name), &PICTURE_FORMS)?,
        ];
        Ok(stored.into_iter().flatten().filter(|path| !made.contains(path)).collect())
    }

    /// Writes the output. With `replace` it removes every other table and figure of the experiment,
    /// and says which. Otherwise it removes only an earlier comparison with rivals, which would
    /// pass for this run's.
    pub fn write(&self, output: &Output, replace: bool) -> Result<Vec<String>, ReportError> {
        let name = output.name;
        let mut made = Vec::new();
        for table in &output.tables {
            made.push(self.table(name, &table.name));
            write_whole(&made[made.len() - 1], &table.csv()?)?;
        }
        for (file, bytes) in &output.pictures {
            made.push(self.figures(name).join(file));
            write_whole(&made[made.len() - 1], bytes)?;
        }
        let mut stale = self.left_over(name, &made)?;
        stale.retain(|path| replace || benchmark::is_its_file(path));
        for path in &stale {
            std::fs::remove_file(path)
                .map_err(|cause| ReportError::File { path: path.clone(), cause })?;
        }
        Ok(stale
            .iter()
            .filter(|_| replace)
            .map(|path| format!("{}: removed", path.display()))
            .collect())
    }

    /// What writing the output would change, with a line for each column of each table, and for
    /// each figure.
    pub fn what_moves(&self, output: &Output) -> Result<Vec<String>, ReportError> {
        let mut lines = Vec::new();
        for table in &output.tables {
            let path = self.table(output.name, &table.name);
            let moved = by_column(differences(table, &path)?);
            lines.extend(moved.iter().map(|line| format!("{}: {line}", path.display())));
        }
        for (file, bytes) in output.pictures.iter().filter(|(file, _)| file.ends_with(".svg")) {
            let path = self.figures(output.name).join(file);
            match std::fs::read(&path) {
                Ok(stored) if stored == *bytes => {}
                Ok(_) => lines.push(format!("{}: redrawn", path.display())),
                Err(_) => lines.push(format!("{}: new", path.display())),
            }
        }
        Ok(lines)
    }

    pub fn exhibit(&self, job: &Job) -> Result<Exhibit, ReportError> {
        let name = job.entry.name;
        let changed = job.changed_settings();
        let results = Results::read(&self.results(name))?;
        let mut remarks = Vec::from_iter((!changed.is_empty()).then(|| {
            format!(
                "> **This run used `{}`.** The numbers, the verdicts and the curves are its own. The declared reading, \
                 the captions and the explanations describe the default settings, and may be false of this run.",
                changed.join("`, `")
            )
        }));
        let figures = if job.has_other_tables() {
            remarks
                .push("> An earlier release stored these results and drew these figures.".into());
            self.stored_figures(name)?
        } else {
            remarks.push(job.experiment.introduction().into());
            job.figures(&results)?
        };
        let exhibit = Exhibit {
            name,
            title: job.entry.summary,
            paper: job.experiment.paper(),
            remarks,
            figures,
            results,
        };
        exhibit.parts().map(|_| exhibit)
    }

    /// The stored figures, by their names alone, for tables from which today's figures cannot be
    /// drawn.
    fn stored_figures(&self, name: &str) -> Result<Vec<Figure>, ReportError> {
        let figure = |path: &PathBuf| {
            let file = path.file_stem().unwrap_or_default().to_string_lossy();
            Figure::new(&file, &file.split('-').skip(1).collect::<Vec<_>>().join(" "), "")
        };
        Ok(files_in(&self.figures(name), &["svg"])?.iter().map(figure).collect())
    }

    /// The gallery of every experiment that is stored, however many runs made them; and the reason
    /// for each one that had to be left out.
    pub fn draw_gallery(&self) -> Result<(String, Vec<String>), ReportError> {
        let mut exhibits = Vec::new();
        let mut left_out = Vec::new();
        for entry in self.entries() {
            match self.job(entry).and_then(|job| Ok(self.exhibit(&job)?)) {
                Ok(exhibit) => exhibits.push(exhibit),
                Err(error) => {
                    left_out.push(format!("{} is left out of the gallery: {error}", entry.name))
                }
            }
        }
        Ok((gallery::markdown(&exhibits)?, left_out))
    }

    /// Returns the reason for each experiment that had to be left out.
    pub fn write_gallery(&self) -> Result<Vec<String>, ReportError> {
        let (page, left_out) = self.draw_gallery()?;
        if !self.owns_gallery() {
            return Ok(vec![format!(
                "{} is not blockid's, so it is left as it is, and there is no gallery",
                self.gallery().display()
            )]);
        }
        write_whole(&self.gallery(), page.as_bytes())?;
        Ok(left_out)
    }
}

/// A few changes in a column are listed, and many are counted.
fn by_column(differences: Vec<Difference>) -> Vec<String> {
    const LISTED: usize = 5;
    let mut lines = Vec::new();
    let mut changes = Vec::new();
    for difference in differences {
        match difference {
            Difference::Cell(change) => changes.push(change),
            Difference::Lacks(what) => lines.push(format!("gains {what}")),
            Difference::Surplus(what) => lines.push(format!("loses {what}")),
            Difference::Broken(why) => lines.push(why),
        }
    }
    while let Some(column) = changes.first().map(|change| change.column.clone()) {
        let cells: Vec<_> = changes.extract_if(.., |change| change.column == column).collect();
        if cells.len() <= LISTED || column == "verdict" {
            lines.extend(cells.into_iter().map(|change| Difference::Cell(change).to_string()));
        } else {
            let most =
                cells.iter().filter_map(|change| change.percent()).map(f64::abs).reduce(f64::max);
            let by =
                most.map_or(String::new(), |most| format!(", by up to {}%", significant(most, 2)));
            lines.push(format!("column {column}: {} cells changed{by}", cells.len()));
        }
    }
    lines
}
