//! From typed cells to named columns.

mod cell;
mod column;
mod grid;
mod header;
mod heading;
mod long;
pub mod number;
mod preamble;
mod quality;
mod sheet;
mod stated_time;
pub mod tree;

pub use cell::{Cell, Row};
pub use column::{Column, Kind};
pub use grid::{Grid, LAST_ROWS, SAMPLED_ROWS};
pub use heading::split_unit;
pub use preamble::Increment;
pub use sheet::{Sheet, unread_remark};
