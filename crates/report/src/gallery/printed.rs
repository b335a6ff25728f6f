//! The paper's numbers beside ours.

use blockid_core::common::text::significant;
use blockid_core::numeric::stats::median;

use super::cells::{folded, measured, numbers, part, texts};
use crate::{Frame, ReportError, Rule};

const HEADER: &str =
    "| Where | Quantity | Printed | Ours | Gap | Gap in % | n |\n|---|---|--:|--:|--:|--:|--:|\n";

/// The numbers in the paper's text, and then each of its tables in a section that can be opened.
pub fn beside_ours(printed: &Frame) -> Result<String, ReportError> {
    let mut in_text = Vec::new();
    let mut tables = String::new();
    for (source, rows) in printed.groups("source")? {
        if source.starts_with("Table ") {
            tables += &folded(&summary(&source, &rows)?, HEADER, lines(&rows)?.into_iter());
        } else {
            in_text.extend(lines(&rows)?);
        }
    }
    Ok(part("The printed numbers beside ours", HEADER, in_text.into_iter()) + &tables)
}

fn lines(rows: &Frame) -> Result<Vec<String>, ReportError> {
    let columns = [
        texts(rows, "source")?,
        texts(rows, "quantity")?,
        numbers(rows, "printed", 6)?,
        measured(rows, 4)?,
        numbers(rows, "gap", 2)?,
        numbers(rows, "gap_percent", 2)?,
        numbers(rows, "seeds", 6)?,
    ];
    let line = |i: usize| format!("| {} |\n", columns.each_ref().map(|x| &*x[i]).join(" | "));
    Ok((0..rows.rows()).map(line).collect())
}

fn summary(source: &str, rows: &Frame) -> Result<String, ReportError> {
    let pairs = rows.numbers("reproduced")?.into_iter().zip(rows.numbers("printed")?);
    let ratios: Vec<f64> =
        pairs.map(|(ours, printed)| ours / printed).filter(|x| !x.is_nan()).collect();
    if ratios.is_empty() {
        return Ok(format!("{source}: this run has no numbers for it"));
    }
    Ok(format!(
        "{source}: {} of our {} numbers match the printed ones, and ours are {} times as large in the median",
        ratios.iter().filter(|ratio| Rule::MATCHES.accepts(100.0 * (*ratio - 1.0).abs())).count(),
        ratios.len(),
        significant(median(&ratios.iter().map(|ratio| ratio.abs()).collect::<Vec<_>>()), 2)
    ))
}
