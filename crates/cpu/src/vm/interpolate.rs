//! Interpolates values that were sampled on a coarser grid, for a sampler that has a tolerance.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use crate::layout::block::{Block, WIDTH};
use crate::layout::subgrid::BrickPlace;

/// The coarse samples along one axis of a tile. The first and the last are the tile's own.
pub struct Knots {
    pub along: Vec<f32>,
    /// For each of the tile's samples, the knot before it, and how far it is toward the next.
    before: Vec<usize>,
    shares: Vec<f32>,
}

impl Knots {
    pub fn new(fine: &[f32], stride: usize) -> Self {
        let last = fine.len() - 1;
        let along: Vec<f32> = (0..last).step_by(stride).chain([last]).map(|index| fine[index]).collect();
        let before: Vec<usize> =
            (0..fine.len()).map(|index| (index / stride).min(along.len().max(2) - 2)).collect();
        let share = |(place, knot): (&f32, &usize)| match along.get(knot + 1) {
            Some(next) if *next != along[*knot] => (place - along[*knot]) / (next - along[*knot]),
            _ => 0.0,
        };
        Self { shares: fine.iter().zip(&before).map(share).collect(), along, before }
    }
}

/// One value over a tile: at every sample along x, and at the knots along y and z.
pub struct CoarseValues<'a> {
    knots: &'a [Knots; 3],
    values: Vec<f32>,
    /// The length of a row, with room for a whole last line.
    pitch: usize,
}

impl<'a> CoarseValues<'a> {
    /// `samples` are at the knots, and have this many `channels`.
    pub fn new(knots: &'a [Knots; 3], samples: &[f32], channel: usize, channels: usize) -> Self {
        let Knots { along, before, shares } = &knots[0];
        let pitch = before.len().next_multiple_of(WIDTH);
        let mut values = Vec::with_capacity(samples.len() / channels / along.len() * pitch);
        for row in samples.chunks_exact(along.len() * channels) {
            let (at, next) = (|knot: usize| row[knot * channels + channel], usize::from(along.len() > 1));
            values.extend(
                before
                    .iter()
                    .zip(shares)
                    .map(|(knot, share)| at(*knot) + (at(knot + next) - at(*knot)) * share),
            );
            values.resize(values.len().next_multiple_of(pitch), values[values.len() - 1]);
        }
        Self { knots, values, pitch }
    }

    #[inline(always)]
    fn line<S: Simd>(&self, simd: S, x: usize, y: usize, layer: usize) -> f32x16<S> {
        let Knots { along, before, shares } = &self.knots[1];
        let start = (layer * along.len() + before[y]) * self.pitch + x;
        let near = f32x16::from_slice(simd, &self.values[start..][..WIDTH]);
        let far = f32x16::from_slice(
            simd,
            &self.values[start + usize::from(along.len() > 1) * self.pitch..][..WIDTH],
        );
        (far - near).mul_add(shares[y], near)
    }

    #[inline(always)]
    pub fn fill<S: Simd>(&self, simd: S, place: BrickPlace, block: &mut Block) {
        let (BrickPlace { start: [x, y, z], size }, mut lines) = (place, block.lines().iter_mut());
        for x in (x..x + size[0]).step_by(WIDTH) {
            for z in z..z + size[2] {
                let (layer, share) = (self.knots[2].before[z], self.knots[2].shares[z]);
                for (y, line) in (y..y + size[1]).zip(&mut lines) {
                    let near = self.line(simd, x, y, layer);
                    let value = if share == 0.0 {
                        near
                    } else {
                        (self.line(simd, x, y, layer + 1) - near).mul_add(share, near)
                    };
                    value.store_slice(line);
                }
            }
        }
    }
}
