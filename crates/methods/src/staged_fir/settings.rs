//! The method's settings.

use blockid_core::common::settings::{choice, settings};

choice! {
    /// How P is chosen. H = Q P⁻¹ is the linear block and P mixes the inner signals, so every P
    /// gives the same outputs; they differ in what a controller sees.
    pub enum Mixing {
        /// H is diagonal in steady state.
        Decoupled = "decoupled",
        /// H is as diagonally dominant as possible.
        Dominant = "dominant",
        /// Each element of H is as near as possible to an ARX model of given orders.
        Arx = "arx",
        /// P is given.
        Given = "given",
        /// H is made diagonally dominant at one frequency, by eq. (22).
        Frequency = "frequency",
        /// As [`Self::Arx`], with the lowest orders and the delays that fit the data.
        ArxSearch = "arx-search",
    }
}

choice! {
    /// The form of the static map.
    pub enum StaticForm {
        /// All monomials up to a total degree. Fitting them averages out noise.
        Polynomial = "polynomial",
        /// Multilinear interpolation between the grid's points.
        Table = "table",
        /// A neural network with one layer of tanh units.
        Network = "network",
    }
}

settings! {
    /// Jeng and Huang, "Nonparametric Identification for Control of MIMO Hammerstein Systems",
    /// Industrial & Engineering Chemistry Research, 2008.
    ///
    /// It needs as many outputs as inputs, and records that each begin at rest: one for each input,
    /// in which that input alone switches between its rest value and one other level
    /// ([`staged`](blockid_core::data::excitation::staged)), and at least one that visits a grid of
    /// inputs and then rests ([`shuffled_grid`](blockid_core::data::excitation::shuffled_grid)).
    /// Repeats of the grid in other orders are solved together.
    ///
    /// Inner signals are scaled so that stage j moves inner signal j by 1. The fit's parameters are
    /// the off-diagonal entries of P.
    pub struct StagedFir {
        /// Lags of the impulse response; auto takes the number that best reproduces the grid
        /// records.
        length: Option<usize> = None => 2..=2000,
        /// How P is chosen: decoupled, dominant, frequency, arx, arx-search or given.
        mixing: Mixing = Mixing::Decoupled,
        /// For mixing=given, the off-diagonal entries of P row by row; none is the identity.
        p: Vec<f64> = Vec::new(),
        /// For mixing=arx, each element's denominator order row by row, or one for all.
        arx_orders: Vec<usize> = vec![1] => 0..=20,
        /// For mixing=arx, each element's last numerator lag row by row, or one for all.
        arx_lags: Vec<usize> = vec![1] => 0..=2000,
        /// The static map: polynomial, table or network.
        map: StaticForm = StaticForm::Polynomial,
        /// Total degree of the polynomial.
        degree: usize = 5 => 1..=12,
        /// Estimate the outputs' rest values; false takes them as zero.
        offset: bool = true,
        /// For mixing=dominant, each loop's weight in eq. (21), or one for all.
        weights: Vec<f64> = vec![1.0] => 0.0..=1e12,
        /// For mixing=frequency, ω of eq. (22) in radians a sample.
        frequency: f64 = 0.0 => 0.0..=3.15,
        /// For mixing=frequency, give each ratio the sign of its real part; eq. (22) takes
        /// magnitudes.
        signed: bool = false,
        /// For mixing=arx-search, the residual allowed, as a share of an output's impulse
        /// responses; auto takes it from the noise.
        arx_tolerance: Option<f64> = None => 0.0..=1.0,
        /// Coefficients of a filter against noise, from lag 0: 1,2,1 smooths, and 1,-0.8 whitens
        /// noise with a pole at 0.8.
        prefilter: Vec<f64> = Vec::new(),
        /// Filter the inputs' side of each regression too; false filters the measurements alone, so
        /// that the filter stays in the model.
        prefilter_inputs: bool = true,
        /// For map=network, its hidden units.
        units: usize = 10 => 1..=100,
    }
}
