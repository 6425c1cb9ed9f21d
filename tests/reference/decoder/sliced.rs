//! "Sliced order".

use super::Rule;
use super::code::Code;
use super::reader::Reader;

pub const SLICE_BYTES: usize = 32_768;

enum Node<'a> {
    Fork(Box<[Node<'a>; 2]>),
    /// 2^d symbols of one length.
    Flat(&'a [usize]),
}

/// Reads a block of `size` symbols.
pub fn read_block(code: &Code, bits: &mut Reader, size: usize) -> Result<Vec<usize>, Rule> {
    let root = node(0, &mut flats_by_depth(code));
    let mut block = Vec::new();
    while block.len() < size {
        block.extend(read(&root, SLICE_BYTES.min(size - block.len()), bits)?);
    }
    Ok(block)
}

fn flats_by_depth(code: &Code) -> Vec<Vec<&[usize]>> {
    let mut flats = vec![Vec::new(); code.by_length.len()];
    for (length, symbols) in code.by_length.iter().enumerate() {
        let mut symbols = &symbols[..];
        while let Some(d) = symbols.len().checked_ilog2() {
            let (flat, rest) = symbols.split_at(1 << d);
            flats[length - d as usize].push(flat);
            symbols = rest;
        }
    }
    flats
}

fn node<'a>(depth: usize, flats: &mut [Vec<&'a [usize]>]) -> Node<'a> {
    let unplaced = &mut flats[depth];
    if let Some(smallest) = (0..unplaced.len()).min_by_key(|&index| unplaced[index].len()) {
        return Node::Flat(unplaced.remove(smallest));
    }
    let left = node(depth + 1, flats);
    let right = node(depth + 1, flats);
    Node::Fork(Box::new([left, right]))
}

fn read(node: &Node, n: usize, bits: &mut Reader) -> Result<Vec<usize>, Rule> {
    let mut numbers = |width: usize| {
        let numbers = (0..n).map(|_| bits.bits(width)).collect::<Result<Vec<_>, _>>()?;
        bits.padding().map(|()| numbers)
    };
    match node {
        Node::Flat(symbols) => {
            let indices = numbers(symbols.len().ilog2() as usize)?;
            Ok(indices.into_iter().map(|index| symbols[index]).collect())
        }
        Node::Fork(children) => {
            let sides = numbers(1)?;
            let ones: usize = sides.iter().sum();
            let left = read(&children[0], n - ones, bits)?;
            let right = read(&children[1], ones, bits)?;
            let mut symbols = [left.into_iter(), right.into_iter()];
            Ok(sides.into_iter().filter_map(|side| symbols[side].next()).collect())
        }
    }
}
