//! Dying by a signal without leaving a temporary file.
//!
//! While no temporary file exists, a signal ends the process at once. Otherwise it makes every read
//! and write fail, each job removes its file as after any error, and the last to do so raises the
//! signal again. So no thread has to wait for signals.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use signal_hook::{flag, low_level};

use super::os;

static STATE: OnceLock<State> = OnceLock::new();

#[derive(Default)]
struct State {
    /// The signal that has come, or 0.
    received: Arc<AtomicUsize>,
    delays: Mutex<usize>,
    /// Whether `delays` is 0, in a form that a signal handler can read.
    may_die: Arc<AtomicBool>,
}

impl State {
    fn install() -> Self {
        let state = Self { may_die: Arc::new(true.into()), ..Self::default() };
        // The handler sets `received` and then reads `may_die`; a `Delay` writes `may_die` and then
        // reads `received`. So one always sees the other. Registering fails only for signals that
        // cannot be caught.
        for signal in os::ending_signals() {
            _ = flag::register_usize(signal, state.received.clone(), signal as usize);
            _ = flag::register_conditional_default(signal, state.may_die.clone());
        }
        state
    }

    fn count_delays(&self, change: isize) {
        let mut delays = self.delays.lock().unwrap_or_else(PoisonError::into_inner);
        *delays = delays.wrapping_add_signed(change);
        self.may_die.store(*delays == 0, SeqCst);
        if *delays == 0 && have_come() {
            _ = low_level::emulate_default_handler(self.received.load(SeqCst) as i32);
        }
    }
}

/// Puts off death by a signal until it is dropped. Its owner must call [`check`] often.
pub struct Delay(&'static State);

impl Delay {
    /// Fails if a signal has come already.
    pub fn new() -> io::Result<Self> {
        let delay = Self(STATE.get_or_init(State::install));
        delay.0.count_delays(1);
        check().map(|()| delay)
    }
}

impl Drop for Delay {
    fn drop(&mut self) {
        self.0.count_delays(-1);
    }
}

/// Whether the process is about to die.
pub fn have_come() -> bool {
    STATE.get().is_some_and(|state| state.received.load(SeqCst) != 0)
}

/// Fails if the process is about to die.
pub fn check() -> io::Result<()> {
    if have_come() { Err(io::Error::other("stopped by a signal")) } else { Ok(()) }
}
