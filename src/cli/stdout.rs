//! Standard output that survives a closed pipe.

use std::io::Write;

/// Standard output that swallows what a closed pipe refuses. A command piped into `head` then still
/// finishes its files, and exits with its own status.
pub struct Stdout;

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        unless_closed(std::io::stdout().write(bytes), bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        unless_closed(std::io::stdout().flush(), ())
    }
}

fn unless_closed<T>(outcome: std::io::Result<T>, otherwise: T) -> std::io::Result<T> {
    match outcome {
        Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => Ok(otherwise),
        other => other,
    }
}
