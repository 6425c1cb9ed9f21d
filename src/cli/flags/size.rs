//! Sizes and ranges as users write them.

use std::str::FromStr;

/// A number of bytes, such as `100`, `4k`, `16M` or `2GiB`.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let (digits, unit) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let shift = match unit.to_ascii_uppercase().as_str() {
        _ if digits.is_empty() => None,
        "" => Some(0),
        "K" | "KIB" => Some(10),
        "M" | "MIB" => Some(20),
        "G" | "GIB" => Some(30),
        "T" | "TIB" => Some(40),
        _ => None,
    };
    let shift = shift.ok_or("a size is a whole number, which K, M, G or T may follow")?;
    let size_bytes = digits.parse::<u64>().ok().and_then(|number| number.checked_mul(1 << shift));
    size_bytes.ok_or("a size must be below 2^64".into())
}

/// A range of the content: `START:LENGTH`, or `START:` for all that follows. `-START` counts back
/// from the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    start: u64,
    is_from_end: bool,
    len: Option<u64>,
}

impl Range {
    /// Whether it is known to hold at most `size_bytes`.
    pub fn is_within(self, size_bytes: u64) -> bool {
        self.len.is_some_and(|len| len <= size_bytes)
    }

    /// Whether its offsets depend on the size of the content.
    pub fn is_from_end(self) -> bool {
        self.is_from_end
    }

    /// The offsets in it, for content that ends at `end`.
    pub fn offsets(self, end: u64) -> std::ops::Range<u64> {
        let start = if self.is_from_end { end.saturating_sub(self.start) } else { self.start };
        start..start.saturating_add(self.len.unwrap_or(u64::MAX)).min(end.max(start))
    }
}

impl FromStr for Range {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (start, len) = text.split_once(':').ok_or("a range is START:LENGTH or START:")?;
        let len = (!len.is_empty()).then(|| parse_size(len)).transpose()?;
        let from_end = start.strip_prefix('-');
        Ok(Self {
            start: parse_size(from_end.unwrap_or(start))?,
            is_from_end: from_end.is_some(),
            len,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_powers_of_1024_in_either_case() {
        let sizes = ["0", "17", "4k", "3M", "2GiB", "1T"].map(|text| parse_size(text).unwrap());
        assert_eq!(sizes, [0, 17, 4096, 3 << 20, 2 << 30, 1 << 40]);
    }

    #[test]
    fn what_is_not_a_size_or_overflows_is_refused() {
        for text in ["", "K", "-1", "+1", "1.5M", "1KB", "1 K", "16777216T", "18446744073709551616"]
        {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_range_may_leave_out_its_length_but_not_its_start() {
        let offsets = |text: &str| text.parse::<Range>().unwrap().offsets(2000);
        assert_eq!(["1K:5", "7:"].map(offsets), [1024..1029, 7..2000]);
        assert_eq!(
            ["-10:", "-10:4", "-1M:4", "-0:"].map(offsets),
            [1990..2000, 1990..1994, 0..4, 2000..2000]
        );
        assert!(
            [":5", "5", ":", "1:2:3", "-:", "1:-1"]
                .iter()
                .all(|text| text.parse::<Range>().is_err())
        );
    }
}
