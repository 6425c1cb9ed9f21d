use super::*;
use crate::kernel::Kernel;

/// Compresses `content` with `options`, and checks the round trip.
fn checked(content: &[u8], options: &Options) -> Vec<u8> {
    let packed = written_with(Format::Gzip, Input::Memory(content), options).unwrap();
    assert!(read(Format::Gzip, &packed).unwrap() == content, "{} bytes", content.len());
    packed
}

fn size_at(level: u8, content: &[u8]) -> usize {
    checked(content, &Options::new().level(level)).len()
}

/// Words of a vocabulary of a thousand, the first ones much more often.
fn words(len: usize) -> Vec<u8> {
    let mut random = Random::new(8);
    let letters: Vec<u8> = random.skewed(12_000, 60).iter().map(|letter| b'A' + letter).collect();
    let mut text = Vec::new();
    while text.len() < len {
        let word = (0..2).fold(999, |limit, _| random.below(limit + 1));
        text.extend(letters[12 * word..][..2 + word % 11].iter().chain(b" "));
    }
    text[..len].to_vec()
}

#[test]
fn higher_levels_are_smaller_and_the_first_has_no_matches() {
    let content = words(400_000);
    let sizes = [1, 2, 6, 8, 9].map(|level| size_at(level, &content));
    assert!(sizes.is_sorted_by(|lower, higher| lower > higher), "{sizes:?}");
    assert!(2 * sizes[0] > 3 * sizes[1], "{sizes:?}");
    let size_by =
        |method, level| checked(&content, &Options::new().method(method).level(level)).len();
    assert_eq!(size_by(Method::Sampled, 9), sizes[0]);
    assert!(size_by(Method::Block, 9).abs_diff(sizes[0]) < sizes[0] / 100);
    assert_eq!([size_by(Method::Lz, 1), size_by(Method::Best, 1)], [sizes[1], sizes[4]]);
}

#[test]
fn no_level_is_much_larger_than_huffman_codes_alone_and_noise_is_stored() {
    let mut random = Random::new(7);
    let bases: Vec<u8> = (0..100_000).map(|_| b"ACGT"[random.below(4)]).collect();
    let noise = random.bytes(100_000);
    for level in 1..=9 {
        assert!(100 * size_at(level, &bases) <= 101 * size_at(1, &bases), "{level}");
        assert_eq!(size_at(level, &noise), 18 + 100_000 + 2 * 5);
        assert_eq!([size_at(level, b""), size_at(level, b"x")], [20, 21]);
    }
}

#[test]
fn runs_and_two_letters_are_about_as_small_as_with_gzip() {
    let mut random = Random::new(10);
    let digits: Vec<u8> = (0..300_000).map(|_| b"01"[random.below(2)]).collect();
    let run = |_| {
        [vec![0; random.below(800)], (0..3).map(|_| 1 + random.below(4) as u8).collect()].concat()
    };
    let runs: Vec<u8> = (0..1000).flat_map(run).collect();
    // The sizes from gzip 1.12 at levels 4, 6 and 9.
    for (content, percent, gzip_sizes) in
        [(digits, 100, [51_433, 47_741, 45_448]), (runs, 108, [4000, 3925, 4237])]
    {
        for (level, gzip_bytes) in [4, 6, 9].into_iter().zip(gzip_sizes) {
            let size = size_at(level, &content);
            assert!(100 * size <= percent * gzip_bytes, "{level}: {size} and {gzip_bytes}");
        }
    }
}

#[test]
fn matches_reach_32_kib_back_across_pieces_and_no_further() {
    let noise = Random::new(9).bytes(32_769);
    for level in [2, 6, 9] {
        let size = size_at(level, &noise[..32_768].repeat(25));
        assert!(size < 32_768 + 12_000, "{level}: {size}");
        assert!(size_at(level, &noise.repeat(3)) > 3 * 32_768, "{level}");
    }
}

#[test]
fn runs_and_short_periods_take_the_longest_matches_at_the_nearest_distance() {
    for (period, bits_per_match) in [(1, 2), (2, 2), (3, 2), (7, 3), (8, 3), (300, 9)] {
        let content = Random::new(10).bytes(period).repeat(600_000 / period);
        for level in [2, 6, 9] {
            let size = size_at(level, &content);
            assert!(size < period + 200 + 600_000 / 258 * bits_per_match / 8, "{period}: {size}");
        }
    }
}

#[test]
fn any_mix_of_literals_runs_and_repeats_is_read_back_at_every_level() {
    let mut random = Random::new(11);
    for round in 0..270 {
        let mut content = random.bytes(1);
        for _ in 0..random.below(40) {
            let len = (0..3).fold(5000, |limit, _| 1 + random.below(limit));
            let offset = (0..2).fold(content.len(), |limit, _| 1 + random.below(limit));
            match random.below(4) {
                0 => content.extend(random.bytes(len)),
                1 => content.extend(random.skewed(len, 1 + round % 7)),
                _ => (0..len).for_each(|_| content.push(content[content.len() - offset])),
            }
        }
        size_at(1 + (round % 9) as u8, &content);
    }
}

#[test]
fn each_level_writes_the_same_bytes_on_any_threads_and_kernel_and_from_a_pipe() {
    let content = [words(250_000), vec![0; 270_000], mixed()[680_000..720_000].to_vec()].concat();
    for level in [1, 2, 6, 8] {
        let expected = checked(&content, &Options::new().level(level));
        for kernel in Kernel::available() {
            let options = Options::new().level(level).kernel(kernel).threads(3);
            let mut pipe = Blocking(Trickle(&content, Random::new(3)));
            let packed = written_with(Format::Gzip, Input::Stream(&mut pipe), &options).unwrap();
            assert!(packed == expected, "{level} on {kernel}");
        }
    }
}

#[test]
fn header_fields_are_skipped() {
    let builder = flate2::GzBuilder::new().filename("name").comment("why").extra(*b"xy\x01\0z");
    let mut encoder = builder.write(Vec::new(), flate2::Compression::best());
    encoder.write_all(&b"abc".repeat(1000)).unwrap();
    assert_eq!(read(Format::Gzip, &encoder.finish().unwrap()).unwrap(), b"abc".repeat(1000));
}

#[test]
fn faults_are_named() {
    let packed = written(Format::Gzip, b"abracadabra");
    let with = |place: usize, bits: u8| {
        let mut damaged = packed.clone();
        damaged[place] ^= bits;
        fault(Format::Gzip, &damaged).1
    };
    assert_eq!(with(packed.len() - 8, 1), Fault::Checksum);
    assert_eq!(with(packed.len() - 4, 1), Fault::Size);
    assert_eq!(with(2, 1).to_string(), "unknown compression method");
    assert_eq!(with(3, 0x80).to_string(), "unknown header flags set");
    assert_eq!(with(10, 0b100).to_string(), "invalid block type");
}
