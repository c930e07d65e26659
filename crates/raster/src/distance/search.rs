//! Finds the nearest segment of an outline for each texel of a tile.
//!
//! The tile is split into quarters again and again. Each square keeps only those of its parent's segments that can be
//! the nearest to some texel in it. The few that reach a square of 8 × 8 texels are measured against all 64 at once.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8, f32x16};

use super::outline::{BUCKET, Outline, Point, STRAY, Segment};

/// The side of the square that one task searches, and that of the smallest square, in texels.
pub const TILE: usize = 128;
const LEAF: usize = 8;

/// What was found for each row and column of a leaf.
pub struct Found {
    /// In texel widths. It is huge if there is no outline.
    pub distances: [[f32; LEAF]; LEAF],
    /// Filled only on request.
    pub segments: [[Option<Segment>; LEAF]; LEAF],
}

/// Calls `take` for each leaf of the tile at `corner`, with the leaf's column and row within the tile.
pub fn tile(
    outline: &Outline,
    corner: [usize; 2],
    wants_segments: bool,
    take: &mut dyn FnMut([usize; 2], &Found),
) {
    let found = Found { distances: [[0.0; LEAF]; LEAF], segments: [[None; LEAF]; LEAF] };
    let mut search = Search { outline, corner, wants_segments, level: Level::new(), found, take };
    let mut lists: [Segments; (TILE / LEAF).ilog2() as usize + 1] = Default::default();
    let nearby = search.nearby();
    search.square([0, 0], TILE, &nearby, &mut lists);
}

/// A list of segments that is stored in blocks, with a row for each coordinate, so that a vector can load that row.
#[derive(Default)]
struct Segments {
    /// The unused places of the last block hold a point that is too far away to matter.
    blocks: Vec<[[f32; 8]; 4]>,
    count: usize,
}

impl Segments {
    #[inline(always)]
    fn push(&mut self, [start, end]: Segment) {
        let place = self.count % 8;
        if place == 0 {
            self.blocks.push([[1e9; 8]; 4]);
        }
        let block = &mut self.blocks[self.count / 8];
        [block[0][place], block[1][place], block[2][place], block[3][place]] =
            [start[0], start[1], end[0], end[1]];
        self.count += 1;
    }

    #[inline(always)]
    fn at(&self, index: usize) -> Segment {
        let ([x, y, end_x, end_y], place) = (&self.blocks[index / 8], index % 8);
        [[x[place], y[place]], [end_x[place], end_y[place]]]
    }
}

struct Search<'a> {
    outline: &'a Outline,
    corner: [usize; 2],
    wants_segments: bool,
    level: Level,
    found: Found,
    take: &'a mut dyn FnMut([usize; 2], &Found),
}

fn squared_distance(a: Point, b: Point) -> f32 {
    (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1])
}

