//! Holds what is stored against a fresh run, and the figures against the stored tables.

use std::path::{Path, PathBuf};

use blockid_report::compare::{Difference, differences};
use blockid_report::figure::looks_the_same;
use blockid_report::{ReportError, Results, Table};

use super::store::Store;
use super::{Context, Job, benchmark};
use crate::error::ExperimentError;

const JUDGED: [&str; 2] = ["claims", "readings"];

/// One line for each thing found.
#[derive(Default)]
pub struct Audit {
    pub failures: Vec<String>,
    /// What results of an earlier release lack or have besides, which is no failure.
    pub remarks: Vec<String>,
}

impl Audit {
    fn fail(&mut self, path: &Path, what: impl std::fmt::Display) {
        self.failures.push(format!("{}: {what}", path.display()));
    }

    fn remark(&mut self, path: &Path, what: impl std::fmt::Display) {
        self.remarks.push(format!("{}: {what}", path.display()));
    }

    /// Returns whether the stored table has the shape of the fresh one.
    fn table(&mut self, table: &Table, path: &Path, job: &Job) -> Result<bool, ReportError> {
        let is_earlier = job.has_other_tables();
        let mut has_the_shape = true;
        for difference in differences(table, path)? {
            has_the_shape &= matches!(difference, Difference::Cell(_));
            match &difference {
                Difference::Cell(change)
                    if change.is_rounding || (is_earlier && change.is_wording()) => {}
                Difference::Cell(change)
                    if change.is_other_search && !job.repeats_its_searches() => {}
                // An earlier release measured its claims otherwise, so only their verdicts compare.
                Difference::Cell(change)
                    if is_earlier
                        && JUDGED.contains(&&*table.name)
                        && change.column != "verdict" => {}
                // What a release has added or dropped is no number that changed.
                Difference::Lacks(_) | Difference::Surplus(_) if is_earlier => {
                    self.remark(path, difference)
                }
                _ => self.fail(path, difference),
            }
        }
        Ok(has_the_shape)
    }
}

impl Store<'_> {
    /// With `quick`, the comparisons with other methods are drawn from their stored tables, but not
    /// run.
    pub fn verify(
        &self,
        job: &Job,
        quick: bool,
        context: &Context,
    ) -> Result<Audit, ExperimentError> {
        let name = job.entry.name;
        let is_earlier = job.has_other_tables();
        let tables = if quick { job.own_tables(context)? } else { job.tables(context)? };
        let mut audit = Audit::default();
        let mut made = Vec::new();
        let mut is_drawable = true;
        for table in &tables {
            made.push(self.table(name, &table.name));
            is_drawable &= audit.table(table, &made[made.len() - 1], job)?;
        }
        if quick && job.rivals > 0 {
            for path in benchmark::TABLES.map(|table| self.table(name, table)) {
                if !is_earlier && !path.is_file() {
                    audit.fail(&path, "missing: the full run makes this table");
                }
                made.push(path);
            }
        }

        let drawn = match (is_earlier, is_drawable) {
            (true, _) => Err("lacks today's drawing, so its figures are not compared".into()),
            (false, false) => Err("not compared, since a table has another shape".into()),
            (false, true) => self
                .verify_figures(job, context, &mut audit)
                .map_err(|error| format!("cannot be drawn from the stored tables: {error}")),
        };
        match &drawn {
            Ok(paths) => made.extend_from_slice(paths),
            Err(why) if is_earlier => audit.remark(&self.figures(name), why),
            Err(why) => audit.fail(&self.figures(name), why),
        }
        for path in self.left_over(name, &made)? {
            if drawn.is_ok() || path.starts_with(self.results(name)) {
                audit.fail(&path, "left over: it is stored, but the run does not make it");
            }
        }
        Ok(audit)
    }

    /// Returns the paths of the pictures that there should be.
    fn verify_figures(
        &self,
        job: &Job,
        context: &Context,
        audit: &mut Audit,
    ) -> Result<Vec<PathBuf>, ExperimentError> {
        let name = job.entry.name;
        let mut paths = Vec::new();
        for (file, drawn) in job.pictures(&Results::read(&self.results(name))?, context)? {
            let path = self.figures(name).join(&file);
            match std::fs::read(&path) {
                Err(error) => audit.fail(&path, format!("missing: {error}")),
                Ok(stored)
                    if looks_the_same(&stored, &drawn) || with_line_feeds(&stored) == drawn => {}
                Ok(_) => audit.fail(&path, "differs from the figure that the stored tables give"),
            }
            paths.push(path);
        }
        let page = self.stored_gallery();
        if !self.exhibit(job)?.parts()?.iter().all(|part| page.contains(part)) {
            audit.fail(
                &self.gallery(),
                format!("its part on {name} is missing, or differs from the stored tables"),
            );
        }
        Ok(paths)
    }

    fn stored_gallery(&self) -> String {
        String::from_utf8_lossy(&with_line_feeds(
            &std::fs::read(self.gallery()).unwrap_or_default(),
        ))
        .into()
    }

    /// What concerns no single stored experiment. With `complete`, every experiment must be there,
    /// and nothing else.
    pub fn verify_folder(&self, complete: bool) -> Result<Audit, ReportError> {
        let mut audit = Audit::default();
        let page = self.stored_gallery();
        for name in self.experiments.iter().map(|entry| entry.name) {
            let left_a_trace =
                self.figures(name).exists() || page.contains(&format!("results/{name}/"));
            if !self.results(name).is_dir() && (complete || left_a_trace) {
                audit.fail(&self.results(name), "missing: this experiment has no stored results");
            }
        }
        if self.entries().any(|entry| self.job(entry).is_ok_and(|job| job.has_other_tables())) {
            audit
                .remark(&self.gallery(), "lacks today's drawing, so it is not compared as a whole");
        } else if page != self.draw_gallery()?.0 {
            audit.fail(&self.gallery(), "differs from the page that the stored tables give");
        }
        let folders = [self.results(""), self.figures("")].into_iter().filter(|_| complete);
        let mut stored: Vec<PathBuf> = folders
            .flat_map(|folder| folder.read_dir())
            .flatten()
            .flatten()
            .map(|entry| entry.path())
            .collect();
        stored.sort();
        for path in stored.iter().filter(|path| **path != self.gallery()) {
            let file = path.file_name().unwrap_or_default().to_string_lossy();
            if !file.starts_with('.') && self.experiments.iter().all(|entry| entry.name != file) {
                audit.fail(path, "left over: it belongs to no experiment");
            }
        }
        Ok(audit)
    }
}

/// Git on Windows may have changed the ends of the lines.
fn with_line_feeds(text: &[u8]) -> Vec<u8> {
    text.iter().copied().filter(|byte| *byte != b'\r').collect()
}
