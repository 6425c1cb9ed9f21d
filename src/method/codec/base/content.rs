//! The base itself, which all threads share.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, Mutex};
use std::{fmt, io};

use super::index::{Index, Keys};
use crate::error::Error;
use crate::parallel::pipeline::lock;

/// Where the bytes of a base come from.
pub trait BaseContent: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn size_bytes(&self) -> u64;

    /// Fills `buffer` with the bytes from `offset` on, which must all lie within the base.
    fn read(&self, buffer: &mut [u8], offset: u64) -> io::Result<()>;

    /// Fails if the bytes may have changed since the base was opened.
    fn check_unchanged(&self) -> io::Result<()>;

    /// Whether any call may fail.
    fn may_fail(&self) -> bool {
        true
    }
}

/// An earlier version of the input, such as the model that a checkpoint was tuned from.
///
/// With [`Options::base`](crate::Options::base), bytes that also occur in the base cost almost
/// nothing, and numbers that are close to the base's are coded as differences. **The compressed
/// data cannot be read without the same base.**
///
/// Clones share the content, and the index that compressing builds of it.
///
/// ```
/// use huff::{Base, Error, Options};
///
/// let old: String = (0..9999).map(|row| format!("{row},{}\n", row * row % 9973)).collect();
/// let new = old.replace("\n5000,", "\nan edit,");
/// let options = Options::new().base(Base::from_bytes(old.into_bytes())?);
///
/// let packed = huff::compress_with(new.as_bytes(), &options)?;
/// assert!(packed.len() < 100);
/// assert_eq!(huff::decompress_with(&packed, &options)?, new.as_bytes());
/// assert!(matches!(huff::decompress(&packed), Err(Error::MissingBase { .. })));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Base(Arc<Shared>);

struct Shared {
    content: Box<dyn BaseContent>,
    /// One for each kind of [`Keys`], built when a search first needs it.
    indexes: [Mutex<Option<Arc<Index>>>; 3],
}

impl Base {
    pub(crate) fn of(content: impl BaseContent + 'static) -> Self {
        Self(Arc::new(Shared { content: Box::new(content), indexes: Default::default() }))
    }

    /// The size of its content.
    pub fn size_bytes(&self) -> u64 {
        self.0.content.size_bytes()
    }

    /// This base as if it had `size_bytes`, for salvage. Reading what it lacks fails.
    pub(crate) fn resized(&self, size_bytes: u64) -> Self {
        Self::of(Resized { base: self.clone(), size_bytes })
    }

    pub(crate) fn may_fail(&self) -> bool {
        self.0.content.may_fail()
    }

    /// Fails if its file was written to since it was opened.
    pub(super) fn check_unchanged(&self) -> Result<(), Error> {
        self.0.content.check_unchanged().map_err(Error::Base)
    }

    pub(super) fn read(&self, buffer: &mut [u8], offset: u64) -> Result<(), Error> {
        // A change is the likeliest cause of a failure, and the more useful to report.
        let outcome = self.0.content.read(buffer, offset);
        outcome.or_else(|error| self.check_unchanged().and(Err(Error::Base(error))))
    }

    pub(super) fn index(&self, keys: Keys) -> Result<Arc<Index>, Error> {
        let mut slot = lock(&self.0.indexes[keys as usize]);
        match &*slot {
            Some(index) => Ok(index.clone()),
            None => Ok(slot.insert(Arc::new(Index::of(self, keys)?)).clone()),
        }
    }

    pub(super) fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// `base`, if it has the size that the chunk at `offset` needs, and the error for a wrong hash.
    pub(super) fn of_size(
        base: Option<&Self>,
        needed_bytes: u64,
        offset: u64,
    ) -> Result<(&Self, Error), Error> {
        let base = base.ok_or(Error::MissingBase { offset, needed_bytes })?;
        let wrong = Error::WrongBase { offset, needed_bytes, given_bytes: base.size_bytes() };
        if base.size_bytes() == needed_bytes { Ok((base, wrong)) } else { Err(wrong) }
    }
}

/// A base that has lost its end, or gained bytes after it.
struct Resized {
    base: Base,
    size_bytes: u64,
}

impl BaseContent for Resized {
    fn size_bytes(&self) -> u64 {
        self.size_bytes
    }

    fn read(&self, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        if offset + buffer.len() as u64 > self.base.size_bytes() {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        self.base.0.content.read(buffer, offset)
    }

    fn check_unchanged(&self) -> io::Result<()> {
        self.base.0.content.check_unchanged()
    }
}

impl fmt::Debug for Base {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Base").field("size_bytes", &self.size_bytes()).finish_non_exhaustive()
    }
}
