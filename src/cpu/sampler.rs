//! Sampling a graph on the CPU: one point, many points, or a grid.

use std::sync::Arc;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::compiled::{Compiled, Scope, check_box};
use super::feed::{Feed, Tile};
use super::tape::Tape;
use crate::ir::Program;
use crate::slab::{Slab, finite, reduce_time, within_tile};
use crate::{Error, Type};

/// Fewer samples than this are not worth waking other threads for.
const FEWEST_IN_PARALLEL: usize = 8192;
/// Each thread has its own registers, and this many take 64 MiB.
const MOST_REGISTERS_IN_PARALLEL: usize = 16_384;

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
    compiled: Arc<Compiled>,
    tape: Arc<Tape>,
    carries: Type,
    origin: Option<[f64; 3]>,
    time: f32,
    pixel: Option<f32>,
    is_parallel: bool,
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

/// Evenly spaced positions. Sample (i, j, k) lies at origin + (i, j, k) × step, and i runs fastest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    size: [usize; 3],
    origin: [f64; 3],
    steps: [f64; 3],
}

impl Grid {
    /// A 2D grid from the origin, whose width spans one unit.
    pub fn plane(width: usize, height: usize) -> Self {
        Self::volume(width, height, 1)
    }

    /// A 3D grid from the origin, whose width spans one unit.
    pub fn volume(width: usize, height: usize, depth: usize) -> Self {
        Self { size: [width, height, depth], origin: [0.0; 3], steps: [1.0 / width.max(1) as f64; 3] }
    }

    /// Puts the first sample here.
    #[must_use]
    pub fn origin(self, origin: [f64; 3]) -> Self {
        Self { origin, ..self }
    }

    /// Sets the distance between samples, along every axis.
    #[must_use]
    pub fn step(self, step: f64) -> Self {
        self.steps([step; 3])
    }

    /// Sets the distance between samples along each axis.
    #[must_use]
    pub fn steps(self, steps: [f64; 3]) -> Self {
        Self { steps, ..self }
    }

    /// How many samples it has.
    pub fn samples(&self) -> usize {
        self.size.iter().fold(1, |product, side| side.saturating_mul(product))
    }
}

impl Sampler {
    pub(crate) fn new(program: &Program) -> Result<Self, Error> {
        let compiled = Arc::new(Compiled::new(program, 0)?);
        let (tape, carries) = (compiled.tape(None), program.entries[0].carries);
        Ok(Self {
            is_parallel: tape.registers <= MOST_REGISTERS_IN_PARALLEL,
            tape,
            carries,
            compiled,
            origin: None,
            time: 0.0,
            pixel: None,
            level: Level::new(),
        })
    }

    /// What each sample holds. [`Type::channels`] gives how many numbers that is.
    pub fn value_type(&self) -> Type {
        self.carries
    }

    /// Samples at this time in seconds, instead of 0. A loop stays exact however large it is.
    #[must_use]
    pub fn with_time(&self, seconds: f64) -> Self {
        Self { time: reduce_time(seconds, self.compiled.loop_seconds()), ..self.clone() }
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
        Ok(Self { tape: self.compiled.tape(Some(origin)), origin: Some(origin), ..self.clone() })
    }

