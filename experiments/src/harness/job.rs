//! One experiment with its settings and seed: all its tables, and all its figures.

use blockid_core::SettingError;
use blockid_core::common::registry::Entry;
use blockid_core::data::Seed;
use blockid_core::numeric::simd::rounds_as_the_reference;
use blockid_report::figure::Figure;
use blockid_report::{Claim, Frame, Printed, ReportError, Results, Table, figure, row};

use super::experiment::Experiment;
use super::{Context, comparisons};
use crate::error::ExperimentError;

pub struct Job {
    pub entry: &'static Entry<dyn Experiment>,
    pub experiment: Box<dyn Experiment>,
    pub seed: Seed,
    /// The replicates of the comparisons with other methods; 0 leaves them out.
    pub rivals: usize,
    /// The version of the set of tables. Stored results may have an earlier one than
    /// [`Self::FORMAT`].
    pub format: u64,
}

pub const PICTURE_FORMS: [&str; 3] = ["svg", "png", "pdf"];

/// A figure's file name and its bytes.
pub type Picture = (String, Vec<u8>);

impl Job {
    pub const DEFAULT_SEED: u64 = 1;
    pub const DEFAULT_RIVALS: usize = 5;
    /// Raise it when a release has stored this one and a table, a column or a drawing is to change.
    pub const FORMAT: u64 = 3;

    pub fn new(entry: &'static Entry<dyn Experiment>) -> Self {
        Self {
            entry,
            experiment: (entry.make)(),
            seed: Seed(Self::DEFAULT_SEED),
            rivals: Self::DEFAULT_RIVALS,
            format: Self::FORMAT,
        }
    }

    /// The job that wrote this table of settings.
    pub fn with_settings(
        entry: &'static Entry<dyn Experiment>,
        stored: &Frame,
    ) -> Result<Self, ExperimentError> {
        // The first release did not write its format.
        let mut job = Self { format: 1, ..Self::new(entry) };
        for (key, value) in stored.texts("key")?.iter().zip(stored.texts("value")?) {
            let refusal = |expected: String| SettingError::Invalid {
                key: key.clone(),
                value: value.clone(),
                expected,
            };
            let whole = || value.parse::<u64>().map_err(|_| refusal("a whole number".into()));
            match key.as_str() {
                "seed" => job.seed = Seed(whole()?),
                "rivals" => job.rivals = whole()? as usize,
                "format" if whole()? > Self::FORMAT => {
                    return Err(
                        refusal(format!("at most {}; upgrade blockid", Self::FORMAT)).into()
                    );
                }
                "format" => job.format = whole()?,
                _ => job.experiment.set(key, &value)?,
            }
        }
        Ok(job)
    }

    /// Whether its stored tables have other columns and rows than today's, so that today's figures
    /// cannot be drawn from them.
    pub fn has_other_tables(&self) -> bool {
        self.format < Self::FORMAT
    }

    /// Whether a search must end as the stored one did. Before format 3 the rounding varied with
    /// the CPU.
    pub fn repeats_its_searches(&self) -> bool {
        self.format >= 3 && rounds_as_the_reference()
    }

    /// Key, value and description of the seed, the rivals and each setting.
    fn settings(&self) -> Vec<[String; 3]> {
        let of_job = [
            ["seed", &self.seed.0.to_string(), "Root of all random numbers."],
            [
                "rivals",
                &self.rivals.to_string(),
                "Replicates of the comparison with rival methods.",
            ],
        ]
        .map(|row| row.map(String::from));
        let settings = self.experiment.settings().into_iter();
        of_job.into_iter().chain(settings.map(|s| [s.key, s.value, s.description])).collect()
    }

    /// Those that are not at their defaults, as `key=value`.
    pub fn changed_settings(&self) -> Vec<String> {
        let pairs = self.settings().into_iter().zip(Self::new(self.entry).settings());
        let changed = pairs.filter(|(used, default)| used != default);
        changed.map(|([key, value, _], _)| format!("{key}={value}")).collect()
    }

    /// All but the comparisons with other methods, which take most of the time.
    pub fn own_tables(&self, context: &Context) -> Result<Vec<Table>, ExperimentError> {
        self.experiment.check_together()?;
        let mut tables = self.experiment.run(context)?;
        // A stand-in replaces the file of an earlier run, which would pass for this one's.
        for name in self.experiment.pictured() {
            if tables.iter().all(|table| table.name != *name) {
                tables.push(Table::new(name, ["absent"], [row!["See failures.csv."]]));
            }
        }
        let results = Results::of(&tables);
        let claims = self.experiment.claims(&results)?;
        tables.extend(Claim::tables(&claims, &self.experiment.reading()));
        tables.push(Printed::table(&self.experiment.printed(&results)?));
        let format = row!["format", self.format.to_string(), "Version of this set of tables."];
        let settings =
            self.settings().into_iter().map(|[key, value, about]| row![key, value, about]);
        let settings =
            Table::new("settings", ["key", "value", "description"], settings.chain([format]));
        tables.push(settings.keyed(&["key"]));
        Ok(tables)
    }

    pub fn tables(&self, context: &Context) -> Result<Vec<Table>, ExperimentError> {
        if self.rivals == 0 {
            return self.own_tables(context);
        }
        // A setting that is refused should not wait for the comparisons.
        self.experiment.check_together()?;
        let (compared, of_experiment) = rayon::join(
            || comparisons::tables(&self.experiment.benchmarks(), self.rivals, context),
            || self.own_tables(context),
        );
        Ok(of_experiment?.into_iter().chain(compared?).collect())
    }

    pub fn figures(&self, results: &Results) -> Result<Vec<Figure>, ReportError> {
        let mut figures = self.experiment.figures(results);
        // Where nothing has failed, a figure without data means that a table is damaged.
        if results.table("failures")?.rows() == 0 {
            figures.iter_mut().find_map(|figure| figure.failure.take()).map_or(Ok(()), Err)?;
        }
        if self.rivals > 0 {
            figures.extend(comparisons::figures(&self.experiment.benchmarks(), results)?);
        }
        Ok(figures)
    }

    /// Each figure in each of [`PICTURE_FORMS`].
    pub fn pictures(
        &self,
        results: &Results,
        context: &Context,
    ) -> Result<Vec<Picture>, ExperimentError> {
        let figures = self.figures(results)?;
        let drawn = context.each("drawing", figures.len(), |i| {
            let name = &figures[i].name;
            let svg = figures[i].svg()?;
            let [png, pdf] = figure::png_and_pdf(&svg)?;
            let files = PICTURE_FORMS.map(|form| format!("{name}.{form}"));
            Ok(files.into_iter().zip([svg.into_bytes(), png, pdf]))
        })?;
        Ok(drawn.into_iter().flatten().collect())
    }
}
