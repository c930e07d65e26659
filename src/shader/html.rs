//! One self-contained page that plays a graph on WebGL 2.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::module::Module;
use super::scope::Param;
use crate::ir::Texture;
use crate::{Graph, Type, Value};

/// A JavaScript string in which nothing can end the script or open a tag.
fn quoted(text: &str) -> String {
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(byte) if byte.is_ascii_alphanumeric() || b" .,_-".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    format!("\"{}\"", text.encode_utf16().map(escape).collect::<String>())
}

fn describe(param: &Param) -> String {
    let value = match param.value {
        Value::Color(bytes) => bytes.map(|byte| f32::from(byte) / 255.0).to_vec(),
        _ => param.numbers(),
    };
    let ([min, max], is_color) = (param.slider, param.carries() == Type::Color);
    let (name, member) = (quoted(&param.name), quoted(&param.member));
    format!(
        "{{ name: {name}, member: {member}, isColor: {is_color}, value: {value:?}, min: {min:?}, max: {max:?} }}"
    )
}

fn embed((name, Texture { pixels, .. }): (&String, &Texture)) -> String {
    let ([width, height], channels, (bits, bytes)) =
        (pixels.size(), pixels.channels(), pixels.little_endian());
    let (name, data) = (quoted(name), BASE64_STANDARD.encode(bytes));
    format!(
        "    {{ name: {name}, width: {width}, height: {height}, channels: {channels}, bits: {bits}, data: \"{data}\" }},\n"
    )
}

pub fn page(graph: &Graph, module: &Module, glsl: &str, picture: &str) -> String {
    let (declaration, argument) = match module.params.is_empty() {
        true => Default::default(),
        false => (format!("uniform {} uParams;\n", module.params_type), ", uParams"),
    };
    let shader = format!(
        "{glsl}\nuniform vec2 uSize;\nuniform float uTime;\n{declaration}out vec4 oColor;\n\nvoid main() {{\n    \
         oColor = {picture}(vec2(gl_FragCoord.x, uSize.y - gl_FragCoord.y), uSize, uTime{argument});\n}}\n"
    );
    let settings = format!(
        "{{\n  title: {},\n  about: {},\n  loopSeconds: {:?},\n  params: [\n{}  ],\n  images: [\n{}  ],\n}}",
        quoted(&module.library.prefix),
        quoted(graph.description()),
        graph.loop_seconds.unwrap_or(0.0),
        module.params.iter().map(|param| format!("    {},\n", describe(param))).collect::<String>(),
        module.library.textures.iter().zip(&module.textures).map(embed).collect::<String>()
    );
    // The shader holds identifiers and numbers only, and the settings hold no `@`.
    include_str!("page.html").replace("@SHADER@", &shader).replace("@GRAPH@", &settings)
}
