//! Tables and logs: what gets columns, what they cost, and that any bytes come back.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use huff::internal::summarize;
use huff::{Base, Input, Method, Options, SeekDecoder};

use crate::common::{Random, corpus_file, rows, samples, the_twelve};
use crate::{CHUNK, round_trip, size, with};

/// What `list -v` says of each chunk of columns, without its number of columns.
fn kinds(packed: &[u8]) -> Vec<String> {
    let layouts = summarize(Input::Memory(packed), true).unwrap().layouts;
    let mut kinds = Vec::from_iter(
        layouts.iter().filter_map(|it| Some(it.description.split_once(" in ")?.0.to_owned())),
    );
    kinds.dedup();
    kinds
}

fn replaced(bytes: &[u8], from: &str, to: &str) -> Vec<u8> {
    str::from_utf8(bytes).unwrap().replace(from, to).into_bytes()
}

/// `text` with `edit` applied to each line that has this number modulo `period`.
fn edited(text: &[u8], period: usize, edit: impl Fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
    let lines = text.split_inclusive(|&byte| byte == b'\n').zip(1..);
    lines
        .flat_map(
            |(line, number): (_, usize)| {
                if number % period == 0 { edit(line) } else { line.to_vec() }
            },
        )
        .collect()
}

#[test]
fn the_default_finds_every_layout_and_beats_matches_by_far() {
    for (kind, text) in rows::layouts(1, 3000) {
        let (packed, lz_bytes) =
            (round_trip(&text, &Options::new()), size(&text, &with(Method::Lz)));
        assert_eq!(kinds(&packed), [kind]);
        let percent = if kind == "FASTQ" { 80 } else { 55 };
        assert!(100 * packed.len() < percent * lz_bytes, "{kind}: {} of {lz_bytes}", packed.len());
    }
}

#[test]
fn words_between_spaces_get_columns_too() {
    let text = rows::delimited(2, 3000, " ");
    assert!(100 * size(&text, &Options::new()) < 115 * size(&rows::csv(2, 3000), &Options::new()));
}

#[test]
fn a_counter_takes_next_to_nothing() {
    let counter: String = (1..300_000).map(|number| format!("{number}\n")).collect();
    assert!(size(counter.as_bytes(), &Options::new()) < 1000);
}

#[test]
fn level_2_and_the_lz_method_never_use_columns() {
    let text = rows::csv(3, 3000);
    for options in [Options::new().level(1), Options::new().level(2), with(Method::Lz).level(7)] {
        assert!(kinds(&huff::compress_with(&text, &options).unwrap()).is_empty());
    }
    for level in 1..=9 {
        assert_eq!(
            kinds(&huff::compress_with(&text, &with(Method::Columns).level(level)).unwrap()).len(),
            1
        );
    }
}

#[test]
fn no_level_is_larger_than_a_lower_one() {
    for (kind, text) in rows::layouts(4, 1500) {
        let sizes = Vec::from_iter((3..=9).map(|level| size(&text, &Options::new().level(level))));
        let is_in_order = (0..sizes.len())
            .all(|at| sizes[at..].iter().all(|later| 100 * later <= 102 * sizes[at]));
        assert!(is_in_order && sizes[6] <= sizes[0], "{kind}: {sizes:?}");
    }
}

#[test]
fn prose_and_rows_that_only_repeat_keep_their_matches() {
    let (table, mut random) = (rows::csv(5, 400), Random::new(5));
    let lines = Vec::from_iter(table.split_inclusive(|&byte| byte == b'\n'));
    let stretches = (0..300).flat_map(|_| lines[1 + random.below(300)..][..90].concat());
    for text in [samples::text(5, 300_000), stretches.collect(), table.repeat(40)] {
        assert!(size(&text, &Options::new()) <= size(&text, &with(Method::Lz)) * 101 / 100);
    }
}

