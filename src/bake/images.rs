//! Bakes a graph to images.
//!
//! A [`BakePlan`] checks the settings and decides every file, size and encoding before any sampling starts. Then one
//! thread samples and encodes strips while another compresses and writes them, so memory use does not grow with the
//! size of the image.

use std::path::Path;

use super::formats::format;
use super::pipeline::engine::{ChosenDevice, Engine};
use super::pipeline::output::Progress;
use super::pipeline::{shared, strips};
use super::plan::BakePlan;
use super::request::{Finished, Request};
use super::wired::Texture;
use super::{Baked, TerrainSize, file_names, material};
use crate::compile::{FlatGraph, NumberMode, RasterMode};
use crate::{Diagnostic, Error, Sampler};

/// The share of a still bake's progress that its rasters take, if it has any to compute.
const RASTER_SHARE: f64 = 0.7;

/// Plans every output, and then samples each set of files that share their work. `allow` gets the files' paths first, and the
/// same files as textures if each is one plain picture.
pub fn bake<T: Finished>(
    request: Request,
    allow: impl FnOnce(&[&Path], Option<Vec<Texture>>) -> Result<(), Error>,
    progress: Progress,
) -> Result<(Baked, Vec<T>), Error> {
    let Request { graph, path, settings, .. } = request;
    let maps = settings.material.map(|_| material::chosen_maps(graph, settings)).transpose()?;
    let with_maps = |(maps, material)| material::with_maps(maps, material, settings);
    let adapted = maps.as_ref().zip(settings.material).map(with_maps).transpose()?;
    let mut flat = FlatGraph::new(adapted.as_ref().unwrap_or(graph))?;
    (flat.is_cube, flat.samples_per_pixel) = (settings.cube, settings.samples);
    let is_several = settings.all_outputs || settings.material.is_some();
    let outputs = match &settings.node {
        // `output(None)` is called only for its error, in case the graph has no outputs.
        _ if is_several => flat.output(None).map(|_| flat.outputs.clone())?,
        Some(node) => vec![flat.named(node)?],
        None => vec![flat.output(settings.output.as_deref())?.clone()],
    };
    let mut baked = Baked::default();
    if cfg!(not(windows)) && path.to_string_lossy().contains('\\') {
        let warning = Diagnostic::warning("on this system a `\\` is part of a file's name, and not a folder");
        baked.warn([&warning.with_help("write `/` between folders")]);
    }
    // Rasters take long, so everything that can be refused is checked without them first.
    flat.raster_mode.set(RasterMode::StandIns);
    let mut work = Vec::new();
    for (output, path) in outputs.iter().zip(file_names::for_outputs(path, &outputs, is_several)) {
        let program = flat.compile(std::slice::from_ref(output), NumberMode::Folded)?;
        let mut traits = flat.traits(output);
        traits.is_normal |= settings.material.is_some() && output.0.eq_ignore_ascii_case("normal");
        let plan = BakePlan::new(&flat.graph, &traits, &program, settings, &path)?;
        plan.files.iter().try_for_each(|file| graph.check_not_an_input(&file.path))?;
        work.push((output, program, plan));
    }
    format::require(!settings.fit_range || work.iter().any(|(.., plan)| plan.takes_range), || {
        "among several outputs, `fit_range` is for the one named height, and there is none".to_owned()
    })?;
    let textures =
        work.iter().map(|((name, _), _, plan)| Texture::of(name, plan)).collect::<Option<Vec<_>>>();
    allow(
        &work.iter().flat_map(|(.., plan)| &plan.files).map(|file| &*file.path).collect::<Vec<_>>(),
        textures,
    )?;
    let device = ChosenDevice::find(settings.backend)?;
    flat.raster_mode.set(RasterMode::Full);
    flat.set_time(Some(work[0].2.layers[0].time.into()));
    let is_timed = work.iter().any(|(_, program, _)| program.is_for_one_time());
    let share = RASTER_SHARE / if is_timed { work[0].2.layers.len() as f64 } else { 1.0 };
    let has_computed = flat.compute_rasters(&outputs, true, &mut |fraction| progress(fraction * share))?;
    let start = if has_computed { share } else { 0.0 };
    let count: usize = work.iter().map(|(.., plan)| plan.files.len()).sum();
    let (mut finished, mut work) = (Vec::new(), std::collections::VecDeque::from(work));
    while let together @ 1.. = shared::sharing(work.iter().map(|(_, program, plan)| (program, plan))) {
        let (mut group, mut sources, mut tallies) = (Vec::new(), Vec::new(), Vec::new());
        let done = finished.len() as f64;
        let mut progress = |files: f64| progress(start + (1.0 - start) * (done + files) / count as f64);
        for (output, program, mut plan) in work.drain(..together) {
            baked.warn(flat.review(std::slice::from_ref(output), &program)?.iter().chain(&plan.warnings));
            baked.warn(
                plan.coarse_rasters(&flat, &program).iter().chain(&plan.outside_rasters(&flat, &program)),
            );
            if plan.anchor.is_some() {
                baked.warn(&flat.narrowings(&program)?);
            }
            let mut engine = Engine::new(&device, &flat, (output, program), &plan)?;
            let mut measured = None;
            if settings.fit_range && plan.takes_range {
                let range = match request.measured {
                    Some(range) => range,
                    None => {
                        measured.insert(strips::measure(&mut engine, &plan, &mut |_| progress(0.0))?).range()
                    }
                };
                (plan.range, baked.range) = (Some(range), Some(range));
            }
            if let Some(terrain) =
                TerrainSize::of(graph, &plan, &output.0).filter(|_| baked.terrain.is_none())
            {
                baked.terrain = Some(terrain);
                baked.warn(&terrain.warning(graph));
            }
            group.push((engine, plan));
            sources.push(output.clone());
            tallies.push(measured);
        }
        if together > 1 && group[0].0.is_on_cpu() {
            // Together the outputs may pass a limit that each is within, such as that on images. Each then samples alone.
            let sampler =
                flat.compile(&sources, NumberMode::Folded).and_then(|program| Sampler::new(&program));
            let sampler = sampler.and_then(|sampler| {
                group[0].0.origin.map_or(Ok(sampler.clone()), |origin| sampler.with_origin(origin))
            });
            for ((engine, _), share) in group.iter_mut().zip(sampler.into_iter().flat_map(shared::shares)) {
                engine.share = Some(share);
            }
        }
        let mut written: Vec<Vec<T>> = group.iter().map(|_| Vec::new()).collect();
        for index in 0..group[0].1.files.len() {
            let files = T::sampled(&mut group, index, &mut |fraction| {
                progress((index as f64 + fraction) * together as f64)
            })?;
            written.iter_mut().zip(files).for_each(|(own, file)| own.push(file));
        }
        finished.extend(written.into_iter().flatten());
        for (((engine, plan), (name, _)), measured) in group.iter().zip(&sources).zip(&tallies) {
            baked.files.extend(plan.files.iter().map(|file| file.path.clone()));
            baked.samples += plan.files.iter().map(|file| plan.samples(file)).sum::<u64>();
            baked.engine = engine.name();
            baked.warn(engine.warning.iter().chain(&engine.tally.warning(plan, name)));
            if plan.takes_range
                && graph.world.is_none()
                && maps.as_ref().is_some_and(|maps| maps.output_for(crate::graph::Map::Normal).is_none())
            {
                baked.warn(&measured.as_ref().unwrap_or(&engine.tally).warning_for_normals());
            }
        }
    }
    Ok((baked, finished))
}
