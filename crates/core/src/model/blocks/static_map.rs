//! The kinds of block that have no state.

use super::kinds::kinds;
use crate::model::sensitivity::Map;
use crate::model::{Affine, Elementwise, Inverse, Lookup, Polynomial, Preimage};

kinds! {
    /// A block without memory.
    Static, map -> Map: Affine, Elementwise, Inverse, Lookup, Polynomial, Preimage
}