#[test]
fn a_table_as_people_save_it_costs_at_most_a_tenth_more() {
    let clean = rows::delimited(6, 4000, ";");
    let latin_1 = str::from_utf8(&clean).unwrap().chars().map(|it| it as u8).collect();
    let all_quoted = edited(&clean, 1, |line| {
        [b"\"", &replaced(line, ";", "\";\"")[..line.len() + 13], b"\"\n"].concat()
    });
    let once = |edit: &dyn Fn(&[u8]) -> Vec<u8>| edited(&clean, 2001, edit);
    let variants: [(&str, Vec<u8>); 13] = [
        ("CRLF", replaced(&clean, "\n", "\r\n")),
        ("CR", replaced(&clean, "\n", "\r")),
        ("a byte-order mark", [b"\xEF\xBB\xBF", &clean[..]].concat()),
        ("decimal commas", replaced(&clean, ".", ",")),
        ("title rows", [b"Orders of March;;;;;;;\nMade on 1 April 2025\n\n", &clean[..]].concat()),
        ("empty rows", edited(&clean, 50, |line| [line, b"\n"].concat())),
        ("ragged rows", edited(&clean, 1, |line| replaced(line, ";paid\n", "\n"))),
        ("an unclosed quote", once(&|line| [&line[..6], b"\"", &line[6..]].concat())),
        ("line ends in quotes", replaced(&clean, "Salt Lake City", "\"Salt Lake;\nCity\"")),
        ("quotes everywhere", all_quoted),
        ("no last line end", clean[..clean.len() - 1].to_vec()),
        ("Latin-1", latin_1),
        ("a NUL", once(&|line| [&line[..9], b"\0", &line[9..]].concat())),
    ];
    let clean_bytes = size(&clean, &Options::new());
    for (name, text) in variants {
        let size_bytes = size(&text, &Options::new());
        assert!(10 * size_bytes <= 11 * clean_bytes, "{name}: {size_bytes} for {clean_bytes}");
    }
}

#[test]
fn json_and_logs_as_people_save_them_cost_at_most_a_tenth_more() {
    for clean in [rows::json(7, 3000, "", "\n"), rows::log(7, 3000), rows::inserts(7, 3000, 1)] {
        let clean_bytes = size(&clean, &Options::new());
        let variants = [
            replaced(&clean, "\n", "\r\n"),
            [b"\xEF\xBB\xBFExport of 1 April\n\n", &clean[..]].concat(),
            edited(&clean, 1001, |line| [&line[..line.len() / 2], b"\n"].concat()),
            edited(&clean, 1001, |line| [&line[..9], b"\"'\0", &line[9..]].concat()),
        ];
        for (index, text) in variants.iter().enumerate() {
            let size_bytes = size(text, &Options::new());
            assert!(10 * size_bytes <= 11 * clean_bytes, "{index}: {size_bytes} for {clean_bytes}");
        }
    }
}

#[test]
fn odd_numbers_and_all_bytes_come_back() {
    const ODD: [&str; 18] = [
        "007",
        "-0",
        "+1",
        "1.50",
        "1e5",
        "-0.0",
        ".5",
        "5.",
        "-",
        "",
        "1,000",
        "--3",
        "a-3",
        "23:59:60",
        "9999999999999999",
        "-9999999999999999",
        "0.30000000000000004",
        "1234567890123456789012345678901234567890",
    ];
    let mut random = Random::new(8);
    for case in 0..60 {
        let (_, text) = rows::layouts(case, 50 + random.below(400)).swap_remove(case as usize % 12);
        let (one_in, mut damaged) = (1 + random.below(60), Vec::new());
        for piece in text.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
            match (piece[0].is_ascii_digit(), random.below(one_in)) {
                (true, 0) => damaged.extend(ODD[random.below(ODD.len())].bytes()),
                (false, 0) if random.below(8) == 0 => damaged.extend(random.bytes(2)),
                _ => damaged.extend(piece),
            }
        }
        round_trip(&damaged, &with(Method::Columns).level([3, 3, 6, 7][case as usize / 12 % 4]));
    }
    let every_byte = |row: usize| {
        [
            format!("{row},\"").into_bytes(),
            (0..row % 9).map(|at| (row * 7 + at) as u8).collect(),
            b"\",x,y,z,0123456789,0123456789,0123456789,0123456789\n".to_vec(),
        ]
        .concat()
    };
    assert_eq!(
        kinds(&round_trip(&Vec::from_iter((0..3000).flat_map(every_byte)), &with(Method::Columns)))
            .len(),
        1
    );
}

#[test]
fn matches_see_across_the_line_ends_of_wrapped_lines() {
    let [wrapped, whole] = [60, usize::MAX]
        .map(|width| size(&rows::fasta(9, 8, 100_000, width), &Options::new().level(6)));
    assert!(10 * wrapped <= 11 * whole, "{wrapped} for {whole}");
}

#[test]
fn each_kind_in_an_archive_gets_its_own_columns() {
    let members = [
        rows::csv(10, 6000),
        samples::text(10, 150_000),
        rows::json(10, 3000, "", "\n"),
        rows::log(10, 6000),
    ];
    let archive = Vec::from_iter(
        members.iter().flat_map(|member| [&b"name"[..], &[0; 508], member].concat()),
    );
    let packed = round_trip(&archive, &Options::new());
    assert_eq!(kinds(&packed), ["comma-separated text", "JSON", "a log"]);
    let apart: usize = members.iter().map(|member| size(member, &Options::new())).sum();
    assert!(100 * packed.len() < 115 * apart, "{} for {apart}", packed.len());
}

