//! The bounding boxes of a block's samples, of its halves, of their halves, and so on down to sixteenths.
//!
//! The boxes form a binary tree, which is stored as a heap is: node 1 is the whole block, and the halves of node `n` are
//! the nodes `2n` and `2n + 1`. So the inner nodes fill one row of 16 numbers and the leaves another, and a few SIMD
//! operations can judge all of them at once.

use std::ops::Range;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::input::{Extent, KernelInput, ends};
use crate::layout::block::{BlockView, WIDTH};
use crate::simd::{F, Fma};

pub const LEAVES: usize = 16;
/// The fewest samples in a leaf. A table for fewer would cost more to fill than it saves.
const LEAST_LEAF: usize = 4 * WIDTH;

/// A number for each inner node, and then for each leaf. Node 0 does not exist, and its number means nothing.
pub type Nodes<S> = [f32x16<S>; 2];

/// Which vectors of samples belong to each node.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Spans {
    /// The number of vectors in a leaf. The last leaves may have fewer, or none.
    leaf: usize,
    /// The index of the root's first vector, and the number of its vectors.
    start: usize,
    vectors: usize,
}

/// The extremes of the coordinates in the latest trees. The channels of a vector noise read the same ones, and so do the octaves of
/// a sum that does not turn.
#[derive(Default)]
pub struct KnownExtremes {
    /// For a tree at the start of the block and for a later one: the identity of the coordinates, and the tree's spans.
    keys: [(u32, Spans); 2],
    /// For each of those trees and each axis, the least and the greatest value in the nodes of each row.
    extremes: [[[[[f32; LEAVES]; 2]; 2]; 3]; 2],
    /// For the latest whole block: the identity of its coordinates and their number of vectors, and the extremes of each.
    whole: ((u32, usize), [[f32; 2]; 4]),
}

impl KnownExtremes {
    /// Call this whenever the same identity may stand for other samples.
    #[inline(always)]
    pub fn forget(&mut self) {
        self.keys.iter_mut().for_each(|(identity, _)| *identity = 0);
        self.whole.0 = (0, 0);
    }

    /// Returns the [extent](KernelInput::extent) of the first `vectors` vectors, which are the whole block.
    #[inline(always)]
    pub fn extent<S: Simd, const D: usize>(
        &mut self,
        simd: S,
        input: &KernelInput,
        vectors: usize,
    ) -> Option<Extent<D>> {
        if !crate::IS_WHOLE {
            return input.extent::<S, D>(simd, 0..vectors);
        }
        let (key, (last_key, known)) = ((input.identity, vectors), &mut self.whole);
        if std::mem::replace(last_key, key) != key || input.identity == 0 {
            *known = [[f32::NAN; 2]; 4];
        }
        input.extent_with::<S, D>(
            0..vectors,
            #[inline(always)]
            |axis| {
                if known[axis][0].is_nan() {
                    known[axis] = ends(simd, input.coordinates[axis], 0..vectors);
                }
                known[axis]
            },
        )
    }

    /// Returns the least and the greatest position along each axis, in cells, for the nodes in each row of a tree.
    #[inline(always)]
    pub fn bounds<S: Simd, const D: usize>(
        &mut self,
        simd: S,
        input: &KernelInput,
        spans: Spans,
    ) -> [[[f32x16<S>; 2]; D]; 2] {
        let (tree, key) = (spans.start.min(1), (input.identity, spans));
        let is_known = std::mem::replace(&mut self.keys[tree], key) == key && input.identity != 0;
        let mut bounds = [[[f32x16::splat(simd, 0.0); 2]; D]; 2];
        for axis in 0..D {
            let (values, known) = (input.coordinates[axis], &mut self.extremes[tree][axis]);
            if values.is_uniform() {
                *known = [[[values.first(); LEAVES]; 2]; 2];
            } else if !is_known {
                let found = spans.extremes(simd, values);
                found
                    .as_flattened()
                    .iter()
                    .zip(known.as_flattened_mut())
                    .for_each(|(row, room)| row.store_slice(room));
            }
            // Samples are placed by the same monotonic operation, so the bounds need no margin for rounding.
            let (factor, offset) = (input.factors[axis], input.offsets[axis]);
            for (row, end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                bounds[row][axis][end] =
                    f32x16::from_slice(simd, &known[end ^ usize::from(factor < 0.0)][row])
                        .fma(factor, offset);
            }
        }
        bounds
    }
}

