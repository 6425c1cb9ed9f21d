//! A reusable list that is written in place.

use std::ops::{Deref, DerefMut};

/// What [`Buffer`](crate::buffer::Buffer) is for bytes: its spare room stays initialised.
#[derive(Debug, Default)]
pub struct List<T> {
    storage: Vec<T>,
    len: usize,
}

impl<T: Copy + Default> List<T> {
    /// The `count` items after the end, with unspecified content.
    #[inline]
    pub fn room(&mut self, count: usize) -> &mut [T] {
        if self.storage.len() < self.len + count {
            self.storage.resize(self.len + count, T::default());
        }
        &mut self.storage[self.len..self.len + count]
    }

    /// Appends `count` items of unspecified content, and returns them.
    #[inline]
    pub fn grow_by(&mut self, count: usize) -> &mut [T] {
        self.room(count);
        self.len += count;
        &mut self.storage[self.len - count..self.len]
    }

    /// Replaces the list with `count` items of unspecified content, and returns them.
    #[inline]
    pub fn resized(&mut self, count: usize) -> &mut [T] {
        self.len = 0;
        self.grow_by(count)
    }

    /// Replaces the list with `items`, and returns them.
    #[inline(always)]
    pub fn set(&mut self, items: impl ExactSizeIterator<Item = T>) -> &mut [T] {
        let places = self.resized(items.len());
        for (place, item) in places.iter_mut().zip(items) {
            *place = item;
        }
        places
    }

    /// Replaces the list with `count` copies of `item`, and returns them.
    #[inline]
    pub fn filled(&mut self, count: usize, item: T) -> &mut [T] {
        let places = self.resized(count);
        places.fill(item);
        places
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        self.grow_by(1)[0] = item;
    }

    /// Keeps the first `len` items, of the list or its [`room`](Self::room).
    #[inline]
    pub fn set_len(&mut self, len: usize) {
        self.len = len;
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.storage[..self.len]
    }
}

impl<T> DerefMut for List<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[..self.len]
    }
}
