//! Elementary functions that give the same bits everywhere.
//!
//! The methods of `f64` call the C library, whose last bit varies with its version and with the
//! CPU. `clippy.toml` forbids them.

pub use libm::{
    asinh, atan2, atanh, cos, exp, expm1 as exp_m1, hypot, log as ln, log1p as ln_1p, log2, log10,
    pow as powf, sin, tanh,
};

use super::roots::Complex;

/// exp(i × angle)
pub fn phasor(angle: f64) -> Complex {
    Complex::new(cos(angle), sin(angle))
}

/// The angle of a complex number, in radians.
pub fn argument(z: Complex) -> f64 {
    atan2(z.im, z.re)
}

/// The magnitude of a complex number.
pub fn magnitude(z: Complex) -> f64 {
    hypot(z.re, z.im)
}

/// The magnitude and the angle of a complex number.
pub fn polar(z: Complex) -> (f64, f64) {
    (magnitude(z), argument(z))
}
