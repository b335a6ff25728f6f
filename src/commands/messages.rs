//! Notes and warnings, which go to stderr unless a host program collects them.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::Write;

thread_local! {
    static COLLECTED: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

pub fn note(message: impl Display) {
    // With stderr closed there is nobody left to tell.
    let _ = writeln!(std::io::stderr(), "{message}");
}

pub fn warn(message: impl Display) {
    COLLECTED.with_borrow_mut(|collected| match collected {
        Some(warnings) => warnings.push(message.to_string()),
        None => note(format!("warning: {message}")),
    });
}

/// What `work` gives, and its warnings on this thread, which are then not printed.
pub fn collecting_warnings<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    let outer = COLLECTED.replace(Some(Vec::new()));
    (work(), COLLECTED.replace(outer).unwrap_or_default())
}
