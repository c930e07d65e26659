//! The `Graph` class, which loads, builds, bakes and exports graphs.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use noiseloom::{BakeSettings, Baked, Error, ExportSettings, Value};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyString};

use crate::convert::{from_value, raise, take, to_pixels, to_seed, to_value};
use crate::mesher::Mesher;
use crate::sampler::Sampler;
use crate::{baking, threads};

/// The pickled state of a graph's images: their folder, and for each image its path, whether it came from `set_image`,
/// and its pixels.
type Images<'py> = (Option<PathBuf>, Vec<(String, bool, Bound<'py, PyBytes>)>);

/// A noise graph. `Graph()` has no nodes.
// A long operation works on a snapshot of the graph, so another thread can edit the graph in the meantime.
#[pyclass(module = "noiseloom", frozen)]
pub struct Graph(Mutex<Arc<noiseloom::Graph>>);

impl From<noiseloom::Graph> for Graph {
    fn from(graph: noiseloom::Graph) -> Self {
        Self(Mutex::new(Arc::new(graph)))
    }
}

/// Tells long work to go on, unless Ctrl-C has set `stop`.
fn unless(stop: &AtomicBool) -> ControlFlow<()> {
    if stop.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

/// The names and values of keyword arguments. The entries of an `inputs` dict come last, because an Import knows its
/// inputs only once it has its path.
fn values(fields: Option<&Bound<PyDict>>) -> PyResult<Vec<(String, Value)>> {
    let (mut values, mut inputs) = (Vec::new(), Vec::new());
    for (field, given) in fields.into_iter().flatten() {
        let field: String = field.extract()?;
        match given.cast::<PyDict>() {
            Ok(entries) if field == "inputs" => {
                for (name, given) in entries {
                    let name: String = take(&name, "the name of an input")?;
                    inputs.push((format!("inputs.{name}"), to_value(&given, &name)?));
                }
            }
            _ => values.push((field.clone(), to_value(&given, &field)?)),
        }
    }
    Ok([values, inputs].concat())
}

impl Graph {
    /// Returns a snapshot of the graph, which later edits do not affect.
    fn now(&self) -> Arc<noiseloom::Graph> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Edits the graph under its lock. `change` must not call Python, which could pass the GIL to a thread that then
    /// waits for this lock, and so deadlock.
    fn edit(
        &self,
        change: impl FnOnce(&mut noiseloom::Graph) -> Result<&mut noiseloom::Graph, Error>,
    ) -> PyResult<()> {
        let outcome =
            change(Arc::make_mut(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))).map(drop);
        outcome.map_err(raise)
    }

    /// Runs `work` on a snapshot of the graph, in the thread pool and without the GIL.
    fn work<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&noiseloom::Graph) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let graph = self.now();
        threads::owned(py, move |_| work(&graph))
    }

    /// Compiles the named outputs, or the default one if `outputs` is `None`.
    fn compile(
        &self,
        py: Python,
        outputs: Option<Vec<String>>,
        how: fn(&noiseloom::Graph, &[&str]) -> Result<noiseloom::Sampler, Error>,
    ) -> PyResult<noiseloom::Sampler> {
        let graph = self.now();
        threads::owned(py, move |stop| {
            let outputs =
                outputs.unwrap_or_else(|| vec![graph.outputs().next().unwrap_or_default().to_owned()]);
            let outputs = Vec::from_iter(outputs.iter().map(String::as_str));
            graph.compute_rasters(&outputs, 0.0, |_| unless(stop))?;
            how(&graph, &outputs)
        })
    }

    /// Bakes in the thread pool. Ctrl-C cancels the bake, and no file is written.
    fn bake_to(&self, py: Python, path: PathBuf, settings: BakeSettings) -> PyResult<Baked> {
        let graph = self.now();
        threads::owned(py, move |stop| graph.bake_with_progress(path, &settings, |_| unless(stop)))
    }

    /// Sets all the fields, or changes nothing if any of them fails. If `kind` is given, the node is added first. As in
    /// a graph file, a string in an input is a wire from the node of that name.
    fn set_fields(&self, node: &str, kind: Option<&str>, fields: Option<&Bound<PyDict>>) -> PyResult<()> {
        let values = values(fields)?;
        self.edit(|graph| {
            let mut changed = graph.clone();
            kind.map(|kind| changed.add(node, kind)).transpose()?;
            for (field, value) in values {
                match value {
                    Value::Text(from) if changed.is_input(node, &field) => {
                        changed.connect(&from, node, &field)?
                    }
                    value => changed.set(node, &field, value)?,
                };
            }
            *graph = changed;
            Ok(graph)
        })
    }
}

#[pymethods]
impl Graph {
    #[new]
    fn new() -> Self {
        noiseloom::Graph::new().into()
    }

