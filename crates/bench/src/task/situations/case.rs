//! One drawn plant with its logs.

use blockid_core::data::Record;

/// The samples of a test that set a model's state, unless the plant needs more.
pub const WINDOW: usize = 50;

pub struct Case {
    pub(super) training: Vec<Record>,
    pub(super) test: Record,
    pub(super) window: usize,
}
