//! The C functions that load, edit, inspect and export graphs.

use std::ffi::c_char;

use noiseloom::{Graph, Pixels, Value};

use crate::boundary::{
    Outcome, Status, bad_argument, give_text, given, guard, make, numbers, room, text, value,
};

/// A noise graph, with its seed and its Params.
pub struct GraphHandle(pub(crate) Graph);

fn nth<T>(mut items: impl Iterator<Item = T>, index: usize, what: &str) -> Outcome<T> {
    items.nth(index).ok_or_else(|| bad_argument(format!("the graph has no {what} at index {index}")))
}

/// Reads a graph file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_load(path: *const c_char, result: *mut *mut GraphHandle) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { make(result, || Ok(GraphHandle(Graph::load(text(path, "path")?)?))) }
}

/// Parses the text of a graph file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_parse(
    source: *const c_char,
    result: *mut *mut GraphHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { make(result, || Ok(GraphHandle(text(source, "source")?.parse()?))) }
}

/// Loads a built-in example, such as "island", or a standard graph, such as "std:moss".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_example(
    name: *const c_char,
    result: *mut *mut GraphHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { make(result, || Ok(GraphHandle(Graph::example(text(name, "name")?)?))) }
}

/// Frees a graph. Samplers that were made from it stay valid. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_graph_free(graph: Option<Box<GraphHandle>>) {
    drop(graph);
}

/// Returns the graph's seed, or 0 if `graph` is NULL.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_graph_seed(graph: Option<&GraphHandle>) -> u32 {
    graph.map_or(0, |graph| graph.0.seed())
}

/// Sets the seed, which picks another variation of the whole graph.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_graph_set_seed(graph: Option<&mut GraphHandle>, seed: u32) -> Status {
    guard(|| given(graph, "graph").map(|graph| _ = graph.0.set_seed(seed)))
}

/// Turns tiling on or off. A tiling graph repeats with period 1.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_graph_set_tile(graph: Option<&mut GraphHandle>, tile: bool) -> Status {
    guard(|| given(graph, "graph").map(|graph| _ = graph.0.set_tile(tile)))
}

/// Sets the length of the graph's loop in seconds. 0 turns looping off.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_graph_set_loop(graph: Option<&mut GraphHandle>, seconds: f64) -> Status {
    guard(|| Ok(given(graph, "graph")?.0.set_loop_seconds((seconds != 0.0).then_some(seconds)).map(drop)?))
}

/// Sets the number of texels across each raster, from 16 to 8192, unless its node has its own.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_graph_set_resolution(graph: Option<&mut GraphHandle>, texels: u32) -> Status {
    guard(|| Ok(given(graph, "graph")?.0.set_resolution(texels).map(drop)?))
}

/// Sets the metres in one position unit, and in one unit of height. With 0 for both, the graph has no world.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_graph_set_world(graph: Option<&mut GraphHandle>, across: f64, up: f64) -> Status {
    guard(|| {
        Ok(given(graph, "graph")?
            .0
            .set_world(Some([across, up]).filter(|metres| *metres != [0.0; 2]))
            .map(drop)?)
    })
}

/// Sets the rectangle that rasters cover. A tiling graph uses its tile instead.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_graph_set_extent(
    graph: Option<&mut GraphHandle>,
    x: f64,
    y: f64,
    width: f64,
    height: f64,
) -> Status {
    guard(|| Ok(given(graph, "graph")?.0.set_extent([x, y, width, height]).map(drop)?))
}

/// Sets a Param to one number, or to a tuple of 2 to 4 numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_set_param(
    graph: Option<&mut GraphHandle>,
    name: *const c_char,
    values: *const f64,
    count: usize,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    guard(|| unsafe {
        Ok(given(graph, "graph")?.0.set_param(text(name, "name")?, value(values, count)?).map(drop)?)
    })
}

/// Sets a Param to a colour, such as "#ff8800".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_set_color(
    graph: Option<&mut GraphHandle>,
    name: *const c_char,
    hex: *const c_char,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    guard(|| unsafe {
        Ok(given(graph, "graph")?.0.set_param(text(name, "name")?, text(hex, "hex")?).map(drop)?)
    })
}

/// Supplies the pixels for the Image nodes whose path is `path`. Rows run from the top, and each pixel has 1 to 4
/// channels of 8 bits, as in a PNG.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_set_image(
    graph: Option<&mut GraphHandle>,
    path: *const c_char,
    width: u32,
    height: u32,
    channels: usize,
    pixels: *const u8,
    length: usize,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    guard(|| unsafe {
        let pixels = Pixels::from_u8([width, height], channels, numbers(pixels, length, "pixels")?)?;
        given(graph, "graph")?.0.set_image(text(path, "path")?, pixels);
        Ok(())
    })
}

/// Returns the number of outputs, or 0 if `graph` is NULL.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_graph_output_count(graph: Option<&GraphHandle>) -> usize {
    graph.map_or(0, |graph| graph.0.outputs().count())
}

/// Copies the name of an output to `buffer`. Index 0 is the default output.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_output_name(
    graph: Option<&GraphHandle>,
    index: usize,
    buffer: *mut c_char,
    capacity: usize,
    needed: Option<&mut usize>,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    guard(|| unsafe {
        give_text(nth(given(graph, "graph")?.0.outputs(), index, "output")?, buffer, capacity, needed)
    })
}

