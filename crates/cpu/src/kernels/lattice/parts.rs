//! Cuts a block into parts, and chooses how each part reads its lattice points.
//!
//! A smaller part touches fewer points, which may then fit a faster kind of table. But each part must fill a table of its
//! own. So every node of the [box tree](crate::kernels::box_tree) is priced, and the cheapest cut of the tree wins. All
//! ways give the same values, so a wrong price costs only time.

use std::array::from_fn;
use std::ops::{Add, Mul, Range};

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use smallvec::SmallVec;

use crate::kernels::box_tree::{KnownExtremes, LEAVES, Spans};
use crate::kernels::input::{FARTHEST_SHARED, KernelInput, halves};
use crate::kernels::lookup::by_cell::MOST_REGISTERS;
use crate::kernels::lookup::memory::MOST_POINTS;
use crate::kernels::lookup::registers::longest_table;
use crate::kernels::lookup::traits::Reading;
use crate::layout::block::{USUAL_LINES, WIDTH};
use crate::simd::F;

/// How a part reads its lattice points.
#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    /// All samples lie in one cell. A table by cell then broadcasts its corners, and any other is read as a short one.
    OneCell,
    /// From a table of one, two or four registers for each channel.
    Short,
    Long,
    Longest,
    Memory,
    /// Each sample hashes its own points.
    Unshared,
}

pub struct Part<const D: usize> {
    pub vectors: Range<usize>,
    pub way: Way,
    /// The coordinates of the lowest lattice point that the samples read.
    pub corner: [f32; D],
    /// The number of those points along each axis, or that of the cells for a table by cell.
    pub sides: [f32; D],
}

impl<const D: usize> Part<D> {
    #[inline(always)]
    pub fn unshared(vectors: usize) -> Self {
        Self { vectors: 0..vectors, way: Way::Unshared, corner: [0.0; D], sides: [0.0; D] }
    }

    /// Returns a part that spans `homes` cells from `corner` along each axis.
    #[inline(always)]
    fn new(vectors: Range<usize>, way: Way, [corner, homes]: [[f32; D]; 2], reading: &Reading) -> Self {
        let mut part = Self { vectors, way, corner, sides: homes };
        if !(reading.is_layered && part.is_in_registers()) {
            part.sides = from_fn(|axis| homes[axis] + reading.reach[axis]);
        }
        part
    }

    #[inline(always)]
    pub fn is_in_registers(&self) -> bool {
        !matches!(self.way, Way::Memory | Way::Unshared)
    }
}

pub const MOST_PARTS: usize = 2 * LEAVES;
pub type Parts<const D: usize> = SmallVec<[Part<D>; MOST_PARTS]>;

const WAYS: [Way; 6] = [Way::OneCell, Way::Short, Way::Long, Way::Longest, Way::Memory, Way::Unshared];

/// The prices are in vector operations, and were measured on a Zen 5. These are those of starting a part, of starting one with
/// a table in memory, and of finding a vector of points in a box.
const PART: f32 = 100.0;
const MEMORY_PART: f32 = 400.0;
const ENUMERATING: f32 = 12.0;
/// The corners of a cell share some of their work, so a table by cell pays this share of the price for each.
const BY_CELL: f32 = 0.8;
/// What wrapping adds to the hash of a point. The corners of a cell share most of that.
const WRAPPING: f32 = 16.0;
/// The price of reading a channel with one permute, and with two that must be blended.
const PERMUTE: f32 = 2.0;
const TWO_PERMUTES: f32 = 4.6;
/// The price of loading one lane's point from memory.
const LOAD: f32 = 3.7;

/// If a leaf fills less than this share of the registers, the whole block may fit. If it fills more than the second, no part will.
const ROOMY: f32 = 0.25;
const CROWDED: f32 = 0.9;

/// The share beyond which a table by cell, with its several hashes for each cell, is slower than the next best way.
const fn tight<S: Simd>(dims: usize) -> f32 {
    if has_memory_table::<S>(dims) { 0.33 } else { 0.5 }
}

/// Whether a table in memory can pay off. With AVX-512, hashing a vector of points is quicker than loading it lane by lane.
pub const fn has_memory_table<S: Simd>(dims: usize) -> bool {
    longest_table::<S>(dims) < 4
}

