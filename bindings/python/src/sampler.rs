//! The `Sampler` class, which fills numpy arrays with samples.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use noiseloom::{Error, Grid};
use numpy::{PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::convert::{array, list, position, raise, refuse, take, to_value};
use crate::threads;

type Samples<'py> = Bound<'py, PyArrayDyn<f32>>;

/// An array with fewer numbers than this is filled on the calling thread, because waking the pool would cost more.
const FEWEST_IN_PARALLEL: usize = 4096;
/// Even a single-threaded sampler fills an array of this many numbers on a pool thread, so that the calling thread can
/// check for Ctrl-C.
const MOST_IN_PLACE: usize = 1 << 16;

/// One output of a graph, compiled for this processor. A sampler is immutable, and threads can share it.
#[pyclass(module = "noiseloom", frozen)]
pub struct Sampler {
    inner: noiseloom::Sampler,
    is_parallel: bool,
}

impl Sampler {
    pub fn new(inner: noiseloom::Sampler) -> Self {
        Self { inner, is_parallel: true }
    }

    fn with(&self, inner: Result<noiseloom::Sampler, Error>) -> PyResult<Self> {
        Ok(Self { inner: inner.map_err(raise)?, is_parallel: self.is_parallel })
    }

    /// Like `with`, for a change that may compute rasters. That runs in the thread pool, and Ctrl-C stops it.
    fn with_rasters(
        &self,
        py: Python,
        change: impl FnOnce(&noiseloom::Sampler) -> Result<noiseloom::Sampler, Error> + Send,
    ) -> PyResult<Self> {
        if !self.inner.may_compute_rasters() {
            return self.with(change(&self.inner));
        }
        let (stop, mut changed) = (Arc::new(AtomicBool::new(false)), self.inner.clone());
        let sampler = self.inner.stopped_by(stop.clone());
        threads::borrowed(py, &stop, || change(&sampler).map(|sampler| changed = sampler))?;
        self.with(Ok(changed))
    }

    /// Runs `work` without the GIL to fill `out`, or a new array if `out` is `None`. If there are several channels, an
    /// axis for them is added to `shape`.
    fn fill<'py>(
        &self,
        py: Python<'py>,
        mut shape: Vec<usize>,
        out: Option<&Bound<'py, PyAny>>,
        work: impl FnOnce(&noiseloom::Sampler, &mut [f32]) -> Result<(), Error> + Send,
    ) -> PyResult<Samples<'py>> {
        shape.extend((self.channels() > 1).then_some(self.channels()));
        let count = shape.iter().fold(1, |count, side| side.saturating_mul(count));
        let made = || {
            py.import("numpy")?
                .call_method1("zeros", (&shape, "float32"))
                .map_err(|_| raise(Error::too_large(count)))
        };
        let wrong = || {
            refuse(format!(
                "`out` must be a writable, C-contiguous float32 array of shape {shape:?} that is not in use"
            ))
        };
        let out = out.cloned().map_or_else(made, Ok)?.cast_into::<PyArrayDyn<f32>>().ok();
        let out = out.filter(|out| out.shape() == shape && out.is_c_contiguous()).ok_or_else(wrong)?;
        let mut held = out.try_readwrite().map_err(|_| wrong())?;
        let samples = held.as_slice_mut().map_err(|_| wrong())?;
        if count >= if self.is_parallel { FEWEST_IN_PARALLEL } else { MOST_IN_PLACE } {
            let stop = Arc::new(AtomicBool::new(false));
            let sampler = self.inner.stopped_by(stop.clone());
            threads::borrowed(py, &stop, || work(&sampler, samples))?;
        } else {
            py.detach(|| work(&self.inner.single_threaded(), samples)).map_err(raise)?;
        }
        Ok(out)
    }
}

#[pymethods]
impl Sampler {
    /// How many numbers each sample has: 1, 3 or 4. Colours are in linear light.
    #[getter]
    fn channels(&self) -> usize {
        self.inner.value_type().channels()
    }

    /// Returns a sampler for another time. Like the other `with_` methods, this is quick, unless a raster depends on it.
    fn with_time(&self, py: Python, seconds: f64) -> PyResult<Self> {
        self.with_rasters(py, |sampler| Ok(sampler.with_time(seconds)))
    }

    /// Returns a sampler whose positions are relative to `origin`. This keeps full precision far from 0.
    fn with_origin(&self, origin: &Bound<PyAny>) -> PyResult<Self> {
        self.with(self.inner.with_origin(position(origin, "origin")?))
    }

    /// Returns a sampler in which a Param has another value.
    fn with_param(&self, name: &str, value: &Bound<PyAny>) -> PyResult<Self> {
        let (py, value) = (value.py(), to_value(value, name)?);
        self.with_rasters(py, |sampler| sampler.with_param(name, value))
    }

    /// Returns a sampler with this pixel width, which nodes use for lines and slopes. By default, a grid uses its step.
    fn with_pixel(&self, width: f32) -> PyResult<Self> {
        self.with(Ok(self.inner.with_pixel(width)))
    }

    /// Returns a sampler that allows an error of up to `tolerance` in each sample of a grid, where that saves time.
    fn with_tolerance(&self, tolerance: f64) -> PyResult<Self> {
        self.with(self.inner.with_tolerance(tolerance))
    }

    /// Returns a sampler that uses only one core.
    fn single_threaded(&self) -> Self {
        Self { inner: self.inner.single_threaded(), is_parallel: false }
    }

    /// Samples origin + (i, j, k) * step. `size` is (width, height) or (width, height, depth). The array has those axes
    /// in reverse order, as an image does. Without a step, the width spans one unit.
    #[pyo3(signature = (size, origin=None, step=None, *, out=None))]
    fn grid<'py>(
        &self,
        size: &Bound<'py, PyAny>,
        origin: Option<&Bound<PyAny>>,
        step: Option<&Bound<PyAny>>,
        out: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Samples<'py>> {
        let sides: Vec<usize> = take(size, "size")?;
        let grid = Grid::from_lists(&sides, &list(origin, "origin")?, &list(step, "step")?).map_err(raise)?;
        self.fill(size.py(), sides.into_iter().rev().collect(), out, |sampler, samples| {
            sampler.grid(&grid, samples)
        })
    }

    /// Samples an array of positions shaped (..., 2) or (..., 3). Positions are rounded to 32-bit floats, so use
    /// `with_origin` far from 0.
    fn points<'py>(&self, positions: &Bound<'py, PyAny>) -> PyResult<Samples<'py>> {
        let given = array::<f32>(positions, "positions")?;
        let (&[ref shape @ .., dimensions @ (2 | 3)], numbers) = (given.shape(), given.as_slice()?) else {
            return Err(refuse(format!(
                "`positions` must be shaped (..., 2) or (..., 3), not {:?}",
                given.shape()
            )));
        };
        self.fill(positions.py(), shape.to_vec(), None, |sampler, samples| {
            sampler.listed_points(numbers, dimensions, samples)
        })
    }

    /// Returns a lower and an upper bound for the samples in the box from `low` to `high`, as an array shaped (2,) or
    /// (2, channels).
    fn range<'py>(&self, low: &Bound<'py, PyAny>, high: &Bound<PyAny>) -> PyResult<Samples<'py>> {
        let corners = [position(low, "low")?, position(high, "high")?];
        self.fill(low.py(), vec![2], None, |sampler, ends| {
            let ranges = sampler.range(corners[0], corners[1])?;
            ends.iter_mut()
                .enumerate()
                .for_each(|(at, end)| *end = ranges[at % ranges.len()][at / ranges.len()]);
            Ok(())
        })
    }
}
