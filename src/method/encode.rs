//! Coding a chunk: which methods are tried, and which payload is kept.

use super::block::{self, Plan, Search};
use super::table::{Table, TableId, built_in};
use super::{Coding, Method, Options, adaptive, lzw, pair, planes};
use crate::bits::Buffer;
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
    trial: Buffer,
    coded: Option<Coded>,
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
        self.coded = None;
        if !input.is_empty() {
            self.try_methods(input, options, whole_code);
        }
        self.coded.unwrap_or(Coded { coding: Coding::Stored, described_bytes: 0 })
    }

    /// The payload of the last chunk coded, which was `input`.
    pub fn payload<'a>(&'a self, input: &'a [u8]) -> &'a [u8] {
        if self.coded.is_some() { &self.payload } else { input }
    }

    fn try_methods(&mut self, input: &[u8], options: &Options, whole_code: Option<&CodeLengths>) {
        if let Some(table) = &options.table {
            return self.try_table(input, table);
        }
        let (kernel, mut plan) = (options.kernel, Plan::default());
        match (options.method, whole_code) {
            (Method::Static, Some(code)) => {
                plan.add_with_code(kernel, input, code);
                self.try_blocks(input, &plan, options);
            }
            (Method::Sampled, _) => {
                plan.add_sampled(kernel, input, &mut self.sample);
                self.try_blocks(input, &plan, options);
            }
            (Method::Block | Method::Static, _) => self.try_search(input, Search::QUICK, options),
            (Method::Adaptive, _) => {
                self.trial.clear();
                adaptive::encode(input, options.window_or_default(), &mut self.trial);
                self.keep_if_smaller(input, Coding::Adaptive, self.trial.len());
            }
            (Method::Pair, _) => self.try_pairs(input),
            (Method::Lzw, _) => self.try_lzw(input),
            (Method::Auto | Method::Planes, _) => self.try_default(input, Search::QUICK, options),
            (Method::Best, _) => {
                self.try_default(input, Search::QUICK, options);
                self.try_default(input, Search::THOROUGH, options);
                self.try_pairs(input);
                self.try_lzw(input);
                if input.len() <= MAX_ALL_TABLES_BYTES {
                    built_in::all().for_each(|table| self.try_table(input, table));
                }
            }
        }
    }

    fn try_default(&mut self, input: &[u8], search: Search, options: &Options) {
        let (kernel, sample) = (options.kernel, &mut self.sample);
        let is_told = options.method == Method::Planes || options.element.is_some();
        let guess = (is_told || planes::looks_like_numbers(input))
            .then(|| planes::guess(kernel, input, options.element, sample))
            .filter(|guess| is_told || guess.may_win);
        if let Some(guess) = guess {
            let plan = planes::plan(kernel, input, guess.layout, search, sample, &mut self.planes);
            self.trial.clear();
            let described = planes::encode(
                kernel,
                guess.layout,
                &self.planes,
                &plan,
                &mut self.scratch,
                &mut self.trial,
            );
            self.keep_if_smaller(input, Coding::Planes, described);
            if (is_told || guess.surely_wins) && options.method != Method::Best {
                return;
            }
        }
        self.try_search(input, search, options);
        if input.len() <= MAX_GUESSED_BYTES
            && let Some(table) = built_in::likeliest(input)
        {
            self.try_table(input, table);
        }
    }

    fn try_search(&mut self, input: &[u8], search: Search, options: &Options) {
        let mut plan = Plan::default();
        plan.add_searched(options.kernel, input, search);
        self.try_blocks(input, &plan, options);
    }

    fn try_blocks(&mut self, input: &[u8], plan: &Plan, options: &Options) {
        if plan.cost_bits() < 8 * self.payload(input).len() as u64 {
            self.trial.clear();
            let described =
                block::encode(options.kernel, input, plan, &mut self.scratch, &mut self.trial);
            self.keep_if_smaller(input, Coding::Block, described);
        }
    }

    fn try_pairs(&mut self, input: &[u8]) {
        self.trial.clear();
        self.pair.encode(input, &mut self.trial);
        self.keep_if_smaller(input, Coding::Pair, self.trial.len());
    }

    fn try_lzw(&mut self, input: &[u8]) {
        self.trial.clear();
        self.lzw.encode(input, &mut self.trial);
        self.keep_if_smaller(input, Coding::Lzw, self.trial.len());
    }

    fn try_table(&mut self, input: &[u8], table: &Table) {
        self.trial.clear();
        let coding = match table.id() {
            TableId::BuiltIn(number) => Coding::BuiltIn(number),
            TableId::User(identity) => {
                self.trial.extend(&identity.to_le_bytes());
                Coding::UserTable
            }
        };
        table.encode(input, &mut self.trial);
        self.keep_if_smaller(input, coding, self.trial.len());
    }

    /// Makes the trial the payload, if it is the smallest so far.
    fn keep_if_smaller(&mut self, input: &[u8], coding: Coding, described_bytes: usize) {
        // A short frame gives a coded payload's size too, which the payload must pay for.
        let size_field_bytes = self.trial.len().max(1).ilog2() as usize / 7 + 1;
        let is_smaller = match self.coded {
            None => self.trial.len() + size_field_bytes < input.len(),
            Some(_) => self.trial.len() < self.payload.len(),
        };
        if is_smaller {
            std::mem::swap(&mut self.trial, &mut self.payload);
            self.coded = Some(Coded { coding, described_bytes });
        }
    }
}
