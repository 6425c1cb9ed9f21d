//! Finding the width, alignment and transform of a chunk's numbers from a sample alone.

use smallvec::SmallVec;

use super::{Encoder, PlaneLayout};
use crate::bits::zigzag;
use crate::entropy::sample_of;
use crate::kernel::{ByteCounts, Kernel, Lanes, MAX_CHANNELS, Transform, Width};
use crate::method::codec::Element;

/// The widest element. Runs and strides are multiples of it, so a sample keeps the alignment.
const PERIOD: usize = Width::Eight as usize;

/// A sample is this many runs of consecutive bytes, spread evenly.
const RUNS: usize = 16;
const RUN_BYTES: usize = 512;

/// The layout for differences is chosen from a probe of this size at the start of each run.
const PROBE_BYTES: usize = 128;

/// Planes surely win only on a chunk of at least this size. In a smaller one, tables and block
/// boundaries weigh too much.
const MIN_TRUSTED_BYTES: usize = 256 << 10;

/// What planes must cost less than, in percent of a single code for all bytes: to be tried, to be
/// tried at level 1, and to be the only candidate.
const MAY_WIN_PERCENT: u64 = 99;
const OBVIOUS_PERCENT: u64 = 95;
const SURELY_WINS_PERCENT: u64 = 92;

/// A list too short to need an allocation.
type Few<T> = SmallVec<[T; RUNS]>;

/// The likeliest layout, and how it compares with a single code for all bytes.
#[derive(Clone, Copy, Debug)]
pub struct Guess {
    pub layout: PlaneLayout,
    /// Whether it is worth trying.
    pub may_win: bool,
    /// Whether it gains so much that plain blocks need not be tried.
    pub surely_wins: bool,
    /// The estimated size of the payload.
    pub likely_bytes: usize,
}

/// Whether planes with no transform clearly beat a single code.
pub fn plain_planes_gain(kernel: Kernel, input: &[u8], context: &mut Encoder) -> bool {
    let sample = PlaneSample::new(kernel, input, context);
    100 * sample.plain(&Width::ALL).1 < OBVIOUS_PERCENT * sample.plain_bits(1)
}

/// The best layout for `input`, among those for `element` if one is given.
pub fn guess(
    kernel: Kernel,
    input: &[u8],
    element: Option<Element>,
    context: &mut Encoder,
) -> Guess {
    let mut sample = PlaneSample::new(kernel, input, context);
    let (widths, may_be_float, may_be_integer) = match element {
        Some(Element::Bf16 | Element::F16) => (&[Width::Two][..], true, false),
        Some(Element::F32) => (&[Width::Four][..], true, false),
        Some(Element::F64) => (&[Width::Eight][..], true, false),
        Some(Element::I16) => (&[Width::Two][..], false, true),
        Some(Element::I32) => (&[Width::Four][..], false, true),
        Some(Element::I64) => (&[Width::Eight][..], false, true),
        _ => (&Width::ALL[..], true, true),
    };
    let mut best = sample.plain(widths);
    let mut others = Few::new();
    if may_be_float {
        others.extend(sample.float_layouts(best.0.lanes.width));
    }
    if may_be_integer {
        others.extend(sample.difference_layouts(widths, best.1));
    }
    for layout in others {
        best = std::cmp::min_by_key(best, (layout, sample.cost_bits(layout)), |&(_, cost_bits)| {
            cost_bits
        });
    }

    let (layout, cost_bits) = best;
    let single_bits = sample.plain_bits(1);
    let surely_wins =
        100 * cost_bits < SURELY_WINS_PERCENT * single_bits && input.len() >= MIN_TRUSTED_BYTES;
    let likely_bytes = (cost_bits / 8) as usize * input.len() / sample.bytes.len();
    Guess {
        likely_bytes,
        layout,
        may_win: 100 * cost_bits < MAY_WIN_PERCENT * single_bits,
        surely_wins,
    }
}

