//! Sampling a graph on the CPU: one point, many points, or a grid.

mod create;
mod grid;
mod params;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use noiseloom_cpu::{Compiled, Fill, Instance, Level, RangeQuery, Tolerance, within_tile};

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
/// A sample is the same whichever call takes it, on any number of threads. A position, time or pixel size
/// that is NaN counts as 0, and one beyond ±10¹² counts as that. Every result is finite.
#[derive(Clone, Debug)]
pub struct Sampler {
    instance: Arc<Instance>,
    adjustable: Arc<Adjustable>,
    changes: Changes,
    tolerance: Option<Arc<Tolerance>>,
    carries: Type,
    origin: Option<[f64; 3]>,
    time: f32,
    pixel: Option<f32>,
    is_parallel: bool,
    stop: Option<Arc<AtomicBool>>,
    level: Level,
}

/// The channels of one sample. It reads as a slice of 1, 3 or 4 numbers.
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
    pub(crate) fn new(program: &Program) -> Result<Self, Error> {
        Ok(Self {
            instance: Arc::new(program.for_cpu(0)?.instantiate(&|_, _| 0.0, None)),
            adjustable: Arc::default(),
            changes: Changes::default(),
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

    pub(crate) fn adjustable(self, adjustable: Adjustable) -> Self {
        Self { adjustable: Arc::new(adjustable), ..self }
    }

    fn instantiate(&self, compiled: &Arc<Compiled>, origin: Option<[f64; 3]>) -> Instance {
        compiled.instantiate(&|node, channel| self.adjustable.value(&self.changes, node, channel), origin)
    }

    /// What each sample holds. [`Type::channels`] gives how many numbers that is.
    pub fn value_type(&self) -> Type {
        self.carries
    }

    /// Samples at this time in seconds, instead of 0. A loop stays exact however large it is.
    #[must_use]
    pub fn with_time(&self, seconds: f64) -> Self {
        Self { time: reduce_time(seconds, self.instance.compiled.loop_seconds), ..self.clone() }
    }

    /// Sets the pixel width that lines, edges and slopes use. It is otherwise a grid's step along x, or 1/1024.
    #[must_use]
    pub fn with_pixel(&self, width: f32) -> Self {
        Self { pixel: Some(finite(width)), ..self.clone() }
    }

    /// Measures all positions from this point, which keeps its 64 bits, so that a world has no edge where it
    /// turns rough. It replaces any earlier origin, and is quick enough to call for each chunk.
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

    /// The same output with another value for a `Param`. It is quick enough to call for each frame.
    ///
    /// For an output of more than 20,000 operations, the first call compiles the form in which `Param`s can change.
    ///
    /// The value must have the type of the saved one, though a number also serves for a Vector. Samples are those of
    /// [`Graph::set_param`](crate::Graph::set_param) but for rounding, as a shader's are.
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
        if let Some(compiled) = self.adjustable.compiled()? {
            sampler.instance = Arc::new(sampler.instantiate(compiled, self.origin));
            sampler.tolerance =
                self.tolerance.as_ref().map(|tolerance| Arc::new(Tolerance::new(tolerance.most)));
        }
        Ok(sampler)
    }

    /// Lets each channel of a grid's samples be off by this much, where that saves time. 0 is exact.
    ///
    /// Slow octaves are then sampled coarsely and interpolated, and those too faint to show are dropped. Whatever
    /// feeds a step stays exact, and so do points. A sample then depends on its grid, and can leave a range by as much.
    pub fn with_tolerance(&self, tolerance: f64) -> Result<Self, Error> {
        check_tolerance(tolerance)?;
        Ok(Self { tolerance: (tolerance > 0.0).then(|| Arc::new(Tolerance::new(tolerance))), ..self.clone() })
    }

    /// For each channel, a lowest and a highest value that no sample in this box leaves, at the sampler's time.
    ///
    /// It takes about as long as 400 samples of a volume. A graph that uses the pixel's size gets tighter
    /// ranges after [`Sampler::with_pixel`].
    ///
    /// ```
    /// let density = noiseloom::Graph::example("voxel_world")?.sampler("density")?;
    /// let [_, highest] = density.range([0.0, 240.0, 0.0], [15.0, 255.0, 15.0])?[0];
    /// assert!(highest < 0.0, "this chunk is all air");
    /// # Ok::<(), noiseloom::Error>(())
    /// ```
    pub fn range(&self, low: [f64; 3], high: [f64; 3]) -> Result<Vec<[f32; 2]>, Error> {
        check_box(low, high)?;
        let scope = RangeQuery { corners: Some([low, high]), time: Some(self.time), pixel: self.pixel };
        Ok(self.instance.range(scope, self.level))
    }

    /// Keeps all work on the calling thread. Otherwise large calls use rayon's current pool.
    #[must_use]
    pub fn single_threaded(&self) -> Self {
        Self { is_parallel: false, ..self.clone() }
    }

    /// For the bindings: once the flag is set, a call returns soon, and leaves the rest of its samples as they were.
    #[doc(hidden)]
    #[must_use]
    pub fn stopped_by(&self, flag: Arc<AtomicBool>) -> Self {
        Self { stop: Some(flag), ..self.clone() }
    }

    /// The sample at one position. [`Sampler::points`] is several times quicker per sample.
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

    /// As [`Sampler::points`], for positions that are listed as `dimensions` numbers each. With 2, z is 0.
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
                // In parts, so that the copy stays small.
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
                "{} numbers are no whole count of positions of {dimensions}",
                numbers.len()
            ))),
            _ => Err(Error::Argument(format!("a position has 2 or 3 numbers, not {dimensions}"))),
        }
    }

    /// Fills `samples` with the channels of each of the grid's samples in turn. This is the quickest call.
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
        if expected == found { Ok(()) } else { Err(Error::BufferLength { expected, found }) }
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

    /// `samples` has room for exactly the slab, which is not empty.
    #[cfg(feature = "bake")]
    pub(crate) fn fill(&self, slab: &Slab, samples: &mut [f32]) {
        self.fill_box([slab.xs.to_vec(), slab.ys.to_vec(), vec![slab.z]], slab.time, slab.pixel, samples);
    }

    /// `samples` has room for exactly one at every x in every row y of every layer z, and is not empty.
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

/// The same sampler on each instruction set that this processor has, the best first.
#[cfg(feature = "gpu")]
pub fn on_each_instruction_set(sampler: &Sampler) -> Vec<(&'static str, Sampler)> {
    let at_level = |(name, level)| (name, Sampler { level, ..sampler.clone() });
    noiseloom_cpu::instruction_sets().into_iter().map(at_level).collect()
}
