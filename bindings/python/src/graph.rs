//! Graphs: loading, building, baking and exporting.

use std::path::PathBuf;

use noiseloom::{BakeSettings, Error, Pixels, Value};
use numpy::{PyArrayDyn, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::baking;
use crate::convert::{array, from_value, raise, refuse, take, to_value};
use crate::sampler::Sampler;
use crate::threads::in_parallel;

/// A noise graph. `Graph()` has no nodes.
#[pyclass(module = "noiseloom")]
pub struct Graph(noiseloom::Graph);

impl Graph {
    fn compile(
        &self,
        py: Python,
        output: Option<&str>,
        how: fn(&noiseloom::Graph, &str) -> Result<noiseloom::Sampler, Error>,
    ) -> PyResult<Sampler> {
        let output = output.or(self.0.outputs().next()).unwrap_or_default();
        in_parallel(py, || how(&self.0, output)).map(Sampler::new)
    }

    /// All of the fields or none. As in a file, text in an input names a node.
    fn set_fields(
        &mut self,
        mut graph: noiseloom::Graph,
        node: &str,
        fields: Option<&Bound<PyDict>>,
    ) -> PyResult<()> {
        for (field, given) in fields.into_iter().flatten() {
            let field: String = field.extract()?;
            match to_value(&given, &field)? {
                Value::Text(from) if graph.is_input(node, &field) => graph.connect(&from, node, &field),
                value => graph.set(node, &field, value),
            }
            .map_err(raise)?;
        }
        self.0 = graph;
        Ok(())
    }
}

#[pymethods]
impl Graph {
    #[new]
    fn new() -> Self {
        Self(noiseloom::Graph::new())
    }

    /// Reads a graph file.
    #[staticmethod]
    fn load(path: &Bound<PyAny>) -> PyResult<Self> {
        let file: PathBuf = take(path, "path")?;
        in_parallel(path.py(), || noiseloom::Graph::load(file)).map(Self)
    }

    /// Reads the text or the bytes of a graph file.
    #[staticmethod]
    fn parse(text: &Bound<PyAny>) -> PyResult<Self> {
        let bytes = text.cast::<PyBytes>().map(|bytes| bytes.as_bytes().to_vec());
        let bytes = bytes.or_else(|_| take(text, "text").map(String::into_bytes))?;
        in_parallel(text.py(), || noiseloom::Graph::from_bytes(&bytes)).map(Self)
    }

    /// A built-in example, such as "island".
    #[staticmethod]
    fn example(name: &str) -> PyResult<Self> {
        noiseloom::Graph::example(name).map(Self).map_err(raise)
    }

    /// The names of the built-in examples.
    #[staticmethod]
    fn examples() -> Vec<&'static str> {
        noiseloom::Graph::examples().map(|(name, _)| name).collect()
    }

    /// Picks a variation of the whole graph.
    #[getter]
    fn seed(&self) -> u32 {
        self.0.seed()
    }

    #[setter]
    fn set_seed(&mut self, seed: &Bound<PyAny>) -> PyResult<()> {
        // Negative seeds wrap around, as they do in a file.
        self.0.set_seed(seed.extract::<i32>().map(i32::cast_unsigned).or_else(|_| take(seed, "seed"))?);
        Ok(())
    }

    /// Whether it repeats with period 1.
    #[getter]
    fn tile(&self) -> bool {
        self.0.tile()
    }

    #[setter]
    fn set_tile(&mut self, tile: bool) {
        self.0.set_tile(tile);
    }

    /// The length of its loop, or None.
    #[getter]
    fn loop_seconds(&self) -> Option<f64> {
        self.0.loop_seconds()
    }

    #[setter]
    fn set_loop_seconds(&mut self, seconds: Option<f64>) -> PyResult<()> {
        self.0.set_loop_seconds(seconds).map(drop).map_err(raise)
    }

    /// The names of the outputs, the default one first.
    #[getter]
    fn outputs(&self) -> Vec<&str> {
        self.0.outputs().collect()
    }

    /// A copy of each Param's value, by its name.
    #[getter]
    fn params<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let params = PyDict::new(py);
        self.0
            .params()
            .try_for_each(|(name, value)| params.set_item(name, from_value(py, value)?))
            .map(|()| params)
    }

    /// Sets a Param to a number, a tuple, or a colour such as "#ff8800".
    fn set_param(&mut self, name: &str, value: &Bound<PyAny>) -> PyResult<()> {
        self.0.set_param(name, to_value(value, name)?).map(drop).map_err(raise)
    }

    /// Adds a node of a kind such as "Perlin", and gives its name. Its fields are as for `set`.
    #[pyo3(signature = (name, kind, /, **fields))]
    fn add(&mut self, name: String, kind: &str, fields: Option<&Bound<PyDict>>) -> PyResult<String> {
        let mut graph = self.0.clone();
        graph.add(&name, kind).map_err(raise)?;
        self.set_fields(graph, &name, fields).map(|()| name)
    }

    /// Sets fields, which are named as in a graph file. In an input, "node" or "node.output" is a wire.
    #[pyo3(signature = (node, /, **fields))]
    fn set(&mut self, node: &str, fields: Option<&Bound<PyDict>>) -> PyResult<()> {
        self.set_fields(self.0.clone(), node, fields)
    }

    /// Removes a node, with its wires and the outputs that show it.
    fn remove(&mut self, node: &str) -> PyResult<()> {
        self.0.remove(node).map(drop).map_err(raise)
    }

    /// Names "node" or "node.output" as an output.
    fn set_output(&mut self, name: &str, source: &str) -> PyResult<()> {
        self.0.set_output(name, source).map(drop).map_err(raise)
    }

    /// Gives the Image nodes that name `path` an array shaped (height, width) or (height, width, channels).
    /// uint8 and uint16 are as in a PNG, and other numbers as in an EXR.
    fn set_image(&mut self, path: &str, pixels: &Bound<PyAny>) -> PyResult<()> {
        let floats = array::<f32>(pixels, "pixels")?;
        let (size, channels) = match *floats.shape() {
            [height, width] => ([width, height], 1),
            [height, width, channels] => ([width, height], channels),
            ref other => {
                return Err(refuse(format!("`pixels` must have two or three axes, and is shaped {other:?}")));
            }
        };
        let size = size.map(|side| side.try_into().unwrap_or(u32::MAX));
        let pixels = if pixels.is_instance_of::<PyArrayDyn<u8>>() {
            Pixels::from_u8(size, channels, array(pixels, "pixels")?.as_slice()?)
        } else if pixels.is_instance_of::<PyArrayDyn<u16>>() {
            Pixels::from_u16(size, channels, array(pixels, "pixels")?.as_slice()?)
        } else {
            Pixels::from_f32(size, channels, floats.as_slice()?)
        };
        self.0.set_image(path, pixels.map_err(raise)?);
        Ok(())
    }

    /// Compiles every output, and gives the warnings.
    fn check(&self, py: Python) -> PyResult<Vec<String>> {
        Ok(in_parallel(py, || self.0.check())?.warnings.iter().map(ToString::to_string).collect())
    }

    /// Compiles an output, or the default one, with the seed and the Params as they are now.
    #[pyo3(signature = (output=None))]
    fn sampler(&self, py: Python, output: Option<&str>) -> PyResult<Sampler> {
        self.compile(py, output, noiseloom::Graph::sampler)
    }

    /// The same for a Float output, with four channels: its value, then its exact slopes along x, y and z.
    #[pyo3(signature = (output=None))]
    fn gradient_sampler(&self, py: Python, output: Option<&str>) -> PyResult<Sampler> {
        self.compile(py, output, noiseloom::Graph::gradient_sampler)
    }

    /// The graph as a shader. Targets are named as on the command line.
    #[pyo3(signature = (target="wgsl", prefix="noise", *, gradients=false))]
    fn export(&self, py: Python, target: &str, prefix: &str, gradients: bool) -> PyResult<String> {
        let export =
            if gradients { noiseloom::Graph::export_with_gradients } else { noiseloom::Graph::export };
        in_parallel(py, || export(&self.0, target.parse()?, prefix))
    }

    /// Bakes on the CPU, and gives the files. Settings are named as the command line's flags are.
    #[pyo3(signature = (path, size=None, **settings))]
    fn bake(
        &self,
        py: Python,
        path: PathBuf,
        size: Option<&Bound<PyAny>>,
        settings: Option<&Bound<PyDict>>,
    ) -> PyResult<Vec<PathBuf>> {
        let settings = baking::settings(size, settings)?;
        let baked = in_parallel(py, || self.0.bake(path, &settings))?;
        let warnings = py.import("warnings")?;
        baked
            .warnings
            .iter()
            .try_for_each(|warning| warnings.call_method1("warn", (warning.to_string(),)).map(drop))?;
        Ok(baked.files)
    }

    /// Writes a graph file.
    fn save(&self, path: PathBuf) -> PyResult<()> {
        self.0.save(path).map_err(raise)
    }

    /// The text of a graph file.
    fn to_ron(&self) -> String {
        self.0.to_ron()
    }

    fn __repr__(&self) -> String {
        format!("<noiseloom.Graph with outputs {:?}>", self.outputs())
    }

    /// As its text, so without any pixels that were handed in.
    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (String,))> {
        Ok((py.get_type::<Self>().getattr("parse")?, (self.0.to_ron(),)))
    }

    /// A notebook shows this picture of the default output.
    fn _repr_png_<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyBytes>>> {
        if self.outputs().is_empty() {
            return Ok(None);
        }
        let folder = py.import("tempfile")?.call_method0("TemporaryDirectory")?;
        let (file, mut settings) =
            (folder.getattr("name")?.extract::<PathBuf>()?.join("graph.png"), BakeSettings::default());
        (settings.size, settings.depth) = ([256; 2], Some(8));
        let picture =
            in_parallel(py, || self.0.bake(&file, &settings)).and_then(|_| Ok(std::fs::read(file)?));
        folder.call_method0("cleanup")?;
        Ok(Some(PyBytes::new(py, &picture?)))
    }
}
