//! Coding a chunk: which methods are tried, and which payload is kept.

use super::block::{self, Plan, Search};
use super::planes::{self, Guess};
use super::table::{Table, TableId, built_in};
use super::{Coding, Method, Options, adaptive, lzw, pair};
use crate::bits::{Buffer, varint};
use crate::code::CodeLengths;

/// Up to these sizes the default tries the likeliest built-in table, and `Best` tries them all.
const MAX_GUESSED_BYTES: usize = 4 << 10;
const MAX_ALL_TABLES_BYTES: usize = 64 << 10;

/// What a chunk was coded as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coded {
    /// The payload's method.
    pub coding: Coding,
    /// How much of the payload's start the chunk's check must cover. Any change to the rest
    /// changes the content, which the check covers too.
    pub described_bytes: usize,
}

/// One thread's working memory for coding chunks.
#[derive(Debug, Default)]
pub struct ChunkEncoder {
    payload: Buffer,
    tools: Tools,
}

#[derive(Debug, Default)]
struct Tools {
    scratch: Buffer,
    sample: Vec<u8>,
    planes: Buffer,
    pair: pair::Encoder,
    lzw: lzw::Encoder,
}

impl ChunkEncoder {
    /// Codes a chunk, as stored if nothing makes it smaller. `whole_code` is the code of the
    /// whole input, for [`Method::Static`].
    pub fn encode(
        &mut self,
        input: &[u8],
        options: &Options,
        whole_code: Option<&CodeLengths>,
    ) -> Coded {
        self.payload.clear();
        Contest::new(input, options, &mut self.tools, &mut self.payload).run(whole_code)
    }

    /// The payload of the last chunk coded, which was `input`.
    pub fn payload<'a>(&'a self, input: &'a [u8]) -> &'a [u8] {
        if self.payload.is_empty() { input } else { &self.payload }
    }

    /// Like [`encode`](Self::encode), but appends the payload to `out`.
    pub fn encode_onto(&mut self, input: &[u8], options: &Options, out: &mut Buffer) -> Coded {
        let coded = Contest::new(input, options, &mut self.tools, out).run(None);
        if coded.coding == Coding::Stored {
            out.extend(input);
        }
        coded
    }
}

/// The methods' attempts at one chunk. Each is written behind the best so far, and then dropped
/// or moved into its place.
struct Contest<'a> {
    input: &'a [u8],
    options: &'a Options,
    tools: &'a mut Tools,
    out: &'a mut Buffer,
    /// Where the payload starts in `out`.
    start: usize,
    best: Coded,
}

impl<'a> Contest<'a> {
    fn new(
        input: &'a [u8],
        options: &'a Options,
        tools: &'a mut Tools,
        out: &'a mut Buffer,
    ) -> Self {
        let best = Coded { coding: Coding::Stored, described_bytes: 0 };
        Self { input, options, tools, start: out.len(), out, best }
    }

    /// Leaves the winner's payload in `out`, unless that is the input itself.
    fn run(mut self, whole_code: Option<&CodeLengths>) -> Coded {
        match &self.options.table {
            _ if self.input.is_empty() => {}
            Some(table) => self.try_table(table),
            None => self.try_methods(whole_code),
        }
        self.best
    }

    fn try_methods(&mut self, whole_code: Option<&CodeLengths>) {
        let (input, kernel) = (self.input, self.options.kernel);
        match (self.options.method, whole_code) {
            (Method::Static, Some(code)) => {
                self.try_blocks(|plan, _| plan.add_with_code(kernel, input, code))
            }
            (Method::Sampled, _) => {
                self.try_blocks(|plan, sample| plan.add_sampled(kernel, input, sample))
            }
            (Method::Block | Method::Static, _) => self.try_search(Search::quick(input.len())),
            (Method::Adaptive, _) => {
                let window = self.options.window_or_default();
                self.try_whole(Coding::Adaptive, |_, out| adaptive::encode(input, window, out));
            }
            (Method::Pair, _) => self.try_pairs(),
            (Method::Lzw, _) => self.try_lzw(),
            (Method::Auto | Method::Planes, _) => {
                let guess = self.guess_planes();
                self.try_default(guess);
            }
            (Method::Best, _) => {
                let guess = self.guess_planes();
                self.try_default(guess);
                self.try_planes(guess, Search::THOROUGH);
                self.try_search(Search::THOROUGH);
                self.try_pairs();
                self.try_lzw();
                if input.len() <= MAX_ALL_TABLES_BYTES {
                    built_in::all().for_each(|table| self.try_table(table));
                }
            }
        }
    }