impl Spans {
    /// The first leaf of each node, and the number of its leaves.
    const TABLE: [[f32; 2 * LEAVES]; 2] = {
        let (mut table, mut node) = ([[0.0; 2 * LEAVES]; 2], 1_usize);
        while node < 2 * LEAVES {
            let count = LEAVES >> node.ilog2();
            (table[0][node], table[1][node]) = ((node * count - LEAVES) as f32, count as f32);
            node += 1;
        }
        table
    };

    #[inline(always)]
    pub fn new<S: Simd>(root: Range<usize>) -> Self {
        Self {
            leaf: root.len().div_ceil(LEAVES).max(LEAST_LEAF / F::<S>::LEN),
            start: root.start,
            vectors: root.len(),
        }
    }

    #[inline(always)]
    pub fn of(self, node: usize) -> Range<usize> {
        let count = LEAVES >> node.ilog2();
        let first = (node * count - LEAVES) * self.leaf;
        self.start + first.min(self.vectors)..self.start + (first + count * self.leaf).min(self.vectors)
    }

    /// The number of vectors in each node of one row of the tree.
    #[inline(always)]
    pub fn lengths<S: Simd>(self, simd: S, row: usize) -> f32x16<S> {
        let first = f32x16::from_slice(simd, &Self::TABLE[0][row * LEAVES..][..LEAVES]) * self.leaf as f32;
        let count = f32x16::from_slice(simd, &Self::TABLE[1][row * LEAVES..][..LEAVES]) * self.leaf as f32;
        count.min(-first + self.vectors as f32).max(0.0)
    }

    /// Finds the least and the greatest of `values` in each lane of each leaf.
    #[inline(always)]
    fn fold<S: Simd>(
        self,
        simd: S,
        values: BlockView,
        lows: &mut [F<S>; LEAVES],
        highs: &mut [F<S>; LEAVES],
    ) {
        // A leaf is too short for a loop of its own to pay, so each loop takes four. Vectors past the end repeat the last.
        let load = |leaf: usize, at: usize| {
            values.load(simd, self.start + (leaf * self.leaf + at).min(self.vectors - 1))
        };
        for first in (0..LEAVES).step_by(4) {
            let mut low = [load(first, 0), load(first + 1, 0), load(first + 2, 0), load(first + 3, 0)];
            let mut high = low;
            for at in 1..self.leaf {
                for next in 0..4 {
                    let value = load(first + next, at);
                    (low[next], high[next]) = (low[next].min(value), high[next].max(value));
                }
            }
            lows[first..][..4].copy_from_slice(&low);
            highs[first..][..4].copy_from_slice(&high);
        }
    }

    /// Returns the least and the greatest of `values` within each node. An empty leaf gets those of the last vector.
    #[inline(always)]
    fn extremes<S: Simd>(self, simd: S, values: BlockView) -> [Nodes<S>; 2] {
        let (lanes, zero) = (F::<S>::LEN, F::<S>::splat(simd, 0.0));
        let (mut lows, mut highs) = ([zero; LEAVES], [zero; LEAVES]);
        self.fold(simd, values, &mut lows, &mut highs);
        // Each round merges neighbouring lanes, until one number is left of each leaf's vector.
        for round in 1..lanes.ilog2() + 1 {
            for at in 0..LEAVES >> round {
                let (low, high) = (
                    lows[2 * at].deinterleave(lows[2 * at + 1]),
                    highs[2 * at].deinterleave(highs[2 * at + 1]),
                );
                (lows[at], highs[at]) = (low.0.min(low.1), high.0.max(high.1));
            }
        }
        let mut leaves = [[0.0; LEAVES]; 2];
        for at in 0..LEAVES / lanes {
            lows[at].store_slice(&mut leaves[0][at * lanes..][..lanes]);
            highs[at].store_slice(&mut leaves[1][at * lanes..][..lanes]);
        }
        let (mut low, mut high) =
            ([f32x16::from_slice(simd, &leaves[0]); 2], [f32x16::from_slice(simd, &leaves[1]); 2]);
        // Each round settles one more level of inner nodes, from the bottom up.
        for _ in 0..LEAVES.ilog2() {
            let (lows, highs) = (low[0].deinterleave(low[1]), high[0].deinterleave(high[1]));
            (low[0], high[0]) = (lows.0.min(lows.1), highs.0.max(highs.1));
        }
        [low, high]
    }
}
