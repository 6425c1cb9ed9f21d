//! The block method, which is the entropy stage alone, and its three ways to choose tables.

use super::Contest;
use crate::entropy::{self, Search};
use crate::method::codec::Coding;

/// A table for each region with statistics of its own.
pub(super) fn enter(contest: &mut Contest) {
    enter_searched(contest, Search::quick(contest.input.len()));
}

/// Like [`enter`], with block boundaries from `search`.
pub(super) fn enter_searched(contest: &mut Contest, search: Search) {
    let (input, kernel) = (contest.input, contest.options.kernel);
    enter_planned(contest, |stage| stage.plan.add_searched(kernel, input, search));
}

/// One table, from the code of the whole input. Without that code, like [`enter`].
pub(super) fn enter_static(contest: &mut Contest) {
    let (input, kernel) = (contest.input, contest.options.kernel);
    match contest.whole_code {
        Some(code) => enter_planned(contest, |stage| stage.plan.add_with_code(kernel, input, code)),
        None => enter(contest),
    }
}

/// A table for each block, from a sample of it.
pub(super) fn enter_sampled(contest: &mut Contest) {
    let (input, kernel) = (contest.input, contest.options.kernel);
    enter_planned(contest, |stage| stage.plan.add_sampled(kernel, input));
}

fn enter_planned(contest: &mut Contest, make_plan: impl FnOnce(&mut entropy::Encoder)) {
    let (input, kernel) = (contest.input, contest.options.kernel);
    contest.context.nested.stage.plan.clear();
    make_plan(&mut contest.context.nested.stage);
    if contest.context.nested.stage.plan.cost_bits() < 8 * contest.best_or_stored_bytes() as u64 {
        contest.attempt(Coding::BLOCK, |context, out| {
            context.nested.stage.planned_payload(kernel, input, out)
        });
    }
}
