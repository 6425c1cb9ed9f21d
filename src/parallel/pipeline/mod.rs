//! The ordered thread pipeline.
//!
//! Every thread does whole jobs, so a job's bytes stay in one core's cache. A thread that finishes
//! early leaves its result in line and takes the next job; whoever finishes the oldest job writes
//! out all that are ready. The number of buffers bounds how far threads run ahead.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};
use std::time::Duration;

use super::{Crew, SpareThreads};

/// Jobs that take this much memory a thread run ahead less.
pub const HEAVY_JOB_BYTES: usize = 100 << 20;

/// What a thread that waits for input can see of its pipeline.
#[derive(Clone, Debug, Default)]
pub struct Status(Arc<Flags>);

#[derive(Debug, Default)]
struct Flags {
    has_failed: AtomicBool,
    /// The jobs that were taken and are not yet put out.
    pending_jobs: AtomicUsize,
}

impl Status {
    /// Whether a job has failed.
    pub fn has_failed(&self) -> bool {
        self.0.has_failed.load(SeqCst)
    }

    /// Waits until all jobs that were taken are put out, or one has failed.
    pub fn wait_for_pending_jobs(&self) {
        while self.0.pending_jobs.load(SeqCst) > 0 && !self.has_failed() {
            thread::sleep(Duration::from_micros(50));
        }
    }
}

/// A piece of work.
pub trait Job: Send {
    /// Whether it is enough work to pay for starting another thread.
    fn is_large(&self) -> bool;

    /// The memory that a thread needs for jobs like this, its share of the buffers included.
    fn thread_bytes(&self) -> usize;

    /// Whether that leaves little room for buffers in which to run ahead.
    fn is_heavy(&self) -> bool {
        self.thread_bytes() >= HEAVY_JOB_BYTES
    }
}

/// Runs jobs on the threads of `crew`, the calling one among them. Each thread has tools `T`, and
/// each job a buffer `B` from `take` to `put`.
///
/// `take` and `put` are called by one thread at a time, and in the same order of jobs. The first
/// error in that order is returned, after all jobs before it were put out.
pub fn run<T: Default, B: Default + Send, J: Job, E: Send>(
    crew: &Crew,
    status: &Status,
    mut take: impl FnMut(&mut B) -> Result<Option<J>, E> + Send,
    work: impl Fn(&mut T, &mut B, &mut J) -> Result<(), E> + Sync,
    mut put: impl FnMut(&mut B, J) -> Result<(), E> + Send,
) -> Result<(), E> {
    let pipeline = Pipeline {
        crew,
        status,
        intake: Mutex::new(Some(&mut take)),
        work: &work,
        outlet: Mutex::new(&mut put),
        board: Mutex::new(Board {
            line: VecDeque::new(),
            first_turn: 0,
            is_putting: false,
            free: Vec::new(),
            busy_buffers: 0,
            threads: 1,
            max_threads: crew.threads,
            has_heavy_jobs: false,
            error: None,
        }),
        buffer_freed: Condvar::new(),
    };
    thread::scope(|scope| pipeline.run_jobs(scope));
    lock(&pipeline.board).error.take().map_or(Ok(()), Err)
}

type Take<'a, B, J, E> = &'a mut (dyn FnMut(&mut B) -> Result<Option<J>, E> + Send);
type Work<'a, T, B, J, E> = &'a (dyn Fn(&mut T, &mut B, &mut J) -> Result<(), E> + Sync);
type Put<'a, B, J, E> = &'a mut (dyn FnMut(&mut B, J) -> Result<(), E> + Send);

struct Pipeline<'a, T, B, J, E> {
    crew: &'a Crew,
    status: &'a Status,
    /// `None` after the last job.
    intake: Mutex<Option<Take<'a, B, J, E>>>,
    work: Work<'a, T, B, J, E>,
    outlet: Mutex<Put<'a, B, J, E>>,
    board: Mutex<Board<B, J, E>>,
    /// Only the thread that holds the intake waits for this, so a job wakes at most one.
    buffer_freed: Condvar,
}

/// A job's buffer, and the job or its failure.
type Task<B, J, E> = (B, Result<J, E>);

struct Board<B, J, E> {
    /// A place for each job that is taken, oldest first; empty while it is worked on.
    line: VecDeque<Option<Task<B, J, E>>>,
    /// The number of the job at the front of the line.
    first_turn: u64,
    is_putting: bool,
    /// The last one in is the likeliest to be in a cache.
    free: Vec<B>,
    busy_buffers: usize,
    threads: usize,
    /// Falls when a job needs more memory than those before it.
    max_threads: usize,
    has_heavy_jobs: bool,
    error: Option<E>,
}

