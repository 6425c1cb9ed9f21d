//! The far groups that a decoder has passed, from which spans are copied.
//!
//! A group is known by where its chunks lie: in the input or, if that is a pipe, on a tape. Its rest
//! is decoded when any thread first needs it, and then stays in a cache for a while. One that is
//! decoded too often goes to a temporary file, so the time stays linear whatever the spans are.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard};

use super::{Rest, assemble};
use crate::buffer::Buffer;
use crate::error::{Damage, Error};
use crate::frame::walker::Group;
use crate::limits::MAX_FAR_GROUPS;
use crate::method::{ChunkDecoder, Options};
use crate::parallel::pipeline::lock;
use crate::parallel::tape::Tape;

/// How often a rest is decoded for later groups before it is kept in a temporary file.
const MAX_DECODINGS: u8 = 3;

/// Page faults are slow, so the cache starts with room for this many groups, plus one per thread.
const FIRST_CACHED_GROUPS: usize = 4;

/// Fills a buffer from an offset in the input.
pub type ReadBack<'a> = &'a mut dyn FnMut(&mut [u8], u64) -> Result<(), Error>;

/// A far group that is to be decoded.
pub struct FarGroup {
    pub group: Group,
    entry: Arc<Entry>,
    history: Arc<History>,
    /// Its rest, once that is known to be its whole content.
    shared: Option<Arc<Rest>>,
}

impl FarGroup {
    /// Appends the content that its `chunks` code, up to the last `wanted` chunk or the first
    /// invalid one. Without spans, that content is [`shared`](Self::shared) instead.
    pub fn decode(
        &mut self,
        decoder: &mut ChunkDecoder,
        chunks: &[u8],
        wanted: Range<usize>,
        (options, read_back): (&Options, ReadBack),
        out: &mut Buffer,
    ) -> Result<(), Error> {
        let (history, entry) = (&self.history, &*self.entry);
        let others_wait = lock(&entry.slot);
        let (rest, outcome) = history.decode(decoder, (entry, chunks), wanted.end, options);
        drop(others_wait);
        if rest.spans.is_empty() {
            self.shared = Some(rest);
            return outcome;
        }
        history
            .assemble(decoder, (entry, &rest), wanted.start, (options, read_back), out)
            .and(outcome)
    }

    /// Its content, if that is in the cache and was not appended.
    pub fn shared(&self) -> Option<&[u8]> {
        self.shared.as_ref().map(|rest| &rest.bytes[..])
    }

    /// Forgets what neither this group nor a later one may copy. All earlier ones must be decoded.
    pub fn finish(&self) {
        self.history.lock().forget_before(self.entry.horizon);
    }
}

/// What is known of a far group. Its offsets are in the content of all frames together.
struct Entry {
    group: Group,
    start: u64,
    /// The first offset that its spans may copy.
    horizon: u64,
    /// The size of its chunks, as far as the input has them.
    coded_bytes: usize,
    /// Where those are on the tape, unless the input can be read again.
    tape_offset: Option<u64>,
    /// Locked while the rest is decoded, so that other threads wait for it.
    slot: Mutex<Slot>,
}

#[derive(Default)]
struct Slot {
    decodings: u8,
    /// The range of the spill that holds its content, with zeros in place of its spans.
    spilled: Option<(u64, usize)>,
}

/// Shared by all threads of a decoder.
pub struct History(Mutex<Shared>);

struct Shared {
    groups: BTreeMap<u64, Arc<Entry>>,
    /// The starts of the last [`MAX_FAR_GROUPS`] groups.
    starts: VecDeque<u64>,
    /// The [`Entry::horizon`] of the newest group.
    horizon: u64,
    /// The most content of any group so far.
    largest_bytes: usize,
    coded: Tape,
    /// The decoded rests by their start, each with the time of its last use.
    cache: BTreeMap<u64, (Arc<Rest>, u64)>,
    /// The start of each cached rest by the time of its last use, for LRU eviction.
    uses: BTreeMap<u64, u64>,
    cached_bytes: u64,
    /// Set once a group has missed the cache twice, which then grows to its limit.
    has_thrashed: bool,
    max_cached_bytes: u64,
    /// The memory of a rest that has left the cache.
    spare: Rest,
    spill: Tape,
    /// The start of each group in the spill, and its offset there.
    spilled: VecDeque<(u64, u64)>,
}

