//! Whole `.huf` streams, as they come and with their checks mended, through every reader.

#![no_main]

use std::io::{Cursor, Read, Seek, SeekFrom};
use std::sync::LazyLock;

use huff::internal::Kernel;
use huff::{Damage, Decoder, Error, Input, Options, SeekDecoder};
use huff_fuzz::forge::{HEADER_BYTES, LongFrame, crc, kind, method, series};
use huff_fuzz::matches::{GROUP, LZ, Streams, grouped};
use huff_fuzz::samples::{Sample, small_files};
use huff_fuzz::{MAX_CONTENT_BYTES, seed};

/// How many checks of one input are mended. Each takes a run of the decoder.
const MAX_MENDED: usize = 8;

static OPTIONS: LazyLock<Options> = LazyLock::new(|| Sample::options().max_size(MAX_CONTENT_BYTES));

libfuzzer_sys::fuzz_target!(init: seed("container", seeds()), |input: &[u8]| {
    read_every_way(input);
    let mended = mended(input);
    if mended != input {
        read_every_way(&mended);
    }
});

fn seeds() -> Vec<Vec<u8>> {
    let inner = LongFrame::new(1).stored(b"abc").stored(b"de").end();
    let outer = LongFrame::new(2).stored(&inner).live(method::LZW, b"", &[(None, &b"f"[..]); 3]);
    let joined = [huff::compress(&inner), outer.stored(b"g").end(), vec![0; 9]].concat();
    let again = Streams { tokens: &[0xF0], offset_codes: &[0x0B], ..Streams::default() }.payload();
    let add_group = |frame: LongFrame| {
        grouped(frame.stored(b"abc").chunk(LZ, &again, b"", &b"abc".repeat(11)), 2, |_| ())
    };
    let groups = add_group(add_group(LongFrame::new(3)).stored(b"d")).end();
    let series = series(&[b"ab", b"c", b"c", b""]).concat();
    let old = Vec::from_iter(1..=200);
    let far = LongFrame::new(4).far_group(0, |frame| frame.stored(&old)).far_group(9, |frame| {
        frame.far(b"abc", &[(1, 0, &old[..90]), (92, 100, &old[100..])]).stored(b"d")
    });
    let forged = [far.end(), inner, joined, groups, series];
    small_files().into_iter().map(|sample| sample.packed).chain(forged).collect()
}

fn read_every_way(input: &[u8]) {
    let decode =
        |options: &Options| huff::decompress_with(input, options).map_err(|e| e.to_string());
    let outcome = decode(&OPTIONS);
    for kernel in Kernel::available() {
        assert!(decode(&OPTIONS.clone().kernel(kernel)) == outcome);
    }
    let mut streamed = Vec::new();
    let failure = Decoder::with_options(input, &OPTIONS).read_to_end(&mut streamed).err();
    assert_eq!(failure.map(|error| error.to_string()).as_ref(), outcome.as_ref().err());

    let (mut part, mut saved) = (Vec::new(), Vec::new());
    let range = streamed.len() / 3..streamed.len() * 2 / 3 + 1;
    let wanted = range.start as u64..range.end as u64;
    let ranged = Input::Memory(input).decompress_range(wanted, &mut part, &OPTIONS);
    let summary = huff::internal::summarize(Input::Memory(input), true);
    let salvaged = Input::Memory(input).salvage(&mut saved, &OPTIONS);
    let mut seeker = SeekDecoder::with_options(Cursor::new(input), &OPTIONS).unwrap();
    let (end, mut tail) = (seeker.seek(SeekFrom::End(0)), Vec::new());
    seeker.seek(SeekFrom::Start(range.start as u64)).unwrap();
    let sought = seeker.read_to_end(&mut tail);
    let Ok(content) = outcome else { return };
    assert!(streamed == content);
    assert!(ranged.is_ok() && part == content[range.start..range.end.min(content.len())]);
    assert!(sought.is_ok() && tail == content[range.start..]);
    assert_eq!(end.unwrap(), content.len() as u64);
    assert_eq!(summary.unwrap().content_bytes, content.len() as u64);
    assert!(salvaged.unwrap().losses.is_empty() && saved == content);
}

/// `input` with the values that the decoder's errors ask for.
fn mended(input: &[u8]) -> Vec<u8> {
    let mut bytes = input.to_vec();
    for _ in 0..MAX_MENDED {
        seal_headers(&mut bytes);
        let Err(Error::Damaged { offset, damage, .. }) = huff::decompress_with(&bytes, &OPTIONS)
        else {
            break;
        };
        let (before, part) = bytes.split_at_mut(offset as usize);
        match damage {
            Damage::Checksum { recorded, computed, .. } => {
                let at = part.windows(4).position(|word| word == recorded.to_le_bytes()).unwrap();
                part[at..at + 4].copy_from_slice(&computed.to_le_bytes());
            }
            Damage::Sequence { expected, .. } => {
                part[8..16].copy_from_slice(&expected.to_le_bytes())
            }
            Damage::ForeignChunk => {
                let chain = chain_of(before, &part[4..8]);
                part[24..28].copy_from_slice(&chain.to_le_bytes());
            }
            _ => break,
        }
    }
    bytes
}

/// Where there may be headers.
fn markers(bytes: &[u8]) -> Vec<usize> {
    let places = bytes.windows(HEADER_BYTES).enumerate();
    places.filter(|(_, header)| header.starts_with(b"\xF9c")).map(|(at, _)| at).collect()
}

fn seal_headers(bytes: &mut [u8]) {
    for at in markers(bytes) {
        let (fields, check) = bytes[at..at + HEADER_BYTES].split_at_mut(HEADER_BYTES - 4);
        check.copy_from_slice(&crc(0, &[fields]).to_le_bytes());
    }
}

/// What the end records that follows the chunks of this `tag` in `before`.
fn chain_of(before: &[u8], tag: &[u8]) -> u32 {
    let mut starts = markers(before);
    starts.retain(|&at| before[at + 4..].starts_with(tag));
    starts.push(before.len());
    starts.windows(2).fold(0, |chain, chunk| match before[chunk[0] + 2] {
        kind::CHUNK => crc(chain, &[&before[chunk[0] + 24..][..4]]),
        kind::LIVE => crc(chain, &[&before[chunk[1].saturating_sub(5)..][..4]]),
        GROUP | kind::FAR_GROUP => chain,
        _ => 0,
    })
}
