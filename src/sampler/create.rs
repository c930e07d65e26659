//! The methods of a graph that make a [`Sampler`].

use std::ops::ControlFlow;

use crate::compile::{FlatGraph, NumberMode, RasterMode};
use crate::{Error, Graph, Sampler, Type};

impl Graph {
    /// Compiles an output for the CPU, with the current values of the seed and the `Param`s. This also computes the
    /// rasters that it reads, unless the graph has them already.
    pub fn sampler(&self, output: &str) -> Result<Sampler, Error> {
        self.sampler_of(&[output])
    }

    /// Compiles several outputs into one sampler, which computes what they share only once.
    ///
    /// In a buffer of samples, all those of the first output come first, then those of the second, and so on.
    /// [`Sampler::split`] cuts it into those parts. The outputs may have 32 channels in all.
    ///
    /// ```
    /// let land = noiseloom::Graph::example("mountains")?.sampler_of(&["height", "color"])?;
    /// let grid = noiseloom::Grid::plane(33, 33);
    /// let mut samples = vec![0.0; grid.samples() * land.channels()];
    /// land.grid(&grid, &mut samples)?;
    /// let [heights, colors] = land.split(&samples)[..] else { unreachable!() };
    /// assert_eq!([heights.len(), colors.len()], [33 * 33, 33 * 33 * 4]);
    /// # Ok::<(), noiseloom::Error>(())
    /// ```
    pub fn sampler_of(&self, outputs: &[&str]) -> Result<Sampler, Error> {
        FlatGraph::new(self)?.sampler(outputs, false)
    }

    /// Like [`Graph::sampler`], but each sample holds the value followed by its exact derivatives along x, y and z. The
    /// output must be a Float.
    ///
    /// ```
    /// let ground = noiseloom::Graph::example("mountains")?.gradient_sampler("height")?;
    /// let [_height, dx, dy, _] = ground.point([0.3, 0.7, 0.0])[..] else { unreachable!() };
    /// let normal = [-dx, -dy, 1.0].map(|part| part / dx.hypot(dy).hypot(1.0));
    /// # Ok::<(), noiseloom::Error>(())
    /// ```
    pub fn gradient_sampler(&self, output: &str) -> Result<Sampler, Error> {
        let flat = FlatGraph::new(self)?;
        let outputs = std::slice::from_ref(flat.output(Some(output))?);
        flat.raster_mode.set(RasterMode::StandIns);
        let carries = flat.compile(outputs, NumberMode::Folded)?.entries[0].carries;
        flat.raster_mode.set(RasterMode::Full);
        match carries {
            Type::Float => flat.sampler(&[output], true),
            other => Err(Error::Unsupported(format!(
                "only a Float has a gradient, and output {:?} is a {other:?}; take one channel with a Split",
                crate::spelling::shorten(output)
            ))),
        }
    }

    /// Whether any node has a raster, so that making a sampler may take a while.
    pub fn has_rasters(&self) -> bool {
        FlatGraph::new(self).is_ok_and(|flat| flat.has_rasters())
    }

    /// Computes the rasters that these outputs read at this time, so that a sampler, bake or export of them starts at
    /// once. `progress` gets the share that is done, from 0 to 1, and can cancel the work by returning `Break`.
    ///
    /// Calling this is optional. The graph and its clones keep their rasters, and compute only those that an edit has
    /// changed.
    pub fn compute_rasters(
        &self,
        outputs: &[&str],
        seconds: f64,
        mut progress: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let flat = FlatGraph::new(self)?;
        let outputs =
            outputs.iter().map(|name| flat.output(Some(name)).cloned()).collect::<Result<Vec<_>, _>>()?;
        flat.set_time(Some(seconds));
        flat.compute_rasters(&outputs, true, &mut progress).map(drop)
    }
}
