use std::collections::HashSet;

use super::*;

/// Each job needs as many bytes as its number says.
impl Job for u64 {
    fn is_large(&self) -> bool {
        true
    }

    fn thread_bytes(&self) -> usize {
        *self as usize
    }
}

/// Runs jobs 0 to 49, of uneven length, through `work`.
fn run_numbers(
    crew: &Crew,
    work: impl Fn(u64) -> Result<(), u64> + Sync,
) -> (Vec<u64>, Result<(), u64>) {
    let (mut numbers, mut done) = (0..50, Vec::new());
    let result = run(
        crew,
        &Status::default(),
        |(): &mut ()| Ok(numbers.next()),
        |(): &mut (), (), &mut number| {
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

/// How many threads work on the jobs from `first` on.
fn threads_used(crew: &Crew, first: u64) -> usize {
    let seen = Mutex::new(HashSet::new());
    let (done, _) = run_numbers(crew, |number| {
        lock(&seen).extend((number >= first).then(|| thread::current().id()));
        Ok(())
    });
    assert_eq!(done.len(), 50);
    lock(&seen).len()
}

#[test]
fn results_come_out_in_order() {
    assert_eq!(run_numbers(&Crew::of(4), |_| Ok(())), ((0..50).collect(), Ok(())));
}

#[test]
fn the_first_error_in_order_wins_and_all_before_it_is_put_out() {
    let outcome = run_numbers(&Crew::of(4), |n| if n < 20 { Ok(()) } else { Err(n) });
    assert_eq!(outcome, ((0..20).collect(), Err(20)));
}

#[test]
#[should_panic]
fn a_panic_in_one_thread_does_not_hang_the_others() {
    _ = run_numbers(&Crew::of(4), |n| if n == 20 { panic!("on purpose") } else { Ok(()) });
}

#[test]
fn threads_run_ahead_of_a_slow_job_as_far_as_the_buffers_go() {
    let (finished, ahead) = (AtomicUsize::new(0), 6);
    let (_, outcome) = run_numbers(&Crew::of(4), |number| {
        if number == 0 {
            while finished.load(SeqCst) < ahead {
                thread::yield_now();
            }
            thread::sleep(Duration::from_millis(20));
            assert_eq!(finished.load(SeqCst), ahead);
        }
        finished.fetch_add(1, SeqCst);
        Ok(())
    });
    assert_eq!(outcome, Ok(()));
}

#[test]
fn threads_end_when_the_jobs_outgrow_the_memory() {
    assert_eq!(threads_used(&Crew { memory_bytes: 40, ..Crew::of(8) }, 22), 1);
}

#[test]
fn shared_threads_are_taken_only_when_spare_and_are_given_back() {
    let spare = SpareThreads::default();
    let crew = Crew { spare: Some(spare.clone()), ..Crew::of(8) };
    assert_eq!(threads_used(&crew, 0), 1);
    spare.give(2);
    assert!(threads_used(&crew, 0) <= 3);
    assert_eq!([(); 3].map(|()| spare.take()), [true, true, false]);
}
