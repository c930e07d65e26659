//! The `Sampler` class, which fills numpy arrays with samples.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use noiseloom::{Error, Grid, PerSample};
use numpy::{PyArray1, PyArrayDyn, PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PySlice};

use crate::convert::{array, list, position, raise, refuse, take, to_pixels, to_seed, to_size, to_value};
use crate::threads;

/// An array, or a dict with an array for each output.
type Samples<'py> = Bound<'py, PyAny>;

/// An array with fewer numbers than this is filled on the calling thread, because waking the pool would cost more.
const FEWEST_IN_PARALLEL: usize = 4096;
/// Even a single-threaded sampler fills an array of this many numbers on a pool thread, so that the calling thread can
/// check for Ctrl-C.
const MOST_IN_PLACE: usize = 1 << 16;

/// The caller's arrays of one number for each sample. The one without a name is the level of detail.
struct Given<'py>(Vec<(Option<String>, PyReadonlyArrayDyn<'py, f32>)>);

impl<'py> Given<'py> {
    fn new(
        shape: &[usize],
        attributes: Option<&Bound<'py, PyAny>>,
        detail: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Self> {
        let named: Option<Bound<PyDict>> = attributes.map(|given| take(given, "attributes")).transpose()?;
        let named = named
            .into_iter()
            .flatten()
            .map(|(name, numbers)| Ok((Some(take(&name, "an attribute's name")?), numbers)));
        let checked = |entry: PyResult<(Option<String>, Bound<'py, PyAny>)>| {
            let (name, numbers) = entry?;
            let label = name.as_deref().unwrap_or("detail");
            let numbers = array::<f32>(&numbers, label)?;
            // A flat list is allowed too. One of the wrong length is refused by the library.
            match numbers.shape() == shape || numbers.ndim() == 1 {
                true => Ok((name, numbers)),
                false => Err(refuse(format!(
                    "`{label}` must be shaped {shape:?}, as the samples are, not {:?}",
                    numbers.shape()
                ))),
            }
        };
        named
            .chain(detail.map(|sizes| Ok((None, sizes.clone()))))
            .map(checked)
            .collect::<PyResult<_>>()
            .map(Self)
    }

    fn per_sample(&self) -> PyResult<PerSample<'_>> {
        self.0.iter().try_fold(PerSample::new(), |all, (name, numbers)| {
            Ok(match name {
                Some(name) => all.attribute(name, numbers.as_slice()?),
                None => all.detail(numbers.as_slice()?),
            })
        })
    }
}

/// One or more outputs of a graph, compiled for this processor. A sampler is immutable, and threads can share it.
#[pyclass(module = "noiseloom", frozen)]
pub struct Sampler {
    inner: noiseloom::Sampler,
    is_parallel: bool,
    /// Whether it was made from a list of outputs, so that its calls return a dict.
    is_list: bool,
}

impl Sampler {
    pub fn new(inner: noiseloom::Sampler, is_list: bool) -> Self {
        Self { inner, is_parallel: true, is_list }
    }

    fn with(&self, inner: Result<noiseloom::Sampler, Error>) -> PyResult<Self> {
        Ok(Self { inner: inner.map_err(raise)?, ..*self })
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
        shape: Vec<usize>,
        out: Option<&Bound<'py, PyAny>>,
        work: impl FnOnce(&noiseloom::Sampler, &mut [f32]) -> Result<(), Error> + Send,
    ) -> PyResult<Samples<'py>> {
        let shaped =
            |channels: usize| Vec::from_iter(shape.iter().copied().chain((channels > 1).then_some(channels)));
        if !self.is_list {
            return self.fill_array(py, shaped(self.channels()), out, work);
        }
        if out.is_some() {
            return Err(refuse("`out` is for a sampler of one output".to_owned()));
        }
        let count = shape.iter().fold(1, |count, side| side.saturating_mul(count));
        let (all, parts, mut start) = (
            self.fill_array(py, vec![count.saturating_mul(self.channels())], None, work)?,
            PyDict::new(py),
            0,
        );
        for (name, carries) in self.inner.outputs() {
            let end = start + (count * carries.channels()) as isize;
            let part = all.get_item(PySlice::new(py, std::mem::replace(&mut start, end), end, 1))?;
            parts.set_item(name, part.call_method1("reshape", (shaped(carries.channels()),))?)?;
        }
        Ok(parts.into_any())
    }

    fn fill_array<'py>(
        &self,
        py: Python<'py>,
        shape: Vec<usize>,
        out: Option<&Bound<'py, PyAny>>,
        work: impl FnOnce(&noiseloom::Sampler, &mut [f32]) -> Result<(), Error> + Send,
    ) -> PyResult<Samples<'py>> {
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
        Ok(out.into_any())
    }
}

