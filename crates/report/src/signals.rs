//! Signals as CSV.

use std::io::{Result, Write};

use blockid_core::numeric::Matrix;
use csv::{QuoteStyle, WriterBuilder};

/// A header, and then each row of `cells`. `spell` gives the text of one number.
pub fn write_signals(
    mut out: impl Write,
    names: &[String],
    cells: &Matrix,
    spell: impl Fn(f64) -> String,
) -> Result<()> {
    // A bare semicolon in the header would pass for the separator.
    let has_semicolon = names.iter().any(|name| name.contains(';'));
    let style = if has_semicolon { QuoteStyle::Always } else { QuoteStyle::Necessary };
    WriterBuilder::new().quote_style(style).from_writer(&mut out).write_record(names)?;
    let mut writer = WriterBuilder::new().from_writer(out);
    for row in cells.row_iter() {
        writer.write_record(row.iter().map(|cell| spell(*cell)))?;
    }
    writer.flush()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_comes_back_as_one_cell() {
        for name in ["plain", "a,b", "a;b", "two\nlines", "say \"when\""] {
            let mut text = Vec::new();
            let names = ["t".into(), name.to_owned()];
            write_signals(&mut text, &names, &Matrix::from_element(1, 2, 0.5), |x| x.to_string())
                .unwrap();
            let mut reader = csv::Reader::from_reader(&text[..]);
            assert_eq!(reader.headers().unwrap(), &names[..]);
            assert!(text.ends_with(b"\n0.5,0.5\n"));
        }
    }
}
