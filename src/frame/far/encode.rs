//! Coding a window with its spans, unless it is smaller without them.

use crate::buffer::Buffer;
use crate::code::CodeLengths;
use crate::error::Error;
use crate::frame::layout::{Header, crc};
use crate::frame::window::{CodedChunk, CodedWindow};
use crate::method::base::BaseSpan;
use crate::method::far::{self, Cut, Spans};
use crate::method::{ChunkEncoder, Coding, Options, bwt, lz};

/// The sample of the spans from which their size without far repeats is estimated.
const SAMPLE_BYTES: usize = 32 << 10;
const SAMPLE_RUNS: usize = 8;

/// What a span costs: its entry in the list, and the match that it cuts in two.
const SPAN_COST_BYTES: usize = 8;

/// A sample misses the repeats among the spans, so it can overrate their saving by this factor.
const OVERRATING: usize = 6;

/// If spans cover one part in this many, the rest is likely to have many shorter repeats at a
/// distance too, and gets a deeper search.
const REPETITIVE_SHARE: usize = 10;

impl CodedWindow {
    /// Like [`encode`](Self::encode), for a window that the search for far repeats has `cut`.
    pub fn encode_cut(
        &mut self,
        encoder: &mut ChunkEncoder,
        content: &[u8],
        offset: u64,
        options: &Options,
        whole_code: Option<&CodeLengths>,
        Cut { reach, spans }: &Cut,
    ) -> Result<(), Error> {
        let (mut rest, mut other) = (std::mem::take(&mut encoder.rest), Self::default());
        let covered_bytes: usize = spans.iter().map(|span| span.len).sum();
        let mut saved_bytes = 0;
        if covered_bytes > 0 {
            sample(content, spans, covered_bytes, &mut rest);
            other.encode(encoder, &rest, 0, &Options::new().kernel(options.kernel), None)?;
            let likely_bytes = covered_bytes as u64 * other.size_bytes() as u64 / rest.len() as u64;
            saved_bytes = likely_bytes as usize / OVERRATING;
        }
        let cost_bytes = SPAN_COST_BYTES * spans.len();
        // Few spans of doubtful worth do not pay for coding the window twice.
        if saved_bytes <= cost_bytes && covered_bytes <= content.len() / 4 {
            self.encode(encoder, content, offset, options, whole_code)?;
        } else {
            rest.clear();
            rest.reserve(content.len());
            far::gaps(spans, content.len()).for_each(|gap| rest.extend(&content[gap]));
            let deeper =
                (covered_bytes > content.len() / REPETITIVE_SHARE).then(|| options.deeper());
            other.encode(encoder, &rest, offset, deeper.as_ref().unwrap_or(options), None)?;
            self.add_spans(&other, &rest, content, spans, options);
            if saved_bytes <= cost_bytes + other.risked_bytes() {
                other.encode(encoder, content, offset, options, None)?;
                if other.size_bytes() <= self.size_bytes() {
                    *self = other;
                }
            }
        }
        encoder.rest = rest;
        (self.is_group, self.reach) = (self.is_group || reach.is_some(), *reach);
        Ok(())
    }

    /// Makes a chunk of each chunk of the `coded` rest, with the spans that lie within or after it.
    fn add_spans(
        &mut self,
        coded: &Self,
        mut rest: &[u8],
        content: &[u8],
        spans: &[BaseSpan],
        options: &Options,
    ) {
        self.chunks.clear();
        self.bytes.clear();
        let (mut own, mut stage) = (Spans::default(), Default::default());
        let (mut payloads, mut spans, mut start) = (&coded.bytes[..], spans.iter().peekable(), 0);
        for &chunk @ CodedChunk { coding, mut len, payload_bytes, .. } in &coded.chunks {
            let is_stored = coding == Coding::STORED;
            let own_rest = rest.split_off(..len).expect("the chunks code the rest");
            let inner =
                if is_stored { Some(own_rest) } else { payloads.split_off(..payload_bytes) };
            let inner = inner.expect("each has its payload");
            own.list.spans.clear();
            while let Some(&span) = spans.next_if(|span| span.start <= start + len) {
                own.list.spans.push(BaseSpan { start: span.start - start, ..span });
                len += span.len;
            }
            if own.list.spans.is_empty() {
                self.bytes.extend(if is_stored { &[] } else { inner });
                self.chunks.push(chunk);
            } else {
                let first = self.bytes.len();
                own.write(
                    options.kernel,
                    &mut stage,
                    &content[start..],
                    (coding, inner),
                    &mut self.bytes,
                );
                let payload = &self.bytes[first..];
                let (payload_bytes, checksum) = (payload.len(), crc(0, &[payload, own_rest]));
                self.chunks.push(CodedChunk { coding: far::CODING, len, payload_bytes, checksum });
            }
            start += len;
        }
    }

    /// How much larger this coded rest may be because the spans were cut out of it. That costs
    /// plain bytes next to nothing, but can misalign all later rows or records.
    fn risked_bytes(&self) -> usize {
        let is_unstructured =
            |coding| [Coding::STORED, lz::CODING, lz::long::CODING, bwt::CODING].contains(&coding);
        let shaped = self.chunks.iter().filter(|chunk| !is_unstructured(chunk.coding));
        shaped.map(|chunk| chunk.payload_bytes / 2).sum()
    }

    /// The size of the chunks with their headers.
    fn size_bytes(&self) -> usize {
        self.chunks.iter().map(|chunk| Header::BYTES + chunk.payload_bytes).sum()
    }
}

/// Replaces `out` with evenly spaced runs of the `covered_bytes` that `spans` cover.
fn sample(content: &[u8], spans: &[BaseSpan], covered_bytes: usize, out: &mut Buffer) {
    let (period, mut passed) = (covered_bytes.div_ceil(SAMPLE_RUNS), 0);
    out.clear();
    for span in spans {
        let within = |at: usize| span.start + at.saturating_sub(passed).min(span.len);
        for start in (0..covered_bytes).step_by(period) {
            let end = start + period.min(SAMPLE_BYTES / SAMPLE_RUNS);
            out.extend(&content[within(start)..within(end)]);
        }
        passed += span.len;
    }
}
