//! What is read from a model: its gains, responses, linear model and standard errors.

mod folding;
pub mod gains;
pub mod hammerstein;
pub mod linear;
pub mod responses;
mod uncertainty;
