//! PNG from SVG. plotters' own bitmap backend draws ragged curves.

use resvg::{tiny_skia, usvg};

use crate::error::ReportError;

/// Pixels for each CSS pixel: sharp on a dense screen, and 230 dpi across a journal page.
pub(super) const DENSITY: f32 = 2.0;

/// Serves every text, so that the picture does not depend on what is installed.
struct BuiltInFont;

impl usvg::FontResolver for BuiltInFont {
    fn select_font(&self, _: &usvg::Font) -> Option<usvg::FontKey> {
        Some(usvg::FontKey(0))
    }

    fn select_fallback(
        &self,
        _: char,
        _: &usvg::Font,
        _: &[usvg::FontKey],
    ) -> Option<usvg::FontKey> {
        None
    }

    fn load(&self, _: usvg::FontKey) -> Option<usvg::FontData> {
        Some(usvg::FontData::new(dejavu::sans::regular(), 0))
    }
}

fn failed(error: &dyn std::fmt::Display) -> ReportError {
    ReportError::Drawing(error.to_string())
}

pub(super) fn tree(svg: &str) -> Result<usvg::Tree, ReportError> {
    let resolvers = usvg::Resolvers { font: &BuiltInFont, ..Default::default() };
    usvg::Tree::from_str(svg, &Default::default(), &resolvers).map_err(|error| failed(&error))
}

pub fn png(svg: &str) -> Result<Vec<u8>, ReportError> {
    png_of(&tree(svg)?)
}

pub(super) fn png_of(tree: &usvg::Tree) -> Result<Vec<u8>, ReportError> {
    let [width, height] = [tree.size().width(), tree.size().height()].map(|x| (x * DENSITY) as u32);
    let mut pixmap =
        tiny_skia::Pixmap::new(width, height).ok_or_else(|| failed(&"it has no area"))?;
    resvg::render(tree, tiny_skia::Transform::from_scale(DENSITY, DENSITY), &mut pixmap.as_mut());

    // The page is opaque, so the alpha channel is dropped. Unlike iterators, slice patterns are
    // fast in an unoptimised build.
    let mut colours = vec![0; 3 * (width * height) as usize];
    let (mut from, mut to) = (pixmap.data(), &mut colours[..]);
    while let ([r, g, b, _, unread @ ..], [red, green, blue, unwritten @ ..]) = (from, to) {
        (*red, *green, *blue) = (*r, *g, *b);
        (from, to) = (unread, unwritten);
    }
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_filter(png::Filter::NoFilter);
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(&colours));
    written.map_err(|error| failed(&error))?;
    Ok(bytes)
}

/// Whether two PNG files show one picture. Another CPU may round a shade differently.
pub fn looks_the_same(a: &[u8], b: &[u8]) -> bool {
    let pixels = |file: &[u8]| {
        let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().ok()?;
        let mut shades = vec![0; reader.output_buffer_size().filter(|size| *size < 1 << 28)?];
        let frame = reader.next_frame(&mut shades).ok()?;
        Some(((frame.width, frame.height, frame.color_type), shades))
    };
    a == b
        || pixels(a).zip(pixels(b)).is_some_and(|(a, b)| {
            a.0 == b.0 && a.1.iter().zip(b.1).all(|(a, b)| a.abs_diff(b) <= 2)
        })
}
