//! The ordered thread pipeline.
//!
//! Every thread does whole jobs: it takes one when the input is free, works on it, and puts out
//! the result when its turn comes. So a job's bytes stay in one core's cache, nothing is queued,
//! and memory is one job's worth for each thread.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

/// How long a thread stays awake for its turn. Waking it would take a good part of a job's time.
const AWAKE_WAIT: Duration = Duration::from_micros(300);

/// Tells all threads of a pipeline that it has failed.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// Whether it has.
    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// A piece of work.
pub trait Job {
    /// Whether it suggests enough work to pay for starting the other threads.
    fn is_large(&self) -> bool;
}

/// Runs jobs on up to `threads` threads, the calling one among them, each with a `W` of its own.
///
/// `take` and `put` are called by one thread at a time, and in the same order of jobs. The first
/// error in that order is returned, after all jobs before it were put out; `stop` is then set.
pub fn run<W: Default, J: Job, E: Send>(
    threads: usize,
    stop: &Stop,
    take: impl FnMut(&mut W) -> Result<Option<J>, E> + Send,
    work: impl Fn(&mut W, &mut J) -> Result<(), E> + Sync,
    put: impl FnMut(&mut W, J) -> Result<(), E> + Send,
) -> Result<(), E> {
    let intake = Mutex::new(Intake { take, taken: 0, has_ended: false });
    let outlet = Mutex::new(Outlet { put, error: None });
    // It changes only under the outlet's lock.
    let (whose_turn, turn_changed) = (AtomicU64::new(0), Condvar::new());
    let halt = || {
        let _outlet = lock(&outlet);
        stop.0.store(true, Ordering::Relaxed);
        turn_changed.notify_all();
    };

    let run_jobs = |on_large_job: &mut dyn FnMut()| {
        let _guard = OnPanic(&halt);
        let mut workspace = W::default();
        loop {
            let Some((turn, job)) = lock(&intake).next(&mut workspace, stop) else { return };
            let job = job.and_then(|mut job: J| {
                if job.is_large() {
                    on_large_job();
                }
                work(&mut workspace, &mut job).map(|()| job)
            });
            let must_wait = || whose_turn.load(Ordering::Relaxed) != turn && !stop.is_set();
            let mut since = None;
            while must_wait() && since.get_or_insert_with(Instant::now).elapsed() < AWAKE_WAIT {
                thread::yield_now();
            }
            let mut outlet = turn_changed
                .wait_while(lock(&outlet), |_| must_wait())
                .unwrap_or_else(PoisonError::into_inner);
            if stop.is_set() {
                return;
            }
            outlet.error = job.and_then(|job| (outlet.put)(&mut workspace, job)).err();
            whose_turn.store(turn + 1, Ordering::Relaxed);
            stop.0.store(outlet.error.is_some(), Ordering::Relaxed);
            drop(outlet);
            if threads > 1 {
                turn_changed.notify_all();
            }
        }
    };

    thread::scope(|scope| {
        let mut unstarted = 1..threads;
        run_jobs(&mut || {
            for _ in unstarted.by_ref() {
                // If the system refuses a thread, the others do its share.
                _ = thread::Builder::new().spawn_scoped(scope, || run_jobs(&mut || {}));
            }
        });
    });
    lock(&outlet).error.take().map_or(Ok(()), Err)
}

struct Intake<T> {
    take: T,
    taken: u64,
    has_ended: bool,
}

impl<T> Intake<T> {
    /// The next job, or the failure to take it, with its turn at the outlet.
    fn next<W, J, E>(&mut self, workspace: &mut W, stop: &Stop) -> Option<(u64, Result<J, E>)>
    where
        T: FnMut(&mut W) -> Result<Option<J>, E>,
    {
        if self.has_ended || stop.is_set() {
            return None;
        }
        let job = (self.take)(workspace).transpose();
        self.has_ended = !matches!(job, Some(Ok(_)));
        self.taken += 1;
        Some((self.taken - 1, job?))
    }
}

struct Outlet<P, E> {
    put: P,
    error: Option<E>,
}

/// Keeps the other threads from waiting for the turn of one that has panicked.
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
mod tests {
    use std::time::Duration;

    use super::*;

    impl Job for u64 {
        fn is_large(&self) -> bool {
            true
        }
    }

    /// Runs jobs 0 to 49, of uneven length, through `work`.
    fn run_numbers(work: impl Fn(u64) -> Result<(), u64> + Sync) -> (Vec<u64>, Result<(), u64>) {
        let (mut numbers, mut done) = (0..50, Vec::new());
        let result = run(
            4,
            &Stop::default(),
            |(): &mut ()| Ok(numbers.next()),
            |(), &mut number| {
                thread::sleep(Duration::from_micros(number * 37 % 11 * 50));
                work(number)
            },
            |(), number| {
                done.push(number);
                Ok(())
            },
        );
        (done, result)
    }

    #[test]
    fn results_come_out_in_order() {
        assert_eq!(run_numbers(|_| Ok(())), ((0..50).collect(), Ok(())));
    }

    #[test]
    fn the_first_error_in_order_wins_and_all_before_it_is_put_out() {
        let outcome = run_numbers(|number| if number < 20 { Ok(()) } else { Err(number) });
        assert_eq!(outcome, ((0..20).collect(), Err(20)));
    }

    #[test]
    #[should_panic]
    fn a_panic_in_one_thread_does_not_hang_the_others() {
        _ = run_numbers(|number| if number == 20 { panic!("on purpose") } else { Ok(()) });
    }
}
