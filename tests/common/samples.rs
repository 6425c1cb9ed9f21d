//! Generated inputs, and small files of every method and form.

use std::io::Write;

use huff::{Element, Encoder, Method, Options, Table};

use super::forge::{LONG_START, method};
use super::matches::{GROUP, LZ};
use super::{Random, rows};

/// Every method.
pub const METHODS: [Method; huff::internal::METHODS.len()] = {
    let (mut methods, mut index) = ([Method::Auto; huff::internal::METHODS.len()], 0);
    while index < methods.len() {
        methods[index] = huff::internal::METHODS[index].method;
        index += 1;
    }
    methods
};

/// Common English words in any order.
pub fn text(seed: u64, len: usize) -> Vec<u8> {
    const WORDS: &str = "the of and to a in that was he it with for as had you not be her on at \
        by which have from this all they were there when could would little before morning house.";
    let (words, mut random): (Vec<&str>, _) = (WORDS.split(' ').collect(), Random::new(seed));
    let mut text = Vec::with_capacity(len + 16);
    while text.len() < len {
        text.extend(words[random.below(words.len()).min(random.below(words.len()))].bytes());
        text.push(if random.below(12) == 0 { b'\n' } else { b' ' });
    }
    text.truncate(len);
    text
}

/// Noise in which every other region of 64 bytes repeats an earlier one.
pub fn half_repeats(seed: u64, len: usize) -> Vec<u8> {
    let (mut random, mut bytes) = (Random::new(seed), Vec::with_capacity(len + 128));
    while bytes.len() < len {
        bytes.extend(random.bytes(64));
        let start = bytes.len() - 64 - random.below((bytes.len() - 63).min(20_000));
        bytes.extend_from_within(start..start + 64);
    }
    bytes.truncate(len);
    bytes
}

/// Like x86 code: short instructions between calls, forwards and backwards, to a few places.
pub fn calls(seed: u64, len: usize) -> Vec<u8> {
    let (mut random, mut code) = (Random::new(seed), Vec::new());
    let targets: Vec<usize> = (0..12).map(|_| random.below(len)).collect();
    let instructions: Vec<Vec<u8>> = (0..20).map(|index| random.bytes(2 + index % 5)).collect();
    while code.len() < len {
        code.extend(&instructions[random.below(instructions.len())]);
        let distance = targets[random.below(targets.len())] as i32 - (code.len() as i32 + 5);
        code.push(0xE8);
        code.extend(distance.to_le_bytes());
    }
    code.truncate(len);
    code
}

/// A number from a bell curve around 0 with a deviation of about 1.
pub fn bell(random: &mut Random) -> f64 {
    (0..3).map(|_| random.next() as i64 as f64 / i64::MAX as f64).sum()
}

/// `frames` elements of `width` bytes for each of `channels` random walks from one level, interleaved.
pub fn walks(seed: u64, width: usize, channels: usize, frames: usize) -> Vec<u8> {
    let mut random = Random::new(seed);
    let mut levels = vec![random.next(); channels];
    let mut bytes = Vec::with_capacity(width * channels * frames);
    for index in 0..channels * frames {
        let level = &mut levels[index % channels];
        *level = level.wrapping_add_signed((8.0 * bell(&mut random)) as i64);
        bytes.extend(&level.to_le_bytes()[..width]);
    }
    bytes
}

/// `count` floats such as a model's weights are.
pub fn weights(seed: u64, element: Element, count: usize) -> Vec<u8> {
    let (mut random, mut bytes) = (Random::new(seed), Vec::new());
    for _ in 0..count {
        push_float(&mut bytes, element, 0.05 * bell(&mut random));
    }
    bytes
}

/// Appends `value` as a little-endian float of the type `element`.
pub fn push_float(bytes: &mut Vec<u8>, element: Element, value: f64) {
    let single = (value as f32).to_bits();
    match element {
        Element::Bf16 => bytes.extend(&single.to_le_bytes()[2..]),
        Element::F16 => {
            let magnitude = (single << 1 >> 14).saturating_sub((127 - 15) << 10);
            bytes.extend(((single >> 31 << 15 | magnitude) as u16).to_le_bytes());
        }
        Element::F32 => bytes.extend(single.to_le_bytes()),
        Element::F64 => bytes.extend(value.to_le_bytes()),
        _ => panic!("{element:?} is no float"),
    }
}