impl Search<'_> {
    /// Returns the middle of a square of the tile, and the vector from there to its last texel.
    fn frame(&self, offset: [usize; 2], side: usize) -> [Point; 2] {
        let half = (side - 1) as f32 / 2.0;
        [[0, 1].map(|axis| (self.corner[axis] + offset[axis]) as f32 + half), [half; 2]]
            .map(|it| self.outline.point(it))
    }

    /// Calls `visit` for each bucket within `reach` of `middle` along both axes. It gets the bucket's segments, the
    /// bucket's own middle, and the shift that moves both to the copy of the grid that is within reach.
    fn buckets_within(&self, middle: Point, reach: f32, visit: &mut dyn FnMut(&[Segment], Point, Point)) {
        let (domain, scales) = (self.outline.domain, self.outline.point([1.0; 2]));
        let [columns, rows] = [0, 1].map(|axis| {
            let (count, mut found) = (domain.size[axis], Vec::new());
            for copy in if domain.wraps { -1..=1 } else { 0..=0 } {
                let shift = (copy * count as i32) as f32;
                let [low, high] = [-reach, reach].map(|end| (middle[axis] + end) / scales[axis] - shift);
                let first = (low - STRAY) as usize / BUCKET;
                let end = ((high + STRAY).ceil() as usize).min(count).div_ceil(BUCKET);
                found.extend((first..end).map(|index| (index, shift)));
            }
            found
        });
        for (row, down) in rows {
            for &(column, across) in &columns {
                let segments = &self.outline.buckets[row][column];
                if !segments.is_empty() {
                    let own = [column, row].map(|index| (index * BUCKET + BUCKET / 2) as f32);
                    visit(segments, self.outline.point(own), self.outline.point([across, down]));
                }
            }
        }
    }

    /// Returns the segments of every bucket that may hold the nearest segment for a texel of the tile.
    fn nearby(&self) -> Segments {
        let [middle, half] = self.frame([0, 0], TILE);
        let moved = |point: Point, shift: Point| [point[0] + shift[0], point[1] + shift[1]];
        let [width, height] = self.outline.point(self.outline.domain.size.map(|side| (side + TILE) as f32));
        // Any point of the outline will do as a bound, but a nearer one rules out more.
        let (mut reach, mut nearest) = (BUCKET as f32, f32::MAX);
        while nearest == f32::MAX && reach < 2.0 * width.max(height) {
            self.buckets_within(middle, reach, &mut |segments, _, shift| {
                nearest =
                    nearest.min(squared_distance(moved(segments[segments.len() / 2][0], shift), middle));
            });
            reach *= 2.0;
        }
        let radius = half[0].hypot(half[1]);
        let (bound, mut nearby) = (nearest.sqrt() + radius, Segments::default());
        let margins = self.outline.point([BUCKET as f32 / 2.0 + STRAY; 2]);
        self.buckets_within(middle, bound + radius, &mut |segments, own, shift| {
            let own = moved(own, shift);
            let gap =
                [0, 1].map(|axis| ((own[axis] - middle[axis]).abs() - half[axis] - margins[axis]).max(0.0));
            if squared_distance(gap, [0.0; 2]) <= bound * bound {
                segments
                    .iter()
                    .for_each(|[start, end]| nearby.push([moved(*start, shift), moved(*end, shift)]));
            }
        });
        nearby
    }

    /// Searches a square of the tile among `given`. `lists` has room for the segments of this size and each smaller one.
    fn square(&mut self, offset: [usize; 2], side: usize, given: &Segments, lists: &mut [Segments]) {
        let size = self.outline.domain.size;
        let [kept, smaller @ ..] = lists else { return };
        if (0..2).any(|axis| self.corner[axis] + offset[axis] >= size[axis]) {
            return;
        }
        let [middle, half] = self.frame(offset, side);
        dispatch!(self.level, simd => prune(simd, given, middle, half, kept));
        if side == LEAF {
            let (row_step, wants_segments, found) =
                (self.outline.point([1.0; 2])[1], self.wants_segments, &mut self.found);
            let first = [middle[0] - half[0], middle[1] - half[1]];
            dispatch!(self.level, simd => measure(simd, kept, first, row_step, wants_segments, found));
            return (self.take)(offset, &self.found);
        }
        for [x, y] in [[0, 0], [1, 0], [0, 1], [1, 1]] {
            self.square([offset[0] + x * side / 2, offset[1] + y * side / 2], side / 2, kept, smaller);
        }
    }
}

