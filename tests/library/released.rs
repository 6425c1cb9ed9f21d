//! The public items of versions 1.0.0 and 1.1.0, which programs were written against. Most of this
//! checks by compiling. Nothing is ever taken out of it.

#![allow(clippy::type_complexity, reason = "the signatures are what is pinned")]

use std::fmt::Debug;
use std::io::{self, BufRead, Empty, Sink, Write};

use huff::{Damage, Decoder, Element, Encoder, Error, Method, Options, Table, TableError};

type Outcome<T> = Result<T, Error>;

const _: fn(&[u8]) -> Vec<u8> = huff::compress;
const _: fn(&[u8]) -> Outcome<Vec<u8>> = huff::decompress;
const _: [fn(&[u8], &Options) -> Outcome<Vec<u8>>; 2] =
    [huff::compress_with, huff::decompress_with];
const _: [fn(&[u8], &mut Vec<u8>, &Options) -> Outcome<()>; 2] =
    [huff::compress_into, huff::decompress_into];
const _: [fn(Empty, Sink, &Options) -> Outcome<u64>; 2] =
    [huff::compress_stream, huff::decompress_stream];

const _: [fn() -> Options; 2] = [Options::new, Options::default];
const _: fn(Options, Method) -> Options = Options::method;
const _: fn(Options, usize) -> Options = Options::threads;
const _: fn(Options, u32) -> Options = Options::window;
const _: fn(Options, Element) -> Options = Options::element;
const _: fn(Options, Table) -> Options = Options::table;
const _: fn(Options, u64) -> Options = Options::max_size;

const _: fn(&str) -> Option<Table> = Table::built_in;
const _: fn(Vec<u8>) -> Result<Table, TableError> = Table::parse;
const _: fn(&Table) -> u32 = Table::identity;
const _: fn(&TableError) -> usize = TableError::line;
const _: fn(Error) -> io::Error = io::Error::from;

const _: [Method; 9] = {
    use Method::*;
    [Auto, Block, Static, Sampled, Adaptive, Pair, Lzw, Planes, Best]
};
const _: [Element; 7] = {
    use Element::*;
    [Bf16, F16, F32, F64, I16, I32, I64]
};
const _: [Damage; 15] = {
    use Damage::*;
    [
        Header,
        ForeignChunk,
        Size,
        OverfullTable,
        IncompleteTable,
        CodeLength,
        NoTableToReuse,
        ShortPayload,
        LongPayload,
        Padding,
        UnknownCode,
        EndOfStream,
        RepeatedEscape,
        Window,
        Planes,
    ]
};

/// The variants that have fields, and the types of those.
const _: fn(Error) = |error| match error {
    Error::Read(cause) | Error::Write(cause) | Error::Spool(cause) => is::<io::Error>(cause),
    Error::Options(text) => is::<&'static str>(text),
    Error::Empty | Error::NotHuf => {}
    Error::Version { offset, version, .. } => is::<(u64, u8)>((offset, version)),
    Error::Unsupported { offset, field, value, .. } => {
        is::<(u64, &str, u8)>((offset, field, value))
    }
    Error::Truncated { offset, part, needed, remaining, .. } => {
        is::<(u64, &str, u64, u64)>((offset, part, needed, remaining));
    }
    Error::Damaged { damage: Damage::Checksum { recorded, computed, .. }, .. } => {
        is::<[u32; 2]>([recorded, computed]);
    }
    Error::Damaged { damage: Damage::Sequence { expected, found, .. }, .. } => {
        is::<[u64; 2]>([expected, found]);
    }
    Error::Damaged { offset, .. } | Error::TrailingData { offset, .. } => is::<u64>(offset),
    Error::MissingTable { offset, needed, .. } => is::<(u64, u32)>((offset, needed)),
    Error::WrongTable { offset, needed, given, .. } => {
        is::<(u64, u32, u32)>((offset, needed, given))
    }
    Error::TooLarge { limit, .. } => is::<u64>(limit),
    _ => {}
};

