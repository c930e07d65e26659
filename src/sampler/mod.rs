//! Sampling a graph on the CPU: one point, many points, or a grid.

mod create;
mod grid;
pub(crate) mod mesh;
mod params;
mod per_sample;
mod scatter;
mod settings;
#[cfg(test)]
mod tests;
mod versions;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use noiseloom_cpu::{Bindings, Fill, Instance, Level, RangeQuery, Tolerance, within_tile};

use self::params::Changes;
use self::versions::{Freedoms, Images, SamplerSource, Version};
use crate::limits::SAMPLER_CHANNELS;
use crate::program::Program;
use crate::{Error, Type};

pub use self::grid::Grid;
pub use self::per_sample::PerSample;
pub use self::scatter::ScatteredPoint;
#[cfg(feature = "bake")]
use crate::slab::Slab;

const DEFAULT_PIXEL: f32 = 1.0 / 1024.0;

/// One or more outputs of a graph, compiled for this processor. It is `Send + Sync`, and cheap to clone.
///
/// ```
/// use noiseloom::{Graph, Grid};
///
/// let mut graph = Graph::example("clouds")?;
/// graph.set_seed(7).set_param("roughness", 0.6)?;
/// let density = graph.sampler("density")?.with_time(2.5);
///
/// let mut chunk = vec![0.0; 65 * 65];
/// density.grid(&Grid::plane(65, 65).origin([1.0, 0.0, 0.0]).step(1.0 / 64.0), &mut chunk)?;
/// assert_eq!(chunk[64], density.point([2.0, 0.0, 0.0])[0]);
/// # Ok::<(), noiseloom::Error>(())
/// ```
///
/// A sample has the same value whichever method computes it, and on any number of threads. A position, time or pixel
/// size that is NaN is treated as 0, and one beyond ±10¹² is clamped to that limit. Every result is finite.
#[derive(Clone, Debug)]
pub struct Sampler {
    instance: Arc<Instance>,
    version: Arc<Version>,
    source: Arc<SamplerSource>,
    changes: Changes,
    seed: u32,
    detail: f32,
    images: Images,
    /// Why the rasters for the sampler's time could not be computed.
    failure: Option<Arc<str>>,
    tolerance: Option<Arc<Tolerance>>,
    types: Arc<[Type]>,
    /// The number of channels in each of those.
    widths: Arc<[usize]>,
    origin: Option<[f64; 3]>,
    time: f32,
    pixel: Option<f32>,
    is_parallel: bool,
    is_deterministic: bool,
    stop: Option<Arc<AtomicBool>>,
    /// The SIMD instruction set to use.
    level: Level,
}

/// The channels of one sample. It dereferences to a slice of 1, 3 or 4 numbers for each output.
#[derive(Clone, Copy, PartialEq)]
pub struct Sample {
    channels: [f32; SAMPLER_CHANNELS],
    length: usize,
}

impl std::fmt::Debug for Sample {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Sample").field(&&self[..]).finish()
    }
}

impl std::ops::Deref for Sample {
    type Target = [f32];

    fn deref(&self) -> &[f32] {
        &self.channels[..self.length]
    }
}

impl Sampler {
    /// Builds a sampler for a program in which everything is folded.
    pub(crate) fn new(program: &Program) -> Result<Self, Error> {
        let (version, types) =
            (Version::new(program, Freedoms::default())?, program.entries.iter().map(|entry| entry.carries));
        Ok(Self {
            instance: Arc::new(version.compiled.instantiate(Bindings::NONE, None)),
            version,
            source: Arc::default(),
            changes: Changes::default(),
            seed: 0,
            detail: 0.0,
            images: Images::default(),
            failure: None,
            tolerance: None,
            widths: types.clone().map(Type::channels).collect(),
            types: types.collect(),
            is_parallel: true,
            is_deterministic: false,
            stop: None,
            origin: None,
            time: 0.0,
            pixel: None,
            level: Level::new(),
        })
    }

    /// Returns the type of each sample, or that of the first output if there are several.
    pub fn value_type(&self) -> Type {
        self.types[0]
    }

    /// Returns how many numbers one sample has, in all the outputs together.
    pub fn channels(&self) -> usize {
        self.widths.iter().sum()
    }

