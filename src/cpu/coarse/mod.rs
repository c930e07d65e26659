//! Sampling within a tolerance: slow values are taken at every few samples of a tile, and interpolated.

mod bounds;
mod plan;

use std::sync::{Arc, Mutex, PoisonError};

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use self::plan::{Plan, Request};
use super::block::{Block, WIDTH};
use super::compiled::Settled;
use super::feed::Place;
use super::fill::Filling;

/// A sampler's tolerance, and the plan for its last grid. The chunks of a world share that.
#[derive(Debug)]
pub struct Tolerance {
    pub most: f64,
    last: Mutex<Option<(Request, Option<Arc<Plan>>)>>,
}

impl Tolerance {
    pub fn new(most: f64) -> Self {
        Self { most, last: Mutex::default() }
    }

    /// `None` where the grid must be sampled exactly. `near` gives the output without its origin.
    pub fn plan(
        &self,
        filling: &Filling,
        along: [&[f32]; 3],
        near: impl FnOnce() -> Settled,
    ) -> Option<Arc<Plan>> {
        // A tile's border may lie between samples that are out of order.
        if !along.iter().all(|along| along.is_sorted()) {
            return None;
        }
        let widest =
            |along: &[f32]| along.windows(2).fold(0.0, |widest: f32, pair| widest.max(pair[1] - pair[0]));
        // Rounded up, so that grids which differ only by rounding ask the same.
        let gaps =
            along.map(|along| f32::from_bits(widest(along).to_bits().next_multiple_of(1 << 17)).into());
        let [time, pixel] =
            [3, 4].map(|at| match filling.settled.form().function.used_arguments.contains(&at) {
                true => filling.time_and_pixel[at as usize - 3],
                false => 0.0,
            });
        let (request, mut last) =
            (Request { gaps, time, pixel }, self.last.lock().unwrap_or_else(PoisonError::into_inner));
        last.take_if(|(asked, _)| *asked != request);
        let (_, plan) = last.get_or_insert_with(|| {
            (request, Plan::new(&near(), self.most, request, filling.level).map(Arc::new))
        });
        let distance = along
            .iter()
            .flat_map(|along| [along[0], along[along.len() - 1]])
            .fold(0.0, |far, end| end.abs().max(far));
        plan.clone().filter(|plan| f64::from(distance) <= plan.farthest)
    }
}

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
pub struct Field<'a> {
    knots: &'a [Knots; 3],
    values: Vec<f32>,
    /// The length of a row, with room for a whole last line.
    pitch: usize,
}

impl<'a> Field<'a> {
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
    pub fn fill<S: Simd>(&self, simd: S, place: Place, block: &mut Block) {
        let (Place { start: [x, y, z], size }, mut lines) = (place, block.lines().iter_mut());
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
