//! A plot and the layers of data in it.

use plotters::style::Color;

use super::canvas::{Canvas, Point, Rect};
use super::{Axis, Pen};
use crate::error::ReportError;
use crate::{Frame, Spread};

pub struct Plot {
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) layers: Vec<Layer>,
}

impl Plot {
    pub fn new(x: impl Into<Axis>, y: impl Into<Axis>) -> Self {
        Self { x: x.into(), y: y.into(), layers: Vec::new() }
    }

    /// The same plot over another x axis.
    pub fn over(self, x: Axis) -> Self {
        Self { x, ..self }
    }

    /// Adds a layer on top of the earlier ones.
    pub fn with(mut self, layer: Layer) -> Self {
        self.layers.push(layer);
        self
    }

    /// Adds the median in `columns[1]` against `columns[0]`, over the band from `low` to `high`.
    pub fn with_spread(
        self,
        rows: &Frame,
        columns: [&str; 2],
        pen: Pen,
        label: &str,
    ) -> Result<Self, ReportError> {
        let x = rows.numbers(columns[0])?;
        let median = rows.numbers(columns[1])?;
        let band = Layer::band(&x, &rows.numbers("low")?, &rows.numbers("high")?, pen);
        Ok(self.with(band).with(Layer::marked_line(&x, &median, pen).named(label)))
    }

