//! Text with a separator between its cells.

use super::delimiter::{Delimiter, Lines, comment_in};
use crate::container::source::check_cells;
use crate::table::number::{DecimalMark, Spelling};
use crate::table::{Grid, LAST_ROWS, Row, SAMPLED_ROWS, number};
use crate::{ReadError, Sheet};

pub fn table(text: &str) -> Result<Sheet, ReadError> {
    let delimiter = Delimiter::detect(text);
    let top: Vec<Row> = delimiter.rows(text).take(SAMPLED_ROWS).collect();
    let mut grid = Grid::new(&top, delimiter == Delimiter::Spaces)?;
    let (text, footer) = without_footer(text, delimiter);
    let whole = without_cut_line(text, delimiter, &grid);
    let mut lines = Lines { rest: whole, number: 0 };
    let mut splitter = delimiter.splitter();
    let mut tokens = Vec::new();
    while !lines.rest.is_empty() {
        let length = (lines.number + 1 >= grid.first_data_line())
            .then(|| plain_row(lines.rest, delimiter, &mut tokens))
            .flatten();
        let filled = tokens
            .iter()
            .rposition(|token| !matches!(token, Token::Text("")))
            .map_or(0, |last| last + 1);
        if let Some(length) = length.filter(|_| {
            tokens.len() >= *grid.widths().start()
                && (1..=*grid.widths().end()).contains(&filled)
                && !matches!(tokens[0], Token::Text(first) if grid.may_repeat_heading(first))
        }) {
            (lines.rest, lines.number) = (&lines.rest[length..], lines.number + 1);
            for (j, column) in grid.next_row(lines.number).iter_mut().enumerate() {
                match tokens.get(j) {
                    Some(Token::Number(spelling)) => column.push_spelt(*spelling),
                    None | Some(Token::Text("")) => column.push_spelt(Spelling::Missing),
                    Some(Token::Text(text)) => column.push_text(text),
                }
            }
        } else if let Some(row) = delimiter.next_row(&mut lines, &mut splitter)
            && !row.cells.is_empty()
            && !row.commented
            && row.line >= grid.first_data_line()
            && !grid.repeats_heading(&row)
        {
            grid.check_width(&row)?;
            grid.push(&row);
        }
        check_cells(grid.rows() * grid.widths().end() / 4)?;
    }
    let usual =
        if delimiter == Delimiter::Byte(b';') { DecimalMark::Comma } else { DecimalMark::Point };
    let mut sheet = grid.finish(usual, footer)?;
    sheet.notes.extend(
        (whole.len() < text.len())
            .then(|| format!("its last line, {}, is cut off, and is left out", lines.number + 1)),
    );
    Ok(sheet)
}

enum Token<'a> {
    Number(Spelling),
    Text(&'a str),
}

/// Splits the first line of `text` in one pass, and returns its length. `None` if it needs more
/// care: it is a comment, or has quotes other than a pair around a cell, or has words between
/// spaces.
#[inline]
fn plain_row<'a>(
    text: &'a str,
    delimiter: Delimiter,
    tokens: &mut Vec<Token<'a>>,
) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut at = 0;
    let (separator, by_spaces) =
        if let Delimiter::Byte(byte) = delimiter { (byte, false) } else { (b' ', true) };
    let is_blank = |byte: u8| byte == b' ' || (by_spaces && byte == b'\t');
    let ends_cell = |at: usize| {
        bytes.get(at).is_none_or(|byte| {
            [separator, b'\n', b'\r'].contains(byte) || (by_spaces && *byte == b'\t')
        })
    };
    tokens.clear();
    loop {
        while bytes.get(at).is_some_and(|byte| is_blank(*byte)) {
            at += 1;
        }
        match number::leading(&bytes[at..], separator != b',')
            .filter(|(_, length)| ends_cell(at + length))
        {
            Some((spelling, length)) => {
                tokens.push(Token::Number(spelling));
                at += length;
            }
            None if by_spaces && ends_cell(at) => {}
            None if by_spaces => return None,
            None => {
                let length =
                    bytes[at..].iter().position(|byte| [separator, b'\n', b'\r'].contains(byte));
                let cell = &text[at..length.map_or(text.len(), |length| at + length)];
                let inner = cell
                    .strip_prefix('"')
                    .and_then(|cell| cell.strip_suffix('"'))
                    .unwrap_or(cell)
                    .trim();
                if inner.contains('"')
                    || (tokens.iter().all(|token| matches!(token, Token::Text("")))
                        && comment_in(cell).is_some())
                {
                    return None;
                }
                tokens.push(Token::Text(inner));
                at += cell.len();
            }
        }
        match bytes.get(at) {
            None => return Some(at),
            Some(b'\n') => return Some(at + 1),
            Some(b'\r') => return Some((at + 2).min(bytes.len())),
            Some(_) => at += 1,
        }
    }
}

/// The text before any footer, and the number of the footer's rows.
fn without_footer(text: &str, delimiter: Delimiter) -> (&str, usize) {
    let mut start = text.len();
    let row = |line: &str| {
        start -= line.len();
        Some((start, delimiter.rows(line).next().filter(|row| !row.commented)?))
    };
    let (starts, last): (Vec<usize>, Vec<Row>) =
        text.split_inclusive('\n').rev().filter_map(row).take(LAST_ROWS).unzip();
    match Grid::footer(&last) {
        0 => (text, 0),
        count => (&text[..starts[count - 1]], count),
    }
}

/// A logger that is stopped leaves its last line short of cells, or with no line end and short of
/// digits.
fn without_cut_line<'a>(text: &'a str, delimiter: Delimiter, grid: &Grid) -> &'a str {
    const COMPARED: usize = 20;
    let Some((before, last)) = text.trim_end_matches(['\n', '\r']).rsplit_once('\n') else {
        return text;
    };
    let row = |line: &str| delimiter.rows(line).next().filter(|row| !row.commented);
    let earlier: Vec<Row> = before.lines().rev().filter_map(row).take(COMPARED).collect();
    let has_data =
        earlier.iter().filter(|row| row.cells.iter().any(|cell| cell.is_number())).count() >= 2;
    // An odd quote ends a cell of several lines.
    let Some(last) = row(last)
        .filter(|_| has_data && (last.matches('"').count() % 2 == 0 || !text.ends_with('\n')))
    else {
        return text;
    };
    // The digits of the last cell, before its decimal mark and after it.
    let digits = |row: &Row| {
        let cell = Some(row.cell(last.width - 1))
            .filter(|cell| cell.is_number())?
            .text()
            .trim_start_matches(['-', '+']);
        Some(
            cell.split_once(['.', ','])
                .map_or((cell.len(), 0), |(whole, decimals)| (whole.len(), decimals.len())),
        )
    };
    let is_short_of_digits = || {
        let Some(usual) = earlier
            .iter()
            .map(digits)
            .collect::<Option<Vec<_>>>()
            .filter(|usual| usual.len() == COMPARED)
        else {
            return false;
        };
        digits(&last).map_or(
            ["", "-", "+"].contains(&last.cell(last.width - 1).text()),
            |(whole, decimals)| {
                usual.iter().all(|other| other.1 == usual[0].1 && other.1 > decimals)
                    || (decimals == 0
                        && usual.iter().all(|other| other.0 > whole)
                        && usual.iter().any(|other| other.1 > 0))
            },
        )
    };
    let is_cut =
        last.width < *grid.widths().start() || (!text.ends_with('\n') && is_short_of_digits());
    if is_cut { &text[..=before.len()] } else { text }
}
