//! How the pipeline scales when its jobs take uneven time.
//!
//! The jobs sleep, so `cargo bench --bench threads` shows 64 threads on a machine of any size.

#[allow(dead_code)]
#[path = "../src/testing.rs"]
mod testing;

use std::convert::Infallible;
use std::thread;
use std::time::{Duration, Instant};

use huff::internal::pipeline::{self, Crew, Job, Status};
use testing::Random;

const SHORTEST_MICROS: usize = 4000;
const JOBS_PER_THREAD: usize = 200;

struct Sleep(Duration);

impl Job for Sleep {
    fn is_large(&self) -> bool {
        true
    }

    fn thread_bytes(&self) -> usize {
        0
    }
}

/// The seconds of sleep that `threads` get done in a second.
fn throughput(threads: usize, draw_micros: fn(&mut Random) -> usize) -> f64 {
    let mut random = Random::new(1);
    let mut jobs = (0..threads * JOBS_PER_THREAD)
        .map(|_| Sleep(Duration::from_micros(draw_micros(&mut random) as u64)));
    let (started, mut done) = (Instant::now(), Duration::ZERO);
    let Ok(()) = pipeline::run::<(), (), _, Infallible>(
        &Crew::of(threads),
        &Status::default(),
        |()| Ok(jobs.next()),
        |(), (), job| {
            thread::sleep(job.0);
            Ok(())
        },
        |(), job| {
            done += job.0;
            Ok(())
        },
    );
    done.div_duration_f64(started.elapsed())
}

fn report(name: &str, draw_micros: fn(&mut Random) -> usize) {
    let ratio = throughput(64, draw_micros) / throughput(1, draw_micros);
    println!("{name}: 64 threads reach {ratio:.1} times one");
}

fn main() {
    report("jobs of 1 to 4 units", |random| SHORTEST_MICROS + random.below(3 * SHORTEST_MICROS));
    report("jobs of 1 or 4 units", |random| SHORTEST_MICROS * [1, 4][random.below(2)]);
}
