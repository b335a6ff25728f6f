//! Signals as CSV.

use std::io::{Result, Write};

use blockid_core::common::settings::Value;
use blockid_core::numeric::{Columns, Matrix};

/// A name as a cell that no spreadsheet will run as a formula.
fn as_cell(name: &str) -> String {
    let name = blockid_report::markup::inert(name);
    if name.contains([',', '"', '\n', '\r', ';']) {
        format!("\"{}\"", name.replace('"', "\"\""))
    } else {
        name
    }
}

/// The column `t`, and then one for each name.
pub fn write(
    out: &mut impl Write,
    names: &[String],
    instants: &[f64],
    cells: &Matrix,
) -> Result<()> {
    writeln!(out, "t,{}", names.iter().map(|name| as_cell(name)).collect::<Vec<_>>().join(","))?;
    instants.iter().enumerate().try_for_each(|(k, instant)| {
        writeln!(out, "{},{}", instant.show(), cells.row_vec(k).show())
    })
}
