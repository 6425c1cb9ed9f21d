//! What each method promises in size, and what live streams promise, through the library.

mod common;

use std::io::{Read, Write};

use common::{Random, corpus_file, corpus_files};
use huff::internal::limits::MAX_CHUNK_BYTES;
use huff::internal::{Counts, MAX_CODE_BITS, Tree};
use huff::{Damage, Decoder, Encoder, Error, Method, Options};

const STREAMING: [Method; 10] = [
    Method::Auto,
    Method::Block,
    Method::Sampled,
    Method::Adaptive,
    Method::Pair,
    Method::Lzw,
    Method::Best,
    Method::Lz,
    Method::Bwt,
    Method::Columns,
];

fn all_methods() -> impl Iterator<Item = Method> {
    STREAMING.into_iter().chain([Method::Static])
}

/// The compressed size of `input`, after checking the round trip.
fn size(input: &[u8], method: Method) -> usize {
    let packed = huff::compress_with(input, &Options::new().method(method)).unwrap();
    assert!(huff::decompress(&packed).unwrap() == input, "{method:?}");
    packed.len()
}

/// The stream that is flushed after each of `pieces`, and its size after each flush.
fn flushed<'a>(pieces: impl Iterator<Item = &'a [u8]>, method: Method) -> (Vec<u8>, Vec<usize>) {
    let file = tempfile::tempfile().unwrap();
    let mut encoder = Encoder::with_options(&file, &Options::new().method(method)).unwrap();
    let sizes = pieces.map(|piece| {
        encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
        file.metadata().unwrap().len() as usize
    });
    let (sizes, mut packed) = (sizes.collect(), Vec::new());
    let mut file = encoder.finish().unwrap();
    std::io::Seek::rewind(&mut file).and_then(|()| file.read_to_end(&mut packed)).unwrap();
    (packed, sizes)
}

#[test]
fn every_method_writes_the_same_bytes_on_any_number_of_threads_and_from_a_stream() {
    let input = Random::new(1).skewed(50_001, 20).repeat(22);
    assert!(input.len() > MAX_CHUNK_BYTES);
    for method in all_methods() {
        let (options, mut streamed) = (Options::new().method(method), Vec::new());
        let packed = huff::compress_with(&input, &options).unwrap();
        huff::compress_stream(&input[..], &mut streamed, &options.clone().threads(3)).unwrap();
        assert!(streamed == packed && packed.len() < input.len() / 2, "{method:?}");
        assert!(huff::decompress_with(&packed, &options.threads(3)).unwrap() == input);
    }
}

#[test]
fn every_method_stores_what_it_would_expand() {
    for method in all_methods() {
        for (len, overhead) in [(0, 10), (1, 10), (127, 10), (20_001, 12)] {
            assert_eq!(size(&Random::new(1).bytes(len), method), len + overhead, "{method:?}");
        }
    }
}

#[test]
fn any_flipped_bit_is_noticed_with_every_method() {
    let input = Random::new(1).skewed(60, 6).repeat(5);
    for method in all_methods() {
        let mut packed = huff::compress_with(&input, &Options::new().method(method)).unwrap();
        assert!(packed.len() < input.len());
        for bit in 0..8 * packed.len() {
            packed[bit / 8] ^= 1 << (bit % 8);
            assert!(huff::decompress(&packed).is_err(), "{method:?}, bit {bit}");
            packed[bit / 8] ^= 1 << (bit % 8);
        }
    }
}

#[test]
fn static_uses_the_optimal_code_of_the_whole_input_in_every_chunk() {
    let mut random = Random::new(1);
    let input =
        [random.skewed(MAX_CHUNK_BYTES, 8), random.skewed(MAX_CHUNK_BYTES / 2, 90)].concat();
    let counts = Counts::of(&input);
    let optimum = Tree::build(&counts).lengths(MAX_CODE_BITS).cost_bits(&counts).unwrap() / 8;
    let overhead = size(&input, Method::Static) as u64 - optimum;
    assert!(overhead < optimum / 200, "{overhead}");
}

