//! Contexts, reused vectors, slices, and the sizes in headers.

use std::io::Cursor;
use std::panic::{RefUnwindSafe, UnwindSafe};

use huff::{Compressor, Decoder, Decompressor, Element, Encoder, Error, Options, Table};

use crate::common::Random;
use crate::common::samples::{METHODS, Sample, small_files, text, weights};
use crate::{CHUNK, with};

#[test]
fn a_context_writes_and_reads_the_same_whatever_it_did_before() {
    let inputs = [
        text(1, CHUNK + 9),
        text(2, 100),
        weights(1, Element::F32, 20_000),
        Vec::new(),
        Random::new(1).bytes(5000),
        text(3, 70_000),
    ];
    let (mut decompressor, mut packed, mut content) = (Decompressor::default(), vec![1], vec![2]);
    for method in METHODS {
        let mut compressor = Compressor::new(&with(method)).unwrap();
        for input in &inputs {
            compressor.compress_into(input, &mut packed);
            assert!(packed == huff::compress_with(input, &with(method)).unwrap(), "{method:?}");
            decompressor.decompress_into(&packed, &mut content).unwrap();
            assert!(content == *input, "{method:?}");
        }
    }
}

#[test]
fn a_compressor_refuses_options_that_contradict_each_other() {
    assert!(matches!(Compressor::new(&Options::new().window(4096)), Err(Error::Options(_))));
}

#[test]
fn a_decompressor_works_on_after_an_error() {
    let (mut decompressor, mut out) = (Decompressor::new(&Sample::options()), Vec::new());
    for Sample { name, content, packed } in small_files() {
        let mut damaged = packed.clone();
        damaged[packed.len() / 2] ^= 0x10;
        assert!(decompressor.decompress_into(&damaged, &mut out).is_err() && out.is_empty());
        decompressor.decompress_into(&packed, &mut out).unwrap();
        assert!(out == content, "{name}");
    }
}

#[test]
fn an_empty_vector_keeps_its_capacity() {
    for (len, threads) in [(0, 1), (100, 1), (70_000, 1), (CHUNK + 9, 1), (CHUNK + 9, 2)] {
        let (input, options) = (text(1, len), Options::new().threads(threads));
        let [mut packed, mut content] = [(); 2].map(|()| Vec::with_capacity(4 * CHUNK));
        let memory = |bytes: &Vec<u8>| (bytes.as_ptr(), bytes.capacity());
        let before = [memory(&packed), memory(&content)];
        huff::compress_into(&input, &mut packed, &options).unwrap();
        huff::decompress_into(&packed, &mut content, &options).unwrap();
        assert!(content == input);
        assert_eq!([memory(&packed), memory(&content)], before, "{len}");
    }
}

#[test]
fn a_slice_takes_content_that_fits_and_refuses_one_byte_more() {
    let mut decompressor = Decompressor::new(&Sample::options());
    for Sample { name, content, packed } in small_files() {
        let (content, packed) = (content.repeat(2), packed.repeat(2));
        let (len, mut out) = (content.len(), vec![0xAA; content.len() + 9]);
        assert_eq!(decompressor.decompress_to_buffer(&packed, &mut out).unwrap(), len);
        assert!(out[..len] == content && out[len..] == [0xAA; 9], "{name}");
        assert_eq!(decompressor.decompress_to_buffer(&packed, &mut out[..len]).unwrap(), len);
        let Some(fewer) = len.checked_sub(1) else { continue };
        let outcome = decompressor.decompress_to_buffer(&packed, &mut out[..fewer]);
        assert!(matches!(outcome, Err(Error::TooLarge { limit, .. }) if limit == fewer as u64));
    }
}

#[test]
fn the_size_limit_holds_in_a_slice_that_is_larger() {
    let mut decompressor = Decompressor::new(&Options::new().max_size(10));
    let outcome = decompressor.decompress_to_buffer(&huff::compress(b"abracadabra"), &mut [0; 99]);
    assert!(matches!(outcome, Err(Error::TooLarge { limit: 10, .. })));
}

#[test]
fn the_content_size_is_that_of_all_frames_and_needs_no_table() {
    let (mut joined, mut len) = (Vec::new(), 0);
    for Sample { name, content, packed } in small_files() {
        assert_eq!(huff::content_size(&packed).unwrap(), content.len() as u64, "{name}");
        let cut = huff::content_size(&packed[..packed.len() - 1]);
        assert!(matches!(cut, Err(Error::Truncated { .. })), "{name}");
        joined.extend(packed);
        len += content.len() as u64;
    }
    assert_eq!(huff::content_size(&joined).unwrap(), len);
    assert!(matches!(huff::content_size(b"plain text"), Err(Error::NotHuf)));
}

#[test]
fn a_trained_table_beats_the_default_on_messages_that_it_has_not_seen() {
    let message = |n: u32| format!(r#"{{"sensor":{},"state":"ok","unit":"kelvin"}}"#, n * 7919);
    let table = Table::train((0..300).map(message)).unwrap();
    assert_eq!(Table::train((0..300).map(message)).unwrap().identity(), table.identity());
    let (unseen, saved) = (message(1000).into_bytes(), Table::parse(table.to_text()).unwrap());
    let packed = huff::compress_with(&unseen, &Options::new().table(table)).unwrap();
    assert!(packed.len() < huff::compress(&unseen).len() * 2 / 3, "{}", packed.len());
    assert_eq!(huff::decompress_with(&packed, &Options::new().table(saved)).unwrap(), unseen);
}

#[test]
fn training_needs_one_byte() {
    assert!(Table::train([""; 0]).is_none() && Table::train([""; 20]).is_none());
    assert!(Table::train(["a"]).is_some() && Table::train(["", "", "a", ""]).is_some());
}

/// Losing one of these would break callers, and no signature would show it.
const _: () = {
    const fn is_thread_safe<T: Send + Sync + Unpin>() {}
    const fn is_unwind_safe_too<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    is_thread_safe::<Decoder<&[u8]>>();
    is_thread_safe::<huff::SeekDecoder<Cursor<Vec<u8>>>>();
    is_unwind_safe_too::<Options>();
    is_unwind_safe_too::<Table>();
    is_unwind_safe_too::<Encoder<Vec<u8>>>();
    is_unwind_safe_too::<Compressor>();
    is_unwind_safe_too::<Decompressor>();
};
