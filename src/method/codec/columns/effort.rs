//! How hard the encoder tries.

/// The parameters that the levels set.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// The most content and values of a payload. The values bound the working memory.
    pub max_bytes: usize,
    pub max_values: usize,
    /// Estimates look at one value in this many.
    pub sample_one_in: usize,
    /// How many of the columns before it may predict a column, and how many of the likeliest of
    /// those get a full estimate.
    pub sources: usize,
    pub trials: usize,
    /// By how many percent a chunk must be smaller than one of another method, which is quicker.
    pub margin_percent: usize,
    /// Whether symbols are searched for matches, and any text is tried as columns in turn.
    pub is_thorough: bool,
}

impl Effort {
    /// How much of `text` the next payload should take. Payloads get even shares, and whole lines
    /// where those fit.
    pub(super) fn share_of(&self, text: &[u8]) -> usize {
        let share = text.len().div_ceil(text.len().div_ceil(self.max_bytes));
        let max_len = self.max_bytes.min(text.len());
        let line_end = text[share..max_len].iter().position(|&byte| byte == b'\n');
        line_end.map_or(max_len, |end| share + end + 1)
    }
}