    /// Whether the options say that the input is an array of numbers.
    fn is_told_of_numbers(&self) -> bool {
        self.options.method == Method::Planes || self.options.element.is_some()
    }

    /// How to make planes of the input, if they are worth trying.
    fn guess_planes(&mut self) -> Option<Guess> {
        let (input, &Options { kernel, element, .. }) = (self.input, self.options);
        let is_told = self.is_told_of_numbers();
        (is_told || planes::looks_like_numbers(input))
            .then(|| planes::guess(kernel, input, element, &mut self.tools.sample))
            .filter(|guess| is_told || guess.may_win)
    }

    fn try_default(&mut self, guess: Option<Guess>) {
        let (input, search) = (self.input, Search::quick(self.input.len()));
        self.try_planes(guess, search);
        let is_settled = guess.is_some_and(|guess| self.is_told_of_numbers() || guess.surely_wins);
        if is_settled && self.options.method != Method::Best {
            return;
        }
        self.try_search(search);
        if input.len() <= MAX_GUESSED_BYTES
            && let Some(table) = built_in::likeliest(input)
        {
            self.try_table(table);
        }
    }

    fn try_planes(&mut self, guess: Option<Guess>, search: Search) {
        let Some(Guess { layout, .. }) = guess else { return };
        let (input, kernel) = (self.input, self.options.kernel);
        self.attempt(Coding::Planes, |tools, out| {
            let plan =
                planes::plan(kernel, input, layout, search, &mut tools.sample, &mut tools.planes);
            planes::encode(kernel, layout, &tools.planes, &plan, &mut tools.scratch, out)
        });
    }

    fn try_search(&mut self, search: Search) {
        let (input, kernel) = (self.input, self.options.kernel);
        self.try_blocks(|plan, _| plan.add_searched(kernel, input, search));
    }

    fn try_blocks(&mut self, make_plan: impl FnOnce(&mut Plan, &mut Vec<u8>)) {
        let (input, kernel, mut plan) = (self.input, self.options.kernel, Plan::default());
        make_plan(&mut plan, &mut self.tools.sample);
        if plan.cost_bits() < 8 * self.best_bytes().unwrap_or(input.len()) as u64 {
            self.attempt(Coding::Block, |tools, out| {
                block::encode(kernel, input, &plan, &mut tools.scratch, out)
            });
        }
    }

    fn try_pairs(&mut self) {
        let input = self.input;
        self.try_whole(Coding::Pair, |tools, out| tools.pair.encode(input, out));
    }

    fn try_lzw(&mut self) {
        let input = self.input;
        self.try_whole(Coding::Lzw, |tools, out| tools.lzw.encode(input, out));
    }

    fn try_table(&mut self, table: &Table) {
        let input = self.input;
        match table.id() {
            TableId::BuiltIn(number) => {
                self.try_whole(Coding::BuiltIn(number), |_, out| table.encode(input, out))
            }
            TableId::User(identity) => self.try_whole(Coding::UserTable, |_, out| {
                out.extend(&identity.to_le_bytes());
                table.encode(input, out);
            }),
        }
    }

    /// Tries a method all of whose payload the check must cover.
    fn try_whole(&mut self, coding: Coding, encode: impl FnOnce(&mut Tools, &mut Buffer)) {
        self.attempt(coding, |tools, out| {
            let start = out.len();
            encode(tools, out);
            out.len() - start
        });
    }

    /// Keeps what `encode` appends if it is the smallest so far. It returns the described bytes.
    fn attempt(&mut self, coding: Coding, encode: impl FnOnce(&mut Tools, &mut Buffer) -> usize) {
        let (best_bytes, best_end) = (self.best_bytes(), self.out.len());
        let described_bytes = encode(self.tools, self.out);
        let size_bytes = self.out.len() - best_end;
        // A short frame gives a coded payload's size too, which the payload must pay for.
        let size_field_bytes = varint::size_bytes(size_bytes);
        if size_bytes >= best_bytes.unwrap_or(self.input.len().saturating_sub(size_field_bytes)) {
            return self.out.truncate(best_end);
        }
        if best_end > self.start {
            self.out.copy_within(best_end.., self.start);
            self.out.truncate(self.start + size_bytes);
        }
        self.best = Coded { coding, described_bytes };
    }

    /// The size of the best coded payload so far.
    fn best_bytes(&self) -> Option<usize> {
        (self.best.coding != Coding::Stored).then_some(self.out.len() - self.start)
    }
}