    /// The same from one spread for each x.
    pub fn with_spreads(self, x: &[f64], spreads: &[Spread], pen: Pen, label: &str) -> Self {
        let part = |pick: fn(&Spread) -> f64| spreads.iter().map(pick).collect::<Vec<_>>();
        self.with(Layer::band(x, &part(|spread| spread.low), &part(|spread| spread.high), pen))
            .with(Layer::marked_line(x, &part(|spread| spread.median), pen).named(label))
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Mark {
    Line,
    MarkedLine,
    Points,
    Stems,
    Intervals,
    Band,
    /// A line across the whole panel, at one x or one y.
    Rule,
}

#[derive(Clone)]
pub struct Layer {
    pub(super) mark: Mark,
    pub(super) x: Vec<f64>,
    pub(super) y: Vec<f64>,
    /// The other edge of a mark that has two.
    pub(super) base: Vec<f64>,
    pub(super) pen: Pen,
    pub(super) label: Option<String>,
    pub(super) tags: Vec<String>,
}

impl Layer {
    fn new(mark: Mark, x: &[f64], y: &[f64], base: &[f64], pen: Pen) -> Self {
        Self {
            mark,
            x: x.to_vec(),
            y: y.to_vec(),
            base: base.to_vec(),
            pen,
            label: None,
            tags: Vec::new(),
        }
    }

    pub fn line(x: &[f64], y: &[f64], pen: Pen) -> Self {
        Self::new(Mark::Line, x, y, y, pen)
    }

    pub fn marked_line(x: &[f64], y: &[f64], pen: Pen) -> Self {
        Self::new(Mark::MarkedLine, x, y, y, pen)
    }

    pub fn points(x: &[f64], y: &[f64], pen: Pen) -> Self {
        Self::new(Mark::Points, x, y, y, pen)
    }

    /// Each value is held until the next x.
    pub fn steps(x: &[f64], y: &[f64], pen: Pen) -> Self {
        let twice =
            |values: &[f64]| values.iter().flat_map(|value| [*value; 2]).collect::<Vec<_>>();
        let (x, y) = (twice(x), twice(y));
        Self::line(x.get(1..).unwrap_or_default(), &y[..y.len().saturating_sub(1)], pen)
    }

    /// Stems from zero, or from the floor of a logarithmic axis.
    pub fn stems(x: &[f64], y: &[f64], pen: Pen) -> Self {
        Self::new(Mark::Stems, x, y, &vec![0.0; x.len()], pen)
    }

    pub fn band(x: &[f64], low: &[f64], high: &[f64], pen: Pen) -> Self {
        Self::new(Mark::Band, x, high, low, pen)
    }

    /// A bar from low to high at each x.
    pub fn intervals(x: &[f64], low: &[f64], high: &[f64], pen: Pen) -> Self {
        Self::new(Mark::Intervals, x, high, low, pen)
    }

    pub fn horizontal(y: f64, pen: Pen) -> Self {
        Self::new(Mark::Rule, &[f64::NAN], &[y], &[y], pen)
    }

    pub fn vertical(x: f64, pen: Pen) -> Self {
        Self::new(Mark::Rule, &[x], &[f64::NAN], &[f64::NAN], pen)
    }

    /// Names the layer in the legend. Layers with one name share an entry.
    pub fn named(self, label: &str) -> Self {
        Self { label: Some(label.to_owned()), ..self }
    }

    /// Writes a text beside each point.
    pub fn tagged(self, tags: Vec<String>) -> Self {
        Self { tags, ..self }
    }

    /// Whether it reaches sideways from its points, and so needs room at the ends of the x axis.
    pub(super) fn has_markers(&self) -> bool {
        matches!(self.mark, Mark::MarkedLine | Mark::Points | Mark::Stems)
    }

    /// Draws with `place` taking data to the page. A value that has no place breaks a line.
    pub(super) fn draw(&self, canvas: &mut Canvas, place: impl Fn(f64, f64) -> Point, frame: Rect) {
        if self.mark == Mark::Rule {
            let ends = match place(self.x[0], self.y[0]) {
                (x, y) if y.is_nan() => [(x, frame.top), (x, frame.bottom)],
                (_, y) => [(frame.left, y), (frame.right, y)],
            };
            return self.pen.stroke(canvas, &ends);
        }
        let floor = if self.mark == Mark::Stems { frame.bottom } else { f64::NAN };
        let edges = self.x.iter().zip(self.y.iter().zip(&self.base));
        let pairs: Vec<(Point, Point)> = edges
            .map(|(x, (y, base))| (place(*x, *y), place(*x, *base)))
            .map(|(point, (x, base))| (point, (x, if base.is_finite() { base } else { floor })))
            .collect();
        let runs = pairs
            .split(|((x, y), (_, base))| !(x + y + base).is_finite())
            .filter(|run| !run.is_empty());
        for run in runs {
            let (points, bases): (Vec<Point>, Vec<Point>) = run.iter().copied().unzip();
            match self.mark {
                Mark::Line | Mark::MarkedLine | Mark::Rule => self.pen.stroke(canvas, &points),
                Mark::Points => {}
                Mark::Stems => {
                    run.iter().for_each(|(point, base)| {
                        self.pen.solid().stroke(canvas, &[*base, *point])
                    });
                }
                Mark::Intervals => {
                    for (&(x, top), &(_, bottom)) in points.iter().zip(&bases) {
                        let capped = |y: f64| [(x, y), (x - 3.5, y), (x + 3.5, y), (x, y)];
                        self.pen.solid().stroke(canvas, &[capped(top), capped(bottom)].concat());
                    }
                }
                Mark::Band => {
                    let around: Vec<Point> =
                        points.iter().chain(bases.iter().rev()).copied().collect();
                    canvas.polygon(&around, self.pen.colour.mix(0.28));
                    // Where a band has no width, its edges are all that shows.
                    if self.label.is_some() {
                        [&points, &bases]
                            .iter()
                            .for_each(|edge| canvas.line(edge, self.pen.colour, 0.5, &[]));
                    }
                }
            }
            if self.has_markers() {
                let radius = if self.x.len() > 28 { 2.0 } else { 3.2 };
                points.iter().for_each(|point| self.pen.mark(canvas, *point, radius));
            }
        }
    }

    /// Draws the layer's sample for the legend, from `left` to `right` at height `y`.
    pub(super) fn draw_key(&self, canvas: &mut Canvas, left: f64, right: f64, y: f64) {
        let pen = self.pen;
        let middle = (left + right) / 2.0;
        let key = match self.mark {
            Mark::Band => Self::band(&[left, right], &[y + 5.0; 2], &[y - 5.0; 2], pen).named(""),
            Mark::Points => Self::points(&[middle], &[y], pen),
            Mark::Stems | Mark::Intervals => {
                Self::new(self.mark, &[middle], &[y - 4.0], &[y + 6.0], pen)
            }
            Mark::Line | Mark::MarkedLine | Mark::Rule => Self::line(&[left, right], &[y; 2], pen),
        };
        key.draw(canvas, |x, y| (x, y), Rect { left, top: y, right, bottom: y });
        if self.mark == Mark::MarkedLine {
            pen.mark(canvas, (middle, y), 3.2);
        }
    }
}
