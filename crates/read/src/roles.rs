//! Which columns are the inputs and the outputs.

use std::path::Path;

use blockid_core::data::Signals;
use blockid_core::data::gaps::{listed, stretches};
use blockid_core::numeric::from_columns;

use super::error::unusable;
use super::table::unread_remark;
use super::{Column, Kind, ReadError, Sheet};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    Input,
    /// Its cells may be empty, or hold a status in place of a value.
    Output,
}

impl std::fmt::Display for Role {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if *self == Self::Input { "input" } else { "output" })
    }
}

/// A file that has been read.
#[derive(Clone, Copy)]
pub struct File<'a> {
    pub path: &'a Path,
    pub sheet: &'a Sheet,
}

/// A column with a role.
#[derive(Clone, Copy)]
pub struct Signal<'a> {
    pub file: File<'a>,
    pub place: usize,
    pub role: Role,
}

impl<'a> Signal<'a> {
    pub fn column(&self) -> &'a Column {
        &self.file.sheet.columns[self.place]
    }

    pub fn is_in(&self, sheet: &Sheet) -> bool {
        std::ptr::eq(self.file.sheet, sheet)
    }

    /// Refuses a column that has nothing to give.
    fn check(&self) -> Result<(), ReadError> {
        let column = self.column();
        if let Some(remark) = unread_remark(column) {
            return unusable(remark);
        }
        let first_word =
            || (0..column.values().len()).find_map(|row| Some((row, column.fault_at(row)?.0)));
        let has_only_words =
            !column.values().iter().any(|value| !value.is_nan()) && column.kind() != Kind::Empty;
        has_only_words
            .then(first_word)
            .flatten()
            .map_or(Ok(()), |(row, problem)| Err(self.file.sheet.bad_cell(column, row, problem)))
    }

    /// NaN where the cell is empty or holds a status. An input may lack a value only if it
    /// `has_gaps`.
    #[inline]
    pub fn value(&self, row: usize, has_gaps: bool) -> Result<f64, ReadError> {
        let column = self.column();
        let value = column.values().get(row).copied().unwrap_or(f64::NAN);
        let problem = match (
            value.is_nan().then(|| column.fault_at(row)),
            has_gaps || self.role == Role::Output,
        ) {
            (None, _) | (Some(None | Some((_, true))), true) => return Ok(value),
            (Some(fault), _) => {
                fault.map_or("the cell is empty or NaN".into(), |(problem, _)| problem)
            }
        };
        Err(ReadError::in_file(self.file.path)(self.file.sheet.bad_cell(column, row, problem)))
    }

    /// Says which of these rising rows have a status in place of a value. `shown` gives a row's
    /// time.
    pub fn statuses(
        &self,
        rows: impl Iterator<Item = usize>,
        shown: impl Fn(usize) -> String,
    ) -> Option<String> {
        let column = self.column();
        let mut rows: Vec<usize> = rows
            .filter(|row| {
                column.values().get(*row).is_some_and(|value| value.is_nan())
                    && column.word_at(*row).is_some()
            })
            .collect();
        rows.sort_unstable();
        let first: String =
            column.word_at(*rows.first()?)?.chars().take(40).flat_map(char::escape_debug).collect();
        Some(format!(
            "{} `{}` has {} cell(s) with a word such as `{first}` in place of a value; they are missing, at {}",
            self.role,
            column.name,
            rows.len(),
            listed(&stretches(rows.iter().copied()), shown)
        ))
    }
}

/// The names `u1`, `u2`, …, or else `u`; likewise with `y`.
fn standard(files: &[File], role: Role) -> Result<Vec<String>, ReadError> {
    let letter = if role == Role::Input { "u" } else { "y" };
    let has = |name: &String| files.iter().any(|file| !matches!(file.sheet.named(name), Ok(None)));
    let numbered_names: Vec<String> =
        (1..).map(|number| format!("{letter}{number}")).take_while(has).collect();
    // With `u` beside `u1`, or with `u3` after a gap, some column would be dropped unseen.
    let names = || files.iter().flat_map(|file| file.sheet.names());
    let number = |name: &str| name.to_lowercase().strip_prefix(letter)?.parse::<usize>().ok();
    let is_numbered =
        names().any(|name| number(name).is_some() || name.eq_ignore_ascii_case(letter));
    let numbered = names()
        .filter_map(|name| number(if is_numbered { name } else { name.rsplit('.').next()? }))
        .count();
    let alone = has(&letter.to_owned())
        && (!is_numbered || names().any(|name| name.eq_ignore_ascii_case(letter)));
    match (alone, numbered_names.len()) {
        (true, _) if numbered == 0 => Ok(vec![letter.into()]),
        (false, count) if count > 0 && count >= numbered => Ok(numbered_names),
        _ => {
            let unread = files
                .iter()
                .flat_map(|file| &file.sheet.columns)
                .find_map(unread_remark)
                .map_or(String::new(), |remark| format!("; {remark}"));
            unusable(format!(
                "the columns' roles cannot be told, since the {role}s are not named `{letter}` alone or `{letter}1`, `{letter}2`, … (found: {}); \
                 name the {role}s with --{role}s, or give their positions{unread}",
                names().take(30).collect::<Vec<_>>().join(", ")
            ))
        }
    }
}

