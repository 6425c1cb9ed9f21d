//! The five streams of a payload, and the preset codes of the first four.

use std::sync::LazyLock;

use crate::buffer::Buffer;
use crate::entropy::{self, MIN_TABLED_BYTES, Preset, Search};
use crate::error::Damage;
use crate::kernel::Kernel;
use crate::kernel::lz::MAX_OFFSET_CODE;

/// In the order of the payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Tokens,
    LiteralExtras,
    MatchExtras,
    OffsetCodes,
    Literals,
}

/// The weights are part of the format. They approximate the histograms of a few KiB of typical
/// data.
static PRESETS: [LazyLock<Preset>; 4] = [
    LazyLock::new(|| Preset::new(token_weight)),
    LazyLock::new(|| Preset::new(|extra| extra_weight(extra, 7))),
    LazyLock::new(|| Preset::new(|extra| extra_weight(extra, 31))),
    LazyLock::new(|| Preset::new(offset_weight)),
];

fn token_weight(token: u64) -> u64 {
    let length = match token / 8 {
        0 => 8,
        31 => 96,
        field => 8192 / (field.max(2) + 4).pow(2),
    };
    length * [16, 8, 4, 3, 2, 2, 1, 6][token as usize % 8]
}

fn extra_weight(extra: u64, full: u64) -> u64 {
    match extra {
        255 => 64,
        _ if extra < full => 1,
        _ => (1 << 17) / (extra + 8).pow(2),
    }
}

fn offset_weight(code: u64) -> u64 {
    const BY_CLASS: [u64; 13] = [16, 4, 6, 10, 16, 22, 26, 28, 28, 24, 12, 6, 3];
    match code {
        0 => 96,
        _ if code > MAX_OFFSET_CODE.into() => 0,
        _ => BY_CLASS.get(code as usize / 8).copied().unwrap_or(1),
    }
}

impl Stream {
    pub const ALL: [Self; 5] =
        [Self::Tokens, Self::LiteralExtras, Self::MatchExtras, Self::OffsetCodes, Self::Literals];

    /// Appends `bytes` as this stream.
    pub(super) fn encode(
        self,
        kernel: Kernel,
        bytes: &[u8],
        search: Search,
        stage: &mut entropy::Encoder,
        out: &mut Buffer,
    ) {
        let preset = PRESETS.get(self as usize).filter(|_| bytes.len() > 1);
        if preset.is_some_and(|preset| preset.try_encode(kernel, bytes, search, out)) {
            return;
        }
        stage.plan.clear();
        match bytes.len() {
            len @ ..MIN_TABLED_BYTES => stage.plan.add_stored(len),
            _ => stage.plan.add_searched(kernel, bytes, search),
        }
        stage.planned_stream(kernel, bytes, out);
    }

    /// Like [`entropy::decode_stream`].
    pub fn decode(
        self,
        kernel: Kernel,
        payload: &mut &[u8],
        len: usize,
        scratch: &mut Buffer,
        out: &mut Buffer,
    ) -> Result<usize, Damage> {
        match PRESETS.get(self as usize).filter(|_| Preset::is_used(payload, len)) {
            Some(preset) => preset.decode(payload, len, out).map(|()| 1),
            None => entropy::decode_stream(kernel, payload, len, scratch, out),
        }
    }
}
