use super::{DataError, Signals};

/// The state in which a run begins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Start {
    /// In the steady state of the first input, as far as is known.
    #[default]
    Steady,
    /// From rest: the state that every run of a simulated plant starts in, and a model's zero
    /// state.
    Rest,
}

/// One uniformly sampled run of a system.
///
/// Sample k holds the input applied over [tₖ, tₖ₊₁) and the output read at tₖ.
#[derive(Debug, Clone, PartialEq)]
pub struct Record {
    inputs: Signals,
    outputs: Signals,
    dt: f64,
    start: Start,
}

impl Record {
    /// A record with sample time `dt`. Inputs and outputs must be equally long, and finite, except
    /// that NaN marks a missing output.
    pub fn new(inputs: Signals, outputs: Signals, dt: f64) -> Result<Self, DataError> {
        DataError::check_size("output samples", inputs.samples(), outputs.samples())?;
        DataError::check_sample_time(dt)?;
        if inputs.0.is_empty() || outputs.0.is_empty() {
            return Err(DataError::Empty);
        }
        inputs.check_finite("input")?;
        Signals(outputs.0.map(|y| if y.is_nan() { 0.0 } else { y })).check_finite("output")?;
        Ok(Self { inputs, outputs, dt, start: Start::Steady })
    }

    /// Says how the run began.
    #[must_use]
    pub fn starting(self, start: Start) -> Self {
        Self { start, ..self }
    }

    /// The same run with other outputs: with noise added, for instance.
    pub fn with_outputs(&self, outputs: Signals) -> Result<Self, DataError> {
        Ok(Self::new(self.inputs.clone(), outputs, self.dt)?.starting(self.start))
    }

    /// The inputs.
    pub fn inputs(&self) -> &Signals {
        &self.inputs
    }

    /// The outputs.
    pub fn outputs(&self) -> &Signals {
        &self.outputs
    }

    /// The sample time.
    pub fn dt(&self) -> f64 {
        self.dt
    }

    /// How the run began.
    pub fn start(&self) -> Start {
        self.start
    }

    #[doc(hidden)]
    pub fn is_sampled_at(&self, dt: f64) -> bool {
        super::same_sample_time(self.dt, dt)
    }

    /// These samples alone.
    #[doc(hidden)]
    pub fn part(&self, rows: std::ops::Range<usize>) -> Self {
        let part = |signals: &Signals| Signals(signals.0.rows(rows.start, rows.len()).into());
        Self { inputs: part(&self.inputs), outputs: part(&self.outputs), ..*self }
    }

    /// The number of output values that are missing.
    pub fn missing(&self) -> usize {
        self.outputs.0.iter().filter(|y| y.is_nan()).count()
    }

    /// The number of samples.
    pub fn samples(&self) -> usize {
        self.inputs.samples()
    }
}
