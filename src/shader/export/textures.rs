//! Declares a graph's images and rasters for each export target, and writes the instructions for binding them.

use crate::program::{Program, Texture};
use crate::shader::exported::ExportedRaster;
use crate::shader::library::TEXTURE_GROUP;
use crate::shader::module::Module;
use crate::shader::names::comment_safe;
use crate::shader::target::Target;
use crate::value::format_number;
use crate::{Error, ExportSettings, Graph};

const SHADERTOY_CHANNELS: usize = 4;

/// Replaces each sampler's declaration with a `#define` for one of Shadertoy's `iChannel` inputs.
pub fn use_channels(mut code: String, module: &Module) -> Result<String, Error> {
    if module.textures.len() > SHADERTOY_CHANNELS {
        let count = module.textures.len();
        return Err(Error::Unsupported(format!(
            "Shadertoy has {SHADERTOY_CHANNELS} channels, and the graph reads {count} images and rasters; \
             export fewer outputs, or end each with a Cache, which leaves it one raster"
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

/// Lists the module's rasters, with a file name for each. Those start with `stem`, or else with the module's prefix.
pub fn rasters(module: &Module, stem: Option<&str>) -> Vec<ExportedRaster> {
    let (prefix, mut rasters) = (&module.library.prefix, Vec::<ExportedRaster>::new());
    for ((binding, name), texture) in (0..).zip(&module.library.textures).zip(&module.textures) {
        let own = name.strip_prefix(prefix).unwrap_or(name);
        let mut file =
            format!("{}{}.exr", stem.unwrap_or(prefix), own.strip_suffix("_texture").unwrap_or(own));
        // Some file systems ignore case.
        if rasters.iter().any(|other| other.file.eq_ignore_ascii_case(&file)) {
            file.insert_str(file.len() - ".exr".len(), &format!("-{binding}"));
        }
        rasters.extend(texture.is_raster.then(|| ExportedRaster {
            name: name.clone(),
            binding,
            file,
            pixels: texture.pixels.clone(),
        }));
    }
    rasters
}

/// Says where the texture called `name`, with this `index`, is bound.
fn place(target: Target, name: &str, index: usize, is_raster: bool) -> String {
    match target {
        Target::Wgsl | Target::WgslFragment => format!("{name}, at group {TEXTURE_GROUP}, binding {index}"),
        Target::Glsl | Target::Html => format!("the sampler2D {name}"),
        Target::Godot | Target::Godot3 | Target::Godot4 | Target::GodotInclude => {
            let setting = if is_raster { "with Detect 3D off" } else { "without Fix Alpha Border" };
            format!("the uniform {name}; import it as Lossless, {setting}")
        }
        Target::Shadertoy => format!("iChannel{index}, with VFlip off"),
        Target::Hlsl => format!("the Texture2D {name}"),
        Target::Unity => {
            format!(
                "the Texture2D {name}, by Shader.SetGlobalTexture; flip it, as Unity puts the bottom row first"
            )
        }
    }
}

/// Returns the lines of the header comment that say how to bind each image and raster.
pub fn usage(module: &Module, rasters: &[ExportedRaster], target: Target) -> String {
    let mut usage = String::new();
    for (index, (name, Texture { path, pixels, .. })) in module
        .library
        .textures
        .iter()
        .zip(&module.textures)
        .enumerate()
        .filter(|(_, (_, texture))| !texture.is_raster)
    {
        if usage.is_empty() {
            usage += "\nBind each image at its own size, with its top row first and its numbers as they are stored:\n\
                not flipped, premultiplied or compressed, and not in an sRGB format. No sampler's settings are used.\n";
        }
        let ([width, height], place) = (pixels.size(), place(target, name, index, false));
        let turn =
            if pixels.orientation() == Default::default() { "" } else { "; do not turn it by its EXIF tag" };
        usage += &format!("  {} ({width} x {height}): {place}{turn}\n", comment_safe(path));
    }
    if !rasters.is_empty() {
        usage += "\nBind each raster as 32-bit floats, at its own size and with its top row first: not flipped, compressed\n\
            or halved to 16 bits. Of a raster with 1 channel only red is read. The shader does its own filtering,\n\
            but WebGL reads floats only from a texture whose filter is Nearest.\n";
    }
    for raster in rasters {
        let ([width, height], file) = (raster.size(), comment_safe(&raster.file));
        let channels = if raster.channels() == 1 { "1 channel" } else { "4 channels" };
        let place = place(target, &raster.name, raster.binding as usize, true);
        usage += &format!("  {file} ({width} x {height}, {channels}): {place}\n");
    }
    usage
}

/// Returns the lines of the header comment that say what is frozen into the program's rasters.
pub fn frozen(graph: &Graph, program: &Program, settings: &ExportSettings) -> String {
    if program.rasters.is_empty() {
        return String::new();
    }
    let is_frozen =
        |name: &str| program.rasters.iter().any(|raster| raster.params.iter().any(|param| param == name));
    let params = graph.params().filter(|(name, _)| is_frozen(name));
    let mut values: Vec<String> =
        params.map(|(name, value)| comment_safe(&format!("{name} = {value}"))).collect();
    values.extend(program.is_for_one_time().then(|| format!("time = {}", format_number(settings.time))));
    values.extend(settings.live_seed.then(|| format!("seed = {}", graph.seed)));
    match values.is_empty() {
        true => "\nNo Param and no time is frozen into its raster nodes.\n".to_owned(),
        false => format!(
            "\nThese are frozen into its raster nodes. Changing one here does not change the rasters; export again instead:\n  {}\n",
            values.join("\n  ")
        ),
    }
}
