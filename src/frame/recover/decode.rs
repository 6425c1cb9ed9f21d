//! Decoding the valid chunks of the top-level frames.

use std::io::Write;
use std::mem;

use super::budget::WorkBudget;
use super::candidate::{Candidate, Form, FoundHeader};
use super::live::salvage_live;
use super::nesting::top_level;
use super::output::{Loss, Output, Salvaged};
use super::probe::Probe;
use super::scan::{BATCH_RECORDS, Position, scan};
use crate::bits::Buffer;
use crate::error::Error;
use crate::frame::layout::{crc, kind};
use crate::frame::walker::{Record, Resume, Walker};
use crate::limits::MAX_GROUP_BYTES;
use crate::method::{Coding, Options};
use crate::parallel::passes::{Spool, for_each_chunk};
use crate::parallel::source::Input;

/// Decompresses every valid chunk and segment of `input` to `out`, with zeros for what is lost
/// between them. A stream is first copied to a temporary file.
///
/// Damage is no error, but input without a trace of a frame is, and so is a table that is
/// missing or wrong.
pub fn salvage(
    input: Input,
    out: &mut (dyn Write + Send),
    options: &Options,
) -> Result<Salvaged, Error> {
    let probe = match input {
        Input::Memory(bytes) => Probe::new(Input::Memory(bytes), bytes.len() as u64, options)?,
        Input::File { file, size_bytes } if size_bytes > 0 => {
            Probe::new(Input::File { file, size_bytes }, size_bytes, options)?
        }
        _ => {
            let mut spool = Spool::new()?;
            for_each_chunk(input, |chunk| spool.append(chunk))?;
            return match spool.input() {
                Input::File { size_bytes: 0, .. } => Err(Error::Empty),
                copy => salvage(copy, out, options),
            };
        }
    };
    let output = Output::new(out, probe.size_bytes, options.max_size);
    let idle_budget = WorkBudget::new(probe.size_bytes);
    Salvage {
        probe,
        output,
        idle_budget,
        read_until: 0,
        valid_until: 0,
        has_used_table: false,
        unfinished: None,
    }
    .run()
}

struct Salvage<'a, 'o> {
    probe: Probe<'a>,
    output: Output<'o>,
    /// Scanning and decoding each have a budget. The one that is not at work waits here.
    idle_budget: WorkBudget,
    /// The input offset up to which the frames so far extend, by what they declare.
    read_until: u64,
    /// The input offset after the last short frame that was valid.
    valid_until: u64,
    /// Whether a chunk has been decoded with the table that was given.
    has_used_table: bool,
    /// The state of a long frame of which an earlier batch has written the first chunks.
    unfinished: Option<Progress>,
}

/// How far a long frame has been written.
#[derive(Default)]
struct Progress {
    /// The output offset of its start, and the number of losses before it.
    output_start: u64,
    earlier_losses: u64,
    /// The next offset in its content.
    position: u64,
    /// The CRC-32 of its chunks' checks, which the end header records.
    chain: u32,
    /// The content offset at which `window` ends, if the last chunk was valid.
    window_end: Option<u64>,
    /// The history for matches, between batches. Within one it is [`Probe::content`].
    window: Buffer,
    /// The content offset at which the last group ends.
    group_end: Option<u64>,
    /// The input offset of the next frame.
    limit: u64,
}

impl Salvage<'_, '_> {
    fn run(mut self) -> Result<Salvaged, Error> {
        let (mut position, mut frames) = (Position::default(), Vec::<Candidate>::new());
        while !position.has_ended {
            let known_start = frames.first().map_or(0, |frame| frame.extent.start);
            scan(&mut self.probe, &mut position, &mut frames)?;
            let is_top_level = top_level(&frames, known_start, &mut self.probe)?;
            // The last top-level frame may continue in the next batch, and so may the runs after it.
            let last = is_top_level.iter().rposition(|&is| is).filter(|_| !position.has_ended);
            let mut carried = frames.split_off(last.unwrap_or(frames.len()));
            if carried.len() > BATCH_RECORDS / 2 {
                carried.truncate(1);
            }
            let done =
                frames.into_iter().zip(is_top_level).filter_map(|(frame, is)| is.then_some(frame));
            mem::swap(&mut self.probe.budget, &mut self.idle_budget);
            self.batch(done, carried.first_mut())?;
            mem::swap(&mut self.probe.budget, &mut self.idle_budget);
            frames = carried;
        }
        if self.read_until == 0
            && let Err(error @ (Error::Empty | Error::NotHuf | Error::Version { .. })) =
                Walker::new(self.probe.source(0)).next(&mut self.probe.workspace.payload)
        {
            return Err(error);
        }
        if self.read_until < self.probe.trailing_zeros_at {
            self.output.note_unknown(self.read_until);
        }
        self.output.finish(self.probe.size_bytes)
    }

