//! The feature points of the cells adjacent to each sample, for samples that are too far apart to share a list.
//!
//! The 3 × 3 cells around a sample are hashed together, so that they share parts of their keys. The search for the nearest point
//! in 3D repeats that for up to three layers along z. If a nearer point could lie beyond those cells, it falls back to a walk.

use fearless_simd::prelude::*;

use super::collectors::Nearest;
use super::points::FeaturePoints;
use crate::kernels::hash::{Hasher, jittered_point, mix_bits, whole};
use crate::simd::{F, Fma, I, U, splat};

/// The 3 × 3 cells around each sample in the xy plane.
pub struct Around<S: Simd> {
    /// What x and y contribute to the hash key of each cell, by row and then by column.
    keys: [[U<S>; 3]; 3],
    /// The offsets from the sample to the low edges of the three cells along x, and of the three along y.
    steps: [[F<S>; 3]; 2],
    /// The sample's distance from the centre of its cell, along x or y, whichever is greater.
    off_centre: F<S>,
    jitter: F<S>,
}

/// For each of the nine points of a layer: its squared distance in the xy plane, and its z within its cell.
pub type LayerPoints<S> = [[F<S>; 2]; 9];

impl<S: Simd> Around<S> {
    #[inline(always)]
    pub fn new(points: &FeaturePoints<S>, q: [F<S>; 2]) -> Self {
        let home = [q[0].floor(), q[1].floor()];
        let (mut steps, [x, y]) = ([[q[0]; 3]; 2], whole::<S, 2>(home));
        for at in 0..3 {
            (steps[0][at], steps[1][at]) =
                (home[0] + (at as f32 - 1.0) - q[0], home[1] + (at as f32 - 1.0) - q[1]);
        }
        // In the first arm the compiler knows that nothing wraps, so it computes each row's and column's key only once.
        let keys = match points.lattice.unwrapped([x, y], 1.0) {
            Some((open, [x, y])) => Self::keys(open, x, y),
            None => Self::keys(points.lattice, x, y),
        };
        Self {
            keys,
            steps,
            off_centre: (steps[0][1] + 0.5).abs().max((steps[1][1] + 0.5).abs()),
            jitter: points.jitter,
        }
    }

    #[inline(always)]
    fn keys(lattice: Hasher<S>, x: I<S>, y: I<S>) -> [[U<S>; 3]; 3] {
        let mut keys = [[lattice.seeds[0]; 3]; 3];
        for row in 0..3 {
            let y = y + (row as i32 - 1);
            keys[row] = [lattice.key([x - 1, y]), lattice.key([x, y]), lattice.key([x + 1, y])];
        }
        keys
    }

    /// Returns the squared distance in the xy plane to one cell's point, and that point's position within its cell.
    /// `key` is what z contributes to the hash key.
    #[inline(always)]
    fn point(&self, row: usize, column: usize, key: U<S>) -> (F<S>, [F<S>; 3]) {
        let place = jittered_point::<S, 3>(mix_bits::<S>(self.keys[row][column] ^ key), self.jitter);
        let (x, y) = (self.steps[0][column] + place[0], self.steps[1][row] + place[1]);
        (y.fma(y, x * x), place)
    }

    /// Hashes one of the nine points in 2D, and returns its position within its cell.
    #[inline(always)]
    pub fn place(&self, row: usize, column: usize) -> [F<S>; 2] {
        jittered_point::<S, 2>(mix_bits::<S>(self.keys[row][column]), self.jitter)
    }

    /// Hashes the nine points of one layer. `key` is what the layer's z contributes to their hash keys.
    #[inline(always)]
    pub fn fill(&self, layer: &mut LayerPoints<S>, key: U<S>) {
        for row in 0..3 {
            let (a, b, c) = (self.point(row, 0, key), self.point(row, 1, key), self.point(row, 2, key));
            (layer[3 * row], layer[3 * row + 1], layer[3 * row + 2]) =
                ([a.0, a.1[2]], [b.0, b.1[2]], [c.0, c.1[2]]);
        }
    }

    /// Whether, in every lane, all points beyond the adjacent cells are farther than the squared distance `squared`.
    /// `off_centre` is the sample's distance from the centre of its cell along z.
    #[inline(always)]
    pub fn is_conclusive(&self, squared: F<S>, off_centre: F<S>) -> bool {
        let nearest_possible = self.jitter.fma(-0.5, 1.999) - self.off_centre.max(off_centre);
        (nearest_possible * nearest_possible).simd_gt(squared).all_true()
    }
}

/// Returns the least squared distance to the points of a layer. `step` is the layer's lowest z minus the sample's z.
#[inline(always)]
pub fn nearest_in<S: Simd>(layer: &LayerPoints<S>, step: F<S>) -> F<S> {
    let mut nearest = [Nearest::<S, 1>::new(step.token()).0[0]; 3];
    for at in 0..9 {
        let z = step + layer[at][1];
        nearest[at % 3] = nearest[at % 3].min(z.fma(z, layer[at][0]));
    }
    nearest[0].min(nearest[1]).min(nearest[2])
}

impl<S: Simd> FeaturePoints<'_, S> {
    /// Returns the squared distance to the nearest point, in 3D.
    #[inline(always)]
    pub fn nearest_around(&self, q @ [x, y, z]: [F<S>; 3]) -> F<S> {
        let (simd, around, home) = (x.token(), Around::new(self, [x, y]), z.floor());
        let (fresh, off_centre) = (Nearest::<S, 1>::new(simd), (z - home - 0.5).abs());
        let (mut nearest, mut layer) = (fresh.0[0], [[z; 2]; 9]);
        let toward = (z - home).simd_lt(0.5).select(splat(simd, -1.0), splat(simd, 1.0));
        // Each lane searches its own layer, then the nearer adjacent layer, and then the farther one. The last is seldom
        // needed, because it is at least `off_centre` + 0.5 away.
        for turn in 0..3 {
            if turn == 2 && ((off_centre + 0.499) * (off_centre + 0.499)).simd_gt(nearest).all_true() {
                break;
            }
            let cell = toward.fma([0.0, 1.0, -1.0][turn], home);
            around.fill(&mut layer, self.lattice.axis_key(2, cell.to_int()));
            nearest = nearest.min(nearest_in::<S>(&layer, cell - z));
        }
        if around.is_conclusive(nearest, off_centre) { nearest } else { self.walk(q, fresh).0[0] }
    }
}
