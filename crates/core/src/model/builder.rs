//! Reading a model's blocks, and making a model by hand.

use serde_json::Value;

use super::{Curve, Disturbance, Fraction, Model, ModelFileError, Part};

/// Makes a model from blocks in series. [`Model::builder`] begins one.
#[derive(Debug, Clone)]
#[must_use]
pub struct ModelBuilder {
    inputs: usize,
    dt: f64,
    blocks: Vec<Part>,
    noise: Vec<f64>,
}

impl ModelBuilder {
    /// Adds any block, which takes the outputs of the one before.
    pub fn then(mut self, block: Part) -> Self {
        self.blocks.push(block);
        self
    }

    /// Adds a static curve on one signal.
    pub fn curve(self, curve: Curve) -> Self {
        self.then(Part::Curves { curves: vec![curve] })
    }

    /// Adds a delay of whole samples on one signal.
    pub fn delay(self, samples: usize) -> Self {
        self.then(Part::Delay { samples: vec![samples] })
    }

    /// Adds a discrete transfer function, in rising powers of q⁻¹. The denominator begins with 1.
    pub fn transfer(self, numerator: &[f64], denominator: &[f64]) -> Self {
        let filter = Fraction { numerator: numerator.into(), denominator: denominator.into() };
        self.then(Part::Transfer { filters: vec![vec![filter]] })
    }

    /// Adds a continuous transfer function under a held input, in rising powers of s, with a dead
    /// time.
    pub fn continuous(self, numerator: &[f64], denominator: &[f64], delay: f64) -> Self {
        self.then(Part::Continuous {
            numerator: numerator.into(),
            denominator: denominator.into(),
            delay,
        })
    }

    /// Gives each output white noise of this standard deviation, which [`Model::predict`] needs.
    pub fn noise(self, deviations: &[f64]) -> Self {
        Self { noise: deviations.into(), ..self }
    }

    /// Fails if the blocks do not fit together, or a number is not finite.
    pub fn build(self) -> Result<Model, ModelFileError> {
        crate::data::DataError::check_sample_time(self.dt)
            .map_err(|error| ModelFileError::Invalid(error.to_string()))?;
        let whole = Part::Series { blocks: self.blocks };
        if numbers(&serde_json::json!(whole), "").iter().any(|(_, value)| value.is_nan()) {
            return Err(ModelFileError::Invalid("one of its numbers is not finite".into()));
        }
        let mut model = Model::new(
            whole.build(self.inputs, self.dt).map_err(ModelFileError::Invalid)?,
            self.dt,
        );
        let white = |deviation| Disturbance::white(deviation);
        model.disturbances = self.noise.into_iter().map(white).collect();
        model.to_json().map(|_| model)
    }
}

/// Each real number with its path. One that is not finite is NaN.
fn numbers(value: &Value, path: &str) -> Vec<(String, f64)> {
    match value {
        Value::Object(fields) => fields
            .iter()
            .flat_map(|(key, value)| numbers(value, &format!("{path}.{key}")))
            .collect(),
        Value::Array(items) => items
            .iter()
            .enumerate()
            .flat_map(|(i, item)| numbers(item, &format!("{path}[{i}]")))
            .collect(),
        Value::Number(number) if number.is_f64() => {
            vec![(path.into(), number.as_f64().unwrap_or(f64::NAN))]
        }
        Value::Null => vec![(path.into(), f64::NAN)],
        _ => Vec::new(),
    }
}

impl Model {
    /// Begins a model with so many inputs and this sample time.
    pub fn builder(inputs: usize, dt: f64) -> ModelBuilder {
        ModelBuilder { inputs, dt, blocks: Vec::new(), noise: Vec::new() }
    }

    /// A copy of its blocks, in series, as its equations show them: with the scalings folded in
    /// where they can be. From the steady state of the first input they give the model's own
    /// response.
    pub fn blocks(&self) -> Vec<Part> {
        self.block.folded().parts().iter().map(Part::of).collect()
    }

    /// Every number of [`Self::blocks`] but the zeros, under a name such as
    /// `curves2.curves[0].low`: the block's kind and place from 1, and then its fields.
    #[doc(hidden)]
    pub fn named_parameters(&self) -> Vec<(String, f64)> {
        let of_block = |(block, place): (&Part, usize)| {
            let value = serde_json::json!(block);
            numbers(&value, &format!("{}{place}", value["kind"].as_str().unwrap_or_default()))
        };
        self.blocks()
            .iter()
            .zip(1..)
            .flat_map(of_block)
            .filter(|(_, value)| *value != 0.0)
            .collect()
    }
}
