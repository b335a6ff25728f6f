//! The curves and filters that blocks are made of, and how they are written.

pub mod curve;
pub mod filter;
pub mod notation;
pub mod state_space;