/// Cuts the first `vectors` vectors of a block into `parts`.
#[inline(never)]
pub fn cut<S: Simd, const D: usize>(
    simd: S,
    input: &KernelInput,
    vectors: usize,
    reading: &Reading,
    (parts, known): (&mut Parts<D>, &mut KnownExtremes),
) {
    simd.vectorize(
        #[inline(always)]
        || {
            // A single hash for each sample is quicker than reading every position to find the box.
            if !input.may_share::<S, D>(0..vectors) || reading.corners == 1.0 && !input.is_linear::<D>() {
                return parts.push(Part::unshared(vectors));
            }
            // Building the tree takes some time, so an estimate of how far a leaf would fill the registers says whether to try.
            let registers = if reading.is_layered { MOST_REGISTERS } else { longest_table::<S>(D) };
            let fullness =
                Counts::new(homes_of_a_leaf::<D>(input), reading).indexed / (registers * F::<S>::LEN) as f32;
            let is_crowded = const { longest_table::<S>(D) == 0 } || fullness > CROWDED;
            let is_tight = is_crowded || reading.is_layered && fullness > tight::<S>(D);
            if has_memory_table::<S>(D)
                && reading.memory_share > 0.0
                && is_tight
                && let Some(whole) = as_a_whole(simd, input, vectors, (reading, known), true)
            {
                return parts.push(whole);
            }
            if is_crowded || is_tight && !has_memory_table::<S>(D) {
                return parts.push(Part::unshared(vectors));
            }
            if (input.is_linear::<D>() || fullness < ROOMY)
                && let Some(whole) = as_a_whole(simd, input, vectors, (reading, known), false)
            {
                return parts.push(whole);
            }
            // Where only small parts will fit, a large block gets a tree for each half.
            let is_halved = fullness > ROOMY && vectors * F::<S>::LEN > 3 * USUAL_LINES * WIDTH / 4;
            let roots = if is_halved { halves(0..vectors) } else { [0..vectors, 0..0] };
            for root in roots.into_iter().filter(|root| !root.is_empty()) {
                cut_tree(simd, input, Spans::new::<S>(root), reading, (parts, known));
            }
        },
    );
}

/// The most points in a table in memory for each vector of samples. The fewer lanes there are, the cheaper it is to load each.
#[inline(always)]
fn most_in_memory(reading: &Reading) -> f32 {
    reading.memory_share * 8.0
}

/// Returns the whole block as one part, if it fits a table in memory or, unless `is_in_memory`, a short one in registers.
#[inline(always)]
fn as_a_whole<S: Simd, const D: usize>(
    simd: S,
    input: &KernelInput,
    vectors: usize,
    (reading, known): (&Reading, &mut KnownExtremes),
    is_in_memory: bool,
) -> Option<Part<D>> {
    let (extent, lanes) = (known.extent::<S, D>(simd, input, vectors)?, F::<S>::LEN as f32);
    let corner = extent.low.map(f32::floor);
    let homes = from_fn(|axis| extent.high[axis].floor() - corner[axis] + 1.0);
    let Counts { cells, points, indexed } = Counts::new(homes, reading);
    let way = if is_in_memory {
        (points <= (most_in_memory(reading) * vectors as f32).min(MOST_POINTS as f32)).then_some(Way::Memory)
    } else if cells == 1.0 {
        Some(Way::OneCell)
    } else if indexed <= lanes {
        Some(Way::Short)
    } else {
        // With AVX2, two registers take so much longer to read than one that smaller parts may be quicker.
        (indexed <= 2.0 * lanes && lanes == 16.0).then_some(Way::Long)
    };
    Some(Part::new(0..vectors, way?, [corner, homes], reading))
}

/// Estimates how many cells a leaf spans along each axis, from the ends of the first line and of the fourth.
#[inline(always)]
fn homes_of_a_leaf<const D: usize>(input: &KernelInput) -> [f32; D] {
    from_fn(|axis| {
        let [first, across, down] = [0, WIDTH - 1, 3 * WIDTH].map(|at| input.coordinates[axis].at(at));
        ((across - first).abs() + (down - first).abs()) * input.factors[axis].abs() + 1.0
    })
}

/// The size of one box, or that of a box in each lane.
struct Counts<T> {
    cells: T,
    /// The lattice points that the samples read.
    points: T,
    /// What the index of a table in registers must reach, which is one of those two.
    indexed: T,
}

impl<T: Copy + Add<f32, Output = T> + Mul<Output = T>> Counts<T> {
    #[inline(always)]
    fn new<const D: usize>(homes: [T; D], reading: &Reading) -> Self {
        let (mut cells, mut points) = (homes[0], homes[0] + reading.reach[0]);
        for axis in 1..D {
            (cells, points) = (cells * homes[axis], points * (homes[axis] + reading.reach[axis]));
        }
        Self { cells, points, indexed: if reading.is_layered { cells } else { points } }
    }
}

/// The boxes of one row of the tree, and the cheapest way for each of them as a whole.
struct Row<S: Simd, const D: usize> {
    corner: [f32x16<S>; D],
    homes: [f32x16<S>; D],
    /// An index in [`WAYS`].
    way: f32x16<S>,
    price: f32x16<S>,
}

