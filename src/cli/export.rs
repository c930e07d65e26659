//! `noiseloom export`: prints a shader, or writes it to a file with its rasters beside it.

use std::path::Path;

use super::arguments::ExportArguments;
use super::terminal::{print, say};
use super::{flag_names, input, progress};
use crate::compile::FlatGraph;
use crate::{Diagnostic, Error, ExportSettings};

pub fn run(arguments: &ExportArguments, has_target: bool) -> Result<(), Error> {
    let mut graph = input::load(&arguments.graph, &arguments.overrides)?;
    if let Some(output) = &arguments.output {
        graph.keep_output(output)?;
    }
    let stem = input::title(&arguments.graph).file_stem().unwrap_or_default().to_string_lossy();
    let mut settings = ExportSettings::new(arguments.target, arguments.prefix.as_deref().unwrap_or(&stem));
    (settings.gradients, settings.time) = (arguments.gradients, arguments.time);
    (settings.combined, settings.live_seed, settings.origin) =
        (arguments.combined, arguments.live_seed, arguments.origin);
    settings.check().map_err(flag_names::in_error)?;
    let mut warnings = graph.shader_warnings()?;
    let extension = arguments.file.as_deref().and_then(Path::extension).unwrap_or_default().to_string_lossy();
    if !has_target
        && ["glsl", "frag", "hlsl", "ush", "html", "gdshader", "gdshaderinc", "shader"].contains(&&*extension)
    {
        let warning =
            Diagnostic::warning(format!("this .{extension} file holds WGSL, which is the default target"));
        warnings.push(warning.with_help("choose its language with --target"));
    }
    // `flat` holds the rasters, so the cache keeps them until they are exported.
    let flat = FlatGraph::new(&graph)?;
    flat.set_time(Some(settings.time));
    progress::compute_rasters(&flat, &flat.outputs);
    if settings.live_seed && flat.has_rasters() {
        let frozen =
            Diagnostic::warning("the graph has rasters, which keep the seed that they were exported with");
        warnings.push(frozen.with_help("export again with --seed for each seed that the rasters need"));
    }
    let warn = |warnings: &[Diagnostic]| warnings.iter().for_each(|warning| say(format_args!("{warning}\n")));
    let Some(file) = arguments.file.as_deref().filter(|file| *file != Path::new("-")) else {
        let exported = graph.export_with(&settings).map_err(flag_names::in_error)?;
        let missing = Diagnostic::warning("the shader reads rasters as textures, and they were not written");
        warnings.extend(
            (!exported.rasters.is_empty())
                .then(|| missing.with_help("give -o FILE, which writes them beside it")),
        );
        warn(&warnings);
        return print(&exported.code);
    };
    let files = graph.export_to(file, &settings).map_err(flag_names::in_error)?;
    warn(&warnings);
    if files.len() > 1 {
        say(format_args!(
            "wrote {}",
            files.iter().map(|file| file.display().to_string()).collect::<Vec<_>>().join(", ")
        ));
    }
    Ok(())
}
