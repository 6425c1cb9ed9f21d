use crate::method::codec::bwt::{FAULT, Fault};
use crate::testing::Random;
use crate::{Method, Options};

#[test]
fn a_fault_in_the_suffix_sorter_loses_nothing() {
    let mut random = Random::new(1);
    let words: Vec<Vec<u8>> = (0..200).map(|_| random.skewed(6, 20)).collect();
    let text: Vec<u8> = (0..30_000).flat_map(|_| words[random.below(200)].clone()).collect();
    for options in [Options::new().level(9), Options::new().method(Method::Bwt)] {
        let sorted = crate::compress_with(&text, &options).unwrap();
        for fault in [Fault::Missort, Fault::Panic] {
            FAULT.set(Some(fault));
            let packed = crate::compress_with(&text, &options).unwrap();
            FAULT.set(None);
            assert!(crate::decompress(&packed).unwrap() == text);
            assert!((sorted.len() + 1..text.len() / 2).contains(&packed.len()), "{fault:?}");
        }
    }
}
