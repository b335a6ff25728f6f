//! Excel's xlsx, xlsb and xls, and OpenDocument's ods.

use std::io::Cursor;

use blockid_core::UnknownName;
use calamine::{Data, ExcelDateTime, Ods, Reader, SheetVisible, Xls, XlsOptions, Xlsb, Xlsx};

use super::source::{Source, check_cells};
use super::text::comment_in;
use crate::table::number::DecimalMark;
use crate::table::{Cell, Grid, LAST_ROWS, Row, SAMPLED_ROWS};
use crate::time::Stamp;
use crate::{ReadError, Sheet};

pub const NAME: &str = "workbook";
const WIDEST: usize = 1 << 14;
/// A sheet that is unpacked whole may have a cell for each of its bytes, or else so many.
const SPARE_CELLS: usize = 1 << 21;
const NOT_COMPUTED: &str = "it holds formulas with no stored value, or with zero for every one; open the workbook in a spreadsheet program and save it again, or paste their values";

type Bytes<'a> = Cursor<&'a [u8]>;
/// The cells that are not empty, each with its row and column, row by row.
type Cells = Vec<((u32, u32), Cell)>;

/// calamine's own conversion rounds to 1 ms, and adds a day to anything below 60.
fn stamp(time: &ExcelDateTime) -> Cell {
    const DAYS_TO_1970: i32 = 25_569;
    let serial = time.as_f64();
    let (year, ..) = time.to_ymd_hms_milli();
    // No log is from before 1927, so a smaller number is a time of day or a duration.
    if time.is_duration() || serial < 10_000.0 {
        return Cell::Time(Stamp::elapsed((serial * 86_400e6).round() * 1e-6));
    }
    let counts_from_1904 = f64::from(year) > 1901.5 + serial / 365.25;
    let day = serial.floor() as i32 - DAYS_TO_1970 + if counts_from_1904 { 1462 } else { 0 };
    // A double holds such a date to about a microsecond.
    Cell::Time(Stamp::on_day(
        day,
        ((serial.fract() * 86_400e5).round() as i64).saturating_mul(10_000),
    ))
}

fn typed(data: &Data) -> Cell {
    match data {
        Data::Empty => Cell::Missing,
        Data::Float(value) => Cell::Number(*value),
        Data::Int(value) => Cell::Number(*value as f64),
        Data::Bool(on) => Cell::Bool(*on),
        Data::DateTime(time) => stamp(time),
        other => Cell::of_text(&other.to_string()),
    }
}

fn sheet_of(cells: Cells) -> Result<Sheet, ReadError> {
    let row = |cells: &[((u32, u32), Cell)]| {
        let width = cells
            .iter()
            .map(|((_, column), _)| *column as usize + 1)
            .max()
            .unwrap_or(0)
            .min(WIDEST);
        let mut row = vec![Cell::Missing; width];
        cells
            .iter()
            .filter(|((_, column), _)| (*column as usize) < width)
            .for_each(|((_, column), cell)| row[*column as usize] = cell.clone());
        // A cell is no line of text, so only a remark that has its row to itself is a comment.
        let is_remark = matches!(cells, [(_, only)] if comment_in(only.text()).is_some());
        Row::new(cells[0].0.0 as usize + 1, row, is_remark)
    };
    let rows = || cells.chunk_by(|a, b| a.0.0 == b.0.0).map(row);
    let mut grid = Grid::new(&rows().take(SAMPLED_ROWS).collect::<Vec<_>>(), false)?;
    let last: Vec<Row> = rows().rev().filter(|row| grid.is_data(row)).take(LAST_ROWS).collect();
    let footer = &last[..Grid::footer(&last)];
    for row in rows().take_while(|row| footer.last().is_none_or(|first| row.line < first.line)) {
        if grid.is_data(&row) && !grid.repeats_heading(&row) {
            grid.push(&row);
            check_cells(grid.rows() * grid.widths().end())?;
        }
    }
    grid.finish(DecimalMark::Point, footer.len())
}

/// The sheet that was asked for, or else the first visible one with more than a few rows of
/// numbers.
fn choose<'a, Book: Reader<Bytes<'a>>>(
    source: &Source,
    mut book: Book,
    cells: impl Fn(&mut Book, &str) -> Result<Cells, ReadError>,
) -> Result<Sheet, ReadError> {
    let mut all = book.sheets_metadata().to_vec();
    let count = all.len();
    let wanted = source.worksheet.and_then(|wanted| {
        all.iter().find(|sheet| sheet.name.to_lowercase() == wanted.to_lowercase())
    });
    let is_named = wanted.is_some();
    match (wanted.cloned(), source.worksheet) {
        (Some(sheet), _) => all = vec![sheet],
        (None, Some(name)) if !source.is_preference => {
            return Err(UnknownName::new("sheet", name, book.sheet_names()).into());
        }
        _ => all.retain(|sheet| sheet.typ == calamine::SheetType::WorkSheet),
    }
    let mut short: Option<Sheet> = None;
    all.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);
    for calamine::Sheet { name, visible, .. } in all {
        let is_hidden = visible != SheetVisible::Visible;
        if is_hidden && short.is_some() {
            break;
        }
        let mut sheet = match sheet_of(cells(&mut book, &name)?) {
            Err(ReadError::NoData) => continue,
            outcome => outcome?,
        };
        let hidden = if is_hidden { ", which is hidden," } else { "" };
        sheet.notes.extend(
            (count > 1 && !is_named)
                .then(|| format!("its sheet `{name}`{hidden} is read; --sheet picks another")),
        );
        (sheet.worksheet, sheet.format) = (Some(name), NAME);
        // A short one may be a cover sheet.
        if sheet.lines.len() >= 10 {
            return Ok(sheet);
        }
        short = short.filter(|short| short.lines.len() >= sheet.lines.len()).or(Some(sheet));
    }
    short.ok_or(ReadError::NoData)
}

