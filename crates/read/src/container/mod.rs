//! The forms of a file. A new one is a module here and a line in [`FORMS`].

mod element;
pub mod frame;
mod hdf5;
mod matlab;
mod numpy;
mod packed;
mod pandas;
mod parquet;
mod source;
mod text;
mod workbook;

use std::cell::Cell;
use std::fs::File;
use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use source::{LARGEST_FILE, LONGEST_LINE, Source, too_large};
pub use text::text_of;

use super::error::unusable;
use super::{ReadError, Sheet};

struct Form {
    name: &'static str,
    is_it: fn(&Source) -> bool,
    read: fn(&Source) -> Result<Sheet, ReadError>,
}

/// A file's first bytes tell its form, whatever it is called. Only MATLAB's level 4 and text have
/// no mark.
const FORMS: &[Form] = &[
    Form {
        name: packed::GZIP,
        is_it: |file| file.bytes.starts_with(&[0x1f, 0x8b]),
        read: packed::gzip,
    },
    Form {
        name: packed::ZIP,
        is_it: |file| file.bytes.starts_with(b"PK\x03\x04"),
        read: packed::zip,
    },
    Form {
        name: workbook::NAME,
        is_it: |file| file.bytes.starts_with(b"\xD0\xCF\x11\xE0"),
        read: workbook::xls,
    },
    Form {
        name: parquet::NAME,
        is_it: |file| file.bytes.starts_with(b"PAR1"),
        read: parquet::read,
    },
    Form {
        name: numpy::NAME,
        is_it: |file| file.bytes.starts_with(b"\x93NUMPY"),
        read: numpy::read,
    },
    Form { name: hdf5::NAME, is_it: hdf5::is_it, read: hdf5::read },
    Form { name: matlab::NAME, is_it: matlab::is_level_5, read: matlab::level_5 },
    Form { name: matlab::NAME, is_it: matlab::is_level_4, read: matlab::level_4 },
    Form {
        name: "TDMS file",
        is_it: |file| file.bytes.starts_with(b"TDSm"),
        read: |_| unusable("TDMS is not read; save it as CSV, with Python's npTDMS for instance"),
    },
];
const TEXT: Form = Form { name: "text file", is_it: |_| true, read: text::read };

thread_local! {
    /// Set while a file is parsed, so that the command line does not print a panic which is caught.
    pub static GUARDED: Cell<bool> = const { Cell::new(false) };
}

impl Source<'_> {
    fn form(&self) -> Option<&'static Form> {
        FORMS.iter().find(|form| (form.is_it)(self))
    }

    /// Reads in pieces, so that input past a limit is refused without reading the rest.
    fn load(&self, mut from: impl Read, size: u64) -> Result<Vec<u8>, ReadError> {
        let mut bytes = Vec::with_capacity(size as usize);
        let mut line = 0;
        let mut is_text = None;
        loop {
            let read = (&mut from).take(LONGEST_LINE as u64).read_to_end(&mut bytes)?;
            if read == 0 {
                return Ok(bytes);
            }
            if bytes.len() as u64 > LARGEST_FILE {
                return Err(too_large(if self.is_unpacked { "unpacked, " } else { "" }));
            }
            let piece = &bytes[bytes.len() - read..];
            let ends_line = |byte: &u8| matches!(byte, b'\n' | b'\r');
            let longest = line + piece.iter().position(ends_line).unwrap_or(read);
            line = piece.iter().rposition(ends_line).map_or(longest, |last| read - last - 1);
            if longest > LONGEST_LINE
                && *is_text
                    .get_or_insert_with(|| Source { bytes: &bytes, ..*self }.form().is_none())
            {
                return Err(ReadError::TooLarge(format!(
                    "a line is longer than the limit of {} MB",
                    LONGEST_LINE >> 20
                )));
            }
        }
    }

    fn sheet(&self) -> Result<Sheet, ReadError> {
        let Form { name, read, .. } = self.form().unwrap_or(&TEXT);
        // The crates that parse these forms panic on some damaged files.
        let was_guarded = GUARDED.replace(true);
        let outcome = catch_unwind(AssertUnwindSafe(|| read(self)));
        GUARDED.set(was_guarded);
        let mut sheet = outcome
            .unwrap_or_else(|_| Err(ReadError::damaged(name)("its contents do not add up")))?;
        sheet.format = if sheet.format.is_empty() { name } else { sheet.format };
        Ok(sheet)
    }
}

/// With `is_preference`, a workbook that lacks `worksheet` is read as if none were named.
pub fn open(path: &Path, worksheet: Option<&str>, is_preference: bool) -> Result<Sheet, ReadError> {
    let file = File::open(path)?;
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let size = Some(file.metadata()?.len())
        .filter(|size| *size <= LARGEST_FILE)
        .ok_or_else(|| too_large(""))?;
    let source = Source { bytes: &[], name: &name, worksheet, is_preference, is_unpacked: false };
    Source { bytes: &source.load(file, size)?, ..source }.sheet()
}
