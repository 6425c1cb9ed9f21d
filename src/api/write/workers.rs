//! Coding the windows of an [`Encoder`](super::Encoder), on the calling thread or on a pipeline.
//!
//! A pipeline pulls its input and lives within one call, but an encoder has input pushed to it. So
//! the pipeline runs in the background, between two channels, until the encoder is dropped.

use std::io::Write;
use std::mem;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Mutex, PoisonError};
use std::thread;

use crate::buffer::Buffer;
use crate::code::CodeLengths;
use crate::error::Error;
use crate::frame::{CodedWindow, FrameWriter};
use crate::method::far::{Cut, Finder};
use crate::method::{ChunkEncoder, Options};
use crate::parallel::Crew;
use crate::parallel::pipeline::{self, Job, Status};

/// Codes windows, and writes them in the order in which they were started.
pub struct Workers {
    pub options: Options,
    /// The code of the static method. It is set before the first window.
    pub whole_code: Option<CodeLengths>,
    /// The window that is being filled.
    pub next: Window,
    encoder: ChunkEncoder,
    finder: Option<Finder>,
    /// Started by the first window that is not the last, if the options allow threads.
    pool: Option<Pool>,
}

/// A window's content and its coded form.
#[derive(Default)]
pub struct Window {
    pub content: Buffer,
    /// The input offset of the content.
    pub offset: u64,
    is_last: bool,
    cut: Cut,
    coded: CodedWindow,
}

impl Window {
    fn encode(
        &mut self,
        encoder: &mut ChunkEncoder,
        options: &Options,
        whole_code: Option<&CodeLengths>,
    ) -> Result<(), Error> {
        self.coded.encode_cut(encoder, &self.content, self.offset, options, whole_code, &self.cut)
    }

    fn write(&self, writer: &mut FrameWriter<impl Write>, options: &Options) -> Result<(), Error> {
        if options.is_rsyncable {
            writer.write_in_series(&self.coded, &self.content, self.is_last)
        } else {
            writer.write_window(&self.coded, &self.content, self.is_last)
        }
    }
}

impl Workers {
    pub fn new(options: &Options) -> Self {
        let (next, encoder) = Default::default();
        let finder = options.far_finder();
        Self { options: options.clone(), whole_code: None, next, encoder, finder, pool: None }
    }

    /// Starts to code the first `len` bytes of the next window, and leaves the rest for the one
    /// after it. If that is one window more than there are threads, it writes the oldest. With
    /// `is_last`, it writes all.
    pub fn start(
        &mut self,
        len: usize,
        is_last: bool,
        writer: &mut FrameWriter<impl Write>,
    ) -> Result<(), Error> {
        let threads = self.options.crew.threads_for(self.options.budget().thread_bytes);
        if self.pool.is_none() && threads > 1 && !is_last {
            self.pool = Pool::start(threads, self.options.clone(), self.whole_code.clone());
        }
        let (rest, offset) = (self.next.content[len..].to_vec(), self.next.offset + len as u64);
        self.next.content.truncate(len);
        self.next.is_last = is_last;
        if let Some(finder) = &mut self.finder {
            self.next.cut = finder.cut(&self.next.content, self.next.offset, is_last, None)?;
        }
        if let Some(pool) = &mut self.pool {
            pool.send(mem::take(&mut self.next));
            self.write_until(if is_last { 0 } else { threads }, writer)?;
            self.next = self.pool.as_mut().and_then(|pool| pool.free.pop()).unwrap_or_default();
        } else {
            self.next.encode(&mut self.encoder, &self.options, self.whole_code.as_ref())?;
            self.next.write(writer, &self.options)?;
        }
        self.next.offset = offset;
        self.next.content.clear();
        self.next.content.extend(&rest);
        Ok(())
    }

    /// Waits for the oldest windows and writes them, until only `windows_left` are being coded.
    pub fn write_until(
        &mut self,
        windows_left: usize,
        writer: &mut FrameWriter<impl Write>,
    ) -> Result<(), Error> {
        let Some(pool) = &mut self.pool else { return Ok(()) };
        while pool.busy_windows > windows_left {
            let window = pool.receive()?;
            window.write(writer, &self.options)?;
            pool.free.push(window);
        }
        Ok(())
    }
}

/// A window and the result of coding it. A panic is a result too: the pipeline cannot end while
/// another of its threads waits for a window.
struct WindowJob(Window, thread::Result<Result<(), Error>>);

impl Job for WindowJob {
    fn is_large(&self) -> bool {
        !self.0.is_last
    }

    /// The number of threads already allows for their memory.
    fn thread_bytes(&self) -> usize {
        0
    }
}

/// The encoder's ends of the channels to and from a pipeline.
struct Pool {
    todo: Sender<WindowJob>,
    /// The mutex only makes the encoder `Sync`.
    done: Mutex<Receiver<WindowJob>>,
    busy_windows: usize,
    free: Vec<Window>,
}

impl Pool {
    /// Returns `None` if the system refuses a thread.
    fn start(threads: usize, options: Options, whole_code: Option<CodeLengths>) -> Option<Self> {
        let ((todo, intake), (outlet, done)) = (mpsc::channel(), mpsc::channel());
        let run = move || {
            pipeline::run(
                &Crew::of(threads),
                &Status::default(),
                move |(): &mut ()| Ok(intake.recv().ok()),
                |encoder: &mut ChunkEncoder, (), WindowJob(window, outcome)| {
                    let encode = || window.encode(encoder, &options, whole_code.as_ref());
                    *outcome = catch_unwind(AssertUnwindSafe(encode));
                    Ok(())
                },
                |(), job| outlet.send(job).map_err(drop),
            )
        };
        thread::Builder::new().spawn(run).ok()?;
        Some(Self { todo, done: Mutex::new(done), busy_windows: 0, free: Vec::new() })
    }

    fn send(&mut self, window: Window) {
        self.todo.send(WindowJob(window, Ok(Ok(())))).expect("the pipeline outlives the pool");
        self.busy_windows += 1;
    }

    /// Waits for the oldest window.
    fn receive(&mut self) -> Result<Window, Error> {
        let done = self.done.get_mut().unwrap_or_else(PoisonError::into_inner);
        let WindowJob(window, outcome) = done.recv().expect("the pipeline outlives the pool");
        self.busy_windows -= 1;
        outcome.unwrap_or_else(|panic| resume_unwind(panic)).map(|()| window)
    }
}