/// Returns the number of Params, or 0 if `graph` is NULL.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_graph_param_count(graph: Option<&GraphHandle>) -> usize {
    graph.map_or(0, |graph| graph.0.params().count())
}

/// Copies the name of a Param to `buffer`. Params are indexed in the order of the file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_param_name(
    graph: Option<&GraphHandle>,
    index: usize,
    buffer: *mut c_char,
    capacity: usize,
    needed: Option<&mut usize>,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    guard(|| unsafe {
        give_text(nth(given(graph, "graph")?.0.params(), index, "Param")?.0, buffer, capacity, needed)
    })
}

/// Stores a Param's value in `values`, which needs room for 4 numbers, and the number of components in `count`. A
/// colour is stored as sRGB and alpha, in 0..1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_param_value(
    graph: Option<&GraphHandle>,
    index: usize,
    values: *mut f64,
    count: Option<&mut usize>,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    guard(|| unsafe {
        let parts = match nth(given(graph, "graph")?.0.params(), index, "Param")?.1 {
            Value::Number(number) => vec![number],
            Value::Tuple(parts) => parts,
            Value::Color(bytes) => bytes.map(|byte| f64::from(byte) / 255.0).to_vec(),
            _ => Vec::new(),
        };
        room(values, parts.len(), "values")?.copy_from_slice(&parts);
        given(count, "count").map(|count| *count = parts.len())
    })
}

/// Stores the two ends of a Param's slider. The Param's value may lie outside them.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_graph_param_range(
    graph: Option<&GraphHandle>,
    index: usize,
    min: Option<&mut f64>,
    max: Option<&mut f64>,
) -> Status {
    guard(|| {
        let param = nth(given(graph, "graph")?.0.param_info(), index, "Param")?;
        (*given(min, "min")?, *given(max, "max")?) = (param.min, param.max);
        Ok(())
    })
}

/// Copies the comment above a Param in the graph's file to `buffer`. It is empty if there is no comment.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_param_note(
    graph: Option<&GraphHandle>,
    index: usize,
    buffer: *mut c_char,
    capacity: usize,
    needed: Option<&mut usize>,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    guard(|| unsafe {
        give_text(&nth(given(graph, "graph")?.0.param_info(), index, "Param")?.note, buffer, capacity, needed)
    })
}

/// Returns the number of named sets of Param values, or 0 if `graph` is NULL.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_graph_param_set_count(graph: Option<&GraphHandle>) -> usize {
    graph.map_or(0, |graph| graph.0.param_sets().count())
}

/// Copies the name of a set of Param values to `buffer`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_param_set_name(
    graph: Option<&GraphHandle>,
    index: usize,
    buffer: *mut c_char,
    capacity: usize,
    needed: Option<&mut usize>,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    guard(|| unsafe {
        give_text(nth(given(graph, "graph")?.0.param_sets(), index, "set")?, buffer, capacity, needed)
    })
}

/// Gives the Params the values of a named set, such as "ruined".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_apply_param_set(
    graph: Option<&mut GraphHandle>,
    name: *const c_char,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    guard(|| unsafe { Ok(given(graph, "graph")?.0.apply_param_set(text(name, "name")?).map(drop)?) })
}

/// Copies the graph to `buffer` as a pack: a graph file that also holds its imports and images.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_pack(
    graph: Option<&GraphHandle>,
    buffer: *mut c_char,
    capacity: usize,
    needed: Option<&mut usize>,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    guard(|| unsafe { give_text(&given(graph, "graph")?.0.to_pack()?, buffer, capacity, needed) })
}

/// Copies the graph to `buffer`, as the text of a graph file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_text(
    graph: Option<&GraphHandle>,
    buffer: *mut c_char,
    capacity: usize,
    needed: Option<&mut usize>,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    guard(|| unsafe { give_text(&given(graph, "graph")?.0.to_ron(), buffer, capacity, needed) })
}

/// Exports the graph as shader code, and copies that to `buffer`. `target` is named as on the command line, such as
/// "glsl". Every top-level name in the shader starts with `prefix`. With `gradients`, each Float output also gets a
/// function that returns its derivatives.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_export(
    graph: Option<&GraphHandle>,
    target: *const c_char,
    prefix: *const c_char,
    gradients: bool,
    buffer: *mut c_char,
    capacity: usize,
    needed: Option<&mut usize>,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    guard(|| unsafe {
        let export = if gradients { Graph::export_with_gradients } else { Graph::export };
        give_text(
            &export(&given(graph, "graph")?.0, text(target, "target")?.parse()?, text(prefix, "prefix")?)?,
            buffer,
            capacity,
            needed,
        )
    })
}

/// Like `noiseloom_graph_export`, but writes the shader to the file `path`, and each raster that it reads beside that as
/// a float EXR file. The rasters are frozen at the time `seconds`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_export_to(
    graph: Option<&GraphHandle>,
    path: *const c_char,
    target: *const c_char,
    prefix: *const c_char,
    gradients: bool,
    seconds: f64,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    guard(|| unsafe {
        let mut settings =
            noiseloom::ExportSettings::new(text(target, "target")?.parse()?, text(prefix, "prefix")?);
        (settings.gradients, settings.time) = (gradients, seconds);
        Ok(given(graph, "graph")?.0.export_to(text(path, "path")?, &settings).map(drop)?)
    })
}
