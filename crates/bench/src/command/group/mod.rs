//! Each command runs in a process group of its own, so that all it starts can be stopped with it.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(not(unix), path = "windows.rs")]
mod system;

pub use system::{Interrupt, MUST_NOT_FORK, detach, spawn, stop, stop_children_on_interrupt};
