//! A uniform sample of any number of messages, in bounded memory.

/// Longer messages are sampled in pieces of this size.
pub const MAX_MESSAGE_BYTES: usize = 4 << 10;

/// The size limit of the sample. Each message counts with [`BYTES_PER_MESSAGE`] of overhead.
const MAX_BYTES: usize = 4 << 20;
const BYTES_PER_MESSAGE: usize = 8;

/// A tenth of the messages is held out of training, to measure the table on.
const HELD_OUT_ONE_IN: u64 = 10;

/// The messages to learn from. Which are kept depends on their order and sizes alone.
#[derive(Debug)]
pub struct Reservoir {
    /// Each message with its pseudo-random key, in the order offered.
    kept: Vec<(u64, Box<[u8]>)>,
    kept_bytes: usize,
    offered: u64,
    /// Messages with a higher key are dropped.
    max_key: u64,
}

impl Default for Reservoir {
    fn default() -> Self {
        Self { kept: Vec::new(), kept_bytes: 0, offered: 0, max_key: u64::MAX }
    }
}

impl Reservoir {
    /// Offers a message.
    pub fn add(&mut self, message: &[u8]) {
        for piece in message.chunks(MAX_MESSAGE_BYTES) {
            // Multiples of the golden ratio spread evenly, and do not alias with any period of the
            // input.
            let key = self.offered.wrapping_mul(0x9E37_79B9_7F4A_7C15);
            self.offered += 1;
            if key <= self.max_key {
                self.kept.push((key, piece.into()));
                self.kept_bytes += piece.len() + BYTES_PER_MESSAGE;
            }
            while self.kept_bytes > MAX_BYTES {
                self.thin_out();
            }
        }
    }

    /// Offers a line as a message. Half of them lose their line end, so that the table serves
    /// senders who keep it and senders who do not.
    pub fn add_line(&mut self, line: &[u8]) {
        let bare = line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(line);
        // The parity of all bits alternates without a period that the input could share.
        self.add(if bare.is_empty() || self.offered.count_ones().is_multiple_of(2) {
            line
        } else {
            bare
        });
    }

    /// The messages to train on, and those held out.
    pub fn split(&self) -> (Vec<&[u8]>, Vec<&[u8]>) {
        let (mut training, mut held_out) = (Vec::new(), Vec::new());
        for (key, message) in &self.kept {
            let is_held_out = *key > self.max_key - self.max_key / HELD_OUT_ONE_IN;
            if is_held_out { &mut held_out } else { &mut training }.push(&message[..]);
        }
        (training, held_out)
    }

    fn thin_out(&mut self) {
        self.max_key -= self.max_key / 8;
        self.kept.retain(|&(key, _)| key <= self.max_key);
        self.kept_bytes = self.kept.iter().map(|kept| kept.1.len() + BYTES_PER_MESSAGE).sum();
    }
}
