//! Salvage of far repeats.

use huff::{Input, Loss, Options};

use crate::common::Random;
use crate::common::far::groups;
use crate::{CHUNK, flipped, zeroed};

#[test]
fn only_what_copies_lost_bytes_is_lost_with_them() {
    // Two windows of two stored chunks each, and then a span across the first three chunks.
    let unique = Random::new(1).bytes(4 * CHUNK);
    let content = [&unique[..], &unique[CHUNK - 5000..2 * CHUNK + 5000], b"the end"].concat();
    let packed = huff::compress_with(&content, &Options::new().level(2).long(8 << 20)).unwrap();
    let [_, second, third] = groups(&packed)[..] else { panic!("not three groups") };
    let copy = 4 * CHUNK + 5000;
    for (places, lost) in [
        (vec![second - 1], vec![CHUNK..2 * CHUNK, copy..copy + CHUNK]),
        (vec![packed.len() - 40], vec![4 * CHUNK..content.len(); 1]),
        (vec![second + 9, third + 9], vec![]),
    ] {
        for options in [Options::new(), Options::new().thread_memory(0)] {
            let mut saved = Vec::new();
            let salvaged = Input::Memory(&flipped(&packed, &places)).salvage(&mut saved, &options);
            let listed =
                lost.iter().map(|range| Loss::Zeroed(range.start as u64..range.end as u64));
            assert_eq!(salvaged.unwrap().losses, Vec::from_iter(listed));
            assert!(saved == zeroed(&content, &lost));
        }
    }
}
