//! The covariance of a model's unknowns, and the standard errors of whatever is computed from them.

use rayon::prelude::*;

use crate::data::{Signals, Start};
use crate::model::{Dynamic, Model, ModelError, Simulation};
use crate::numeric::stats::{deviation, normal_half_width};
use crate::numeric::{Columns, Matrix, math};

impl Model {
    /// The delays of the continuous blocks, then the state at rest, then the blocks' parameters.
    #[doc(hidden)]
    pub fn unknowns(&self) -> Vec<f64> {
        let delays = self.block.leaves().into_iter().filter_map(|leaf| match leaf {
            crate::model::Block::Dynamic(Dynamic::Continuous(block)) => Some(block.delay),
            _ => None,
        });
        delays.chain(self.rest.iter().copied()).chain(self.block.parameters()).collect()
    }

    /// The model with these values of its unknowns, and without a band or a covariance.
    pub(crate) fn with_unknowns(&self, values: &[f64]) -> Self {
        let mut block = self.block.clone();
        let mut values = values.iter().copied();
        for leaf in block.leaves_mut() {
            if let crate::model::Block::Dynamic(Dynamic::Continuous(block)) = leaf {
                block.delay = values.next().unwrap_or(block.delay).max(0.0);
            }
        }
        let rest = values.by_ref().take(self.rest.len()).collect();
        Self {
            block: block.with_parameters(&values.collect::<Vec<_>>()),
            rest,
            band: None,
            covariance_root: None,
            dt: self.dt,
            input_names: self.input_names.clone(),
            output_names: self.output_names.clone(),
            origin: self.origin.clone(),
            disturbances: self.disturbances.clone(),
        }
    }

    /// Whether it knows how uncertain its parameters are. A model from `OutputError`,
    /// `Process` or `refine` does.
    pub fn has_covariance(&self) -> bool {
        self.covariance_root.is_some()
    }

    /// The standard error of each number that `quantity` computes from a model, by the delta
    /// method.
    ///
    /// It allows for coloured errors, but takes the model's structure as right. Where the model is
    /// the mean of several, their disagreement is added, as the standard error of that mean. It has
    /// a meaning only for what does not depend on how the gain is shared between blocks, such as a
    /// response.
    pub fn standard_errors(
        &self,
        quantity: impl Fn(&Self) -> Vec<f64> + Sync,
    ) -> Result<Vec<f64>, ModelError> {
        let mut errors = self.parameter_errors(&quantity)?;
        let members: Vec<Vec<f64>> = self.members().iter().map(quantity).collect();
        if members.len() > 1 && members.iter().all(|values| values.len() == errors.len()) {
            for (k, error) in errors.iter_mut().enumerate() {
                let spread = deviation(&members.iter().map(|values| values[k]).collect::<Vec<_>>());
                *error = math::hypot(*error, spread / ((members.len() - 1) as f64).sqrt());
            }
        }
        Ok(errors)
    }

    /// Those of which it is the mean, if it is one.
    fn members(&self) -> Vec<Self> {
        let mut rest = &self.rest[..];
        let member = |block: crate::model::Block| {
            let rest = rest.split_off(..block.states()).unwrap_or_default().into();
            Self { block, rest, covariance_root: None, ..self.clone() }
        };
        self.block.members().into_iter().flatten().map(member).collect()
    }

    /// The standard errors of a quantity, from the covariance alone. Where `quantity` gives fewer
    /// numbers for a nearby model, the others' errors are NaN.
    #[doc(hidden)]
    pub fn parameter_errors(
        &self,
        quantity: impl Fn(&Self) -> Vec<f64> + Sync,
    ) -> Result<Vec<f64>, ModelError> {
        let root = self.covariance_root.as_ref().ok_or(ModelError::NoCovariance)?;
        let centre = self.unknowns();
        let mut squares = vec![0.0; quantity(self).len()];
        let change = |j: usize| {
            // Along a direction that the data hardly determine, one standard error is far beyond
            // the linear range.
            let rooms =
                centre.iter().zip(root.col(j)).map(|(value, error)| 1e-3 * (value / error).abs());
            let step = rooms.fold(1e-2, f64::min).max(1e-7);
            let [above, below] = [step, -step].map(|step| {
                let mut moved = centre.clone();
                moved.iter_mut().zip(root.col(j)).for_each(|(value, error)| *value += step * error);
                quantity(&self.with_unknowns(&moved))
            });
            above.iter().zip(below).map(|(a, b)| (a - b) / (2.0 * step)).collect::<Vec<f64>>()
        };
        // In order, so that the sum does not depend on the threads; and a few at a time, since each
        // may be long.
        for some in (0..root.ncols()).collect::<Vec<_>>().chunks(8) {
            for change in some.par_iter().map(|j| change(*j)).collect::<Vec<_>>() {
                squares
                    .iter_mut()
                    .enumerate()
                    .for_each(|(k, sum)| *sum += change.get(k).map_or(f64::NAN, |x| x * x));
            }
        }
        Ok(squares.into_iter().map(f64::sqrt).collect())
    }

    /// The values of `quantity`, with a band at this level if the model has a covariance.
    pub(crate) fn with_confidence(
        &self,
        level: f64,
        quantity: impl Fn(&Self) -> Matrix + Sync,
    ) -> Result<Simulation, ModelError> {
        let values = quantity(self);
        let width = normal_half_width(crate::model::checked_level(level)?);
        let Ok(errors) = self.standard_errors(|model| quantity(model).data.into()) else {
            return Ok(Simulation::new(Signals(values)));
        };
        let reach = Matrix::from_vec(values.nrows(), values.ncols(), errors) * width;
        Ok(Simulation::within(values, &reach))
    }

    /// Simulates as [`Self::simulate_with_window`] does, with a band that holds each noise-free
    /// output at the confidence `level`. The band is that of the parameters, and of a start that is
    /// taken from a window. Without one, `start` is taken as right. A model with a band of its own
    /// keeps that.
    ///
    /// Nothing is known of a model beyond its data, so check [`Self::samples_beyond_training`] too.
    pub fn simulate_with_confidence(
        &self,
        inputs: &Signals,
        start: Start,
        window: &Signals,
        level: f64,
    ) -> Result<Simulation, ModelError> {
        let simulation = self.simulate_with_window(inputs, start, window)?;
        let level = crate::model::checked_level(level)?;
        if simulation.band.is_some() {
            return Ok(simulation);
        }
        let errors = self.standard_errors(|model| model.free_run(&inputs.0, start).data.into())?;
        let mut errors = Matrix::from_vec(inputs.samples(), self.outputs(), errors);
        if window.samples() > 0 && start != Start::Rest {
            errors = errors.zip_map(
                &self.start_errors(&inputs.0, &window.0, &simulation.outputs.0)?,
                math::hypot,
            );
        }
        let reach = errors * normal_half_width(level);
        match Signals(reach.clone()).first_not_finite() {
            Some((sample, _)) => Err(crate::model::SimulationError::Diverged { sample }.into()),
            None => Ok(Simulation::within(simulation.outputs.0, &reach)),
        }
    }

    /// For each input, the samples at which it is outside its training range by more than 1% of
    /// that range.
    pub fn samples_beyond_training(&self, inputs: &Signals) -> Vec<Vec<usize>> {
        let beyond = |j: usize| {
            let Some((low, high)) = self.origin.input_ranges.get(j) else { return Vec::new() };
            let slack = 0.01 * (high - low);
            let u = inputs.channel(j);
            (0..u.len()).filter(|k| !(low - slack..=high + slack).contains(&u[*k])).collect()
        };
        (0..inputs.channels()).map(beyond).collect()
    }
}
