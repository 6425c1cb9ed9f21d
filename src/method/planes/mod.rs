//! Arrays of numbers, as a plane for each byte of an element.
//!
//! A float's exponent is predictable and its mantissa is not, so each deserves its own code.
//! The payload is the layout, then a block payload for the chunk's bytes in this order: the bytes
//! before the first element, the bytes after the last, then the planes.

mod guess;

use std::fmt;

pub use guess::Guess;

use super::{Carry, ChunkEncoder, Codec, Coding, Contest, Element, Options, Payload};
use crate::buffer::Buffer;
use crate::entropy::{self, BlockStrategy};
use crate::error::Damage;
use crate::kernel::{Kernel, Lanes, MAX_CHANNELS, Transform, Width};
use crate::limits::MAX_CHUNK_BYTES;

/// The size of a layout in a payload.
pub const LAYOUT_BYTES: usize = 2;

/// The method byte.
pub const CODING: Coding = Coding(2);

pub(super) static CODEC: Codec = Codec {
    coding: CODING,
    name: "planes",
    decode: |context, Payload { bytes, len, options, at, .. }, out| {
        decode(options.kernel, bytes, len, &mut context.streams, &mut context.scratch, out)
            .map_err(|damage| damage.at(at))
    },
    max_len: MAX_CHUNK_BYTES,
    thread_bytes: 8 << 20,
    carry: Some(Carry::Nothing),
};

/// Where a chunk's elements lie, and how they become planes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlaneLayout {
    lanes: Lanes,
    /// The offset of the first element, which is less than an element's width.
    lead_bytes: usize,
}

impl PlaneLayout {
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

/// The best layout for the chunk, if planes are worth trying.
pub(super) fn guess_for(contest: &mut Contest) -> Option<Guess> {
    guess::looks_like_numbers(contest.input)
        .then(|| guess_anyway(contest))
        .filter(|guess| guess.may_win)
}

/// Like [`guess_for`], but gives up early if planes with no transform gain little.
pub(super) fn obvious_guess(contest: &mut Contest) -> Option<Guess> {
    let (kernel, input) = (contest.options.kernel, contest.input);
    (guess::looks_like_numbers(input) && guess::plain_planes_gain(kernel, input, contest.context))
        .then(|| guess_anyway(contest))
        .filter(|guess| guess.may_win)
}

/// The best layout for a chunk of floats of `width_bytes`.
pub(super) fn guess_floats(contest: &mut Contest, width_bytes: usize) -> Guess {
    let element = match width_bytes {
        2 => Element::Bf16,
        4 => Element::F32,
        _ => Element::F64,
    };
    guess::guess(contest.options.kernel, contest.input, Some(element), contest.context)
}

/// The best layout for the chunk, even if it does not look like numbers.
pub(super) fn guess_anyway(contest: &mut Contest) -> Guess {
    guess::guess(contest.options.kernel, contest.input, None, contest.context)
}

/// The planes method: tries the guessed layout, and that of the stated element type.
pub(super) fn enter_alone(contest: &mut Contest) {
    let (&Options { kernel, element, .. }, input) = (contest.options, contest.input);
    let guessed = guess_anyway(contest);
    enter(contest, Some(guessed), BlockStrategy::quick(input.len()));
    let stated = element.map(|element| guess::guess(kernel, input, Some(element), contest.context));
    enter(
        contest,
        stated.filter(|stated| stated.layout != guessed.layout),
        BlockStrategy::quick(input.len()),
    );
}

/// Tries the chunk in the layout of `guess`, if there is one.
pub(super) fn enter(contest: &mut Contest, guess: Option<Guess>, strategy: BlockStrategy) {
    let Some(Guess { layout, .. }) = guess else { return };
    let (input, kernel) = (contest.input, contest.options.kernel);
    contest.attempt(CODING, |context, out| encode(kernel, input, layout, strategy, context, out));
}

/// Appends the payload, in which no block spans two planes. Returns the size of its checksummed
/// prefix.
fn encode(
    kernel: Kernel,
    input: &[u8],
    layout: PlaneLayout,
    strategy: BlockStrategy,
    ChunkEncoder { streams: planar, plan, sample, scratch, .. }: &mut ChunkEncoder,
    out: &mut Buffer,
) -> usize {
    let (lead, tail) = layout.edges(input.len());
    let elements = &input[lead..input.len() - tail];
    planar.clear();
    planar.extend(&input[..lead]);
    planar.extend(&input[input.len() - tail..]);
    kernel.split_planes(layout.lanes, elements, planar.room(elements.len()));
    planar.advance(elements.len());

    plan.clear();
    plan.add_stored(lead + tail);
    let plane_bytes = elements.len() / layout.lanes.width.bytes();
    for plane in planar[lead + tail..].chunks(plane_bytes.max(1)) {
        plan.add_unless_noise(kernel, plane, strategy, sample);
    }
    out.extend(&layout.to_bytes());
    LAYOUT_BYTES + entropy::encode(kernel, planar, plan, scratch, out)
}

/// Appends the `len` bytes that `payload` codes. Returns the size of its checksummed prefix.
fn decode(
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
