//! Interpolates values that were sampled on a coarser grid, for a sampler that has a tolerance.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use crate::layout::block::{Block, WIDTH};
use crate::layout::subgrid::BrickPlace;

/// The knots along one axis of a subgrid, which are the samples of the coarse grid. They include the subgrid's first
/// and last sample, so nothing is extrapolated.
pub struct Knots {
    /// The coordinate of each knot.
    pub along: Vec<f32>,
    /// For each sample of the subgrid, the index of the knot that starts its segment.
    before: Vec<usize>,
    /// For each sample of the subgrid, how far it lies from that knot toward the next, from 0 to 1.
    shares: Vec<f32>,
}

impl Knots {
    /// Takes every `stride`th coordinate of `fine` as a knot, and also the last one.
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

/// One coarsely sampled value over a subgrid. It is stored already interpolated along x, but only at the knots along y
/// and z. Those two axes are interpolated for each brick, a whole line at a time.
pub struct CoarseValues<'a> {
    knots: &'a [Knots; 3],
    values: Vec<f32>,
    /// The length of a row in `values`, rounded up to whole lines.
    pitch: usize,
}

impl<'a> CoarseValues<'a> {
    /// Takes one channel of `samples`, which has `channels` numbers at each knot, and interpolates it along x.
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

    /// Interpolates along y. Returns the 16 samples from `x` on, in row `y` of the subgrid, at the z knot `layer`.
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

    /// Writes the interpolated value at each sample of a brick to `block`.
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
