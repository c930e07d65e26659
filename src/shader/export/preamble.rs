//! Text that several export targets put around a module.

use crate::program::Role;
use crate::shader::module::{ExportedOutput, Module};
use crate::shader::params::ShaderParam;
use crate::{Graph, Type};

/// Returns the GLSL or HLSL type with this many channels. `vector` is the prefix of vector types: `vec` or `float`.
pub fn c_type(vector: &str, channels: usize) -> String {
    if channels == 1 { "float".to_owned() } else { format!("{vector}{channels}") }
}

impl ShaderParam {
    /// The member's type in GLSL or HLSL. See [`c_type`].
    pub fn c_type(&self, vector: &str) -> String {
        if self.seed.is_some() { "uint".to_owned() } else { c_type(vector, self.carries().channels()) }
    }

    /// The saved value, as a list of numbers.
    pub fn listed(&self) -> String {
        let numbers =
            || self.numbers().iter().map(|number| format!("{number:?}")).collect::<Vec<_>>().join(", ");
        self.seed.map_or_else(numbers, |seed| format!("{seed}u"))
    }
}

/// Returns the words that follow a type in the header comment.
pub fn meaning(carries: Type) -> &'static str {
    if carries == Type::Color { ", linear-light RGBA" } else { "" }
}

impl ExportedOutput {
    pub fn meaning(&self) -> &'static str {
        if self.role == Role::Gradient {
            ": the value, and its slopes along x, y and z"
        } else {
            meaning(self.carries)
        }
    }
}

/// Returns the lines of the header comment that list the public functions.
pub fn outputs_usage(module: &Module, type_name: &dyn Fn(usize) -> String) -> String {
    let mut usage = String::new();
    for output @ ExportedOutput { function, carries, role, .. } in &module.outputs {
        usage += &format!("  {function}(p, time, pixel) gives a ");
        let Some(combined) = module.combined.as_ref().filter(|_| *role == Role::Combined) else {
            usage += &format!("{}{}\n", type_name(carries.channels()), output.meaning());
            continue;
        };
        let members: Vec<&str> = combined.members.iter().map(|(name, _)| name.as_str()).collect();
        usage += &format!(
            "{}, for less work than its members alone: {}\n",
            combined.type_name,
            members.join(", ")
        );
        if !module.params.is_empty() {
            usage += "  It has the same variants as each output, such as _with.\n";
        }
    }
    usage
}

/// Returns the lines of the header comment about `Attribute`s and a far origin. `params` is the argument for the `Param`s,
/// where the target passes them.
pub fn additions_usage(module: &Module, params: &str) -> String {
    let (mut usage, params) =
        (String::new(), Some(params).filter(|it| !it.is_empty() && !module.params.is_empty()));
    let attributes = module.attributes.iter().map(|attribute| attribute.member.as_str());
    let arguments =
        ["p", "time", "pixel"].into_iter().chain(params).chain(attributes).collect::<Vec<_>>().join(", ");
    if !module.attributes.is_empty() {
        usage += &format!(
            "\n{}({arguments}) takes a float for each Attribute:\n",
            module.outputs[0].function_with
        );
        usage.extend(
            module
                .attributes
                .iter()
                .map(|it| format!("  {}, which is otherwise {}\n", it.member, it.listed())),
        );
    }
    if module.params.iter().any(|param| param.is_origin) {
        usage += "\np is measured from origin + origin_low. Round your 64-bit origin to floats for the first, and give what\n\
            is left as the second. The origin must stay within 2e9 units of 0, and 2e9 cells of the finest noise.\n";
    }
    if let (Some(anchors), Some(from)) =
        (&module.anchors_function, module.outputs.iter().find_map(|it| it.function_from.as_ref()))
    {
        usage += &format!(
            "For many samples, keep the result of {anchors}({}), and call\n{from}({arguments}, anchors).\n",
            params.unwrap_or_default()
        );
    }
    usage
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
    let attributes = module.attributes.iter().map(|attribute| format!(", {}", attribute.saved().text));
    let (function, parameter, argument) = match module.params.is_empty() {
        true => (function, String::new(), String::new()),
        false => (
            function_with,
            format!(", params: {}", module.params_type),
            format!(", params{}", attributes.collect::<String>()),
        ),
    };
    let shown = match carries {
        Type::Float | Type::Vector => "vec4f(vec3f(value), 1.0)".to_owned(),
        Type::Packed => "value".to_owned(),
        Type::Color => {
            format!("vec4f({}(value.rgb), value.a)", module.library.lanewise("linear_to_srgb", &[3]))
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