/// A sample of a chunk, on which layouts are priced.
struct PlaneSample<'a> {
    kernel: Kernel,
    bytes: &'a [u8],
    /// A histogram for each offset modulo [`PERIOD`].
    counts: [ByteCounts; PERIOD],
    /// Workspace for the planes of `bytes`.
    planes: &'a mut [u8],
}

impl<'a> PlaneSample<'a> {
    fn new(
        kernel: Kernel,
        input: &'a [u8],
        Encoder { sample: scratch, planar }: &'a mut Encoder,
    ) -> Self {
        let is_sampled = input.len() > RUNS * RUN_BYTES;
        let stride_bytes = input.len() / RUNS / PERIOD * PERIOD;
        let bytes =
            if is_sampled { sample_of(input, RUN_BYTES, stride_bytes, scratch) } else { input };
        let planes = planar.room(bytes.len());
        let mut counts = [[0; 256]; PERIOD];
        for period in bytes.as_chunks::<PERIOD>().0 {
            for (counts, &byte) in counts.iter_mut().zip(period) {
                counts[usize::from(byte)] += 1;
            }
        }
        Self { kernel, bytes, counts, planes }
    }

    /// The cost of the bytes at `offset` modulo `period`.
    fn place_bits(&self, offset: usize, period: usize) -> u64 {
        let mut sum = [0; 256];
        for counts in self.counts[offset % period..].iter().step_by(period) {
            sum.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        }
        self.kernel.estimate(&sum).sampled_bits()
    }

    /// The cost of the sample with a code for each offset modulo `period`.
    fn plain_bits(&self, period: usize) -> u64 {
        (0..period).map(|offset| self.place_bits(offset, period)).sum()
    }

    /// The best layout with no transform, and its cost. A wider one must win by more than noise.
    fn plain(&self, widths: &[Width]) -> (PlaneLayout, u64) {
        let penalty_bits =
            |width: Width| u64::from(width.bytes().ilog2()) * self.bytes.len() as u64 / 24;
        let costs = widths.iter().map(|&width| (width, self.plain_bits(width.bytes())));
        let (width, cost_bits) =
            costs.min_by_key(|&(width, bits)| bits + penalty_bits(width)).expect("a width");
        (
            PlaneLayout { lanes: Lanes { width, transform: Transform::Plain }, lead_bytes: 0 },
            cost_bits,
        )
    }

    /// The two likeliest alignments for floats: a predictable top byte follows a less predictable
    /// one.
    fn float_layouts(&self, width: Width) -> impl Iterator<Item = PlaneLayout> + use<> {
        let period = width.bytes();
        let places: Few<u64> = (0..period).map(|offset| self.place_bits(offset, period)).collect();
        let before = |lead: usize, distance: usize| places[(lead + period - distance) % period];
        let mut leads: Few<usize> =
            (0..period).filter(|&lead| before(lead, 1) < before(lead, 2)).collect();
        leads.sort_by_key(|&lead| before(lead, 1));
        let lanes = Lanes { width, transform: Transform::Rotate };
        leads.into_iter().take(2).map(move |lead_bytes| PlaneLayout { lanes, lead_bytes })
    }

    /// The layouts whose differences have the fewest significant bits, unless even those are far
    /// more than `best_bits`. Widths may tie, as a wide integer is also channels of narrow ones.
    fn difference_layouts(&self, widths: &[Width], best_bits: u64) -> Few<PlaneLayout> {
        let probes: Few<&[u8]> =
            self.bytes.chunks(RUN_BYTES).filter_map(|s| s.get(..2 * PROBE_BYTES)).collect();
        let best_of_width = |&width: &Width| {
            let channels = likeliest_channels(&probes, width);
            let bits = |lead_bytes: usize| -> u64 {
                let bits = |probe: &&[u8]| {
                    self.kernel.vectorized(
                        #[inline(always)]
                        || significant_bits(&probe[lead_bytes..], width, channels),
                    )
                };
                probes.iter().map(bits).sum()
            };
            let (bits, lead_bytes) = (0..width.bytes()).map(|lead| (bits(lead), lead)).min()?;
            let lanes = Lanes { width, transform: Transform::Difference { channels } };
            Some((bits, PlaneLayout { lanes, lead_bytes }))
        };
        let layouts: Few<(u64, PlaneLayout)> = widths.iter().filter_map(best_of_width).collect();
        let fewest = layouts.iter().map(|&(bits, _)| bits).min().unwrap_or_default();
        let whole_bits =
            fewest * self.bytes.len() as u64 / (probes.len() * PROBE_BYTES).max(1) as u64;
        let may_win = |bits| bits <= fewest + fewest / 8 && whole_bits < best_bits + best_bits / 8;
        layouts.into_iter().filter_map(|(bits, layout)| may_win(bits).then_some(layout)).collect()
    }

