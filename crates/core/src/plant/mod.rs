//! Simulated processes. Each starts from its own rest state and takes any sample time.

mod blocks;
mod chen;
mod column32;
mod column_a;
mod continuous;
mod cstr;
pub mod deviation;
mod interface;
mod jeng;
mod packed_bed;
mod rod;

pub use chen::{ChenExample1, ChenExample2, ChenSystem};
pub use column_a::ColumnA;
pub use column32::Column32;
pub use cstr::Cstr;
pub use interface::{NamedPlant, Plant, PlantError, Run};
pub use jeng::{JengExample1, JengExample3};
pub use packed_bed::PackedBed;
pub use rod::Rod;

use crate::common::registry;
use crate::common::registry::Entry;
use crate::{Settings, UnknownName};

pub const PLANTS: &[Entry<dyn NamedPlant>] = &[
    Entry {
        name: "rod",
        summary: "Catalytic rod: 4 coolant temperatures in, 19 rod temperatures out",
        make: || Box::new(Rod::default()),
    },
    Entry {
        name: "packed-bed",
        summary: "Packed-bed reactor: jacket temperature in, 16 catalyst temperatures out",
        make: || Box::new(PackedBed::default()),
    },
    Entry {
        name: "column32",
        summary: "32-stage column: reflux ratio and boil-up in, top and bottom fractions out",
        make: || Box::new(Column32::default()),
    },
    Entry {
        name: "cstr",
        summary: "Stirred-tank reactor: coolant flow in, concentration out",
        make: || Box::new(Cstr::default()),
    },
    Entry {
        name: "column-a",
        summary: "Skogestad's column A: reflux and boil-up in, top and bottom fractions out",
        make: || Box::new(ColumnA),
    },
    Entry {
        name: "chen-example1",
        summary: "Continuous Hammerstein system with delay and inverse response",
        make: || Box::new(ChenExample1),
    },
    Entry {
        name: "chen-example2",
        summary: "Continuous Wiener system with delay",
        make: || Box::new(ChenExample2),
    },
    Entry {
        name: "jeng-example1",
        summary: "Discrete 2 × 2 Hammerstein system with a cubic and an exponential",
        make: || Box::new(JengExample1),
    },
    Entry {
        name: "jeng-example3",
        summary: "Discrete 2 × 2 Hammerstein system with quadratic cross-coupling",
        make: || Box::new(JengExample3),
    },
];

/// The plant that `blockid list` shows under this name, with its default settings.
pub fn by_name(name: &str) -> Result<Box<dyn NamedPlant>, UnknownName> {
    Ok((registry::find(PLANTS, "plant", name)?.make)())
}

impl<T: Plant + Settings> NamedPlant for T {}
