//! What tells one build of blockid from another, in whatever program it runs.

use std::path::PathBuf;
use std::sync::OnceLock;

use crate::digest::{digest, file_digest};

/// The file that holds this code, if a host has said which.
pub static LOADED_FROM: OnceLock<PathBuf> = OnceLock::new();

/// The shared library that holds this code, if a host such as Python has loaded it as one.
#[cfg(unix)]
fn library() -> Option<PathBuf> {
    use std::os::unix::ffi::OsStrExt;
    let mut information = std::mem::MaybeUninit::<libc::Dl_info>::zeroed();
    // SAFETY: `dladdr` only fills in the structure, whose name is then null or a string that the
    // loader keeps.
    let name = unsafe {
        libc::dladdr(library as *const libc::c_void, information.as_mut_ptr());
        std::ffi::CStr::from_ptr(information.assume_init().dli_fname.as_ref()?)
    };
    // For a program it gives the name that it was started by, which may mean nothing by now.
    let path = PathBuf::from(std::ffi::OsStr::from_bytes(name.to_bytes()));
    path.extension().is_some_and(|kind| kind == "so" || kind == "dylib").then_some(path)
}

#[cfg(not(unix))]
fn library() -> Option<PathBuf> {
    None
}

/// The digest of the file that holds this code. Where that cannot be read, it is new each time, so
/// that nothing stale is taken from a cache.
pub fn build_digest() -> String {
    let file = LOADED_FROM.get().cloned().or_else(library).map_or_else(std::env::current_exe, Ok);
    let unknown =
        |_| digest(format!("{:?} {}", std::time::SystemTime::now(), std::process::id()).as_bytes());
    file.and_then(|path| file_digest(&path)).unwrap_or_else(unknown)
}
