//! Sampling a graph on the CPU: one point, many points, or a grid.

mod create;
mod grid;
mod params;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use noiseloom_cpu::{Compiled, Fill, Instance, Level, RangeQuery, Tolerance, within_tile};

use self::create::SamplerSource;
use self::params::{Adjustable, Changes};
use crate::program::Program;
use crate::slab::{finite, reduce_time};
use crate::{Error, Type, Value};

pub use self::grid::Grid;
#[cfg(feature = "bake")]
use crate::slab::Slab;

const DEFAULT_PIXEL: f32 = 1.0 / 1024.0;

/// One output of a graph, compiled for this processor. It is `Send + Sync`, and cheap to clone.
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
    adjustable: Arc<Adjustable>,
    changes: Changes,
    source: Option<Arc<SamplerSource>>,
    /// Why the rasters for the sampler's time could not be computed.
    failure: Option<Arc<str>>,
    tolerance: Option<Arc<Tolerance>>,
    carries: Type,
    origin: Option<[f64; 3]>,
    time: f32,
    pixel: Option<f32>,
    is_parallel: bool,
    stop: Option<Arc<AtomicBool>>,
    /// The SIMD instruction set to use.
    level: Level,
}

/// The channels of one sample. It dereferences to a slice of 1, 3 or 4 numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    channels: [f32; 4],
    length: usize,
}

impl std::ops::Deref for Sample {
    type Target = [f32];

    fn deref(&self) -> &[f32] {
        &self.channels[..self.length]
    }
}

impl Sampler {
    /// Builds a sampler for the first entry of a program whose `Param`s are folded.
    pub(crate) fn new(program: &Program) -> Result<Self, Error> {
        Ok(Self {
            instance: Arc::new(program.for_cpu(0)?.instantiate(&|_, _| 0.0, None)),
            adjustable: Arc::default(),
            changes: Changes::default(),
            source: None,
            failure: None,
            tolerance: None,
            carries: program.entries[0].carries,
            is_parallel: true,
            stop: None,
            origin: None,
            time: 0.0,
            pixel: None,
            level: Level::new(),
        })
    }

    /// Returns a sampler with the settings of this one, and the code and the `Param`s of `other`.
    fn with_code_of(&self, other: Self) -> Result<Self, Error> {
        let Self { instance, adjustable, changes, source, failure, .. } = other;
        let sampler = Self { instance, adjustable, changes, source, failure, ..self.clone() };
        let sampler =
            sampler.with_tolerance(self.tolerance.as_ref().map_or(0.0, |tolerance| tolerance.most))?;
        self.origin.map_or_else(|| Ok(sampler.clone()), |origin| sampler.with_origin(origin))
    }

    /// Whether [`Sampler::with_time`] or [`Sampler::with_param`] may compute rasters, and so take long.
    #[doc(hidden)]
    pub fn may_compute_rasters(&self) -> bool {
        self.source.is_some()
    }

    /// Binds compiled code to the sampler's current `Param` values and to `origin`.
    fn instantiate(&self, compiled: &Arc<Compiled>, origin: Option<[f64; 3]>) -> Instance {
        compiled.instantiate(&|node, channel| self.adjustable.value(&self.changes, node, channel), origin)
    }

    /// Returns the type of each sample. [`Type::channels`] returns how many numbers that type has.
    pub fn value_type(&self) -> Type {
        self.carries
    }

    /// Returns a sampler for this time in seconds. The default is 0. In a looping graph the time is wrapped in 64 bits,
    /// so the loop stays exact however large the time is.
    ///
    /// Any raster that changes with time is computed again. If that fails, as when a FloodFill finds too many regions,
    /// [`Sampler::grid`], [`Sampler::points`] and [`Sampler::range`] return the error.
    #[must_use]
    pub fn with_time(&self, seconds: f64) -> Self {
        let sampler =
            Self { time: reduce_time(seconds, self.instance.compiled.loop_seconds), ..self.clone() };
        match self.source.as_ref().filter(|source| source.is_timed && sampler.time != self.time) {
            Some(source) => (source.recompile(&sampler))
                .unwrap_or_else(|error| Self { failure: Some(error.to_string().into()), ..sampler }),
            None => sampler,
        }
    }

