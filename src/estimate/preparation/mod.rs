//! From the users' signals to the few of unit size that a method works on.

pub mod karhunen_loeve;
pub mod scaling;
