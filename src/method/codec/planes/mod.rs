//! Arrays of numbers, as a plane for each byte of an element.
//!
//! A float's exponent is predictable and its mantissa is not, so each deserves its own code.
//! The payload is the layout, then a block payload for the chunk's bytes in this order: the bytes
//! before the first element, the bytes after the last, then the planes.

mod guess;

use std::fmt;

pub use guess::{Guess, guess, plain_planes_gain};

use super::Coding;
use crate::buffer::Buffer;
use crate::entropy::{self, BlockStrategy};
use crate::error::Damage;
use crate::kernel::{Kernel, Lanes, MAX_CHANNELS, Transform, Width};

/// The size of a layout in a payload.
pub const LAYOUT_BYTES: usize = 2;

/// The method byte.
pub const CODING: Coding = Coding(2);

/// Where a chunk's elements lie, and how they become planes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlaneLayout {
    lanes: Lanes,
    /// The offset of the first element, which is less than an element's width.
    lead_bytes: usize,
}

impl PlaneLayout {
    /// The size of an element.
    pub fn width_bytes(self) -> usize {
        self.lanes.width.bytes()
    }

    fn to_bytes(self) -> [u8; LAYOUT_BYTES] {
        let transform = match self.lanes.transform {
            Transform::Plain => 0,
            Transform::Rotate => 1,
            Transform::Difference { channels } => 1 + channels,
        };
        [(self.lanes.width.bytes() << 4 | self.lead_bytes) as u8, transform]
    }

    fn parse(payload: &[u8]) -> Option<Self> {
        let &[sizes, transform] = payload.first_chunk()?;
        let width =
            Width::ALL.into_iter().find(|width| width.bytes() == usize::from(sizes >> 4))?;
        let lead_bytes = Some(usize::from(sizes & 0xF)).filter(|&lead| lead < width.bytes())?;
        let transform = match transform {
            0 => Transform::Plain,
            1 => Transform::Rotate,
            _ if transform - 1 <= MAX_CHANNELS => Transform::Difference { channels: transform - 1 },
            _ => return None,
        };
        Some(Self { lanes: Lanes { width, transform }, lead_bytes })
    }

    /// How many of `len` bytes lie before the first element, and how many after the last.
    fn edges(self, len: usize) -> (usize, usize) {
        let lead = self.lead_bytes.min(len);
        (lead, (len - lead) % self.lanes.width.bytes())
    }
}

impl fmt::Display for PlaneLayout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-byte ", self.lanes.width.bytes())?;
        match self.lanes.transform {
            Transform::Plain => write!(f, "elements")?,
            Transform::Rotate => write!(f, "floats")?,
            Transform::Difference { channels: 1 } => write!(f, "differences")?,
            Transform::Difference { channels } => write!(f, "differences in {channels} channels")?,
        }
        if self.lead_bytes > 0 { write!(f, " from offset {}", self.lead_bytes) } else { Ok(()) }
    }
}

/// What a payload's first bytes say of its elements, such as "2-byte floats".
pub fn describe(payload: &[u8]) -> Option<String> {
    PlaneLayout::parse(payload).map(|layout| layout.to_string())
}

/// One thread's working memory for coding planes.
#[derive(Debug, Default)]
pub struct Encoder {
    planar: Buffer,
    sample: Vec<u8>,
}

impl Encoder {
    /// Appends the payload, in which no block spans two planes. Returns the size of its checksummed
    /// prefix.
    pub fn encode(
        &mut self,
        kernel: Kernel,
        input: &[u8],
        layout: PlaneLayout,
        strategy: BlockStrategy,
        stage: &mut entropy::Encoder,
        out: &mut Buffer,
    ) -> usize {
        let ((lead, tail), planar) = (layout.edges(input.len()), &mut self.planar);
        let elements = &input[lead..input.len() - tail];
        planar.clear();
        planar.extend(&input[..lead]);
        planar.extend(&input[input.len() - tail..]);
        kernel.split_planes(layout.lanes, elements, planar.room(elements.len()));
        planar.advance(elements.len());

        stage.plan.clear();
        stage.plan.add_stored(lead + tail);
        let plane_bytes = elements.len() / layout.lanes.width.bytes();
        for plane in planar[lead + tail..].chunks(plane_bytes.max(1)) {
            stage.plan.add_unless_noise(kernel, plane, strategy);
        }
        out.extend(&layout.to_bytes());
        LAYOUT_BYTES + stage.planned_payload(kernel, planar, out)
    }
}

/// Appends the `len` bytes that `payload` codes. Returns the size of its checksummed prefix.
pub fn decode(
    kernel: Kernel,
    payload: &[u8],
    len: usize,
    planar: &mut Buffer,
    scratch: &mut Buffer,
    out: &mut Buffer,
) -> Result<usize, Damage> {
    let layout = PlaneLayout::parse(payload).ok_or(Damage::Planes)?;
    planar.clear();
    let checked_prefix_bytes =
        entropy::decode(kernel, &payload[LAYOUT_BYTES..], len, scratch, planar, None)?;
    let (lead, tail) = layout.edges(len);
    let (edges, planes) = planar.split_at(lead + tail);
    out.extend(&edges[..lead]);
    kernel.join_planes(layout.lanes, planes, &mut out.room(planes.len())[..planes.len()]);
    out.advance(planes.len());
    out.extend(&edges[lead..]);
    Ok(LAYOUT_BYTES + checked_prefix_bytes)
}