impl<S: Simd, const D: usize> Row<S, D> {
    /// `bounds` has the least and the greatest position along each axis, and `lengths` the number of vectors.
    #[inline(always)]
    fn new(bounds: [[f32x16<S>; 2]; D], lengths: f32x16<S>, reading: &Reading, wraps: bool) -> Self {
        let (simd, lanes) = (lengths.token(), F::<S>::LEN as f32);
        let one = f32x16::splat(simd, 1.0);
        let mut farthest = one;
        let mut row = Self {
            corner: [one; D],
            homes: [one; D],
            way: f32x16::splat(simd, Way::Unshared as u8 as f32),
            price: lengths
                * (reading.corners * (reading.hashing + if wraps { 0.25 * WRAPPING } else { 0.0 })),
        };
        for axis in 0..D {
            let [low, high] = bounds[axis];
            row.corner[axis] = low.floor();
            row.homes[axis] = high.floor() - row.corner[axis] + 1.0;
            farthest = farthest.max(high).max(-low);
        }
        let Counts { cells, points, indexed } = Counts::new(row.homes, reading);
        let per_vector = reading.hashing + ENUMERATING + if wraps { WRAPPING } else { 0.0 };
        // No price is too high for a box that is too far out for a table.
        let per_vector = farthest.simd_lt(FARTHEST_SHARED).select(one * per_vector, one * 1e30);
        let filling = (points * (1.0 / lanes)).ceil() * per_vector;
        let reads = lengths * (reading.corners * reading.channels);
        let start = match reading.is_layered {
            true => (cells * (1.0 / lanes)).ceil() * per_vector * (BY_CELL * reading.corners),
            false => filling,
        } + PART;
        if const { has_memory_table::<S>(D) } {
            // In 2D, one load fetches two corners.
            let loads = if reading.is_layered && D == 2 { 2.0 } else { reading.corners };
            let fits = points.simd_le((lengths * most_in_memory(reading)).min(MOST_POINTS as f32));
            row.offer(Way::Memory, fits, filling + MEMORY_PART + lengths * (loads * lanes * LOAD));
            row.offer(Way::Long, indexed.simd_le(2.0 * lanes), start + reads * TWO_PERMUTES);
        } else {
            // One permute of AVX-512 reads two registers.
            if !reading.is_layered {
                row.offer(Way::Longest, indexed.simd_le(4.0 * lanes), start + reads * TWO_PERMUTES);
            }
            row.offer(Way::Long, indexed.simd_le(2.0 * lanes), start + reads * (1.2 * PERMUTE));
        }
        row.offer(Way::Short, indexed.simd_le(lanes), start + reads * PERMUTE);
        // Even within one cell, the lanes of a noise that is not layered read different corners.
        row.offer(
            Way::OneCell,
            cells.simd_eq(1.0),
            start + reads * if reading.is_layered { 0.0 } else { 0.9 * PERMUTE },
        );
        row
    }

    /// Takes another way in the nodes where it fits and is cheaper.
    #[inline(always)]
    fn offer(&mut self, way: Way, fits: fearless_simd::mask32x16<S>, price: f32x16<S>) {
        let wins = fits & price.simd_lt(self.price);
        self.way = wins.select(f32x16::splat(price.token(), way as u8 as f32), self.way);
        self.price = wins.select(price, self.price);
    }
}

#[inline(always)]
fn cut_tree<S: Simd, const D: usize>(
    simd: S,
    input: &KernelInput,
    spans: Spans,
    reading: &Reading,
    (parts, known): (&mut Parts<D>, &mut KnownExtremes),
) {
    let (wraps, bounds) = (input.lattice.wrap.is_some(), known.bounds::<S, D>(simd, input, spans));
    let rows = [
        Row::new(bounds[0], spans.lengths(simd, 0), reading, wraps),
        Row::new(bounds[1], spans.lengths(simd, 1), reading, wraps),
    ];
    // Each round settles the least price of one more level of inner nodes, from the bottom up.
    let mut least = rows[0].price;
    for _ in 0..LEAVES.ilog2() {
        let (first, second) = least.deinterleave(rows[1].price);
        least = rows[0].price.min(first + second);
    }
    let (is_halved, mut node) = ((least * 1.001).simd_lt(rows[0].price).to_bitmask(), 1_usize);
    loop {
        while is_halved >> node & 1 == 1 {
            node *= 2;
        }
        let (row, lane, vectors) = (&rows[node / LEAVES], node % LEAVES, spans.of(node));
        let way = WAYS[row.way[lane] as usize];
        match parts.last_mut() {
            Some(last) if way == Way::Unshared && last.way == way || vectors.is_empty() => {
                last.vectors.end = vectors.end
            }
            _ => {
                let cells = [from_fn(|axis| row.corner[axis][lane]), from_fn(|axis| row.homes[axis][lane])];
                parts.push(Part::new(vectors, way, cells, reading))
            }
        }
        // The next part starts at the second half of the nearest ancestor whose first half is now done.
        node = (node + 1) >> (node + 1).trailing_zeros();
        if node == 1 {
            return;
        }
    }
}