impl History {
    pub fn new(options: &Options) -> Self {
        let (groups, starts, cache, uses, spare, spilled) = Default::default();
        Self(Mutex::new(Shared {
            groups,
            starts,
            horizon: 0,
            largest_bytes: 0,
            coded: Tape::new(options.history_bytes() / 3),
            cache,
            uses,
            cached_bytes: 0,
            has_thrashed: false,
            max_cached_bytes: options.history_bytes() / 3 * 2,
            spare,
            spill: Tape::new(0),
            spilled,
        }))
    }

    /// Adds the next group, of the frame whose content starts at `frame_start`. Its `chunks` are
    /// given if the input cannot be read again.
    pub fn add(
        self: &Arc<Self>,
        (group, coded_bytes): (Group, usize),
        frame_start: u64,
        chunks: Option<&[u8]>,
    ) -> Result<FarGroup, Error> {
        let far_group = |entry| FarGroup { group, entry, history: self.clone(), shared: None };
        let (mut shared, start) = (self.lock(), frame_start + group.start());
        if let Some(known) = shared.groups.get(&start) {
            return Ok(far_group(known.clone()));
        }
        let reach_bytes = group.reach().expect("it is a far group").size_bytes();
        let too_old = (shared.starts.len() == MAX_FAR_GROUPS).then(|| shared.starts.pop_front());
        let limits =
            [frame_start, start.saturating_sub(reach_bytes), too_old.flatten().unwrap_or(0)];
        shared.horizon = limits.into_iter().fold(shared.horizon, u64::max);
        shared.starts.push_back(start);
        shared.largest_bytes = shared.largest_bytes.max(group.content_bytes());
        let tape_offset = chunks.map(|_| shared.coded.end());
        shared.coded.append(chunks.unwrap_or_default())?;
        let (horizon, slot) = (shared.horizon, Mutex::default());
        let far = Arc::new(Entry { group, start, horizon, coded_bytes, tape_offset, slot });
        shared.groups.insert(start, far.clone());
        Ok(far_group(far))
    }