#[test]
fn pairs_give_a_letter_of_probability_nine_tenths_0_645_bits() {
    let mut random = Random::new(1);
    let letters: Vec<u8> = (0..1_000_001).map(|_| b'a' + u8::from(random.below(10) == 0)).collect();
    let millibits = |method| (8000.0 * size(&letters, method) as f64 / 1e6).round() as u32;
    assert!((644..=646).contains(&millibits(Method::Pair)));
    assert!(millibits(Method::Static) >= 1000);
}

#[test]
fn lzw_shrinks_a_repeated_string_ten_times_more_than_block() {
    let input = b"ABC".repeat(100_000);
    assert!(10 * size(&input, Method::Lzw) <= size(&input, Method::Block));
}

#[test]
fn the_file_records_the_window_and_a_small_one_follows_change_sooner() {
    let mut random = Random::new(1);
    let region = |first: u8| random.skewed(3000, 4).into_iter().map(move |byte| first + byte);
    let input: Vec<u8> = (0..64).step_by(4).flat_map(region).collect();
    let [small, large] = [512, 1 << 24].map(|window| {
        let options = Options::new().method(Method::Adaptive).window(window);
        let packed = huff::compress_with(&input, &options).unwrap();
        assert!(huff::decompress(&packed).unwrap() == input);
        packed.len()
    });
    assert!(small < large * 2 / 3, "{small} and {large}");
}

#[test]
fn damage_to_a_payload_is_named_with_the_offset_of_its_chunk() {
    let (adaptive, pair, lzw) = (3, 4, 5);
    let cases: [(u8, &[u8], Damage); 6] = [
        (adaptive, b"\x01\x00", Damage::Window),
        // A window of 512 and an escape for `a`; then nothing more, or the same again.
        (adaptive, b"\x80\x04\x0D\x01", Damage::EndOfStream),
        (adaptive, b"\x80\x04\x0D\x31\x0C", Damage::RepeatedEscape),
        // Three codewords of one bit, and a lone one.
        (pair, b"\x34\x00\x38", Damage::OverfullTable),
        (pair, b"\x0C\x00\x02", Damage::IncompleteTable),
        (lzw, b"\xFF\x01", Damage::UnknownCode),
    ];
    let first = huff::compress(b"first");
    for (method, payload, damage) in cases {
        let head = [0xF9, b'H', b'F', 0x10, method, 20, payload.len() as u8];
        let error = huff::decompress(&[&first[..], &head, payload, b"CRC."].concat()).unwrap_err();
        assert_eq!(error.to_string(), format!("damaged at byte {}: {damage}", first.len()));
    }
}

#[test]
fn best_is_never_larger_than_the_default_on_mixtures() {
    let mut random = Random::new(3);
    for round in 0..40 {
        let mut input = Vec::new();
        for _ in 0..=random.below(4) {
            let (len, symbols) = (random.below(16 << (round % 12)), 1 + random.below(256));
            let numbers = (0..len as u16).flat_map(|n| (n / 3).to_le_bytes());
            match random.below(3) {
                0 => input.extend(random.skewed(len, symbols)),
                1 => input.extend(b"the quick brown fox ".iter().cycle().take(len)),
                _ => input.extend(numbers),
            }
        }
        let (best, default) = (size(&input, Method::Best), size(&input, Method::Auto));
        assert!(best <= default, "round {round}, {} bytes: {best} and {default}", input.len());
    }
}

#[test]
fn an_option_that_the_method_cannot_honour_is_refused() {
    let with = |method| Options::new().method(method);
    for options in [
        with(Method::Pair).window(4096),
        with(Method::Adaptive).window(511),
        with(Method::Adaptive).window((1 << 24) + 1),
        with(Method::Static).flush_after(std::time::Duration::from_millis(100)),
    ] {
        assert!(matches!(huff::compress_with(b"abc", &options), Err(Error::Options(_))));
    }
}

