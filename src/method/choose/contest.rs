//! The contest for one range: which candidates get a trial, and in what order.

use smallvec::SmallVec;

use super::candidates::Candidate;
use super::job::Job;
use super::profile::Profile;

/// Codes the range with the best of `candidates`, or stores it.
///
/// They are taken in the order of their estimates. One gets a trial if it would beat the best so
/// far, were its estimate too high by its doubt times `caution`, in percent.
pub fn run(job: &mut Job, profile: &Profile, candidates: &[Candidate], caution: usize) {
    let (start, content) = (job.out.mark(), &job.window[profile.range.clone()]);
    let mut estimates: SmallVec<[_; 16]> = candidates
        .iter()
        .filter_map(|candidate| Some(((candidate.estimate)(job, profile)?, candidate)))
        .collect();
    estimates.sort_by_key(|(estimate, _)| estimate.likely_bytes);
    let mut best_bytes = content.len();
    for (estimate, candidate) in estimates {
        let least_percent = 100_usize.saturating_sub(estimate.doubt_percent * caution / 100);
        if estimate.likely_bytes * least_percent < 100 * best_bytes
            && job.attempt(start, |job| (candidate.encode)(job, profile, best_bytes))
        {
            best_bytes = job.out.payload_bytes(start);
        }
    }
    if job.out.mark() == start {
        job.out.store(content);
    }
}
