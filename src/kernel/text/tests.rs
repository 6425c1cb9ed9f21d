//! Every kernel against a naive version of each primitive.

use std::panic::catch_unwind;

use super::super::SLACK_BYTES;
use super::super::fence::Fenced;
use super::*;
use crate::testing::Random;

fn each_case(mut check: impl FnMut(Kernel, usize, &mut Random)) {
    for kernel in Kernel::available() {
        let mut random = Random::new(9);
        (0..=131).chain([1000]).for_each(|len| check(kernel, len, &mut random));
    }
}

#[test]
fn marks_and_positions_find_the_members_of_a_set() {
    each_case(|kernel, len, random| {
        let members = Vec::from_iter((0..len).map(|_| random.below(128) as u8));
        let bytes = Fenced::from(Vec::from_iter(
            (0..len).map(|_| random.below(if len % 2 == 0 { 256 } else { 128 }) as u8),
        ));
        let (mut masks, mut found) = (vec![0; len.div_ceil(64)], vec![0; len + 64]);
        kernel.mark(&bytes, ByteSet::of(&members), &mut masks);
        let count = kernel.positions(&masks, 7, &mut found);
        let expected = (0..len).filter(|&at| members.contains(&bytes[at])).map(|at| at as u32 + 7);
        assert_eq!(found[..count], Vec::from_iter(expected), "{kernel}, {len}");
    });
}

#[test]
fn numbers_are_parsed_and_printed_by_their_shapes() {
    each_case(|kernel, len, random| {
        let (mut offsets, mut stencils) =
            ([[NOTHING; 16]; 256], [Stencil { text: [b'x'; 32], digits: [NOTHING; 32] }; 256]);
        for (offsets, stencil) in offsets.iter_mut().zip(&mut stencils) {
            for (index, place) in offsets.iter_mut().enumerate().skip(random.below(16)) {
                let offset = 2 * index + random.below(2);
                (*place, stencil.text[offset], stencil.digits[offset]) =
                    (offset as u8, b'0', index as u8);
            }
        }
        let shapes = random.bytes(len);
        let digits = Vec::from_iter(shapes.iter().map(|&shape| {
            offsets[usize::from(shape)]
                .map(|offset| if offset == NOTHING { 0 } else { random.below(10) as u8 })
        }));
        let places =
            Vec::from_iter((0..len as u32).map(|index| Span { start: 32 * index, len: 32 }));
        let mut text = Fenced::from(vec![0; 32 * len]);
        kernel.print_numbers(
            Print { digits: &digits, shapes: &shapes, stencils: &stencils, places: &places },
            &mut text,
        );

        let (mut numbers, mut nonzero) = (vec![0; len], vec![0; len]);
        let job = Parse {
            text: Text(&text),
            values: &places,
            shapes: &shapes,
            offsets: &offsets,
            numbers: &mut numbers,
            nonzero: &mut nonzero,
        };
        let largest = kernel.parse_numbers(job);
        assert_eq!(
            largest,
            std::array::from_fn(|place| digits.iter().map(|it| it[place]).max().unwrap_or(0))
        );
        for (index, digits) in digits.iter().enumerate() {
            let printed = String::from_utf8_lossy(&text[places[index].range()]).replace('x', "");
            assert_eq!(printed.parse(), Ok(numbers[index]), "{kernel}");
            assert_eq!(
                numbers[index],
                digits.iter().fold(0, |number, &digit| 10 * number + i64::from(digit))
            );
            assert_eq!(
                nonzero[index],
                digits.iter().rfold(0, |mask, &digit| 2 * mask + u16::from(digit > 0))
            );
        }
    });
}

#[test]
fn spans_are_the_same_only_if_all_their_bytes_are() {
    for len in 0..100 {
        for place in 0..=len {
            let mut bytes = vec![7; 2 * len + 2 + SHORT_BYTES];
            bytes[len + 1 + place] = 8;
            let (text, [first, second]) = (
                Text(&bytes),
                [0, len + 1].map(|start| Span { start: start as u32, len: len as u32 }),
            );
            assert_eq!(text.is_same(first, second), place == len);
            assert_eq!(text.hash(first, 1) == text.hash(second, 1), place == len);
            assert!(!text.is_same(first, Span { len: first.len + 1, ..first }));
        }
    }
}

/// Interleaves `count` rows of one template with two slots, into `len` bytes before a guard page.
fn interleaved(
    kernel: Kernel,
    text: &[u8],
    spans: &[Span],
    picks: &[u32],
    len: usize,
) -> (usize, Vec<u8>) {
    let (rows, mut out) = (vec![0; picks.len() / 2], Fenced::from(vec![0; len + SLACK_BYTES]));
    let job = Rows {
        text,
        rows: &rows,
        templates: std::slice::from_ref(&(0..2)),
        literals: &spans[..2],
        columns: &[1, 0],
        tails: &spans[2..3],
        cursors: &mut [0, rows.len() as u32],
        picks,
        entries: spans,
    };
    (kernel.interleave(job, &mut out, len), out[..len].to_vec())
}

#[test]
fn rows_are_interleaved_within_their_buffers() {
    each_case(|kernel, count, random| {
        let (text, max_len) =
            (Fenced::from(random.bytes(100 + SHORT_BYTES)), [8, 16, 100][count % 3]);
        let spans = Vec::from_iter(
            (0..9).map(|_| Span::between(100 - random.below(max_len + 1) as u32, 100)),
        );
        let picks = Vec::from_iter((0..2 * count).map(|_| random.below(9) as u32));
        let row = |row: usize| {
            [0, picks[count + row], 1, picks[row], 2]
                .map(|it| &text[spans[it as usize].range()])
                .concat()
        };
        let expected = Vec::from_iter((0..count).flat_map(row));
        assert_eq!(
            interleaved(kernel, &text, &spans, &picks, expected.len()),
            (expected.len(), expected.clone())
        );
        if let Some(less) = expected.len().checked_sub(1 + random.below(40)) {
            assert!(interleaved(kernel, &text, &spans, &picks, less).0 > less);
        }
    });
}

#[test]
fn interleaving_refuses_what_would_take_it_out_of_its_buffers() {
    let (spans, text) = ([Span { start: 1, len: 4 }; 3], [0; 5 + SHORT_BYTES]);
    let run = |text: &[u8], picks: [u32; 2]| {
        catch_unwind(|| interleaved(Kernel::best(), text, &spans, &picks, 20).0).ok()
    };
    assert_eq!(
        [run(&text, [0, 2]), run(&text, [0, 3]), run(&text[1..], [0, 2])],
        [Some(20), None, None]
    );
}