/// The traits.
const _: fn() = || {
    fn shared<T: Debug + Send + Sync + 'static>() {}
    fn cloned<T: Clone>() {}
    fn plain<T: Copy + Eq>() {}
    fn error<T: std::error::Error>() {}
    shared::<(Options, Table, Error, TableError, Damage, Method, Element)>();
    shared::<(Encoder<Sink>, Decoder<Empty>)>();
    cloned::<(Options, Table, TableError)>();
    plain::<(Method, Element, Damage)>();
    is::<[fn(); 3]>([error::<Error>, error::<Damage>, error::<TableError>]);
};

fn is<T>(_: T) {}

#[test]
fn the_adaptors_take_what_is_neither_static_nor_for_threads()
-> Result<(), Box<dyn std::error::Error>> {
    let mut packed = Vec::new();
    let mut encoder = Encoder::with_options(&mut packed as &mut dyn Write, &Options::new())?;
    encoder.write_all(b"one\n")?;
    Encoder::new(encoder.finish()?).finish()?;
    let (mut first, mut second) = (&packed[..], &packed[..]);
    let decoders: [Decoder<&mut dyn io::Read>; 2] =
        [Decoder::new(&mut first), Decoder::with_options(&mut second, &Options::new())];
    for decoder in decoders {
        assert_eq!(decoder.lines().collect::<io::Result<Vec<_>>>()?, ["one"]);
    }
    Ok(())
}

#[test]
fn the_default_method_and_the_built_in_tables_keep_their_names() {
    assert_eq!(Method::default(), Method::Auto);
    assert!(["en", "pl", "pt", "ro", "ru", "c"].map(Table::built_in).iter().all(Option::is_some));
}

mod since_1_1_0 {
    use std::collections::BTreeSet;
    use std::fs::File;
    use std::io::{Read, Seek};
    use std::ops::Range;
    use std::time::Duration;

    use huff::{
        Base, Compressor, Decompressor, Input, ReadAt, SeekDecoder, Stream, Summary, Totals,
    };

    use super::*;

    const _: fn(&[u8]) -> Outcome<u64> = huff::content_size;

    const _: fn(Options, u8) -> Options = Options::level;
    const _: fn(Options, u64) -> Options = Options::thread_memory;
    const _: fn(Options, usize) -> Options = Options::record;
    const _: fn(Options, Base) -> Options = Options::base;
    const _: fn(Options, Duration) -> Options = Options::flush_after;

    const _: fn(Vec<u8>) -> Outcome<Base> = Base::from_bytes;
    const _: fn(File) -> Outcome<Base> = Base::from_file;
    const _: fn(Vec<String>) -> Option<Table> = Table::train;
    const _: fn(&Table) -> String = Table::to_text;

    const _: fn(&Options) -> Outcome<Compressor> = Compressor::new;
    const _: fn(&mut Compressor, &[u8]) -> Vec<u8> = Compressor::compress;
    const _: fn(&mut Compressor, &[u8], &mut Vec<u8>) = Compressor::compress_into;
    const _: fn(&Options) -> Decompressor = Decompressor::new;
    const _: fn(&mut Decompressor, &[u8]) -> Outcome<Vec<u8>> = Decompressor::decompress;
    const _: fn(&mut Decompressor, &[u8], &mut Vec<u8>) -> Outcome<()> =
        Decompressor::decompress_into;
    const _: fn(&mut Decompressor, &[u8], &mut [u8]) -> Outcome<usize> =
        Decompressor::decompress_to_buffer;

