//! Running one task over many files: one bad file does not stop the others.

use std::fmt::Display;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use anyhow::Result;
use huff::Options;
use huff::internal::{Grouped, SpareThreads};

use super::find::{FoundFile, Tree, find};
use super::flags::Inputs;
use super::input::InputFile;
use super::message::{self, Reported};
use super::progress::ProgressMeter;
use super::protected::Protected;
use super::resources::Allowance;
use super::{os, signals, suffix};

/// Compressing a file below this size takes less time than counting the cores.
const TINY_FILE_BYTES: u64 = 4096;

/// Files of this mean size outgrow their first buffers. Smaller ones are done sooner if each can
/// reuse the memory of the one before.
const LONG_FILE_BYTES: u64 = 4 << 20;

/// How [`run`] selects and schedules a command's files.
pub struct TaskConfig<'a> {
    /// Selects the files that `-r` takes from a directory.
    pub is_wanted: &'a dyn Fn(&Path) -> bool,
    /// Whether files must be done one after the other, as when they share an output.
    pub is_ordered: bool,
    /// Whether the output goes to the terminal, where a progress bar would get in the way.
    pub uses_terminal: bool,
    /// The most memory that a thread may need, or `None` if one thread is best.
    pub thread_bytes: Option<usize>,
}

/// The context of the task for one file.
pub struct FileJob<'a> {
    /// The command's options.
    pub flags: &'a Inputs,
    /// The files that the task must not overwrite or remove.
    pub protected: &'a Protected<'a>,
    /// Where the file is in the tree that was walked.
    pub tree: Tree,
    progress: &'a ProgressMeter,
    allowance: Allowance,
    /// The idle threads, if other files are worked on too.
    spare: Option<&'a SpareThreads>,
}

impl FileJob<'_> {
    /// `options` with this file's share of the threads.
    pub fn with_threads(&self, options: &Options) -> Options {
        let Allowance { threads, memory_bytes, .. } = self.allowance;
        let options = options.clone().threads(threads).thread_memory(memory_bytes);
        self.spare.into_iter().cloned().fold(options, Options::spare_threads)
    }

    /// Prints a warning, unless `-q` was given.
    pub fn warn(&self, message: impl Display) {
        if !self.flags.quiet {
            self.say(message);
        }
    }

    /// Prints a message, even with `-q`.
    pub fn say(&self, message: impl Display) {
        self.progress.suspend(|| message::say(message));
    }

    /// Prints a line for `-v`.
    pub fn detail(&self, line: impl FnOnce() -> String) {
        if self.flags.verbose {
            self.progress.suspend(|| message::say_verbatim(&(line() + "\n")));
        }
    }
}

/// A file's two sizes, its compressed size in percent, and the speed, for `-v`.
pub fn figures(compressed_bytes: u64, content_bytes: u64, time: Duration) -> String {
    format!(
        "{} bytes, {} compressed ({}), {:.1} MB/s",
        Grouped(content_bytes),
        Grouped(compressed_bytes),
        message::percent(compressed_bytes, content_bytes),
        content_bytes as f64 / 1e6 / time.as_secs_f64().max(1e-9),
    )
}

/// Gives each file that `flags` names to `task`, and reports the errors that it returns.
pub fn run(
    flags: &Inputs,
    config: &TaskConfig,
    task: impl Fn(InputFile, &FileJob) -> Result<()> + Sync,
) -> Result<()> {
    let has_failed = AtomicBool::new(false);
    let fail = |error: anyhow::Error| {
        has_failed.store(true, Ordering::Relaxed);
        if !signals::is_pending() && !error.is::<Reported>() {
            message::say(error);
        }
    };
    let asked_threads = flags.threads()?;
    let entries = find(flags, config.is_wanted, fail)?;
    let total_bytes = entries.iter().try_fold(0, |sum, entry| entry.size_bytes?.checked_add(sum));
    if total_bytes.is_none_or(|size| size > LONG_FILE_BYTES * entries.len() as u64) {
        os::release_freed_buffers();
    }
    let is_silent = flags.quiet || config.uses_terminal;
    let progress =
        if is_silent { ProgressMeter::default() } else { ProgressMeter::new(total_bytes) };
    let is_tiny = entries.len() == 1 && total_bytes.is_some_and(|size| size < TINY_FILE_BYTES);
    let allowance = match asked_threads {
        None if is_tiny || config.thread_bytes.is_none() => Allowance::ONE_THREAD,
        asked => Allowance::new(asked),
    };

    let protected = Protected::new(flags, entries.iter().map(|entry| entry.path.as_path()));

    let process = |entry: &FoundFile, allowance: Allowance, spare: Option<&SpareThreads>| {
        signals::check()?;
        let job = FileJob {
            flags,
            protected: &protected,
            tree: entry.tree,
            progress: &progress,
            allowance,
            spare,
        };
        match InputFile::open(&entry.path)
            .and_then(|file| task(file.with_progress(&progress), &job))
        {
            Err(error) if !message::is_broken_pipe(&error) => {
                progress.suspend(|| fail(error));
                Ok(())
            }
            outcome => outcome,
        }
    };
    let may_share = |entry: &FoundFile| !config.is_ordered && may_share(entry, flags);
    for run in entries.chunk_by(|a, b| may_share(a) && may_share(b)) {
        match run {
            [entry] => process(entry, allowance, None)?,
            _ => {
                // Files that run concurrently share the memory, so assume the worst case for each.
                let shared = allowance.for_threads_of(config.thread_bytes.unwrap_or(1));
                spread(run, shared, |entry, spare| process(entry, shared, Some(spare)))?;
            }
        }
    }
    if has_failed.into_inner() { Err(Reported.into()) } else { Ok(()) }
}

/// Whether `entry` can run concurrently with others. `a.gz.huf` cannot, since its output may be
/// another task's input.
fn may_share(entry: &FoundFile, flags: &Inputs) -> bool {
    let content_of = |path: &Path| suffix::remove(path, flags.suffix.as_ref());
    entry.size_bytes.is_some()
        && content_of(&entry.path).and_then(|inner| content_of(&inner)).is_none()
}

/// Gives each thread one whole file after another, in any order. A thread that finds no file left
/// joins the files that are still running.
fn spread(
    entries: &[FoundFile],
    allowance: Allowance,
    process: impl Fn(&FoundFile, &SpareThreads) -> Result<()> + Sync,
) -> Result<()> {
    let (taken, spare) = (AtomicUsize::new(0), SpareThreads::default());
    let workers = allowance.files.min(entries.len());
    spare.give(allowance.threads - workers);
    let work = || {
        let next = || entries.get(taken.fetch_add(1, Ordering::Relaxed));
        std::iter::from_fn(next)
            .try_for_each(|entry| process(entry, &spare))
            .inspect(|()| spare.give(1))
    };
    thread::scope(|scope| {
        // If the system refuses a thread, the others do its share.
        let start = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
        let others: Vec<_> = (1..workers).filter_map(start).collect();
        others.into_iter().fold(work(), |outcome, other| {
            outcome.and(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    })
}
