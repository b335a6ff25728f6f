//! A field as a surface in parallel projection.

use nalgebra::Vector3;
use plotters::style::RGBColor;

use super::Field;
use super::canvas::{Align, Canvas, GRID, INK, LABEL, Point, Rect, TICK};
use super::chart::margin_for;

/// The page's view of the unit cube. The near corner is x = y = 0; x runs right, and y runs left.
struct View(Rect);

impl View {
    /// The share of the width that the x axis takes, and the shares of the height by which the
    /// x and y axes rise.
    const X_WIDTH: f64 = 0.62;
    const X_RISE: f64 = 0.17;
    const Y_RISE: f64 = 0.28;

    fn place(&self, [x, y, z]: [f64; 3]) -> Point {
        let across = Self::X_WIDTH * x + (1.0 - Self::X_WIDTH) * (1.0 - y);
        let up = Self::X_RISE * x + Self::Y_RISE * y + (1.0 - Self::X_RISE - Self::Y_RISE) * z;
        let Rect { left, top, right, bottom } = self.0;
        (left + across * (right - left), bottom - up * (bottom - top))
    }

    fn line<const N: usize>(&self, canvas: &mut Canvas, points: [[f64; 3]; N], colour: RGBColor) {
        canvas.line(&points.map(|point| self.place(point)), colour, 0.8, &[]);
    }
}

pub fn draw(canvas: &mut Canvas, area: Rect, field: &Field) {
    // The vertical axis gives the values, so a small panel spends no room on a colour bar.
    let is_wide = area.right - area.left > 500.0;
    let height = area.bottom - area.top;
    let beside = area.inset(0.0, 0.14 * height, 0.0, 0.3 * height);
    let bar = if is_wide { field.draw_colour_bar(canvas, beside) } else { 14.0 };
    let most_ticks = if is_wide { 7 } else { 5 };
    let x = field.axes[0].scale(&field.x, 0.0, most_ticks);
    let y = field.axes[1].scale(&field.y, 0.0, most_ticks - 1);
    let z = field.value_scale();
    let view = View(area.inset(margin_for(&z), 6.0, bar + 16.0, 30.0));

    // The floor and the two far walls carry the grid.
    let tick = |canvas: &mut Canvas, label: &str, at: [f64; 3], (dx, dy): Point, align| {
        let (x, y) = view.place(at);
        canvas.line(&[(x, y), (x + 4.0 * dx, y + 4.0 * dy)], INK, 0.8, &[]);
        canvas.text(label, (x + 7.0 * dx, y + 15.0 * dy), align, TICK);
    };
    for (at, label) in x.ticks.iter().map(|(value, label)| (x.share(*value), label)) {
        view.line(canvas, [[at, 0.0, 0.0], [at, 1.0, 0.0], [at, 1.0, 1.0]], GRID);
        tick(canvas, label, [at, 0.0, 0.0], (0.6, 0.8), Align::Left);
    }
    for (at, label) in y.ticks.iter().map(|(value, label)| (y.share(*value), label)) {
        view.line(canvas, [[0.0, at, 0.0], [1.0, at, 0.0], [1.0, at, 1.0]], GRID);
        // Turned aside at the near corner, to keep clear of the other axis's first label.
        let direction = if at < 0.03 { (-1.0, 0.4) } else { (-0.6, 0.8) };
        tick(canvas, label, [0.0, at, 0.0], direction, Align::Right);
    }
    for (at, label) in z.ticks.iter().map(|(value, label)| (z.share(*value), label)) {
        view.line(canvas, [[0.0, 1.0, at], [1.0, 1.0, at], [1.0, 0.0, at]], GRID);
        tick(canvas, label, [0.0, 1.0, at], (-1.0, 0.0), Align::Right);
    }
    view.line(canvas, [[0.0, 1.0, 1.0], [1.0, 1.0, 1.0], [1.0, 0.0, 1.0], [1.0, 0.0, 0.0]], GRID);
    view.line(canvas, [[0.0, 1.0, 0.0], [1.0, 1.0, 0.0], [1.0, 0.0, 0.0]], GRID);
    view.line(canvas, [[1.0, 1.0, 0.0], [1.0, 1.0, 1.0]], GRID);
    view.line(canvas, [[0.0, 1.0, 1.0], [0.0, 1.0, 0.0], [0.0, 0.0, 0.0], [1.0, 0.0, 0.0]], INK);

    // Facets are painted from the far corner, so that near ones hide what lies behind.
    let point = |(i, j): (usize, usize)| {
        [x.share(field.x[i]), y.share(field.y[j]), z.share(field.value(i, j)).clamp(0.0, 1.0)]
    };
    let cells =
        (1..field.x.len()).rev().flat_map(|i| (1..field.y.len()).rev().map(move |j| (i, j)));
    canvas.tiles(cells.map(|(i, j)| {
        let corners = [(i - 1, j - 1), (i, j - 1), (i, j), (i - 1, j)].map(point);
        let level = corners.iter().map(|corner| corner[2]).sum::<f64>() / 4.0;
        (corners.map(|corner| view.place(corner)), lit(field.colour(level), corners))
    }));

    let mut label = |axis: usize, at: [f64; 3], (dx, dy): Point, align| {
        let (x, y) = view.place(at);
        canvas.text(&field.axes[axis].label, (x + dx, y + dy), align, LABEL);
    };
    label(0, [0.5, 0.0, 0.0], (6.0, 34.0), Align::Left);
    label(1, [0.0, 0.42, 0.0], (-16.0, 36.0), Align::Right);
    label(2, [0.0, 1.0, 0.5], (area.left + 14.0 - view.0.left, 0.0), Align::Upright);
}

/// Darkens a facet a little as it turns from the light, which shows the relief.
fn lit(RGBColor(red, green, blue): RGBColor, corners: [[f64; 3]; 4]) -> RGBColor {
    let [a, b, c, d] = corners.map(Vector3::from);
    let facing = (c - a).cross(&(d - b)).normalize().dot(&Vector3::new(-0.6, -0.2, 0.77));
    let shade = |part: u8| (f64::from(part) * (0.88 + 0.12 * facing)).round() as u8;
    RGBColor(shade(red), shade(green), shade(blue))
}