/// Among several files it must be in one alone, and a position means nothing.
fn find<'a>(
    files: &[File<'a>],
    pick: &str,
    role: Role,
    notes: &mut Vec<String>,
) -> Result<Signal<'a>, ReadError> {
    if let [file] = files {
        let sheet = file.sheet;
        let place = file.sheet.picked(pick)?;
        let shadowed = sheet.at_position(pick).filter(|other| *other != place);
        notes.extend(shadowed.map(|other| {
            format!(
                "`{pick}` is taken as a name, and not as the position of `{}`",
                sheet.columns[other].name
            )
        }));
        return Ok(Signal { file: *file, place, role });
    }
    let in_file = |file: &File<'a>| {
        // A file of one signal may carry its name.
        let mut valued = (0..file.sheet.stored_columns).filter(|place| {
            [Kind::Number, Kind::Boolean].contains(&file.sheet.columns[*place].kind())
        });
        let by_stem = valued.rfind(|_| {
            file.sheet.stored_columns == 2
                && file.path.file_stem().is_some_and(|stem| stem.eq_ignore_ascii_case(pick))
        });
        let named = |name: &str| file.sheet.named(name).ok().flatten();
        let place =
            named(pick.trim()).or(named(super::table::split_unit(pick.trim()).0)).or(by_stem)?;
        Some(Signal { file: *file, place, role })
    };
    match files.iter().filter_map(in_file).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        [] => Err(blockid_core::UnknownName::new(
            "column",
            pick,
            files.iter().flat_map(|file| file.sheet.names()),
        )
        .into()),
        [a, b, ..] => unusable(format!(
            "no file holds every role, so they are to be joined, but `{pick}` is in both {} and {}",
            a.file.path.display(),
            b.file.path.display()
        )),
    }
}

/// The columns that the options name, else those of the model, else those with standard names.
pub fn pick<'a>(
    files: &[File<'a>],
    role: Role,
    given: &[String],
    remembered: Option<&[String]>,
    notes: &mut Vec<String>,
) -> Result<Vec<Signal<'a>>, ReadError> {
    let mut all = |picks: &[String]| {
        picks.iter().map(|pick| find(files, pick, role, notes)).collect::<Result<Vec<_>, _>>()
    };
    let signals = match (given, remembered) {
        ([], Some(names)) => all(names).or_else(|error| {
            all(&standard(files, role)
                .ok()
                .filter(|standard| standard.len() == names.len())
                .ok_or(error)?)
        })?,
        ([], None) => all(&standard(files, role)?)?,
        _ => all(given)?,
    };
    match remembered.filter(|remembered| remembered.len() != signals.len()) {
        Some(remembered) => Err(miscounted(role, signals.len(), remembered.len())),
        None => Ok(signals),
    }
}

pub fn miscounted(role: Role, actual: usize, expected: usize) -> ReadError {
    ReadError::Unusable(format!(
        "{actual} {role} column(s) were found, but {expected} are needed; choose them with --{role}s"
    ))
}

/// Refuses a column that is picked twice, or that cannot be a signal.
pub fn check(signals: &[Signal]) -> Result<(), ReadError> {
    for (i, signal) in signals.iter().enumerate() {
        let name = &signal.column().name;
        match signals[..i]
            .iter()
            .find(|other| other.place == signal.place && other.is_in(signal.file.sheet))
        {
            Some(other) if other.role == signal.role => {
                unusable(format!("column `{name}` is named twice"))
            }
            Some(_) => unusable(format!("column `{name}` cannot be both an input and an output")),
            None => signal.check(),
        }
        .map_err(ReadError::in_file(signal.file.path))?;
    }
    Ok(())
}

pub fn unequal_length(name: &str, actual: usize, expected: usize) -> ReadError {
    ReadError::Unusable(format!(
        "column `{name}` has {actual} values, but the others have {expected}"
    ))
}

impl Sheet {
    /// At most the first `rows` of the named columns, as they stand and whatever their times are.
    #[doc(hidden)]
    pub fn signals(&self, names: &[String], role: Role, rows: usize) -> Result<Signals, ReadError> {
        let mut channels: Vec<Vec<f64>> = Vec::new();
        for name in names {
            let signal = Signal {
                file: File { path: Path::new(""), sheet: self },
                place: self.picked(name)?,
                role,
            };
            signal.check()?;
            let values =
                (0..rows.min(signal.column().values().len())).map(|row| signal.value(row, false));
            let values: Vec<f64> =
                values.collect::<Result<_, _>>().map_err(ReadError::without_path)?;
            if let Some(first) = channels.first().filter(|first| first.len() != values.len()) {
                return Err(unequal_length(name, values.len(), first.len()));
            }
            channels.push(values);
        }
        Ok(Signals(from_columns(&channels)))
    }
}
