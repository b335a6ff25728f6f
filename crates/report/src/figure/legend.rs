//! One legend for a whole figure, in centred rows.

use super::Layer;
use super::canvas::{Align, Canvas, text_width};

const SIZE: f64 = 12.0;
const KEY_WIDTH: f64 = 30.0;
const ROW_HEIGHT: f64 = 19.0;

struct Entry<'a> {
    label: &'a str,
    layers: Vec<&'a Layer>,
}

impl Entry<'_> {
    fn width(&self) -> f64 {
        KEY_WIDTH + 18.0 + text_width(self.label, SIZE)
    }
}

fn width(row: &[Entry]) -> f64 {
    row.iter().map(Entry::width).sum()
}

pub struct Legend<'a>(Vec<Vec<Entry<'a>>>);

impl<'a> Legend<'a> {
    pub fn new(layers: impl Iterator<Item = &'a Layer>, most_width: f64) -> Self {
        let mut entries: Vec<Entry> = Vec::new();
        for layer in layers {
            let Some(label) = &layer.label else { continue };
            match entries.iter_mut().find(|entry| entry.label == label) {
                Some(entry) if entry.layers.iter().any(|other| other.mark == layer.mark) => {}
                Some(entry) => entry.layers.push(layer),
                None => entries.push(Entry { label, layers: vec![layer] }),
            }
        }
        let mut rows: Vec<Vec<Entry>> = Vec::new();
        for entry in entries {
            match rows.last_mut() {
                Some(row) if width(row) + entry.width() <= most_width => row.push(entry),
                _ => rows.push(vec![entry]),
            }
        }
        Self(rows)
    }

    pub fn height(&self) -> f64 {
        ROW_HEIGHT * self.0.len() as f64
    }

    pub fn draw(&self, canvas: &mut Canvas, centre: f64, top: f64) {
        for (i, row) in self.0.iter().enumerate() {
            let mut x = centre - width(row) / 2.0 + 12.0;
            let y = top + ROW_HEIGHT * (i as f64 + 0.5);
            for entry in row {
                entry.layers.iter().for_each(|layer| layer.draw_key(canvas, x, x + KEY_WIDTH, y));
                canvas.text(entry.label, (x + KEY_WIDTH + 6.0, y), Align::Left, SIZE);
                x += entry.width();
            }
        }
    }
}