#[test]
fn all_that_was_flushed_can_be_read_before_the_stream_goes_on() {
    let input = Random::new(1).skewed(30_000, 30);
    for method in STREAMING {
        for piece_len in [70, 6000] {
            let pieces = || input.chunks(piece_len).take(5);
            let (packed, sizes) = flushed(pieces(), method);
            for (index, size_bytes) in sizes.into_iter().enumerate() {
                let mut read = vec![0; (index + 1) * piece_len];
                Decoder::new(&packed[..size_bytes]).read_exact(&mut read).unwrap();
                assert!(input.starts_with(&read), "{method:?}");
            }
            assert!(huff::decompress(&packed).unwrap() == input[..5 * piece_len]);
        }
    }
}

#[test]
fn a_flush_costs_at_most_seven_bytes() {
    let noise = Random::new(1).bytes(300_000);
    for method in STREAMING {
        for piece_len in [1, 64, 10_000] {
            let (_, sizes) = flushed(noise.chunks(piece_len).take(20), method);
            assert!(sizes.windows(2).all(|pair| pair[1] - pair[0] <= piece_len + 7), "{method:?}");
        }
    }
    let text = Random::new(2).skewed(200_000, 60);
    let once = flushed([&text[..]].into_iter(), Method::Adaptive).0.len();
    for piece_len in [40, 1000, 20_000] {
        let (packed, sizes) = flushed(text.chunks(piece_len), Method::Adaptive);
        assert!(packed.len() <= once + 7 * sizes.len(), "{piece_len}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn static_takes_at_most_87_950_bytes_for_alice_and_adaptive_one_percent_more() {
    let alice = corpus_file("canterbury/alice29.txt");
    let (fixed, adaptive) = (size(&alice, Method::Static), size(&alice, Method::Adaptive));
    assert!(fixed <= 87_950 && adaptive <= fixed + fixed / 100, "{fixed} and {adaptive}");
}

#[test]
#[ignore = "needs the corpus"]
fn adaptive_beats_static_on_a_spreadsheet_and_on_different_files_concatenated() {
    let file = |name| corpus_file(&format!("canterbury/{name}"));
    for input in [file("kennedy.xls"), ["alice29.txt", "ptt5", "sum"].map(file).concat()] {
        assert!(size(&input, Method::Adaptive) < size(&input, Method::Static));
    }
}

#[test]
#[ignore = "needs the corpus"]
fn alice_flushed_after_every_line_comes_to_at_most_82_percent() {
    let alice = corpus_file("canterbury/alice29.txt");
    let (packed, _) = flushed(alice.split_inclusive(|&byte| byte == b'\n'), Method::Adaptive);
    println!("{} of {} bytes", packed.len(), alice.len());
    assert!(100 * packed.len() <= 82 * alice.len());
    assert!(huff::decompress(&packed).unwrap() == alice);
}

#[test]
#[ignore = "needs the corpus"]
fn sampled_is_at_most_one_and_a_half_points_above_block_on_each_silesia_file() {
    for path in corpus_files("silesia") {
        let input = std::fs::read(&path).unwrap();
        let (sampled, block) = (size(&input, Method::Sampled), size(&input, Method::Block));
        assert!(sampled <= block + input.len() * 15 / 1000, "{path:?}: {sampled} and {block}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn pairs_take_at_most_50_7_percent_of_dickens() {
    let dickens = corpus_file("silesia/dickens");
    assert!(1000 * size(&dickens, Method::Pair) <= 507 * dickens.len());
}

#[test]
#[ignore = "needs the corpus"]
fn best_is_never_larger_than_the_default() {
    for path in corpus_files("") {
        let input = std::fs::read(&path).unwrap();
        assert!(size(&input, Method::Best) <= size(&input, Method::Auto), "{path:?}");
    }
}
