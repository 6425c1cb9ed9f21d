use std::sync::LazyLock;

use super::*;

const LEN: usize = 4 * CHUNK + 5000;

/// Five chunks, the last of them short.
struct Sample {
    content: Vec<u8>,
    file: Vec<u8>,
    headers: Vec<usize>,
}

static SAMPLE: LazyLock<Sample> = LazyLock::new(|| {
    let content = text(1, LEN);
    let file = packed(&content);
    Sample { headers: headers(&file), content, file }
});

fn chunks(numbers: Range<usize>) -> Range<usize> {
    numbers.start * CHUNK..LEN.min(numbers.end * CHUNK)
}

fn unknown(offset: usize, input_offset: usize) -> Loss {
    Loss::Unknown { offset: offset as u64, input_offset: input_offset as u64 }
}

#[test]
fn a_valid_file_loses_nothing() {
    let Sample { content, file, .. } = &*SAMPLE;
    let file =
        [file, &packed(b"")[..], &flushed(b"one line", 4, &Options::new()), &[0; 99]].concat();
    assert_eq!(assert_salvages(&file, &[content, &b"one line"[..]].concat(), &[]), []);
}

#[test]
fn damage_to_a_header_or_payload_costs_only_its_chunk() {
    let Sample { content, file, headers } = &*SAMPLE;
    for (number, header) in headers[..5].iter().enumerate() {
        for at in [header + 9, header + 2000] {
            let lost = [chunks(number..number + 1)];
            assert_eq!(assert_salvages(&flipped(file, &[at]), content, &lost), []);
        }
    }
}

#[test]
fn a_damaged_frame_start_costs_nothing() {
    for content in [text(1, 900), text(2, CHUNK + 1)] {
        let file = packed(&content);
        for at in 0..4 {
            let twice = flipped(&file, &[at]).repeat(2);
            assert_eq!(assert_salvages(&twice, &content.repeat(2), &[]), []);
        }
    }
}

#[test]
fn a_damaged_or_missing_end_leaves_it_open_whether_more_followed() {
    let Sample { content, file, headers } = &*SAMPLE;
    for file in [&flipped(file, &[headers[5] + 3]), &file[..headers[5]]] {
        assert_eq!(assert_salvages(file, content, &[]), [unknown(LEN, headers[5])]);
    }
    let cut = &file[..headers[2] + 99];
    let others = assert_salvages(cut, &content[..3 * CHUNK], &[chunks(2..3)]);
    assert_eq!(others, [unknown(3 * CHUNK, cut.len())]);
}

#[test]
fn offsets_hold_past_missing_and_inserted_bytes() {
    let Sample { content, file, headers } = &*SAMPLE;
    let junk = Random::new(1).bytes(3 * CHUNK);
    for (removed, inserted, lost) in [
        (headers[1] + 99..headers[1] + 100, 0, 1..2),
        (headers[1] + 99..headers[3] + 50, 0, 1..4),
        (headers[1]..headers[3], 0, 1..3),
        (0..headers[1] + 7, 0, 0..2),
        (headers[2] + 99..headers[2] + 99, 1, 2..3),
        (headers[2] + 99..headers[2] + 99, junk.len(), 2..3),
    ] {
        let file = spliced(file, removed, &junk[..inserted]);
        assert_eq!(assert_salvages(&file, content, &[chunks(lost)]), []);
    }
}

#[test]
fn moved_and_repeated_chunks_go_back_to_their_places() {
    let Sample { content, file, headers } = &*SAMPLE;
    for order in [&[0, 2, 1, 3, 4, 5][..], &[0, 1, 1, 2, 3, 1, 4, 5]] {
        let mut moved = file[..4].to_vec();
        for &number in order {
            moved.extend(&file[headers[number]..*headers.get(number + 1).unwrap_or(&file.len())]);
        }
        assert_eq!(assert_salvages(&moved, content, &[]), []);
    }
}

#[test]
fn a_chunk_of_a_file_that_starts_alike_is_noticed() {
    let Sample { content, file, headers: at } = &*SAMPLE;
    let other = packed(&flipped(content, &[CHUNK]));
    let mixed = [&other[..headers(&other)[2]], &file[at[2]..]].concat();
    assert_eq!(salvaged(&mixed).1, [Loss::Mixed(0..LEN as u64)]);
}

#[test]
fn several_damaged_places_are_passed_alike_in_memory_files_and_streams() {
    let Sample { content, file, headers } = &*SAMPLE;
    let file = flipped(file, &[1, 9, headers[4] + 99]);
    let file = spliced(&file, headers[2] + 50..headers[2] + 5000, b"");
    assert_salvages(&file, content, &[chunks(0..1), chunks(2..3), chunks(4..5)]);
    on_every_input(&file, |input| salvage_with(input, &Options::new())).unwrap();
}

#[test]
fn the_same_file_twice_comes_out_twice() {
    let Sample { content, file, headers } = &*SAMPLE;
    let (twice, content) = (file.repeat(2), content.repeat(2));
    assert_salvages(&flipped(&twice, &[headers[5] + 9]), &content, &[]);
    let first_of_second = LEN..LEN + CHUNK;
    assert_salvages(&flipped(&twice, &[file.len() + 9]), &content, &[first_of_second]);
    let across = spliced(&twice, headers[4] + 99..file.len() + 999, b"");
    assert_salvages(&across, &content, &[chunks(4..5), LEN..LEN + CHUNK]);
}

