//! The one model that every block-oriented method returns.

mod analysis;
mod blocks;
mod builder;
mod error;
mod export;
mod file;
mod formula;
mod initial_state;
mod noise;
mod origin;
mod parameters;
mod program;
mod simulator;

pub use analysis::gains::Sampled;
pub(crate) use analysis::hammerstein::Hammerstein;
pub use analysis::linear::{Linearization, Mode, Path, TransferFunction};
pub use analysis::responses::FrequencyResponse;
pub use blocks::affine::Affine;
pub use blocks::connection::Block;
pub use blocks::continuous::{Continuous, split_delay};
pub use blocks::delay::Delay;
pub use blocks::dynamic::Dynamic;
pub use blocks::elementwise::Elementwise;
pub use blocks::feedback::Feedback;
pub use blocks::hysteresis::{Hysteresis, Play};
pub use blocks::inverse::Inverse;
pub use blocks::laguerre::Laguerre;
pub use blocks::lookup::Lookup;
pub use blocks::polynomial::Polynomial;
pub use blocks::preimage::Preimage;
pub use blocks::static_map::Static;
pub use blocks::transfer::Transfer;
pub use builder::ModelBuilder;
pub use error::{ModelError, SimulationError};
#[cfg(feature = "fmu")]
pub use export::Fmu;
pub use export::{CSource, is_export};
pub use file::{AffineMap, Fraction, ModelFileError, Part, readable};
pub use formula::curve::Curve;
pub use formula::filter::Filter;
use formula::notation;
pub use formula::state_space::StateSpace;
pub use initial_state::InitialState;
pub use noise::disturbance::Disturbance;
pub use noise::whitening::{ORDER as NOISE_ORDER, Update, Whitener, whitened};
pub use origin::FileDefaults;
use origin::Origin;
pub use program::{ForwardPass, Lane, Program, STRETCH, Sensitivities, Signal};
pub use simulator::Simulator;

use crate::data::{DataError, Record, Signals, Start, numbered};
use crate::numeric::Matrix;

/// Static maps and linear blocks, in series, in parallel or in a loop, at one sample time.
///
/// It prints as equations, with a continuous block as a transfer function in s.
#[derive(Debug, Clone)]
pub struct Model {
    #[doc(hidden)]
    pub block: Block,
    /// The block from the inputs to the lower bound of each output, then the upper bound of each.
    #[doc(hidden)]
    pub band: Option<Block>,
    dt: f64,
    input_names: Vec<String>,
    output_names: Vec<String>,
    #[doc(hidden)]
    pub origin: Origin,
    /// The state at rest; empty for the zero state.
    #[doc(hidden)]
    pub rest: Vec<f64>,
    /// One for each output, or none.
    #[doc(hidden)]
    pub disturbances: Vec<Disturbance>,
    /// F, where F Fᵀ is the covariance of [`Self::unknowns`]. Those beyond its last row are
    /// certain.
    #[doc(hidden)]
    pub covariance_root: Option<Matrix>,
}

/// A model's free-run response.
#[derive(Debug, Clone, PartialEq)]
pub struct Simulation {
    /// One sample for each sample of the input.
    pub outputs: Signals,
    /// The bounds, if the model has a band.
    pub band: Option<Band>,
}

/// A lower and an upper bound for each output at each sample.
#[derive(Debug, Clone, PartialEq)]
pub struct Band {
    /// The lower bounds.
    pub low: Signals,
    /// The upper bounds.
    pub high: Signals,
}

impl Simulation {
    /// A response without a band.
    pub fn new(outputs: Signals) -> Self {
        Self { outputs, band: None }
    }

    /// The same response between these bounds.
    #[must_use]
    pub fn with_band(self, low: Signals, high: Signals) -> Self {
        Self { band: Some(Band { low, high }), ..self }
    }

    #[doc(hidden)]
    pub fn within(values: Matrix, reach: &Matrix) -> Self {
        let [low, high] = [&values - reach, &values + reach].map(Signals);
        Self::new(Signals(values)).with_band(low, high)
    }

