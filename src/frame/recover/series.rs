//! Noticing where a series has lost frames, or has them out of order.

use super::candidate::FoundHeader;
use crate::frame::layout::{Series, kind};

/// The link and the seal that the next frame of a series should have.
#[derive(Default)]
pub struct SeriesCheck {
    /// Whether a frame with a link must follow.
    pub is_open: bool,
    series: Series,
    /// Whether `series` covers every frame from the first on, so that the seal can be compared.
    is_unbroken: bool,
}

impl SeriesCheck {
    /// Moves on to the frame with the valid `headers`. Returns whether frames are missing before it.
    pub fn finds_gap_before(&mut self, headers: &[FoundHeader]) -> bool {
        let checksum = |kind: u8| {
            let mut first = headers.iter().take(2).map(|found| found.header);
            first.find(|header| header.kind == kind).map(|header| header.checksum)
        };
        let (link, seal) = (checksum(kind::LINK), checksum(kind::SEAL));
        let has_gap = match link {
            None | Some(0) if !self.is_open => {
                (self.series, self.is_unbroken) = (Series::default(), link.is_some());
                false
            }
            _ => link != Some(self.series.link),
        };
        self.is_unbroken &= !has_gap;
        self.is_open = link.is_some() && seal.is_none();
        has_gap || self.is_unbroken && seal.is_some_and(|seal| seal != self.series.seal)
    }

    /// Moves past a frame whose end header has `checksum`.
    pub fn end_frame(&mut self, checksum: u32) {
        self.series = self.series.after(checksum);
    }
}