    /// Sets the pixel width that lines, edges and slopes use. The default is the step along x for a grid, and 1/1024
    /// for points.
    #[must_use]
    pub fn with_pixel(&self, width: f32) -> Self {
        Self { pixel: Some(finite(width)), ..self.clone() }
    }

    /// Returns a sampler that measures all positions from this 64-bit origin, so that distant parts of a world keep
    /// their detail. It replaces any earlier origin, and is fast enough to call for each chunk.
    ///
    /// ```
    /// let ground = noiseloom::Graph::example("mountains")?.sampler("height")?;
    /// let (west, east) = (ground.with_origin([1e9, 0.0, 0.0])?, ground.with_origin([1e9 + 0.25, 0.0, 0.0])?);
    /// assert!((west.point([0.25, 0.1, 0.0])[0] - east.point([0.0, 0.1, 0.0])[0]).abs() < 1e-4);
    /// # Ok::<(), noiseloom::Error>(())
    /// ```
    pub fn with_origin(&self, origin: [f64; 3]) -> Result<Self, Error> {
        if !origin.iter().all(|axis| axis.is_finite()) {
            return Err(Error::Argument(format!("an origin must be finite, and {origin:?} is not")));
        }
        Ok(Self {
            instance: Arc::new(self.instantiate(&self.instance.compiled, Some(origin))),
            origin: Some(origin),
            ..self.clone()
        })
    }

    /// Returns a sampler with a different value for a `Param`. It is fast enough to call for each frame, unless a
    /// raster depends on that `Param`. Those rasters are then computed again.
    ///
    /// If the output has more than 20,000 operations, the first call is slower, because it compiles the version of the
    /// code in which `Param`s can change.
    ///
    /// The value must have the same type as the saved value, except that a number is also accepted for a Vector. The
    /// samples match those after [`Graph::set_param`](crate::Graph::set_param) apart from rounding, as they do when a
    /// `Param` is changed in an exported shader.
    ///
    /// ```
    /// let mut graph = noiseloom::Graph::example("clouds")?;
    /// let rough = graph.sampler("density")?.with_param("roughness", 0.7)?;
    /// let again = graph.set_param("roughness", 0.7)?.sampler("density")?;
    /// assert!((rough.point([0.3, 0.1, 0.0])[0] - again.point([0.3, 0.1, 0.0])[0]).abs() < 1e-6);
    /// # Ok::<(), noiseloom::Error>(())
    /// ```
    pub fn with_param(&self, name: &str, value: impl Into<Value>) -> Result<Self, Error> {
        let mut sampler =
            Self { changes: self.adjustable.change(&self.changes, name, value.into())?, ..self.clone() };
        if let Some(source) =
            self.source.as_ref().filter(|source| source.frozen.iter().any(|frozen| frozen == name))
        {
            return source.recompile(&sampler);
        }
        if let Some(compiled) = self.adjustable.compiled()? {
            sampler.instance = Arc::new(sampler.instantiate(compiled, self.origin));
            sampler.tolerance =
                self.tolerance.as_ref().map(|tolerance| Arc::new(Tolerance::new(tolerance.most)));
        }
        Ok(sampler)
    }

    /// Allows an error of up to `tolerance` in each channel of a grid's samples, where that saves time. 0 means exact.
    ///
    /// Low-frequency octaves are then sampled coarsely and interpolated, and octaves too faint to matter are dropped.
    /// Values that feed a step, such as a floor or a comparison, stay exact, and so do samples taken as points. A
    /// sample then depends on the grid that it is part of, and can lie outside [`Sampler::range`] by up to the
    /// tolerance.
    pub fn with_tolerance(&self, tolerance: f64) -> Result<Self, Error> {
        check_tolerance(tolerance)?;
        Ok(Self { tolerance: (tolerance > 0.0).then(|| Arc::new(Tolerance::new(tolerance))), ..self.clone() })
    }

