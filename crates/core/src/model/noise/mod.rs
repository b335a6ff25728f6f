//! The noise model, and what it does with measured outputs: it sets the initial state, and it
//! predicts.

pub mod disturbance;
mod observer;
mod prediction;
pub mod whitening;
mod window;
