//! The characters that a report is drawn with.

use std::fmt::Display;

use super::label::VISIBLE_SPACE;

/// What trees, bars and arrows are made of. The user's own symbols are the same in both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Charset {
    /// Box-drawing characters and blocks.
    #[default]
    Unicode,
    /// For terminals and documents without box-drawing characters.
    Ascii,
}

impl Charset {
    /// Converts `drawing`, which must contain none of the user's symbols.
    pub(super) fn draw(self, drawing: &str) -> String {
        let spelled = |character: char| match character {
            '┌' | '┴' | '┐' | '├' | '└' => "+".to_owned(),
            '─' => "-".to_owned(),
            '│' => "|".to_owned(),
            '•' => "*".to_owned(),
            '…' => "...".to_owned(),
            '→' => "->".to_owned(),
            _ => character.to_string(),
        };
        match self {
            Self::Unicode => drawing.to_owned(),
            Self::Ascii => drawing.chars().map(spelled).collect(),
        }
    }

    /// Converts `text`, which may contain the user's symbols. In ASCII a space becomes `\s`.
    pub fn show(self, text: impl Display) -> String {
        match self {
            Self::Unicode => text.to_string(),
            Self::Ascii => text.to_string().replace(VISIBLE_SPACE, "\\s"),
        }
    }

    /// A bar for a `share` from 0 to 1 of `width` columns. Any share above 0 is visible.
    pub(super) fn bar(self, share: f64, width: usize) -> String {
        let (full, parts): (_, &[&str]) = match self {
            Self::Unicode => ("█", &["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"]),
            Self::Ascii => ("#", &[""]),
        };
        let steps = (share * (parts.len() * width) as f64).round() as usize;
        let steps = steps.max((share > 0.0).into());
        full.repeat(steps / parts.len()) + parts[steps % parts.len()]
    }
}