    fn columns(&self, first: usize, count: usize) -> Self {
        let part = |signals: &Signals| Signals(signals.0.columns(first, count).into());
        let band =
            self.band.as_ref().map(|band| Band { low: part(&band.low), high: part(&band.high) });
        Self { outputs: part(&self.outputs), band }
    }

    /// The names and the cells of its columns: the outputs, then the two bounds of each.
    #[doc(hidden)]
    pub fn table(&self, outputs: &[String]) -> (Vec<String>, Matrix) {
        let mut names = outputs.to_vec();
        let mut parts = vec![self.outputs.0.clone()];
        for (band, (i, name)) in self
            .band
            .iter()
            .flat_map(|band| outputs.iter().enumerate().map(move |output| (band, output)))
        {
            names.extend([format!("{name}_low"), format!("{name}_high")]);
            parts.extend([&band.low, &band.high].map(|edge| Matrix::from(edge.0.columns(i, 1))));
        }
        (names, crate::numeric::side_by_side(&parts))
    }
}

impl Band {
    /// The band from the response of a band's block.
    #[doc(hidden)]
    pub fn of_edges(edges: &Matrix) -> Self {
        let half = |first| Signals(edges.columns(first, edges.ncols() / 2).into());
        Self { low: half(0), high: half(edges.ncols() / 2) }
    }
}

/// A pole this near the unit circle is taken to lie on it.
const ON_THE_CIRCLE: f64 = 1e-10;

fn checked_level(value: f64) -> Result<f64, DataError> {
    let what = "the level";
    let expected = "between 0 and 1, such as 0.95";
    if value > 0.0 && value < 1.0 {
        Ok(value)
    } else {
        Err(DataError::OutOfRange { what, expected, value })
    }
}

impl Model {
    #[doc(hidden)]
    pub fn new(block: impl Into<Block>, dt: f64) -> Self {
        let block = block.into();
        let input_names = numbered("u", block.inputs());
        let output_names = numbered("y", block.outputs());
        Self {
            block,
            band: None,
            dt,
            input_names,
            output_names,
            origin: Origin::default(),
            rest: Vec::new(),
            disturbances: Vec::new(),
            covariance_root: None,
        }
    }

    /// The same model with these names for its inputs and outputs, in place of u1, … and y1, ….
    pub fn named(self, inputs: Vec<String>, outputs: Vec<String>) -> Result<Self, DataError> {
        DataError::check_size("input names", self.inputs(), inputs.len())?;
        DataError::check_size("output names", self.outputs(), outputs.len())?;
        Ok(Self { input_names: inputs, output_names: outputs, ..self })
    }

    /// The names of the inputs.
    pub fn input_names(&self) -> &[String] {
        &self.input_names
    }

    /// The names of the outputs.
    pub fn output_names(&self) -> &[String] {
        &self.output_names
    }

    /// The sample time of the inputs that it takes.
    pub fn dt(&self) -> f64 {
        self.dt
    }

    /// The number of inputs.
    pub fn inputs(&self) -> usize {
        self.block.inputs()
    }

    /// The number of outputs.
    pub fn outputs(&self) -> usize {
        self.block.outputs()
    }

    /// The free-run response. It takes no measured output, so it cannot lean on one.
    pub fn simulate(&self, inputs: &Signals, start: Start) -> Result<Simulation, SimulationError> {
        self.simulate_with_window(inputs, start, &Signals(Matrix::zeros(0, self.outputs())))
    }

