//! Decoding the valid chunks of the top-level frames.

use std::io::Write;
use std::mem;

use super::base::BaseUse;
use super::budget::WorkBudget;
use super::candidate::{Candidate, Form, FoundHeader};
use super::far::Recovered;
use super::input::DamagedInput;
use super::live::salvage_live;
use super::nesting::top_level;
use super::output::{Loss, SalvageOutput, Salvaged};
use super::scan::{BATCH_RECORDS, ScanPosition, scan};
use super::series::SeriesCheck;
use crate::buffer::Buffer;
use crate::error::Error;
use crate::frame::layout::{extend_chain, kind};
use crate::frame::walker::{Record, Resume, Walker};
use crate::limits::MAX_GROUP_BYTES;
use crate::method::{Coding, Options, base};
use crate::parallel::passes::{Spool, for_each_chunk};
use crate::parallel::source::Input;

/// Decompresses every valid chunk and segment of `input` to `out`, with zeros for what is lost
/// between them. A stream is first copied to a temporary file.
///
/// Damage is not an error. Input without a trace of a frame is one, and so is a missing or wrong
/// table or base.
pub fn salvage(
    input: Input,
    out: &mut (dyn Write + Send),
    options: &Options,
) -> Result<Salvaged, Error> {
    let input = match input {
        Input::Memory(bytes) => {
            DamagedInput::new(Input::Memory(bytes), bytes.len() as u64, options)?
        }
        Input::File { file, size_bytes } if size_bytes > 0 => {
            DamagedInput::new(Input::File { file, size_bytes }, size_bytes, options)?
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
    let output = SalvageOutput::new(out, input.size_bytes, options.max_size);
    let idle_budget = WorkBudget::new(input.size_bytes);
    Salvage {
        input,
        output,
        idle_budget,
        read_until: 0,
        valid_until: 0,
        has_used_table: false,
        base: BaseUse::default(),
        recovered: Recovered::new(options.history_bytes()),
        unfinished: None,
        series: SeriesCheck::default(),
    }
    .run()
}

struct Salvage<'a, 'o> {
    input: DamagedInput<'a>,
    output: SalvageOutput<'o>,
    /// Scanning and decoding have a budget each. `input` holds the active one, and this the other.
    idle_budget: WorkBudget,
    /// The declared end, in the input, of the last frame written.
    read_until: u64,
    /// The input offset after the last valid short frame. Candidates before it are its content.
    valid_until: u64,
    /// Whether a chunk has been decoded with the table that was given.
    has_used_table: bool,
    base: BaseUse,
    recovered: Recovered,
    /// The progress of a long frame whose first chunks an earlier batch has written.
    unfinished: Option<FrameProgress>,
    series: SeriesCheck,
}

/// How far a long frame has been written.
#[derive(Default)]
struct FrameProgress {
    /// The output offset of the frame's start.
    output_start: u64,
    /// The number of losses noted before the frame.
    earlier_losses: u64,
    /// The content offset of the next byte to write.
    position: u64,
    /// The CRC-32 over the checksums of the chunks written, to compare with the end header.
    chain: u32,
    /// The content offset at which the match window ends, or `None` if the last chunk was invalid.
    window_end: Option<u64>,
    /// The match window, between batches. Within a batch it is [`DamagedInput::content`].
    window: Buffer,
    /// The content offset at which the last group ends.
    group_end: Option<u64>,
    /// The input offset of the next frame.
    limit: u64,
}

impl Salvage<'_, '_> {
    fn run(mut self) -> Result<Salvaged, Error> {
        let (mut position, mut frames) = (ScanPosition::default(), Vec::<Candidate>::new());
        while !position.has_ended {
            let known_start = frames.first().map_or(0, |frame| frame.extent.start);
            scan(&mut self.input, &mut position, &mut frames)?;
            let is_top_level = top_level(&frames, known_start, &mut self.input)?;
            // The last top-level frame may continue in the next batch, and so may the candidates
            // after it. They are carried over, unless those candidates would fill half a batch.
            let last = is_top_level.iter().rposition(|&is| is).filter(|_| !position.has_ended);
            let mut carried = frames.split_off(last.unwrap_or(frames.len()));
            if carried.len() > BATCH_RECORDS / 2 {
                carried.truncate(1);
            }
            let done =
                frames.into_iter().zip(is_top_level).filter_map(|(frame, is)| is.then_some(frame));
            mem::swap(&mut self.input.budget, &mut self.idle_budget);
            self.write_batch(done, carried.first_mut())?;
            mem::swap(&mut self.input.budget, &mut self.idle_budget);
            frames = carried;
        }
        // If no frame was found, the walker names the reason.
        if self.read_until == 0
            && let Err(error @ (Error::Empty | Error::NotHuf | Error::Version { .. })) =
                Walker::new(self.input.source(0)).next(&mut self.input.workspace.payload)
        {
            return Err(error);
        }
        if self.read_until < self.input.trailing_zeros_at || self.series.is_open {
            self.output.note_unknown(self.read_until);
        }
        self.base.judge(self.output.finish(self.input.size_bytes)?)
    }

    /// Writes `frames`. If the `carried` frame after them has more than half a batch of headers,
    /// this also writes and removes all its headers but the last, which bounds the memory.
    fn write_batch(
        &mut self,
        frames: impl Iterator<Item = Candidate>,
        carried: Option<&mut Candidate>,
    ) -> Result<(), Error> {
        let last_limit = carried.as_ref().map_or(self.input.size_bytes, |frame| frame.extent.start);
        let mut frames = frames.peekable();
        while let Some(frame) = frames.next() {
            if frame.extent.start < self.valid_until {
                continue;
            }
            self.note_gap_before(&frame);
            match frame.form {
                Form::Short { len } if self.write_short_frame(frame.extent.start, len)? => {
                    self.valid_until = frame.extent.end;
                }
                Form::Short { .. } => {}
                Form::Long(headers) => {
                    let limit = frames.peek().map_or(last_limit, |next| next.extent.start);
                    self.write_long_frame(headers, limit)?;
                }
            }
        }
        let is_too_long = |frame: &&mut Candidate| {
            frame.headers().len() > BATCH_RECORDS / 2 && frame.extent.start >= self.valid_until
        };
        let Some(frame) = carried.filter(is_too_long) else {
            return Ok(());
        };
        self.note_gap_before(frame);
        if let Form::Long(headers) = &mut frame.form {
            let last = headers[headers.len() - 1];
            let mut earlier = mem::replace(headers, vec![last]);
            earlier.retain(|found| found.header.start <= last.header.start);
            let mut progress = self.write_chunks(&mut earlier, 1, last.at)?;
            progress.window = mem::take(&mut self.input.content);
            self.unfinished = Some(progress);
        }
        Ok(())
    }

    /// Reports any unreadable input or missing frames between the last frame and `frame`, and moves
    /// past `frame`.
    fn note_gap_before(&mut self, frame: &Candidate) {
        // At the start of the input, the zeros for a lost prefix already report that input.
        let is_reported = self.read_until == 0 && frame.lost_prefix_bytes() > 0;
        let lacks_frames =
            self.unfinished.is_none() && self.series.finds_gap_before(frame.headers());
        if lacks_frames || frame.extent.start > self.read_until && !is_reported {
            self.output.note_unknown(self.read_until);
        }
        self.read_until = frame.extent.end;
    }

    /// Writes a short frame, or zeros for it. Returns whether it was valid.
    fn write_short_frame(&mut self, at: u64, len: Option<usize>) -> Result<bool, Error> {
        self.input.budget.written_bytes = self.output.written_bytes;
        self.input.content.clear();
        self.recovered.expect([].into_iter(), true);
        let is_valid = self.write_chunk(at, Resume::ShortFrame)?;
        match len {
            _ if is_valid => {}
            Some(len) if len > 0 => self.output.fill(len as u64)?,
            _ => self.output.note_unknown(at),
        }
        Ok(is_valid)
    }

    /// Writes a long frame, or the rest of one. The next frame starts at the input offset `limit`.
    fn write_long_frame(&mut self, mut headers: Vec<FoundHeader>, limit: u64) -> Result<(), Error> {
        let last = headers[headers.len() - 1];
        if last.header.kind == kind::END {
            // No chunk lies past the end of the content.
            headers.retain(|found| found.header.start < last.header.start || found.at == last.at);
            self.series.end_frame(last.header.checksum);
        }
        let progress = self.write_chunks(&mut headers, 0, limit)?;
        if last.header.kind != kind::END {
            let claimed = headers[headers.len() - 1].header;
            let claimed_len = u64::from(claimed.len).min(claimed.max_len());
            let claimed_end = claimed.start.saturating_add(claimed_len);
            self.output.fill(claimed_end.saturating_sub(progress.position))?;
            self.output.note_unknown(last.end.min(limit));
        } else if self.output.noted_losses == progress.earlier_losses
            && progress.chain != last.header.checksum
        {
            self.output.note(Loss::Mixed(progress.output_start..self.output.written_bytes));
        }
        Ok(())
    }

    /// Sorts `headers` by content offset, which undoes moved chunks, and writes the chunks of all
    /// but the last `kept` headers. The next frame starts at the input offset `limit`.
    fn write_chunks(
        &mut self,
        headers: &mut [FoundHeader],
        kept: usize,
        limit: u64,
    ) -> Result<FrameProgress, Error> {
        headers.sort_by_key(|found| {
            (found.header.start, !found.header.is_group(), found.header.kind == kind::END)
        });
        self.recovered.expect(headers.iter().map(|found| found.header), self.unfinished.is_none());
        let mut progress = self.unfinished.take().unwrap_or(FrameProgress {
            output_start: self.output.written_bytes,
            earlier_losses: self.output.noted_losses,
            ..FrameProgress::default()
        });
        progress.limit = limit;
        if progress.window_end.is_some() {
            self.input.content = mem::take(&mut progress.window);
        }
        for index in 0..headers.len() - kept {
            self.write_at_header(headers, index, &mut progress)?;
        }
        Ok(progress)
    }

    /// Writes zeros up to the content offset of `headers[index]`, and then its chunk. Skips a chunk
    /// whose content offset was already written.
    fn write_at_header(
        &mut self,
        headers: &[FoundHeader],
        index: usize,
        progress: &mut FrameProgress,
    ) -> Result<(), Error> {
        let FoundHeader { at, header, .. } = headers[index];
        let Some(gap) = header.start.checked_sub(progress.position) else { return Ok(()) };
        self.output.fill(gap)?;
        let before = self.output.written_bytes;
        self.input.budget.written_bytes = before;
        let checksum = match header.kind {
            kind::GROUP | kind::FAR_GROUP => {
                self.recovered.start_group(header.start);
                progress.group_end = Some(header.start.saturating_add(header.len.into()));
                progress.window_end = None;
                None
            }
            kind::CHUNK => {
                // The window is kept even past the end of the last known group, because the header
                // of a later group may be lost.
                let is_in_window = progress.window_end.take() == Some(header.start)
                    && progress.group_end != Some(header.start)
                    && self.input.content.len() + header.len as usize <= MAX_GROUP_BYTES;
                if !is_in_window {
                    self.input.content.clear();
                }
                let is_valid = self.write_chunk(at, Resume::Header)?;
                progress.window_end = is_valid.then(|| header.start + u64::from(header.len));
                is_valid.then_some(header.checksum)
            }
            kind::LIVE => {
                let next = headers.get(index + 1);
                let mut ends = next.map(|next| next.at).into_iter().chain([progress.limit]);
                let limit = ends.find(|&end| end > at).unwrap_or(self.input.size_bytes);
                let len = next.map(|next| next.header.start - header.start);
                salvage_live(&headers[index], limit, len, &mut self.input, &mut self.output)?
            }
            _ => None,
        };
        progress.position = header.start.saturating_add(self.output.written_bytes - before);
        if let Some(checksum) = checksum {
            progress.chain = extend_chain(progress.chain, checksum);
        }
        Ok(())
    }

    /// Writes the chunk at the input offset `at` if it is valid. Returns whether it was.
    fn write_chunk(&mut self, at: u64, resume: Resume) -> Result<bool, Error> {
        let Some(Record::Chunk(mut chunk)) = self.input.record(at, resume)? else {
            return Ok(false);
        };
        let (start, options) = (self.input.content.len(), self.input.options);
        let (coding, _) = chunk.inner(&mut self.input.workspace.payload)?;
        let outcome = match coding {
            _ if base::is_used_by(coding) => self.base.decode(&mut self.input, &mut chunk),
            _ => self.input.decode_after_content(&mut chunk, options),
        };
        match outcome {
            Ok(true) => {
                self.has_used_table |= coding == Coding::USER_TABLE;
                let spans = self.input.workspace.decoder.far_spans(chunk.coding);
                let rest = &self.input.content[start..];
                self.recovered.write((chunk.start, chunk.len), rest, spans, &mut self.output)
            }
            // The given table is evidently right, so the identity in the chunk is damaged.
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
