//! Signals as the commands print them.

use std::io::{Result, Write};

use blockid_core::common::settings::Value;
use blockid_core::numeric::{Matrix, from_columns, side_by_side};
use blockid_report::markup::inert;
use blockid_report::write_signals;

/// The column `t`, and then one for each name. No spreadsheet will run a name as a formula.
pub fn write(
    out: &mut impl Write,
    names: &[String],
    instants: &[f64],
    cells: &Matrix,
) -> Result<()> {
    let header: Vec<String> =
        ["t".into()].into_iter().chain(names.iter().map(|name| inert(name))).collect();
    let cells = side_by_side(&[from_columns(&[instants]), cells.clone()]);
    write_signals(out, &header, &cells, |value| value.show())
}
