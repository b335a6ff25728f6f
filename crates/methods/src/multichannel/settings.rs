//! The method's settings.

use blockid_core::common::settings::{choice, settings};

choice! {
    /// How the least-squares estimate is divided into channels.
    pub enum ChannelSplit {
        /// The leading terms of one SVD of the parameters: the paper's Algorithm 1.
        Simultaneous = "simultaneous",
        /// One channel at a time, each fitted to what the earlier ones leave: the paper's Fig. 2.
        Sequential = "sequential",
        /// An SVD weighted by each parameter's effect on the output, then a refit of the linear
        /// parts. It is not in the paper, and needs fewer channels.
        Weighted = "weighted",
    }
}

settings! {
    /// Qi, Zhang and Li, "A multi-channel spatio-temporal Hammerstein modeling approach for
    /// nonlinear distributed parameter processes", Journal of Process Control, 2009.
    ///
    /// Each channel passes every input through one polynomial, then through Laguerre filters. The
    /// channels add up to the coefficients of a Karhunen-Loève basis of the outputs. The model has
    /// no free response, and without `constant` it has no offset either, so give it deviations from
    /// rest.
    pub struct Multichannel {
        /// Karhunen-Loève modes; auto keeps those above 1e-4 of the first.
        modes: Option<usize> = None => 1..=1000,
        /// Laguerre filters on each input.
        terms: usize = 10 => 1..=50,
        /// Laguerre rate ξ, per unit of time; auto takes the best of a grid of octaves.
        rate: Option<f64> = None => 1e-12..=1e12,
        /// Degree of each channel's polynomial.
        degree: usize = 4 => 1..=10,
        /// Channels, at most one for each term of the polynomial; auto takes that many, which is
        /// plain least squares.
        channels: Option<usize> = None => 1..=11,
        /// How channels are found: simultaneous, sequential or weighted.
        split: ChannelSplit = ChannelSplit::Simultaneous,
        /// Singular values of the regressors below this share of the largest are dropped. It must
        /// stay above the rounding of the inputs.
        cutoff: f64 = 1e-8 => 0.0..=0.5,
        /// Ridge penalty, as a share of the largest singular value.
        ridge: f64 = 0.0 => 0.0..=1.0,
        /// Divide the inputs by their largest magnitude, so that units do not matter.
        scale: bool = true,
        /// Add h₀ = 1 to the basis functions of eq. (8), so that each polynomial has a constant
        /// term.
        constant: bool = false,
    }
}

impl Multichannel {
    /// v of eq. (8), which is also the most channels.
    pub(crate) fn basis_functions(&self) -> usize {
        self.degree + usize::from(self.constant)
    }
}
