//! The C functions that create samplers and compute samples with them.

use std::ffi::c_char;

use noiseloom::{Error, Graph, PerSample, Pixels, Sampler};

use crate::boundary::{
    Outcome, Status, bad_length, give_numbers, given, guard, make, numbers, room, text, three, value,
};
use crate::graph::GraphHandle;

/// One or more outputs of a graph, compiled for this processor. A sampler is immutable.
pub struct SamplerHandle(Sampler);

/// The caller's own number for each sample of a call.
#[repr(C)]
pub struct Attribute {
    /// The name of an Attribute node, or NULL for the level of detail.
    name: *const c_char,
    numbers: *const f32,
    /// It must be the number of samples.
    length: usize,
}

unsafe fn per_sample<'a>(attributes: *const Attribute, count: usize) -> Outcome<PerSample<'a>> {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe {
        numbers(attributes, count, "attributes")?.iter().try_fold(PerSample::new(), |all, attribute| {
            let list = numbers(attribute.numbers, attribute.length, "numbers")?;
            Ok(if attribute.name.is_null() {
                all.detail(list)
            } else {
                all.attribute(text(attribute.name, "name")?, list)
            })
        })
    }
}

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

/// Stores a handle to the new sampler that `change` makes from `sampler`.
unsafe fn derive(
    sampler: Option<&SamplerHandle>,
    result: *mut *mut SamplerHandle,
    change: impl FnOnce(&Sampler) -> Outcome<Sampler>,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { make(result, || change(&given(sampler, "sampler")?.0).map(SamplerHandle)) }
}

/// Compiles an output, with the graph's current seed and Params. If `output` is NULL, the default output is used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_sampler(
    graph: Option<&GraphHandle>,
    output: *const c_char,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { make(result, || compile(graph, output, Graph::sampler)) }
}

/// Compiles `count` outputs into one sampler, which computes what they share once. In a buffer of its samples, all those of
/// the first output come first, then those of the second, and so on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_sampler_of(
    graph: Option<&GraphHandle>,
    outputs: *const *const c_char,
    count: usize,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe {
        make(result, || {
            let names = numbers(outputs, count, "outputs")?
                .iter()
                .map(|name| text(*name, "an output"))
                .collect::<Outcome<Vec<_>>>()?;
            Ok(SamplerHandle(given(graph, "graph")?.0.sampler_of(&names)?))
        })
    }
}

/// Compiles a Float output to a sampler with four channels: the value, then its exact derivatives along x, y and z.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_graph_gradient_sampler(
    graph: Option<&GraphHandle>,
    output: *const c_char,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { make(result, || compile(graph, output, Graph::gradient_sampler)) }
}

/// Frees a sampler. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_sampler_free(sampler: Option<Box<SamplerHandle>>) {
    drop(sampler);
}

/// Returns the number of channels in each sample: 1, 3 or 4 for each output. Returns 0 if `sampler` is NULL.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_sampler_channels(sampler: Option<&SamplerHandle>) -> usize {
    sampler.map_or(0, |sampler| sampler.0.channels())
}

/// Returns the number of channels in the sampler's output with this index, or 0 if there is no such output.
#[unsafe(no_mangle)]
pub extern "C" fn noiseloom_sampler_output_channels(sampler: Option<&SamplerHandle>, index: usize) -> usize {
    sampler.and_then(|sampler| sampler.0.outputs().nth(index)).map_or(0, |(_, carries)| carries.channels())
}

/// Creates a sampler for another time. Like the other `with` functions, this does not compile the graph again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_with_time(
    sampler: Option<&SamplerHandle>,
    seconds: f64,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { derive(sampler, result, |sampler| Ok(sampler.with_time(seconds))) }
}

/// Creates a sampler whose positions are relative to `origin`, which has three numbers. This keeps full precision far
/// from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_with_origin(
    sampler: Option<&SamplerHandle>,
    origin: *const f64,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { derive(sampler, result, |sampler| Ok(sampler.with_origin(three(origin, "origin")?)?)) }
}

/// Creates a sampler in which a Param is set to another number or tuple.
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

/// Creates a sampler in which a Param is set to another colour, such as "#ff8800".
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

/// Creates a sampler that gives the samples of the graph with this seed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_with_seed(
    sampler: Option<&SamplerHandle>,
    seed: u32,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { derive(sampler, result, |sampler| Ok(sampler.with_seed(seed)?)) }
}

/// Creates a quicker sampler, which leaves out the octaves whose cells are smaller than `size`. 0 leaves out none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_with_detail(
    sampler: Option<&SamplerHandle>,
    size: f64,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { derive(sampler, result, |sampler| Ok(sampler.with_detail(size)?)) }
}

/// Creates a sampler in which the Image nodes with this path show other pixels, given as for `noiseloom_graph_set_image`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_with_image(
    sampler: Option<&SamplerHandle>,
    path: *const c_char,
    width: u32,
    height: u32,
    channels: usize,
    pixels: *const u8,
    length: usize,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe {
        derive(sampler, result, |sampler| {
            let pixels = Pixels::from_u8([width, height], channels, numbers(pixels, length, "pixels")?)?;
            Ok(sampler.with_image(text(path, "path")?, pixels)?)
        })
    }
}

