//! Contexts allocate nothing in a steady loop, and open streams hold little. Counting replaces the
//! allocator, so this is a program of its own.

mod common;

use std::io::{Read, Write};

use common::Random;
use common::adaptors::{Adaptor, DECODERS, ENCODERS, far_copies, many_rows};
use common::samples::{METHODS, half_repeats, text, user_table, walks, weights};
use huff::{Compressor, Decoder, Decompressor, Element, Encoder, Input, Method, Options, Table};

const SIZES: [usize; 4] = [100, 4 << 10, 64 << 10, 3 << 20];

/// Text, repeats in noise, floats, integers, noise, a run, and bytes so skewed that their code must be limited.
fn contents(len: usize) -> [Vec<u8>; 7] {
    let mut random = Random::new(1);
    [
        text(1, len),
        half_repeats(1, len),
        weights(1, Element::F32, len / 4),
        walks(1, 2, 2, len / 4),
        random.bytes(len),
        vec![7; len],
        (0..len).map(|_| random.next().trailing_zeros() as u8).collect(),
    ]
}

/// The allocations of a round over `inputs`, after one round that lets the buffers grow.
fn allocations(inputs: &[Vec<u8>], mut step: impl FnMut(&[u8])) -> u64 {
    let mut round = || inputs.iter().for_each(|input| step(input));
    round();
    allocation_counter::measure(round).count_total
}

/// The allocations of compressing, of decompressing into a vector, and into a slice.
fn steady_allocations(contents: &[Vec<u8>], options: &Options) -> [u64; 3] {
    let (mut compressor, mut decompressor) =
        (Compressor::new(options).unwrap(), Decompressor::new(options));
    let packed: Vec<_> = contents.iter().map(|content| compressor.compress(content)).collect();
    let (mut frame, mut content) = (Vec::new(), Vec::new());
    let mut slice = vec![0; contents.iter().map(Vec::len).max().unwrap()];
    [
        allocations(contents, |input| compressor.compress_into(input, &mut frame)),
        allocations(&packed, |input| decompressor.decompress_into(input, &mut content).unwrap()),
        allocations(&packed, |input| {
            decompressor.decompress_to_buffer(input, &mut slice).unwrap();
        }),
    ]
}

#[test]
fn levels_1_to_6_allocate_nothing() {
    for contents in SIZES.map(contents) {
        for level in 1..=6 {
            let counts = steady_allocations(&contents, &Options::new().level(level));
            assert_eq!(counts, [0; 3], "level {level}, {} bytes", contents[0].len());
        }
    }
}

#[test]
fn many_windows_allocate_nothing() {
    let content = [[text(1, 1 << 20), half_repeats(1, 1 << 20)].concat().repeat(9)];
    for level in 1..=6 {
        assert_eq!(steady_allocations(&content, &Options::new().level(level)), [0; 3], "{level}");
    }
}

#[test]
fn no_named_method_allocates_but_pair_best_and_the_sorting_of_bwt() {
    for len in SIZES {
        let contents = contents(len);
        for method in METHODS {
            let is_slow =
                len > 1 << 20 && matches!(method, Method::Adaptive | Method::Lzw | Method::Bwt);
            if !is_slow && !matches!(method, Method::Pair | Method::Best) {
                let counts = steady_allocations(&contents, &Options::new().method(method));
                let steady = &counts[usize::from(method == Method::Bwt)..];
                assert!(steady.iter().all(|&count| count == 0), "{method:?}, {len}: {counts:?}");
            }
        }
    }
}

#[test]
fn sizes_may_alternate() {
    let mixed = SIZES.map(contents).concat();
    assert_eq!(steady_allocations(&mixed, &Options::new()), [0; 3]);
}

