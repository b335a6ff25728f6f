//! Tests through the command line and the public library, in one binary so that it links once.

mod claims;
mod commands;
mod comparing;
mod faults;
mod fitting;
mod methods;
mod net;
mod new_paper;
mod plants;
mod public_data;
mod quoted;
mod reading;
mod reproductions;
mod situations;
mod snapshots;
mod support;
mod using;
