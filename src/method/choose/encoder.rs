//! The one loop that codes a window as chunks, and the check of what the slow methods write.

use super::best;
use super::job::{Job, Scratch};
use super::levels::{self, Budget, DEFAULT_LEVEL, LEVEL_RANGE};
use super::output::{Coded, Mark, Output};
use super::segment::Segmenter;
use crate::buffer::Buffer;
use crate::code::CodeLengths;
use crate::limits::{MAX_CHUNK_BYTES, MAX_WINDOW_BYTES};
use crate::method::codec::base;
use crate::method::coder::{ChunkDecoder, Payload};
use crate::method::options::{Method, Options};

/// A message of up to this size that its table shrinks by a third gets no other trial. Those would
/// take several times as long as the table does.
const MAX_UNCONTESTED_BYTES: usize = 256;

/// One thread's working memory for coding chunks.
#[derive(Debug, Default)]
pub struct ChunkEncoder {
    scratch: Scratch,
    checker: Option<Box<Checker>>,
    /// The payloads of the parts of a base chunk.
    pub(super) parts: Buffer,
    /// Moved out while in use, since it calls this encoder for the bytes that the base lacks.
    pub(crate) base: Option<Box<base::Encoder>>,
    /// The content of a window that no far span covers.
    pub(crate) rest: Buffer,
}

impl ChunkEncoder {
    /// Codes `window`, which is one job's input, and appends the payloads to `out`. `take` is given
    /// each chunk with its content and its payload. An empty window is one empty chunk.
    ///
    /// If `gap_bytes` is not zero, that much room is left before each payload, and stored content
    /// is appended too. `whole_code` is the code of the whole input, for [`Method::Static`].
    pub fn encode(
        &mut self,
        window: &[u8],
        options: &Options,
        whole_code: Option<&CodeLengths>,
        gap_bytes: usize,
        out: &mut Buffer,
        take: impl FnMut(Coded, &[u8], &[u8]),
    ) {
        let (mut segmenter, mut out) = (Segmenter::default(), Output::new(out, gap_bytes));
        let mut job = job(&mut self.scratch, window, options, &mut out);
        job.whole_code = whole_code;
        run(
            &mut job,
            &mut self.checker,
            0,
            |job, start| code_range(job, start, &mut segmenter),
            take,
        );
    }

    /// Like [`encode`](Self::encode) with the lz method, for what follows `history_bytes`.
    pub(super) fn encode_after(
        &mut self,
        window: &[u8],
        history_bytes: usize,
        options: &Options,
        out: &mut Buffer,
        take: impl FnMut(Coded, &[u8], &[u8]),
    ) {
        let mut out = Output::new(out, 0);
        let mut job = job(&mut self.scratch, window, options, &mut out);
        job.index(history_bytes);
        run(
            &mut job,
            &mut self.checker,
            history_bytes,
            |job, start| job.all_matches(start..window.len()),
            take,
        );
    }
}

fn job<'a, 'o>(
    scratch: &'a mut Scratch,
    window: &'a [u8],
    options: &'a Options,
    out: &'a mut Output<'o>,
) -> Job<'a, 'o> {
    scratch.forget_window();
    Job { window, options, effort: options.effort(), whole_code: None, scratch, out }
}

/// Codes the window from `start` on. `code_range` codes the range that starts at a given offset.
fn run(
    job: &mut Job,
    checker: &mut Option<Box<Checker>>,
    mut start: usize,
    mut code_range: impl FnMut(&mut Job, usize),
    mut take: impl FnMut(Coded, &[u8], &[u8]),
) {
    let (window, options) = (job.window, job.options);
    let is_checked = options.budget().window_bytes == Budget::WIDEST.window_bytes;
    let mut checker = is_checked.then(|| checker.get_or_insert_default());
    checker.iter_mut().for_each(|checker| checker.content.clear());
    loop {
        let mark = job.out.mark();
        if window.is_empty() {
            job.out.store(window)
        } else {
            code_range(job, start)
        }
        let end = start + job.out.since(mark).iter().map(|chunk| chunk.len).sum::<usize>();
        if let Some(checker) = &mut checker
            && !checker.passes(job, mark, start, end)
        {
            job.out.truncate(mark);
            job.afresh(window, &levels::numbered(DEFAULT_LEVEL).effort).all_matches(start..end);
            job.scratch.forget_window();
        }
        job.out
            .payloads(mark, &window[start..])
            .for_each(|(coded, content, payload)| take(coded, content, payload));
        job.out.release();
        start = end;
        if start == window.len() {
            return;
        }
    }
}

/// Codes the range that starts at `start`, by the method or else the level of the options.
fn code_range(job: &mut Job, start: usize, segmenter: &mut Segmenter) {
    let (window, options, mark) = (job.window, job.options, job.out.mark());
    if let Some(encode) = options.method.row().encode {
        let max_bytes =
            if options.method == Method::Bwt { MAX_WINDOW_BYTES } else { MAX_CHUNK_BYTES };
        let range = start..window.len().min(start + max_bytes);
        encode(job, range.clone());
        if job.out.mark() == mark {
            job.out.store(&window[range]);
        }
        return;
    }
    if let Some(table) = options.table.as_ref().filter(|_| window.len() <= MAX_UNCONTESTED_BYTES) {
        job.table(window, table);
        if 3 * job.out.payload_bytes(mark) <= 2 * window.len() {
            return;
        }
        job.out.truncate(mark);
    }
    if options.level_number() == *LEVEL_RANGE.end() {
        best::encode(job);
    } else {
        options.level_row().code_range(job, segmenter);
    }
}

/// Decodes what the levels from 7 up and block sorting write, before anyone else sees it. Beside
/// them that takes little time, and the suffix sorter has been wrong before.
#[derive(Debug, Default)]
struct Checker {
    decoder: ChunkDecoder,
    /// The window so far, for matches to reach into.
    content: Buffer,
}

impl Checker {
    /// Whether the chunks after `mark` give the window's bytes from `start` to `end`.
    fn passes(&mut self, job: &mut Job, mark: Mark, start: usize, end: usize) -> bool {
        let Self { decoder, content } = self;
        let is_large = end - start > MAX_WINDOW_BYTES / 4;
        job.scratch.release_if_large(end - start);
        content.reserve(job.window.len() - content.len());
        content.extend(&job.window[content.len()..start]);
        let options = job.options;
        let passes = job.out.payloads(mark, &job.window[start..]).all(|(coded, own, bytes)| {
            let (Coded { coding, len, .. }, history_bytes) = (coded, content.len());
            let payload = Payload { coding, bytes, len, history_bytes, options, at: 0 };
            decoder.decode(payload, content).is_ok() && content[history_bytes..] == *own
        });
        if is_large || !passes {
            *self = Self::default();
        }
        passes
    }
}
