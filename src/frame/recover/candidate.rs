//! What the scan records of a frame that may be damaged, or nested in another.

use std::ops::Range;

use crate::frame::layout::{Header, kind};
use crate::method::lz;

/// A header that has passed its own check.
#[derive(Clone, Copy, Debug)]
pub struct FoundHeader {
    /// Its input offset.
    pub at: u64,
    pub header: Header,
    /// The input offset after its payload, by the size that it declares. For a live chunk, that
    /// after the last segment that parses; for a group, that after the header itself.
    pub end: u64,
}

/// What is left of a frame.
#[derive(Debug)]
pub struct Candidate {
    /// Input offsets: from its magic number, or its first valid header if the frame's start is
    /// lost, to the end that its last header declares.
    pub extent: Range<u64>,
    pub form: Form,
}

#[derive(Debug)]
pub enum Form {
    /// With the content size that it declares, unless the input ends before the frame does.
    Short { len: Option<usize> },
    /// With one or more headers, in input order.
    Long(Vec<FoundHeader>),
}

impl Candidate {
    /// A short frame has none.
    pub fn headers(&self) -> &[FoundHeader] {
        match &self.form {
            Form::Short { .. } => &[],
            Form::Long(headers) => headers,
        }
    }

    /// Whether it is short, or its end header was found.
    pub fn has_end(&self) -> bool {
        self.headers().last().is_none_or(|last| last.header.kind == kind::END)
    }

    pub fn last_header_at(&self) -> u64 {
        self.headers().last().map_or(self.extent.start, |last| last.at)
    }

    /// Whether a chunk may follow the last that was found.
    pub fn may_continue(&self) -> bool {
        self.headers().last().is_some_and(|last| {
            // Only the last chunk of a frame is shorter than a whole one.
            let Header { kind, len, .. } = last.header;
            kind == kind::LIVE
                || kind == kind::GROUP
                || len > 0 && (len as usize).is_multiple_of(lz::CHUNK_BYTES)
        })
    }

    /// How much content it had before its first valid header.
    pub fn lost_prefix_bytes(&self) -> u64 {
        self.headers().first().map_or(0, |first| first.header.start)
    }
}
