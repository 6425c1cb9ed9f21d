//! Writing out what is sound in the input's own frames.

use std::io::Write;

use super::effort::Effort;
use super::live::rescue_live;
use super::nesting::own_frames;
use super::output::{Loss, Output, Salvaged};
use super::probe::Probe;
use super::summary::table_identity;
use super::survey::{Form, Found, Mark, survey};
use crate::error::Error;
use crate::frame::layout::{crc, kind};
use crate::frame::walker::{Record, Resume, Walker};
use crate::limits::MAX_GROUP_BYTES;
use crate::method::Options;
use crate::parallel::passes::{Spool, for_each_chunk};
use crate::parallel::source::Input;

/// Decompresses every sound chunk and segment of `input` to `out`, with zeros for what is lost
/// between them. A stream is first copied to a temporary file.
///
/// Damage is no error, but input without a trace of a frame is, and so is a table that is
/// missing or wrong.
pub fn salvage(
    input: Input,
    out: &mut (dyn Write + Send),
    options: &Options,
) -> Result<Salvaged, Error> {
    let mut probe = match input {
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
    let frames = own_frames(survey(&mut probe)?, &mut probe)?;
    if frames.is_empty()
        && let Err(error @ (Error::Empty | Error::NotHuf | Error::Version { .. })) =
            Walker::new(probe.source(0)).next(&mut probe.workspace.payload)
    {
        return Err(error);
    }
    probe.effort = Effort::new(probe.size_bytes);
    let output = Output::new(out, probe.size_bytes, options.max_size);
    Rescue { probe, output }.run(frames)
}

struct Rescue<'a, 'o> {
    probe: Probe<'a>,
    output: Output<'o>,
}

/// How far a long frame has been written.
#[derive(Default)]
struct Progress {
    /// The offset in its content that is due.
    position: u64,
    /// What its end records, if nothing is lost.
    chain: u32,
    /// Whether a chunk is known to name the table that was given.
    has_given_table: bool,
    /// Where the content ends that is kept for the matches of a group, if the last chunk was valid.
    window_end: Option<u64>,
    /// Where the last group ends in the content.
    group_end: Option<u64>,
    /// Where the next frame starts in the input.
    limit: u64,
}

impl Rescue<'_, '_> {
    fn run(mut self, frames: Vec<Found>) -> Result<Salvaged, Error> {
        // How far the frames so far go, and how far that is borne out by a check.
        let (mut read_until, mut sound_until) = (0, 0);
        let mut frames = frames.into_iter().peekable();
        while let Some(frame) = frames.next() {
            let has_lost_start = frame.lost_start_bytes() > 0;
            let Found { extent, form } = frame;
            if extent.start < sound_until {
                continue;
            }
            // At the start of the input, the zeros for a lost start say all that is known.
            if extent.start > read_until && !(has_lost_start && read_until == 0) {
                self.output.note_unknown(read_until);
            }
            read_until = extent.end;
            match form {
                Form::Short { len } if self.short_frame(extent.start, len)? => {
                    sound_until = extent.end;
                }
                Form::Short { .. } => {}
                Form::Long(marks) => {
                    let limit =
                        frames.peek().map_or(self.probe.size_bytes, |next| next.extent.start);
                    self.long_frame(marks, limit)?;
                }
            }
        }
        if read_until < self.probe.padding_at {
            self.output.note_unknown(read_until);
        }
        self.output.finish(self.probe.size_bytes)
    }

    /// Says whether the frame is sound.
    fn short_frame(&mut self, at: u64, len: Option<usize>) -> Result<bool, Error> {
        self.probe.effort.written_bytes = self.output.written_bytes;
        self.probe.content.clear();
        let is_sound = self.chunk(at, Resume::ShortFrame, |_| Ok(false))?;
        match len {
            _ if is_sound => {}
            Some(len) if len > 0 => self.output.fill(len as u64)?,
            _ => self.output.note_unknown(at),
        }
        Ok(is_sound)
    }

    /// The next frame starts at `limit`.
    fn long_frame(&mut self, mut marks: Vec<Mark>, limit: u64) -> Result<(), Error> {
        let (first_offset, earlier_losses) = (self.output.written_bytes, self.output.losses.len());
        let last = marks[marks.len() - 1];
        // Chunks that were moved go back to their places. No chunk lies behind the end.
        marks.sort_by_key(|mark| {
            (mark.header.start, mark.header.kind != kind::GROUP, mark.header.kind == kind::END)
        });
        if last.header.kind == kind::END {
            marks.retain(|mark| mark.header.start < last.header.start || mark.at == last.at);
        }
        let mut progress = Progress { limit, ..Progress::default() };
        for index in 0..marks.len() {
            self.mark(&marks, index, &mut progress)?;
        }
        if last.header.kind != kind::END {
            let claimed = marks[marks.len() - 1].header;
            let claimed_len = u64::from(claimed.len).min(claimed.max_len());
            let claimed_end = claimed.start.saturating_add(claimed_len);
            self.output.fill(claimed_end.saturating_sub(progress.position))?;
            self.output.note_unknown(last.end.min(limit));
        } else if self.output.losses.len() == earlier_losses && progress.chain != last.header.check
        {
            self.output.losses.push(Loss::Mixed(first_offset..self.output.written_bytes));
        }
        Ok(())
    }

    /// Writes the chunk of `marks[index]`, unless a copy of it has been written.
    fn mark(&mut self, marks: &[Mark], index: usize, progress: &mut Progress) -> Result<(), Error> {
        let Mark { at, header, .. } = marks[index];
        let Some(gap) = header.start.checked_sub(progress.position) else { return Ok(()) };
        self.output.fill(gap)?;
        let before = self.output.written_bytes;
        self.probe.effort.written_bytes = before;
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
                let names_given_table = |this: &mut Self| {
                    progress.has_given_table =
                        progress.has_given_table || this.names_table(marks)?;
                    Ok(progress.has_given_table)
                };
                let is_valid = self.chunk(at, Resume::Header, names_given_table)?;
                progress.window_end = is_valid.then(|| header.start + u64::from(header.len));
                is_valid.then_some(header.check)
            }
            kind::LIVE => {
                let next = marks.get(index + 1);
                let mut ends = next.map(|next| next.at).into_iter().chain([progress.limit]);
                let limit = ends.find(|&end| end > at).unwrap_or(self.probe.size_bytes);
                let len = next.map(|next| next.header.start - header.start);
                rescue_live(&marks[index], limit, len, &mut self.probe, &mut self.output)?
            }
            _ => None,
        };
        progress.position = header.start.saturating_add(self.output.written_bytes - before);
        if let Some(check) = check {
            progress.chain = crc(progress.chain, &[&check.to_le_bytes()]);
        }
        Ok(())
    }

    /// Writes the chunk at `at` if it is sound, and says whether it was.
    fn chunk(
        &mut self,
        at: u64,
        place: Resume,
        is_given_table_right: impl FnOnce(&mut Self) -> Result<bool, Error>,
    ) -> Result<bool, Error> {
        let Some(Record::Chunk(mut chunk)) = self.probe.record(at, place)? else {
            return Ok(false);
        };
        let start = self.probe.content.len();
        match self.probe.decode_after_content(&mut chunk) {
            Ok(true) => self.output.write(&self.probe.content[start..]).map(|()| true),
            // Then it is the identity in the chunk that is damaged.
            Err(Error::WrongTable { needed, given, .. })
                if is_near(needed, given) || is_given_table_right(self)? =>
            {
                Ok(false)
            }
            outcome => outcome,
        }
    }

    /// Whether any of these chunks names the table that was given.
    fn names_table(&mut self, marks: &[Mark]) -> Result<bool, Error> {
        let given = self.probe.options.table.as_ref().map(|table| table.identity());
        for mark in marks.iter().filter(|mark| mark.header.kind == kind::CHUNK) {
            if let Some(Record::Chunk(chunk)) = self.probe.record(mark.at, Resume::Header)?
                && table_identity(chunk.coding, chunk.payload, &mut self.probe.workspace.payload)?
                    == given
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Whether two identities share so much that one is the other, damaged. By chance, about one pair
/// of tables in four million does.
fn is_near(first: u32, second: u32) -> bool {
    (first ^ second).to_le_bytes().iter().filter(|&&byte| byte != 0).count() <= 1
}