#[test]
fn a_table_allocates_only_to_compress_more_than_4_kib() {
    for table in [Table::built_in("en").unwrap(), user_table()] {
        let options = Options::new().table(table);
        for len in [100, 4 << 10] {
            assert_eq!(steady_allocations(&contents(len), &options), [0; 3], "{len} bytes");
        }
        assert_eq!(steady_allocations(&contents(64 << 10), &options)[1..], [0; 2]);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn real_files_allocate_nothing() {
    for path in common::corpus_files("") {
        let content = [std::fs::read(&path).unwrap()];
        for level in [1, 3, 6] {
            let counts = steady_allocations(&content, &Options::new().level(level));
            assert_eq!(counts, [0; 3], "level {level}, {}", path.display());
        }
    }
}

/// The bytes that an encoder holds once it has taken `content`, and once it has flushed it; and
/// those that a decoder holds once it has given it out.
fn held_bytes(content: &[u8]) -> [i64; 3] {
    let held = |step: &mut dyn FnMut()| allocation_counter::measure(step).bytes_current;
    let (mut sent, mut received) = (Vec::with_capacity(content.len() + 99), content.to_vec());
    let (mut encoder, mut decoder) = (None, None);
    let mut out = Some(&mut sent);
    let taken = held(&mut || {
        let encoder = encoder.insert(Encoder::new(out.take().unwrap()));
        content.chunks(999).for_each(|piece| encoder.write_all(piece).unwrap());
    });
    let flushed = taken + held(&mut || encoder.as_mut().unwrap().flush().unwrap());
    let sent = encoder.unwrap().finish().unwrap();
    let given = held(&mut || {
        decoder.insert(Decoder::new(&sent[..])).read_exact(&mut received).unwrap();
    });
    [taken, flushed, given]
}

#[test]
fn an_open_stream_takes_memory_as_content_arrives() {
    for (len, most_kib) in [(0, [0; 3]), (100, [1, 600, 64]), (100_000, [200, 1500, 700])] {
        let kib = held_bytes(&text(1, len)).map(|size_bytes| size_bytes >> 10);
        assert!(kib.iter().zip(most_kib).all(|(&kib, most)| kib <= most), "{len}: {kib:?}");
    }
}

/// Takes `content` through each adaptor, asserts that none ever holds more than `limit_mib`, and
/// returns the frame. The content must exceed the limit, or holding all of it would pass.
fn frame_within(content: &[u8], options: &Options, limit_mib: u64) -> Vec<u8> {
    assert!(content.len() as u64 > limit_mib << 20);
    let [mut packed, mut decoded] = [(); 2].map(|()| Vec::with_capacity(content.len()));
    let run = |(name, adaptor): (&str, Adaptor), input: &[u8], out: &mut Vec<u8>| {
        out.clear();
        let peak = allocation_counter::measure(|| adaptor(input, out, options).unwrap()).bytes_max;
        println!("{name}: {} KiB", peak >> 10);
        assert!(peak <= limit_mib << 20, "{name}: {peak} bytes");
    };
    for (encoder, decoder) in ENCODERS.into_iter().zip(DECODERS) {
        run(encoder, content, &mut packed);
        run(decoder, &packed, &mut decoded);
        assert!(decoded == content, "{}", decoder.0);
    }
    packed
}

/// The limits here are those of `docs/limits.md` for one thread, without the command's own 8 MiB.
#[test]
fn ten_windows_of_columns_pass_through_each_adaptor_within_the_limit() {
    let packed = frame_within(&many_rows(40 << 20), &Options::new(), 24);
    assert!(Input::Memory(&packed).summarize().unwrap().methods().any(|name| name == "columns"));
}

#[test]
fn ten_histories_of_far_repeats_pass_through_each_adaptor_within_the_limit() {
    let (content, options) = (far_copies(80 << 20), Options::new().level(2));
    // The level, two more windows, the history and the index.
    let limit_mib = 16 + 2 * 2 + 8 + 8;
    let packed =
        frame_within(&content, &options.long(128 << 20).thread_memory(16 << 20), limit_mib);
    assert!(packed.len() < content.len() * 4 / 5, "the copies are spans");
}