    /// For each channel, a lowest and a highest value that no sample in this box leaves, at the sampler's time.
    ///
    /// It takes about as long as a hundred samples of a grid. A graph that uses the pixel's size gets tighter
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
        let scope = Scope {
            corners: Some([low, high]),
            origin: self.origin,
            time: Some(self.time),
            pixel: self.pixel,
        };
        Ok(self.compiled.range(scope, self.level))
    }

    /// Keeps all work on the calling thread. Otherwise large calls use rayon's current pool.
    #[must_use]
    pub fn single_threaded(&self) -> Self {
        Self { is_parallel: false, ..self.clone() }
    }

    #[cfg(feature = "editor")]
    pub(crate) fn at_level(&self, level: Level) -> Self {
        Self { level, ..self.clone() }
    }

    /// The sample at one position. [`Sampler::points`] is many times quicker per sample.
    pub fn point(&self, position: [f32; 3]) -> Sample {
        let mut sample = Sample { channels: [0.0; 4], length: self.carries.channels() };
        self.scatter(&[position], &mut sample.channels[..sample.length]);
        sample
    }

    /// Fills `samples` with the channels of each position in turn.
    pub fn points(&self, positions: &[[f32; 3]], samples: &mut [f32]) -> Result<(), Error> {
        self.check_length(positions.len(), samples)?;
        if self.is_parallel && positions.len() >= FEWEST_IN_PARALLEL {
            let chunks = samples.par_chunks_mut(FEWEST_IN_PARALLEL / 4 * self.carries.channels());
            chunks
                .zip(positions.par_chunks(FEWEST_IN_PARALLEL / 4))
                .for_each(|(samples, positions)| self.scatter(positions, samples));
        } else {
            self.scatter(positions, samples);
        }
        Ok(())
    }

    /// Fills `samples` with the channels of each of the grid's samples in turn. This is the quickest call.
    pub fn grid(&self, grid: &Grid, samples: &mut [f32]) -> Result<(), Error> {
        self.check_length(grid.samples(), samples)?;
        if samples.is_empty() {
            return Ok(());
        }
        let [xs, ys, zs] = [0, 1, 2].map(|axis| -> Vec<f32> {
            (0..grid.size[axis])
                .map(|index| finite((grid.origin[axis] + index as f64 * grid.steps[axis]) as f32))
                .collect()
        });
        let pixel = self.pixel.unwrap_or(finite(grid.steps[0].abs() as f32));
        let fill = |(samples, z): (&mut [f32], &f32)| {
            self.fill(&Slab { xs: &xs, ys: &ys, z: *z, time: self.time, pixel }, samples)
        };
        let slice_length = samples.len() / zs.len();
        if self.is_parallel && zs.len() > 1 && grid.samples() >= FEWEST_IN_PARALLEL {
            samples.par_chunks_mut(slice_length).zip(&zs).for_each(fill);
        } else {
            samples.chunks_mut(slice_length).zip(&zs).for_each(fill);
        }
        Ok(())
    }

    fn check_length(&self, count: usize, samples: &[f32]) -> Result<(), Error> {
        let (expected, found) = (count.saturating_mul(self.carries.channels()), samples.len());
        if expected == found { Ok(()) } else { Err(Error::BufferLength { expected, found }) }
    }

    /// `samples` has room for exactly the slab, which is not empty.
    pub(crate) fn fill(&self, slab: &Slab, samples: &mut [f32]) {
        let wrapped = self.tape.tile.map(|[width, height, depth]| {
            let wrap =
                |along: &[f32], side| along.iter().map(|at| within_tile(*at, side)).collect::<Vec<_>>();
            (wrap(slab.xs, width), wrap(slab.ys, height), within_tile(slab.z, depth))
        });
        let slab = &wrapped.as_ref().map_or(*slab, |(xs, ys, z)| Slab { xs, ys, z: *z, ..*slab });
        let fill = |mut tile: Tile| {
            Feed::with(&self.tape, [slab.time, slab.pixel], |feed| {
                dispatch!(self.level, simd => feed.tile(simd, &mut tile, slab.z));
            });
        };
        let tiles = Tile::cut(slab, self.carries.channels(), samples);
        if self.is_parallel && slab.xs.len() * slab.ys.len() >= FEWEST_IN_PARALLEL {
            tiles.collect::<Vec<_>>().into_par_iter().for_each(fill);
        } else {
            tiles.for_each(fill);
        }
    }

    fn scatter(&self, positions: &[[f32; 3]], samples: &mut [f32]) {
        let time_and_pixel = [self.time, self.pixel.unwrap_or(1.0 / 1024.0)];
        Feed::with(&self.tape, time_and_pixel, |feed| {
            dispatch!(self.level, simd => feed.points(simd, positions, samples));
        });
    }
}
