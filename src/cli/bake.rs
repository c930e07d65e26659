//! `noiseloom bake`: merges the flags with a preset, runs the bake, and with `--watch` repeats it on every change.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::arguments::{BakeArguments, PointsArguments};
use super::terminal::{report, say};
use super::{flag_names, input, progress};
use crate::bake::Preset;
use crate::image::{Stamp, stamp};
use crate::{Backend, BakeSettings, Diagnostic, Error, Graph};

const NO_WORLD: &str = "The graph has no `world`, so a position unit and a unit of height each count as 1 m.";

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// How often `--watch` checks the files for changes.
const POLL_INTERVAL: Duration = Duration::from_millis(200);

/// A callback that takes a flag's field name, and returns whether the flag was given on the command line.
type IsGiven<'a> = &'a dyn Fn(&str) -> bool;

pub fn run(arguments: &BakeArguments, is_given: IsGiven) -> Result<(), Error> {
    if arguments.watch && !arguments.graph.is_file() {
        return Err(Error::Unsupported(format!(
            "--watch needs a graph file, and {} is not a file",
            arguments.graph.display()
        )));
    }
    let content = || arguments.watch.then(|| std::fs::read(&arguments.graph).ok()).flatten();
    let mut seen = content();
    let graph = input::load(&arguments.graph, &arguments.overrides);
    let mut inputs = stamped_inputs(&graph);
    let rasters = graph.as_ref().map(|graph| graph.rasters.clone()).unwrap_or_default();
    if let Some(threads) = arguments.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        pool.map_err(|error| Error::Unsupported(format!("cannot start {threads} threads: {error}")))?;
    }
    // Without a handler a bake still works, though Ctrl-C would leave its temporary file behind.
    let _ = ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed));
    let first = graph.and_then(|graph| bake(&graph, arguments, is_given));
    if !arguments.watch {
        return first;
    }
    first.unwrap_or_else(report);
    say(format_args!("watching {}; Ctrl-C stops", arguments.graph.display()));
    while !INTERRUPTED.load(Ordering::Relaxed) {
        std::thread::sleep(POLL_INTERVAL);
        // A text editor may briefly remove the file while saving it, so a missing file does not count as a change.
        let now = content();
        if now.is_some() && (now != seen || inputs.iter().any(|(file, then)| stamp(file) != *then)) {
            // The new version computes only the rasters that the change affects.
            let graph = input::load(&arguments.graph, &arguments.overrides);
            let graph = graph.map(|graph| Graph { rasters: rasters.clone(), ..graph });
            (seen, inputs) = (now, stamped_inputs(&graph));
            graph.and_then(|graph| bake(&graph, arguments, is_given)).unwrap_or_else(report);
        }
    }
    Ok(())
}

fn stamped_inputs(graph: &Result<Graph, Error>) -> Vec<(PathBuf, Stamp)> {
    graph.iter().flat_map(Graph::input_files).map(|file| (file.clone(), stamp(&file))).collect()
}

/// Merges the flags with the preset, if there is one. Returns the file to write, the settings, and the folder that the
/// files must stay inside. There is no such folder if the user named the file.
fn resolve(
    graph: &Graph,
    arguments: &BakeArguments,
    is_given: IsGiven,
) -> Result<(PathBuf, BakeSettings, Option<PathBuf>), Error> {
    let (size, slices) = (arguments.size.plane, arguments.size.slices);
    let (region, region_z) =
        (arguments.region.map(|it| it.plane), arguments.region.and_then(|it| it.along_z));
    let flags = BakeSettings { size, slices, region, region_z, ..arguments.settings.clone() };
    let Some(name) = &arguments.preset else {
        return Ok((arguments.file.clone().unwrap_or_default(), flags, None));
    };
    let preset = graph.preset(name)?;
    // A flag overrides the preset only if it was given. `--size` and `--region` each set two settings. The four
    // settings that choose what to bake exclude each other, so giving any of them replaces them all. So do
    // the two that set the range.
    let settings = preset.overridden(&flags, |setting| match setting {
        "slices" => is_given("size"),
        "region_z" => is_given("region"),
        "range" | "fit_range" => is_given("range") || is_given("fit_range"),
        "output" | "all_outputs" | "node" | "material" => {
            ["output", "all_outputs", "node", "material"].into_iter().any(is_given)
        }
        _ => is_given(setting),
    })?;
    let folder = match &arguments.file {
        Some(file) if file.extension().is_some() && !file.is_dir() => {
            return Ok((file.clone(), settings, None));
        }
        Some(folder) => {
            std::fs::create_dir_all(folder).map(|()| &**folder).map_err(Error::io("write", folder))?
        }
        None => arguments.graph.parent().filter(|_| arguments.graph.is_file()).unwrap_or(Path::new("")),
    };
    Ok((folder.join(&preset.file), settings, Some(folder.to_owned())))
}

