//! The linear programmes and the direct search that the papers' methods call for.

pub mod interval_lp;
pub mod lp;
pub mod simplex;
