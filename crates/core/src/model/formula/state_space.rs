//! A linear system as its four matrices.

use crate::numeric::Matrix;

/// x\[k+1\] = A x\[k\] + B u\[k\] and y\[k\] = C x\[k\] + D u\[k\].
#[derive(Debug, Clone)]
pub struct StateSpace {
    pub a: Matrix,
    pub b: Matrix,
    pub c: Matrix,
    pub d: Matrix,
}
