//! How the command was started.

use std::ffi::OsString;

/// How the command was started.
pub struct Launch {
    /// The words that start it again: the program, or an interpreter and its script.
    pub program: Vec<String>,
    /// Those after the program.
    pub arguments: Vec<OsString>,
}
