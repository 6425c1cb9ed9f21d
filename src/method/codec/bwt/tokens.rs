//! The last column as streams.
//!
//! A token is a run of rank 0 and then another rank. Tokens are split among up to eight streams by
//! a context, the recent mean of the ranks, which does what bzip2's several tables do, with no
//! selectors.

use super::inverse::LastColumnWriter;
use super::ranks::{Far, List};
use crate::bits::varint;
use crate::buffer::Buffer;
use crate::entropy::{self, Search};
use crate::error::Damage;
use crate::kernel::Kernel;
use crate::kernel::lz::{LITERAL_FIELD as RUN_FIELD, LONG_LENGTH, MATCH_FIELD as RANK_FIELD};

/// The most tokens in a part, whose streams then fit in L2.
const MAX_PART_TOKENS: usize = 1 << 18;

/// The base-2 logarithm of the largest number of token streams.
const MAX_CONTEXT_BITS: u8 = 3;
const CONTEXTS: usize = 1 << MAX_CONTEXT_BITS;

/// Another stream pays for its table from about this many tokens on.
const TOKENS_PER_STREAM: usize = 2048;

const BOUNDARIES: Search = Search { granule_bytes: 1024, ..Search::THOROUGH };

/// What each token adds to the [`Heat`].
static HEAT_OF_TOKEN: [u8; 256] = {
    let (mut table, mut token) = ([0; 256], 0_u32);
    while token < 256 {
        table[token as usize] = 18 * (3 + (token / 8 + 1).ilog2() - (token % 8 + 1).ilog2()) as u8;
        token += 1;
    }
    table
};

/// A running mean of how high the ranks and how short the runs are.
#[derive(Clone, Copy, Default)]
struct Heat(u32);

impl Heat {
    #[inline(always)]
    fn context(self) -> u8 {
        (self.0 / 64).min(CONTEXTS as u32 - 1) as u8
    }

    #[inline(always)]
    fn add(&mut self, token: u8) {
        self.0 = self.0 - self.0 / 4 + u32::from(HEAT_OF_TOKEN[usize::from(token)]);
    }
}

/// A part before its tokens are split by context.
#[derive(Default)]
struct Part {
    /// Each token with its context.
    tokens: Vec<[u8; 2]>,
    run_extras: Vec<u8>,
    rank_extras: Vec<u8>,
    long_runs: Buffer,
}

/// Appends the parts for `column`.
pub fn write(kernel: Kernel, column: &[u8], out: &mut Buffer) {
    let (mut list, mut far, mut heat) = (List::default(), Far::default(), Heat::default());
    let (mut part, mut position) = (Part::default(), 0);
    loop {
        let run = run_length(&column[position..], list.front);
        let Some(&byte) = column.get(position + run) else { break };
        position += run + 1;
        let rank = list.rank_of(&far, byte);
        list.visit(&mut far, rank, run > 0);
        let token = RUN_FIELD.to_token(run as u32) | RANK_FIELD.to_token(rank as u32 - 1);
        part.tokens.push([token, heat.context()]);
        heat.add(token);
        if run >= RUN_FIELD.full.into() {
            part.run_extras.push(run.min(LONG_LENGTH.into()) as u8);
            run.checked_sub(LONG_LENGTH.into()).inspect(|&rest| part.long_runs.push_varint(rest));
        }
        if rank > RANK_FIELD.full.into() {
            part.rank_extras.push(rank as u8);
        }
        if part.tokens.len() == MAX_PART_TOKENS {
            part.write(kernel, out);
        }
    }
    if !part.tokens.is_empty() {
        part.write(kernel, out);
    }
}

/// The length of the run of `byte` that starts `bytes`.
#[inline(always)]
fn run_length(bytes: &[u8], byte: u8) -> usize {
    let mut len = 0;
    while let Some(&word) = bytes[len..].first_chunk() {
        match u64::from_le_bytes(word) ^ u64::from_le_bytes([byte; 8]) {
            0 => len += 8,
            difference => return len + difference.trailing_zeros() as usize / 8,
        }
    }
    len + bytes[len..].iter().take_while(|&&other| other == byte).count()
}

