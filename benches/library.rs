//! The library's side of `benches/python.py`.
//!
//! Each line of standard input is `CALL LEVEL THREADS PATH`, and is answered with the seconds that
//! the call took. `PATH.huf` is the compressed form, and `PATH.out` is written.

use std::error::Error;
use std::fs::{self, File};
use std::hint::black_box;
use std::io::{self, Read, Write};
use std::time::Instant;

use huff::{Decoder, Encoder, Options};

/// The size of each read and write of a stream.
const PIECE_BYTES: usize = 1 << 20;

fn main() -> Result<(), Box<dyn Error>> {
    if !std::env::args().any(|argument| argument == "--serve") {
        println!("`python benches/python.py` runs this benchmark");
        return Ok(());
    }
    let (mut loaded, mut content, mut packed) = (String::new(), Vec::new(), Vec::new());
    let mut piece = vec![0; PIECE_BYTES];
    for line in io::stdin().lines() {
        let line = line?;
        let [call, level, threads, path] = line.splitn(4, ' ').collect::<Vec<_>>()[..] else {
            return Err("expected CALL LEVEL THREADS PATH".into());
        };
        let options = Options::new().level(level.parse()?).threads(threads.parse()?);
        let (packed_path, out_path) = (format!("{path}.huf"), format!("{path}.out"));
        if loaded != path {
            (loaded, content, packed) = (path.into(), fs::read(path)?, fs::read(&packed_path)?);
        }
        let started = Instant::now();
        match call {
            "compress" => drop(black_box(huff::compress_with(&content, &options)?)),
            "decompress" => drop(black_box(huff::decompress_with(&packed, &options)?)),
            "write" => {
                let mut encoder = Encoder::with_options(File::create(out_path)?, &options)?;
                content.chunks(PIECE_BYTES).try_for_each(|piece| encoder.write_all(piece))?;
                encoder.finish()?;
            }
            "read" => {
                let mut decoder = Decoder::new(File::open(packed_path)?);
                while decoder.read(black_box(&mut piece))? > 0 {}
            }
            _ => return Err(format!("no call {call}").into()),
        }
        println!("{}", started.elapsed().as_secs_f64());
    }
    Ok(())
}