#[pymethods]
impl Sampler {
    /// How many numbers each sample has: 1, 3 or 4 for each output. Colours are in linear light.
    #[getter]
    fn channels(&self) -> usize {
        self.inner.channels()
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

    /// Returns a sampler that gives the samples of the graph with this seed.
    fn with_seed(&self, seed: &Bound<PyAny>) -> PyResult<Self> {
        let (py, seed) = (seed.py(), to_seed(seed)?);
        self.with_rasters(py, |sampler| sampler.with_seed(seed))
    }

    /// Returns a quicker sampler, which leaves out the octaves whose cells are smaller than `size`.
    fn with_detail(&self, py: Python, size: f64) -> PyResult<Self> {
        self.with_rasters(py, |sampler| sampler.with_detail(size))
    }

    /// Returns a sampler in which the Image nodes with this path show other pixels, given as for `Graph.set_image`.
    fn with_image(&self, path: &str, pixels: &Bound<PyAny>) -> PyResult<Self> {
        let (py, pixels) = (pixels.py(), to_pixels(pixels)?);
        self.with_rasters(py, |sampler| sampler.with_image(path, pixels))
    }

    /// Returns a sampler that gives the same bits on every platform.
    fn deterministic(&self, py: Python) -> PyResult<Self> {
        self.with_rasters(py, noiseloom::Sampler::deterministic)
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
        Self { inner: self.inner.single_threaded(), is_parallel: false, ..*self }
    }

    /// Samples origin + (i, j, k) * step. `size` is (width, height) or (width, height, depth). The array has those axes
    /// in reverse order, as an image does. Without a step, the width spans one unit. `attributes` and `detail` are as for
    /// `points`.
    #[pyo3(signature = (size, origin=None, step=None, *, out=None, attributes=None, detail=None))]
    fn grid<'py>(
        &self,
        size: &Bound<'py, PyAny>,
        origin: Option<&Bound<PyAny>>,
        step: Option<&Bound<PyAny>>,
        out: Option<&Bound<'py, PyAny>>,
        attributes: Option<&Bound<'py, PyAny>>,
        detail: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Samples<'py>> {
        let mut shape = to_size(size)?;
        let grid = Grid::from_lists(&shape, &list(origin, "origin")?, &list(step, "step")?).map_err(raise)?;
        shape.reverse();
        let given = Given::new(&shape, attributes, detail)?;
        let given = given.per_sample()?;
        self.fill(size.py(), shape, out, |sampler, samples| sampler.grid_with(&grid, &given, samples))
    }

    /// Samples an array of positions shaped (..., 2) or (..., 3). Unless it holds float32, the positions keep 64 bits.
    /// `attributes` has an array for each Attribute node by its name, and `detail` a level of detail for each sample.
    #[pyo3(signature = (positions, *, attributes=None, detail=None))]
    fn points<'py>(
        &self,
        positions: &Bound<'py, PyAny>,
        attributes: Option<&Bound<'py, PyAny>>,
        detail: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Samples<'py>> {
        let split = |shape: &[usize]| match *shape {
            [ref shape @ .., dimensions @ (2 | 3)] => Ok((shape.to_vec(), dimensions)),
            _ => Err(refuse(format!("`positions` must be shaped (..., 2) or (..., 3), not {shape:?}"))),
        };
        if positions.is_instance_of::<PyArrayDyn<f32>>() && attributes.or(detail).is_none() {
            let narrow = array::<f32>(positions, "positions")?;
            let ((shape, dimensions), numbers) = (split(narrow.shape())?, narrow.as_slice()?);
            return self.fill(positions.py(), shape, None, |sampler, samples| {
                sampler.listed_points(numbers, dimensions, samples)
            });
        }
        let wide = array::<f64>(positions, "positions")?;
        let ((shape, dimensions), numbers) = (split(wide.shape())?, wide.as_slice()?);
        let given = Given::new(&shape, attributes, detail)?;
        let given = given.per_sample()?;
        self.fill(positions.py(), shape, None, |sampler, samples| {
            sampler.listed_points_with(numbers, dimensions, &given, samples)
        })
    }

    /// Returns points from `low` up to `high` that are at least `spacing` apart, each kept with the output as its chance.
    /// They come as positions shaped (count, 2), and 64-bit ids. Both are the same whichever rectangle asks.
    fn scatter<'py>(
        &self,
        low: &Bound<'py, PyAny>,
        high: &Bound<PyAny>,
        spacing: f64,
    ) -> PyResult<(Samples<'py>, Samples<'py>)> {
        let corner = |given, name| {
            let numbers = list(Some(given), name)?;
            <[f64; 2]>::try_from(numbers)
                .map_err(|numbers| refuse(format!("`{name}` has 2 numbers, not {}", numbers.len())))
        };
        let (py, low, high, stop) =
            (low.py(), corner(low, "low")?, corner(high, "high")?, Arc::new(AtomicBool::new(false)));
        let (sampler, mut points) = (self.inner.stopped_by(stop.clone()), Vec::new());
        threads::borrowed(py, &stop, || sampler.scatter(low, high, spacing).map(|found| points = found))?;
        let positions = PyArray1::from_iter(py, points.iter().flat_map(|point| point.position))
            .reshape([points.len(), 2])?;
        Ok((positions.into_any(), PyArray1::from_iter(py, points.iter().map(|point| point.id)).into_any()))
    }

    /// Returns a lower and an upper bound for the samples in the box from `low` to `high`, as an array shaped (2,) or
    /// (2, channels).
    fn range<'py>(&self, low: &Bound<'py, PyAny>, high: &Bound<PyAny>) -> PyResult<Samples<'py>> {
        let corners = [position(low, "low")?, position(high, "high")?];
        self.fill(low.py(), vec![2], None, |sampler, ends| {
            let (mut ranges, mut ends) =
                (sampler.range(corners[0], corners[1])?.into_iter(), ends.iter_mut());
            for (_, carries) in sampler.outputs() {
                let own = Vec::from_iter(ranges.by_ref().take(carries.channels()));
                let sorted = [0, 1].into_iter().flat_map(|end| own.iter().map(move |range| range[end]));
                sorted.zip(&mut ends).for_each(|(number, end)| *end = number);
            }
            Ok(())
        })
    }
}
