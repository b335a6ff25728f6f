//! Drawing in fractional CSS pixels, on plotters' SVG backend.
//!
//! That backend rounds to whole units, which would turn curves into staircases, so everything is
//! drawn enlarged and the view box shrinks it again. It also has no dashes or clipping; those are
//! attributes of a group around what it draws.

use std::sync::Once;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::error::ReportError;

const ENLARGEMENT: f64 = 10.0;
/// A PNG uses the first, which is built in. An SVG viewer takes the first that it has.
const FONT: &str = "DejaVu Sans, Verdana, sans-serif";
/// plotters' font size is the height of a line, this many times the size in CSS.
const LINE_HEIGHT: f64 = 1.24;

pub const LABEL: f64 = 13.0;
pub const TICK: f64 = 11.5;
pub const INK: RGBColor = RGBColor(34, 34, 34);
pub const GRID: RGBColor = RGBColor(226, 226, 226);

pub type Point = (f64, f64);

#[derive(Debug, Clone, Copy)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn inset(self, left: f64, top: f64, right: f64, bottom: f64) -> Self {
        Self {
            left: self.left + left,
            top: self.top + top,
            right: self.right - right,
            bottom: self.bottom - bottom,
        }
    }

    pub fn is_within(self, other: Self) -> bool {
        self.left >= other.left
            && self.right <= other.right
            && self.top >= other.top
            && self.bottom <= other.bottom
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    pub fn centre(self) -> Point {
        ((self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0)
    }

    pub fn corners(self) -> [Point; 4] {
        let Self { left, top, right, bottom } = self;
        [(left, top), (right, top), (right, bottom), (left, bottom)]
    }
}

/// Which part of a text lies on its point. Vertically that is always the middle.
#[derive(Clone, Copy)]
pub enum Align {
    Left,
    Centre,
    Right,
    /// Centred, and read from below.
    Upright,
}

pub struct Canvas {
    size: Point,
    body: String,
    failure: Option<String>,
}

fn units(length: f64) -> i32 {
    // Far outside any page, yet safe for plotters' integer arithmetic.
    (length * ENLARGEMENT).round().clamp(-1e7, 1e7) as i32
}

fn coordinates(points: &[Point]) -> Vec<(i32, i32)> {
    let mut points: Vec<_> = points.iter().map(|(x, y)| (units(*x), units(*y))).collect();
    points.dedup();
    points
}

fn font(size: f64) -> FontDesc<'static> {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| {
        let registered =
            plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular());
        assert!(registered.is_ok(), "the built-in font is valid");
    });
    (FONT, size * LINE_HEIGHT * ENLARGEMENT).into_font()
}

pub fn text_width(text: &str, size: f64) -> f64 {
    font(size).box_size(text).map_or(0.0, |(width, _)| f64::from(width) / ENLARGEMENT)
}

impl Canvas {
    pub fn new(width: f64, height: f64) -> Self {
        let mut canvas = Self { size: (width, height), body: String::new(), failure: None };
        let page = Rect { left: 0.0, top: 0.0, right: width, bottom: height };
        canvas.polygon(&page.corners(), WHITE.into());
        canvas
    }

    /// The elements that plotters writes for one drawing, without the document around them.
    fn elements<E: std::error::Error>(
        &mut self,
        draw: impl FnOnce(&DrawingArea<SVGBackend, Shift>) -> Result<(), E>,
    ) -> String {
        let mut document = String::new();
        let size = (units(self.size.0) as u32, units(self.size.1) as u32);
        let outcome = draw(&SVGBackend::with_string(&mut document, size).into_drawing_area());
        self.failure = self.failure.take().or(outcome.err().map(|error| error.to_string()));
        let inner = document.split_once('\n').and_then(|(_, rest)| rest.rsplit_once("</svg>"));
        inner.map_or(String::new(), |(elements, _)| elements.replace(" opacity=\"1\"", ""))
    }

