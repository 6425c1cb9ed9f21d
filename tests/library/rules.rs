//! The rules that keep the levels from surprising anyone, and inputs that have broken them.
//! `benches/regret.rs` applies the same rules to real files.

use huff::{Element, Method, Options};

use crate::common::Random;
use crate::common::samples::{calls, text, walks, weights};

/// A smaller output is exempt from the rules.
pub const MIN_JUDGED_BYTES: usize = 1000;

/// The window of the default level. A longer input is exempt from the rule against zstd.
const WINDOW_BYTES: usize = 4 << 20;

/// The forced methods with the effort of the default.
const QUICK_METHODS: [Method; 5] =
    [Method::Block, Method::Static, Method::Sampled, Method::Planes, Method::Lz];

/// Notes the `rule` if `size_bytes` is more than `percent` of `peer_bytes`.
pub fn judge(
    breaches: &mut Vec<String>,
    rule: String,
    [size_bytes, peer_bytes]: [usize; 2],
    percent: usize,
) {
    if size_bytes > MIN_JUDGED_BYTES && 100 * size_bytes > percent * peer_bytes {
        breaches.push(format!("{rule}: {:.3}", size_bytes as f64 / peer_bytes as f64));
    }
}

/// The rules that `content` breaks, those between levels by more than `slack_percent`. `size`
/// compresses it.
pub fn breaches(
    content: &[u8],
    slack_percent: usize,
    size: impl Fn(&[u8], &Options) -> usize,
) -> Vec<String> {
    let levels: Vec<usize> =
        (1..=9).map(|level| size(content, &Options::new().level(level))).collect();
    let (default_bytes, mut breaches) = (levels[2], Vec::new());
    if content.len() <= WINDOW_BYTES {
        let mut packed = vec![0; zstd_safe::compress_bound(content.len())];
        let zstd_bytes = zstd_safe::compress(&mut packed[..], content, 3).expect("enough room");
        judge(&mut breaches, "-3 against zstd -3".into(), [default_bytes, zstd_bytes], 110);
    }
    for method in QUICK_METHODS {
        let sizes = [default_bytes, size(content, &Options::new().method(method))];
        judge(&mut breaches, format!("-3 against {method:?}"), sizes, 103);
    }
    for level in 3..=9 {
        let (least_bytes, lower) =
            levels[..level - 1].iter().copied().zip(1..).min().expect("a level");
        let rule = format!("-{level} against -{lower}");
        judge(
            &mut breaches,
            rule,
            [levels[level - 1], least_bytes],
            slack_percent + if level == 9 { 101 } else { 102 },
        );
    }
    breaches.extend((levels[8] > default_bytes).then(|| "-9 is larger than -3".into()));
    breaches
}

/// Inputs of about `len` bytes, each of a kind on which a choice or a search can go wrong.
pub fn awkward_inputs(seed: u64, len: usize) -> Vec<(&'static str, Vec<u8>)> {
    const BASE64: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let random = &mut Random::new(seed);
    let bytes: Vec<u8> = (0..=255).collect();
    let mut inputs = vec![
        ("copies in base64", copies(random, BASE64, 0, len)),
        ("copies in hexadecimal", copies(random, b"0123456789abcdef", 0, len)),
        ("copies in two digits", copies(random, b"01", 0, len)),
        ("copies in four small numbers", copies(random, &[0, 1, 2, 3], 0, len)),
        ("copies of noise", copies(random, &bytes, 0, len)),
        ("genomes", copies(random, b"ACGT", len / 8000, len)),
        ("copies of weights", weights(seed, Element::F32, len / 12).repeat(3)),
        ("prose", text(seed, len)),
        ("machine code", calls(seed, len)),
        ("sound", walks(seed, 2, 2, len / 4)),
    ];
    let header = random.bytes(54);
    let mut rows = |name, row: &dyn Fn(usize, &mut Random) -> Vec<u8>| {
        inputs.push((name, (0..).flat_map(|index| row(index, random)).take(len).collect()));
    };
    rows("packets", &|index, random| {
        let body_bytes = [20, 600][random.below(2)];
        [&(1111 * index as u64).to_le_bytes()[..], &header, &random.bytes(body_bytes)].concat()
    });
    rows("identifiers", &|index, random| {
        format!(
            "{{\"id\":\"{:016x}{:016x}\",\"n\":{index},\"ok\":true}}\n",
            random.next(),
            random.next()
        )
        .into()
    });
    rows("counters", &|index, _| {
        format!("id={index} user=u{} ts={}\n", index % 977, 1_700_000_000 + 3 * index).into()
    });
    rows("mostly zeros", &|_, random| {
        [vec![0; random.below(800)], vec![1 + random.below(4) as u8; 3]].concat()
    });
    rows("timestamps", &|index, random| {
        (1_700_000_000 + 60 * (index + random.below(9)) as u64).to_le_bytes().into()
    });
    let picture = walks(seed, 1, 3, len / 27);
    let enlarged = picture.chunks(1500).flat_map(|row| {
        row.chunks(3).flat_map(|pixel| pixel.repeat(3)).collect::<Vec<u8>>().repeat(3)
    });
    inputs.push(("an enlarged picture", enlarged.collect()));
    inputs
}

/// Eight copies of a random string in `alphabet`, each cut a little short and with some `changes`.
fn copies(random: &mut Random, alphabet: &[u8], changes: usize, len: usize) -> Vec<u8> {
    let letter = |random: &mut Random| alphabet[random.below(alphabet.len())];
    let original: Vec<u8> = (0..len / 8).map(|_| letter(random)).collect();
    let copy = |_| {
        let mut copy = original.clone();
        (0..changes).for_each(|_| copy[random.below(original.len())] = letter(random));
        copy.split_off(random.below(60))
    };
    (0..8).flat_map(copy).collect()
}
