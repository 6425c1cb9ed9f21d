//! Writing `.z`, in two passes.

use std::cmp::Reverse;
use std::iter;

use super::mirror;
use crate::buffer::BitPieces;
use crate::code::{CodeLengths, CodeTable, Counts, Symbol, Tree};
use crate::foreign::serial::Literals;
use crate::foreign::{Error, Format, Sink};
use crate::method::Options;
use crate::parallel::passes::for_each_chunk;
use crate::parallel::source::Input;

/// The deepest tree that the original `unpack` reads.
const MAX_DEPTH: u8 = 24;

/// The end marker must be the last leaf. As the first of the lightest symbols it lands on the
/// deepest level, and there the first symbol is the last leaf. The bytes follow it.
const END: Symbol = 0;

/// Compresses `input`, and returns its size.
pub fn write(input: Input, sink: &mut Sink, options: &Options) -> Result<u64, Error> {
    if let Input::File { size_bytes, .. } = input {
        size_field(size_bytes)?;
    }
    input.in_two_passes(
        options.kernel,
        |size_bytes| size_field(size_bytes).map(drop),
        |counts, input| {
            let code = code_for(counts);
            sink.send(&header(size_field(counts.total())?, &code))?;
            write_codewords(input, &CodeTable::canonical(&code), counts.total(), sink)?;
            Ok(counts.total())
        },
    )
}

fn size_field(size_bytes: u64) -> Result<u32, Error> {
    size_bytes.try_into().map_err(|_| Error::TooLargeToPack)
}

fn symbol_of(byte: u8) -> Symbol {
    END + 1 + Symbol::from(byte)
}

fn code_for(byte_counts: &Counts) -> CodeLengths {
    let mut counts: Counts = iter::once(1).chain(byte_counts.iter().copied()).collect();
    if byte_counts.total() == 0 {
        // A tree has at least two leaves.
        counts.add(symbol_of(0), 1);
    }
    Tree::build(&counts).lengths(MAX_DEPTH)
}

fn header(size_bytes: u32, code: &CodeLengths) -> Vec<u8> {
    let depth = code.longest_bits();
    let mut header = [&Format::Pack.magic()[..], &size_bytes.to_be_bytes(), &[depth]].concat();
    for level in 1..=depth {
        let leaves = code.lengths().iter().filter(|&&len| len == level).count();
        header.push(if level == depth { leaves - 2 } else { leaves } as u8);
    }
    let mut leaves: Vec<_> = code.iter().filter(|&(symbol, _)| symbol != END).collect();
    leaves.sort_unstable_by_key(|&(symbol, len)| (len, Reverse(symbol)));
    header.extend(leaves.iter().map(|(symbol, _)| (symbol - symbol_of(0)) as u8));
    header
}

/// The second pass, which must find `size_bytes` bytes, each with a codeword.
fn write_codewords(
    input: Input,
    table: &CodeTable,
    size_bytes: u64,
    sink: &mut Sink,
) -> Result<(), Error> {
    let (mut pieces, literals) = (BitPieces::default(), Literals::new(table, symbol_of(0)));
    let mut read_bytes = 0;
    for_each_chunk(input, |chunk| {
        read_bytes += chunk.len() as u64;
        let mut is_covered = true;
        let coded = pieces.add(chunk.len() * usize::from(MAX_DEPTH / 8), |writer| {
            is_covered = literals.write(chunk, writer);
        });
        if !is_covered || read_bytes > size_bytes {
            return Err(Error::InputChanged);
        }
        Ok(sink.send(mirror(coded))?)
    })?;
    if read_bytes < size_bytes {
        return Err(Error::InputChanged);
    }
    let end = pieces.add(4, |writer| {
        table.write(END, writer);
        // Mirrored, these are zeros.
        writer.write((1 << writer.padding_bits()) - 1, writer.padding_bits());
    });
    Ok(sink.send(mirror(end))?)
}
