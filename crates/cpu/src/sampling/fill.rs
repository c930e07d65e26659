//! Fills a buffer with the samples of a grid or of a list of points, and shares that work among threads.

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
/// A tape with more registers than this runs on one thread. Each thread has its own registers, and this many take 64
/// MiB.
const MOST_REGISTERS_IN_PARALLEL: usize = 16_384;
/// With several subgrids for each thread, a thread that finishes early finds more work to take.
const SUBGRIDS_PER_THREAD: usize = 8;

/// The settings of one sampling call.
#[derive(Clone, Copy)]
pub struct Fill<'a> {
    pub instance: &'a Instance,
    /// For a tolerance plan: the function that computes the extra arguments of `instance`, and the stride at which it
    /// is sampled.
    pub coarse: Option<(&'a Instance, usize)>,
    pub time_and_pixel: [f32; 2],
    pub may_use_threads: bool,
    /// Cancels the call. Once it is set, the remaining samples are left unwritten.
    pub stop: &'a AtomicBool,
    /// The instruction set to use.
    pub level: Level,
}

/// An ordinary web page has one thread, and should not download the code for more.
const HAS_THREADS: bool = !cfg!(all(target_family = "wasm", not(target_feature = "atomics")));

/// Calls `work` on each part in parallel, in rayon's current thread pool.
fn share<T: Send>(parts: &mut [T], work: &(dyn Fn(&mut T) + Sync)) {
    if !HAS_THREADS || parts.len() < 2 {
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

    /// Writes the channels of a sample at each position to `samples`.
    pub fn points(&self, positions: &[[f32; 3]], samples: &mut [f32]) {
        let (tape, tile) =
            (self.instance.executable().tape(SampleLayout::Points), self.instance.compiled.tile);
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

    /// Writes the channels of a sample for every combination of the x, y and z coordinates in `along`, with x changing
    /// fastest. If the function repeats, the caller must already have wrapped the coordinates into its tile.
    pub fn grid(&self, along: [&[f32]; 3], samples: &mut [f32]) {
        let size = along.map(<[f32]>::len);
        let tape = self.instance.executable().tape(if size[2] == 1 {
            SampleLayout::Plane
        } else {
            SampleLayout::Volume
        });
        let is_parallel = self.is_parallel(tape, size.iter().product());
        let wanted = if HAS_THREADS && is_parallel {
            SUBGRIDS_PER_THREAD * rayon_core::current_num_threads()
        } else {
            1
        };
        let subgrids =
            Subgrid::cut(along, subgrid::sides(size, wanted, tape.inner_axis), tape.results.len(), samples);
        match is_parallel {
            true => share(&mut subgrids.collect::<Vec<_>>(), &|subgrid| self.subgrid(tape, subgrid)),
            false => subgrids.for_each(|mut subgrid| self.subgrid(tape, &mut subgrid)),
        }
    }

    /// Fills one subgrid on the current thread. With a tolerance plan, it first samples the coarse values there.
    fn subgrid(&self, tape: &Tape, subgrid: &mut Subgrid) {
        let knots;
        let mut coarse_values = Vec::new();
        if let Some((instance, stride)) = self.coarse {
            knots = subgrid.along.map(|along| Knots::new(along, stride));
            let (along, channels) = (
                knots.each_ref().map(|knots| knots.along.as_slice()),
                instance.executable().function.results.len(),
            );
            let mut samples = vec![0.0; along.iter().fold(channels, |count, along| count * along.len())];
            Self { instance, coarse: None, may_use_threads: false, ..*self }.grid(along, &mut samples);
            coarse_values
                .extend((0..channels).map(|channel| CoarseValues::new(&knots, &samples, channel, channels)));
        }
        self.feed(tape, |feed| dispatch!(self.level, simd => feed.subgrid(simd, subgrid, &coarse_values)));
    }
}
