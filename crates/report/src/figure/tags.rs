//! Texts beside single points, placed clear of each other and of all the points.

use plotters::style::WHITE;

use super::Layer;
use super::canvas::{Align, Canvas, Point, Rect, TICK, text_width};

pub fn draw(canvas: &mut Canvas, frame: Rect, place: impl Fn(f64, f64) -> Point, layers: &[Layer]) {
    let tagged = layers.iter().flat_map(|layer| layer.x.iter().zip(&layer.y).zip(&layer.tags));
    let tagged: Vec<(Point, &String)> = tagged.map(|((x, y), tag)| (place(*x, *y), tag)).collect();
    let around = |(x, y): Point, width: f64, height: f64| Rect {
        left: x - width / 2.0,
        right: x + width / 2.0,
        top: y - height / 2.0,
        bottom: y + height / 2.0,
    };
    let mut taken: Vec<Rect> = tagged.iter().map(|(point, _)| around(*point, 8.0, 8.0)).collect();
    for ((x, y), tag) in tagged.into_iter().filter(|((x, y), _)| (x + y).is_finite()) {
        let width = text_width(tag, TICK);
        let aside = width / 2.0 + 6.0;
        let offsets = [
            (aside, 0.0),
            (-aside, 0.0),
            (0.0, -12.0),
            (0.0, 12.0),
            (aside, -10.0),
            (aside, 10.0),
            (-aside, -10.0),
            (-aside, 10.0),
        ];
        let places = offsets.map(|(dx, dy)| around((x + dx, y + dy), width, TICK));
        let free = |place: &&Rect| {
            place.is_within(frame) && !taken.iter().any(|other| place.overlaps(*other))
        };
        let place = *places.iter().find(free).unwrap_or(&places[0]);
        // The grid must not strike the text through.
        canvas.polygon(&place.inset(-2.0, 0.0, -2.0, 0.0).corners(), WHITE.into());
        canvas.text(tag, place.centre(), Align::Centre, TICK);
        taken.push(place);
    }
}
