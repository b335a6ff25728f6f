//! The frame of a flat panel: its grid, ticks and axis labels.

use super::Plot;
use super::axis::Scale;
use super::canvas::{Align, Canvas, GRID, INK, LABEL, Point, Rect, TICK};

pub const BOTTOM_MARGIN: f64 = 46.0;
const MOST_Y_TICKS: usize = 7;

pub struct Chart {
    pub frame: Rect,
    pub x: Scale,
    pub y: Scale,
}

pub fn draw(canvas: &mut Canvas, area: Rect, plot: &Plot, left_margin: f64) {
    let frame = area.inset(left_margin, 8.0, 18.0, BOTTOM_MARGIN);
    let values: Vec<f64> = plot.layers.iter().flat_map(|layer| &layer.x).copied().collect();
    let padding = if plot.layers.iter().any(|layer| layer.has_markers()) { 0.04 } else { 0.0 };
    let x = plot.x.scale(&values, padding, ((frame.right - frame.left) / 48.0) as usize);
    let chart = Chart { frame, x, y: y_scale(plot) };
    chart.draw_grid(canvas);
    canvas.clipped(frame, |canvas| {
        for layer in &plot.layers {
            layer.draw(canvas, |x, y| chart.place(x, y), frame);
        }
    });
    super::tags::draw(canvas, chart.frame, |x, y| chart.place(x, y), &plot.layers);
    chart.draw_axes(canvas, area, &plot.x.label, &plot.y.label);
}

fn y_scale(plot: &Plot) -> Scale {
    let values = plot.layers.iter().flat_map(|layer| layer.y.iter().chain(&layer.base));
    plot.y.scale(&values.copied().collect::<Vec<_>>(), 0.06, MOST_Y_TICKS)
}

pub fn left_margin(plot: &Plot) -> f64 {
    margin_for(&y_scale(plot))
}

/// Room for the axis label and the tick labels.
pub fn margin_for(y: &Scale) -> f64 {
    34.0 + y.widest_label(TICK)
}

impl Chart {
    pub fn place(&self, x: f64, y: f64) -> Point {
        let Rect { left, top, right, bottom } = self.frame;
        (left + self.x.share(x) * (right - left), bottom - self.y.share(y) * (bottom - top))
    }

    fn across(&self, x: f64) -> f64 {
        self.place(x, f64::NAN).0
    }

    fn up(&self, y: f64) -> f64 {
        self.place(f64::NAN, y).1
    }

    fn draw_grid(&self, canvas: &mut Canvas) {
        let Rect { left, top, right, bottom } = self.frame;
        for x in self.x.ticks.iter().map(|(x, _)| self.across(*x)) {
            canvas.line(&[(x, top), (x, bottom)], GRID, 0.7, &[]);
        }
        for y in self.y.ticks.iter().map(|(y, _)| self.up(*y)) {
            canvas.line(&[(left, y), (right, y)], GRID, 0.7, &[]);
        }
    }

    pub fn draw_axes(&self, canvas: &mut Canvas, area: Rect, x_label: &str, y_label: &str) {
        let Rect { left, bottom, .. } = self.frame;
        canvas.outline(&self.frame.corners(), INK, 0.8);
        for (value, label, length) in marks(&self.x) {
            let x = self.across(value);
            canvas.line(&[(x, bottom), (x, bottom + length)], INK, 0.8, &[]);
            label.inspect(|label| canvas.text(label, (x, bottom + 13.0), Align::Centre, TICK));
        }
        for (value, label, length) in marks(&self.y) {
            let y = self.up(value);
            canvas.line(&[(left, y), (left - length, y)], INK, 0.8, &[]);
            label.inspect(|label| canvas.text(label, (left - 7.0, y), Align::Right, TICK));
        }
        let (x, y) = self.frame.centre();
        canvas.text(x_label, (x, bottom + 31.0), Align::Centre, LABEL);
        canvas.text(y_label, (area.left + 14.0, y), Align::Upright, LABEL);
    }
}

/// Each tick's value, label and length.
fn marks(scale: &Scale) -> impl Iterator<Item = (f64, Option<&String>, f64)> {
    let major = scale.ticks.iter().map(|(value, label)| (*value, Some(label), 4.0));
    major.chain(scale.minor.iter().map(|value| (*value, None, 2.2)))
}