    /// What the sample costs in `layout`.
    fn cost_bits(&mut self, layout: PlaneLayout) -> u64 {
        let (lead, tail) = layout.edges(self.bytes.len());
        let elements = &self.bytes[lead..self.bytes.len() - tail];
        self.kernel.split_planes(layout.lanes, elements, self.planes);
        let planes = self.planes[..elements.len()]
            .chunks((elements.len() / layout.lanes.width.bytes()).max(1));
        let bits: u64 = planes.map(|plane| self.plane_bits(plane, layout)).sum();
        bits + 8 * (lead + tail) as u64
    }

    /// What a plane of the sample costs, without the differences that span two runs: a single
    /// such difference would make a plane of zeros seem to take a bit a byte.
    fn plane_bits(&self, plane: &[u8], layout: PlaneLayout) -> u64 {
        let (mut counts, mut len) = (self.kernel.count(plane), plane.len());
        if let Transform::Difference { channels } = layout.lanes.transform {
            for seam in (0..plane.len()).step_by(RUN_BYTES / layout.lanes.width.bytes()) {
                let spanning =
                    seam.saturating_sub(1)..plane.len().min(seam + usize::from(channels));
                len -= spanning.len();
                plane[spanning].iter().for_each(|&byte| counts[usize::from(byte)] -= 1);
            }
        }
        self.kernel.estimate(&counts).sampled_bits() * plane.len() as u64 / len.max(1) as u64
    }
}

/// The number of channels that gives the lag at which bytes differ least. A larger number must win
/// clearly.
fn likeliest_channels(probes: &[&[u8]], width: Width) -> u8 {
    let distance = |channels: u8| -> u32 {
        let lag = usize::from(channels) * width.bytes();
        let pairs = |probe: &&[u8]| -> u32 {
            let pairs = probe[..PROBE_BYTES].iter().zip(&probe[lag..][..PROBE_BYTES]);
            // Clamped, since large differences are only the noise of the low bytes.
            pairs.map(|(a, b)| u32::from((a.wrapping_sub(*b) as i8).unsigned_abs().min(16))).sum()
        };
        probes.iter().map(pairs).sum::<u32>() * (64 + u32::from(channels))
    };
    (1..=MAX_CHANNELS).min_by_key(|&channels| distance(channels)).unwrap_or(1)
}

/// The bits, sign included, of the differences of the elements in the first [`PROBE_BYTES`].
#[inline(always)]
fn significant_bits(bytes: &[u8], width: Width, channels: u8) -> u64 {
    let unused_bits = 64 - 8 * width.bytes();
    let element = |start: usize| {
        let word =
            bytes[start..].first_chunk().expect("a probe is twice as long as what is compared");
        i64::from_le_bytes(*word) << unused_bits
    };
    let lag = usize::from(channels) * width.bytes();
    let bits = |start: usize| {
        let difference = element(start + lag).wrapping_sub(element(start)) >> unused_bits;
        u64::from(64 - zigzag(difference).leading_zeros())
    };
    let mut sum = 0;
    for index in 0..PROBE_BYTES / width.bytes() {
        sum += bits(index * width.bytes());
    }
    sum
}
