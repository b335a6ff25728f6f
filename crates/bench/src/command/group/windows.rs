//! Where there are no process groups, and Ctrl-C reaches every process of the console.

use std::process::{Child, Command};
use std::sync::atomic::AtomicBool;

/// Nothing forks here.
pub static MUST_NOT_FORK: AtomicBool = AtomicBool::new(false);

pub fn detach(_: &mut Command) {}

pub fn spawn(mut command: Command) -> std::io::Result<Child> {
    command.spawn()
}

pub fn stop(id: u32) {
    let _ = Command::new("taskkill").args(["/F", "/T", "/PID", &id.to_string()]).output();
}

pub fn stop_children_on_interrupt() {}

pub struct Interrupt(());

impl Interrupt {
    pub fn put_off() -> Self {
        Self(())
    }

    pub fn is_pending(&self) -> bool {
        false
    }
}
