//! What the library writes for tables and logs, the reference decodes.

use huff::Method;

use crate::common::near_tables::near_table;
use crate::common::{corpus_files, named_contents, rows};
use crate::decoder::Feature::{self, *};
use crate::decoders::Decoders;
use crate::written::with;

impl Decoders {
    fn round_trip_as_columns(&mut self, content: &[u8], name: &str) {
        for level in [3, 7] {
            let options = with(Method::Columns).level(level);
            self.round_trip_on_every_kernel(content, &options, &format!("{name} at {level}"));
        }
    }

    #[track_caller]
    pub fn assert_covered_all_of_columns(&self) {
        let both = |feature: fn(bool) -> Feature| [false, true].map(feature).to_vec();
        self.assert_covered(
            [
                [1, 7, 8, 12].map(|method| String { method }).to_vec(),
                (0..=5).map(|picking| Picking { picking }).collect(),
                (0..=3).map(|with_k_of_1| Relation { with_k_of_1 }).collect(),
                (0..=3).map(|tag| Symbols { tag }).collect(),
                (0..=2).map(|up_to_two| Variant { up_to_two }).collect(),
                both(|are_by_row| Partners { are_by_row }),
                both(|are_differences| Integers { are_differences }),
                both(|is_negative| RawBits { is_negative }),
                both(|is_terminated| Texts { is_terminated, is_in_directory: false }),
                both(|is_terminated| Texts { is_terminated, is_in_directory: true }),
                vec![Runs, Factor, DroppedDigits, Senary],
            ]
            .concat(),
        );
    }
}

#[test]
fn generated_tables_use_every_part_of_columns() {
    let mut decoders = Decoders::new();
    for (name, content) in rows::layouts(1, 700) {
        decoders.round_trip_as_columns(&content, name);
    }
    decoders.round_trip_as_columns(&rows::fasta(1, 4, 20_000, 60), "FASTA");
    for seed in 0..200 {
        let content = near_table(seed, [5, 40, 300, 1000][seed as usize % 4]);
        decoders.round_trip_as_columns(&content, &format!("seed {seed}"));
    }
    decoders.assert_covered((0..=10).map(|kind| Kind { kind }));
    decoders.assert_covered_all_of_columns();
}

#[test]
fn a_table_in_a_long_frame() {
    let (mut decoders, content) = (Decoders::new(), rows::json(2, 10_000, "", "\n"));
    decoders.round_trip(&content, &with(Method::Columns), "JSON");
    assert!(
        decoders
            .seen
            .iter()
            .any(|it| matches!(it, Chunk { method: 12 } | ChunkInGroup { method: 12 }))
    );
}

#[test]
#[ignore = "needs the corpus"]
fn the_tables_of_the_corpus() {
    let mut decoders = Decoders::new();
    let paths = ["tables", "reads", "records", "databases"].map(corpus_files).concat();
    for (name, content) in named_contents(paths) {
        for (level, len) in [(3, 1_200_000), (7, 400_000)] {
            let (start, options) = (&content[..content.len().min(len)], with(Method::Columns));
            decoders.round_trip(start, &options.level(level), &format!("{name} at {level}"));
        }
    }
    decoders.assert_covered([ShortFrame { method: 12 }]);
}
