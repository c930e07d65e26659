//! Predicts how long a sample of a flat grid takes on the CPU, and which nodes that time goes to.
//!
//! Unlike a count of operations, this leaves out what is computed once for all samples. It counts both sides of a choice,
//! although the engine may skip one. The times are in nanoseconds. They were fitted, for the least relative error, to the gallery
//! and the standard library on one core of a Zen 5 with AVX2. `cargo bench -- games` shows how well they hold.

use indexmap::IndexMap;

use crate::{Function, Kernel, Noise, Op, Primitive, Search};

/// Returns the time that each node's instructions take, by the node's index. `function` must have no calls or loops.
pub fn by_node(function: &Function) -> IndexMap<u32, f32> {
    let (mut times, is_uniform) = (IndexMap::new(), function.uniform_instructions());
    for id in function.live().filter(|id| !is_uniform[id.index()]) {
        let time = match function[id].op {
            Op::Primitive(primitive) => of_primitive(primitive),
            Op::Kernel(kernel) => of_kernel(kernel),
            _ => continue,
        };
        *times.entry(function[id].origin).or_default() += time;
    }
    times
}

fn of_primitive(primitive: Primitive) -> f32 {
    use Primitive::*;
    match primitive {
        Exp2 | Log2 | SinTurns | DeviceSin | SrgbToLinear | LinearToSrgb => 0.22,
        Divide | Sqrt => 0.11,
        _ => 0.036,
    }
}

/// [`Kernel::work`] is the most that a lone sample can need. Neighbours on a grid share much of that, and most in a cell search.
fn of_kernel(kernel: Kernel) -> f32 {
    let each = match kernel.noise {
        Noise::Bicubic(_) => 0.038,
        Noise::Texel(_) => 0.016,
        Noise::Hash | Noise::ExactHash | Noise::Point => 0.01,
        Noise::Gabor => 0.004,
        Noise::Value(_) | Noise::Perlin(_) | Noise::Simplex => 0.0053,
        Noise::Cells(_, Search::Site) => 0.0028,
        Noise::Cells(_, Search::Border | Search::Smooth) => 0.0011,
        Noise::Cells(_, Search::Nearest | Search::Second) => 0.0004,
    };
    each * kernel.work() as f32
}
