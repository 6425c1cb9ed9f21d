//! Random access to a damaged input, and decoding attempts within the work budget.

use super::budget::WorkBudget;
use crate::bits::Buffer;
use crate::error::Error;
use crate::frame::decompress::{Workspace, decode_chunk};
use crate::frame::layout::{CHECK_BYTES, Header};
use crate::frame::walker::{Chunk, Record, Resume, Walker};
use crate::method::Options;
use crate::parallel::source::{Input, Source};

/// How much is read at a time in a search.
pub const SCAN_BYTES: usize = 64 << 10;

/// An input that can be read from any offset.
pub struct Probe<'a> {
    input: Input<'a>,
    pub size_bytes: u64,
    /// The offset after its last byte that is not zero.
    pub trailing_zeros_at: u64,
    pub options: &'a Options,
    pub workspace: Workspace,
    /// What the last attempt decoded.
    pub content: Buffer,
    pub budget: WorkBudget,
}

impl<'a> Probe<'a> {
    /// For memory or a file.
    pub fn new(input: Input<'a>, size_bytes: u64, options: &'a Options) -> Result<Self, Error> {
        let ((workspace, content), budget) = (Default::default(), WorkBudget::new(size_bytes));
        let mut probe =
            Self { input, size_bytes, trailing_zeros_at: 0, options, workspace, content, budget };
        for at in (0..size_bytes.div_ceil(SCAN_BYTES as u64)).rev().map(|n| n * SCAN_BYTES as u64) {
            let mut source = probe.source(at);
            let mut bytes = source.peek(SCAN_BYTES)?.iter().take(SCAN_BYTES);
            if let Some(last) = bytes.rposition(|&byte| byte != 0) {
                probe.trailing_zeros_at = at + last as u64 + 1;
                break;
            }
        }
        Ok(probe)
    }

    pub fn source(&self, at: u64) -> Source<'a> {
        let input = self.input.again().expect("a stream was copied to a file");
        Source::starting_at(input, at.min(self.size_bytes))
    }

    pub fn walker(&self, at: u64, place: Resume) -> Walker<'a> {
        Walker::resuming(self.source(at), place)
    }

    /// The `N` bytes at `at`, if the input has them.
    pub fn bytes<const N: usize>(&self, at: u64) -> Result<Option<[u8; N]>, Error> {
        Ok(self.source(at).peek(N)?.first_chunk().copied())
    }

    /// The valid header at `at`.
    pub fn header(&self, at: u64) -> Result<Option<Header>, Error> {
        Ok(self.bytes(at)?.as_ref().and_then(Header::parse))
    }

    /// The first record at `at`, unless it is damaged.
    pub fn record(&mut self, at: u64, place: Resume) -> Result<Option<Record<'a>>, Error> {
        Ok(unless_damaged(self.walker(at, place).next(&mut self.workspace.payload))?.flatten())
    }

    /// Decodes the chunk that a walker has just given into `content`, and says whether it is valid.
    pub fn decode(&mut self, chunk: &mut Chunk) -> Result<bool, Error> {
        self.content.clear();
        self.decode_after_content(chunk)
    }

    /// The same, but appends it to `content`, to which its matches may refer.
    pub fn decode_after_content(&mut self, chunk: &mut Chunk) -> Result<bool, Error> {
        let payload_bytes = chunk.payload.size_bytes();
        let end = chunk.at + (payload_bytes + CHECK_BYTES) as u64;
        if !self.budget.admit(chunk.at..end, (payload_bytes + chunk.len) as u64) {
            return Ok(false);
        }
        let (Workspace { decoder, payload }, history_bytes) =
            (&mut self.workspace, self.content.len());
        let outcome =
            decode_chunk(decoder, chunk, payload, history_bytes, self.options, &mut self.content);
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
