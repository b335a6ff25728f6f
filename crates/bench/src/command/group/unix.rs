//! Process groups and signals on Unix.

use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use rustix::process::{Pid, Signal, kill_process_group};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

/// Set by a host whose other threads may be at work. A `fork` would run its libraries' handlers,
/// and OpenBLAS's then stops its threads in the middle of a call, which never returns.
pub static MUST_NOT_FORK: AtomicBool = AtomicBool::new(false);

struct Children {
    /// The groups that are running.
    groups: Vec<Pid>,
    /// Whether an [`Interrupt`] lives.
    is_put_off: bool,
    /// The signal that has been put off.
    pending: Option<i32>,
}

static CHILDREN: Mutex<Children> =
    Mutex::new(Children { groups: Vec::new(), is_put_off: false, pending: None });

fn children() -> MutexGuard<'static, Children> {
    CHILDREN.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Children {
    /// Stops every group, and ends this process as the signal would have. The lock is held until
    /// then, so no run that is killed here can be stored as a failure.
    fn die_of(&self, signal: i32) {
        self.groups.iter().for_each(|group| _ = kill_process_group(*group, Signal::KILL));
        _ = signal_hook::low_level::emulate_default_handler(signal);
    }
}

/// Keeps the terminal's Ctrl-C from reaching the command.
pub fn detach(command: &mut Command) {
    command.process_group(0);
}

pub fn spawn(mut command: Command) -> std::io::Result<Child> {
    detach(&mut command);
    // This makes the child die with us, even of SIGKILL. Without it, the child is started with no
    // `fork`.
    #[cfg(target_os = "linux")]
    if !MUST_NOT_FORK.load(SeqCst) {
        let die_with_parent =
            || Ok(_ = rustix::process::set_parent_process_death_signal(Some(Signal::KILL)));
        // SAFETY: that is one system call, which is safe between fork and exec.
        unsafe { command.pre_exec(die_with_parent) };
    }
    let mut children = children();
    command.spawn().inspect(|child| children.groups.push(Pid::from_child(child)))
}

/// Kills the group of the child with this id.
pub fn stop(id: u32) {
    let Some(group) = Pid::from_raw(id as i32) else { return };
    _ = kill_process_group(group, Signal::KILL);
    children().groups.retain(|other| *other != group);
}

/// Whether the process ignores this signal, as it does under `nohup`.
fn is_ignored(signal: i32) -> bool {
    // SAFETY: without a new action, `sigaction` only fills in a structure of plain numbers.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}

/// Ctrl-C reaches only the terminal's own group, so it is passed on. A signal that is ignored stays
/// so.
pub fn stop_children_on_interrupt() {
    static WATCHING: Once = Once::new();
    WATCHING.call_once(|| {
        let heeded = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|signal| !is_ignored(*signal));
        let Ok(mut signals) = Signals::new(heeded) else { return };
        std::thread::spawn(move || {
            for signal in &mut signals {
                let mut children = children();
                let can_wait = children.is_put_off
                    && signal != SIGHUP
                    && children.pending.replace(signal).is_none();
                if !can_wait {
                    children.die_of(signal);
                }
            }
        });
    });
}

/// While it lives, Ctrl-C and `kill` are put off, so that there is time to tidy up. A second is
/// not.
pub struct Interrupt(());

impl Interrupt {
    pub fn put_off() -> Self {
        stop_children_on_interrupt();
        children().is_put_off = true;
        Self(())
    }

    pub fn is_pending(&self) -> bool {
        children().pending.is_some()
    }
}

impl Drop for Interrupt {
    fn drop(&mut self) {
        let mut children = children();
        children.is_put_off = false;
        if let Some(signal) = children.pending {
            children.die_of(signal);
        }
    }
}