    fn group(&mut self, attributes: &str, draw: impl FnOnce(&mut Self)) {
        self.body += &format!("<g {attributes}>\n");
        draw(self);
        self.body += "</g>\n";
    }

    /// `dashes` are lengths on and off, in multiples of the width.
    pub fn line(&mut self, points: &[Point], colour: RGBColor, width: f64, dashes: &[f64]) {
        if dashes.is_empty() {
            let path =
                PathElement::new(coordinates(points), colour.stroke_width(units(width) as u32));
            let elements = self.elements(|area| area.draw(&path));
            self.body += &elements;
        } else {
            let lengths: Vec<String> =
                dashes.iter().map(|dash| units(dash * width).to_string()).collect();
            let attributes = format!("stroke-dasharray=\"{}\"", lengths.join(" "));
            self.group(&attributes, |canvas| canvas.line(points, colour, width, &[]));
        }
    }

    pub fn outline(&mut self, corners: &[Point], colour: RGBColor, width: f64) {
        self.line(&[corners, &corners[..2]].concat(), colour, width, &[]);
    }

    pub fn polygon(&mut self, corners: &[Point], colour: RGBAColor) {
        let polygon = Polygon::new(coordinates(corners), colour);
        let elements = self.elements(|area| area.draw(&polygon));
        self.body += &elements;
    }

    /// Polygons that share edges. Each is stroked in its own colour, or seams would show.
    pub fn tiles(&mut self, tiles: impl Iterator<Item = ([Point; 4], RGBColor)>) {
        let mut polygons =
            tiles.map(|(corners, colour)| Polygon::new(coordinates(&corners), colour));
        let elements = self.elements(|area| polygons.try_for_each(|polygon| area.draw(&polygon)));
        self.group("stroke-width=\"7\"", |canvas| {
            for element in elements.lines() {
                let fill = element.split("fill=\"").nth(1).and_then(|rest| rest.split('"').next());
                let stroke = format!(" stroke=\"{}\"/>\n", fill.unwrap_or("none"));
                canvas.body += &element.replace("/>", &stroke);
            }
        });
    }

    pub fn disc(&mut self, (x, y): Point, radius: f64, colour: RGBColor) {
        let circle = Circle::new((units(x), units(y)), units(radius), colour.filled());
        let elements = self.elements(|area| area.draw(&circle));
        self.body += &elements;
    }

    pub fn text(&mut self, text: &str, (x, y): Point, align: Align, size: f64) {
        let (anchor, turn) = match align {
            Align::Left => (HPos::Left, FontTransform::None),
            Align::Centre => (HPos::Center, FontTransform::None),
            Align::Right => (HPos::Right, FontTransform::None),
            Align::Upright => (HPos::Center, FontTransform::Rotate270),
        };
        let style = font(size).transform(turn).color(&INK).pos(Pos::new(anchor, VPos::Center));
        // XML cannot hold control characters.
        let text = text.replace(char::is_control, " ");
        let elements = self.elements(|area| area.draw_text(&text, &style, (units(x), units(y))));
        self.body += &elements;
    }

    pub fn clipped(&mut self, rect: Rect, draw: impl FnOnce(&mut Self)) {
        let id = format!("clip-{}-{}", units(rect.left), units(rect.top));
        self.body += &format!("<clipPath id=\"{id}\">\n");
        self.polygon(&rect.corners(), WHITE.into());
        self.body += "</clipPath>\n";
        self.group(&format!("clip-path=\"url(#{id})\""), draw);
    }

    pub fn finish(self, title: &str) -> Result<String, ReportError> {
        if let Some(failure) = self.failure {
            return Err(ReportError::Drawing(failure));
        }
        let (width, height) = self.size;
        Ok(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {} {}\" stroke-linejoin=\"round\">\n<title>{}</title>\n{}</svg>\n",
            units(width),
            units(height),
            crate::markup::html(&title.replace(char::is_control, " ")),
            self.body,
        ))
    }
}
