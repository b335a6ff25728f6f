//! Excel workbooks and Parquet files.

use std::fs::File;
use std::path::Path;

use calamine::{Data, Reader, Xlsx};
use polars::prelude::{ArrowDataType, DataType, ParquetReader, SerReader};

use super::decode::LARGEST_FILE;
use super::delimiter::Delimiter;
use super::sheet::Column;
use super::{ReadError, Sheet};
use crate::UnknownName;

const MOST_CELLS: u64 = 100_000_000;

fn damaged(format: &'static str) -> impl Fn(&dyn std::fmt::Display) -> ReadError {
    move |cause| ReadError::Damaged { format, cause: cause.to_string() }
}

/// The worksheet of that name, or else the first with more than a few rows of numbers. It is respelt as text, so that titles, units and headers are
/// found as in any other file, and a line is a row of the sheet.
pub fn excel(path: &Path, wanted: Option<&str>) -> Result<Sheet, ReadError> {
    let damaged = damaged("Excel workbook");
    let archive = zip::ZipArchive::new(File::open(path)?).map_err(|error| damaged(&error))?;
    if archive.decompressed_size().is_none_or(|size| size > u128::from(LARGEST_FILE)) {
        return Err(ReadError::TooLargeUnpacked);
    }
    let mut book: Xlsx<_> = calamine::open_workbook(path).map_err(|error| damaged(&error))?;
    let mut names = book.sheet_names();
    if let Some(wanted) = wanted {
        let known = names.iter().find(|name| name.eq_ignore_ascii_case(wanted)).cloned();
        names = vec![known.ok_or_else(|| UnknownName::new("sheet", wanted, names.clone()))?];
    }
    let mut short = Vec::new();
    for name in names {
        let Ok(mut cells) = book.worksheet_cells_reader(&name) else { continue };
        let (mut text, mut at) = (String::new(), (0, 0));
        while let Some(cell) = cells.next_cell().map_err(|error| damaged(&error))? {
            let (row, column) = cell.get_position();
            if row > at.0 {
                text += &"\n".repeat((row - at.0).min(1 << 20) as usize);
                at = (row, 0);
            }
            text += &"\t".repeat(column.saturating_sub(at.1).min(1 << 14) as usize);
            at.1 = column;
            text += &match Data::from(cell.get_value().clone()) {
                Data::Float(value) => format!("{value:e}"),
                Data::DateTime(time) => {
                    time.as_datetime().map_or(String::new(), |time| time.to_string())
                }
                other => other.to_string().replace(['\t', '\n', '\r', '"'], " "),
            };
        }
        match Sheet::parse_with(&text, Delimiter::Byte(b'\t'), false) {
            Err(ReadError::NoData) => {}
            // It may be a cover sheet.
            Ok(sheet) if sheet.lines.len() < 10 => short.push(sheet),
            outcome => return outcome,
        }
    }
    short.into_iter().rev().max_by_key(|sheet| sheet.lines.len()).ok_or(ReadError::NoData)
}

pub fn parquet(path: &Path) -> Result<Sheet, ReadError> {
    let damaged = damaged("Parquet file");
    let mut reader = ParquetReader::new(File::open(path)?);
    let (rows, schema) = (
        reader.num_rows().map_err(|error| damaged(&error))?,
        reader.schema().map_err(|error| damaged(&error))?,
    );
    if (rows as u64).saturating_mul(schema.len() as u64) > MOST_CELLS {
        return Err(ReadError::TooLargeUnpacked);
    }
    // Polars is built without these types, and one column of them would stop the others from being read.
    let (plain, odd): (Vec<_>, Vec<_>) = schema.iter_values().partition(|field| {
        use ArrowDataType::{Decimal, Dictionary, Time32, Time64};
        !field.dtype.is_nested()
            && !matches!(field.dtype, Decimal(..) | Dictionary(..) | Time32(_) | Time64(_))
    });
    let reader =
        reader.with_columns(Some(plain.iter().map(|field| field.name.to_string()).collect()));
    let odd = odd.iter().map(|field| Column::unread(field.name.to_string(), rows));
    let frame = reader.finish().map_err(|error| damaged(&error))?;
    let column = |source: &polars::prelude::Column| {
        let name = source.name().to_string();
        let per_second = match source.dtype() {
            DataType::Datetime(unit, _) | DataType::Duration(unit) => [("ns", 1e9), ("ms", 1e3)]
                .iter()
                .find(|(name, _)| unit.to_string() == *name)
                .map_or(1e6, |x| x.1),
            dtype if dtype.is_primitive_numeric() || dtype.is_bool() => 0.0,
            _ => {
                let texts = source.cast(&DataType::String).ok()?;
                return Some(Column::of_texts(
                    name,
                    texts.str().ok()?.iter().map(Option::unwrap_or_default),
                ));
            }
        };
        let values: Vec<f64> = if per_second > 0.0 {
            let ticks = source.to_physical_repr();
            let (ticks, first) = (ticks.i64().ok()?, ticks.i64().ok()?.iter().flatten().next()?);
            ticks
                .iter()
                .map(|tick| {
                    tick.map_or(f64::NAN, |tick| tick.saturating_sub(first) as f64 / per_second)
                })
                .collect()
        } else {
            source
                .cast(&DataType::Float64)
                .ok()?
                .f64()
                .ok()?
                .iter()
                .map(|value| value.unwrap_or(f64::NAN))
                .collect()
        };
        Some(Column::of_numbers(name, values))
    };
    Sheet::of_columns(frame.columns().iter().filter_map(column).chain(odd).collect())
}
