//! Random access to a damaged input, and decoding attempts within the work budget.

use super::budget::WorkBudget;
use crate::buffer::Buffer;
use crate::error::Error;
use crate::frame::decode::{Workspace, decode_chunk};
use crate::frame::layout::{CHECKSUM_BYTES, Header};
use crate::frame::walker::{Chunk, Record, Resume, Walker};
use crate::method::Options;
use crate::parallel::source::{Input, Source};

/// The size of one read while scanning.
pub const SCAN_BYTES: usize = 64 << 10;

/// An input that can be read at any offset, with the memory and budget for decoding parts of it.
pub struct DamagedInput<'a> {
    inner: Input<'a>,
    pub size_bytes: u64,
    /// The offset after the last non-zero byte.
    pub trailing_zeros_at: u64,
    pub options: &'a Options,
    pub workspace: Workspace,
    /// The content that the last attempt decoded, after any match window.
    pub content: Buffer,
    pub budget: WorkBudget,
}

impl<'a> DamagedInput<'a> {
    /// `input` must be memory or a file, not a stream.
    pub fn new(input: Input<'a>, size_bytes: u64, options: &'a Options) -> Result<Self, Error> {
        let ((workspace, content), budget) = (Default::default(), WorkBudget::new(size_bytes));
        let mut this = Self {
            inner: input,
            size_bytes,
            trailing_zeros_at: 0,
            options,
            workspace,
            content,
            budget,
        };
        for at in (0..size_bytes.div_ceil(SCAN_BYTES as u64)).rev().map(|n| n * SCAN_BYTES as u64) {
            let mut source = this.source(at);
            let mut bytes = source.peek(SCAN_BYTES)?.iter().take(SCAN_BYTES);
            if let Some(last) = bytes.rposition(|&byte| byte != 0) {
                this.trailing_zeros_at = at + last as u64 + 1;
                break;
            }
        }
        Ok(this)
    }

    pub fn source(&self, at: u64) -> Source<'a> {
        let input = self.inner.again().expect("a stream was copied to a file");
        Source::starting_at(input, at.min(self.size_bytes))
    }

    pub fn walker(&self, at: u64, resume: Resume) -> Walker<'a> {
        Walker::resuming(self.source(at), resume)
    }

    /// The `N` bytes at `at`, if the input has them.
    pub fn bytes<const N: usize>(&self, at: u64) -> Result<Option<[u8; N]>, Error> {
        Ok(self.source(at).peek(N)?.first_chunk().copied())
    }

    /// The header at `at`, if it is valid.
    pub fn header(&self, at: u64) -> Result<Option<Header>, Error> {
        Ok(self.bytes(at)?.as_ref().and_then(Header::parse))
    }

    /// The first record at `at`, unless it is damaged.
    pub fn record(&mut self, at: u64, resume: Resume) -> Result<Option<Record<'a>>, Error> {
        Ok(unless_damaged(self.walker(at, resume).next(&mut self.workspace.payload))?.flatten())
    }

    /// Decodes `chunk`, the last record read, into `content`. Returns whether it is valid.
    pub fn decode(&mut self, chunk: &mut Chunk) -> Result<bool, Error> {
        self.content.clear();
        self.decode_after_content(chunk, self.options)
    }

    /// Like [`decode`](Self::decode), but appends to `content`, which serves as the match window.
    pub fn decode_after_content(
        &mut self,
        chunk: &mut Chunk,
        options: &Options,
    ) -> Result<bool, Error> {
        let payload_bytes = chunk.payload.size_bytes();
        let end = chunk.at + (payload_bytes + CHECKSUM_BYTES) as u64;
        if !self.budget.admit(chunk.at..end, (payload_bytes + chunk.len) as u64) {
            return Ok(false);
        }
        let (Workspace { decoder, payload }, history_bytes) =
            (&mut self.workspace, self.content.len());
        let outcome =
            decode_chunk(decoder, chunk, payload, history_bytes, options, &mut self.content);
        if outcome.is_err() {
            self.budget.note_failure(end);
        }
        Ok(unless_damaged(outcome)?.is_some())
    }
}

/// Turns the errors that mean damage into `None`. Any other error ends salvage.
pub fn unless_damaged<T>(outcome: Result<T, Error>) -> Result<Option<T>, Error> {
    match outcome {
        Err(Error::Damaged { .. } | Error::Truncated { .. } | Error::Unsupported { .. }) => {
            Ok(None)
        }
        outcome => outcome.map(Some),
    }
}