#[test]
fn frames_after_a_truncated_one_are_recovered() {
    let Sample { content, file, headers } = &*SAMPLE;
    let cut = &file[..headers[1] + 99];
    let cut_content = zeroed(&content[..2 * CHUNK], &[chunks(1..2)]);
    for later in [text(2, 200), text(3, CHUNK + 9)] {
        let (out, _) = salvaged(&[cut, cut, &packed(&later)].concat());
        assert_same(&out, &[&cut_content[..], &cut_content, &later].concat(), later.len());
    }
}

#[test]
fn two_damaged_places_among_many_short_frames_cost_only_the_frames_hit() {
    let messages: Vec<Vec<u8>> = (0..30).map(|seed| text(seed, 90 + seed as usize)).collect();
    let frames: Vec<Vec<u8>> = messages.iter().map(|message| packed(message)).collect();
    let mut random = Random::new(1);
    for round in 0..2000 {
        let (hit, mut frames) = ([random.below(14), 16 + random.below(14)], frames.clone());
        for number in hit {
            let frame = &mut frames[number];
            // The second hit spares the magic number: junk after a valid frame is taken as evidence
            // of an outer frame.
            let at = if number == hit[0] {
                random.below(frame.len())
            } else {
                3 + random.below(frame.len() - 3)
            };
            match round % 3 {
                0 => frame[at] ^= 1 << random.below(8),
                1 => _ = frame.remove(at),
                _ => frame.insert(at, 0xAA),
            }
        }
        let (out, losses) = salvaged(&frames.concat());
        let mut rest = &out[..];
        for (number, message) in messages.iter().enumerate() {
            let zeros = rest.iter().take_while(|&&byte| byte == 0).count();
            match rest[zeros..].strip_prefix(&message[..]) {
                Some(later) => rest = later,
                None => assert!(hit.contains(&number) && !losses.is_empty(), "{round}: {number}"),
            }
        }
        assert!(rest.iter().all(|&byte| byte == 0), "round {round}");
    }
}

#[test]
fn bytes_around_the_frames_are_reported() {
    let frame = packed(b"abc");
    let before = assert_salvages(&[b"junk", &frame[..]].concat(), b"abc", &[]);
    let after = assert_salvages(&[&frame[..], b"junk"].concat(), b"abc", &[]);
    assert_eq!([before, after], [[unknown(0, 0)], [unknown(3, frame.len())]]);
}

#[test]
fn input_without_a_trace_of_a_frame_is_an_error() {
    let error = |bytes| on_every_input(bytes, |input| salvage_with(input, &Options::new()));
    assert!(error(b"").unwrap_err().starts_with("empty"));
    assert!(error(b"plain text").unwrap_err().starts_with("not a .huf file"));
}

#[test]
fn zeros_count_toward_the_size_limit() {
    let file = flipped(&SAMPLE.file, &[9]);
    for limit in [CHUNK - 1, LEN - 1] {
        let (mut out, options) = (Vec::new(), Options::new().max_size(limit as u64));
        let error = Input::Memory(&file).salvage(&mut out, &options).unwrap_err();
        assert!(matches!(error, huff::Error::TooLarge { .. }) && out.len() <= limit);
    }
    assert!(salvage_with(Input::Memory(&file), &Options::new().max_size(LEN as u64)).is_ok());
}

#[test]
fn losses_read_as_sentences() {
    let lines = [Loss::Zeroed(1024..3072), unknown(5, 1000)].map(|loss| loss.to_string());
    assert_eq!(lines[0], "lost 2,048 bytes at offset 1,024, filled with zeros");
    assert_eq!(
        lines[1],
        "lost an unknown amount at offset 5: the input is damaged or cut at byte 1,000"
    );
}

#[test]
fn a_cut_frame_and_a_whole_copy_after_it_are_two_frames() {
    let content = text(1, CHUNK + 9);
    let file = packed(&content);
    let (out, losses) = salvaged(&[&file[..headers(&file)[1]], &file].concat());
    assert_same(&out, &[&content[..CHUNK], &content].concat(), &losses);
    assert!(!losses.is_empty());
}

#[test]
fn a_damaged_table_identity_is_a_loss_and_a_wrong_table_an_error() {
    let options = |symbol: &str| {
        let table = huff::Table::parse(format!("huff table 1 weights\n{symbol} 99\n")).unwrap();
        (table.identity().to_le_bytes(), Options::new().table(table))
    };
    let ((identity, right), (_, wrong), content) =
        (options("huff"), options("puff"), b"huff".repeat(50));
    let frame = huff::compress_with(&content, &right).unwrap();
    let at = frame.windows(4).position(|bytes| bytes == identity).unwrap();
    let file = [flipped(&frame, &[at]), frame.clone(), flipped(&frame, &[at, at + 1])].concat();
    let (_, losses) = salvage_with(Input::Memory(&file), &right).unwrap();
    assert_eq!(losses, [Loss::Zeroed(0..200), Loss::Zeroed(400..600)]);
    assert!(salvage_with(Input::Memory(&frame), &wrong).unwrap_err().contains("wrong table"));
}