    /// The free-run response from the initial state that best explains `window`, the first measured
    /// outputs (NaN where one is missing). What the window cannot determine comes from `start`. If
    /// the model knows its disturbances, what the window shows of them is forecast beyond it as it
    /// dies away. A band moves with the outputs.
    pub fn simulate_with_window(
        &self,
        inputs: &Signals,
        start: Start,
        window: &Signals,
    ) -> Result<Simulation, SimulationError> {
        DataError::check_size("inputs", self.inputs(), inputs.channels())?;
        DataError::check_size("outputs in the window", self.outputs(), window.channels())?;
        DataError::check_size(
            "window samples at the most",
            window.samples().min(inputs.samples()),
            window.samples(),
        )?;
        inputs.check_finite("input")?;
        let finite = |response: Matrix| match Signals(response) {
            signals if signals.first_not_finite().is_none() => Ok(signals),
            signals => Err(SimulationError::Diverged {
                sample: signals.first_not_finite().unwrap_or_default().0,
            }),
        };
        let respond = |program: &Program| {
            program.advance(&mut self.first_state(program, &inputs.0, start), &inputs.0)
        };
        let program = self.block.program();
        let mut outputs = respond(&program);
        let mut edges = self.band.as_ref().map(|band| respond(&band.program()));
        if window.samples() > 0 {
            let state =
                self.fit_state(&self.first_state(&program, &inputs.0, start), &inputs.0, &window.0);
            let aided = self.with_forecast(program.run(&state, &inputs.0), &window.0);
            let shift = &aided - std::mem::replace(&mut outputs, aided.clone());
            edges =
                edges.map(|edges| edges + crate::numeric::side_by_side(&[shift.clone(), shift]));
        }
        Ok(Simulation {
            outputs: finite(outputs)?,
            band: edges.map(finite).transpose()?.map(|edges| Band::of_edges(&edges.0)),
        })
    }

    pub(crate) fn free_run(&self, inputs: &Matrix, start: Start) -> Matrix {
        let program = self.block.program();
        program.advance(&mut self.first_state(&program, inputs, start), inputs)
    }

    /// The state in which a run begins, for the program of the model's block or of its band.
    #[doc(hidden)]
    pub fn first_state(&self, program: &Program, inputs: &Matrix, start: Start) -> Vec<f64> {
        match start {
            Start::Rest if self.rest.len() == program.states => self.rest.clone(),
            _ => program.first_state(inputs, start),
        }
    }

    /// Refuses a record that is not of the system that this model describes.
    #[doc(hidden)]
    pub fn check_record(&self, record: &Record) -> Result<(), DataError> {
        DataError::check_size("inputs", self.inputs(), record.inputs().channels())?;
        DataError::check_size("outputs", self.outputs(), record.outputs().channels())?;
        let what = "a record's sample time";
        let expected = "that of the model";
        let value = record.dt();
        if record.is_sampled_at(self.dt) {
            Ok(())
        } else {
            Err(DataError::OutOfRange { what, expected, value })
        }
    }
}

impl std::fmt::Display for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let lines = self.block.folded().equations(&self.input_names, &self.output_names, &mut 0);
        let delay = if lines.iter().any(|line| line.contains("q⁻")) {
            "; q⁻¹ is the delay of one sample"
        } else {
            ""
        };
        writeln!(f, "Sample time {}{}{delay}.", notation::number(self.dt), self.after_time())?;
        let with_unit = |name: &String| Some(format!("{name} in {}", self.unit(name)?));
        let units: Vec<String> =
            self.input_names.iter().chain(&self.output_names).filter_map(with_unit).collect();
        if !units.is_empty() {
            writeln!(f, "Units: {}.", units.join(", "))?;
        }
        f.write_str(&lines.join("\n"))
    }
}

impl Model {
    /// The unit of the input or output of this name, if its files stated one.
    pub fn unit(&self, name: &str) -> Option<&str> {
        self.origin.reading.as_ref()?.units.get(name).map(String::as_str)
    }

    /// `s`, if its files stated their unit of time. Otherwise [`Self::dt`] is in whatever unit they
    /// had.
    pub fn time_unit(&self) -> Option<&str> {
        self.origin.reading.as_ref()?.in_seconds.then_some("s")
    }

    /// What follows a length of time: its unit after a space, or nothing.
    #[doc(hidden)]
    pub fn after_time(&self) -> String {
        self.time_unit().map_or(String::new(), |unit| format!(" {unit}"))
    }
}