#[test]
fn input_past_the_limits_is_coded_all_the_same() {
    let mut random = Random::new(11);
    let mut numbers = |count: usize, gap: &str| {
        Vec::from_iter((0..count).map(|_| random.below(10).to_string())).join(gap)
    };
    let wide = [numbers(300_000, ","), numbers(6000, ",")].map(|row| (row + "\n").repeat(5));
    let list = format!("{{\"a\":[{}]}}", numbers(400_000, ","));
    let own_templates = (0..20_000).map(|row: u32| {
        format!(
            "{} 1 and 2\n",
            format!("{:o}", row / 2).bytes().map(|it| char::from(it + 49)).collect::<String>()
        )
    });
    for text in wide.into_iter().chain([list, numbers(400_000, "\n"), own_templates.collect()]) {
        assert!(size(text.as_bytes(), &with(Method::Columns)) < text.len() / 3);
    }
}

#[test]
fn a_cut_file_loses_at_most_a_chunk_and_a_range_needs_only_its_own() {
    let text = rows::csv(12, 50_000);
    let packed = huff::compress(&text);
    assert!(packed == huff::compress_with(&text, &Options::new().threads(3)).unwrap());
    let layouts = summarize(Input::Memory(&packed), true).unwrap().layouts;
    let starts =
        Vec::from_iter(layouts.iter().map(|it| it.content_offset as usize).chain([text.len()]));
    assert!(
        starts[0] == 0 && starts.windows(2).all(|pair| pair[1] - pair[0] <= CHUNK),
        "{starts:?}"
    );

    let mut saved = Vec::new();
    assert!(huff::Decoder::new(&packed[..packed.len() - 100]).read_to_end(&mut saved).is_err());
    assert!(saved == text[..starts[starts.len() - 2]]);

    let (mut damaged, mut end) = (packed.clone(), Vec::new());
    damaged[1000] ^= 1;
    let mut decoder = SeekDecoder::new(Cursor::new(damaged)).unwrap();
    decoder.seek(SeekFrom::Start(2 * CHUNK as u64)).unwrap();
    decoder.read_to_end(&mut end).unwrap();
    assert!(end == text[2 * CHUNK..]);
}

#[test]
fn rsyncable_pieces_flushed_streams_and_the_rest_of_a_base_get_columns() {
    let text = rows::csv(13, 20_000);
    let plain_bytes = size(&text, &Options::new());
    let mut rsyncable = Vec::new();
    Input::Memory(&text).compress(&mut rsyncable, &Options::new().rsyncable(true)).unwrap();
    assert!(10 * rsyncable.len() < 11 * plain_bytes);

    let mut encoder = huff::Encoder::with_options(Vec::new(), &with(Method::Columns)).unwrap();
    encoder.write_all(&text[..100]).unwrap();
    encoder.flush().unwrap();
    encoder.write_all(&text[100..]).unwrap();
    assert!(huff::decompress(&encoder.finish().unwrap()).unwrap() == text);

    let options = Options::new().base(Base::from_bytes(text[..text.len() / 2].to_vec()).unwrap());
    let packed = huff::compress_with(&text, &options).unwrap();
    assert!(huff::decompress_with(&packed, &options).unwrap() == text);
    assert!(100 * packed.len() < 55 * plain_bytes, "{} of {plain_bytes}", packed.len());
}

#[test]
#[ignore = "needs the corpus"]
fn real_tables_and_logs_take_less_than_half_of_what_zstd_does() {
    let ratio = |text: &[u8]| {
        let zstd_bytes = zstd_safe::compress(&mut vec![0; text.len()][..], text, 3).unwrap();
        size(text, &Options::new()) as f64 / zstd_bytes as f64
    };
    let twelve = Vec::from_iter(the_twelve().into_iter().map(|it| it.1));
    let mean = (twelve.iter().map(|text| ratio(text).ln()).sum::<f64>() / 12.0).exp();
    assert!(twelve.len() == 12 && mean <= 0.40, "{mean}");
    for (name, most) in [
        ("databases/chinook.sql", 0.65),
        ("reads/dropseq.sam", 0.65),
        ("reads/illumina.fastq", 0.78),
    ] {
        assert!(ratio(&corpus_file(name)) <= most, "{name}");
    }
    assert!(size(&twelve[10], &with(Method::Best)) <= 41_502);
}
