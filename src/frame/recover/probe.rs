//! Trying what lies at an offset of a damaged input, at a bounded cost.

use std::ops::Range;

use crate::bits::Buffer;
use crate::error::Error;
use crate::frame::decompress::Workspace;
use crate::frame::layout::{CHECK_BYTES, Header};
use crate::frame::source::{Input, Source};
use crate::frame::walker::{Chunk, Record, Resume, Walker};
use crate::method::Options;

/// How much is read at a time in a search.
pub const SCAN_BYTES: usize = 64 << 10;

/// An input that can be read from any offset.
pub struct Probe<'a> {
    input: Input<'a>,
    pub size_bytes: u64,
    /// From here on it has only zeros.
    pub padding_at: u64,
    pub options: &'a Options,
    pub workspace: Workspace,
    /// What the last attempt decoded.
    pub content: Buffer,
    pub effort: Effort,
}

impl<'a> Probe<'a> {
    /// For memory or a file.
    pub fn new(input: Input<'a>, size_bytes: u64, options: &'a Options) -> Result<Self, Error> {
        let ((workspace, content), effort) = (Default::default(), Effort::new(size_bytes));
        let mut probe =
            Self { input, size_bytes, padding_at: 0, options, workspace, content, effort };
        for at in (0..size_bytes.div_ceil(SCAN_BYTES as u64)).rev().map(|n| n * SCAN_BYTES as u64) {
            let mut source = probe.source(at);
            let mut bytes = source.peek(SCAN_BYTES)?.iter().take(SCAN_BYTES);
            if let Some(last) = bytes.rposition(|&byte| byte != 0) {
                probe.padding_at = at + last as u64 + 1;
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

    /// The sound header at `at`.
    pub fn header(&self, at: u64) -> Result<Option<Header>, Error> {
        Ok(self.bytes(at)?.as_ref().and_then(Header::parse))
    }

    /// The first record at `at`, unless it is damaged.
    pub fn record(&mut self, at: u64, place: Resume) -> Result<Option<Record<'a>>, Error> {
        Ok(unless_damaged(self.walker(at, place).next(&mut self.workspace.payload))?.flatten())
    }

    /// Decodes the chunk that a walker has just given into `content`, and says whether it is sound.
    pub fn decode(&mut self, chunk: &mut Chunk) -> Result<bool, Error> {
        let payload_bytes = chunk.payload.size_bytes();
        let end = chunk.at + (payload_bytes + CHECK_BYTES) as u64;
        if !self.effort.admit(chunk.at..end, (payload_bytes + chunk.len) as u64) {
            return Ok(false);
        }
        self.content.clear();
        let outcome = self.workspace.decode(chunk, self.options, &mut self.content);
        if outcome.is_err() {
            self.effort.note_failure(end);
        }
        Ok(unless_damaged(outcome)?.is_some())
    }
}

/// Turns what salvage can go on after into `None`.
pub fn unless_damaged<T>(outcome: Result<T, Error>) -> Result<Option<T>, Error> {
    match outcome {
        Err(Error::Damaged { .. } | Error::Truncated { .. } | Error::Unsupported { .. }) => {
            Ok(None)
        }
        outcome => outcome.map(Some),
    }
}

/// Keeps the time in proportion to what is read and written, when forged headers claim the same
/// bytes again and again, or much content for a few bytes. A modest attempt on bytes that none has
/// failed on is free; the others share an allowance, which grows with the output.
pub struct Effort {
    failed_until: u64,
    allowance_bytes: u64,
    spent_bytes: u64,
    pub written_bytes: u64,
}

impl Effort {
    /// What an attempt may handle for each byte of input that it is about.
    pub const PER_INPUT_BYTE: u64 = 16;

    pub fn new(input_bytes: u64) -> Self {
        let allowance_bytes = input_bytes.saturating_mul(Self::PER_INPUT_BYTE) + (256 << 20);
        Self { failed_until: 0, allowance_bytes, spent_bytes: 0, written_bytes: 0 }
    }

    /// Whether an attempt on this part of the input may handle `cost_bytes`, which are then spent.
    pub fn admit(&mut self, part: Range<u64>, cost_bytes: u64) -> bool {
        let free_bytes = Self::PER_INPUT_BYTE * part.end.saturating_sub(part.start);
        if part.start >= self.failed_until && cost_bytes <= free_bytes {
            return true;
        }
        let is_allowed = self.spent_bytes + cost_bytes <= self.allowance_bytes + self.written_bytes;
        self.spent_bytes += if is_allowed { cost_bytes } else { 0 };
        is_allowed
    }

    /// Notes that an attempt has failed on the input up to `end`.
    pub fn note_failure(&mut self, end: u64) {
        self.failed_until = self.failed_until.max(end);
    }
}
