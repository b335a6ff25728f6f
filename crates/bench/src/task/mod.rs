//! What methods are compared on: training records, and fresh test records with their truth.

pub mod column_a;
pub mod continuous;
mod cramer_rao;
pub mod field;
mod fingerprint;
mod hints;
mod measured;
mod public;
mod signals;
mod situations;
mod source;
pub mod staged;
pub mod staircase;
mod systems;
mod truth;

use blockid_core::common::registry::Entry;
pub use fingerprint::Fingerprint;
pub use hints::Hints;
pub use measured::Measured;
use situations::{Situation, input, plant, sensor, timing};
pub use source::{Draw, Lack, Sampler, Source, Task};
pub use truth::{BlockPath, Truth};

macro_rules! tasks {
    ($($name:literal, $summary:literal, $source:expr;)+) => {
        pub const TASKS: &[Entry<Task>] = &[$(Entry { name: $name, summary: $summary, make: || Box::new(Task::new($name, $source)) },)+];
    };
}

tasks! {
    "rod", "Catalytic rod: 4 inputs, 19 sensors (Qi, Zhang and Li)", field::ROD.task();
    "packed-bed", "Packed-bed reactor: 1 input, 16 sensors (Qi, Zhang and Li)", field::BED.task();
    "jeng-example1", "2 × 2 Hammerstein system, staged records (Jeng and Huang's Example 1)", staged::Staged::Example1;
    "column32-staged", "Distillation column, staged records, three tests (Jeng and Huang)", staged::Staged::Column(Default::default());
    "column32-multilevel", "The same from one record of random levels", staged::Staged::Multilevel(Default::default());
    "chen-h", "Continuous Hammerstein system (Chen, Hwang and Chang's Example 1)", continuous::Setup::hammerstein();
    "chen-w", "Continuous Wiener system (their Example 2)", continuous::Setup::wiener(1.0);
    "chen-w2", "The same, driven twice as hard", continuous::Setup::wiener(2.0);
    "cstr", "Stirred-tank reactor (their Example 3)", continuous::Setup::reactor();
    "column-a-mild", "Bands on column A, flows within ±0.2% (Biagiola and Figueroa)", column_a::MILD;
    "column-a-strong", "The same within ±1%", column_a::STRONG;
    "wiener-hammerstein", "Public: electronic circuit, in volts (Schoukens, Suykens and Ljung)", public::WIENER_HAMMERSTEIN;
    "silverbox", "Public: Duffing oscillator, in volts, three tests (Wigren and Schoukens)", public::SILVERBOX;
    "cascaded-tanks", "Public: two tanks that overflow (Schoukens, Mattsson, Wigren and Noël)", public::TANKS;
    "heat-exchanger", "Public: steam heat exchanger (De Moor, DaISy)", public::EXCHANGER;
    "glass-furnace", "Public: 3 inputs, 6 outputs (De Moor, DaISy)", public::FURNACE;
    "emps", "Public: positioning axis with friction, under feedback (Janot, Gautier and Brunot)", public::EMPS;
    "bouc-wen", "Public: simulated oscillator with hysteresis (Noël and Schoukens)", public::BOUC_WEN;
    "tclab-mimo", "Public: steps on two heaters (APMonitor)", public::TCLAB;
    "evaporator", "Public: 3 inputs, 3 outputs (De Moor, DaISy)", public::EVAPORATOR;
    "wall", "Public: heat flow through a wall (De Moor, DaISy)", public::WALL;
    "steam-generator", "Public: simulated boiler, 4 inputs, 4 outputs (De Moor, DaISy)", public::STEAM_GENERATOR;
    "ph", "Public: simulated neutralisation (De Moor, DaISy)", public::PH;
    "gas-furnace", "Public: series J (Box and Jenkins)", public::GAS_FURNACE;
    "buck", "Public: buck converter (SysIdentPy's data)", public::BUCK;
    "ball-and-hoop", "Public: random steps, then fixed ones (Ayala's data)", public::BALL_AND_HOOP;
    "block-systems", "22 block systems with 5% noise, one in each replicate", systems::BlockSystems;
    "short-records", "17 processes with a short record that drifts, one in each replicate", systems::ShortRecords;
    "step-early", "Situation: one step just after the start, and a longer dead time", Situation(input::step_early, 400);
    "single-step", "Situation: one step", Situation(input::single_step, 400);
    "chirp", "Situation: a chirp", Situation(input::chirp, 2000);
    "quiet-start", "Situation: a long log that moves only for a while", Situation(input::quiet_start, 30000);
    "noisy-input", "Situation: the input is logged with noise", Situation(input::noisy_input, 2000);
    "correlated-inputs", "Situation: two inputs that move nearly together", Situation(input::correlated_inputs, 3000);
    "closed-loop", "Situation: PI control, with a slow load", Situation(input::closed_loop, 3000);
    "unstable-loop", "Situation: an unstable plant under control", Situation(input::unstable_loop, 2000);
    "drift", "Situation: a ramp and a random walk on the output", Situation(input::drift, 3000);
    "load-steps", "Situation: steps of a load that is not logged", Situation(input::load_steps, 3000);
    "cycling", "Situation: a periodic disturbance", Situation(input::cycling, 2000);
    "stuck-sensor", "Situation: the reading freezes twice", Situation(sensor::stuck_sensor, 2500);
    "outliers", "Situation: spikes, and drop-outs to zero", Situation(sensor::outliers, 2000);
    "coarse-sensor", "Situation: a reading in coarse steps", Situation(sensor::coarse_sensor, 2000);
    "shifted-records", "Situation: four records, each with its own zero", Situation(sensor::shifted_records, 800);
    "bad-log", "Situation: drift, spikes, drop-outs, frozen readings and a gap", Situation(sensor::bad_log, 3000);
    "long-delay", "Situation: hundreds of samples of dead time", Situation(timing::long_delay, 4000);
    "between-samples", "Situation: a dead time between two samples", Situation(timing::between_samples, 1000);
    "oversampled", "Situation: a time constant of hundreds of samples", Situation(timing::oversampled, 20000);
    "lab-values", "Situation: the output is known only now and then", Situation(timing::lab_values, 4000);
    "held-values", "Situation: the same, with the last value repeated", Situation(timing::held_values, 4000);
    "logged-on-change", "Situation: the output is logged only when it has moved", Situation(timing::logged_on_change, 3000);
    "jitter", "Situation: the output is read early or late", Situation(timing::jitter, 2000);
    "tank-level", "Situation: an integrator with dead time", Situation(plant::tank_level, 2000);
    "backlash", "Situation: play before the lags", Situation(plant::backlash, 3000);
    "hysteresis", "Situation: a hysteresis loop before the lags", Situation(plant::hysteresis, 3000);
    "resonant", "Situation: six lightly damped modes", Situation(plant::resonant, 4000);
    "two-speeds", "Situation: a fast and a slow response together", Situation(plant::two_speeds, 4000);
    "large-plant", "Situation: 6 inputs and 6 outputs, each path with its own delay and lag", Situation(plant::large_plant, 2000);
}
