//! The types of numbers that a caller can state.

/// The type of the numbers in an array. It is little-endian unless its name ends in `Be`.
///
/// ```
/// let counter: Vec<u8> = (0..100_000_u32).flat_map(u32::to_le_bytes).collect();
/// let packed = huff::compress_with(&counter, &huff::Options::new().element(huff::Element::I32))?;
/// assert!(packed.len() < counter.len() / 100);
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Element {
    /// bfloat16.
    Bf16,
    /// IEEE half precision.
    F16,
    /// IEEE single precision.
    F32,
    /// IEEE double precision.
    F64,
    /// 16-bit integers, signed or not.
    I16,
    /// 32-bit integers, signed or not.
    I32,
    /// 64-bit integers, signed or not.
    I64,
    /// Bytes, signed or not.
    U8,
    /// 24-bit integers.
    I24,
    /// [`Bf16`](Self::Bf16), big-endian.
    Bf16Be,
    /// [`F16`](Self::F16), big-endian.
    F16Be,
    /// [`F32`](Self::F32), big-endian.
    F32Be,
    /// [`F64`](Self::F64), big-endian.
    F64Be,
    /// [`I16`](Self::I16), big-endian.
    I16Be,
    /// [`I24`](Self::I24), big-endian.
    I24Be,
    /// [`I32`](Self::I32), big-endian.
    I32Be,
    /// [`I64`](Self::I64), big-endian.
    I64Be,
}

impl Element {
    pub(crate) fn width_bytes(self) -> u8 {
        use Element::*;
        match self {
            U8 => 1,
            Bf16 | F16 | I16 | Bf16Be | F16Be | I16Be => 2,
            I24 | I24Be => 3,
            F32 | I32 | F32Be | I32Be => 4,
            F64 | I64 | F64Be | I64Be => 8,
        }
    }

    /// Whether the planes method can take such elements apart.
    pub(crate) fn has_planes(self) -> bool {
        matches!(self.width_bytes(), 2 | 4 | 8) && !self.is_big_endian()
    }

    pub(crate) fn is_big_endian(self) -> bool {
        use Element::*;
        matches!(self, Bf16Be | F16Be | F32Be | F64Be | I16Be | I24Be | I32Be | I64Be)
    }
}
