//! What the user has fixed of the structure.

use blockid_core::common::settings::choice;

choice! {
    /// A family of models.
    pub enum Family {
        /// Any of the others, or an average of a few.
        Auto = "auto",
        /// A linear difference equation, by least squares.
        Arx = "arx",
        /// A linear model, which may integrate or be unstable.
        Linear = "linear",
        /// A polynomial difference equation with selected terms.
        Narx = "narx",
        /// A static curve on each input, then a linear block.
        Hammerstein = "hammerstein",
        /// A linear block, then a static curve on each output.
        Wiener = "wiener",
        /// Static curves on both sides of a linear block.
        HammersteinWiener = "hammerstein-wiener",
        /// Static curves between two linear blocks.
        WienerHammerstein = "wiener-hammerstein",
        /// A linear block with a static map of one or several signals in a loop.
        Feedback = "feedback",
        /// A backlash or a hysteresis loop, before or after a linear block.
        Hysteresis = "hysteresis",
    }
}

choice! {
    /// The form of a static curve.
    pub enum Shape {
        /// A polynomial, continued by its tangents some way beyond the data.
        Polynomial = "polynomial",
        /// A cubic spline, continued by its tangents.
        Spline = "spline",
        /// Straight pieces between knots that move.
        PiecewiseLinear = "piecewise-linear",
        /// A logistic step.
        Logistic = "logistic",
        /// A straight line between two limits.
        Saturation = "saturation",
        /// Flat between two limits, and straight outside them.
        DeadZone = "dead-zone",
    }
}

#[derive(Clone)]
pub struct Request {
    pub family: Family,
    pub order: Option<usize>,
    pub delays: Option<Vec<usize>>,
    pub shape: Option<Shape>,
    pub size: Option<usize>,
    pub noise_models: bool,
    /// The inputs that follow an output within one sample, so that a direct term from them may be
    /// the controller.
    pub fed_back: Vec<usize>,
}

impl Request {
    /// A request with nothing fixed.
    pub const OPEN: Self = Self {
        family: Family::Auto,
        order: None,
        delays: None,
        shape: None,
        size: None,
        noise_models: true,
        fed_back: Vec::new(),
    };

    /// Whether the result may be of this family.
    pub fn wants(&self, family: Family) -> bool {
        [Family::Auto, family].contains(&self.family)
    }

    /// Whether it may be, or a model of this family leads to one that may.
    pub fn passes_through(&self, family: Family) -> bool {
        use Family::*;
        let leads_on = matches!(
            (family, self.family),
            (Linear, _) | (Hammerstein | Wiener, HammersteinWiener) | (Wiener, WienerHammerstein)
        );
        leads_on || self.wants(family)
    }

    pub fn least_delay(&self, input: usize) -> usize {
        usize::from(self.fed_back.contains(&input))
    }

    /// The delays that were given, or else these less a few samples, which a model's own lags can
    /// make up.
    pub fn delays_before(&self, estimated: &[usize], margin: usize) -> Vec<usize> {
        let earlier =
            |(j, delay): (usize, &usize)| delay.saturating_sub(margin).max(self.least_delay(j));
        self.delays.clone().unwrap_or_else(|| estimated.iter().enumerate().map(earlier).collect())
    }
}
