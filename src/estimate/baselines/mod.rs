//! Simple methods that others are held against.

pub mod arx;
pub mod fir;
pub mod operator_inference;