/// A table from a file, which suits [`text`].
pub fn user_table() -> Table {
    let letters = "etaoinshrdlwfuybcmgpv".chars().zip((1..30).rev());
    let lines: String = letters.map(|(letter, weight)| format!("{letter} {weight}\n")).collect();
    Table::parse(format!("huff table 1 weights\n\\s 60\nthe\\s 20\nand 9\n{lines}")).unwrap()
}

/// A frame that was flushed after every `segment_len` bytes.
pub fn flushed(content: &[u8], segment_len: usize, options: &Options) -> Vec<u8> {
    let mut encoder = Encoder::with_options(Vec::new(), options).unwrap();
    for segment in content.chunks(segment_len) {
        encoder.write_all(segment).and_then(|()| encoder.flush()).unwrap();
    }
    encoder.finish().unwrap()
}

/// One frame.
pub struct Sample {
    pub name: String,
    pub content: Vec<u8>,
    pub packed: Vec<u8>,
}

impl Sample {
    /// The options that decode every sample.
    pub fn options() -> Options {
        Options::new().table(user_table())
    }

    /// Checks that the first chunk has the method that the sample stands for.
    fn new(name: String, method_byte: u8, content: &[u8], packed: Vec<u8>) -> Self {
        assert_eq!(
            packed[if packed.starts_with(LONG_START) { 7 } else { 4 }],
            method_byte,
            "{name}"
        );
        Self { name, content: content.to_vec(), packed }
    }
}

/// A frame of at most a few kilobytes for each method, in one piece and live.
pub fn small_files() -> Vec<Sample> {
    let with = |method| Options::new().method(method);
    let mut random = Random::new(1);
    let block_kinds = [random.skewed(4096, 5), vec![7; 8192], random.bytes(700)].concat();
    let english = Options::new().table(Table::built_in("en").unwrap());
    let coded = [
        ("serial", method::BLOCK, with(Method::Block), text(1, 400)),
        ("sliced", method::BLOCK, with(Method::Block), random.skewed(4200, 24)),
        ("block kinds", method::BLOCK, with(Method::Block), block_kinds),
        ("floats", method::PLANES, with(Method::Planes), weights(1, Element::Bf16, 400)),
        ("integers", method::PLANES, with(Method::Planes), walks(1, 4, 2, 100)[1..].to_vec()),
        ("adaptive", method::ADAPTIVE, with(Method::Adaptive).window(512), text(2, 700)),
        ("pair", method::PAIR, with(Method::Pair), random.skewed(601, 4)),
        ("lzw", method::LZW, with(Method::Lzw), text(3, 40).repeat(16)),
        ("lz", LZ, with(Method::Lz), text(7, 900)),
        (
            "long lz",
            LZ,
            with(Method::Lz),
            [text(8, 300).repeat(15), text(9, 200).repeat(20)].concat(),
        ),
        ("bwt", method::BWT, with(Method::Bwt), text(11, 700)),
        ("built-in", method::BUILT_IN, english, text(4, 200)),
        ("table", method::TABLE, Sample::options(), text(5, 200)),
    ];
    let mut samples = Vec::new();
    for (name, byte, options, content) in coded {
        let packed = huff::compress_with(&content, &options).unwrap();
        samples.push(Sample::new(name.into(), byte, &content, packed));
        // The third segment is so short that it is stored.
        let packed = flushed(&content, (content.len() - 1) / 2, &options);
        samples.push(Sample::new(format!("live {name}"), byte, &content, packed));
    }
    for (name, byte, content) in [
        ("empty", method::STORED, Vec::new()),
        ("stored", method::STORED, random.bytes(130)),
        ("long", method::BLOCK, [vec![1; 1 << 20], text(6, 300)].concat()),
    ] {
        let packed = huff::compress_with(&content, &with(Method::Block)).unwrap();
        samples.push(Sample::new(name.into(), byte, &content, packed));
    }
    let content = calls(1, 900);
    let packed = huff::compress_with(&content, &with(Method::Best)).unwrap();
    samples.push(Sample::new("long-lz".into(), method::LONG_LZ, &content, packed));
    for (name, content) in [("csv", rows::csv(1, 40)), ("json", rows::json(1, 40, "", "\n"))] {
        let packed = huff::compress_with(&content, &with(Method::Columns)).unwrap();
        samples.push(Sample::new(name.into(), method::COLUMNS, &content, packed));
    }
    // Both chunks have matches, and those of the second reach into the first.
    let content = [text(10, 200), vec![1; 256 << 10], text(10, 250)].concat();
    let packed = huff::compress_with(&content, &with(Method::Lz)).unwrap();
    assert_eq!(packed[6], GROUP);
    samples.push(Sample { name: "group".into(), content, packed });
    samples
}
