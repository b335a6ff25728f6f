//! A value over a grid, its colours, and its view from above.

use blockid_core::numeric::stats::extent;
use plotters::style::RGBColor;
use plotters::style::colors::colormaps::{ColorMap, DerivedColorMap, ViridisRGB};

use super::Axis;
use super::axis::Scale;
use super::canvas::{Align, Canvas, INK, LABEL, Rect, TICK};
use super::chart::{self, Chart};
use crate::Frame;
use crate::error::ReportError;

/// Blue through light grey to vermilion, from the palette of the lines.
const DIVERGING: [RGBColor; 5] = [
    RGBColor(0, 60, 110),
    RGBColor(70, 150, 205),
    RGBColor(224, 224, 224),
    RGBColor(232, 135, 60),
    RGBColor(140, 45, 0),
];

#[derive(Clone)]
pub struct Field {
    pub(super) x: Vec<f64>,
    pub(super) y: Vec<f64>,
    /// The values, with y varying fastest.
    pub(super) z: Vec<f64>,
    pub(super) axes: [Axis; 3],
    diverging: bool,
}

impl Field {
    /// From three columns of a tidy frame whose rows run through a grid, the second column fastest.
    pub fn new(frame: &Frame, columns: [&str; 3], labels: [&str; 3]) -> Result<Self, ReportError> {
        let [x, y, z] = columns.map(|column| frame.numbers(column));
        let mut x = x?;
        let mut y = y?;
        let z = z?;
        x.dedup();
        y.truncate(z.len() / x.len().max(1));
        if x.len() < 2 || y.len() < 2 || x.len() * y.len() != z.len() {
            return Err(ReportError::Drawing(format!("`{}` does not fill a grid", columns[2])));
        }
        Ok(Self { x, y, z, axes: labels.map(Axis::from), diverging: false })
    }

    /// Fixes the range of the values, so that two fields can be compared.
    pub fn range(mut self, (low, high): (f64, f64)) -> Self {
        self.axes[2] = self.axes[2].clone().range(low, high);
        self
    }

    /// Colours by sign, with a range that is symmetric about zero.
    pub fn diverging(self) -> Self {
        let (low, high) = extent(&self.z);
        let largest = high.max(-low);
        Self { diverging: true, ..self }.range((-largest, largest))
    }

    pub(super) fn value(&self, i: usize, j: usize) -> f64 {
        self.z[i * self.y.len() + j]
    }

    pub(super) fn value_scale(&self) -> Scale {
        self.axes[2].scale(&self.z, 0.0, 6)
    }

    pub(super) fn colour(&self, share: f64) -> RGBColor {
        let share = if share.is_nan() { 0.5 } else { share.clamp(0.0, 1.0) };
        match self.diverging {
            true => DerivedColorMap::new(&DIVERGING).get_color(share),
            false => ViridisRGB.get_color(share),
        }
    }

    /// Draws the colour bar at the right of `area`, and returns the width that it takes.
    pub(super) fn draw_colour_bar(&self, canvas: &mut Canvas, area: Rect) -> f64 {
        const SHADES: u32 = 48;
        let scale = self.value_scale();
        let width = 56.0 + scale.widest_label(TICK);
        let left = area.right - width + 12.0;
        let bar = Rect { left, right: left + 11.0, ..area };
        let height = |share: f64| bar.bottom - share * (bar.bottom - bar.top);
        canvas.tiles((0..SHADES).map(|i| {
            let [low, high] = [i, i + 1].map(|edge| f64::from(edge) / f64::from(SHADES));
            let shade = Rect { top: height(high), bottom: height(low), ..bar };
            (shade.corners(), self.colour((low + high) / 2.0))
        }));
        canvas.outline(&bar.corners(), INK, 0.8);
        for (value, label) in &scale.ticks {
            let y = height(scale.share(*value));
            canvas.line(&[(bar.right, y), (bar.right + 3.0, y)], INK, 0.8, &[]);
            canvas.text(label, (bar.right + 6.0, y), Align::Left, TICK);
        }
        canvas.text(
            &self.axes[2].label,
            (area.right - 14.0, bar.centre().1),
            Align::Upright,
            LABEL,
        );
        width
    }

    pub(super) fn draw_heat_map(&self, canvas: &mut Canvas, area: Rect) {
        let (x, y) = (self.axes[0].scale(&self.x, 0.0, 8), self.axes[1].scale(&self.y, 0.0, 6));
        let frame = area.inset(chart::margin_for(&y), 8.0, 0.0, chart::BOTTOM_MARGIN);
        let bar = self.draw_colour_bar(canvas, frame);
        let chart = Chart { frame: frame.inset(0.0, 0.0, bar + 6.0, 0.0), x, y };
        // A cell reaches halfway to its neighbours.
        let edges = |grid: &[f64], i: usize| {
            [i.saturating_sub(1), (i + 1).min(grid.len() - 1)]
                .map(|next| (grid[i] + grid[next]) / 2.0)
        };
        let values = self.value_scale();
        let cells = (0..self.x.len()).flat_map(|i| (0..self.y.len()).map(move |j| (i, j)));
        canvas.tiles(cells.map(|(i, j)| {
            let [x0, x1] = edges(&self.x, i);
            let [y0, y1] = edges(&self.y, j);
            let corners = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)].map(|(x, y)| chart.place(x, y));
            (corners, self.colour(values.share(self.value(i, j))))
        }));
        chart.draw_axes(canvas, area, &self.axes[0].label, &self.axes[1].label);
    }
}
