//! The prediction-error method: y = G(u) + H e, with the plant G and the noise model H fitted by
//! one likelihood (Ljung, "System Identification: Theory for the User", chapter 7). With H = 1 it
//! is the output-error method.

pub mod covariance;
pub mod data;
mod gram;
pub mod noise;
pub mod objective;
pub mod prior;
pub mod refine;
pub mod solution;
