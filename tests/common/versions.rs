//! Old and new versions of one input, for coding against a base.

use huff::{Base, Element, Options};

use super::Random;
use super::samples::{bell, push_float, text};

/// The default options, with `old` as the base.
pub fn against(old: &[u8]) -> Options {
    Options::new().base(Base::from_bytes(old.to_vec()).unwrap())
}

/// A CSV file of about `len` bytes, and the same with a row added, changed or removed in every `rows`.
pub fn tables(seed: u64, len: usize, rows: usize) -> [Vec<u8>; 2] {
    let (mut random, words) = (Random::new(seed), text(seed, 5000));
    let row = |random: &mut Random| {
        let words = String::from_utf8_lossy(&words[random.below(4970)..][..10 + random.below(20)]);
        format!("{:x},{},{}\n", random.next(), words.replace('\n', " "), random.below(1000))
    };
    let (mut old, mut new) = (String::new(), String::new());
    while old.len() < len {
        let kept = row(&mut random);
        old += &kept;
        new += &match random.below(3 * rows) {
            0 => row(&mut random) + &kept,
            1 => kept.replacen(',', ",changed ", 1),
            2 => String::new(),
            _ => kept,
        };
    }
    [old, new].map(String::into_bytes)
}

/// `count` weights, and the same after each has moved by about a sixteenth of their deviation.
pub fn checkpoints(seed: u64, element: Element, count: usize) -> [Vec<u8>; 2] {
    let (mut random, mut both) = (Random::new(seed), [Vec::new(), Vec::new()]);
    for _ in 0..count {
        let old = 0.05 * bell(&mut random);
        for (bytes, value) in both.iter_mut().zip([old, old + 0.003 * bell(&mut random)]) {
            match element {
                Element::Bf16 | Element::F16 | Element::F32 | Element::F64 => {
                    push_float(bytes, element, value);
                }
                Element::I16 => bytes.extend(((value * 1e5) as i16).to_le_bytes()),
                Element::I32 => bytes.extend(((value * 1e10) as i32).to_le_bytes()),
                _ => bytes.extend(((value * 1e15) as i64).to_le_bytes()),
            }
        }
    }
    both
}

/// Short versions that exercise every part of a payload: copies out of order, numbers of each
/// width, some of them equal or escaped, and a rest with matches.
pub fn mixed(seed: u64) -> [Vec<u8>; 2] {
    let [old_rows, mut new_rows] = tables(seed, 1500, 8);
    new_rows.extend(old_rows[..400].chunks(7).rev().flatten());
    let [mut old, mut new] = [old_rows, Vec::new()];
    for (element, count) in [(Element::Bf16, 1500), (Element::F32, 800), (Element::F64, 400)] {
        let [before, mut after] = checkpoints(seed, element, count);
        after[1200..1216].fill(0x77);
        after[1400..1408].copy_from_slice(&before[1400..1408]);
        old.extend(before);
        new.extend(after);
    }
    [old, [&new_rows[700..], &new_rows[..700], &new].concat()]
}

/// `len` bytes of noise, and as many made of short pieces of it, each of which comes twice.
pub fn shuffled(seed: u64, len: usize) -> [Vec<u8>; 2] {
    let mut random = Random::new(seed + 1000);
    let (old, mut new) = (random.bytes(len), Vec::new());
    while new.len() < len {
        new.extend(old[random.below(len - 72)..][..24 + random.below(48)].repeat(2));
    }
    [old, new]
}