/// Creates a sampler that gives the same bits on every platform.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_deterministic(
    sampler: Option<&SamplerHandle>,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { derive(sampler, result, |sampler| Ok(sampler.deterministic()?)) }
}

/// Creates a sampler with this pixel width, which nodes use for lines and slopes. By default, a grid uses its step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_with_pixel(
    sampler: Option<&SamplerHandle>,
    width: f32,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { derive(sampler, result, |sampler| Ok(sampler.with_pixel(width))) }
}

/// Creates a sampler that allows an error of up to `tolerance` in each sample of a grid, where that saves time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_with_tolerance(
    sampler: Option<&SamplerHandle>,
    tolerance: f64,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { derive(sampler, result, |sampler| Ok(sampler.with_tolerance(tolerance)?)) }
}

/// Creates a sampler that runs only on the calling thread. Use it in your own job system, or after a fork.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_single_threaded(
    sampler: Option<&SamplerHandle>,
    result: *mut *mut SamplerHandle,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    unsafe { derive(sampler, result, |sampler| Ok(sampler.single_threaded())) }
}

/// Samples `count` positions, each of `dimensions` numbers (2 or 3). `length` must be `count` times the number of
/// channels.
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

/// Like `noiseloom_sampler_points`, for 64-bit positions, and with any number of lists of the caller's own numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_points_with(
    sampler: Option<&SamplerHandle>,
    positions: *const f64,
    count: usize,
    dimensions: usize,
    attributes: *const Attribute,
    attribute_count: usize,
    samples: *mut f32,
    length: usize,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    guard(|| unsafe {
        let positions = numbers(positions, count.saturating_mul(dimensions), "positions")?;
        let (own, samples) = (per_sample(attributes, attribute_count)?, room(samples, length, "samples")?);
        Ok(given(sampler, "sampler")?.0.listed_points_with(positions, dimensions, &own, samples)?)
    })
}

/// Finds points from `low` up to `high`, which have two numbers each. They are at least `spacing` apart, each kept with the
/// output as its chance, and the same whichever rectangle asks. Their number is stored in `count`. If that is more than
/// `capacity`, the call fails with NOISELOOM_STATUS_BAD_LENGTH. Otherwise `positions` gets two numbers for each, and `ids` one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_scatter(
    sampler: Option<&SamplerHandle>,
    low: *const f64,
    high: *const f64,
    spacing: f64,
    positions: *mut f64,
    ids: *mut u64,
    capacity: usize,
    count: Option<&mut usize>,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    guard(|| unsafe {
        let [low, high] =
            [numbers(low, 2, "low")?, numbers(high, 2, "high")?].map(|corner| [corner[0], corner[1]]);
        let points = given(sampler, "sampler")?.0.scatter(low, high, spacing)?;
        *given(count, "count")? = points.len();
        if points.len() > capacity {
            return Err(bad_length(format!("there are {} points, but room for {capacity}", points.len())));
        }
        let places = room(positions, 2 * points.len(), "positions")?.as_chunks_mut().0;
        for ((point, place), id) in points.iter().zip(places).zip(room(ids, points.len(), "ids")?) {
            (*place, *id) = (point.position, point.id);
        }
        Ok(())
    })
}

/// Samples origin + (i, j, k) * step, with i varying fastest. This is the fastest way to sample. `origin` and `step`
/// have three numbers each. A NULL `origin` means 0, and a NULL `step` makes the width span one unit. `length` must be
/// width * height * depth times the number of channels.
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
    unsafe {
        noiseloom_sampler_grid_with(
            sampler,
            width,
            height,
            depth,
            origin,
            step,
            std::ptr::null(),
            0,
            samples,
            length,
        )
    }
}

/// Like `noiseloom_sampler_grid`, with any number of lists of the caller's own numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn noiseloom_sampler_grid_with(
    sampler: Option<&SamplerHandle>,
    width: usize,
    height: usize,
    depth: usize,
    origin: *const f64,
    step: *const f64,
    attributes: *const Attribute,
    attribute_count: usize,
    samples: *mut f32,
    length: usize,
) -> Status {
    // SAFETY: the caller keeps the rules for pointers.
    guard(|| unsafe {
        let grid = crate::mesher::grid([width, height, depth], origin, step)?;
        if grid.samples() > isize::MAX as usize / size_of::<f32>() {
            return Err(Error::too_large(grid.samples()).into());
        }
        Ok(given(sampler, "sampler")?.0.grid_with(
            &grid,
            &per_sample(attributes, attribute_count)?,
            room(samples, length, "samples")?,
        )?)
    })
}

/// Stores a lower and an upper bound for each channel. They hold for every sample in the box from `low` to `high`.
/// `length` must be twice the number of channels.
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
