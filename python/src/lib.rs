//! The private module of the Python package. It only converts: the interface is in
//! `python/blockid`, and the work is done by `blockid::commands`.

mod arrays;
mod calls;
mod models;
mod studies;

use std::ffi::OsString;
use std::path::PathBuf;

use blockid::{cli, commands};
use pyo3::prelude::*;

/// Runs the `blockid` command, and gives its exit status.
#[pyfunction]
fn command(py: Python, program: Vec<String>, arguments: Vec<OsString>) -> u8 {
    drop(std::panic::take_hook());
    py.detach(|| cli::launch(&cli::Launch { program, arguments }))
}

#[pyfunction]
fn loaded_from(path: PathBuf) {
    commands::call::loaded_from(path);
}

#[pymodule]
mod _blockid {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::calls::{DataWarning, InputError, JobError};
    #[pymodule_export]
    use super::models::{Model, Validation, fit, load, save_picture};
    #[pymodule_export]
    use super::studies::{Folder, compare, draw, reproduce, write_task};
    #[pymodule_export]
    use super::{command, loaded_from};

    #[pymodule_export]
    const SKIP: u8 = blockid::commands::folders::SKIP;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(_module: &Bound<'_, PyModule>) -> PyResult<()> {
        // A panic is caught, and raised with its message. The hook is this module's own.
        std::panic::set_hook(Box::new(|_| {}));
        Ok(())
    }
}
