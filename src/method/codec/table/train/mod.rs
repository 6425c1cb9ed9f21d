//! Learning a table from sample messages.
//!
//! Training starts from the single bytes and goes in rounds. Each round parses the samples
//! optimally, as the encoder will, and counts the symbols used. Then it either merges the adjacent
//! pairs that save the most, or prunes the symbols that save the least. Growing past the size
//! wanted and pruning back removes the intermediate symbols that plain byte-pair encoding keeps.

mod gain;
mod reservoir;

use std::cmp::Reverse;
use std::collections::BTreeMap;

pub use reservoir::{MAX_MESSAGE_BYTES, Reservoir};

use super::Table;
use super::encoder::Encoder;
use super::vocabulary::Vocabulary;
use crate::code::{Counts, MAX_CODE_BITS, Symbol, Tree};
use crate::limits::MAX_TABLE_SYMBOLS;

/// The size of a table, unless the user says otherwise.
pub const DEFAULT_SYMBOLS: usize = 4096;

/// Longer symbols save next to nothing more, and slow the encoder.
const MAX_LEARNED_BYTES: usize = 64;

/// The rounds in which the vocabulary only grows, and the pairs of rounds that grow and prune.
const GROWING_ROUNDS: usize = 16;
const EXCHANGES: usize = 12;

/// How often [`train`] reports progress.
pub const ROUNDS: usize = GROWING_ROUNDS + 2 * EXCHANGES;

/// Each symbol, and how often it is expected.
type Frequencies = BTreeMap<Vec<u8>, u64>;

/// Learns a table of at most `symbol_count` symbols, from 256 to [`MAX_TABLE_SYMBOLS`]. It has
/// fewer if more would save nothing. `on_round` is called [`ROUNDS`] times, and stops it by
/// failing.
pub fn train<E>(
    messages: &[&[u8]],
    symbol_count: usize,
    mut on_round: impl FnMut() -> Result<(), E>,
) -> Result<Table, E> {
    let wanted = symbol_count.clamp(256, MAX_TABLE_SYMBOLS) - 256;
    let is_text =
        2 * messages.iter().filter(|bytes| str::from_utf8(bytes).is_ok()).count() > messages.len();
    let mut stats = SymbolStats::of(messages, &(0..=u8::MAX).map(|byte| (vec![byte], 0)).collect());
    let mut round = |model: Frequencies| on_round().map(|()| SymbolStats::of(messages, &model));
    for _ in 0..GROWING_ROUNDS {
        let learned = stats.counts.len() - 256;
        let size = (learned + (learned / 3).max(wanted.div_ceil(32))).min(wanted);
        stats = round(stats.grown(size, is_text))?;
    }
    for left in (1..=EXCHANGES).rev() {
        stats = round(stats.grown(wanted + (wanted * left).div_ceil(4 * EXCHANGES), is_text))?;
        stats = round(stats.pruned(wanted))?;
    }
    Ok(Table::new(vocabulary_of(&stats.model()), None))
}

fn vocabulary_of(model: &Frequencies) -> Vocabulary {
    // This length limit costs a small share of the code space for rare bytes, and keeps the
    // decoder's table small.
    let max_bits = MAX_CODE_BITS.max(model.len().next_power_of_two().ilog2() as u8 + 3);
    let counts: Counts = model.values().map(|count| count + 1).collect();
    let code = Tree::build(&counts).lengths(max_bits);
    Vocabulary::new(model.keys().collect(), code.lengths().to_vec())
}

/// The statistics of the samples, parsed with one vocabulary.
struct SymbolStats {
    vocabulary: Vocabulary,
    encoder: Encoder,
    counts: Counts,
    /// Each pair of adjacent symbols, the first in the high 16 bits.
    neighbours: Vec<u32>,
}

impl SymbolStats {
    fn of(messages: &[&[u8]], model: &Frequencies) -> Self {
        let vocabulary = vocabulary_of(model);
        let encoder = Encoder::new(&vocabulary);
        encoder.prepare_for(&vocabulary, messages.iter().map(|message| message.len()).sum());
        let (mut counts, mut neighbours) = (Counts::new(model.len()), Vec::new());
        for message in messages {
            let mut previous = None;
            encoder.tokenize(&vocabulary, message, |symbol| {
                counts.add(symbol, 1);
                neighbours.extend(previous.replace(symbol).map(|first| first << 16 | symbol));
            });
        }
        Self { vocabulary, encoder, counts, neighbours }
    }

    /// The single bytes and the symbols that were used.
    fn model(&self) -> Frequencies {
        let all = self.vocabulary.strings.iter().zip(self.counts.iter());
        all.filter(|&(string, &count)| string.len() == 1 || count > 0)
            .map(|(string, &count)| (string.to_vec(), count))
            .collect()
    }

    /// The model with the best pairs of neighbours added, up to `size` longer symbols.
    fn grown(mut self, size: usize, is_text: bool) -> Frequencies {
        self.neighbours.sort_unstable();
        let (strings, total) = (&self.vocabulary.strings, self.counts.total());
        let mut pairs = Vec::new();
        for run in self.neighbours.chunk_by(|a, b| a == b).filter(|run| run.len() > 1) {
            let (parts, count) = ([run[0] >> 16, run[0] & 0xFFFF], run.len() as u64);
            let gain = gain::of_joining(&parts, count, &self.counts, total);
            if gain > 0 {
                pairs.push((Reverse(gain), parts, count));
            }
        }
        pairs.sort_unstable();
        let mut model = self.model();
        for (_, parts, count) in pairs {
            if model.len() >= (256 + size).min(MAX_TABLE_SYMBOLS) {
                break;
            }
            let string = parts.map(|part| strings.get(part)).concat();
            if string.len() <= MAX_LEARNED_BYTES && (!is_text || keeps_characters_whole(&string)) {
                *model.entry(string).or_default() += count;
            }
        }
        model
    }

    /// The model with only the `size` longer symbols that save the most.
    fn pruned(self, size: usize) -> Frequencies {
        let (strings, total) = (&self.vocabulary.strings, self.counts.total());
        let mut ranked = Vec::new();
        for symbol in (0..strings.len() as Symbol).filter(|&symbol| strings.get(symbol).len() > 1) {
            let parts = self.encoder.parts_of(&self.vocabulary, symbol);
            let loss = gain::of_keeping(&parts, self.counts[symbol as usize], &self.counts, total);
            ranked.push((Reverse(loss), symbol, parts));
        }
        ranked.sort_unstable();
        let mut model = self.model();
        for (place, (Reverse(loss), symbol, parts)) in ranked.into_iter().enumerate() {
            if place >= size || loss <= 0 {
                let count = model.remove(strings.get(symbol)).unwrap_or(0);
                for part in parts {
                    model.entry(strings.get(part).to_vec()).and_modify(|uses| *uses += count);
                }
            }
        }
        model
    }
}

/// Whether `string` is whole UTF-8 characters, or the start of one character. A person can read
/// such symbols, and they leave no half characters for other symbols to pick up.
fn keeps_characters_whole(string: &[u8]) -> bool {
    str::from_utf8(string)
        .map_or_else(|error| error.valid_up_to() == 0 && error.error_len().is_none(), |_| true)
}