    /// Writes `frames`. If the `carried` frame after them has very many headers, it writes and
    /// removes all but the last of those too.
    fn batch(
        &mut self,
        frames: impl Iterator<Item = Candidate>,
        carried: Option<&mut Candidate>,
    ) -> Result<(), Error> {
        let last_limit = carried.as_ref().map_or(self.probe.size_bytes, |frame| frame.extent.start);
        let mut frames = frames.peekable();
        while let Some(frame) = frames.next() {
            if frame.extent.start < self.valid_until {
                continue;
            }
            self.enter(&frame);
            match frame.form {
                Form::Short { len } if self.short_frame(frame.extent.start, len)? => {
                    self.valid_until = frame.extent.end;
                }
                Form::Short { .. } => {}
                Form::Long(headers) => {
                    let limit = frames.peek().map_or(last_limit, |next| next.extent.start);
                    self.long_frame(headers, limit)?;
                }
            }
        }
        let is_due = |frame: &&mut Candidate| {
            frame.headers().len() > BATCH_RECORDS / 2 && frame.extent.start >= self.valid_until
        };
        let Some(frame) = carried.filter(is_due) else {
            return Ok(());
        };
        self.enter(frame);
        if let Form::Long(headers) = &mut frame.form {
            let last = headers[headers.len() - 1];
            let mut earlier = mem::replace(headers, vec![last]);
            earlier.retain(|found| found.header.start <= last.header.start);
            let mut progress = self.chunks(&mut earlier, 1, last.at)?;
            progress.window = mem::take(&mut self.probe.content);
            self.unfinished = Some(progress);
        }
        Ok(())
    }

    /// Notes any unreadable input between the last frame and `frame`.
    fn enter(&mut self, frame: &Candidate) {
        // At the start of the input, the zeros for a lost prefix already report that input.
        let is_reported = self.read_until == 0 && frame.lost_prefix_bytes() > 0;
        if frame.extent.start > self.read_until && !is_reported {
            self.output.note_unknown(self.read_until);
        }
        self.read_until = frame.extent.end;
    }

    /// Writes a short frame, or zeros for it, and says whether it was valid.
    fn short_frame(&mut self, at: u64, len: Option<usize>) -> Result<bool, Error> {
        self.probe.budget.written_bytes = self.output.written_bytes;
        self.probe.content.clear();
        let is_valid = self.chunk(at, Resume::ShortFrame)?;
        match len {
            _ if is_valid => {}
            Some(len) if len > 0 => self.output.fill(len as u64)?,
            _ => self.output.note_unknown(at),
        }
        Ok(is_valid)
    }

    /// Writes a long frame, or the rest of one. The next frame starts at the input offset `limit`.
    fn long_frame(&mut self, mut headers: Vec<FoundHeader>, limit: u64) -> Result<(), Error> {
        let last = headers[headers.len() - 1];
        if last.header.kind == kind::END {
            // No chunk lies past the end of the content.
            headers.retain(|found| found.header.start < last.header.start || found.at == last.at);
        }
        let progress = self.chunks(&mut headers, 0, limit)?;
        if last.header.kind != kind::END {
            let claimed = headers[headers.len() - 1].header;
            let claimed_len = u64::from(claimed.len).min(claimed.max_len());
            let claimed_end = claimed.start.saturating_add(claimed_len);
            self.output.fill(claimed_end.saturating_sub(progress.position))?;
            self.output.note_unknown(last.end.min(limit));
        } else if self.output.noted_losses == progress.earlier_losses
            && progress.chain != last.header.check
        {
            self.output.note(Loss::Mixed(progress.output_start..self.output.written_bytes));
        }
        Ok(())
    }