    const _: fn(&Encoder<Sink>) -> &Sink = Encoder::get_ref;
    const _: fn(&mut Encoder<Sink>) -> &mut Sink = Encoder::get_mut;
    const _: fn(Encoder<Sink>) -> Outcome<Sink> = Encoder::into_inner;
    const _: fn(Decoder<Empty>) -> Decoder<Empty> = Decoder::single_frame;
    const _: fn(&Decoder<Empty>) -> &Empty = Decoder::get_ref;
    const _: fn(&mut Decoder<Empty>) -> &mut Empty = Decoder::get_mut;
    const _: fn(Decoder<Empty>) -> Empty = Decoder::into_inner;
    const _: fn(File) -> io::Result<SeekDecoder<File>> = SeekDecoder::new;
    const _: fn(File, &Options) -> io::Result<SeekDecoder<File>> = SeekDecoder::with_options;
    const _: fn(&SeekDecoder<File>) -> &File = SeekDecoder::get_ref;
    const _: fn(&mut SeekDecoder<File>) -> &mut File = SeekDecoder::get_mut;
    const _: fn(SeekDecoder<File>) -> File = SeekDecoder::into_inner;

    const _: [fn(Input<'static>, Sink, &Options) -> Outcome<Totals>; 2] =
        [Input::compress, Input::decompress];
    const _: fn(Input<'static>, Range<u64>, Sink, &Options) -> Outcome<Totals> =
        Input::decompress_range;
    const _: fn(Input<'static>) -> Outcome<Summary> = Input::summarize;

    const _: [Method; 2] = [Method::Lz, Method::Bwt];
    const _: [Element; 10] = {
        use Element::*;
        [U8, I24, Bf16Be, F16Be, F32Be, F64Be, I16Be, I24Be, I32Be, I64Be]
    };
    const _: [Damage; 9] = {
        use Damage::*;
        [Records, Factor, Index, Offset, Overrun, Streams, WindowSize, StartRow, Span]
    };

    /// The fields.
    const _: fn(Error, Summary, Totals) = |error, summary, totals| {
        match error {
            Error::Base(cause) => is::<io::Error>(cause),
            Error::MissingBase { offset, needed_bytes, .. } => {
                is::<[u64; 2]>([offset, needed_bytes])
            }
            Error::WrongBase { offset, needed_bytes, given_bytes, .. } => {
                is::<[u64; 3]>([offset, needed_bytes, given_bytes]);
            }
            _ => {}
        }
        is::<Option<String>>(summary.methods().next());
        is::<[u64; 3]>([summary.compressed_bytes, summary.content_bytes, summary.frames]);
        is::<(BTreeSet<u32>, BTreeSet<u64>)>((summary.tables, summary.bases));
        is::<[u64; 2]>([totals.read_bytes, totals.written_bytes]);
    };

    /// The traits.
    const _: fn() = || {
        fn shared<T: Debug + Send + Sync + 'static>() {}
        fn cloned<T: Clone>() {}
        fn default<T: Default>() {}
        fn seeking<T: BufRead + Seek>() {}
        shared::<(Base, Compressor, Decompressor, SeekDecoder<File>, Summary, Totals)>();
        cloned::<(Base, Summary, Totals)>();
        default::<(Compressor, Decompressor)>();
        seeking::<SeekDecoder<File>>();
        is::<fn(&File, &mut [u8], u64) -> io::Result<usize>>(ReadAt::read_at);
    };

    /// An input of a program's own, with only the methods that 1.1.0 requires.
    struct Own<'a>(&'a [u8]);

    impl ReadAt for Own<'_> {
        fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
            self.0.get(offset as usize..).unwrap_or_default().read(buffer)
        }
    }

    impl Read for Own<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(buffer)
        }
    }

    impl Stream for Own<'_> {
        fn wait(&mut self, _: Duration) -> io::Result<bool> {
            Ok(true)
        }
    }

    #[test]
    fn an_input_is_memory_a_file_or_a_stream_of_the_programs_own() {
        let packed = huff::compress(b"one");
        let (file, mut stream) = (Own(&packed), Own(&packed));
        let inputs: [Input; 3] = [
            Input::Memory(&packed),
            Input::File { file: &file, size_bytes: packed.len() as u64 },
            Input::Stream(&mut stream),
        ];
        for input in inputs {
            let mut content = Vec::new();
            input.decompress(&mut content, &Options::new()).unwrap();
            assert_eq!(content, b"one");
        }
    }
}
