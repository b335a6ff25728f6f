//! What is to be run: a study, its file, and the plan of cells that it becomes.

pub mod build;
pub mod choice;
pub mod definition;
pub mod file;
pub mod ingredients;
pub mod own_files;
pub mod plan;
pub mod resources;
