//! How each codec enters the contest for a chunk.

use super::Contest;
use crate::entropy::BlockStrategy;
use crate::limits::{MAX_CHUNK_BYTES, MAX_WINDOW_BYTES};
use crate::method::codec::planes::Guess;
use crate::method::codec::records::{Field, Layout};
use crate::method::codec::table::Table;
use crate::method::codec::{Element, adaptive, bwt, lz, lzw, pair, planes, records};
use crate::method::coder::{Effort, Writer};
use crate::method::options::Options;

pub fn adaptive(contest: &mut Contest) {
    let (input, window) = (contest.input, contest.options.window_or_default());
    contest.attempt_whole(adaptive::CODING, |_, out| adaptive::encode(input, window, out));
}

pub fn pair(contest: &mut Contest) {
    let input = contest.input;
    contest.attempt_whole(pair::CODING, |context, out| context.pair.encode(input, out));
}

pub fn lzw(contest: &mut Contest) {
    let input = contest.input;
    contest.attempt_whole(lzw::CODING, |context, out| context.lzw.encode(input, out));
}

/// Codes the chunk with the table of the options.
pub fn given_table(contest: &mut Contest) {
    contest.options.table.iter().for_each(|given| table(contest, given));
}

pub fn table(contest: &mut Contest, table: &Table) {
    let input = contest.input;
    contest.attempt_whole(table.coding(), |_, out| {
        table.write_identity(out);
        table.encode(input, out);
    });
}

/// Sorts the whole window.
pub fn bwt(contest: &mut Contest) {
    if contest.start > 0 {
        return;
    }
    contest.resize(MAX_WINDOW_BYTES);
    let (input, kernel) = (contest.input, contest.options.kernel);
    contest.attempt_whole(bwt::CODING, |context, out| {
        bwt::encode(kernel, input, &mut context.nested.lz.links, out)
    });
    // If that gains nothing, the window is stored, in chunks of the usual size.
    if contest.best_bytes().is_none() {
        contest.resize(MAX_CHUNK_BYTES);
    }
}

/// Codes the next [`lz::CHUNK_BYTES`] with matches.
pub fn lz(contest: &mut Contest) {
    contest.resize(lz::CHUNK_BYTES);
    find_matches(contest);
    found_matches(contest);
}

/// Searches the chunk, and says whether it has matches.
pub fn find_matches(contest: &mut Contest) -> bool {
    let (window, options) = (contest.window, contest.options);
    let chunk = contest.start..contest.start + contest.input.len();
    contest.context.lz.find(options.kernel, &options.effort().lz, window, chunk)
}

/// Codes the chunk with the matches that [`find_matches`] has found.
pub fn found_matches(contest: &mut Contest) {
    let (input, kernel) = (contest.input, contest.options.kernel);
    let boundaries = contest.options.effort().lz.boundaries;
    contest
        .attempt_whole(lz::CODING, |context, out| context.lz.write(kernel, input, boundaries, out));
}

/// Codes the contest's chunk, which is its whole window.
pub fn long_lz(contest: &mut Contest, is_x86: bool) {
    let (input, options) = (contest.input, contest.options);
    contest.attempt_whole(lz::long::CODING, |context, out| {
        let mut coder = Writer::new(&mut context.nested, options.kernel, options.effort());
        lz::long::encode(&mut coder, input, is_x86, out);
    });
}

/// Tries the chunk in `layout`.
pub fn records(contest: &mut Contest, layout: &Layout, effort: &Effort) {
    let (input, kernel) = (contest.input, contest.options.kernel);
    if input.len() >= layout.lead_bytes + layout.record_bytes() {
        contest.attempt_whole(records::CODING, |context, out| {
            let mut writer = Writer::new(&mut context.nested, kernel, effort);
            writer.with_records(|records, coder| records.encode(coder, input, layout, out));
            debug_assert!(writer.is_within_budget(input.len()));
        });
    }
}

/// Tries the chunk with the element type or the record width that the options state.
pub fn stated_records(contest: &mut Contest) {
    let &Options { kernel, element, record_bytes, .. } = contest.options;
    let element = element.map(|element| Field {
        width_bytes: element.width_bytes(),
        is_big_endian: element.is_big_endian(),
    });
    let Some(record_bytes) = record_bytes.or(element.map(Field::bytes)) else { return };
    let finder = &mut contest.context.surveyor.finder;
    if let Some((_, layout)) = finder.find(kernel, contest.input, record_bytes, element) {
        records(contest, &layout, contest.options.effort());
    }
}

/// The best layout for the chunk, if planes are worth trying.
pub fn guess_for(contest: &mut Contest) -> Option<Guess> {
    planes::looks_like_numbers(contest.input)
        .then(|| guess_anyway(contest))
        .filter(|guess| guess.may_win)
}

/// Like [`guess_for`], but gives up early if planes with no transform gain little.
pub fn obvious_guess(contest: &mut Contest) -> Option<Guess> {
    let (kernel, input) = (contest.options.kernel, contest.input);
    (planes::looks_like_numbers(input)
        && planes::plain_planes_gain(kernel, input, &mut contest.context.planes))
    .then(|| guess_anyway(contest))
    .filter(|guess| guess.may_win)
}

/// The best layout for a chunk of floats of `width_bytes`.
pub fn guess_floats(contest: &mut Contest, width_bytes: usize) -> Guess {
    let element = match width_bytes {
        2 => Element::Bf16,
        4 => Element::F32,
        _ => Element::F64,
    };
    planes::guess(contest.options.kernel, contest.input, Some(element), &mut contest.context.planes)
}

/// The best layout for the chunk, even if it does not look like numbers.
pub fn guess_anyway(contest: &mut Contest) -> Guess {
    planes::guess(contest.options.kernel, contest.input, None, &mut contest.context.planes)
}

/// The planes method: tries the guessed layout, and that of the stated element type.
pub fn planes_alone(contest: &mut Contest) {
    let (&Options { kernel, element, .. }, input) = (contest.options, contest.input);
    let guessed = guess_anyway(contest);
    planes(contest, Some(guessed), BlockStrategy::quick(input.len()));
    let stated = element
        .map(|element| planes::guess(kernel, input, Some(element), &mut contest.context.planes));
    planes(
        contest,
        stated.filter(|stated| stated.layout != guessed.layout),
        BlockStrategy::quick(input.len()),
    );
}

/// Tries the chunk in the layout of `guess`, if there is one.
pub fn planes(contest: &mut Contest, guess: Option<Guess>, strategy: BlockStrategy) {
    let Some(Guess { layout, .. }) = guess else { return };
    let (input, kernel) = (contest.input, contest.options.kernel);
    contest.attempt(planes::CODING, |context, out| {
        context.planes.encode(kernel, input, layout, strategy, &mut context.nested.stage, out)
    });
}

pub fn columns(contest: &mut Contest) {
    let (options, rest) = (contest.options, &contest.window[contest.start..]);
    let mut out = crate::buffer::Buffer::default();
    let mut writer = Writer::new(&mut contest.context.nested, options.kernel, options.effort());
    match writer.sniff(rest).and_then(|dialect| writer.columns(dialect, rest, &mut out)) {
        Some(len) => {
            contest.resize(len);
            contest.attempt_whole(crate::method::codec::columns::CODING, |_, to| to.extend(&out));
            if contest.best_bytes().is_none() {
                lz(contest)
            }
        }
        None => lz(contest),
    }
}
