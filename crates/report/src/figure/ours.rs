//! Telling our own figures from a user's.

use super::{WIDTH, pdf, raster};

/// Whether this or an earlier release drew a file with these contents, as SVG, PNG or PDF. None
/// names its maker, so each is known by its width and by how it begins.
pub fn is_ours(bytes: &[u8]) -> bool {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(400)]);
    let svg = format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="#);
    let pixels = (WIDTH as f32 * raster::DENSITY) as u32;
    let png = [&b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"[..], &pixels.to_be_bytes()].concat();
    /// Eight bits of red, green and blue.
    const OPAQUE: &[u8] = &[8, 2];
    (head.starts_with(&svg) && head.contains("stroke-linejoin=\"round\">"))
        || (bytes.starts_with(&png) && bytes.get(24..26) == Some(OPAQUE))
        || (head.starts_with("%PDF-1.4")
            && head.contains("\n  /Kids [3 0 R]\n  /Count 1\n")
            && head.contains(&format!("/MediaBox [0 0 {} ", WIDTH as f32 * pdf::SCALE)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figure::{Figure, Plot, png};

    #[test]
    fn each_form_of_a_figure_is_ours_and_another_programs_is_not() {
        let svg = Figure::new("a", "A", "").panel("", Plot::new("x", "y")).svg().unwrap();
        let forms = [svg.clone().into_bytes(), png(&svg).unwrap(), pdf(&svg).unwrap()];
        assert!(forms.iter().all(|bytes| is_ours(bytes)));
        let other = r#"<svg xmlns="http://www.w3.org/2000/svg" width="90" height="90"></svg>"#;
        assert!(
            !is_ours(other.as_bytes())
                && !is_ours(&png(other).unwrap())
                && !is_ours(&pdf(other).unwrap())
        );
    }
}
