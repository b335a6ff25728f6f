//! The report's figures: each within the page, and as SVG and PDF in `figures/`.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use blockid_core::common::files::write_whole;
use blockid_report::figure::{Figure, pdf};
use blockid_report::markup::html;
use blockid_report::{ReportError, page};
use rayon::prelude::*;

use crate::digest::file_name;

const FOLDER: &str = "figures";
/// Names the figures that were written last. Only those are ever removed.
const INDEX: &str = ".blockid-figures";

#[derive(Default)]
pub struct Gallery {
    /// Each figure's name and its SVG.
    figures: Vec<(String, String)>,
    names: HashSet<String>,
}

impl Gallery {
    /// Its markup for the page. Its files are named by `labels`, and then by its own name.
    pub fn add(&mut self, labels: &[&str], figure: &Figure) -> Result<String, ReportError> {
        let parts: Vec<String> = labels.iter().map(|label| file_name(label)).collect();
        let stem = [parts, vec![figure.name.clone()]].concat().join("_");
        let numbered = (2..).map(|number| format!("{stem}-{number}"));
        let name = [stem.clone()]
            .into_iter()
            .chain(numbered)
            .find(|name| self.names.insert(name.clone()))
            .unwrap_or_default();
        let svg = figure.svg()?;
        let number = self.figures.len();
        let links = ["svg", "pdf"]
            .map(|kind| format!("<a href=\"{FOLDER}/{name}.{kind}\">{}</a>", kind.to_uppercase()));
        let markup =
            page::figure(&svg, number, &format!("{} {}", html(&figure.caption), links.join(" ")));
        self.figures.push((name, svg));
        Ok(markup)
    }

    pub fn write(&self, out: &Path) -> Result<(), ReportError> {
        let folder = out.join(FOLDER);
        let paths = |name: &str| ["svg", "pdf"].map(|kind| folder.join(format!("{name}.{kind}")));
        let earlier = fs::read_to_string(folder.join(INDEX)).unwrap_or_default();
        let is_safe_name =
            |name: &&str| name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
        for name in earlier.lines().filter(is_safe_name).filter(|name| !self.names.contains(*name))
        {
            paths(name).iter().for_each(|path| _ = fs::remove_file(path));
        }
        let index: String = self.figures.iter().map(|(name, _)| format!("{name}\n")).collect();
        write_whole(&folder.join(INDEX), index.as_bytes())?;
        self.figures.par_iter().try_for_each(|(name, svg)| {
            let [drawing, print] = paths(name);
            // The PDF is written first, so it is up to date wherever the SVG is.
            if print.exists() && fs::read(&drawing).is_ok_and(|old| old == svg.as_bytes()) {
                return Ok(());
            }
            write_whole(&print, &pdf(svg)?)?;
            Ok(write_whole(&drawing, svg.as_bytes())?)
        })
    }
}
