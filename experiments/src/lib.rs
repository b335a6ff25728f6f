//! The reproductions of the papers. Each goes from settings and a seed to tables, and from those
//! tables alone to claims and figures.

mod cstr;
mod distillation_mpc;
pub mod error;
pub mod harness;
mod interval_bounds;
mod qi;

use blockid_core::common::registry::Entry;
pub use error::ExperimentError;
pub use harness::Experiment;

pub const EXPERIMENTS: &[Entry<dyn Experiment>] = &[
    Entry { name: "catalytic-rod", summary: "Catalytic rod", make: || Box::new(qi::rod()) },
    Entry { name: "packed-bed", summary: "Packed-bed reactor", make: || Box::new(qi::bed()) },
    Entry {
        name: "distillation-mpc",
        summary: "Distillation column and MPC",
        make: distillation_mpc::experiment,
    },
    Entry { name: "cstr", summary: "Continuous models and the CSTR", make: cstr::experiment },
    Entry {
        name: "interval-bounds",
        summary: "Interval bounds on column A",
        make: interval_bounds::experiment,
    },
];
