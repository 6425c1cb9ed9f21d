//! Huff0, the Huffman coder inside zstd, as zstd itself calls it.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_uint, c_void};

use zstd_sys as _;

/// The most that Huff0 takes at once.
const BLOCK_BYTES: usize = 128 << 10;
const TABLE_LOG: c_uint = 11;
/// The room that zstd gives a decoding table, which lets Huff0 choose its two-symbol decoder.
const DECODING_TABLE_LOG: u32 = 12;

unsafe extern "C" {
    fn HUF_compress4X_repeat(
        out: *mut c_void,
        out_bytes: usize,
        input: *const c_void,
        input_bytes: usize,
        max_symbol: c_uint,
        table_log: c_uint,
        workspace: *mut c_void,
        workspace_bytes: usize,
        table: *mut usize,
        repeat: *mut c_int,
        flags: c_int,
    ) -> usize;

    fn HUF_decompress4X_hufOnly_wksp(
        table: *mut u32,
        out: *mut c_void,
        out_bytes: usize,
        input: *const c_void,
        input_bytes: usize,
        workspace: *mut c_void,
        workspace_bytes: usize,
        flags: c_int,
    ) -> usize;
}

/// An input coded in blocks.
#[derive(Default)]
pub struct Packed {
    bytes: Vec<u8>,
    block_sizes: Vec<usize>,
}

impl Packed {
    /// The blocks' bytes, with nothing counted for a container.
    pub fn size_bytes(&self) -> usize {
        self.block_sizes.iter().sum()
    }
}

pub struct Huff0 {
    workspace: Vec<u64>,
    decoding_table: Vec<u32>,
    flags: c_int,
}

impl Huff0 {
    pub fn new() -> Self {
        // Without this flag Huff0 takes a slow path.
        #[cfg(target_arch = "x86_64")]
        let flags = c_int::from(is_x86_feature_detected!("bmi2"));
        #[cfg(not(target_arch = "x86_64"))]
        let flags = 0;
        let mut decoding_table = vec![0; 1 + (1 << DECODING_TABLE_LOG)];
        decoding_table[0] = DECODING_TABLE_LOG * 0x0100_0001;
        Self { workspace: vec![0; 2048], decoding_table, flags }
    }

    pub fn compress(&mut self, input: &[u8], packed: &mut Packed) {
        packed.bytes.resize(input.len() + 1024, 0);
        packed.block_sizes.clear();
        let mut out = &mut packed.bytes[..];
        for block in input.chunks(BLOCK_BYTES) {
            // SAFETY: each pointer comes with its buffer's size, and a null table is not kept.
            let mut size_bytes = unsafe {
                HUF_compress4X_repeat(
                    out.as_mut_ptr().cast(),
                    out.len(),
                    block.as_ptr().cast(),
                    block.len(),
                    255,
                    TABLE_LOG,
                    self.workspace.as_mut_ptr().cast(),
                    size_of_val(&self.workspace[..]),
                    std::ptr::null_mut(),
                    std::ptr::null_mut(),
                    self.flags,
                )
            };
            if size_bytes == 0 {
                size_bytes = block.len();
                out[..size_bytes].copy_from_slice(block);
            }
            packed.block_sizes.push(size_bytes);
            out = &mut out[size_bytes..];
        }
    }

    pub fn decompress(&mut self, packed: &Packed, out: &mut [u8]) {
        let mut rest = &packed.bytes[..];
        for (block, &size_bytes) in out.chunks_mut(BLOCK_BYTES).zip(&packed.block_sizes) {
            match rest.split_off(..size_bytes).expect("a whole block") {
                stored if stored.len() == block.len() => block.copy_from_slice(stored),
                [byte] => block.fill(*byte),
                coded => {
                    // SAFETY: each pointer comes with its buffer's size; the table's is in its head.
                    let len = unsafe {
                        HUF_decompress4X_hufOnly_wksp(
                            self.decoding_table.as_mut_ptr(),
                            block.as_mut_ptr().cast(),
                            block.len(),
                            coded.as_ptr().cast(),
                            coded.len(),
                            self.workspace.as_mut_ptr().cast(),
                            size_of_val(&self.workspace[..]),
                            self.flags,
                        )
                    };
                    assert_eq!(len, block.len());
                }
            }
        }
    }
}
