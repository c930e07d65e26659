//! Builds each export target from the WGSL module: its header comment, its translated code and any entry points.

use super::preamble::{add_picture, additions_usage, c_type, meaning, outputs_usage, periods_usage};
use super::translate::{Language, translate, validate};
use super::{godot, html, textures};
use crate::program::Role;
use crate::shader::body::code::type_of;
use crate::shader::module::{ExportedOutput, Module};
use crate::shader::names::comment_safe;
use crate::shader::target::Target;
use crate::{Error, Graph};

/// `bindings` is the end of the header comment, which is about textures.
#[inline]
pub fn export(graph: &Graph, mut module: Module, target: Target, bindings: &str) -> Result<String, Error> {
    let about: Vec<String> =
        graph.description().lines().take(4).map(comment_safe).filter(|line| !line.is_empty()).collect();
    let (usage, code) = match target {
        Target::Wgsl => {
            validate(&module.text)?;
            (function_usage(graph, &module, "vec3f", type_of), module.text)
        }
        Target::Glsl => {
            let code = translate(&mut module, Language::Glsl, &[])?;
            (function_usage(graph, &module, "vec3", |channels| c_type("vec", channels)), code)
        }
        Target::Hlsl => {
            let code = translate(&mut module, Language::Hlsl, &[])?;
            // Unreal includes a file once for each Custom node, so the code needs an include guard. The guard has a
            // checksum, so that two different graphs with the same prefix cause an error, instead of one being silently
            // skipped.
            let checksum =
                code.bytes().fold(0_u32, |sum, byte| sum.wrapping_mul(31).wrapping_add(byte.into()));
            let guard = format!("NOISELOOM_{}_{checksum:08X}", module.library.prefix);
            let code = format!("\n#ifndef {guard}\n#define {guard}\n{code}\n#endif\n");
            (function_usage(graph, &module, "float3", |channels| c_type("float", channels)), code)
        }
        Target::WgslFragment => fragment(graph, module)?,
        Target::Shadertoy => shadertoy(graph, module)?,
        Target::Unity => unity(module)?,
        Target::Godot | Target::Godot3 | Target::Godot4 | Target::GodotInclude => {
            godot::export(graph, module, target)?
        }
        Target::Html => {
            let picture = add_picture(graph, &mut module);
            let code = translate(&mut module, Language::Glsl, &[])?;
            return html::page(graph, &module, &code, &picture);
        }
    };
    let lines = about
        .iter()
        .map(String::as_str)
        .chain(["Made with Noiseloom.", ""])
        .chain(usage.lines())
        .chain(bindings.lines());
    Ok(lines.map(|line| format!("{}\n", format!("// {line}").trim_end())).collect::<String>() + &code)
}

/// Returns the header comment for a target that exports plain functions.
fn function_usage(graph: &Graph, module: &Module, position: &str, type_name: fn(usize) -> String) -> String {
    let mut usage = outputs_usage(module, &type_name) + &periods_usage(graph, position);
    if let (Some(output), [_, ..]) = (module.outputs.first(), &module.params[..]) {
        let Module { params_type, params_function, .. } = module;
        usage += &format!(
            "\nTo adjust it, take the {params_type} from {params_function}(), change it, and call\n"
        );
        let more = if module.attributes.is_empty() { "" } else { ", ..." };
        usage += &format!("{}(p, time, pixel, params{more}). Its members:\n", output.function_with);
        usage.extend(
            module.params.iter().map(|param| {
                format!("  {} = {}{}\n", param.member, param.listed(), meaning(param.carries()))
            }),
        );
    }
    usage + &additions_usage(module, "params")
}

/// Returns the usage text and the code of a complete WGSL shader.
fn fragment(graph: &Graph, mut module: Module) -> Result<(String, String), Error> {
    let picture = add_picture(graph, &mut module);
    let [uniforms_type, uniforms, vertex, fragment] = ["Uniforms", "uniforms", "vertex", "fragment"]
        .map(|name| module.library.namer.claim(&format!("{}_{name}", module.library.prefix)));
    let mut usage = format!(
        "Draw three vertices with {vertex} and {fragment}, to a format that is not sRGB, such as rgba8unorm.\n\
         Group 0, binding 0 is a uniform buffer of 32-bit floats, at these bytes:\n  0: width and height in pixels\n  8: time in seconds\n"
    );
    let mut offset: usize = 16;
    for param in &module.params {
        let channels = param.carries().channels();
        offset = offset.next_multiple_of(4 * channels.next_power_of_two());
        let kind = if param.seed.is_some() { ", which is a u32" } else { "" };
        usage += &format!("  {offset}: {}{kind}, saved as {}\n", param.member, param.listed());
        offset += 4 * channels;
    }
    usage +=
        &format!("It is {} bytes long.\n{}", offset.next_multiple_of(16), additions_usage(&module, "params"));
    let (member, argument) = match module.params.is_empty() {
        true => Default::default(),
        false => {
            (format!("    @align(16) params: {},\n", module.params_type), format!(", {uniforms}.params"))
        }
    };
    let code = format!(
        "{}\nstruct {uniforms_type} {{\n    size: vec2f,\n    time: f32,\n{member}}}\n\n\
         @group(0) @binding(0) var<uniform> {uniforms}: {uniforms_type};\n\n\
         @vertex\nfn {vertex}{COVERING_TRIANGLE}\n\
         @fragment\nfn {fragment}(@builtin(position) position: vec4f) -> @location(0) vec4f {{\n    \
         return {picture}(position.xy, {uniforms}.size, {uniforms}.time{argument});\n}}\n",
        module.text
    );
    validate(&code)?;
    Ok((usage, code))
}

