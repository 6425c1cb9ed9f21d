//! The progress bar. It has no thread, and costs nothing until it is due.

use std::io::{self, IsTerminal};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// How long a job runs before its bar appears.
const DELAY: Duration = Duration::from_millis(500);

const WITH_TOTAL: &str =
    "{wide_bar:.cyan} {decimal_bytes}/{decimal_total_bytes}, {decimal_bytes_per_sec}, {eta} left";
const WITHOUT_TOTAL: &str = "{decimal_bytes}, {decimal_bytes_per_sec}, {elapsed}";

/// Counts the bytes of a job, and shows them on standard error if that is a terminal and the job
/// lasts. Dropping it clears the bar.
#[derive(Debug, Default)]
pub struct ProgressMeter {
    /// When the job began, if a bar may be shown at all.
    started: Option<Instant>,
    total_bytes: Option<u64>,
    done_bytes: AtomicU64,
    bar: OnceLock<ProgressBar>,
}

impl ProgressMeter {
    /// Starts a job of `total_bytes`, if that is known. The default meter never shows.
    pub fn new(total_bytes: Option<u64>) -> Self {
        Self {
            started: io::stderr().is_terminal().then(Instant::now),
            total_bytes,
            ..Self::default()
        }
    }

    /// Counts `size_bytes` more as done.
    pub fn advance(&self, size_bytes: u64) {
        let Some(started) = self.started else { return };
        let done_bytes = self.done_bytes.fetch_add(size_bytes, Ordering::Relaxed) + size_bytes;
        if started.elapsed() >= DELAY {
            let bar = self.bar.get_or_init(|| self.new_bar(started, done_bytes));
            bar.set_position(done_bytes.min(self.total_bytes.unwrap_or(u64::MAX)));
        }
    }

    /// Takes the bar off the screen while `print` runs.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        match self.bar.get() {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    fn new_bar(&self, started: Instant, done_bytes: u64) -> ProgressBar {
        if std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) {
            console::set_colors_enabled(false);
            console::set_colors_enabled_stderr(false);
        }
        let (bar, template) = match self.total_bytes {
            Some(total_bytes) => (ProgressBar::new(total_bytes), WITH_TOTAL),
            None => (ProgressBar::no_length(), WITHOUT_TOTAL),
        };
        let bar = bar
            .with_style(ProgressStyle::with_template(template).expect("the templates are valid"))
            .with_elapsed(started.elapsed())
            .with_position(done_bytes)
            .with_finish(ProgressFinish::AndClear);
        // Otherwise the ETA would treat the bytes so far as done instantly.
        bar.reset_eta();
        bar
    }
}
