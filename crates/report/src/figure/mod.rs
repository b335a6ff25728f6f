//! Figures as plain descriptions, drawn by plotters as SVG and turned from that into PNG and PDF.

mod axis;
mod canvas;
mod chart;
mod field;
mod legend;
mod ours;
mod pdf;
mod pen;
mod plot;
mod raster;
mod surface;
mod tags;
#[cfg(test)]
mod tests;

pub use axis::Axis;
use canvas::{Align, Canvas, Rect};
pub use field::Field;
use legend::Legend;
pub use ours::is_ours;
pub use pdf::pdf;
pub use pen::Pen;
pub use plot::{Layer, Plot};
pub use raster::{looks_the_same, png};

use super::error::ReportError;

/// In CSS pixels: the text width of a journal page, and about that of a page on GitHub.
const WIDTH: f64 = 760.0;
const TITLE_HEIGHT: f64 = 20.0;
const NO_DATA: &str = "The run that this figure shows has failed.";

pub enum Panel {
    Plot(Plot),
    Surface(Field),
    HeatMap(Field),
}

impl From<Plot> for Panel {
    fn from(plot: Plot) -> Self {
        Self::Plot(plot)
    }
}

pub struct Figure {
    /// The file's name, without its extension.
    pub name: String,
    pub title: String,
    /// What to see in it.
    pub caption: String,
    panels: Vec<(String, Panel)>,
    columns: usize,
    height: Option<f64>,
    /// Why it has no panels, if they could not be drawn.
    pub failure: Option<ReportError>,
}

/// A figure's SVG as PNG and as PDF. Its text is laid out once for both.
pub fn png_and_pdf(svg: &str) -> Result<[Vec<u8>; 2], ReportError> {
    let tree = raster::tree(svg)?;
    Ok([raster::png_of(&tree)?, pdf::pdf_of(&tree)])
}

impl Figure {
    pub fn new(name: &str, title: &str, caption: &str) -> Self {
        let name = name.to_owned();
        let title = title.to_owned();
        let caption = caption.to_owned();
        Self { name, title, caption, panels: Vec::new(), columns: 1, height: None, failure: None }
    }

    /// The figure with the panels that `draw` adds. If the results lack their data, it says so in
    /// their place, and no earlier picture of this name can pass for it.
    pub fn drawn(self, draw: impl FnOnce(Self) -> Result<Self, ReportError>) -> Self {
        let blank = Self::new(&self.name, &self.title, NO_DATA);
        draw(self).unwrap_or_else(|error| Self { failure: Some(error), ..blank })
    }

    /// Adds a panel. Of several, those with a title are lettered.
    pub fn panel(mut self, title: &str, panel: impl Into<Panel>) -> Self {
        self.panels.push((title.to_owned(), panel.into()));
        self
    }

    /// Whether a caption can point to each of its panels by a letter.
    pub fn is_lettered(&self) -> bool {
        self.panels.len() < 2 || self.panels.iter().all(|(title, _)| !title.is_empty())
    }

    /// Sets how many panels stand side by side.
    pub fn columns(self, columns: usize) -> Self {
        Self { columns, ..self }
    }

    /// Sets the height of every panel.
    pub fn height(self, height: f64) -> Self {
        Self { height: Some(height), ..self }
    }

    pub fn svg(&self) -> Result<String, ReportError> {
        if self.failure.is_some() {
            let mut canvas = Canvas::new(WIDTH, 2.0 * TITLE_HEIGHT);
            canvas.text(NO_DATA, (WIDTH / 2.0, TITLE_HEIGHT), Align::Centre, canvas::LABEL);
            return canvas.finish(&self.title);
        }
        let plots = self.panels.iter().filter_map(|(_, panel)| match panel {
            Panel::Plot(plot) => Some(plot),
            _ => None,
        });
        // The legend has a strip of its own above the panels, so it can cover no data.
        let legend = Legend::new(plots.clone().flat_map(|plot| &plot.layers), WIDTH - 40.0);
        // Plots share their left margin, so that stacked axes line up.
        let margin = plots.map(chart::left_margin).fold(0.0, f64::max);
        let rows: Vec<_> = self.panels.chunks(self.columns).collect();
        let height_of = |row: &[(String, Panel)]| {
            let heights = row.iter().map(|(title, panel)| {
                self.height.unwrap_or(self.panel_height(panel, rows.len()))
                    + if title.is_empty() { 0.0 } else { TITLE_HEIGHT }
            });
            heights.fold(0.0, f64::max)
        };
        let height = 6.0 + legend.height() + rows.iter().map(|row| height_of(row)).sum::<f64>();

        let mut canvas = Canvas::new(WIDTH, height);
        legend.draw(&mut canvas, WIDTH / 2.0, 6.0);
        let mut top = 6.0 + legend.height();
        let mut letters = ('a'..='z').cycle();
        let width = WIDTH / self.columns as f64;
        for row in &rows {
            for (column, (title, panel)) in row.iter().enumerate() {
                let left = column as f64 * width;
                let mut area =
                    Rect { left, top, right: left + width, bottom: top + height_of(row) };
                if !title.is_empty() {
                    let letter = letters.next().filter(|_| self.panels.len() > 1);
                    let title =
                        letter.map_or(title.clone(), |letter| format!("({letter}) {title}"));
                    canvas.text(&title, (left + 8.0, top + 11.0), Align::Left, canvas::LABEL);
                    area.top += TITLE_HEIGHT;
                }
                match panel {
                    Panel::Plot(plot) => chart::draw(&mut canvas, area, plot, margin),
                    Panel::Surface(field) => surface::draw(&mut canvas, area, field),
                    Panel::HeatMap(field) => field.draw_heat_map(&mut canvas, area),
                }
            }
            top += height_of(row);
        }
        canvas.finish(&self.title)
    }

    fn panel_height(&self, panel: &Panel, rows: usize) -> f64 {
        match (panel, self.columns, rows) {
            (Panel::Surface(_), 1, _) => 420.0,
            (Panel::Surface(_), ..) => 250.0,
            (_, 1, 1) => 360.0,
            (_, _, 1) => 290.0,
            _ => 210.0,
        }
    }
}