/// The signature and body of a vertex function that draws a full-screen triangle. It goes after `fn` and a name.
pub const COVERING_TRIANGLE: &str = "(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {\n    \
    return vec4f(f32(index & 1u) * 4.0 - 1.0, f32(index >> 1u) * 4.0 - 1.0, 0.0, 1.0);\n}\n";

#[inline]
fn shadertoy(graph: &Graph, mut module: Module) -> Result<(String, String), Error> {
    let picture = add_picture(graph, &mut module);
    let mut code = textures::use_channels(translate(&mut module, Language::Glsl, &[])?, &module)?
        + "\nvoid mainImage(out vec4 fragColor, in vec2 fragCoord) {\n";
    let mut usage = "Paste all of this into Shadertoy's Image tab.\n".to_owned();
    if !module.params.is_empty() {
        usage += "The graph's Params are set in mainImage, at the end.\n";
        code += &format!("    {} params;\n", module.params_type);
    }
    for param in &module.params {
        code += &format!("    params.{} = {}({});\n", param.member, param.c_type("vec"), param.listed());
    }
    let argument = if module.params.is_empty() { "" } else { ", params" };
    code += &format!(
        "    fragColor = {picture}(vec2(fragCoord.x, iResolution.y - fragCoord.y), iResolution.xy, iTime{argument});\n}}\n"
    );
    Ok((usage + &additions_usage(&module, "params"), code))
}

#[inline]
fn unity(mut module: Module) -> Result<(String, String), Error> {
    let guard = format!("NOISELOOM_{}_INCLUDED", module.library.prefix);
    let mut code =
        format!("\n#ifndef {guard}\n#define {guard}\n{}", translate(&mut module, Language::Hlsl, &[])?);
    let mut usage =
        "In Shader Graph, add a Custom Function node of Type File and Precision Single, with this file as\n\
        its Source. Unity's v runs up, so give it (u, 1 - v, 0) as Position. Its Name, and its output Out:\n"
            .to_owned();
    let (mut ports, mut inputs, mut passing) = (String::new(), String::new(), String::new());
    for (at, param) in module.params.iter().chain(&module.attributes).enumerate() {
        // An attribute's name may be that of a member too.
        let name = format!("{}_{}", if at < module.params.len() { "In" } else { "Attribute" }, param.member);
        let (of, value, saved) = match param.seed {
            // Shader Graph has no port for an integer, and one float holds only 24 bits.
            Some(seed) => (
                "float2".to_owned(),
                format!("uint({name}.x) + (uint({name}.y) << 16)"),
                format!("{}, {}: its low and its high 16 bits", seed & 0xffff, seed >> 16),
            ),
            None => (param.c_type("float"), name.clone(), param.listed()),
        };
        ports += &format!(", {of} {name}");
        inputs += &format!("  {}: {of}, saved as {saved}\n", param.member);
        passing
            .extend((at < module.params.len()).then(|| format!("    params.{} = {value};\n", param.member)));
    }
    let mut arguments = "Position, Time, Pixel".to_owned();
    if !module.params.is_empty() {
        passing
            .insert_str(0, &format!("    {} params = {}();\n", module.params_type, module.params_function));
        arguments += ", params";
    }
    arguments.extend(module.attributes.iter().map(|attribute| format!(", Attribute_{}", attribute.member)));
    for output @ ExportedOutput { function, function_with, carries, role, .. } in &module.outputs {
        let name = module.library.namer.claim(&format!("{function}_float"));
        let call = format!("{}({arguments})", if ports.is_empty() { function } else { function_with });
        let returns = c_type("float", carries.channels());
        let (about, outs, body) = match module.combined.as_ref().filter(|_| *role == Role::Combined) {
            None => (
                format!("{returns}{}", output.meaning()),
                format!(", out {returns} Out"),
                format!("    Out = {call};\n"),
            ),
            Some(all) => {
                let members = || {
                    all.members.iter().map(|(member, carries)| (member, c_type("float", carries.channels())))
                };
                let listed: Vec<String> = members().map(|(member, of)| format!("{of} {member}")).collect();
                let copies: String =
                    members().map(|(member, _)| format!("    Out_{member} = outputs.{member};\n")).collect();
                (
                    format!("an output for each of {}", listed.join(", ")),
                    members().map(|(member, of)| format!(", out {of} Out_{member}")).collect(),
                    format!("    {} outputs = {call};\n{copies}", all.type_name),
                )
            }
        };
        usage += &format!("  {}: {about}\n", name.strip_suffix("_float").unwrap_or(&name));
        code += &format!(
            "\nvoid {name}(float3 Position, float Time, float Pixel{ports}{outs})\n{{\n{passing}{body}}}\n"
        );
    }
    usage += "Its inputs, in order:\n  Position: float3\n  Time: float, in seconds\n  Pixel: float, a pixel's width in position units\n";
    usage += &inputs;
    usage += &additions_usage(&module, "params");
    Ok((usage, code + "\n#endif\n"))
}
