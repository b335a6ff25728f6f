//! Files within files: gzip, and zip with a workbook, NumPy's arrays, or any one file.

use std::io::{Cursor, Read};

use flate2::bufread::GzDecoder;
use zip::CompressionMethod;

use super::source::{LARGEST_FILE, Source, too_large};
use super::{numpy, workbook};
use crate::error::unusable;
use crate::{ReadError, Sheet};

pub const GZIP: &str = "gzip file";
pub const ZIP: &str = "workbook or zip archive";

/// Past so many bytes, a stream is measured before it is kept, so that one which is too large takes
/// no memory.
const TRUSTED: u64 = 1 << 26;

fn unpacked<R: Read>(
    outer: &Source,
    format: &'static str,
    name: &str,
    mut open: impl FnMut() -> R,
) -> Result<Sheet, ReadError> {
    if outer.is_unpacked {
        return unusable("it is packed more than once; unpack it first");
    }
    let inner = Source { bytes: &[], name, is_unpacked: true, ..*outer };
    let as_damage = |error| {
        if let ReadError::Io(cause) = error { ReadError::damaged(format)(cause) } else { error }
    };
    let mut bytes = inner.load(open().take(TRUSTED), 0).map_err(as_damage)?;
    if bytes.len() as u64 == TRUSTED {
        drop(bytes);
        let size = std::io::copy(&mut open().take(LARGEST_FILE + 1), &mut std::io::sink())
            .map_err(ReadError::damaged(format))?;
        if size > LARGEST_FILE {
            return Err(too_large("unpacked, "));
        }
        bytes = inner.load(open(), size).map_err(as_damage)?;
    }
    Source { bytes: &bytes, ..inner }.sheet()
}

pub fn gzip(source: &Source) -> Result<Sheet, ReadError> {
    unpacked(source, GZIP, source.name.trim_end_matches(".gz"), || {
        Members(GzDecoder::new(source.bytes))
    })
}

/// `cat` and some loggers join several members into one file, and some pad it with zeros.
struct Members<'a>(GzDecoder<&'a [u8]>);

impl Read for Members<'_> {
    fn read(&mut self, into: &mut [u8]) -> std::io::Result<usize> {
        loop {
            let count = self.0.read(into)?;
            let rest = *self.0.get_ref();
            if count > 0 || into.is_empty() || rest.iter().all(|byte| *byte == 0) {
                return Ok(count);
            }
            self.0 = GzDecoder::new(rest);
        }
    }
}

pub fn zip(source: &Source) -> Result<Sheet, ReadError> {
    let mut archive =
        zip::ZipArchive::new(Cursor::new(source.bytes)).map_err(ReadError::damaged(ZIP))?;
    // The crate's own total is unknown for an archive that was streamed, as LibreOffice's are.
    let sizes = (0..archive.len())
        .map(|index| archive.by_index_raw(index).map(|member| u128::from(member.size())));
    if sizes.sum::<Result<u128, _>>().map_err(ReadError::damaged(ZIP))? > u128::from(LARGEST_FILE) {
        return Err(too_large("unpacked, "));
    }
    // The sizes that it declares may be false, so no more than those is ever read.
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let mut member = archive.by_index(index).map_err(ReadError::damaged(ZIP))?;
        if ![CompressionMethod::STORE, CompressionMethod::DEFLATE].contains(&member.compression()) {
            return unusable("it is packed by another method than Deflate; unpack it first");
        }
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        let size = member.size();
        if std::io::copy(&mut (&mut member).take(size + 1), &mut std::io::sink())
            .map_err(ReadError::damaged(ZIP))?
            != size
        {
            return Err(ReadError::damaged(ZIP)(format!(
                "`{name}` is not of the size that it declares"
            )));
        }
        members
            .extend((!member.is_dir() && !name.starts_with("__MACOSX/")).then_some((index, name)));
    }
    let has = |wanted: &str| members.iter().any(|(_, name)| name.eq_ignore_ascii_case(wanted));
    let mut contents = |index: usize| {
        let mut bytes = Vec::new();
        archive
            .by_index(index)
            .map_err(ReadError::damaged(ZIP))?
            .read_to_end(&mut bytes)
            .map_err(ReadError::damaged(ZIP))?;
        Ok::<_, ReadError>(bytes)
    };
    if let Some((index, _)) = members.iter().find(|(_, name)| name == "content.xml") {
        return workbook::ods(source, contents(*index)?);
    }
    match &members[..] {
        _ if has("xl/workbook.bin") => workbook::xlsb(source),
        _ if has("[Content_Types].xml") || has("xl/workbook.xml") => workbook::xlsx(source),
        [_, ..] if members.iter().all(|(_, name)| name.ends_with(".npy")) => {
            numpy::archive(members.iter().map(|(index, name)| {
                Ok((name.trim_end_matches(".npy").to_owned(), contents(*index)?))
            }))
        }
        [(index, name)] => {
            let bytes = contents(*index)?;
            unpacked(source, ZIP, &name.to_lowercase(), || &bytes[..])
        }
        _ => unusable(format!(
            "this zip archive holds {} files and is no workbook; unpack the one with the table",
            members.len()
        )),
    }
}
