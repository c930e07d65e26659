//! Fills a buffer with the samples of a grid or of a list of points, and shares that work among threads.

use std::sync::atomic::AtomicBool;

use fearless_simd::{Level, dispatch};
use smallvec::SmallVec;

use super::compiled::Instance;
use super::cut::Cut;
use crate::compile::tape::Tape;
use crate::layout::arrangement::SampleLayout;
use crate::layout::subgrid::{self, Subgrid};
use crate::vm::feed::{Extra, Feed};
use crate::vm::interpolate::{CoarseValues, Knots};
use crate::vm::machine::Machine;

/// Fewer samples than this are not worth waking other threads for.
const FEWEST_IN_PARALLEL: usize = 8192;
/// A tape with more registers than this runs on one thread. Each thread has its own registers, and this many take 64
/// MiB.
const MOST_REGISTERS_IN_PARALLEL: usize = 4_096;
/// With several subgrids for each thread, a thread that finishes early finds more work to take.
const SUBGRIDS_PER_THREAD: usize = 8;

/// The settings of one sampling call.
#[derive(Clone, Copy)]
pub struct Fill<'a> {
    pub instance: &'a Instance,
    /// For a tolerance plan: the function that computes the extra arguments of `instance`, and the stride at which it
    /// is sampled.
    pub coarse: Option<(&'a Instance, usize)>,
    /// The number of channels in each output. The samples of an output all come before those of the next.
    pub widths: &'a [usize],
    /// The caller's number for each sample, for each argument after the usual five.
    pub given: &'a [&'a [f32]],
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

/// Splits `samples` into the part for each output, given `count` samples.
fn outputs<'a>(
    widths: &'a [usize],
    count: usize,
    mut samples: &'a mut [f32],
) -> impl Iterator<Item = (usize, &'a mut [f32])> {
    widths.iter().filter_map(move |width| Some((*width, samples.split_off_mut(..width * count)?)))
}

impl Fill<'_> {
    fn is_parallel(&self, tape: &Tape, samples: usize) -> bool {
        self.may_use_threads && samples >= FEWEST_IN_PARALLEL && tape.registers <= MOST_REGISTERS_IN_PARALLEL
    }

    fn feed(&self, tape: &Tape, work: impl FnOnce(&mut Feed)) {
        let (inputs, Self { time_and_pixel, stop, widths, .. }) = (self.instance.inputs(), *self);
        Machine::with(tape.registers, |machine| {
            work(&mut Feed { tape, inputs, machine, widths, time_and_pixel, stop })
        });
    }

    /// Writes the channels of a sample at each position to `samples`.
    pub fn points(&self, positions: &[[f32; 3]], samples: &mut [f32]) {
        let (tape, tile) =
            (self.instance.executable().tape(SampleLayout::Points), self.instance.compiled.tile);
        let length = if self.is_parallel(tape, positions.len()) {
            FEWEST_IN_PARALLEL / 4
        } else {
            positions.len().max(1)
        };
        let mut parts: SmallVec<[_; 1]> =
            (0..positions.len()).step_by(length).map(|first| (first, SmallVec::<[_; 1]>::new())).collect();
        for (width, samples) in outputs(self.widths, positions.len(), samples) {
            parts
                .iter_mut()
                .zip(samples.chunks_mut(length * width))
                .for_each(|((_, rows), row)| rows.push(row));
        }
        share(&mut parts, &|(first, rows)| {
            let positions = &positions[*first..positions.len().min(*first + length)];
            let given: SmallVec<[&[f32]; 4]> = self.given.iter().map(|numbers| &numbers[*first..]).collect();
            self.feed(
                tape,
                |feed| dispatch!(self.level, simd => feed.points(simd, (positions, &given), tile, rows)),
            );
        });
    }

    /// Writes the channels of a sample for every combination of the x, y and z coordinates in `along`, with x changing
    /// fastest. If the function repeats, the caller must already have wrapped the coordinates into its tile.
    pub fn grid(&self, along: [&[f32]; 3], samples: &mut [f32]) {
        let size = along.map(<[f32]>::len);
        let (executable, count) = (self.instance.executable(), size.iter().product());
        let Cut { layouts, width } =
            if self.coarse.is_some() { Cut::plain(size) } else { executable.cut(size) };
        let tapes @ [tape, _] = layouts.map(|layout| executable.tape(layout));
        let is_parallel = self.is_parallel(tape, count);
        let wanted = if HAS_THREADS && is_parallel {
            SUBGRIDS_PER_THREAD * rayon_core::current_num_threads()
        } else {
            1
        };
        let inner_axis =
            tape.layout.fold().filter(|_| tape.inner_axis == 2).map_or(tape.inner_axis, |fold| 3 - fold);
        let mut sides = subgrid::sides([width, size[1], size[2]], wanted, inner_axis);
        if width < size[0] {
            sides[0] = width;
        }
        let fill = |subgrid: &mut Subgrid| {
            self.subgrid(tapes[usize::from(subgrid.corner[0] >= width)], size, subgrid)
        };
        let is_joined = tape.layout.fold() == Some(1) && sides[0] == size[0];
        let mut cuts: SmallVec<[_; 1]> = outputs(self.widths, count, samples)
            .map(|(width, samples)| Subgrid::cut(along, sides, (width, is_joined), samples))
            .collect();
        let subgrids = std::iter::from_fn(|| {
            cuts.iter_mut().filter_map(Iterator::next).reduce(|mut first, next| {
                first.rows.extend(next.rows);
                first
            })
        });
        match is_parallel {
            true => share(&mut subgrids.collect::<Vec<_>>(), &fill),
            false => subgrids.for_each(|mut subgrid| fill(&mut subgrid)),
        }
    }

    /// Fills one subgrid of a grid of this size, on the current thread. With a tolerance plan, it first samples the coarse
    /// values there.
    fn subgrid(&self, tape: &Tape, size: [usize; 3], subgrid: &mut Subgrid) {
        let (knots, mut samples);
        let mut extra: Vec<Extra> = self.given.iter().map(|numbers| Extra::Given(numbers, size)).collect();
        if let Some((instance, stride)) = self.coarse {
            knots = subgrid.along.map(|along| Knots::new(along, stride));
            let (along, channels) = (
                knots.each_ref().map(|knots| knots.along.as_slice()),
                instance.executable().function.results.len(),
            );
            samples = vec![0.0; along.iter().fold(channels, |count, along| count * along.len())];
            Fill { instance, coarse: None, widths: &[channels], may_use_threads: false, ..*self }
                .grid(along, &mut samples);
            extra.extend(
                (0..channels)
                    .map(|channel| Extra::Coarse(CoarseValues::new(&knots, &samples, channel, channels))),
            );
        }
        self.feed(tape, |feed| dispatch!(self.level, simd => feed.subgrid(simd, subgrid, &extra)));
    }
}
