//! The kinds of block, one in each file, and how they connect.

pub mod affine;
pub mod connection;
pub mod continuous;
pub mod delay;
pub mod dynamic;
pub mod element;
pub mod elementwise;
mod evaluation;
pub mod feedback;
pub mod hysteresis;
pub mod inverse;
mod kinds;
pub mod laguerre;
pub mod lookup;
pub mod polynomial;
pub mod preimage;
pub mod state_space;
pub mod static_map;
pub mod transfer;
