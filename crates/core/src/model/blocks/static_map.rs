//! The kinds of block that have no state.

use super::element::Element;
use super::kinds::kinds;
use crate::model::{Affine, Elementwise, Inverse, Lookup, Polynomial, Preimage};

kinds! {
    /// A block without memory.
    Static, map -> Element: Affine, Elementwise, Inverse, Lookup, Polynomial, Preimage
}
