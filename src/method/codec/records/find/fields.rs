//! Splitting a record into fields: a shortest path over the costs of all candidate fields.

use super::rating::{ByteStats, Rater};
use crate::kernel::Kernel;
use crate::method::codec::records::layout::{Field, Fields, Layout};
use crate::method::codec::records::sample::Cost;

/// A wider record that looks like floats throughout gets no search for other fields.
const MAX_SEARCHED_FLOATS_BYTES: usize = 16;

/// A field and its cost, or the first field of a path and the cost of the whole path.
type Rated = Option<(Cost, Field)>;

/// Working memory for finding layouts.
#[derive(Debug, Default)]
pub struct LayoutFinder {
    bytes: Vec<ByteStats>,
    /// The best field of each width at each offset.
    rated: Vec<[Rated; Field::WIDTHS.len()]>,
    /// The cheapest path from each offset to the end.
    paths: Vec<Rated>,
}

impl LayoutFinder {
    /// The cost of a record of `input` in `layout`.
    pub fn cost(&mut self, kernel: Kernel, input: &[u8], layout: &Layout) -> Option<Cost> {
        cost_of(&Rater::new(kernel, input, layout.record_bytes(), &mut self.bytes)?, layout)
    }

    /// The cheapest layout of `input` with records of `record_bytes`, of `element`s if that is
    /// given, and the cost of a record.
    pub fn find(
        &mut self,
        kernel: Kernel,
        input: &[u8],
        record_bytes: usize,
        element: Option<Field>,
    ) -> Option<(Cost, Layout)> {
        let Self { bytes, rated, paths } = self;
        let rater = Rater::new(kernel, input, record_bytes, bytes)?;
        if let Some(element) = element {
            return cheapest_uniform(&rater, &[element], |_, _| true);
        }
        let floats = [8, 4].map(Field::in_either_order);
        let floats = cheapest_uniform(&rater, floats.as_flattened(), |offset, field| {
            rater.may_be_float(offset, field)
        });
        if floats.is_some() && record_bytes > MAX_SEARCHED_FLOATS_BYTES {
            return floats;
        }
        rated.clear();
        rated.extend((0..record_bytes).map(|offset| {
            Field::WIDTHS.map(|width_bytes| {
                let fits = |field: &Field| match width_bytes {
                    1 => !field.is_big_endian,
                    3 if !record_bytes.is_multiple_of(3) => false,
                    _ => field.bytes() <= record_bytes && rater.may_be_in_order(offset, *field),
                };
                rater.rate(offset, Field::in_either_order(width_bytes).into_iter().filter(fits))
            })
        }));
        // Some field starts in the first eight bytes.
        let leads = 0..record_bytes.min(8);
        let mixed = leads
            .clone()
            .filter_map(|lead| cheapest(rated, lead, |_| true, paths))
            .min_by_key(|&(cost, _)| cost)?;
        let alike = leads.flat_map(|lead| Field::WIDTHS.map(|width_bytes| (lead, width_bytes)));
        let alike = alike.filter_map(|(lead, width_bytes)| {
            cheapest(rated, lead, |field| field.width_bytes == width_bytes, paths)
        });
        // Most arrays have one type, and the cheapest of many noisy estimates is too low.
        let alike =
            alike.min_by_key(|&(cost, _)| cost).filter(|&(cost, _)| cost <= mixed.0 + mixed.0 / 16);
        floats.filter(|&(cost, _)| cost <= mixed.0 + mixed.0 / 4).or(alike).or(Some(mixed))
    }
}

fn cost_of(rater: &Rater, layout: &Layout) -> Option<Cost> {
    let mut offset = layout.lead_bytes;
    let cost = |&field: &Field| {
        offset += field.bytes();
        rater.rate(offset - field.bytes(), [field].into_iter()).map(|(cost, _)| cost)
    };
    layout.fields.iter().map(cost).sum()
}

/// The cheapest layout that repeats one of `elements`, each at an offset where it `fits`.
fn cheapest_uniform(
    rater: &Rater,
    elements: &[Field],
    fits: impl Fn(usize, Field) -> bool,
) -> Option<(Cost, Layout)> {
    let record_bytes = rater.record_bytes();
    let elements = elements.iter().filter(|field| record_bytes.is_multiple_of(field.bytes()));
    let places =
        elements.flat_map(|&field| (0..field.bytes()).map(move |lead_bytes| (field, lead_bytes)));
    let layouts = places.filter_map(|(field, lead_bytes)| {
        let mut used = (lead_bytes..record_bytes)
            .step_by(field.bytes())
            .filter(|&offset| !rater.is_unused(offset, field));
        used.all(|offset| fits(offset, field)).then_some(())?;
        let layout =
            Layout { lead_bytes, fields: Fields::from_elem(field, record_bytes / field.bytes()) };
        Some((cost_of(rater, &layout)?, layout))
    });
    layouts.min_by_key(|&(cost, _)| cost)
}

/// The cheapest layout of fields that are `allowed`, the first of which starts at `lead_bytes`.
fn cheapest(
    rated: &[[Rated; Field::WIDTHS.len()]],
    lead_bytes: usize,
    allowed: impl Fn(Field) -> bool,
    paths: &mut Vec<Rated>,
) -> Option<(Cost, Layout)> {
    let record_bytes = rated.len();
    paths.resize(record_bytes, None);
    for offset in (0..record_bytes).rev() {
        let path = |&(cost, field): &(Cost, Field)| match record_bytes
            .checked_sub(offset + field.bytes())?
        {
            _ if !allowed(field) => None,
            0 => Some((cost, field)),
            _ => Some((cost + paths[offset + field.bytes()]?.0, field)),
        };
        paths[offset] = rated[(lead_bytes + offset) % record_bytes]
            .iter()
            .flatten()
            .filter_map(path)
            .min_by_key(|&(cost, _)| cost);
    }
    let (mut fields, mut offset) = (Fields::new(), 0);
    while offset < record_bytes {
        let (_, field) = paths[offset]?;
        fields.push(field);
        offset += field.bytes();
    }
    Some((paths[0]?.0, Layout { lead_bytes, fields }))
}
