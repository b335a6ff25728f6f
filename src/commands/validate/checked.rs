//! A model held against one record.

use std::io::Write;

use blockid_core::common::text::significant;
use blockid_core::data::{Record, Signals};
use blockid_core::model::{Model, Simulation};
use blockid_read::Dial;

use crate::commands::Failure;
use crate::commands::validate::residuals::Residuals;

/// That of every band that is drawn or scored.
pub const LEVEL: f64 = 0.95;

/// How a model is run on a record.
#[derive(Clone, Copy)]
pub struct Trial {
    /// The first samples, which are not scored.
    pub window: usize,
    /// The horizon, if it predicts and does not run freely.
    pub horizon: Option<usize>,
}

pub struct Checked {
    pub source: String,
    pub record: Record,
    pub dial: Dial,
    pub simulation: Simulation,
    pub residuals: Vec<Residuals>,
}

impl std::fmt::Display for Trial {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.horizon, self.window) {
            (None, 0) => {
                write!(f, "Free run with a window of 0: the model sees no measured output.")
            }
            (None, window) => write!(
                f,
                "Free run with a window of {window}: those outputs set the initial state, and are not scored."
            ),
            (Some(horizon), _) => write!(
                f,
                "Prediction {horizon} sample(s) ahead from the measured outputs, with a {}% interval. The first {} row(s) are not scored.",
                100.0 * LEVEL,
                self.unscored()
            ),
        }
    }
}

impl Trial {
    /// The first rows of a prediction have no measured past.
    pub fn unscored(&self) -> usize {
        self.window.max(self.horizon.unwrap_or(0))
    }

    pub fn check(
        &self,
        model: &Model,
        (record, dial): (Record, Dial),
        source: &str,
    ) -> Result<Checked, Failure> {
        let unscored = self.unscored();
        if unscored.saturating_add(2) > record.samples() {
            let option = if unscored == self.window { "window" } else { "horizon" };
            return Err(Failure::usage(format!(
                "--{option} {unscored} leaves too few of {} samples to score",
                record.samples()
            )));
        }
        let inputs = record.inputs();
        let window = Signals(record.outputs().0.rows(0, self.window).into());
        let simulation = match self.horizon {
            Some(horizon) => {
                model.predict(inputs, record.outputs(), record.start(), horizon, LEVEL)?
            }
            None => model.simulate_with_window(inputs, record.start(), &window)?,
        };
        let residuals: Vec<Residuals> = (0..model.outputs())
            .map(|i| {
                Residuals::new(
                    &record,
                    &simulation,
                    i,
                    unscored,
                    model.disturbances.get(i).filter(|_| self.horizon.is_none()),
                )
            })
            .collect();
        if let Some(i) = residuals.iter().position(|residuals| residuals.scored == 0) {
            return Err(Failure::usage(format!(
                "output `{}` has no value after the window",
                model.output_names()[i]
            )));
        }
        Ok(Checked { source: source.into(), record, dial, simulation, residuals })
    }

    pub fn write(
        &self,
        out: &mut impl Write,
        model: &Model,
        checked: &[Checked],
    ) -> std::io::Result<()> {
        writeln!(out, "{self}")?;
        for one in checked {
            writeln!(out, "\n{}: {} samples", one.source, one.record.samples())?;
            model
                .output_names()
                .iter()
                .zip(&one.residuals)
                .try_for_each(|(name, residuals)| scores(out, model, name, residuals))?;
        }
        if self.horizon.is_some_and(|horizon| horizon > 1) {
            writeln!(
                out,
                "\nUnder coloured noise, even the best predictor's errors are white only at a horizon of 1."
            )?;
        }
        Ok(())
    }
}

fn scores(
    out: &mut impl Write,
    model: &Model,
    name: &str,
    residuals: &Residuals,
) -> std::io::Result<()> {
    let Residuals { rmse, fit_percent, scored, coverage, .. } = *residuals;
    let fit = if fit_percent.is_finite() {
        format!("fit {fit_percent:.2}%")
    } else {
        "no fit in % since it never changes".into()
    };
    writeln!(out, "  {name}: RMSE {}, {fit}, over {scored} samples", significant(rmse, 5))?;
    if residuals.is_whitened {
        writeln!(out, "    its noise model is coloured, so the tests are of the innovations")?;
    }
    coverage
        .iter()
        .try_for_each(|coverage| writeln!(out, "    the band holds {coverage:.1}% of them"))?;
    let of_inputs = model
        .input_names()
        .iter()
        .map(|input| format!("independence of {input}"))
        .zip(&residuals.independence);
    for (what, test) in
        [("whiteness".to_owned(), &residuals.whiteness)].into_iter().chain(of_inputs)
    {
        let verdict = if test.passes() { "passes" } else { "fails" };
        let largest = test.largest();
        let bound = test.bound;
        let lags = test.values.len();
        writeln!(
            out,
            "    {what}: {verdict}; the largest correlation of {lags} lags is {largest:.3}, and the 99% bound is {bound:.3}"
        )?;
    }
    Ok(())
}
