//! Reads logged files as instruments and people save them. `docs/files.md` lists the forms and the
//! limits.

// Each form in `container` yields typed cells. `table` finds their header and units, `time` their
// instants, and `roles` their inputs and outputs, in the same way for all.
mod container;
mod error;
mod options;
mod reader;
mod roles;
mod table;
mod time;
mod units;

pub use container::frame::{Values, sheet_of};
pub use container::{GUARDED, text_of};
pub use error::ReadError;
pub use options::{Columns, Stretch};
pub use reader::{Drive, Log, Reader, Survey, Timeline};
pub use roles::Role;
pub use table::{Column, Kind, Sheet};
pub use time::{Dial, Gaps, TimeBase, TimeUnit};
