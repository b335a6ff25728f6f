//! Bands around the models of any method.

pub mod conformal;
