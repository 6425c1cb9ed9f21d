//! The public items of version 1.0.0, which programs were written against. Most of this checks by
//! compiling. Nothing is ever taken out of it.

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