impl Part {
    /// Appends this part to `out`, and empties it.
    fn write(&mut self, kernel: Kernel, out: &mut Buffer) {
        let context_bits =
            ((self.tokens.len() / TOKENS_PER_STREAM).max(1).ilog2() as u8).min(MAX_CONTEXT_BITS);
        let mut by_context = vec![Vec::new(); 1 << context_bits];
        for [token, context] in self.tokens.drain(..) {
            by_context[usize::from(context >> (MAX_CONTEXT_BITS - context_bits))].push(token);
        }
        out.extend(&[context_bits]);
        let mut entropy = entropy::Encoder::default();
        for stream in by_context.iter_mut().chain([&mut self.run_extras, &mut self.rank_extras]) {
            out.push_varint(stream.len());
            entropy.stream(kernel, stream, BOUNDARIES, out);
            stream.clear();
        }
        out.extend(&self.long_runs);
        self.long_runs.clear();
    }
}

/// Working memory for reading parts.
#[derive(Debug, Default)]
pub struct PartReader {
    streams: Buffer,
    scratch: Buffer,
}

impl PartReader {
    /// Fills `column` from the parts in `payload`.
    pub fn read(
        &mut self,
        kernel: Kernel,
        mut payload: &[u8],
        column: &mut LastColumnWriter,
    ) -> Result<(), Damage> {
        let (mut list, mut far, mut heat) = (List::default(), Far::default(), Heat::default());
        while let Some(&context_bits) = payload.split_off_first() {
            let shift = MAX_CONTEXT_BITS.checked_sub(context_bits).ok_or(Damage::Size)?;
            let (mut by_context, [mut run_extras, mut rank_extras]) =
                self.read_streams(kernel, &mut payload, context_bits, column.room())?;
            for _ in 0..by_context.iter().map(|stream| stream.len()).sum::<usize>() {
                let next =
                    |stream: &mut &[u8]| stream.split_off_first().copied().ok_or(Damage::Streams);
                let token = next(&mut by_context[usize::from(heat.context() >> shift) % CONTEXTS])?;
                heat.add(token);
                let (mut run, mut rank) =
                    (usize::from(RUN_FIELD.of(token)), usize::from(RANK_FIELD.of(token)) + 1);
                if run == usize::from(RUN_FIELD.full) {
                    run = next(&mut run_extras)?.into();
                    if run == usize::from(LONG_LENGTH) {
                        run += varint::take(&mut payload)?;
                    }
                }
                if rank > RANK_FIELD.full.into() {
                    rank = next(&mut rank_extras)?.into();
                    if rank == 0 {
                        return Err(Damage::Size);
                    }
                }
                if run >= column.room() {
                    return Err(Damage::Overrun);
                }
                column.push_run(list.front, run);
                column.push(list.visit(&mut far, rank, run > 0));
            }
            if !run_extras.is_empty() || !rank_extras.is_empty() {
                return Err(Damage::Streams);
            }
        }
        column.push_run(list.front, column.room());
        Ok(())
    }

    /// The streams of tokens and the two of extras, for a column with `room` bytes left to fill.
    fn read_streams(
        &mut self,
        kernel: Kernel,
        payload: &mut &[u8],
        context_bits: u8,
        room: usize,
    ) -> Result<Streams<'_>, Damage> {
        self.streams.clear();
        let (mut sizes, mut tokens) = ([0; CONTEXTS + 2], 0);
        for index in (0..1 << context_bits).chain(CONTEXTS..CONTEXTS + 2) {
            sizes[index] = varint::take(payload)?;
            match index {
                ..CONTEXTS => tokens += sizes[index],
                _ if sizes[index] > tokens => return Err(Damage::Streams),
                _ => {}
            }
            if tokens > MAX_PART_TOKENS {
                return Err(Damage::Size);
            } else if tokens > room {
                return Err(Damage::Overrun);
            }
            entropy::decode_stream(
                kernel,
                payload,
                sizes[index],
                &mut self.scratch,
                &mut self.streams,
            )?;
        }
        let mut rest = &self.streams[..];
        let [by_context @ .., run_extras, rank_extras] =
            sizes.map(|size| rest.split_off(..size).expect("it was decoded"));
        if tokens == 0 { Err(Damage::Size) } else { Ok((by_context, [run_extras, rank_extras])) }
    }
}

type Streams<'a> = ([&'a [u8]; CONTEXTS], [&'a [u8]; 2]);
