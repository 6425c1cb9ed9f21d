//! Byte streams through the entropy stage, with the memory that this takes.

use crate::bits::Buffer;
use crate::entropy::{self, Plan, Search};
use crate::error::Damage;
use crate::kernel::Kernel;

#[derive(Debug, Default)]
pub struct Streams {
    plan: Plan,
    scratch: Buffer,
}

impl Streams {
    pub fn write(&mut self, kernel: Kernel, bytes: &[u8], out: &mut Buffer) {
        self.plan.clear();
        self.plan.add_searched(kernel, bytes, Search::quick(bytes.len()));
        entropy::encode_stream(kernel, bytes, &self.plan, &mut self.scratch, out);
    }

    /// Replaces `bytes` with the `len` of the stream that it takes off the front of `payload`.
    pub fn read(
        &mut self,
        kernel: Kernel,
        payload: &mut &[u8],
        len: usize,
        bytes: &mut Buffer,
    ) -> Result<(), Damage> {
        bytes.clear();
        entropy::decode_stream(kernel, payload, len, &mut self.scratch, bytes).map(drop)
    }
}