    /// Returns a lower and an upper bound for each channel. They hold for every sample in the box from `low` to `high`,
    /// at the sampler's time.
    ///
    /// A call takes about as long as 400 samples of a volume. If the graph uses the pixel size, setting it with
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

    /// Keeps all work on the calling thread. Otherwise large calls use rayon's current pool.
    #[must_use]
    pub fn single_threaded(&self) -> Self {
        Self { is_parallel: false, ..self.clone() }
    }

    /// Lets the bindings cancel a call. Once the flag is set, a call returns early, and leaves the rest of its buffer
    /// unchanged.
    #[doc(hidden)]
    #[must_use]
    pub fn stopped_by(&self, flag: Arc<AtomicBool>) -> Self {
        Self { stop: Some(flag), ..self.clone() }
    }

    /// Returns the sample at one position. [`Sampler::points`] is several times faster per sample.
    pub fn point(&self, position: [f32; 3]) -> Sample {
        let channels =
            self.instance.point(position, [self.time, self.pixel.unwrap_or(DEFAULT_PIXEL)], self.level);
        Sample { channels, length: self.carries.channels() }
    }

    /// Fills `samples` with the channels of each position in turn.
    pub fn points(&self, positions: &[[f32; 3]], samples: &mut [f32]) -> Result<(), Error> {
        self.check_length(positions.len(), samples)?;
        self.fill_with(self.time, self.pixel.unwrap_or(DEFAULT_PIXEL)).points(positions, samples);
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
        match (dimensions, numbers.as_chunks::<2>(), numbers.as_chunks::<3>()) {
            (3, _, (positions, [])) => self.points(positions, samples),
            (2, (positions, []), _) => {
                self.check_length(positions.len(), samples)?;
                // Convert to 3D positions in chunks, so that the temporary copy stays small.
                const PART: usize = 1 << 18;
                positions.chunks(PART).zip(samples.chunks_mut(PART * self.carries.channels())).try_for_each(
                    |(positions, samples)| {
                        self.points(
                            &positions.iter().map(|[x, y]| [*x, *y, 0.0]).collect::<Vec<_>>(),
                            samples,
                        )
                    },
                )
            }
            (2 | 3, ..) => Err(Error::Argument(format!(
                "{} numbers do not divide into positions of {dimensions} numbers each",
                numbers.len()
            ))),
            _ => Err(Error::Argument(format!("a position has 2 or 3 numbers, not {dimensions}"))),
        }
    }

    /// Fills `samples` with the channels of each of the grid's samples in turn. This is the fastest way to sample.
    pub fn grid(&self, grid: &Grid, samples: &mut [f32]) -> Result<(), Error> {
        self.check_length(grid.samples(), samples)?;
        if samples.is_empty() {
            return Ok(());
        }
        self.fill_box(
            [grid.along(0)?, grid.along(1)?, grid.along(2)?],
            self.time,
            self.pixel.unwrap_or(grid.pixel()),
            samples,
        );
        Ok(())
    }

    fn check_length(&self, count: usize, samples: &[f32]) -> Result<(), Error> {
        let (expected, found) = (count.saturating_mul(self.carries.channels()), samples.len());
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
    pub(crate) fn fill_box(&self, mut along: [Vec<f32>; 3], time: f32, pixel: f32, samples: &mut [f32]) {
        for (along, side) in along.iter_mut().zip(self.instance.compiled.tile.into_iter().flatten()) {
            along.iter_mut().for_each(|at| *at = within_tile(*at, side));
        }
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

/// Returns a copy of the sampler for each instruction set that this processor supports, the best first.
#[cfg(feature = "gpu")]
pub fn on_each_instruction_set(sampler: &Sampler) -> Vec<(&'static str, Sampler)> {
    let at_level = |(name, level)| (name, Sampler { level, ..sampler.clone() });
    noiseloom_cpu::instruction_sets().into_iter().map(at_level).collect()
}
