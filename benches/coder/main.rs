//! The coder beside Huff0: one thread, in memory, our checksums included.
//!
//! `cargo bench --bench coder -- [WORD...]` runs the cases whose names hold all the words.

#[path = "../../tests/common/mod.rs"]
mod common;
mod huff0;
mod race;

use huff::internal::Kernel;
use huff::{Method, Options};
use huff0::{Huff0, Packed};
use race::{Outcome, race};

struct Case {
    name: String,
    options: Options,
    /// The files are cut into inputs of this size, each coded alone.
    input_bytes: usize,
}

fn main() {
    let files = files();
    for case in cases() {
        race::run_case(&case.name, "Huff0", &files, |content| measure(&case, content));
    }
}

fn cases() -> Vec<Case> {
    let whole = usize::MAX;
    let mut cases = Vec::new();
    for kernel in Kernel::available() {
        let vector_cases = [
            ("sampled", Method::Sampled, whole),
            ("pair", Method::Pair, whole),
            ("block 4 KiB", Method::Block, 4 << 10),
            ("block 32 KiB", Method::Block, 32 << 10),
        ];
        let others = vector_cases.into_iter().filter(|_| kernel.to_string() != "scalar");
        for (name, method, input_bytes) in
            [("block whole", Method::Block, whole)].into_iter().chain(others)
        {
            let options = Options::new().kernel(kernel).method(method);
            cases.push(Case { name: format!("{kernel} {name}"), options, input_bytes });
        }
    }
    cases
}

fn files() -> Vec<(String, Vec<u8>)> {
    if !common::corpus().join("silesia").is_dir() {
        println!("No corpus (set HUFF_CORPUS): these figures are for generated data.");
        let generate = |symbols: usize| common::Random::new(1).skewed(8 << 20, symbols);
        return [32, 96, 256]
            .map(|symbols| (format!("{symbols} symbols"), generate(symbols)))
            .into();
    }
    common::named_contents(common::corpus_files("silesia"))
}

fn measure(case: &Case, content: &[u8]) -> Outcome {
    let inputs: Vec<&[u8]> = content.chunks(case.input_bytes).collect();
    let mut huff0 = Huff0::new();
    let mut ours = vec![Vec::new(); inputs.len()];
    let mut theirs: Vec<Packed> = inputs.iter().map(|_| Packed::default()).collect();
    let encode = race(
        || {
            for (input, packed) in inputs.iter().zip(&mut ours) {
                huff::compress_into(input, packed, &case.options).expect("valid options");
            }
        },
        || inputs.iter().zip(&mut theirs).for_each(|(input, packed)| huff0.compress(input, packed)),
    );

    let mut our_outputs = vec![Vec::new(); inputs.len()];
    let mut their_outputs: Vec<Vec<u8>> = inputs.iter().map(|input| vec![0; input.len()]).collect();
    let decode = race(
        || {
            for (packed, out) in ours.iter().zip(&mut our_outputs) {
                huff::decompress_into(packed, out, &case.options).expect("what we wrote");
            }
        },
        || {
            theirs
                .iter()
                .zip(&mut their_outputs)
                .for_each(|(packed, out)| huff0.decompress(packed, out))
        },
    );
    assert!(our_outputs == inputs && their_outputs == inputs);

    let size_bytes = [ours.iter().map(Vec::len).sum(), theirs.iter().map(Packed::size_bytes).sum()];
    Outcome { size_bytes, encode, decode }
}
