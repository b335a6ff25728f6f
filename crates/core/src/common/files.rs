//! Files that appear whole or not at all, and that never take the place of a user's own.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

/// As much of a file as is read to tell who wrote it.
const RECOGNISED: u64 = 64 << 20;

/// Why a file could not be written.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct WriteError {
    pub path: PathBuf,
    pub cause: io::Error,
}

fn at(path: &Path) -> impl FnOnce(io::Error) -> WriteError {
    move |cause| WriteError { path: path.to_owned(), cause }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// Where a chain of links ends, whether or not a file is there yet.
fn through_links(path: &Path) -> PathBuf {
    /// Linux gives up after so many.
    const LINKS: usize = 40;
    let next = |link: &PathBuf| Some(folder_of(link).join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(LINKS).last().unwrap_or_default()
}

/// Whether a new file under its name would cut it off from its readers: a pipe, a device, or a file
/// that has other names.
fn is_written_in_place(old: &Metadata) -> bool {
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::nlink(old) > 1 {
        return true;
    }
    !old.is_file()
}

/// Writes a file beside its place first, and then renames it. It keeps the mode of the file that it
/// replaces, and writes through a link, a pipe or a device.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), WriteError> {
    let write = || {
        let old = match path.metadata() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            old => Some(old?),
        };
        if old.as_ref().is_some_and(is_written_in_place) {
            return fs::write(path, bytes);
        }
        let place = through_links(path);
        fs::create_dir_all(folder_of(&place))?;
        // `File::create_new` gives the user's usual permissions, where a temporary file is private.
        let mut file =
            tempfile::Builder::new().make_in(folder_of(&place), |path| File::create_new(path))?;
        old.map_or(Ok(()), |old| file.as_file().set_permissions(old.permissions()))?;
        file.write_all(bytes)?;
        file.persist(place)?;
        Ok(())
    };
    write().map_err(at(path))
}

/// Refuses a folder in which no file can be made, so that no work is done in vain. It need not
/// exist yet.
pub fn check_folder(folder: &Path) -> Result<(), WriteError> {
    let nearest = folder.ancestors().find(|place| place.exists()).unwrap_or(Path::new("."));
    let refusal = |error: io::Error| {
        io::Error::other(format!("this folder cannot be written ({})", error.kind()))
    };
    tempfile::tempfile_in(nearest).map(drop).map_err(refusal).map_err(at(folder))
}

/// Refuses a place that cannot be written. Without `force`, it also refuses to replace a file that
/// is read-only, or whose contents are not `ours`.
pub fn check_target(
    path: &Path,
    force: bool,
    ours: impl FnOnce(&[u8]) -> bool,
) -> Result<(), WriteError> {
    let refuse = |cause: &str| Err(at(path)(io::Error::other(cause)));
    let is_ours = || {
        let mut bytes = Vec::new();
        File::open(path).and_then(|file| file.take(RECOGNISED).read_to_end(&mut bytes)).is_ok()
            && (bytes.is_empty() || ours(&bytes))
    };
    match path.metadata() {
        Ok(old) if old.is_dir() => refuse("it is a folder, and is left as it is"),
        Ok(old) if !old.is_file() => Ok(()),
        Ok(old) if !force && old.permissions().readonly() => {
            refuse("it is read-only, and is left as it is; --force replaces it")
        }
        Ok(_) if !force && !is_ours() => refuse(
            "it holds something else than blockid would write there, and is left as it is; --force replaces it",
        ),
        _ => check_folder(folder_of(&through_links(path))),
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn a_link_a_second_name_and_a_mode_outlast_the_writing() {
        let folder = tempfile::tempdir().unwrap();
        let [file, link, twin] = ["file", "link", "twin"].map(|name| folder.path().join(name));
        symlink("file", &link).unwrap();
        write_whole(&link, b"first").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o600)).unwrap();
        write_whole(&link, b"second").unwrap();
        assert!(link.is_symlink() && fs::read(&file).unwrap() == b"second");
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
        fs::hard_link(&file, &twin).unwrap();
        write_whole(&twin, b"third").unwrap();
        assert_eq!(fs::read(&file).unwrap(), b"third");
    }

    #[test]
    fn a_pipe_is_written_through_and_never_read() {
        let folder = tempfile::tempdir().unwrap();
        let pipe = folder.path().join("pipe");
        assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        check_target(&pipe, false, |_| false).unwrap();
        std::thread::scope(|scope| {
            scope.spawn(|| write_whole(&pipe, b"text").unwrap());
            assert_eq!(fs::read(&pipe).unwrap(), b"text");
        });
        assert!(!pipe.is_file());
    }
}