    /// Returns the name and the type of each output, in the order of their samples.
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = (&str, Type)> {
        self.source.outputs.iter().map(String::as_str).zip(self.types.iter().copied())
    }

    /// Cuts a buffer that this sampler has filled into the part for each output. Pass exactly the numbers that it filled, since the
    /// parts are found from their count.
    pub fn split<'a>(&self, mut samples: &'a [f32]) -> Vec<&'a [f32]> {
        let count = samples.len() / self.channels();
        self.widths.iter().filter_map(|width| samples.split_off(..width * count)).collect()
    }

    /// Returns a lower and an upper bound for each channel. They hold for every sample in the box from `low` to `high`,
    /// at the sampler's time.
    ///
    /// A call takes about as long as 2,000 samples of a volume. If the graph uses the pixel size, setting it with
    /// [`Sampler::with_pixel`] makes the bounds tighter.
    ///
    /// ```
    /// let density = noiseloom::Graph::example("voxel_world")?.sampler("density")?;
    /// let [_, highest] = density.range([0.0, 240.0, 0.0], [15.0, 255.0, 15.0])?[0];
    /// assert!(highest < 0.0, "this chunk is all air");
    /// # Ok::<(), noiseloom::Error>(())
    /// ```
    pub fn range(&self, low: [f64; 3], high: [f64; 3]) -> Result<Vec<[f32; 2]>, Error> {
        check_box(low, high).and_then(|()| self.check_rasters())?;
        let query = RangeQuery { corners: Some([low, high]), time: Some(self.time), pixel: self.pixel };
        Ok(self.instance.range(query, self.level))
    }

    /// Returns the sample at one position. [`Sampler::points`] is several times faster per sample.
    #[inline]
    pub fn point(&self, position: [f32; 3]) -> Sample {
        let mut sample = Sample { channels: [0.0; SAMPLER_CHANNELS], length: self.channels() };
        let (channels, pixel) = (&mut sample.channels[..sample.length], self.pixel.unwrap_or(DEFAULT_PIXEL));
        self.instance.point(position, [self.time, pixel], self.level, channels);
        self.finish(channels);
        sample
    }

    /// Fills `samples` with the channels of each position in turn.
    pub fn points(&self, positions: &[[f32; 3]], samples: &mut [f32]) -> Result<(), Error> {
        self.check_length(positions.len(), samples)?;
        self.fill_with(self.time, self.pixel.unwrap_or(DEFAULT_PIXEL)).points(positions, samples);
        self.finish(samples);
        Ok(())
    }

    /// Like [`Sampler::points`], but takes a flat list with `dimensions` numbers for each position. `dimensions` is 2
    /// or 3, and with 2, z is 0.
    pub fn listed_points(
        &self,
        numbers: &[f32],
        dimensions: usize,
        samples: &mut [f32],
    ) -> Result<(), Error> {
        check_list(numbers.len(), dimensions)?;
        if dimensions == 3 {
            return self.points(numbers.as_chunks().0, samples);
        }
        let positions = numbers.as_chunks::<2>().0;
        self.check_length(positions.len(), samples)?;
        // The positions are converted in parts, so that the temporary copy stays small.
        self.in_parts(positions.len(), samples, &|part, samples| {
            self.points(&Vec::from_iter(positions[part].iter().map(|[x, y]| [*x, *y, 0.0])), samples)
        })
    }

    /// Fills `samples` with the channels of each of the grid's samples in turn. This is the fastest way to sample.
    pub fn grid(&self, grid: &Grid, samples: &mut [f32]) -> Result<(), Error> {
        self.grid_with(grid, &PerSample::new(), samples)
    }

    /// Gives every zero the same sign, if the sampler is deterministic. Processors differ on which of 0 and −0 is the lesser.
    #[inline]
    fn finish(&self, samples: &mut [f32]) {
        if self.is_deterministic {
            samples.iter_mut().for_each(|sample| *sample += 0.0);
        }
    }

    fn check_length(&self, count: usize, samples: &[f32]) -> Result<(), Error> {
        let (expected, found) = (count.saturating_mul(self.channels()), samples.len());
        if expected == found { self.check_rasters() } else { Err(Error::BufferLength { expected, found }) }
    }

    fn check_rasters(&self) -> Result<(), Error> {
        self.failure.as_ref().map_or(Ok(()), |cause| Err(Error::TooLarge(cause.to_string())))
    }

    fn fill_with(&self, time: f32, pixel: f32) -> Fill<'_> {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Fill {
            stop: self.stop.as_deref().unwrap_or(&NEVER),
            instance: &self.instance,
            coarse: None,
            widths: &self.widths,
            given: &[],
            time_and_pixel: [time, pixel],
            may_use_threads: self.is_parallel,
            level: self.level,
        }
    }

    /// Fills a slab for a bake. The slab must not be empty, and `samples` must have exactly its size.
    #[cfg(feature = "bake")]
    pub(crate) fn fill(&self, slab: &Slab, samples: &mut [f32]) {
        self.fill_box([slab.xs.to_vec(), slab.ys.to_vec(), vec![slab.z]], slab.time, slab.pixel, samples);
    }

    /// Samples every combination of the x, y and z coordinates in `along`, with x varying fastest. `samples` must have
    /// exactly that size, and must not be empty.
    pub(crate) fn fill_box(&self, along: [Vec<f32>; 3], time: f32, pixel: f32, samples: &mut [f32]) {
        let along = self.within_tile(along);
        let (along, exact) = (along.each_ref().map(Vec::as_slice), self.fill_with(time, pixel));
        let near = || self.instantiate(&self.instance.compiled, None);
        let Some(plan) = self.tolerance.as_ref().and_then(|tolerance| tolerance.plan(&exact, along, near))
        else {
            return exact.grid(along, samples);
        };
        let (fine, coarse) = (
            self.instantiate(&plan.fine, self.origin),
            plan.coarse.as_ref().map(|coarse| self.instantiate(coarse, self.origin)),
        );
        Fill { instance: &fine, coarse: coarse.as_ref().map(|coarse| (coarse, plan.stride)), ..exact }
            .grid(along, samples);
    }

    fn within_tile(&self, mut along: [Vec<f32>; 3]) -> [Vec<f32>; 3] {
        for (along, side) in along.iter_mut().zip(self.instance.compiled.tile.into_iter().flatten()) {
            along.iter_mut().for_each(|at| *at = within_tile(*at, side));
        }
        along
    }
}

