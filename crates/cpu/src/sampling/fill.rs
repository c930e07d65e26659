//! One call's work, shared among threads.

use std::sync::atomic::AtomicBool;

use fearless_simd::{Level, dispatch};

use super::compiled::Instance;
use crate::compile::tape::{SampleLayout, Tape};
use crate::layout::subgrid::{self, Subgrid};
use crate::vm::feed::Feed;
use crate::vm::interpolate::{CoarseValues, Knots};
use crate::vm::machine::Machine;

/// Fewer samples than this are not worth waking other threads for.
const FEWEST_IN_PARALLEL: usize = 8192;
/// Each thread has its own registers, and this many take 64 MiB.
const MOST_REGISTERS_IN_PARALLEL: usize = 16_384;
/// Enough that a thread which finishes early finds more to do.
const TILES_PER_THREAD: usize = 8;

#[derive(Clone, Copy)]
pub struct Fill<'a> {
    pub instance: &'a Instance,
    /// What gives its further arguments, and at every how many samples.
    pub coarse: Option<(&'a Instance, usize)>,
    pub time_and_pixel: [f32; 2],
    pub may_use_threads: bool,
    pub stop: &'a AtomicBool,
    pub level: Level,
}

/// Works on each part, in rayon's current pool.
fn share<T: Send>(parts: &mut [T], work: &(dyn Fn(&mut T) + Sync)) {
    if parts.len() < 2 {
        return parts.iter_mut().for_each(work);
    }
    let (first, second) = parts.split_at_mut(parts.len() / 2);
    rayon_core::join(|| share(first, work), || share(second, work));
}

impl Fill<'_> {
    fn is_parallel(&self, tape: &Tape, samples: usize) -> bool {
        self.may_use_threads && samples >= FEWEST_IN_PARALLEL && tape.registers <= MOST_REGISTERS_IN_PARALLEL
    }

    fn feed(&self, tape: &Tape, work: impl FnOnce(&mut Feed)) {
        let (inputs, Self { time_and_pixel, stop, .. }) = (self.instance.inputs(), *self);
        Machine::with(tape.registers, |machine| {
            work(&mut Feed { tape, inputs, machine, time_and_pixel, stop })
        });
    }

    pub fn points(&self, positions: &[[f32; 3]], samples: &mut [f32]) {
        let (tape, tile) = (self.instance.form().tape(SampleLayout::Points), self.instance.compiled.tile);
        let fill = |(positions, samples): &mut (&[[f32; 3]], &mut [f32])| {
            self.feed(
                tape,
                |feed| dispatch!(self.level, simd => feed.points(simd, positions, tile, samples)),
            );
        };
        if !self.is_parallel(tape, positions.len()) {
            return fill(&mut (positions, samples));
        }
        let length = FEWEST_IN_PARALLEL / 4;
        share(
            &mut positions
                .chunks(length)
                .zip(samples.chunks_mut(length * tape.results.len()))
                .collect::<Vec<_>>(),
            &fill,
        );
    }

    /// Whole tiles have been taken off the positions.
    pub fn grid(&self, along: [&[f32]; 3], samples: &mut [f32]) {
        let size = along.map(<[f32]>::len);
        let tape =
            self.instance.form().tape(if size[2] == 1 { SampleLayout::Plane } else { SampleLayout::Volume });
        let is_parallel = self.is_parallel(tape, size.iter().product());
        let wanted = if is_parallel { TILES_PER_THREAD * rayon_core::current_num_threads() } else { 1 };
        let tiles =
            Subgrid::cut(along, subgrid::sides(size, wanted, tape.inner_axis), tape.results.len(), samples);
        match is_parallel {
            true => share(&mut tiles.collect::<Vec<_>>(), &|tile| self.tile(tape, tile)),
            false => tiles.for_each(|mut tile| self.tile(tape, &mut tile)),
        }
    }

    fn tile(&self, tape: &Tape, tile: &mut Subgrid) {
        let knots;
        let mut fields = Vec::new();
        if let Some((instance, stride)) = self.coarse {
            knots = tile.along.map(|along| Knots::new(along, stride));
            let (along, channels) = (
                knots.each_ref().map(|knots| knots.along.as_slice()),
                instance.form().function.results.len(),
            );
            let mut samples = vec![0.0; along.iter().fold(channels, |count, along| count * along.len())];
            Self { instance, coarse: None, may_use_threads: false, ..*self }.grid(along, &mut samples);
            fields
                .extend((0..channels).map(|channel| CoarseValues::new(&knots, &samples, channel, channels)));
        }
        self.feed(tape, |feed| dispatch!(self.level, simd => feed.tile(simd, tile, &fields)));
    }
}