    /// Reads a graph file.
    #[staticmethod]
    fn load(path: &Bound<PyAny>) -> PyResult<Self> {
        let file: PathBuf = take(path, "path")?;
        threads::owned(path.py(), |_| noiseloom::Graph::load(file)).map(Self::from)
    }

    /// Reads the text or the bytes of a graph file.
    #[staticmethod]
    fn parse(text: &Bound<PyAny>) -> PyResult<Self> {
        let bytes = text.cast::<PyBytes>().map(|bytes| bytes.as_bytes().to_vec());
        let bytes = bytes.or_else(|_| take(text, "text").map(String::into_bytes))?;
        threads::owned(text.py(), move |_| noiseloom::Graph::from_bytes(&bytes)).map(Self::from)
    }

    /// Loads a built-in example, such as "island", or a standard graph, such as "std:moss".
    #[staticmethod]
    fn example(name: &str) -> PyResult<Self> {
        noiseloom::Graph::example(name).map(Self::from).map_err(raise)
    }

    /// The names of the built-in examples.
    #[staticmethod]
    fn examples() -> Vec<&'static str> {
        noiseloom::Graph::examples().map(|(name, _)| name).collect()
    }

    /// The seed, which picks a variation of the whole graph.
    #[getter]
    fn seed(&self) -> u32 {
        self.now().seed()
    }

    #[setter]
    fn set_seed(&self, seed: &Bound<PyAny>) -> PyResult<()> {
        let seed = to_seed(seed)?;
        self.edit(|graph| Ok(graph.set_seed(seed)))
    }

    /// Whether the graph tiles, which means that it repeats with period 1.
    #[getter]
    fn tile(&self) -> bool {
        self.now().tile()
    }

    #[setter]
    fn set_tile(&self, tile: bool) -> PyResult<()> {
        self.edit(|graph| Ok(graph.set_tile(tile)))
    }

    /// The length of the graph's loop in seconds, or None if it does not loop.
    #[getter]
    fn loop_seconds(&self) -> Option<f64> {
        self.now().loop_seconds()
    }

    #[setter]
    fn set_loop_seconds(&self, seconds: Option<f64>) -> PyResult<()> {
        self.edit(|graph| graph.set_loop_seconds(seconds))
    }

    /// The number of texels across each raster, from 16 to 8192, unless its node has its own.
    #[getter]
    fn resolution(&self) -> u32 {
        self.now().resolution()
    }

    #[setter]
    fn set_resolution(&self, texels: &Bound<PyAny>) -> PyResult<()> {
        let texels = take(texels, "resolution")?;
        self.edit(|graph| graph.set_resolution(texels))
    }

    /// The metres in one position unit, and in one unit of height, or None.
    #[getter]
    fn world(&self) -> Option<(f64, f64)> {
        self.now().world().map(Into::into)
    }

    #[setter]
    fn set_world(&self, metres: &Bound<PyAny>) -> PyResult<()> {
        let metres = take(metres, "world")?;
        self.edit(|graph| graph.set_world(metres))
    }

    /// The x, y, width and height of the rectangle that rasters cover. A tiling graph uses its tile instead.
    #[getter]
    fn extent(&self) -> (f64, f64, f64, f64) {
        self.now().extent().into()
    }

    #[setter]
    fn set_extent(&self, extent: &Bound<PyAny>) -> PyResult<()> {
        let extent = take(extent, "extent")?;
        self.edit(|graph| graph.set_extent(extent))
    }

    /// The names of the outputs, the default one first.
    #[getter]
    fn outputs(&self) -> Vec<String> {
        self.now().outputs().map(str::to_owned).collect()
    }

    /// A copy of each Param's value, by its name.
    #[getter]
    fn params<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let params = PyDict::new(py);
        self.now()
            .params()
            .try_for_each(|(name, value)| params.set_item(name, from_value(py, value)?))
            .map(|()| params)
    }

    /// A dict for each Param, in the order of the file. It has the Param's `name`, `value` and `note`, and the `min`
    /// and `max` of its slider.
    #[getter]
    fn param_info<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let describe = |param: noiseloom::ParamInfo| {
            let info = PyDict::new(py);
            info.set_item("name", param.name)?;
            info.set_item("value", from_value(py, param.value)?)?;
            info.set_item("min", param.min)?;
            info.set_item("max", param.max)?;
            info.set_item("note", param.note).map(|()| info)
        };
        self.now().param_info().map(describe).collect()
    }

    /// Sets a Param to a number, a tuple, or a colour such as "#ff8800".
    fn set_param(&self, name: &str, value: &Bound<PyAny>) -> PyResult<()> {
        let value = to_value(value, name)?;
        self.edit(|graph| graph.set_param(name, value))
    }

    /// The names of the graph's sets of Param values.
    #[getter]
    fn param_sets(&self) -> Vec<String> {
        self.now().param_sets().map(str::to_owned).collect()
    }

    /// Gives the Params the values of a named set, such as "ruined".
    fn apply_param_set(&self, name: &str) -> PyResult<()> {
        self.edit(|graph| graph.apply_param_set(name))
    }

    /// Keeps the present values of the Params as a named set.
    fn save_param_set(&self, name: &str) -> PyResult<()> {
        self.edit(|graph| graph.save_param_set(name))
    }

    /// Adds a node of a kind such as "Perlin", and returns its name. Keyword arguments set its fields, as in `set`.
    #[pyo3(signature = (name, kind, /, **fields))]
    fn add(&self, name: String, kind: &str, fields: Option<&Bound<PyDict>>) -> PyResult<String> {
        self.set_fields(&name, Some(kind), fields).map(|()| name)
    }

    /// Sets a node's fields, which are named as in a graph file. In an input, the string "node" or "node.output" makes
    /// a wire. An Import or an Expression takes its named inputs as a dict, `inputs`.
    #[pyo3(signature = (node, /, **fields))]
    fn set(&self, node: &str, fields: Option<&Bound<PyDict>>) -> PyResult<()> {
        self.set_fields(node, None, fields)
    }

    /// Removes a node, with its wires and the graph outputs that refer to it.
    fn remove(&self, node: &str) -> PyResult<()> {
        self.edit(|graph| graph.remove(node))
    }

    /// Makes `source`, which is "node" or "node.output", an output of the graph.
    fn set_output(&self, name: &str, source: &str) -> PyResult<()> {
        self.edit(|graph| graph.set_output(name, source))
    }

    /// Supplies the pixels for the Image nodes whose path is `path`, as an array shaped (height, width) or (height,
    /// width, channels). uint8 and uint16 arrays are read like a PNG, and other types like an EXR.
    fn set_image(&self, path: &str, pixels: &Bound<PyAny>) -> PyResult<()> {
        let pixels = to_pixels(pixels)?;
        self.edit(|graph| Ok(graph.set_image(path, pixels)))
    }

    /// Compiles every output, and returns the warnings.
    fn check(&self, py: Python) -> PyResult<Vec<String>> {
        Ok(self.work(py, noiseloom::Graph::check)?.warnings.iter().map(ToString::to_string).collect())
    }

    /// Compiles an output, or the default output, with the graph's current seed and Params. With a list of outputs,
    /// what they share is computed once, and each call of the sampler returns a dict of arrays.
    #[pyo3(signature = (output=None))]
    fn sampler(&self, py: Python, output: Option<&Bound<PyAny>>) -> PyResult<Sampler> {
        let is_list = output.is_some_and(|output| !output.is_instance_of::<PyString>());
        let names = output.map(|output| {
            if is_list { take(output, "output") } else { take(output, "output").map(|name| vec![name]) }
        });
        Ok(Sampler::new(self.compile(py, names.transpose()?, noiseloom::Graph::sampler_of)?, is_list))
    }

    /// Compiles a Float output to a sampler with four channels: the value, then its exact derivatives along x, y and z.
    #[pyo3(signature = (output=None))]
    fn gradient_sampler(&self, py: Python, output: Option<String>) -> PyResult<Sampler> {
        let sampler =
            self.compile(py, output.map(|name| vec![name]), |graph, names| graph.gradient_sampler(names[0]))?;
        Ok(Sampler::new(sampler, false))
    }

    /// Compiles a Float output for meshing. The vertices get their colours from the output `color`, if one is given.
    #[pyo3(signature = (output, color=None))]
    fn mesher(&self, py: Python, output: String, color: Option<String>) -> PyResult<Mesher> {
        let graph = self.now();
        threads::owned(py, move |stop| {
            let outputs: Vec<&str> = std::iter::once(&*output).chain(color.as_deref()).collect();
            graph.compute_rasters(&outputs, 0.0, |_| unless(stop))?;
            graph.mesher(&output, color.as_deref()).map(Mesher)
        })
    }

    /// Exports the graph as shader code. Targets are named as on the command line.
    #[pyo3(signature = (
        target="wgsl", prefix="noise", *, gradients=false, combined=false, live_seed=false, origin=false
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn export(
        &self,
        py: Python,
        target: &str,
        prefix: &str,
        gradients: bool,
        combined: bool,
        live_seed: bool,
        origin: bool,
    ) -> PyResult<String> {
        let settings = export_settings(target, prefix, [gradients, combined, live_seed, origin])?;
        self.work(py, move |graph| Ok(graph.export_with(&settings)?.code))
    }

    /// Writes a shader to a file, and each raster that it reads beside that as a float EXR file. The rasters are frozen
    /// at `time`. Returns the paths of the files.
    #[pyo3(signature = (
        path, target="wgsl", prefix="noise", *, gradients=false, time=0.0, combined=false, live_seed=false, origin=false
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn export_to(
        &self,
        py: Python,
        path: PathBuf,
        target: &str,
        prefix: &str,
        gradients: bool,
        time: f64,
        combined: bool,
        live_seed: bool,
        origin: bool,
    ) -> PyResult<Vec<PathBuf>> {
        let mut settings = export_settings(target, prefix, [gradients, combined, live_seed, origin])?;
        settings.time = time;
        let graph = self.now();
        threads::owned(py, move |stop| {
            graph.compute_rasters(&graph.outputs().collect::<Vec<_>>(), time, |_| unless(stop))?;
            graph.export_to(path, &settings)
        })
    }

    /// Bakes on the CPU, and returns the paths of the files. The settings are named after the command line's flags.
    /// With `fit_range` it prints the range that it has found.
    #[pyo3(signature = (path, size=None, **settings))]
    fn bake(
        &self,
        py: Python,
        path: PathBuf,
        size: Option<&Bound<PyAny>>,
        settings: Option<&Bound<PyDict>>,
    ) -> PyResult<Vec<PathBuf>> {
        let settings = baking::settings(size, settings)?;
        let baked = self.bake_to(py, path, settings)?;
        let warnings = py.import("warnings")?;
        baked
            .warnings
            .iter()
            .try_for_each(|warning| warnings.call_method1("warn", (warning.to_string(),)).map(drop))?;
        let range = baked
            .range
            .map(|[low, high]| format!("The values are stored from {} to {}.", low as f32, high as f32));
        if let Some(range) = range {
            let report = baked.terrain.map_or(range, |terrain| terrain.to_string());
            py.import("builtins")?.call_method1("print", (report,))?;
        }
        Ok(baked.files)
    }

    /// Writes a graph file.
    fn save(&self, path: PathBuf) -> PyResult<()> {
        self.now().save(path).map_err(raise)
    }

    /// Returns the graph as the text of a graph file.
    fn to_ron(&self) -> String {
        self.now().to_ron()
    }

    /// Returns the text of a pack: a graph file that also holds the graph's imports and images.
    fn to_pack(&self, py: Python) -> PyResult<String> {
        self.work(py, noiseloom::Graph::to_pack)
    }

    fn __repr__(&self) -> String {
        format!("<noiseloom.Graph with outputs {:?}>", self.outputs())
    }

    /// A pickle holds the graph's text, its imports and every image's pixels, so it produces the same samples on a
    /// machine that does not have their files.
    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (String,), Images<'py>)> {
        let (text, (folder, images)) = self.work(py, |graph| {
            let portable = graph.portable();
            Ok((portable.to_ron(), portable.image_state()))
        })?;
        let images =
            images.into_iter().map(|(path, is_given, bytes)| (path, is_given, PyBytes::new(py, &bytes)));
        Ok((py.get_type::<Self>().getattr("parse")?, (text,), (folder, images.collect())))
    }

    fn __setstate__(&self, state: Images) -> PyResult<()> {
        let images =
            state.1.into_iter().map(|(path, is_given, bytes)| (path, is_given, bytes.as_bytes().to_vec()));
        let state = (state.0, images.collect());
        self.edit(|graph| graph.restore_images(state).map(|()| graph))
    }

    fn __copy__(&self) -> Self {
        Self(Mutex::new(self.now()))
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(&self, _memo: &Bound<PyAny>) -> Self {
        self.__copy__()
    }

    /// Returns a PNG of the default output, which notebooks display.
    fn _repr_png_<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyBytes>>> {
        if self.outputs().is_empty() {
            return Ok(None);
        }
        let folder = py.import("tempfile")?.call_method0("TemporaryDirectory")?;
        let (file, mut settings) =
            (folder.getattr("name")?.extract::<PathBuf>()?.join("graph.png"), BakeSettings::default());
        (settings.size, settings.depth) = ([256; 2], Some(8));
        let picture = self.bake_to(py, file.clone(), settings).and_then(|_| Ok(std::fs::read(file)?));
        folder.call_method0("cleanup")?;
        Ok(Some(PyBytes::new(py, &picture?)))
    }
}

fn export_settings(target: &str, prefix: &str, additions: [bool; 4]) -> PyResult<ExportSettings> {
    let mut settings = ExportSettings::new(target.parse().map_err(raise)?, prefix);
    [settings.gradients, settings.combined, settings.live_seed, settings.origin] = additions;
    Ok(settings)
}
