//! The reference decodes the golden files, and together they use every part of the format.

use std::fs;
use std::path::Path;

use crate::decoder::BlockForm;
use crate::decoder::Feature::*;
use crate::decoders::Decoders;

/// Decodes each golden file in the folder `set` whose name contains `pattern`.
fn decode_all(set: &str, pattern: &str) -> Decoders {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden");
    let input = |name: &str| fs::read(folder.join("inputs").join(name)).unwrap();
    let mut decoders = Decoders::with_table(&input("table")).with_base(input("base"));
    for entry in fs::read_dir(folder.join(set)).unwrap().map(Result::unwrap) {
        let name = entry.file_name().display().to_string();
        if name.ends_with(".huf") && name.contains(pattern) {
            let stream = fs::read(entry.path()).unwrap();
            assert_eq!(decoders.decode(&stream, &name).err(), None, "{name}");
        }
    }
    decoders
}

#[test]
fn folder_1_has_each_of_its_methods() {
    let methods = (0..=6).chain(128..=133);
    decode_all("1", "").assert_covered(methods.map(|method| ShortFrame { method }));
}

#[test]
fn folder_2_has_each_of_its_methods_in_both_frame_forms() {
    let decoders = decode_all("2", "");
    decoders.assert_covered((7..=11).flat_map(|method| [ShortFrame { method }, Chunk { method }]));
}

#[test]
fn rsyncable_output_is_a_series() {
    decode_all("3", ".series.").assert_covered([Series]);
}

#[test]
fn groups_mix_methods_and_have_matches_across_chunks() {
    let decoders = decode_all("2", ".group.");
    decoders.assert_covered([1, 7].map(|method| ChunkInGroup { method }));
    decoders.assert_covered([MatchIntoEarlierPayload]);
}

#[test]
fn lz_has_every_stream_form() {
    let decoders = decode_all("2", ".lz.");
    decoders.assert_covered(
        BlockForm::ALL
            .map(StreamBlock)
            .into_iter()
            .chain((0..4).map(|stream| Preset { stream }))
            .chain([LaterStreamBlock]),
    );
}

#[test]
fn lz_has_every_recent_offset_and_long_lengths() {
    let decoders = decode_all("2", ".lz.");
    decoders.assert_covered(
        (0..8).map(|code| RecentOffset { code }).chain([LongLiteralRun, LongMatch]),
    );
}

#[test]
fn live_lz_has_every_segment_form() {
    let decoders = decode_all("2", ".live-lz.");
    let forms = [false, true]
        .map(|is_long| [false, true].map(|is_stored| LzSegment { is_long, is_stored }));
    decoders.assert_covered(forms.concat().into_iter().chain([
        GammaLength,
        MatchIntoEarlierPayload,
        Rescale,
    ]));
}

#[test]
fn long_lz_has_both_filters_and_matches_across_payloads() {
    let decoders = decode_all("2", ".long-lz.");
    decoders.assert_covered([
        Filter { filter: 0 },
        Filter { filter: 1 },
        LaterPiece,
        MatchIntoEarlierPayload,
    ]);
}

#[test]
fn bwt_has_every_number_of_streams() {
    decode_all("2", "bwt.").assert_covered([1, 2, 4, 8].map(|count| TokenStreams { count }));
}

#[test]
fn bwt_has_both_moves_and_every_field() {
    let decoders = decode_all("2", "bwt.");
    decoders.assert_covered([0, 1].map(|to| MoveInList { to }));
    decoders.assert_covered([
        LaterWalk,
        LongerWalks,
        LaterPart,
        RankExtra,
        LongRun,
        CodedSegment { method: 8 },
    ]);
}

#[test]
fn lzw_has_a_full_dictionary_and_a_reset() {
    decode_all("2", ".lzw.").assert_covered([FullDictionary, Reset]);
}

#[test]
fn records_have_every_step_and_field() {
    decode_all("2", ".records.").assert_covered_all_of_records();
}

#[test]
fn base_has_every_kind_of_span_and_part() {
    let decoders = decode_all("2", ".base.");
    let spans = [false, true].map(|flag| [Span { is_copy: flag }, Jump { is_backward: flag }]);
    let parts = [0, 7].map(|method| RestPart { method });
    decoders.assert_covered(
        spans.concat().into_iter().chain(parts).chain([LaterSpanByte, MatchIntoEarlierPayload]),
    );
}

#[test]
fn base_has_every_width_and_symbol_of_differences() {
    let decoders = decode_all("2", ".base.");
    decoders.assert_covered([2, 4, 8].map(|width| Section { width }));
    decoders.assert_covered([false, true].map(|is_flipped| Difference { is_flipped }));
    decoders.assert_covered([Zeros, EqualElement, Escape]);
}

#[test]
fn far_has_spans_from_its_own_group_and_an_earlier_one() {
    let decoders = decode_all("3", ".far.");
    decoders.assert_covered([false, true].map(|is_in_own_group| FarSpan { is_in_own_group }));
    decoders.assert_covered([0, 7].map(|method| FarRest { method }));
}

#[test]
fn a_base_is_a_dictionary_with_and_without_parts() {
    let forms = [false, true].map(|has_parts| BaseAsDictionary { is_whole: true, has_parts });
    decode_all("3", ".dictionary.").assert_covered(forms);
}

#[test]
fn columns_have_every_step() {
    decode_all("3", ".columns.").assert_covered_all_of_columns();
}