/// Fills `kept` with the segments that may be the nearest to some point of a box, which reaches `half` from its `middle`.
#[inline(always)]
fn prune<S: Simd>(simd: S, given: &Segments, middle: Point, half: Point, kept: &mut Segments) {
    // The rival is the start that lies nearest to the middle.
    let (mut least, mut nearest) = (f32x8::splat(simd, f32::MAX), [f32x8::splat(simd, 0.0); 2]);
    for block in &given.blocks {
        let [x, y] = [f32x8::from_slice(simd, &block[0]), f32x8::from_slice(simd, &block[1])];
        let squared = (x - middle[0]) * (x - middle[0]) + (y - middle[1]) * (y - middle[1]);
        let is_nearer = squared.simd_lt(least);
        (least, nearest) =
            (least.min(squared), [is_nearer.select(x, nearest[0]), is_nearer.select(y, nearest[1])]);
    }
    let lane = least.simd_eq(least.reduce_min()).to_bitmask().trailing_zeros() as usize % 8;
    let rival = [nearest[0][lane], nearest[1][lane]];

    kept.blocks.clear();
    kept.count = 0;
    for (index, block) in given.blocks.iter().enumerate() {
        // For each end, the least anywhere in the box of its squared distance minus the rival's. This difference is
        // linear in the position, so its least value lies at a corner.
        let (mut leads, mut squared_length) = ([f32x8::splat(simd, 0.0); 2], f32x8::splat(simd, 0.0));
        for axis in 0..2 {
            let ends = [f32x8::from_slice(simd, &block[axis]), f32x8::from_slice(simd, &block[2 + axis])];
            for end in 0..2 {
                let step = ends[end] - rival[axis];
                leads[end] +=
                    step * (step + 2.0 * (rival[axis] - middle[axis])) - step.abs() * (2.0 * half[axis]);
            }
            squared_length += (ends[1] - ends[0]) * (ends[1] - ends[0]);
        }
        // The squared distance to a segment is less than that to its nearer end by at most a quarter of its squared
        // length.
        let mut lanes = leads[0].min(leads[1]).simd_le(squared_length * 0.25).to_bitmask();
        while lanes != 0 {
            kept.push(given.at(8 * index + lanes.trailing_zeros() as usize));
            lanes &= lanes - 1;
        }
    }
}

/// Measures each texel of a leaf against every segment. `first` is the position of the leaf's first texel.
#[inline(always)]
fn measure<S: Simd>(
    simd: S,
    segments: &Segments,
    first: Point,
    row_step: f32,
    wants_segments: bool,
    found: &mut Found,
) {
    // A vector holds two rows.
    const COLUMNS: [f32; 16] = [0., 1., 2., 3., 4., 5., 6., 7., 0., 1., 2., 3., 4., 5., 6., 7.];
    const ROWS: [f32; 16] = [0., 0., 0., 0., 0., 0., 0., 0., 1., 1., 1., 1., 1., 1., 1., 1.];
    let (xs, ys) = (f32x16::from_slice(simd, &COLUMNS), f32x16::from_slice(simd, &ROWS) * row_step);
    let (mut least, mut winners) =
        ([f32x16::splat(simd, f32::MAX); LEAF / 2], [f32x16::splat(simd, 0.0); LEAF / 2]);
    for index in 0..segments.count {
        let [start, end] = segments.at(index);
        let (way, per_length) =
            ([end[0] - start[0], end[1] - start[1]], 1.0 / (squared_distance(start, end) + 1e-12));
        let x = xs + (first[0] - start[0]);
        let across = x * (way[0] * per_length);
        for pair in 0..LEAF / 2 {
            let y = ys + (first[1] - start[1] + (2 * pair) as f32 * row_step);
            let along = (across + y * (way[1] * per_length)).max(0.0).min(1.0);
            let (x, y) = (x - along * way[0], y - along * way[1]);
            let squared = x * x + y * y;
            if wants_segments {
                winners[pair] =
                    squared.simd_lt(least[pair]).select(f32x16::splat(simd, index as f32), winners[pair]);
            }
            least[pair] = least[pair].min(squared);
        }
    }
    for pair in 0..LEAF / 2 {
        least[pair].sqrt().store_slice(found.distances[2 * pair..][..2].as_flattened_mut());
        for lane in 0..if wants_segments { 16 } else { 0 } {
            found.segments[2 * pair + lane / LEAF][lane % LEAF] =
                (segments.count > 0).then(|| segments.at(winners[pair][lane] as usize));
        }
    }
}
