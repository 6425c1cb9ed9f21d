//! Recognising compressed formats, for `--exclude-compressed` and for messages.

use std::ops::RangeInclusive;

use super::input::InputFile;

/// What a format's files hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Holds {
    /// A compressed stream that huff reads.
    Readable,
    /// A compressed stream that huff cannot read, with the command that can.
    Stream(&'static str),
    /// Several files, with the command that extracts them.
    Archive(&'static str),
    /// Pictures, sound or fonts.
    Media,
}

/// How the files of a format start.
#[derive(Debug)]
pub struct Signature {
    pub name: &'static str,
    holds: Holds,
    /// As in a shell, `?` is any byte and `[a-b]` a range.
    pattern: &'static [u8],
    /// A further check of the bytes that match `pattern`.
    is_valid: fn(&[u8]) -> bool,
}

const fn of(name: &'static str, holds: Holds, pattern: &'static [u8]) -> Signature {
    Signature { name, holds, pattern, is_valid: |_| true }
}

/// Where a magic number is a word, its pattern goes on to a byte that text would not have there.
static SIGNATURES: &[Signature] = {
    use Holds::{Archive, Media, Readable, Stream};
    &[
        of("huf", Readable, b"\xF9HF[\x10-\x1F]"),
        of("gzip", Readable, b"\x1F\x8B\x08"),
        of("compress", Readable, b"\x1F\x9D[\x09-\x90]"),
        of("pack", Readable, b"\x1F\x1E????[\x01-\x19]"),
        of("old pack", Stream("ancient"), b"\x1F\x1F?????[\0-\x03]"),
        of("SCO compress -H (LZH)", Stream("gzip -d"), b"\x1F\xA0"),
        of("zstd", Stream("zstd -d"), b"[\x22-\x28]\xB5\x2F\xFD"),
        // A skippable frame, as pzstd writes first.
        of("zstd", Stream("zstd -d"), b"[\x50-\x5F]\x2A\x4D\x18"),
        of("xz", Stream("xz -d"), b"\xFD7zXZ\0"),
        Signature { is_valid: is_lzma, ..of("lzma", Stream("xz -d"), b"[\0-\xE0]\0???????????\0") },
        of("lzip", Stream("lzip -d"), b"LZIP[\0-\x01]"),
        // The first block, or the end of an empty stream.
        of("bzip2", Stream("bzip2 -d"), b"BZh[1-9]1AY&SY"),
        of("bzip2", Stream("bzip2 -d"), b"BZh[1-9]\x17\x72\x45\x38\x50\x90"),
        of("bzip3", Stream("bzip3 -d"), b"BZ3v1\0"),
        of("lz4", Stream("lz4 -d"), b"\x04\x22\x4D\x18"),
        of("legacy lz4", Stream("lz4 -d"), b"\x02\x21\x4C\x18"),
        of("lzop", Stream("lzop -d"), b"\x89LZO\0\r\n\x1A\n"),
        of("Snappy", Stream("snzip -d"), b"\xFF\x06\0\0sNaPpY"),
        // It stands for jar, docx and the like too.
        of("zip", Archive("unzip"), b"PK\x03\x04"),
        of("7z", Archive("7z x"), b"7z\xBC\xAF\x27\x1C"),
        of("RAR", Archive("unrar x"), b"Rar!\x1A\x07[\0-\x01]"),
        of("cabinet", Archive("cabextract"), b"MSCF\0\0\0\0"),
        of("RPM", Archive("rpm2cpio"), b"\xED\xAB\xEE\xDB"),
        of("JPEG", Media, b"\xFF\xD8\xFF"),
        of("JPEG XL", Media, b"\0\0\0\x0CJXL \r\n\x87\n"),
        of("PNG", Media, b"\x89PNG\r\n\x1A\n"),
        of("GIF", Media, b"GIF8[7-9]a??????\0"),
        of("WebP", Media, b"RIFF????WEBPVP8????[\0-\x03]"),
        of("Matroska", Media, b"\x1A\x45\xDF\xA3"),
        // It stands for QuickTime, HEIF and AVIF too.
        of("MP4", Media, b"\0\0??ftyp"),
        of("Ogg", Media, b"OggS\0"),
        of("FLAC", Media, b"fLaC?\0\0\x22"),
        of("MP3", Media, b"ID3[\x02-\x04]\0"),
        of("WOFF", Media, b"wOFF??????????\0\0"),
        of("WOFF2", Media, b"wOF2??????????\0\0"),
    ]
};

/// `.lzma` has no magic number. Its header has a byte of properties, the dictionary's size, which
/// encoders round to 2^n or 3 × 2^n, and the content's size, which is all ones if unknown.
fn is_lzma(head: &[u8]) -> bool {
    const USUAL_PROPERTIES: u8 = 0x5D;
    let dictionary_bytes = u32::from_le_bytes([head[1], head[2], head[3], head[4]]);
    dictionary_bytes >= 4096
        && dictionary_bytes >> dictionary_bytes.trailing_zeros() <= 3
        && (head[5..13] == [0xFF; 8] || head[0] == USUAL_PROPERTIES && head[10..13] == [0; 3])
}

impl Signature {
    /// The signature that `input` starts with.
    pub fn of_input(input: &mut InputFile) -> Result<Option<&'static Self>, huff::Error> {
        Self::find(|len| input.head(len))
    }

    /// The signature of the bytes that `peek` gives: at least as many as it is asked for, or all.
    /// It asks for more only while they may still match, so a live stream is not held up.
    pub fn find<E>(
        mut peek: impl FnMut(usize) -> Result<Vec<u8>, E>,
    ) -> Result<Option<&'static Self>, E> {
        let (mut head, mut asked) = (peek(1)?, 1);
        for signature in SIGNATURES {
            while signature.classes().zip(&head).all(|(class, byte)| class.contains(byte)) {
                if head.len() >= signature.classes().count() {
                    if (signature.is_valid)(&head) {
                        return Ok(Some(signature));
                    }
                    break;
                } else if head.len() < asked {
                    break;
                }
                asked = head.len() + 1;
                head = peek(asked)?;
            }
        }
        Ok(None)
    }

    /// The values that each byte may have.
    fn classes(&self) -> impl Iterator<Item = RangeInclusive<u8>> {
        let mut pattern = self.pattern;
        std::iter::from_fn(move || {
            let class;
            (class, pattern) = match pattern {
                [b'[', first, b'-', last, b']', rest @ ..] => (*first..=*last, rest),
                [b'?', rest @ ..] => (0..=u8::MAX, rest),
                [byte, rest @ ..] => (*byte..=*byte, rest),
                [] => return None,
            };
            Some(class)
        })
    }

    /// Whether the format is one compressed stream of any content.
    pub fn is_stream(&self) -> bool {
        matches!(self.holds, Holds::Readable | Holds::Stream(_))
    }

    /// Why huff does not decode it, if another command does.
    pub fn refusal(&self) -> Option<String> {
        let (Holds::Stream(command) | Holds::Archive(command)) = self.holds else { return None };
        Some(format!("this is {} data, which huff cannot read: try `{command}`", self.name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The format of `bytes`, and the most bytes that were asked for.
    fn found(bytes: &[u8]) -> (Option<&'static str>, usize) {
        let mut most = 0;
        let signature = Signature::find(|len| {
            most = len;
            Ok::<_, ()>(bytes[..len.min(bytes.len())].to_vec())
        });
        (signature.unwrap().map(|signature| signature.name), most)
    }

    #[test]
    fn real_headers_are_named() {
        for (head, name) in [
            (&b"\x1F\x1F\x02\0\x19\x52\x26\x01"[..], "old pack"),
            (b"\x1F\xA0\x1B\xE8", "SCO compress -H (LZH)"),
            (b"\x50\x2A\x4D\x18\x04\0\0\0", "zstd"),
            (b"\x5D\0\0\x80\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0\x34", "lzma"),
            (b"\x5D\0\0\xC0\0\x06\0\0\0\0\0\0\0\0\x34", "lzma"),
            (b"BZh9\x17rE8P\x90\0\0\0\0", "bzip2"),
            (b"\x04\x22\x4D\x18\x64", "lz4"),
            (b"GIF89a\x01\0\x01\0\x80\0\0", "GIF"),
            (b"RIFF\x1A\0\0\0WEBPVP8L\x0D\0\0\0", "WebP"),
            (b"fLaC\0\0\0\x22", "FLAC"),
            (b"wOF2\0\x01\0\0\0\0\x12\x34\0\x0D\0\0", "WOFF2"),
        ] {
            assert_eq!(found(head).0, Some(name));
        }
    }

    #[test]
    fn text_that_has_a_magic_word_and_arrays_of_small_numbers_are_plain() {
        let starts = "The ftyp box,Use the WEBP format,BZhello,BZh9 is,GIF89a is,fLaC,wOFF,wOF2,OggS,\
            ID3,LZIP,MSCF,Rar!,PK,7z,BZ3v1,RIFF and WEBPVP8,The JXL \r\n,\x1F\x1F,\x1F\x1E,]";
        for start in starts.split(',') {
            assert_eq!(found(format!("{start} and then more words").as_bytes()).0, None, "{start}");
        }
        for numbers in [[0; 4], [93, 0, 0, 0], [93, 1000, 0, 0], [1, -1, -1, 255]] {
            assert_eq!(found(numbers.map(i32::to_le_bytes).as_flattened()).0, None, "{numbers:?}");
        }
    }

    #[test]
    fn no_more_is_read_than_decides() {
        assert_eq!(found(b"hi\nthere"), (None, 2));
        assert_eq!(found(b"\xF9HF\x11\xF9c"), (Some("huf"), 4));
    }
}
