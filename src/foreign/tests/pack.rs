use std::sync::atomic::{AtomicUsize, Ordering};

use super::*;
use crate::error::Damage;
use crate::parallel::source::ReadAt;

#[test]
fn bytes_are_as_the_format_has_them() {
    // a is 1, b is 00 and the end is 01.
    let packed = b"\x1F\x1E\0\0\0\x03\x02\x01\0ab\xC4";
    assert_eq!(written(Format::Pack, b"aab"), packed);
    assert_eq!(read(Format::Pack, packed).unwrap(), b"aab");
}

#[test]
fn a_deep_tree_is_kept_to_24_levels() {
    let counts = std::iter::successors(Some((2, 3)), |&(now, next)| Some((next, now + next)));
    let content: Vec<u8> =
        (0..27).zip(counts).flat_map(|(byte, (count, _))| vec![byte; count]).collect();
    let packed = written(Format::Pack, &content);
    assert_eq!(packed[6], 24);
    assert!(read(Format::Pack, &packed).unwrap() == content);
}

#[test]
fn faults_are_named() {
    let of = |size: u8, rest: &[u8]| {
        fault(Format::Pack, &[b"\x1F\x1E\0\0\0", &[size][..], rest].concat())
    };
    assert_eq!(of(3, b"\0"), (6, Fault::Depth(0)));
    assert_eq!(of(3, b"\x1A"), (6, Fault::Depth(26)));
    assert_eq!(of(3, b"\x02\x02\0abc"), (6, Damage::OverfullTable.into()));
    assert_eq!(of(3, b"\x02\0\0a"), (6, Damage::IncompleteTable.into()));
    assert_eq!(of(3, b"\x02\x01\0aa\xC4"), (6, Fault::RepeatedLeaf));
    assert_eq!(of(2, b"\x02\x01\0ab\xC4"), (11, Fault::Size));
    assert_eq!(of(4, b"\x02\x01\0ab\xC4"), (11, Fault::Size));
}

/// A file that has other content each time that it is read from its start.
struct Changing<'a>([&'a [u8]; 2], AtomicUsize);

impl ReadAt for Changing<'_> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        self.1.fetch_add(usize::from(offset == 0), Ordering::Relaxed);
        (&self.0[self.1.load(Ordering::Relaxed) - 1][offset as usize..]).read(buffer)
    }
}

#[test]
fn a_file_that_changes_between_the_passes_is_noticed() {
    for second in [&b"abc"[..], b"ab", b"abab"] {
        let file = Changing([b"aba", second], AtomicUsize::new(0));
        let input = Input::File { file: &file, size_bytes: 0 };
        let outcome = written_with(Format::Pack, input, &Options::new());
        assert!(matches!(outcome, Err(Error::InputChanged)), "{outcome:?}");
    }
}

#[test]
fn four_gibibytes_are_refused_before_anything_is_read_or_written() {
    let (file, mut out) = (Changing([b"", b""], AtomicUsize::new(0)), Vec::new());
    let input = Input::File { file: &file, size_bytes: 1 << 32 };
    let outcome = compress(Format::Pack, input, &mut out, &Options::new());
    assert!(matches!(outcome, Err(Error::TooLargeToPack)));
    assert_eq!((file.1.into_inner(), out.len()), (0, 0));
}

#[test]
fn a_tree_of_25_levels_is_read() {
    // One leaf on each level, and on the last `y` and the end: 24 zeros and a 0 or a 1.
    let (levels, leaves) = ([&[1; 24][..], &[0]].concat(), b"abcdefghijklmnopqrstuvwxy");
    let packed = [&b"\x1F\x1E\0\0\0\x02\x19"[..], &levels, leaves, b"\x80\0\0\0\0\0\x20"];
    assert_eq!(read(Format::Pack, &packed.concat()).unwrap(), b"ay");
}
