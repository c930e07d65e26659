//! How each target declares a graph's images, and says to bind them.

use super::module::Module;
use super::names::{identifier, inert, replace_identifiers};
use super::{Target, library::Library};
use crate::Error;
use crate::ir::Texture;

/// The bind group that holds them, each at its index.
pub const GROUP: u32 = 1;
const SHADERTOY_CHANNELS: usize = 4;

/// Names the textures in `library`, and gives their WGSL.
pub fn declare(library: &mut Library, textures: &[Texture]) -> String {
    let mut text = String::new();
    for (binding, Texture { path, .. }) in textures.iter().enumerate() {
        let file = crate::image::paths::file_name(path);
        let stem = identifier(file.rsplit_once('.').map_or(file, |(stem, _)| stem), "image");
        // naga would change a name that ends in a digit.
        let mut name = library.namer.claim(&format!("{}_{stem}_texture", library.prefix));
        while name.ends_with(|last: char| last.is_ascii_digit()) {
            name = library.namer.claim(&format!("{name}_texture"));
        }
        text += &format!("\n@group({GROUP}) @binding({binding}) var {name}: texture_2d<f32>;\n");
        library.textures.push(name);
    }
    text
}

/// naga names a GLSL sampler by its binding, and this gives it the texture's name.
pub fn name_in_glsl(code: &str, module: &Module) -> String {
    let prefix = format!("_group_{GROUP}_binding_");
    replace_identifiers(code, |word| {
        let binding: usize = word.strip_prefix(&prefix)?.strip_suffix("_fs")?.parse().ok()?;
        module.library.textures.get(binding).cloned()
    })
}

/// Leaves the registers to the engine, which binds by name, and may know of no spaces.
pub fn unbind_in_hlsl(code: String, module: &Module) -> String {
    let unbind = |code: String, binding| code.replace(&format!(" : register(t{binding}, space{GROUP})"), "");
    (0..module.textures.len()).fold(code, unbind)
}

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
            Target::Wgsl | Target::WgslFragment => format!("{name}, at group {GROUP}, binding {index}"),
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
        usage += &format!("  {} ({width} x {height}): {place}{turn}\n", inert(path));
    }
    usage
}
