//! Tests through the command line and the public library, in one binary so that it links once.

mod commands;
mod fitting;
mod methods;
mod plants;
mod snapshots;
mod support;