fn bake(graph: &Graph, arguments: &BakeArguments, is_given: IsGiven) -> Result<(), Error> {
    let (file, settings, folder) = resolve(graph, arguments, is_given)?;
    if let Some(name) = settings.node.as_ref().or(settings.output.as_ref()).filter(|_| is_given("material"))
        && crate::bake::chosen_material(graph, &settings)?.is_none()
    {
        let error = Diagnostic::error(format!("--material takes a whole material, and {name:?} is not one"));
        return Err(error
            .with_help("name a Material, a Layer or an Import, or leave it out to bake the graph's own maps")
            .into());
    }
    write(graph, &file, &settings, folder)
}

/// `noiseloom points`, which is a bake with a spacing.
pub fn points(arguments: &PointsArguments) -> Result<(), Error> {
    let PointsArguments { graph, file, output, spacing, region, with, tiles, only_tile, time, overrides } =
        arguments;
    let settings = BakeSettings {
        output: output.clone(),
        spacing: Some(*spacing),
        region: region.map(|it| it.plane),
        region_z: region.and_then(|it| it.along_z),
        slices: region.and_then(|it| it.along_z).map(|_| 1),
        with: with.clone(),
        tiles: *tiles,
        only_tile: *only_tile,
        time: *time,
        ..BakeSettings::default()
    };
    write(&input::load(graph, overrides)?, file, &settings, None)
}

/// Bakes with a progress bar, and says what was written. The files must stay inside `folder`, if there is one.
fn write(graph: &Graph, file: &Path, settings: &BakeSettings, folder: Option<PathBuf>) -> Result<(), Error> {
    let BakeSettings { size, slices, frames, .. } = *settings;
    let allow = |files: &[&Path]| folder.iter().try_for_each(|folder| Preset::confine(folder, files));
    let wait_message = match settings.backend {
        Backend::Gpu => {
            "the driver is compiling the shader, which can take minutes on a software GPU; `--backend cpu` needs no shader"
        }
        _ => "still sampling the first rows",
    };
    let start = Instant::now();
    let baked = progress::shown(wait_message, |show| {
        graph.bake_if_allowed(file, settings, allow, |fraction| {
            show(fraction);
            if INTERRUPTED.load(Ordering::Relaxed) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })
    });
    let (baked, seconds) = (baked.map_err(flag_names::in_error)?, start.elapsed().as_secs_f64());
    baked
        .warnings
        .into_iter()
        .map(flag_names::in_warning)
        .for_each(|warning| say(format_args!("{warning}\n")));
    let names: Vec<String> = baked.files.iter().map(|file| file.display().to_string()).collect();
    let written = match &names[..] {
        [first, .., last] if names.len() > 4 && (settings.material.is_none() || names.len() > 8) => {
            format!("{} files, {first} to {last}", names.len())
        }
        _ => names.join(", "),
    };
    let counts = [(baked.triangles, "triangles"), (baked.points, "points")];
    if let Some((count, what)) = counts.into_iter().find_map(|(count, what)| Some((count?, what))) {
        say(format_args!("wrote {written} ({count} {what}) in {seconds:.2} s"));
        match (baked.triangles, graph.world) {
            (Some(_), None) if settings.material.is_some() => {
                say(format_args!("{NO_WORLD} For the material on a flat square, bake to a .png file."))
            }
            (Some(_), None) => say(format_args!("{NO_WORLD} `--world` sets them.")),
            (None, Some([across, up])) => say(format_args!(
                "The spacing and the list are in the graph's units: {across} m for x and y, and {up} m for a height."
            )),
            _ => {}
        }
        return Ok(());
    }
    let sides: Vec<String> = size.into_iter().chain(slices).map(|side| side.to_string()).collect();
    let faces = if settings.cube { ", 6 faces" } else { "" };
    let (frames, rate) = (
        frames.map(|count| format!(", {count} frames")).unwrap_or_default(),
        baked.samples as f64 / seconds / 1e6,
    );
    say(format_args!(
        "wrote {written} ({}{faces}{frames}) on {} in {seconds:.2} s, {rate:.1} million samples/s",
        sides.join("×"),
        baked.engine
    ));
    match (baked.terrain, baked.range) {
        (Some(terrain), _) if graph.world.is_none() => say(format_args!("{terrain}\n{NO_WORLD}")),
        (Some(terrain), _) => say(format_args!("{terrain}")),
        (None, Some([low, high])) => {
            say(format_args!("The values are stored from {} to {}.", low as f32, high as f32))
        }
        (None, None) => {}
    }
    Ok(())
}
