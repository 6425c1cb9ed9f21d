//! The ordered thread pipeline.
//!
//! Each job is *taken* from the input, worked on, and *put* to the output. Every thread does whole
//! jobs, so a job's bytes stay in one core's cache. A thread that finishes early queues its result
//! and takes the next job; the thread that finishes the oldest job puts all that are ready. The
//! number of buffers bounds how far threads run ahead.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};
use std::time::Duration;

use super::{Crew, SpareThreads};

/// Jobs that need this much memory for each thread get fewer spare buffers.
pub const HEAVY_JOB_BYTES: usize = 100 << 20;

/// The state of a pipeline, as seen by a thread that waits for input.
#[derive(Clone, Debug, Default)]
pub struct Status(Arc<Flags>);

#[derive(Debug, Default)]
struct Flags {
    has_failed: AtomicBool,
    /// The number of jobs that were taken and not yet put.
    pending_jobs: AtomicUsize,
}

impl Status {
    /// Whether a job has failed.
    pub fn has_failed(&self) -> bool {
        self.0.has_failed.load(SeqCst)
    }

    /// Waits until all jobs that were taken have been put, or one has failed.
    pub fn wait_for_pending_jobs(&self) {
        while self.0.pending_jobs.load(SeqCst) > 0 && !self.has_failed() {
            thread::sleep(Duration::from_micros(50));
        }
    }
}

/// A piece of work.
pub trait Job: Send {
    /// Whether the job is large enough to justify starting another thread.
    fn is_large(&self) -> bool;

    /// The memory that a thread needs for jobs like this, its share of the buffers included.
    fn thread_bytes(&self) -> usize;

    /// Whether the memory budget leaves little room for spare buffers.
    fn is_heavy(&self) -> bool {
        self.thread_bytes() >= HEAVY_JOB_BYTES
    }
}

/// Runs jobs on the threads of `crew`, the calling one among them. Each thread has a context `T`,
/// and each job holds a buffer `B` from `take` to `put`.
///
/// `take` and `put` are each called by one thread at a time, and see the jobs in the same order.
/// The first error in that order is returned, after all earlier jobs were put.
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
        schedule: Mutex::new(Schedule {
            queue: VecDeque::new(),
            first_number: 0,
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
    lock(&pipeline.schedule).error.take().map_or(Ok(()), Err)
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
    schedule: Mutex<Schedule<B, J, E>>,
    /// Only the thread that holds `intake` waits for this, so a job wakes at most one thread.
    buffer_freed: Condvar,
}

/// A job's buffer, and the job or its failure.
type Task<B, J, E> = (B, Result<J, E>);

/// The state that the threads share under one lock.
struct Schedule<B, J, E> {
    /// A slot for each job that was taken, oldest first. It is `None` while the job is running.
    queue: VecDeque<Option<Task<B, J, E>>>,
    /// The sequence number of the job at the front of `queue`.
    first_number: u64,
    is_putting: bool,
    /// Unused buffers, as a stack: the last one freed is the likeliest to be in a cache.
    free: Vec<B>,
    busy_buffers: usize,
    threads: usize,
    /// Falls when a job needs more memory than those before it.
    max_threads: usize,
    has_heavy_jobs: bool,
    error: Option<E>,
}

impl<B, J, E> Schedule<B, J, E> {
    /// 1.75 buffers for each thread, or 1.25 with heavy jobs. A job may take that multiple of the
    /// mean time before it stalls the other threads.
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
        let _guard = OnPanic(|| self.fail(&mut lock(&self.schedule), None));
        let mut context = T::default();
        while let Some((number, (mut buffer, job))) = self.take() {
            let job = job.and_then(|mut job| {
                if job.is_large() {
                    self.add_thread(scope);
                }
                (self.work)(&mut context, &mut buffer, &mut job).map(|()| job)
            });
            self.finish(number, (buffer, job));
        }
    }

    /// The next job with its sequence number, or `None` if this thread is to exit.
    fn take(&self) -> Option<(u64, Task<B, J, E>)> {
        let mut intake = lock(&self.intake);
        let take = intake.as_mut()?;
        let mut buffer = self.take_buffer()?;
        let job = take(&mut buffer).transpose();
        if !matches!(job, Some(Ok(_))) {
            *intake = None;
        }
        let (job, mut schedule) = (job?, lock(&self.schedule));
        if let Ok(job) = &job {
            schedule.max_threads =
                schedule.max_threads.min(self.crew.threads_for(job.thread_bytes()));
            schedule.has_heavy_jobs |= job.is_heavy();
        }
        self.status.0.pending_jobs.fetch_add(1, SeqCst);
        schedule.queue.push_back(None);
        Some((schedule.first_number + schedule.queue.len() as u64 - 1, (buffer, job)))
    }

    fn take_buffer(&self) -> Option<B> {
        let must_wait = |schedule: &mut Schedule<B, J, E>| {
            schedule.busy_buffers >= schedule.max_buffers() && !self.status.has_failed()
        };
        let schedule = self.buffer_freed.wait_while(lock(&self.schedule), must_wait);
        let mut schedule = schedule.unwrap_or_else(PoisonError::into_inner);
        if self.status.has_failed() || schedule.threads > schedule.max_threads {
            schedule.threads -= 1;
            return None;
        }
        schedule.busy_buffers += 1;
        let max_free = schedule.max_buffers() - schedule.busy_buffers;
        let buffer = schedule.free.pop();
        schedule.free.truncate(max_free);
        Some(buffer.unwrap_or_default())
    }

    fn add_thread<'s>(&'s self, scope: &'s Scope<'s, '_>) {
        let (mut schedule, spare) = (lock(&self.schedule), self.crew.spare.as_ref());
        if schedule.threads >= schedule.max_threads || !spare.is_none_or(SpareThreads::take) {
            return;
        }
        schedule.threads += 1;
        drop(schedule);
        let give_back = move || spare.iter().for_each(|spare| spare.give(1));
        let started = thread::Builder::new().spawn_scoped(scope, move || {
            self.run_jobs(scope);
            give_back();
        });
        if started.is_err() {
            // The system refused another thread, so continue with those that run.
            let mut schedule = lock(&self.schedule);
            schedule.threads -= 1;
            schedule.max_threads = schedule.threads.clamp(1, schedule.max_threads);
            give_back();
        }
    }

    /// Queues a finished job. Then puts all that are next in order, unless another thread is doing
    /// so.
    fn finish(&self, number: u64, task: Task<B, J, E>) {
        let mut schedule = lock(&self.schedule);
        let index = (number - schedule.first_number) as usize;
        schedule.queue[index] = Some(task);
        if std::mem::replace(&mut schedule.is_putting, true) {
            return;
        }
        while !self.status.has_failed()
            && let Some((mut buffer, job)) = schedule.queue.front_mut().and_then(Option::take)
        {
            drop(schedule);
            let outcome = job.and_then(|job| lock(&self.outlet)(&mut buffer, job));
            schedule = lock(&self.schedule);
            if let Err(error) = outcome {
                self.fail(&mut schedule, Some(error));
            }
            schedule.queue.pop_front();
            schedule.first_number += 1;
            schedule.free.push(buffer);
            schedule.busy_buffers -= 1;
            self.status.0.pending_jobs.fetch_sub(1, SeqCst);
            if schedule.threads > 1 {
                self.buffer_freed.notify_one();
            }
        }
        schedule.is_putting = false;
    }

    fn fail(&self, schedule: &mut Schedule<B, J, E>, error: Option<E>) {
        schedule.error = error;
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

/// Locks `mutex`, even if a thread has panicked while it held it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests;
