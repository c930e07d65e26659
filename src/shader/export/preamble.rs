//! Text that several export targets put around a module.

use crate::shader::library::Variant;
use crate::shader::module::{ExportedOutput, Module};
use crate::{Graph, Type};

/// Returns the GLSL or HLSL type with this many channels. `vector` is the prefix of vector types: `vec` or `float`.
pub fn c_type(vector: &str, channels: usize) -> String {
    if channels == 1 { "float".to_owned() } else { format!("{vector}{channels}") }
}

/// Returns the lines of the header comment that explain the arguments, and say whether the graph tiles or loops.
/// `position` is the target's name for the type of `p`.
pub fn periods_usage(graph: &Graph, position: &str) -> String {
    let mut usage = format!(
        "\np is a {position}: x runs right and y down, and an image's width spans 0..1. time is in seconds.\n"
    );
    usage += "pixel is a pixel's width in the units of p; only lines, edges and slopes use it.\n";
    if graph.tile {
        usage += &match graph.tile_height {
            None => "It tiles, with period 1 in x, y and z.\n".to_owned(),
            Some(height) => format!("It tiles, with period 1 in x and z, and {height} in y.\n"),
        };
    }
    if let Some(seconds) = graph.loop_seconds {
        usage += &format!(
            "It loops every {seconds} seconds. For long runs, reduce time before it becomes a float.\n"
        );
    }
    usage
}

/// Adds a function that returns a pixel of the default output as an 8-bit bake would store it, given the pixel's
/// centre, the image size and the time. Returns the function's name.
pub fn add_picture(graph: &Graph, module: &mut Module) -> String {
    let name = module.library.namer.claim(&format!("{}_picture", module.library.prefix));
    let ExportedOutput { function, function_with, carries, .. } = &module.outputs[0];
    let (function, parameter, argument) = match module.params.is_empty() {
        true => (function, String::new(), ""),
        false => (function_with, format!(", params: {}", module.params_type), ", params"),
    };
    let shown = match carries {
        Type::Float | Type::Vector => "vec4f(vec3f(value), 1.0)".to_owned(),
        Type::Packed => "value".to_owned(),
        Type::Color => {
            let encode = module.library.name("linear_to_srgb", Variant::PLAIN);
            format!("vec4f({encode}(value.r), {encode}(value.g), {encode}(value.b), value.a)")
        }
    };
    let divisor = if graph.tile && graph.tile_height.is_none() { "size" } else { "size.x" };
    module.text += &format!(
        "{}\nfn {name}(center: vec2f, size: vec2f, time: f32{parameter}) -> vec4f {{\n    \
         let value = {function}(vec3f(center / {divisor}, 0.0), time, 1.0 / size.x{argument});\n    return saturate({shown});\n}}\n",
        std::mem::take(&mut module.library.text)
    );
    name
}
