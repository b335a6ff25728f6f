//! The data, the choice, the model and its checks, on one page that can be mailed.

use std::path::Path;

use blockid_core::common::files::write_whole;
use blockid_core::common::text::significant;
use blockid_core::data::{Record, richness};
use blockid_core::estimator::Fit;
use blockid_core::model::Model;
use blockid_core::numeric::stats::{extent, observed};
use blockid_read::Log;
use blockid_report::figure::Figure;
use blockid_report::markup::{Grid, Item, html};
use blockid_report::page;

use super::model_figures;
use crate::commands::advice::poorly_excited;
use crate::commands::files::departures;
use crate::commands::show::text;
use crate::commands::validate::checked::{Checked, Trial};
use crate::commands::validate::record_figures;
use crate::commands::{Failure, fit_report};

/// More would make a page too large to mail.
const MOST_DRAWN: usize = 4;

pub struct Page<'a> {
    pub model: &'a Model,
    /// The fit, if the records are those that the model was fitted to.
    pub fit: Option<&'a Fit>,
    pub logs: &'a [Log],
    pub trial: Trial,
    pub checked: &'a [Checked],
}

fn paragraph(class: &str, text: &str) -> String {
    format!("<p class=\"{class}\">{}</p>\n", html(text))
}

/// What `write` would print.
fn printed(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Result<String, Failure> {
    let mut bytes = Vec::new();
    write(&mut bytes)?;
    Ok(format!("<pre>{}</pre>\n", html(String::from_utf8_lossy(&bytes).trim_matches('\n'))))
}

impl Page<'_> {
    fn headline(&self) -> String {
        let fits = self
            .checked
            .iter()
            .flat_map(|one| &one.residuals)
            .map(|residuals| residuals.fit_percent);
        let [least, most] = <[f64; 2]>::from(extent(&fits.collect::<Vec<_>>()))
            .map(|percent| format!("{percent:.1}"));
        let share = if least == most { most } else { format!("{least} to {most}") };
        let run = self.trial.horizon.map_or("free run has".into(), |horizon| {
            format!("predictions {horizon} sample(s) ahead have")
        });
        let data = match self.fit {
            Some(_) => {
                "on the data that it was fitted to. Check it on other data with `blockid validate`"
            }
            None => "on the data below",
        };
        format!(
            "The model's {run} a fit of {share}% {data}. A perfect model has 100%, and one no better than the mean has 0%."
        )
    }

    fn data(&self) -> String {
        let model = self.model;
        let records = || self.checked.iter().map(|one| &one.record);
        let signal = |(place, name): (usize, &String)| {
            let output = place.checked_sub(model.inputs());
            let channel = |record: &Record| {
                output
                    .map_or_else(|| record.inputs().channel(place), |i| record.outputs().channel(i))
                    .to_vec()
            };
            let values: Vec<f64> = records().flat_map(channel).collect();
            let numbers = <[f64; 2]>::from(extent(&values))
                .into_iter()
                .chain([(values.len() - observed(&values).len()) as f64]);
            let texts = [
                name.as_str(),
                output.map_or("input", |_| "output"),
                model.unit(name).unwrap_or_default(),
            ]
            .map(Item::text);
            texts
                .into_iter()
                .chain(numbers.map(|value| Item::sorted(significant(value, 6), value)))
                .collect()
        };
        let names = model.input_names().iter().chain(model.output_names());
        let signals = Grid::new(
            &["Signal", "Role", "Unit", "Least", "Greatest", "Missing"],
            names.enumerate().map(signal),
        );
        let mut markup = String::new();
        for log in self.logs {
            let samples = log.records.iter().map(Record::samples).sum::<usize>();
            let dt = significant(model.dt(), 7);
            let source = log.source();
            let count = log.records.len();
            let unit = model.after_time();
            markup += &paragraph(
                "",
                &format!(
                    "{source}: {samples} samples in {count} record(s), at a sample time of {dt}{unit}."
                ),
            );
            markup.extend(
                log.notes.iter().map(|note| paragraph("warning", &format!("Note: {note}."))),
            );
        }
        let caveats: Vec<String> = match self.fit {
            Some(_) => richness::weaknesses(&records().cloned().collect::<Vec<_>>())
                .into_iter()
                .map(|(input, weakness)| poorly_excited(model.input_names(), input, weakness))
                .collect(),
            None => self
                .checked
                .iter()
                .flat_map(|one| departures(model, &one.source, one.record.inputs()))
                .collect(),
        };
        markup
            + &signals.html()
            + &caveats
                .iter()
                .map(|caveat| paragraph("warning", &format!("Warning: {caveat}.")))
                .collect::<String>()
    }

    fn choice(&self) -> Result<String, Failure> {
        let method = match &*self.model.origin.method {
            "" => "The model file does not say how it was made.".into(),
            method => format!("It was fitted by the method `{method}`."),
        };
        let details = self.fit.map(|fit| {
            printed(|out| {
                fit_report::tried(out, fit).and_then(|()| {
                    fit_report::result(
                        out,
                        fit,
                        self.logs.iter().map(|log| log.records.len()).sum(),
                    )
                })
            })
        });
        Ok(paragraph("", &method) + &details.transpose()?.unwrap_or_default())
    }

    pub fn write(&self, path: &Path) -> Result<(), Failure> {
        let model = self.model;
        let mut numbers = 0..;
        let mut drawn = |figures: Vec<Figure>| -> Result<String, Failure> {
            let markup = |(figure, number): (&Figure, usize)| {
                Ok(page::figure(
                    &figure.svg()?,
                    number,
                    &html(&format!("{}. {}", figure.title, figure.caption)),
                ))
            };
            figures.iter().zip(&mut numbers).map(markup).collect()
        };
        let linear = match model.linearize(&model.mean_inputs()) {
            Ok(linear) => printed(|out| text::linear_model(out, model, &linear))?,
            Err(error) => paragraph("warning", &format!("There is no linear model: {error}.")),
        };
        let shown = &self.checked[..self.checked.len().min(MOST_DRAWN)];
        let title = format!(
            "A model from {} to {}",
            model.input_names().join(", "),
            model.output_names().join(", ")
        );
        let body = [
            format!(
                "<h1>{}</h1>\n<p id=\"verdict\">{}</p>\n",
                html(&format!("{title:.200}")),
                html(&self.headline())
            ),
            format!("<h2>Data</h2>\n{}", self.data()),
            format!("<h2>Choice</h2>\n{}", self.choice()?),
            format!("<h2>Model</h2>\n{}{linear}", printed(|out| text::equations(out, model))?),
            drawn(model_figures::all(model, &self.checked[0].record))?,
            format!(
                "<h2>Checks</h2>\n{}",
                printed(|out| self.trial.write(out, model, self.checked))?
            ),
            drawn(record_figures::all(model, shown, self.trial))?,
            if shown.len() < self.checked.len() {
                paragraph("note", &format!("Only the first {MOST_DRAWN} records are drawn."))
            } else {
                String::new()
            },
            paragraph("note", &format!("Written by blockid {}.", env!("CARGO_PKG_VERSION"))),
        ];
        Ok(write_whole(path, page::whole(&format!("{title:.200}"), &body.concat()).as_bytes())?)
    }
}