fn check_list(length: usize, dimensions: usize) -> Result<(), Error> {
    match dimensions {
        2 | 3 if length.is_multiple_of(dimensions) => Ok(()),
        2 | 3 => Err(Error::Argument(format!(
            "{length} numbers do not divide into positions of {dimensions} numbers each"
        ))),
        _ => Err(Error::Argument(format!("a position has 2 or 3 numbers, not {dimensions}"))),
    }
}

pub fn check_tolerance(tolerance: f64) -> Result<(), Error> {
    match tolerance >= 0.0 && tolerance.is_finite() {
        true => Ok(()),
        false => Err(Error::Argument(format!(
            "a tolerance must be finite, and 0 or more, which {tolerance} is not"
        ))),
    }
}

pub fn check_box(low: [f64; 3], high: [f64; 3]) -> Result<(), Error> {
    match (0..3).find(|axis| low[*axis].is_nan() || high[*axis].is_nan() || low[*axis] > high[*axis]) {
        None => Ok(()),
        Some(axis) => Err(Error::Argument(format!(
            "a box must run from low to high, but along {} it runs from {} to {}",
            ["x", "y", "z"][axis],
            low[axis],
            high[axis]
        ))),
    }
}

/// Returns a copy of the sampler for each instruction set that this processor supports, the best first. A
/// deterministic sampler takes the level that it would on a processor with no better set.
#[cfg(feature = "gpu")]
pub fn on_each_instruction_set(sampler: &Sampler) -> Vec<(&'static str, Sampler)> {
    let at_level = |(name, best)| {
        let level =
            noiseloom_cpu::deterministic_level(best).filter(|_| sampler.is_deterministic).unwrap_or(best);
        (name, Sampler { level, ..sampler.clone() })
    };
    noiseloom_cpu::instruction_sets().into_iter().map(at_level).collect()
}
