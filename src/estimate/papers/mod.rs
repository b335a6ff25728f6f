//! The papers' methods, one in each folder.

pub mod interval;
pub mod iterative;
pub mod multichannel;
pub mod staged_fir;
