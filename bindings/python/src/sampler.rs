//! Samplers, and the arrays that they fill.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use noiseloom::{Error, Grid};
use numpy::{PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::convert::{array, list, position, raise, refuse, take, to_value};
use crate::threads;

type Samples<'py> = Bound<'py, PyArrayDyn<f32>>;

/// Fewer samples than this are not worth waking another thread.
const FEWEST_IN_PARALLEL: usize = 4096;
/// A single thread fills more than this in the pool too, so that the caller's is free to see Ctrl-C.
const MOST_IN_PLACE: usize = 1 << 16;

/// One output of a graph, compiled for this processor. It never changes, and threads can share it.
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

    /// `shape` gains an axis for the channels, if there are several.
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

    /// A sampler at another time. This and the other `with_` methods compile nothing.
    fn with_time(&self, seconds: f64) -> PyResult<Self> {
        self.with(Ok(self.inner.with_time(seconds)))
    }

    /// A sampler whose positions count from here, so that it stays exact far out.
    fn with_origin(&self, origin: &Bound<PyAny>) -> PyResult<Self> {
        self.with(self.inner.with_origin(position(origin, "origin")?))
    }

    /// A sampler with another value for a Param.
    fn with_param(&self, name: &str, value: &Bound<PyAny>) -> PyResult<Self> {
        self.with(self.inner.with_param(name, to_value(value, name)?))
    }

    /// A sampler with this width of a pixel, which lines and slopes use. Otherwise that is a grid's step.
    fn with_pixel(&self, width: f32) -> PyResult<Self> {
        self.with(Ok(self.inner.with_pixel(width)))
    }

    /// A sampler whose grids may be off by this much, where that saves time.
    fn with_tolerance(&self, tolerance: f64) -> PyResult<Self> {
        self.with(self.inner.with_tolerance(tolerance))
    }

    /// A sampler that uses only one core.
    fn single_threaded(&self) -> Self {
        Self { inner: self.inner.single_threaded(), is_parallel: false }
    }

    /// Samples origin + (i, j, k) * step. `size` is (width, height) or (width, height, depth), and the array has those
    /// axes in reverse, as an image does. Without a step, the width spans one unit.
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

    /// Samples an array shaped (..., 2) or (..., 3). Positions become 32-bit, so use `with_origin` far out.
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

    /// A lowest and a highest value that no sample leaves in the box between two corners, shaped (2,) or (2, channels).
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
