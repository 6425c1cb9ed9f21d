//! Detecting compressed content by its magic number, for `--exclude-compressed`.

use huff::internal::{MAGIC, foreign};

/// How many of a file's first bytes [`is_compressed`] looks at.
pub const HEAD_BYTES: usize = 12;

/// Magic numbers with their offsets, besides those that `foreign::sniff` knows. Zip stands for jar,
/// docx and the like too.
const SIGNATURES: &[(usize, &[u8])] = &[
    (0, &MAGIC),
    (0, b"7z\xBC\xAF\x27\x1C"),
    (0, b"Rar!\x1A\x07"),
    (0, b"LZIP\x01"),
    (0, b"\x89LZO\0"),
    (0, b"\xFF\x06\0\0sNaPpY"),
    (0, b"MSCF\0\0\0\0"),     // cab
    (0, b"\xED\xAB\xEE\xDB"), // rpm
    (0, b"\xFF\xD8\xFF"),     // JPEG
    (0, b"\x89PNG\r\n"),
    (0, b"GIF87a"),
    (0, b"GIF89a"),
    (8, b"WEBP"),
    (4, b"JXL \r\n"),
    (0, b"\x1A\x45\xDF\xA3"), // Matroska and WebM
    (4, b"ftyp"),             // MP4, QuickTime, HEIF and AVIF
    (0, b"OggS\0"),
    (0, b"fLaC"),
    (0, b"ID3\x03"), // MP3
    (0, b"ID3\x04"),
    (0, b"wOFF"),
    (0, b"wOF2"),
];

/// Whether a file that starts with `head` is in a compressed format.
pub fn is_compressed(head: &[u8]) -> bool {
    let has = |&(offset, magic): &(usize, &[u8])| {
        head.get(offset..).is_some_and(|rest| rest.starts_with(magic))
    };
    !matches!(foreign::sniff(head), Ok(None)) || SIGNATURES.iter().any(has)
}