    fn lock(&self) -> MutexGuard<'_, Shared> {
        lock(&self.0)
    }

    /// Decodes the rest of `far` from its `chunks`, at least for the first `len` bytes of content.
    /// After an error, the rest has the valid chunks.
    fn decode(
        &self,
        decoder: &mut ChunkDecoder,
        (far, chunks): (&Entry, &[u8]),
        len: usize,
        options: &Options,
    ) -> (Arc<Rest>, Result<(), Error>) {
        let mut rest = std::mem::take(&mut self.lock().spare);
        let outcome = rest.decode(decoder, (far.group, chunks), len, options);
        if rest.bytes.len() < rest.bytes.capacity() / 2 {
            let mut fitting = Buffer::default();
            fitting.extend(&rest.bytes);
            self.lock().spare.bytes = std::mem::replace(&mut rest.bytes, fitting);
        }
        let (rest, mut shared) = (Arc::new(rest), self.lock());
        shared.evict(far.start);
        shared.cached_bytes += rest.memory_bytes();
        shared.cache.insert(far.start, (rest.clone(), 0));
        shared.touch(far.start);
        let first_bytes = (FIRST_CACHED_GROUPS + options.crew.threads) * shared.largest_bytes;
        let wanted_bytes = if shared.has_thrashed { u64::MAX } else { first_bytes as u64 };
        while shared.cached_bytes > shared.max_cached_bytes.min(wanted_bytes)
            && let Some((_, &oldest)) = shared.uses.first_key_value()
        {
            shared.evict(oldest);
        }
        (rest, outcome)
    }

    /// Appends the content of `far`, up to the first invalid chunk. Chunks before the offset `from`
    /// are left unspecified, so that nothing is decoded for their spans.
    fn assemble(
        &self,
        decoder: &mut ChunkDecoder,
        (far, rest): (&Entry, &Rest),
        from: usize,
        (options, read_back): (&Options, ReadBack),
        out: &mut Buffer,
    ) -> Result<(), Error> {
        let (frame_start, first) = (far.start - far.group.start(), out.len());
        out.reserve(rest.content_bytes());
        for chunk in &rest.chunks {
            let content = out.grow_by(chunk.content.len());
            if chunk.content.end <= from {
                continue;
            }
            let spans = (&rest.spans[chunk.spans.clone()], chunk.checksum);
            assemble(
                content,
                &rest.bytes[chunk.rest.clone()],
                spans,
                chunk.at,
                |span, mut copy| {
                    let mut source = span.source.saturating_add(frame_start);
                    let own_start = far.start + (chunk.content.start + span.start) as u64;
                    if source < far.horizon || source.saturating_add(span.len as u64) > own_start {
                        return Err(Damage::Span.at(chunk.at));
                    }
                    while source < far.start && !copy.is_empty() {
                        let len = self.read(decoder, copy, source, (options, &mut *read_back))?;
                        let len = len.ok_or(Damage::Span.at(chunk.at))?;
                        (copy, source) = (&mut copy[len..], source + len as u64);
                    }
                    rest.read(copy, source.saturating_sub(far.start) as usize);
                    Ok(())
                },
            )
            .inspect_err(|_| out.truncate(first + chunk.content.start))?;
        }
        Ok(())
    }

    /// Fills the start of `buffer` from the group that holds `offset`. Returns the number of bytes,
    /// or `None` if there is no such group.
    fn read(
        &self,
        decoder: &mut ChunkDecoder,
        buffer: &mut [u8],
        offset: u64,
        (options, read_back): (&Options, ReadBack),
    ) -> Result<Option<usize>, Error> {
        let far = self.lock().groups.range(..=offset).next_back().map(|(_, far)| far.clone());
        let holds = |far: &Arc<Entry>| offset - far.start < far.group.content_bytes() as u64;
        let Some(far) = far.filter(holds) else { return Ok(None) };
        let (skip, group_bytes) = ((offset - far.start) as usize, far.group.content_bytes());
        let len = buffer.len().min(group_bytes - skip);
        let (buffer, mut slot) = (&mut buffer[..len], lock(&far.slot));
        let cached = self.lock().touch(far.start);
        if let Some(rest) = cached.filter(|rest| skip + len <= rest.content_bytes()) {
            drop(slot);
            rest.read(buffer, skip);
            return Ok(Some(len));
        } else if let Some((at, _)) = slot.spilled.filter(|spilled| skip + len <= spilled.1) {
            return self.lock().spill.read(buffer, at + skip as u64).map(|()| Some(len));
        }

        let (mut bytes, mut shared) = (vec![0; far.coded_bytes], self.lock());
        shared.has_thrashed |= slot.decodings > 0;
        far.tape_offset.map_or(Ok(()), |at| shared.coded.read(&mut bytes, at))?;
        drop(shared);
        if far.tape_offset.is_none() {
            read_back(&mut bytes, far.group.chunks_at())?;
        }
        let (rest, outcome) = self.decode(decoder, (&far, &bytes), group_bytes, options);
        if skip + len > rest.content_bytes() {
            return outcome.map(|()| None);
        }
        rest.read(buffer, skip);
        slot.decodings = slot.decodings.saturating_add(1);
        if slot.decodings >= MAX_DECODINGS {
            bytes.resize(rest.content_bytes(), 0);
            rest.read(&mut bytes, 0);
            let mut shared = self.lock();
            let at = shared.spill.end();
            shared.spill.append(&bytes)?;
            shared.spilled.push_back((far.start, at));
            slot.spilled = Some((at, bytes.len()));
        }
        Ok(Some(len))
    }
}

impl Shared {
    fn forget_before(&mut self, horizon: u64) {
        while let Some(first) = self.groups.first_entry() {
            let Entry { group, start, tape_offset, .. } = **first.get();
            self.coded.forget_before(tape_offset.unwrap_or(0));
            if start + group.content_bytes() as u64 > horizon {
                break;
            }
            first.remove();
            self.evict(start);
        }
        while let Some(&(start, offset)) = self.spilled.front() {
            self.spill.forget_before(offset);
            if self.groups.contains_key(&start) {
                break;
            }
            self.spilled.pop_front();
        }
    }

    /// The cached rest of the group at `start`, which becomes the last to be evicted.
    fn touch(&mut self, start: u64) -> Option<Arc<Rest>> {
        let (rest, time) = self.cache.get_mut(&start)?;
        let now = self.uses.last_key_value().map_or(0, |(&time, _)| time) + 1;
        self.uses.remove(&std::mem::replace(time, now));
        self.uses.insert(now, start);
        Some(rest.clone())
    }

    fn evict(&mut self, start: u64) {
        let Some((rest, time)) = self.cache.remove(&start) else { return };
        self.uses.remove(&time);
        self.cached_bytes -= rest.memory_bytes();
        let larger = |rest: &Rest| rest.bytes.capacity() > self.spare.bytes.capacity();
        if let Some(rest) = Arc::into_inner(rest).filter(larger) {
            self.spare = rest;
        }
    }
}
