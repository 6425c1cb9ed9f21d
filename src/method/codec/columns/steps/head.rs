//! Which steps a column has.

use super::super::grid::Source;
use super::picks::Picks;
use super::{Reader, Writer};
use crate::error::Damage;

/// How a column depends on what was coded before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// Its values are coded in groups, one for each entry of the source. So the value before is the
    /// last with the same key, for runs, guesses and differences alike.
    GroupedBy(Source),
    /// Its numbers are coded less those of this column.
    Less(usize),
}

impl Relation {
    pub fn source(self) -> Source {
        match self {
            Self::GroupedBy(source) => source,
            Self::Less(column) => Source::Column(column),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Head {
    pub relation: Option<Relation>,
    pub has_runs: bool,
    pub picks: Picks,
    pub is_numeric: bool,
}

impl Head {
    /// `distance` says how many columns back a source is.
    pub fn write(self, writer: &mut Writer, distance: impl Fn(usize) -> usize) {
        writer.bytes(&[4 * self.picks.number()
            + 2 * u8::from(self.has_runs)
            + u8::from(self.is_numeric)]);
        writer.count(match self.relation {
            None => 0,
            Some(Relation::GroupedBy(Source::Rows)) => 1,
            Some(Relation::GroupedBy(Source::Column(source))) => 2 * distance(source) + 1,
            Some(Relation::Less(source)) => 2 * distance(source),
        });
    }

    pub fn read(reader: &mut Reader, column: usize) -> Result<Self, Damage> {
        let form = reader.count(4 * Picks::ALL.len() - 1)?;
        let (picks, has_runs, is_numeric) = (Picks::ALL[form / 4], form & 2 != 0, form & 1 != 0);
        let relation = match reader.count(2 * column + 1)? {
            0 => None,
            1 => Some(Relation::GroupedBy(Source::Rows)),
            code if code % 2 == 1 => Some(Relation::GroupedBy(Source::Column(column - code / 2))),
            code if is_numeric && picks == Picks::All && !has_runs => {
                Some(Relation::Less(column - code / 2))
            }
            _ => return Err(Damage::Columns),
        };
        Ok(Self { relation, has_runs, picks, is_numeric })
    }
}