    /// Sorts `headers` by content offset, so that moved chunks return to their places, and writes
    /// the chunks of all but the last `kept`.
    fn chunks(
        &mut self,
        headers: &mut [FoundHeader],
        kept: usize,
        limit: u64,
    ) -> Result<Progress, Error> {
        headers.sort_by_key(|found| {
            (found.header.start, found.header.kind != kind::GROUP, found.header.kind == kind::END)
        });
        let mut progress = self.unfinished.take().unwrap_or(Progress {
            output_start: self.output.written_bytes,
            earlier_losses: self.output.noted_losses,
            ..Progress::default()
        });
        progress.limit = limit;
        if progress.window_end.is_some() {
            self.probe.content = mem::take(&mut progress.window);
        }
        for index in 0..headers.len() - kept {
            self.header(headers, index, &mut progress)?;
        }
        Ok(progress)
    }

    /// Writes the chunk of `headers[index]`, unless a copy of it has been written.
    fn header(
        &mut self,
        headers: &[FoundHeader],
        index: usize,
        progress: &mut Progress,
    ) -> Result<(), Error> {
        let FoundHeader { at, header, .. } = headers[index];
        let Some(gap) = header.start.checked_sub(progress.position) else { return Ok(()) };
        self.output.fill(gap)?;
        let before = self.output.written_bytes;
        self.probe.budget.written_bytes = before;
        let check = match header.kind {
            kind::GROUP => {
                progress.group_end = Some(header.start.saturating_add(header.len.into()));
                progress.window_end = None;
                None
            }
            kind::CHUNK => {
                // Past the last known group, a chunk may still be in one whose header is lost.
                let is_in_window = progress.window_end.take() == Some(header.start)
                    && progress.group_end != Some(header.start)
                    && self.probe.content.len() + header.len as usize <= MAX_GROUP_BYTES;
                if !is_in_window {
                    self.probe.content.clear();
                }
                let is_valid = self.chunk(at, Resume::Header)?;
                progress.window_end = is_valid.then(|| header.start + u64::from(header.len));
                is_valid.then_some(header.check)
            }
            kind::LIVE => {
                let next = headers.get(index + 1);
                let mut ends = next.map(|next| next.at).into_iter().chain([progress.limit]);
                let limit = ends.find(|&end| end > at).unwrap_or(self.probe.size_bytes);
                let len = next.map(|next| next.header.start - header.start);
                salvage_live(&headers[index], limit, len, &mut self.probe, &mut self.output)?
            }
            _ => None,
        };
        progress.position = header.start.saturating_add(self.output.written_bytes - before);
        if let Some(check) = check {
            progress.chain = crc(progress.chain, &[&check.to_le_bytes()]);
        }
        Ok(())
    }

    /// Writes the chunk at `at` if it is valid, and says whether it was.
    fn chunk(&mut self, at: u64, place: Resume) -> Result<bool, Error> {
        let Some(Record::Chunk(mut chunk)) = self.probe.record(at, place)? else {
            return Ok(false);
        };
        let start = self.probe.content.len();
        match self.probe.decode_after_content(&mut chunk) {
            Ok(true) => {
                self.has_used_table |= chunk.coding == Coding::USER_TABLE;
                self.output.write(&self.probe.content[start..]).map(|()| true)
            }
            // The table is right, so the chunk's table identity is damaged.
            Err(Error::WrongTable { needed, given, .. })
                if self.has_used_table || differ_in_one_byte(needed, given) =>
            {
                Ok(false)
            }
            outcome => outcome,
        }
    }
}

/// Whether one table identity is probably the other with a damaged byte. Two different tables pass
/// this by chance about once in four million.
fn differ_in_one_byte(first: u32, second: u32) -> bool {
    (first ^ second).to_le_bytes().iter().filter(|&&byte| byte != 0).count() <= 1
}
