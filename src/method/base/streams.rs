//! Entropy coding of byte streams, with reusable memory.

use crate::buffer::Buffer;
use crate::entropy::{self, Plan, Search};
use crate::error::Damage;
use crate::kernel::Kernel;

#[derive(Debug, Default)]
pub struct StreamCoder {
    plan: Plan,
    scratch: Buffer,
}

impl StreamCoder {
    pub fn write(&mut self, kernel: Kernel, bytes: &[u8], out: &mut Buffer) {
        self.plan.clear();
        self.plan.add_searched(kernel, bytes, Search::quick(bytes.len()));
        entropy::encode_stream(kernel, bytes, &self.plan, &mut self.scratch, out);
    }

    /// Decodes a stream of `len` bytes from the front of `payload`, and replaces `bytes` with it.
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
