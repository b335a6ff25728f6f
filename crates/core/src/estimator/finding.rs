//! What a fit has found besides its model. Inputs, outputs, records and samples are counted from 0.

use std::ops::Range;

/// Something that the user of a fit should know. `blockid fit` prints each as a sentence.
#[derive(Debug, Clone, PartialEq)]
pub enum Finding {
    /// Why this model won the search.
    Verdict(Verdict),
    /// The outputs were fitted one by one and all together.
    TwoApproaches {
        /// The better of the two, and then the other.
        approaches: [Approach; 2],
        /// Whether the model is the mean of both.
        is_mean: bool,
    },
    /// A long regression of all the outputs was held against the best of the other models.
    LongRegression {
        /// The RMSE to expect of it, in % of the outputs' deviation.
        expected_percent: f64,
        /// The same for its rival.
        rival_percent: f64,
        /// Whether it is the model or part of it.
        is_chosen: bool,
        /// Whether its rival is.
        is_rival_chosen: bool,
    },
    /// The model is the mean of at most so many fits for an output.
    Mean(usize),
    /// The plant has backlash or hysteresis.
    Hysteresis,
    /// The data do not determine the model, so on other inputs it may be far worse.
    Undetermined,
    /// The outputs were reduced to so many Karhunen-Loève modes.
    Modes(usize),
    /// An input follows an output.
    Feedback {
        /// The controller's output.
        input: usize,
        /// What it follows.
        output: usize,
        /// Whether nothing else moves it, so that the data show the controller and not the plant.
        is_only_excitation: bool,
    },
    /// The plant is unstable: a deviation doubles in so many samples.
    Unstable(f64),
    /// The plant has an integrator.
    Integrator,
    /// The slowest mode does not die away within the record.
    SlowMode,
    /// The slowest lag of this path of a process model outlasts the record.
    SlowLag(Route),
    /// These outputs have a drift that the inputs do not explain.
    Drift(Vec<usize>),
    /// These outputs have coloured noise.
    ColouredNoise(Vec<usize>),
    /// The inputs account for little of these outputs.
    MostlyNoise(Vec<usize>),
    /// The data do not determine the steady gains of these paths.
    UndeterminedGains(Vec<Route>),
    /// This output never changes.
    ConstantOutput(usize),
    /// So many first samples lie within the dead time, and were not counted.
    UnseenCauses(usize),
    /// Some values were taken to be no measurements.
    LeftOut(Masked),
    /// One number of a process model.
    PathValue {
        /// The path that it belongs to.
        route: Route,
        /// Such as `gain` or `dead time`.
        name: String,
        /// Its value, in the units of the records.
        value: f64,
    },
    /// The data did not begin in a steady state, so a process model's initial state was fitted too.
    FreeStart,
    /// The family has no curves, so these settings had no effect.
    IdleSettings(&'static [&'static str]),
    /// Only a model of this family could be chosen; the other candidates led to it.
    OnlyFamily(&'static str),
    /// No NARX model was tried, since it would have too many terms.
    NarxTooLarge,
    /// The orders of Jeng and Huang's ARX choice were searched for, and may be too low.
    OrdersSearched,
    /// Refining dropped the model's band.
    BandDropped,
}

/// The path from one input to one output.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Route {
    /// Where it begins.
    pub input: usize,
    /// Where it ends.
    pub output: usize,
}

/// Why a model won a search.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// It is the likeliest, it leaves only white noise, and the data determine it.
    Explains,
    /// The same holds of a loop, to which other fits were added.
    ExplainsAsLoop,
    /// It is the likeliest, and no stable model comes near.
    Likeliest,
    /// The likeliest does not explain the data, and this one should simulate best.
    LeastExpectedError,
}

/// One way of fitting several outputs, and how it fared.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Approach {
    /// Whether it fits them all together, and not one by one.
    pub is_joint: bool,
    /// The RMSE to expect, in % of the outputs' deviation.
    pub expected_percent: f64,
    /// Schwarz's criterion, less that of the likelier approach.
    pub schwarz: f64,
}

/// The values of one signal that have one fault.
#[derive(Debug, Clone, PartialEq)]
pub struct Masked {
    /// Whether the signal is an input.
    pub is_input: bool,
    /// Its place among the inputs, or among the outputs.
    pub channel: usize,
    /// What is wrong with them.
    pub fault: Fault,
    /// Each stretch of samples, after its record.
    pub stretches: Vec<(usize, Range<usize>)>,
    /// Their times as a file has them, if they came from one.
    pub times: Option<String>,
}

/// Why a value is no measurement.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    /// A value such as −9999, which a logger writes in place of one.
    Code,
    /// A spike or a drop-out.
    Excursion,
    /// A sensor that is stuck.
    Frozen,
    /// The last value, repeated as a rule until the next is taken.
    Held,
}
