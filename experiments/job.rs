//! One experiment with its settings and seed, and its files under an output folder.

use std::path::{Path, PathBuf};

use indicatif::ProgressBar;

use super::{Context, EXPERIMENTS, Experiment, ExperimentError, rivals};
use crate::SettingError;
use crate::data::Seed;
use crate::registry::Entry;
use crate::report::gallery::{self, Exhibit};
use crate::report::{self, Claim, Frame, ReportError, Results, Table, figure, row};

pub struct Job {
    pub entry: &'static Entry<dyn Experiment>,
    pub experiment: Box<dyn Experiment>,
    pub seed: Seed,
    /// The replicates of the comparison with its rivals; 0 leaves that out.
    pub rivals: usize,
}

impl Job {
    pub const DEFAULT_SEED: u64 = 1;
    pub const DEFAULT_RIVALS: usize = 5;

    pub fn new(entry: &'static Entry<dyn Experiment>) -> Self {
        Self {
            entry,
            experiment: (entry.make)(),
            seed: Seed(Self::DEFAULT_SEED),
            rivals: Self::DEFAULT_RIVALS,
        }
    }

    /// The job whose results are stored under `out`.
    pub fn stored(
        entry: &'static Entry<dyn Experiment>,
        out: &Path,
    ) -> Result<Self, ExperimentError> {
        let mut job = Self::new(entry);
        let stored = Frame::read(&job.table_path(out, "settings"))?;
        for (key, value) in stored.texts("key")?.iter().zip(stored.texts("value")?) {
            let refusal = || SettingError::Invalid {
                key: key.clone(),
                value: value.clone(),
                expected: "a whole number".into(),
            };
            let whole = || value.parse::<u64>().map_err(|_| refusal());
            match key.as_str() {
                "seed" => job.seed = Seed(whole()?),
                "rivals" => job.rivals = whole()? as usize,
                _ => job.experiment.set(key, &value)?,
            }
        }
        Ok(job)
    }

    pub fn results_folder(&self, out: &Path) -> PathBuf {
        out.join("results").join(self.entry.name)
    }

    fn table_path(&self, out: &Path, table: &str) -> PathBuf {
        self.results_folder(out).join(format!("{table}.csv"))
    }

    /// Key, value and description of the seed, the rivals and each setting.
    fn settings(&self) -> Vec<[String; 3]> {
        let seed = ["seed".into(), self.seed.0.to_string(), "Root of all random numbers.".into()];
        let rivals = [
            "rivals".into(),
            self.rivals.to_string(),
            "Replicates of the comparison with rival methods.".into(),
        ];
        let settings = self.experiment.settings().into_iter();
        [seed, rivals]
            .into_iter()
            .chain(settings.map(|s| [s.key, s.value, s.description]))
            .collect()
    }

    fn tables(&self, context: &Context) -> Result<Vec<Table>, ExperimentError> {
        let mut tables = self.experiment.run(context)?;
        tables.push(Claim::table(self.experiment.claims(&Results::of(&tables))?));
        if self.rivals > 0 {
            tables.extend(rivals::tables(self.experiment.tasks(), self.rivals, context)?);
        }
        let settings =
            self.settings().into_iter().map(|[key, value, about]| row![key, value, about]);
        tables.push(Table::new("settings", ["key", "value", "description"], settings));
        Ok(tables)
    }

    fn figures(&self, results: &Results) -> Result<Vec<figure::Figure>, ReportError> {
        let rivals = (self.rivals > 0).then(|| rivals::figure(results)).transpose()?;
        Ok(self.experiment.figures(results)?.into_iter().chain(rivals).collect())
    }

    /// Writes the tables and figures once all are made, so a failure leaves earlier ones as they
    /// were. Returns the results and the number of figures.
    pub fn write(
        &self,
        out: &Path,
        progress: ProgressBar,
    ) -> Result<(Results, usize), ExperimentError> {
        let context = Context { seed: self.seed, progress };
        let tables = self.tables(&context)?;
        let results = Results::of(&tables);
        let figures = self.figures(&results)?;
        let pictures = context.each("drawing", figures.len(), |i| {
            let svg = figures[i].svg()?;
            Ok([("png", figure::png(&svg)?), ("svg", svg.into_bytes())])
        })?;

        for table in &tables {
            report::write_whole(&self.table_path(out, &table.name), &table.csv()?)?;
        }
        let folder = out.join("figures").join(self.entry.name);
        if self.rivals == 0 {
            // Those of an earlier run would pass for this one's.
            let tables = rivals::TABLES.map(|name| self.table_path(out, name));
            let pictures =
                ["png", "svg"].map(|kind| folder.join(format!("{}.{kind}", rivals::TABLES[0])));
            tables.iter().chain(&pictures).for_each(|path| _ = std::fs::remove_file(path));
        }
        for (figure, formats) in figures.iter().zip(&pictures) {
            for (extension, bytes) in formats {
                report::write_whole(&folder.join(format!("{}.{extension}", figure.name)), bytes)?;
            }
        }
        Ok((results, figures.len()))
    }

    /// Recomputes the tables, and describes each way in which the stored ones differ.
    pub fn verify(
        &self,
        out: &Path,
        progress: ProgressBar,
    ) -> Result<Vec<String>, ExperimentError> {
        let tables = self.tables(&Context { seed: self.seed, progress })?;
        let mut differences = Vec::new();
        for table in &tables {
            differences.extend(report::differences(table, &self.table_path(out, &table.name))?);
        }
        for (name, path) in Results::files(&self.results_folder(out))? {
            if tables.iter().all(|table| table.name != name) {
                differences.push(format!("{}: stored, but not computed", path.display()));
            }
        }
        Ok(differences)
    }

    fn exhibit(&self, out: &Path) -> Result<Exhibit, ExperimentError> {
        let results = Results::read(&self.results_folder(out))?;
        results.table("claims")?;
        let pairs = self.settings().into_iter().zip(Self::new(self.entry).settings());
        let changed = pairs.filter(|(used, default)| used != default);
        Ok(Exhibit {
            name: self.entry.name,
            title: self.entry.summary,
            paper: self.experiment.paper(),
            changed_settings: changed
                .map(|([key, value, _], _)| format!("{key}={value}"))
                .collect(),
            figures: self.figures(&results)?,
            results,
        })
    }
}

/// Writes the gallery of every experiment stored under `out`, however many runs made them. Returns
/// the reason for each one that is there but had to be left out.
pub fn write_gallery(out: &Path) -> Result<Vec<String>, ReportError> {
    let (mut exhibits, mut left_out) = (Vec::new(), Vec::new());
    for entry in EXPERIMENTS.iter().filter(|entry| Job::new(entry).results_folder(out).is_dir()) {
        match Job::stored(entry, out).and_then(|job| job.exhibit(out)) {
            Ok(exhibit) => exhibits.push(exhibit),
            Err(error) => {
                left_out.push(format!("{} is left out of the gallery: {error}", entry.name))
            }
        }
    }
    report::write_whole(&out.join("figures/README.md"), gallery::markdown(&exhibits)?.as_bytes())?;
    Ok(left_out)
}
