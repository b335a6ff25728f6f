//! PDF from the SVG of our own figures: paths in plain colours, within clip paths. Letters become
//! outlines, so the file needs no font.
//!
//! The crates that convert any SVG each bring a second copy of usvg and its font stack into the
//! build.

use pdf_writer::types::{LineCapStyle, LineJoinStyle};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref};
use resvg::tiny_skia::{PathSegment, Point, Transform};
use resvg::usvg::{self, Group, LineCap, LineJoin, Node, Paint};

use crate::error::ReportError;

/// Points in a CSS pixel.
pub(super) const SCALE: f32 = 0.75;

struct Page {
    content: Content,
    /// Those that are used, in 255ths.
    opacities: Vec<u8>,
}

/// Two decimals are a thousandth of a pixel in the canvas's units, and halve the file.
fn rounded(Point { x, y }: Point) -> [f32; 2] {
    [x, y].map(|value| (value * 100.0).round() / 100.0)
}

fn colour(paint: &Paint) -> [f32; 3] {
    let Paint::Color(colour) = paint else { return [0.0; 3] };
    [colour.red, colour.green, colour.blue].map(|shade| f32::from(shade) / 255.0)
}

fn state_name(opacity: u8) -> String {
    format!("O{opacity}")
}

impl Page {
    fn outline(&mut self, path: &usvg::Path) {
        let mut last = Point::zero();
        for segment in path.data().segments() {
            let towards = |from: Point, to: Point| {
                Point::from_xy((from.x + 2.0 * to.x) / 3.0, (from.y + 2.0 * to.y) / 3.0)
            };
            let points = match segment {
                PathSegment::MoveTo(to) | PathSegment::LineTo(to) => [to; 3],
                // PDF has only cubic curves.
                PathSegment::QuadTo(control, to) => {
                    [towards(last, control), towards(to, control), to]
                }
                PathSegment::CubicTo(first, second, to) => [first, second, to],
                PathSegment::Close => [last; 3],
            };
            let [[a, b], [c, d], [x, y]] = points.map(rounded);
            match segment {
                PathSegment::MoveTo(_) => self.content.move_to(x, y),
                PathSegment::LineTo(_) => self.content.line_to(x, y),
                PathSegment::Close => self.content.close_path(),
                _ => self.content.cubic_to(a, b, c, d, x, y),
            };
            last = points[2];
        }
    }

    fn set_opacity(&mut self, opacity: f32) {
        let opacity = (255.0 * opacity).round() as u8;
        self.opacities.extend((!self.opacities.contains(&opacity)).then_some(opacity));
        self.content.set_parameters(Name(state_name(opacity).as_bytes()));
    }

    fn path(&mut self, path: &usvg::Path, opacity: f32) {
        if let Some(fill) = path.fill() {
            let [red, green, blue] = colour(fill.paint());
            self.set_opacity(opacity * fill.opacity().get());
            self.content.set_fill_rgb(red, green, blue);
            self.outline(path);
            self.content.fill_nonzero();
        }
        if let Some(stroke) = path.stroke() {
            let [red, green, blue] = colour(stroke.paint());
            self.set_opacity(opacity * stroke.opacity().get());
            let join = if stroke.linejoin() == LineJoin::Round {
                LineJoinStyle::RoundJoin
            } else {
                LineJoinStyle::MiterJoin
            };
            let cap = if stroke.linecap() == LineCap::Round {
                LineCapStyle::RoundCap
            } else {
                LineCapStyle::ButtCap
            };
            self.content
                .set_stroke_rgb(red, green, blue)
                .set_line_width(stroke.width().get())
                .set_line_join(join)
                .set_line_cap(cap);
            self.content
                .set_dash_pattern(stroke.dasharray().unwrap_or_default().iter().copied(), 0.0);
            self.outline(path);
            self.content.stroke();
        }
    }

    /// No group of ours that is translucent holds more than one path, so its opacity can be passed
    /// down.
    fn group(&mut self, group: &Group, opacity: f32) {
        let Transform { sx, kx, ky, sy, tx, ty } = group.transform();
        let opacity = opacity * group.opacity().get();
        self.content.save_state().transform([sx, ky, kx, sy, tx, ty]);
        for node in group.clip_path().into_iter().flat_map(|clip| clip.root().children()) {
            if let Node::Path(path) = node {
                self.outline(path);
                self.content.clip_nonzero().end_path();
            }
        }
        for node in group.children() {
            match node {
                Node::Group(inner) => self.group(inner, opacity),
                Node::Text(text) => self.group(text.flattened(), opacity),
                Node::Path(path) => self.path(path, opacity),
                Node::Image(_) => {}
            }
        }
        self.content.restore_state();
    }
}

pub fn pdf(svg: &str) -> Result<Vec<u8>, ReportError> {
    Ok(pdf_of(&super::raster::tree(svg)?))
}

pub(super) fn pdf_of(tree: &usvg::Tree) -> Vec<u8> {
    let [width, height] = [tree.size().width(), tree.size().height()].map(|length| SCALE * length);
    let mut page = Page { content: Content::new(), opacities: Vec::new() };
    // In PDF, y runs upwards.
    page.content.transform([SCALE, 0.0, 0.0, -SCALE, 0.0, height]);
    page.group(tree.root(), 1.0);

    let mut file = Pdf::new();
    let [catalogue, pages, only, drawing] = [1, 2, 3, 4].map(Ref::new);
    file.set_version(1, 4);
    file.catalog(catalogue).pages(pages);
    file.pages(pages).kids([only]).count(1);
    let mut entry = file.page(only);
    entry.parent(pages).media_box(Rect::new(0.0, 0.0, width, height)).contents(drawing);
    let mut resources = entry.resources();
    let mut states = resources.ext_g_states();
    for opacity in page.opacities {
        let name = state_name(opacity);
        let share = f32::from(opacity) / 255.0;
        let state = states.insert(Name(name.as_bytes()));
        state
            .start::<pdf_writer::writers::ExtGraphicsState>()
            .stroking_alpha(share)
            .non_stroking_alpha(share);
    }
    states.finish();
    resources.finish();
    entry.finish();
    let packed = miniz_oxide::deflate::compress_to_vec_zlib(&page.content.finish(), 3);
    file.stream(drawing, &packed).filter(Filter::FlateDecode);
    file.finish()
}
