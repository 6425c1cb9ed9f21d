//! What each field of a sequence costs, from the statistics of the last parse.

use crate::kernel::lz::{
    LITERAL_FIELD, LONG_LENGTH, LengthField, MATCH_FIELD, MIN_MATCH_BYTES, OffsetCode, Packer,
};
use crate::kernel::{ByteCounts, Kernel, LOG_BITS, log2};

/// The fractional bits of a price.
pub const PRICE_BITS: u32 = 4;

/// Greater than every length that has its own price.
pub const ROW_LEN: usize = 272;

/// The price of each byte value in each stream, in sixteenths of a bit.
#[derive(Clone, Debug)]
pub struct Prices {
    pub literals: [u32; 256],
    /// A token with its match extra, by the token's literal field and the match's length.
    matches: [[u32; ROW_LEN]; 8],
    literal_extras: [u32; 256],
    /// Each includes its offset bits.
    offset_codes: [u32; 256],
    /// The share of a token's price that is due to each value of its literal field.
    literal_fields: [u32; 8],
}

impl Prices {
    /// From the streams of a parse.
    pub fn of(kernel: Kernel, packer: &Packer) -> Self {
        let tokens = kernel.count(packer.tokens.bytes());
        let mut fields = [0; 256];
        (0..=255).for_each(|token| {
            fields[usize::from(LITERAL_FIELD.of(token))] += tokens[usize::from(token)]
        });
        let mut offset_codes = prices_of(&kernel.count(packer.offset_codes.bytes()));
        for (price, code) in offset_codes.iter_mut().zip(0..=255) {
            *price += OffsetCode(code).extra_bits() << PRICE_BITS;
        }
        let (tokens, match_extras) =
            (prices_of(&tokens), prices_of(&kernel.count(packer.match_extras.bytes())));
        let of_match = |literals: usize, len: usize| {
            let length = len.saturating_sub(MIN_MATCH_BYTES) as u32;
            let token = LITERAL_FIELD.to_token(literals as u32) | MATCH_FIELD.to_token(length);
            tokens[usize::from(token)] + extra(MATCH_FIELD, &match_extras, length)
        };
        Self {
            literals: prices_of(&kernel.count(packer.literals.bytes())),
            matches: std::array::from_fn(|literals| {
                std::array::from_fn(|len| of_match(literals, len))
            }),
            literal_extras: prices_of(&kernel.count(packer.literal_extras.bytes())),
            offset_codes,
            literal_fields: *prices_of(&fields).first_chunk().expect("eight values"),
        }
    }

    /// What a run of `literals` will add to its sequence, beside the literals themselves.
    #[inline(always)]
    pub fn of_run(&self, literals: u32) -> u32 {
        self.literal_fields[literals.min(7) as usize] + self.of_literal_extra(literals)
    }

    #[inline(always)]
    pub fn of_literal_extra(&self, literals: u32) -> u32 {
        extra(LITERAL_FIELD, &self.literal_extras, literals)
    }

    /// The price of the token and match extra after a run of `literals`, by match length.
    #[inline(always)]
    pub fn of_matches(&self, literals: u32) -> &[u32; ROW_LEN] {
        &self.matches[literals.min(7) as usize]
    }

    #[inline(always)]
    pub fn of_offset(&self, code: OffsetCode) -> u32 {
        self.offset_codes[usize::from(code.0)]
    }
}

#[inline(always)]
fn extra(field: LengthField, prices: &[u32; 256], length: u32) -> u32 {
    if length < field.full.into() { 0 } else { prices[length.min(LONG_LENGTH.into()) as usize] }
}

fn prices_of(counts: &ByteCounts) -> [u32; 256] {
    let total = counts.iter().sum();
    counts.map(|count| price(count, total))
}

/// The price of a symbol that had `count` of `total` occurrences. No codeword is shorter than a
/// bit, and an unused symbol gets a capped price.
#[inline(always)]
pub fn price(count: u32, total: u32) -> u32 {
    (log2(2 * total + 64).saturating_sub(log2(2 * count + 1)) >> (LOG_BITS - PRICE_BITS))
        .clamp(1 << PRICE_BITS, 14 << PRICE_BITS)
}
