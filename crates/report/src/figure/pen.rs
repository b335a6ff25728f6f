//! How a series looks. Colour is never the only difference between two of them.

use plotters::style::RGBColor;

use super::canvas::{Canvas, INK, Point};

/// Colours from Okabe and Ito's palette for colour-blind readers, without its faint yellow.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const DASHES: [&[f64]; 6] = [
    &[],
    &[4.0, 2.0],
    &[5.0, 1.5, 1.2, 1.5],
    &[1.2, 1.5],
    &[8.0, 2.0],
    &[4.0, 1.2, 1.0, 1.2, 1.0, 1.2],
];
/// Markers other than the disc, as corners around their centre.
const SHAPES: [&[Point]; 5] = [
    &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
    &[(0.0, -1.3), (1.2, 0.85), (-1.2, 0.85)],
    &[(0.0, -1.3), (1.3, 0.0), (0.0, 1.3), (-1.3, 0.0)],
    &[(0.0, 1.3), (1.2, -0.85), (-1.2, -0.85)],
    &[(1.3, 0.0), (-0.85, 1.2), (-0.85, -1.2)],
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pen {
    pub(super) colour: RGBColor,
    dashes: &'static [f64],
    width: f64,
    shape: Option<&'static [Point]>,
}

impl Pen {
    /// The plant, or a true value: a broad grey line that shows from under a model's.
    pub const TRUTH: Self =
        Self { colour: RGBColor(165, 165, 165), dashes: &[], width: 3.2, shape: None };
    /// A set-point, a limit or a printed value.
    pub const GUIDE: Self =
        Self { colour: INK, dashes: &[2.0, 2.5], width: 1.0, shape: Some(SHAPES[2]) };

    pub fn series(index: usize) -> Self {
        let index = index % COLOURS.len();
        let shape = index.checked_sub(1).map(|shape| SHAPES[shape]);
        Self { colour: COLOURS[index], dashes: DASHES[index], width: 1.5, shape }
    }

    /// The pen without dashes, for a jagged signal on which they would only blur.
    pub fn solid(self) -> Self {
        Self { dashes: &[], ..self }
    }

    pub(super) fn stroke(self, canvas: &mut Canvas, points: &[Point]) {
        canvas.line(points, self.colour, self.width, self.dashes);
    }

    pub(super) fn mark(self, canvas: &mut Canvas, (x, y): Point, radius: f64) {
        let Some(shape) = self.shape else { return canvas.disc((x, y), radius, self.colour) };
        let corners: Vec<Point> =
            shape.iter().map(|(dx, dy)| (x + radius * dx, y + radius * dy)).collect();
        canvas.polygon(&corners, self.colour.into());
    }
}
