//! The HTML export: a self-contained web page that plays a graph with WebGL 2.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::program::Texture;
use crate::shader::module::Module;
use crate::shader::params::ShaderParam;
use crate::{Error, Graph, Type, Value};

/// Returns a JavaScript string literal, escaped so that its content cannot end the script or open a tag.
fn quoted(text: &str) -> String {
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(byte) if byte.is_ascii_alphanumeric() || b" .,_-".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    format!("\"{}\"", text.encode_utf16().map(escape).collect::<String>())
}

/// Returns the JavaScript object from which the page builds a `Param`'s control.
fn describe(param: &ShaderParam) -> String {
    let value = match param.value {
        Value::Color(bytes) => bytes.map(|byte| f32::from(byte) / 255.0).to_vec(),
        _ => param.numbers(),
    };
    let seed = param.seed.map_or_else(String::new, |seed| format!(", seed: {seed}"));
    let ([min, max], is_color) = (param.slider, param.carries() == Type::Color);
    let (name, member) = (quoted(&param.name), quoted(&param.member));
    format!(
        "{{ name: {name}, member: {member}, isColor: {is_color}, value: {value:?}, min: {min:?}, max: {max:?}{seed} }}"
    )
}

/// Appends an image to the page as base64. The image may take most of the available memory, so this avoids extra
/// copies, and reserves `rest` more bytes for the end of the page.
fn embed(
    page: &mut String,
    name: &str,
    Texture { path, pixels, .. }: &Texture,
    rest: usize,
) -> Result<(), Error> {
    let ([width, height], channels, (bits, bytes)) =
        (pixels.size(), pixels.channels(), pixels.little_endian());
    let name = quoted(name);
    *page += &format!(
        "    {{ name: {name}, width: {width}, height: {height}, channels: {channels}, bits: {bits}, data: \""
    );
    let end = "\" },\n";
    let more = bytes.len().div_ceil(3) * 4 + end.len() + rest;
    page.try_reserve_exact(more).map_err(|_| {
        Error::TooLarge(format!("a page that holds the image {path:?} does not fit in memory"))
    })?;
    BASE64_STANDARD.encode_string(bytes, page);
    *page += end;
    Ok(())
}

/// Fills in `page.html`. `picture` is the name of the function in `glsl` that returns a pixel's colour.
pub fn page(graph: &Graph, module: &Module, glsl: &str, picture: &str) -> Result<String, Error> {
    let (declaration, argument) = match module.params.is_empty() {
        true => Default::default(),
        false => (format!("uniform {} uParams;\n", module.params_type), ", uParams"),
    };
    let shader = format!(
        "{glsl}\nuniform vec2 uSize;\nuniform float uTime;\n{declaration}out vec4 oColor;\n\nvoid main() {{\n    \
         oColor = {picture}(vec2(gl_FragCoord.x, uSize.y - gl_FragCoord.y), uSize, uTime{argument});\n}}\n"
    );
    // The shader holds only identifiers, numbers and safe comments from the graph, so it cannot contain an `@` placeholder.
    let template = include_str!("page.html").replace("@SHADER@", &shader);
    let (start, end) = template.split_once("@GRAPH@").unwrap_or_default();
    let mut page = format!(
        "{start}{{\n  title: {},\n  about: {},\n  loopSeconds: {:?},\n  params: [\n{}  ],\n  images: [\n",
        quoted(&module.library.prefix),
        quoted(graph.description()),
        graph.loop_seconds.unwrap_or(0.0),
        module.params.iter().map(|param| format!("    {},\n", describe(param))).collect::<String>(),
    );
    let end = format!("  ],\n}}{end}");
    for (name, texture) in module.library.textures.iter().zip(&module.textures) {
        embed(&mut page, name, texture, end.len())?;
    }
    Ok(page + &end)
}
