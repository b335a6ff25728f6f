//! Tables, claims and figures. Nothing here knows a model.

mod cell;
mod claim;
pub mod compare;
mod error;
mod evidence;
pub mod figure;
mod frame;
pub mod gallery;
pub mod markup;
pub mod page;
mod precision;
mod printed;
mod results;
mod rule;
mod seeds;
mod signals;
mod spread;
mod table;

pub use cell::Cell;
pub use claim::{Claim, OURS, Statement};
pub use error::ReportError;
pub use evidence::Evidence;
pub use frame::Frame;
pub use printed::Printed;
pub use results::{Results, files_in};
pub use rule::{Rule, Verdict};
pub use seeds::Seeds;
pub use signals::write_signals;
pub use spread::Spread;
pub use table::Table;
