mod figures;

use std::io::Write;
use std::path::PathBuf;

use super::Failure;
use super::files;
use crate::bench::residuals::Residuals;
use crate::data::read::{Columns, Gaps, Reader, Stretch};
use crate::data::{Record, Signals};
use crate::model::{Model, Simulation};
use crate::text::significant;

/// Score a model's free run on logged files, test its residuals, and draw figures
#[derive(clap::Args)]
#[command(after_help = "Example:
  blockid validate m.json other-day.csv --window 50 --out check")]
pub struct Validate {
    /// A model file
    #[arg(value_name = "MODEL.json")]
    model: PathBuf,

    /// Tables with the model's input and output columns
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Set the initial state from the first N outputs of each record, which are then not scored
    #[arg(long, value_name = "N", default_value_t = 0)]
    window: usize,

    /// Write figures into this folder, as SVG and PNG
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    #[command(flatten)]
    columns: Columns,

    #[command(flatten)]
    stretch: Stretch,

    /// What to do at a gap or a step back in time
    #[arg(long, value_enum, default_value_t = Gaps::Refuse)]
    gaps: Gaps,
}

struct Checked {
    record: Record,
    simulation: Simulation,
    residuals: Vec<Residuals>,
}

impl Validate {
    pub fn execute(self, out: &mut impl Write) -> Result<(), Failure> {
        let model = files::model(&self.model)?;
        let mut checked = Vec::new();
        let reader = Reader::with(&self.columns, &self.stretch).gaps(self.gaps).for_model(&model);
        for log in files::logs(&reader, &self.files)? {
            let source = log.source();
            for record in log.records {
                files::check_suits(&model, &source, record.inputs(), record.dt(), record.start())?;
                checked.push((
                    source.clone(),
                    self.check(&model, record).map_err(|failure| failure.about(&source))?,
                ));
            }
        }
        match self.window {
            0 => writeln!(out, "Free run with a window of 0: the model sees no measured output.")?,
            window => writeln!(
                out,
                "Free run with a window of {window}: those outputs set the initial state, and are not scored."
            )?,
        }
        for (file, one) in &checked {
            writeln!(out, "\n{file}: {} samples", one.record.samples())?;
            self.report(out, &model, one)?;
        }

        let Some(folder) = &self.out else {
            return Ok(writeln!(out, "\nGive --out DIR for figures.")?);
        };
        let checked: Vec<Checked> = checked.into_iter().map(|(_, one)| one).collect();
        figures::all(&model, &checked, self.window)
            .iter()
            .try_for_each(|figure| files::draw(folder, figure))?;
        Ok(writeln!(out, "\nFigures: {}", folder.display())?)
    }

    fn check(&self, model: &Model, record: Record) -> Result<Checked, Failure> {
        if self.window + 2 > record.samples() {
            return Err(Failure::usage(format!(
                "--window {} leaves too few of {} samples to score",
                self.window,
                record.samples()
            )));
        }
        let window = Signals(record.outputs().0.rows(0, self.window).into());
        let simulation = model.simulate_with_window(record.inputs(), record.start(), &window)?;
        let residuals: Vec<Residuals> = (0..model.outputs())
            .map(|i| Residuals::new(&record, &simulation, i, self.window))
            .collect();
        if let Some(i) = residuals.iter().position(|residuals| residuals.scored == 0) {
            return Err(Failure::usage(format!(
                "output `{}` has no value after the window",
                model.output_names()[i]
            )));
        }
        Ok(Checked { record, simulation, residuals })
    }

    fn report(
        &self,
        out: &mut impl Write,
        model: &Model,
        checked: &Checked,
    ) -> std::io::Result<()> {
        for (name, residuals) in model.output_names().iter().zip(&checked.residuals) {
            let Residuals { rmse, fit_percent, scored, coverage, .. } = *residuals;
            writeln!(
                out,
                "  {name}: RMSE {}, fit {fit_percent:.2}%, over {scored} samples",
                significant(rmse, 5)
            )?;
            coverage.iter().try_for_each(|coverage| {
                writeln!(out, "    the band holds {coverage:.1}% of them")
            })?;
            let tests = [("whiteness".to_owned(), &residuals.whiteness)].into_iter();
            for (what, test) in tests.chain(
                model
                    .input_names()
                    .iter()
                    .map(|input| format!("independence of {input}"))
                    .zip(&residuals.independence),
            ) {
                let verdict = if test.passes() { "passes" } else { "fails" };
                let (largest, bound, beyond) = (test.largest(), test.bound, test.beyond());
                writeln!(
                    out,
                    "    {what}: {verdict}; largest correlation {largest:.3}, with {beyond} of {} lags beyond the 99% bound {bound:.3}",
                    test.values.len()
                )?;
            }
        }
        Ok(())
    }
}
