//! The `Mesher` class, which returns the triangles of a chunk as numpy arrays.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use noiseloom::{Error, Grid, Mesh};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{list, position, raise, to_size};
use crate::threads;

/// An output of a graph, compiled to make meshes. A mesher is immutable, and threads can share it.
#[pyclass(module = "noiseloom", frozen)]
pub struct Mesher(pub noiseloom::Mesher);

fn grid(size: &Bound<PyAny>, origin: Option<&Bound<PyAny>>, step: Option<&Bound<PyAny>>) -> PyResult<Grid> {
    Grid::from_lists(&to_size(size)?, &list(origin, "origin")?, &list(step, "step")?).map_err(raise)
}

fn rows<const N: usize>(py: Python, rows: Vec<[f32; N]>) -> PyResult<Bound<PyAny>> {
    let count = rows.len();
    Ok(PyArray1::from_vec(py, rows.into_flattened()).reshape([count, N])?.into_any())
}

impl Mesher {
    /// Makes a mesh in the thread pool, where Ctrl-C stops it.
    fn arrays<'py>(
        &self,
        py: Python<'py>,
        make: impl FnOnce(&noiseloom::Mesher) -> Result<Mesh, Error> + Send,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (stop, mut mesh, arrays) = (Arc::new(AtomicBool::new(false)), Mesh::default(), PyDict::new(py));
        let mesher = self.0.with(|sampler| Ok(sampler.stopped_by(stop.clone()))).map_err(raise)?;
        threads::borrowed(py, &stop, || make(&mesher).map(|made| mesh = made))?;
        arrays.set_item("positions", rows(py, mesh.positions)?)?;
        arrays.set_item("normals", rows(py, mesh.normals)?)?;
        arrays.set_item("uvs", rows(py, mesh.uvs)?)?;
        arrays.set_item("colors", rows(py, mesh.colors)?)?;
        let triangles = mesh.indices.len() / 3;
        arrays.set_item("indices", PyArray1::from_vec(py, mesh.indices).reshape([triangles, 3])?)?;
        Ok(arrays)
    }
}

#[pymethods]
impl Mesher {
    /// Returns a mesher whose grids and vertices are measured from `origin`. This keeps full precision far from 0.
    fn with_origin(&self, origin: &Bound<PyAny>) -> PyResult<Self> {
        let origin = position(origin, "origin")?;
        self.0.with(|sampler| sampler.with_origin(origin)).map(Self).map_err(raise)
    }

    /// Returns a height field, in metres with y up. The grid is given as for `Sampler.grid`. With an `error`, the mesh has few
    /// triangles, and passes within that many metres of each sample.
    #[pyo3(signature = (size, origin=None, step=None, *, error=None))]
    fn heights<'py>(
        &self,
        size: &Bound<'py, PyAny>,
        origin: Option<&Bound<PyAny>>,
        step: Option<&Bound<PyAny>>,
        error: Option<f64>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let grid = grid(size, origin, step)?;
        self.arrays(size.py(), |mesher| mesher.heights(&grid, error))
    }

    /// Returns the surface around the part of a volume that is above `level`. Its arrays are empty if there is none.
    #[pyo3(signature = (size, origin=None, step=None, *, level=0.0))]
    fn surface<'py>(
        &self,
        size: &Bound<'py, PyAny>,
        origin: Option<&Bound<PyAny>>,
        step: Option<&Bound<PyAny>>,
        level: f64,
    ) -> PyResult<Bound<'py, PyDict>> {
        let grid = grid(size, origin, step)?;
        self.arrays(size.py(), |mesher| mesher.surface(&grid, level))
    }
}
