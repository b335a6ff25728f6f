//! The method's settings.

use blockid_core::common::settings::settings;

settings! {
    /// Fits K (1 + T s) exp(−L s) / ((1 + τ₁s)(1 + τ₂s)(1 + τ₃s)) to each path from an input to an
    /// output, with as few of those factors as the data call for. Two lags may be a resonance, and
    /// a path may integrate.
    ///
    /// It minimises the free-run error, and one step test is enough. The dead time L may lie
    /// between samples. The fit's parameters are those of each path, in the records' own units.
    pub struct Process {
        /// Lags of each path, of which a resonance takes two.
        lags: Option<usize> = None => 0..=3,
        /// Whether two of the lags are a resonance.
        resonance: Option<bool> = None,
        /// Whether each path has a zero, as in an inverse response.
        zero: Option<bool> = None,
        /// Whether the paths to an output integrate, as those to a level do.
        integrator: Option<bool> = None,
        /// Each input's dead time in units of time, or one for all.
        delay: Option<Vec<f64>> = None => 0.0..=1e30,
    }
}
