//! Reads logged files as instruments and people save them. `docs/files.md` lists the forms and the limits.
//!
//! ```
//! use blockid::data::read::Reader;
//!
//! let logs = Reader::new().inputs(["valve"]).outputs(["level"]).read(&["tests/forms/picoscope.csv"])?;
//! let record = &logs[0].records[0];
//! assert_eq!((record.samples(), record.dt()), (300, 0.5));
//! assert!(logs[0].notes[0].contains("ms"));
//! # Ok::<(), blockid::data::read::ReadError>(())
//! ```

// Each form in `container` yields typed cells. `table` finds their header and units, `time` their instants, and
// `roles` their inputs and outputs, in the same way for all.
mod container;
mod error;
mod options;
mod reader;
mod roles;
mod table;
mod time;

#[doc(hidden)]
pub use container::frame::Values;
pub(crate) use container::frame::sheet_of;
pub(crate) use container::{GUARDED, text_of};
pub use error::ReadError;
pub(crate) use options::{Columns, Stretch};
pub(crate) use reader::{Drive, Survey, Timeline};
pub use reader::{Log, Reader};
pub(crate) use roles::Role;
pub use table::{Column, Kind, Sheet};
pub use time::Gaps;
pub(crate) use time::{TimeBase, TimeUnit};
