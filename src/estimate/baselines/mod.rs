//! Simple methods that others are held against.

pub mod fir;
pub mod operator_inference;
