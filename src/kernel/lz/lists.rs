//! The lists that the passes of a search hand to each other.

use std::alloc::{Layout, alloc_zeroed, handle_alloc_error};

use super::{Candidates, Hits, Lookups};

/// The working memory of a search.
#[derive(Debug)]
pub struct Lists {
    /// The lookups in one hash table.
    pub lookups: Lookups,
    /// The hits of several tables, merged by position.
    pub merged: Lookups,
    /// The lookups that have a likely match.
    pub hits: Hits,
    /// The hits that the parse chooses from.
    pub candidates: Candidates,
}

impl Lists {
    /// Empty lists. A short input touches few of their pages, and `Box::default` would touch all
    /// of them twice.
    pub fn new() -> Box<Self> {
        let layout = Layout::new::<Self>();
        // SAFETY: the layout is not zero-sized. The fields are integers and arrays of them, for
        // which zeros are valid, and the memory is the global allocator's, as a `Box` needs.
        unsafe {
            let lists = alloc_zeroed(layout).cast::<Self>();
            if lists.is_null() {
                handle_alloc_error(layout);
            }
            Box::from_raw(lists)
        }
    }
}
