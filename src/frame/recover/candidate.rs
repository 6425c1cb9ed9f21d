//! What the scan records of a frame that may be damaged, or nested in another.

use std::ops::Range;

use crate::frame::layout::{Header, kind};
use crate::method::{far, lz};

/// A header that has passed its header checksum.
#[derive(Clone, Copy, Debug)]
pub struct FoundHeader {
    /// The input offset of the header.
    pub at: u64,
    pub header: Header,
    /// The input offset after the payload, by its declared size. A live chunk ends after the last
    /// segment that parses, and a group header ends after itself.
    pub end: u64,
}

/// A frame that the scan has found, whole or in part.
#[derive(Debug)]
pub struct Candidate {
    /// The input that the frame takes up: from its magic number, or its first valid header if its
    /// start is lost, to the end that its last header declares.
    pub extent: Range<u64>,
    pub form: Form,
}

#[derive(Debug)]
pub enum Form {
    /// `len` is the declared content size, or `None` if the frame is truncated.
    Short { len: Option<usize> },
    /// The valid headers in input order. There is at least one.
    Long(Vec<FoundHeader>),
}

impl Candidate {
    /// The valid headers. A short frame has none.
    pub fn headers(&self) -> &[FoundHeader] {
        match &self.form {
            Form::Short { .. } => &[],
            Form::Long(headers) => headers,
        }
    }

    /// Whether the frame is short, or its end header was found.
    pub fn has_end(&self) -> bool {
        self.headers().last().is_none_or(|last| last.header.kind == kind::END)
    }

    pub fn last_header_at(&self) -> u64 {
        self.headers().last().map_or(self.extent.start, |last| last.at)
    }

    /// Whether another chunk may follow the last one that was found.
    pub fn may_continue(&self) -> bool {
        self.headers().last().is_some_and(|last| {
            // A size that is no multiple of an lz chunk's is taken to mark the frame's last chunk.
            let Header { kind, method, len, .. } = last.header;
            matches!(kind, kind::LIVE | kind::GROUP | kind::FAR_GROUP | kind::LINK | kind::SEAL)
                || method == far::CODING.to_byte()
                || len > 0 && (len as usize).is_multiple_of(lz::CHUNK_BYTES)
        })
    }

    /// The size of the content before the first valid header.
    pub fn lost_prefix_bytes(&self) -> u64 {
        self.headers().first().map_or(0, |first| first.header.start)
    }
}
