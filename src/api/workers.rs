//! The threads of an [`Encoder`](super::Encoder).
//!
//! The pipeline pulls its input and lives within one call. An encoder has input pushed to it, and
//! its jobs outlive the call that starts them, so each job runs on a thread that owns all it needs.

use std::collections::VecDeque;
use std::io::Write;
use std::panic::{AssertUnwindSafe, resume_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use crate::code::CodeLengths;
use crate::error::Error;
use crate::frame::{CodedWindow, FrameWriter};
use crate::method::{ChunkEncoder, Options};

/// Codes jobs, and writes them in the order in which they were started.
pub struct Workers {
    pub options: Options,
    whole_code: Option<Arc<CodeLengths>>,
    /// The jobs not yet written, oldest first. A job without a thread is already coded.
    started: VecDeque<(Slot, Option<AssertUnwindSafe<JoinHandle<()>>>)>,
    free: Vec<Slot>,
    /// The input offset of the next job.
    offset: u64,
}

/// A job's memory. It is shared so that it is not lost if no thread can be started.
#[derive(Clone, Default)]
struct Slot(Arc<Mutex<WindowJob>>);

#[derive(Default)]
struct WindowJob {
    content: Vec<u8>,
    offset: u64,
    is_last: bool,
    error: Option<Error>,
    encoder: ChunkEncoder,
    coded: CodedWindow,
}

impl Slot {
    fn job(&self) -> MutexGuard<'_, WindowJob> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn encode(&self, options: &Options, whole_code: Option<&CodeLengths>) {
        let WindowJob { content, offset, error, encoder, coded, .. } = &mut *self.job();
        *error = coded.encode(encoder, content, *offset, options, whole_code).err();
    }
}

impl Workers {
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            whole_code: None,
            started: VecDeque::new(),
            free: Vec::new(),
            offset: 0,
        }
    }

    /// Sets the code of the static method.
    pub fn use_code(&mut self, whole_code: CodeLengths) {
        self.whole_code = Some(Arc::new(whole_code));
    }

    /// Starts to code `content`, and swaps a spare vector into its place. If all threads are busy,
    /// it first writes the oldest job. With `is_last`, it writes all jobs.
    pub fn start(
        &mut self,
        content: &mut Vec<u8>,
        is_last: bool,
        writer: &mut FrameWriter<impl Write>,
    ) -> Result<(), Error> {
        let threads = self.options.crew.threads_for(self.options.budget().thread_bytes);
        self.write_until(threads - 1, writer)?;
        let slot = self.free.pop().unwrap_or_default();
        slot.job().offset = self.offset;
        self.offset += content.len() as u64;
        std::mem::swap(&mut slot.job().content, content);
        slot.job().is_last = is_last;
        let is_inline = threads == 1 || is_last;
        let thread = if is_inline { None } else { self.spawn(slot.clone()) };
        if thread.is_none() {
            slot.encode(&self.options, self.whole_code.as_deref());
        }
        self.started.push_back((slot, thread.map(AssertUnwindSafe)));
        if is_inline { self.write_all_started(writer) } else { Ok(()) }
    }

    /// Waits for every job, and writes it.
    pub fn write_all_started(&mut self, writer: &mut FrameWriter<impl Write>) -> Result<(), Error> {
        self.write_until(0, writer)
    }

    fn spawn(&self, slot: Slot) -> Option<JoinHandle<()>> {
        let (options, whole_code) = (self.options.clone(), self.whole_code.clone());
        thread::Builder::new().spawn(move || slot.encode(&options, whole_code.as_deref())).ok()
    }

    fn write_until(
        &mut self,
        jobs_left: usize,
        writer: &mut FrameWriter<impl Write>,
    ) -> Result<(), Error> {
        while self.started.len() > jobs_left
            && let Some((slot, thread)) = self.started.pop_front()
        {
            if let Some(Err(panic)) = thread.map(|thread| thread.0.join()) {
                resume_unwind(panic);
            }
            let mut job = slot.job();
            job.error.take().map_or(Ok(()), Err)?;
            writer.write_window(&job.coded, &job.content, job.is_last)?;
            drop(job);
            self.free.push(slot);
        }
        Ok(())
    }
}
