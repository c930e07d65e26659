//! Writes the complete shader with which the GPU engine renders one tile of samples.

use super::export::targets::COVERING_TRIANGLE;
use super::module;
use crate::compile::FlatGraph;
use crate::program::Program;
use crate::{ExportSettings, Target, Type};

/// The largest width or height of a rendered tile, in samples.
pub const TILE_SIDE: usize = 1024;
/// The bits that the shader writes if the device ended its loops early. As a float they are a NaN, which no graph
/// produces.
pub const CUT_SHORT: u32 = u32::MAX;

/// Returns a shader that renders the program's first entry as raw float bits. The `job` uniform holds z, the time, the
/// pixel width and the constant 2.0, followed by each column's x and each row's y. With `checks_loops`, the shader
/// writes [`CUT_SHORT`] if the device ended its loops early.
pub fn wgsl(flat: &FlatGraph, program: &Program, checks_loops: bool) -> String {
    let module =
        module::write(flat, program, &ExportSettings::new(Target::Wgsl, "graph"), Default::default(), None);
    let (function, table) = (&module.outputs[0].function, TILE_SIDE / 4);
    let channels = match module.outputs[0].carries {
        Type::Float => "vec4f(value)",
        Type::Vector => "vec4f(value, 1.0)",
        _ => "value",
    };
    // Mesa's software devices allow 65,535 iterations over all loops, and after that run each loop only once. To detect
    // this, a final loop runs at least twice, with a count that no compiler can know.
    let check = format!(
        "var rounds = 0.0;\n    for (; rounds < job.two + f32(bits.x & 1u); rounds += 1.0) {{}}\n    \
         if rounds < 2.0 {{\n        return vec4u({CUT_SHORT}u);\n    }}\n    "
    );
    format!(
        "struct Job {{ z: f32, time: f32, pixel: f32, two: f32, xs: array<vec4f, {table}>, ys: array<vec4f, {table}> }}\n\
         @group(0) @binding(0) var<uniform> job: Job;\n\
         @group(0) @binding(1) var<uniform> numbers: array<vec4u, {}>;\n{}\n\
         @vertex\nfn vertex{COVERING_TRIANGLE}\n\
         @fragment\nfn fragment(@builtin(position) position: vec4f) -> @location(0) vec4u {{\n    \
         let at = vec2u(position.xy);\n    \
         let p = vec3f(job.xs[at.x >> 2u][at.x & 3u], job.ys[at.y >> 2u][at.y & 3u], job.z);\n    \
         let value = {function}(p, job.time, job.pixel);\n    \
         let bits = bitcast<vec4u>({channels});\n    {}return bits;\n}}\n",
        program.uniforms.len().div_ceil(4).max(1),
        module.text,
        if checks_loops { &check } else { "" },
    )
}