impl<B, J, E> Board<B, J, E> {
    /// A job may take so many times the mean before it holds up the others.
    fn max_buffers(&self) -> usize {
        if self.has_heavy_jobs {
            (self.max_threads * 5 / 4).max(3)
        } else {
            self.max_threads * 7 / 4
        }
    }
}

impl<T: Default, B: Default + Send, J: Job, E: Send> Pipeline<'_, T, B, J, E> {
    fn run_jobs<'s>(&'s self, scope: &'s Scope<'s, '_>) {
        // Keeps the other threads from waiting for the job of one that has panicked.
        let _guard = OnPanic(|| self.fail(&mut lock(&self.board), None));
        let mut tools = T::default();
        while let Some((turn, (mut buffer, job))) = self.take() {
            let job = job.and_then(|mut job| {
                if job.is_large() {
                    self.add_thread(scope);
                }
                (self.work)(&mut tools, &mut buffer, &mut job).map(|()| job)
            });
            self.hand_in(turn, (buffer, job));
        }
    }

    /// The next job with its number, unless this thread is to end.
    fn take(&self) -> Option<(u64, Task<B, J, E>)> {
        let mut intake = lock(&self.intake);
        let take = intake.as_mut()?;
        let mut buffer = self.take_buffer()?;
        let job = take(&mut buffer).transpose();
        if !matches!(job, Some(Ok(_))) {
            *intake = None;
        }
        let (job, mut board) = (job?, lock(&self.board));
        if let Ok(job) = &job {
            board.max_threads = board.max_threads.min(self.crew.threads_for(job.thread_bytes()));
            board.has_heavy_jobs |= job.is_heavy();
        }
        self.status.0.pending_jobs.fetch_add(1, SeqCst);
        board.line.push_back(None);
        Some((board.first_turn + board.line.len() as u64 - 1, (buffer, job)))
    }

    fn take_buffer(&self) -> Option<B> {
        let must_wait = |board: &mut Board<B, J, E>| {
            board.busy_buffers >= board.max_buffers() && !self.status.has_failed()
        };
        let board = self.buffer_freed.wait_while(lock(&self.board), must_wait);
        let mut board = board.unwrap_or_else(PoisonError::into_inner);
        if self.status.has_failed() || board.threads > board.max_threads {
            board.threads -= 1;
            return None;
        }
        board.busy_buffers += 1;
        let max_free = board.max_buffers() - board.busy_buffers;
        let buffer = board.free.pop();
        board.free.truncate(max_free);
        Some(buffer.unwrap_or_default())
    }

    fn add_thread<'s>(&'s self, scope: &'s Scope<'s, '_>) {
        let (mut board, spare) = (lock(&self.board), self.crew.spare.as_ref());
        if board.threads >= board.max_threads || !spare.is_none_or(SpareThreads::take) {
            return;
        }
        board.threads += 1;
        drop(board);
        let give_back = move || spare.iter().for_each(|spare| spare.give(1));
        let started = thread::Builder::new().spawn_scoped(scope, move || {
            self.run_jobs(scope);
            give_back();
        });
        if started.is_err() {
            // The system has no more threads to give, so the others do its share.
            let mut board = lock(&self.board);
            board.threads -= 1;
            board.max_threads = board.threads.clamp(1, board.max_threads);
            give_back();
        }
    }

    /// Leaves a finished job in line, and puts out all that are due unless another thread does.
    fn hand_in(&self, turn: u64, task: Task<B, J, E>) {
        let mut board = lock(&self.board);
        let place = (turn - board.first_turn) as usize;
        board.line[place] = Some(task);
        if std::mem::replace(&mut board.is_putting, true) {
            return;
        }
        while !self.status.has_failed()
            && let Some((mut buffer, job)) = board.line.front_mut().and_then(Option::take)
        {
            drop(board);
            let outcome = job.and_then(|job| lock(&self.outlet)(&mut buffer, job));
            board = lock(&self.board);
            if let Err(error) = outcome {
                self.fail(&mut board, Some(error));
            }
            board.line.pop_front();
            board.first_turn += 1;
            board.free.push(buffer);
            board.busy_buffers -= 1;
            self.status.0.pending_jobs.fetch_sub(1, SeqCst);
            if board.threads > 1 {
                self.buffer_freed.notify_one();
            }
        }
        board.is_putting = false;
    }

    fn fail(&self, board: &mut Board<B, J, E>, error: Option<E>) {
        board.error = error;
        self.status.0.has_failed.store(true, SeqCst);
        self.buffer_freed.notify_one();
    }
}

struct OnPanic<F: Fn()>(F);

impl<F: Fn()> Drop for OnPanic<F> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0();
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests;
