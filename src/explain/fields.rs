//! A real payload, taken apart into its fields. `docs/format.md` has their order.

use crate::bits::varint;
use crate::buffer::Buffer;
use crate::error::Damage;
use crate::kernel::Kernel;
use crate::kernel::lz::LONG_LENGTH;
use crate::method::lz::Stream;

const LITERAL_EXTRAS: &str = "literal extras";
const MATCH_EXTRAS: &str = "match extras";

/// What a field's values stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alphabet {
    /// Bytes of the content.
    Literal,
    /// A number of literals and the length of a match.
    MatchToken,
    OffsetCode,
    /// A run of rank 0 and the rank after it.
    RankToken,
    /// Lengths or ranks that do not fit a token.
    Number,
}

/// Some bytes of a payload, without the code tables among them.
#[derive(Debug)]
pub struct PayloadField {
    pub name: String,
    /// The row of a [`Breakdown`](super::breakdown::Breakdown) that it counts toward.
    pub part: &'static str,
    pub size_bytes: usize,
    /// The decoded values, if the field is a stream.
    pub stream: Option<(Alphabet, Vec<u8>)>,
}

/// The fields of one or more payloads, merged by name. The bytes in no field are sizes and code
/// tables.
pub struct PayloadFields {
    pub list: Vec<PayloadField>,
    kernel: Kernel,
    scratch: Buffer,
    values: Buffer,
}

impl PayloadFields {
    pub fn new(kernel: Kernel) -> Self {
        Self { list: Vec::new(), kernel, scratch: Buffer::default(), values: Buffer::default() }
    }

    /// Adds the fields of an lz payload.
    pub fn add_lz(&mut self, mut payload: &[u8]) -> Result<(), Damage> {
        let mut sizes = [0; 5];
        for size in &mut sizes {
            *size = varint::take(&mut payload)?;
        }
        let [sequences, literal_extras, match_extras, literals, long_bytes] = sizes;
        payload.split_off(..long_bytes).ok_or(Damage::ShortPayload)?;
        for (name, part, alphabet, len) in [
            ("tokens", "lengths", Alphabet::MatchToken, sequences),
            (LITERAL_EXTRAS, "lengths", Alphabet::Number, literal_extras),
            (MATCH_EXTRAS, "lengths", Alphabet::Number, match_extras),
            ("offset codes", "offsets", Alphabet::OffsetCode, sequences),
            ("literals", "literals", Alphabet::Literal, literals),
        ] {
            self.add_stream(name, part, alphabet, len, &mut payload)?;
        }
        self.add("long lengths", "lengths", long_bytes);
        self.add("offset bits", "offsets", payload.len());
        Ok(())
    }

    /// Adds the fields of a long-lz payload: after the filter's byte, lz payloads with their sizes.
    pub fn add_long_lz(&mut self, payload: &[u8]) -> Result<(), Damage> {
        let mut rest = payload.get(1..).ok_or(Damage::ShortPayload)?;
        while !rest.is_empty() {
            let size_bytes = varint::take(&mut rest)?;
            self.add_lz(rest.split_off(..size_bytes).ok_or(Damage::ShortPayload)?)?;
        }
        Ok(())
    }

    /// Adds the fields of the `parts` that follow the start rows in a bwt payload.
    pub fn add_bwt(&mut self, mut parts: &[u8]) -> Result<(), Damage> {
        const PART: &str = "ranks and runs";
        while let Some(&context_bits) = parts.split_off_first() {
            for context in 1..=1 << context_bits {
                let name = match context_bits {
                    0 => "tokens".to_owned(),
                    _ => format!("tokens {context}"),
                };
                let len = varint::take(&mut parts)?;
                self.add_stream(&name, PART, Alphabet::RankToken, len, &mut parts)?;
            }
            let len = varint::take(&mut parts)?;
            self.add_stream("run extras", PART, Alphabet::Number, len, &mut parts)?;
            let long_runs = self.values.iter().filter(|&&extra| extra == LONG_LENGTH).count();
            let len = varint::take(&mut parts)?;
            self.add_stream("rank extras", PART, Alphabet::Number, len, &mut parts)?;
            let before_bytes = parts.len();
            (0..long_runs).try_for_each(|_| varint::take(&mut parts).map(drop))?;
            self.add("long runs", PART, before_bytes - parts.len());
        }
        Ok(())
    }

    /// Takes a stream of `len` values off the front of `payload`, and leaves them in `values` too.
    fn add_stream(
        &mut self,
        name: &str,
        part: &'static str,
        alphabet: Alphabet,
        len: usize,
        payload: &mut &[u8],
    ) -> Result<(), Damage> {
        self.values.clear();
        let before_bytes = payload.len();
        // The streams of bwt are like the literals of lz in having no preset code.
        let stream = match (alphabet, name) {
            (Alphabet::MatchToken, _) => Stream::Tokens,
            (Alphabet::OffsetCode, _) => Stream::OffsetCodes,
            (_, LITERAL_EXTRAS) => Stream::LiteralExtras,
            (_, MATCH_EXTRAS) => Stream::MatchExtras,
            _ => Stream::Literals,
        };
        let table_bytes =
            stream.decode(self.kernel, payload, len, &mut self.scratch, &mut self.values)?;
        let index = self.add(name, part, before_bytes - payload.len() - table_bytes);
        let (_, values) = self.list[index].stream.get_or_insert((alphabet, Vec::new()));
        values.extend_from_slice(&self.values);
        Ok(())
    }

    /// Returns the field's index.
    fn add(&mut self, name: &str, part: &'static str, size_bytes: usize) -> usize {
        let index = self.list.iter().position(|field| field.name == name).unwrap_or_else(|| {
            self.list.push(PayloadField {
                name: name.to_owned(),
                part,
                size_bytes: 0,
                stream: None,
            });
            self.list.len() - 1
        });
        self.list[index].size_bytes += size_bytes;
        index
    }
}