fn whole_range<'a, Book: Reader<Bytes<'a>, Error: std::fmt::Display>>(
    book: &mut Book,
    name: &str,
) -> Result<Cells, ReadError> {
    let range = book.worksheet_range(name).map_err(ReadError::damaged(NAME))?;
    let (top, left) = range.start().unwrap_or_default();
    let cells = range
        .used_cells()
        .map(|(row, column, data)| ((top + row as u32, left + column as u32), typed(data)));
    Ok(cells.filter(|(_, cell)| *cell != Cell::Missing).collect())
}

/// A program that writes formulas without computing them stores nothing, or zero for every one.
fn xlsx_cells(book: &mut Xlsx<Bytes>, name: &str) -> Result<Cells, ReadError> {
    let mut reader = book.worksheet_cells_reader(name).map_err(ReadError::damaged(NAME))?;
    let mut cells = Cells::new();
    let mut formulas = std::collections::HashMap::<u32, Option<Vec<usize>>>::new();
    while let Some(cell) = reader.next_cell_with_formula().map_err(ReadError::damaged(NAME))? {
        let value = typed(&cell.value.into());
        let is_blank = matches!(value, Cell::Missing | Cell::Number(0.0));
        let blanks = formulas.entry(cell.pos.1).or_insert(Some(Vec::new()));
        match (cell.formula.is_some(), blanks) {
            (true, Some(blanks)) if is_blank => blanks.push(cells.len()),
            (true, blanks) => *blanks = None,
            _ if value == Cell::Missing => continue,
            _ => {}
        }
        cells.push((cell.pos, value));
    }
    let rows = cells.chunk_by(|a, b| a.0.0 == b.0.0).count();
    let is_computed = formulas.values().any(Option::is_none);
    for places in
        formulas.into_values().flatten().filter(|places| !is_computed && 2 * places.len() > rows)
    {
        places.into_iter().for_each(|place| cells[place].1 = Cell::Unread(NOT_COMPUTED));
    }
    cells.retain(|(_, cell)| *cell != Cell::Missing);
    Ok(cells)
}

pub fn xlsx(source: &Source) -> Result<Sheet, ReadError> {
    choose(
        source,
        Xlsx::new(Cursor::new(source.bytes)).map_err(ReadError::damaged(NAME))?,
        xlsx_cells,
    )
}

pub fn xlsb(source: &Source) -> Result<Sheet, ReadError> {
    choose(
        source,
        Xlsb::new(Cursor::new(source.bytes)).map_err(ReadError::damaged(NAME))?,
        whole_range,
    )
}

/// The cells up to the last filled row and column of each sheet. A cell or a row may say that it is
/// repeated a million times, and calamine makes room for them all.
fn ods_cells(content: &str) -> usize {
    let mut total = 0usize;
    let mut rows = 0usize;
    let mut columns = 0usize;
    let mut filled = (0, 0);
    for tag in content.split('<') {
        let repeats = || {
            let count =
                tag.split_once("-repeated=").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
            count.and_then(|count| count.parse().ok()).unwrap_or(1)
        };
        match tag.split([' ', '\n', '/', '>']).next() {
            Some("table:table-row") => (rows, columns) = (rows.saturating_add(repeats()), 0),
            Some("table:table-cell" | "table:covered-table-cell") => {
                columns = columns.saturating_add(repeats());
                if tag.contains("office:") || tag.contains("table:formula") {
                    filled = (rows, columns.max(filled.1));
                }
            }
            Some("table:table") => {
                (total, rows, filled) =
                    (total.saturating_add(filled.0.saturating_mul(filled.1)), 0, (0, 0));
            }
            _ => {}
        }
    }
    total.saturating_add(filled.0.saturating_mul(filled.1))
}

/// `content` is its `content.xml`.
pub fn ods(source: &Source, content: Vec<u8>) -> Result<Sheet, ReadError> {
    let most = content.len().max(SPARE_CELLS);
    if ods_cells(&String::from_utf8_lossy(&content)) > most {
        return Err(ReadError::TooLarge(format!(
            "its repeated cells come to more than the limit of {most} for a file of its size"
        )));
    }
    drop(content);
    choose(
        source,
        Ods::new(Cursor::new(source.bytes)).map_err(ReadError::damaged(NAME))?,
        whole_range,
    )
}

pub fn xls(source: &Source) -> Result<Sheet, ReadError> {
    // One damaged position would otherwise make room for gigabytes of empty cells.
    let mut options = XlsOptions::default();
    options.max_cells = source.bytes.len().max(SPARE_CELLS);
    choose(
        source,
        Xls::new_with_options(Cursor::new(source.bytes), options)
            .map_err(ReadError::damaged(NAME))?,
        whole_range,
    )
}
