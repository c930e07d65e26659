//! Samplers.

use std::ffi::c_char;

use noiseloom::{Error, Graph, Grid, Sampler};

use crate::boundary::{Outcome, Status, give_numbers, given, guard, make, numbers, room, text, three, value};
use crate::graph::GraphHandle;

/// One output of a graph, compiled for this processor. It never changes.
pub struct SamplerHandle(Sampler);

unsafe fn compile(
    graph: Option<&GraphHandle>,
    output: *const c_char,
    how: fn(&Graph, &str) -> Result<Sampler, Error>,
) -> Outcome<SamplerHandle> {
    let graph = &given(graph, "graph")?.0;
    // SAFETY: the caller keeps the rules for pointers.
    let output = if output.is_null() {
        graph.outputs().next().unwrap_or_default()
    } else {
        unsafe { text(output, "output") }?
    };
    Ok(SamplerHandle(how(graph, output)?))
}

unsafe fn derive(
    sampler: Option<&SamplerHandle>,
    result: *mut *mut SamplerHandle,
    change: impl FnOnce(&Sampler) -> Outcome<Sampler>,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { make(result, || change(&given(sampler, "sampler")?.0).map(SamplerHandle)) }
}

/// Compiles an output, with the seed and the Params as they are now. NULL names the default output.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_sampler(
    graph: Option<&GraphHandle>,
    output: *const c_char,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { make(result, || compile(graph, output, Graph::sampler)) }
}

/// The same for a Float output, with four channels: its value, then its exact slopes along x, y and z.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_gradient_sampler(
    graph: Option<&GraphHandle>,
    output: *const c_char,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { make(result, || compile(graph, output, Graph::gradient_sampler)) }
}

/// NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_sampler_free(sampler: Option<Box<SamplerHandle>>) {
    drop(sampler);
}

/// How many numbers each sample has: 1, 3 or 4. It is 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_sampler_channels(sampler: Option<&SamplerHandle>) -> usize {
    sampler.map_or(0, |sampler| sampler.0.value_type().channels())
}

/// A new sampler at another time. This and the other `with` functions compile nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_with_time(
    sampler: Option<&SamplerHandle>,
    seconds: f64,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { derive(sampler, result, |sampler| Ok(sampler.with_time(seconds))) }
}

/// A new sampler whose positions count from these three numbers, so that it stays exact far out.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_with_origin(
    sampler: Option<&SamplerHandle>,
    origin: *const f64,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { derive(sampler, result, |sampler| Ok(sampler.with_origin(three(origin, "origin")?)?)) }
}

/// A new sampler with another number or tuple for a Param.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_with_param(
    sampler: Option<&SamplerHandle>,
    name: *const c_char,
    values: *const f64,
    count: usize,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe {
        derive(sampler, result, |sampler| Ok(sampler.with_param(text(name, "name")?, value(values, count)?)?))
    }
}

/// A new sampler with another colour for a Param.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_with_color(
    sampler: Option<&SamplerHandle>,
    name: *const c_char,
    hex: *const c_char,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe {
        derive(sampler, result, |sampler| Ok(sampler.with_param(text(name, "name")?, text(hex, "hex")?)?))
    }
}

/// A new sampler with this width of a pixel, which lines and slopes use. Otherwise that is a grid's step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_with_pixel(
    sampler: Option<&SamplerHandle>,
    width: f32,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { derive(sampler, result, |sampler| Ok(sampler.with_pixel(width))) }
}

/// A new sampler whose grids may be off by this much, where that saves time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_with_tolerance(
    sampler: Option<&SamplerHandle>,
    tolerance: f64,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { derive(sampler, result, |sampler| Ok(sampler.with_tolerance(tolerance)?)) }
}

/// A new sampler that starts no threads. Use one in a job system of your own, and after a fork.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_single_threaded(
    sampler: Option<&SamplerHandle>,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { derive(sampler, result, |sampler| Ok(sampler.single_threaded())) }
}

/// Samples `count` positions of 2 or 3 numbers each. `length` must be `count` times the channels.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_points(
    sampler: Option<&SamplerHandle>,
    positions: *const f32,
    count: usize,
    dimensions: usize,
    samples: *mut f32,
    length: usize,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    guard(|| unsafe {
        let positions = numbers(positions, count.saturating_mul(dimensions), "positions")?;
        Ok(given(sampler, "sampler")?.0.listed_points(
            positions,
            dimensions,
            room(samples, length, "samples")?,
        )?)
    })
}

/// Samples origin + (i, j, k) * step, with i running fastest. This is the quickest call.
/// `origin` and `step` have three numbers each. NULL stands for 0, and for a width that spans one unit.
/// `length` must be width * height * depth times the channels.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_grid(
    sampler: Option<&SamplerHandle>,
    width: usize,
    height: usize,
    depth: usize,
    origin: *const f64,
    step: *const f64,
    samples: *mut f32,
    length: usize,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    guard(|| unsafe {
        let optional =
            |pointer: *const f64, name| numbers(pointer, if pointer.is_null() { 0 } else { 3 }, name);
        let grid =
            Grid::from_lists(&[width, height, depth], optional(origin, "origin")?, optional(step, "step")?)?;
        if grid.samples() > isize::MAX as usize / size_of::<f32>() {
            return Err(Error::too_large(grid.samples()).into());
        }
        Ok(given(sampler, "sampler")?.0.grid(&grid, room(samples, length, "samples")?)?)
    })
}

/// For each channel, a lowest and a highest value that no sample leaves in the box between two corners.
/// `length` must be twice the channels.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_range(
    sampler: Option<&SamplerHandle>,
    low: *const f64,
    high: *const f64,
    ranges: *mut f32,
    length: usize,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    guard(|| unsafe {
        let found = given(sampler, "sampler")?.0.range(three(low, "low")?, three(high, "high")?)?;
        give_numbers(found.as_flattened(), room(ranges, length, "ranges")?)
    })
}
