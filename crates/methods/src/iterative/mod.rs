//! Hammerstein and Wiener models of one input and one output, by least squares in which the
//! unmeasured inner signal is replaced by its last estimate.
//!
//! The continuous method and its discrete forerunner are one iteration. They differ in the
//! [`Transform`](transform::Transform) that turns the model's equation into rows of a regression.

mod integral;
mod inversion;
mod iteration;
mod problem;
mod search;
#[cfg(test)]
mod tests;
mod transform;
mod voros;

use blockid_core::common::settings::choice;
pub use integral::Integral;
pub use iteration::relative_change;
pub use voros::Voros;

choice! {
    /// Where the static map stands.
    pub enum Structure {
        /// Before the linear block.
        Hammerstein = "hammerstein",
        /// After the linear block.
        Wiener = "wiener",
    }
}

choice! {
    /// How a Wiener model's inner signal x is corrected after each solve.
    pub enum WienerUpdate {
        /// x ← x + y − f(x), one substitution in the paper's eq. (6). It contracts only where 0 <
        /// f′ < 2.
        Substitution = "substitution",
        /// The same step divided by max(f′(x), 1), so that it cannot overshoot where f is steep.
        Damped = "damped",
        /// Eq. (6) solved for x: the root of f(x) = y that is reached from the last x.
        Solved = "solved",
    }
}
