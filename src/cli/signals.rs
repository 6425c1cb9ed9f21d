//! Dying by a signal without leaving a temporary file.
//!
//! While no temporary file exists, a signal ends the process at once. Otherwise it makes every read
//! and write fail, each job removes its file as after any error, and the last to do so raises the
//! signal again. So no thread has to wait for signals.
//!
//! A live stream is the exception: see [`Finishing`].

use std::ffi::c_int;
use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use signal_hook::{flag, low_level};

use super::os;

/// How long a reader that has stalled can hold up the end of a live stream after a signal.
const FINISHING_TIMEOUT: Duration = Duration::from_secs(3);

/// How often a wait for the reader checks for a signal that another thread has received.
const SIGNAL_POLL: Duration = Duration::from_millis(200);

static STATE: OnceLock<SignalState> = OnceLock::new();

#[derive(Default)]
struct SignalState {
    /// The signal that was received, or 0.
    received: Arc<AtomicUsize>,
    delays: Mutex<usize>,
    /// Whether `delays` is 0, in a form that a signal handler can read.
    may_die: Arc<AtomicBool>,
    /// Whether a [`Finishing`] exists.
    is_finishing: AtomicBool,
}

impl SignalState {
    fn install() -> Self {
        let state = Self { may_die: Arc::new(true.into()), ..Self::default() };
        // The handler sets `received` and then reads `may_die`; a `Delay` writes `may_die` and then
        // reads `received`. So one always sees the other. Registering fails only for signals that
        // cannot be caught.
        for signal in os::ending_signals() {
            _ = flag::register_usize(signal, state.received.clone(), signal as usize);
            _ = match is_init() {
                true => {
                    flag::register_conditional_shutdown(signal, 128 + signal, state.may_die.clone())
                }
                false => flag::register_conditional_default(signal, state.may_die.clone()),
            };
        }
        state
    }

    fn count_delays(&self, change: isize) {
        let mut delays = self.delays.lock().unwrap_or_else(PoisonError::into_inner);
        *delays = delays.wrapping_add_signed(change);
        self.may_die.store(*delays == 0, SeqCst);
        if *delays == 0 && is_pending() {
            die_of(self.received.load(SeqCst) as c_int);
        }
    }
}

/// Whether this is process 1, as in a container. Linux drops the signals for which it has no
/// handler.
fn is_init() -> bool {
    std::process::id() == 1
}

/// Installs the handlers that every command needs. The others are installed on first use.
pub fn prepare() {
    os::survive_file_size_limit();
    if is_init() {
        STATE.get_or_init(SignalState::install);
    }
}

/// Ends the process by `signal`, or if it cannot, with the status that a shell would report.
pub fn die_of(signal: c_int) -> ! {
    if !is_init() {
        _ = low_level::emulate_default_handler(signal);
    }
    low_level::exit(128 + signal)
}

/// Defers termination by a signal until it is dropped. Its owner must call [`check`] often.
pub struct Delay(&'static SignalState);

impl Delay {
    /// Fails if a signal is already pending.
    pub fn new() -> io::Result<Self> {
        let delay = Self(STATE.get_or_init(SignalState::install));
        delay.0.count_delays(1);
        check().map(|()| delay)
    }
}

impl Drop for Delay {
    fn drop(&mut self) {
        self.0.count_delays(-1);
    }
}

/// While it exists, a signal acts as EOF on the input, so that the output is finished and committed
/// before the process dies. No other job may run meanwhile.
pub struct Finishing(Delay);

impl Finishing {
    /// Fails if a signal is already pending.
    pub fn new() -> io::Result<Self> {
        Delay::new().inspect(|delay| delay.0.is_finishing.store(true, SeqCst)).map(Self)
    }
}

impl Drop for Finishing {
    fn drop(&mut self) {
        self.0.0.is_finishing.store(false, SeqCst);
    }
}

/// Calls `wait`, with a timeout, until it says that the output has room. Fails if the reader takes
/// nothing for [`FINISHING_TIMEOUT`] while a signal is pending.
pub fn wait_for_reader(wait: impl Fn(Duration) -> io::Result<bool>) -> io::Result<()> {
    let mut stalled_since = None;
    while !wait(SIGNAL_POLL)? {
        if is_pending()
            && stalled_since.get_or_insert_with(Instant::now).elapsed() >= FINISHING_TIMEOUT
        {
            return Err(io::Error::other("stopped by a signal"));
        }
    }
    Ok(())
}

/// Whether a pending signal is to act as EOF on a live stream.
pub fn end_input() -> bool {
    is_pending() && is_finishing()
}

fn is_finishing() -> bool {
    STATE.get().is_some_and(|state| state.is_finishing.load(SeqCst))
}

/// Whether a termination signal is pending.
pub fn is_pending() -> bool {
    STATE.get().is_some_and(|state| state.received.load(SeqCst) != 0)
}

/// Fails if a signal is pending, unless a live stream is being finished.
pub fn check() -> io::Result<()> {
    if is_pending() && !is_finishing() {
        Err(io::Error::other("stopped by a signal"))
    } else {
        Ok(())
    }
}
