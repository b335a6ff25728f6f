//! The one intermediate form of a model.
//!
//! Each block lowers one sample of itself to sums, products, curves, filters and delays. That
//! [`Program`] is all that is ever evaluated:
//!
//! | Module | What it does with a program |
//! |---|---|
//! | `sample` | Runs it one sample at a time |
//! | `stretch` | Runs it over a whole record, with exact sensitivities if they are wanted |
//! | `steady` | Finds its steady state |
//! | `tangent` | Linearises it |
//!
//! The exports translate it.

mod instruction;
mod lowering;
mod operation;
mod sample;
mod steady;
mod stretch;
mod tangent;

pub use instruction::{Instruction, Lane, Program, Recursion, Signal, Steady};
pub use lowering::{Lowering, Sensitivities, Term, free, is_free};
pub use operation::{Operation, Procedure, RuntimeCall};
pub use sample::Workspace;
pub use steady::MOST_SETTLING_STEPS;
pub use stretch::{ForwardPass, STRETCH};
pub use tangent::Tangent;
