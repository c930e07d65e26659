//! Declares a graph's images for each export target, and writes the instructions for binding them.

use crate::Error;
use crate::program::Texture;
use crate::shader::library::TEXTURE_GROUP;
use crate::shader::module::Module;
use crate::shader::names::{comment_safe, replace_identifiers};
use crate::shader::target::Target;

const SHADERTOY_CHANNELS: usize = 4;

/// Renames each GLSL sampler after its texture. naga names samplers after their bindings.
pub fn name_in_glsl(code: &str, module: &Module) -> String {
    let prefix = format!("_group_{TEXTURE_GROUP}_binding_");
    replace_identifiers(code, |word| {
        let binding: usize = word.strip_prefix(&prefix)?.strip_suffix("_fs")?.parse().ok()?;
        module.library.textures.get(binding).cloned()
    })
}

/// Removes the `register` annotations from HLSL textures. Game engines bind textures by name, and some do not support
/// register spaces.
pub fn unbind_in_hlsl(code: String, module: &Module) -> String {
    let unbind =
        |code: String, binding| code.replace(&format!(" : register(t{binding}, space{TEXTURE_GROUP})"), "");
    (0..module.textures.len()).fold(code, unbind)
}

/// Replaces each sampler's declaration with a `#define` for one of Shadertoy's `iChannel` inputs.
pub fn use_channels(mut code: String, module: &Module) -> Result<String, Error> {
    if module.textures.len() > SHADERTOY_CHANNELS {
        let count = module.textures.len();
        return Err(Error::Unsupported(format!(
            "Shadertoy has {SHADERTOY_CHANNELS} channels, and the graph reads {count} images"
        )));
    }
    for (channel, name) in module.library.textures.iter().enumerate() {
        code = code.replace(
            &format!("uniform highp sampler2D {name};"),
            &format!("#define {name} iChannel{channel}"),
        );
    }
    Ok(code)
}

/// Returns the lines of the header comment that say how to bind each image.
pub fn usage(module: &Module, target: Target) -> String {
    if module.textures.is_empty() {
        return String::new();
    }
    let mut usage = "\nBind each image at its own size, with its top row first and its numbers as they are stored:\n\
        not flipped, premultiplied or compressed, and not in an sRGB format. No sampler's settings are used.\n"
        .to_owned();
    for (index, (name, Texture { path, pixels })) in
        module.library.textures.iter().zip(&module.textures).enumerate()
    {
        let place = match target {
            Target::Wgsl | Target::WgslFragment => {
                format!("{name}, at group {TEXTURE_GROUP}, binding {index}")
            }
            Target::Glsl | Target::Html => format!("the sampler2D {name}"),
            Target::Godot | Target::Godot3 | Target::Godot4 | Target::GodotInclude => {
                format!("the uniform {name}; import it as Lossless, without Fix Alpha Border")
            }
            Target::Shadertoy => format!("iChannel{index}, with VFlip off"),
            Target::Hlsl => format!("the Texture2D {name}"),
            Target::Unity => format!(
                "the Texture2D {name}, by Shader.SetGlobalTexture; flip it, as Unity puts the bottom row first"
            ),
        };
        let [width, height] = pixels.size();
        let turn =
            if pixels.orientation() == Default::default() { "" } else { "; do not turn it by its EXIF tag" };
        usage += &format!("  {} ({width} x {height}): {place}{turn}\n", comment_safe(path));
    }
    usage
}
