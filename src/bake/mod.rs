//! Bakes a graph to image files.
//!
//! A [`BakePlan`] checks the settings and decides every file, size and encoding before any sampling starts. Then one
//! thread samples and encodes strips while another compresses and writes them, so memory use does not grow with the
//! size of the image.

mod file_names;
mod formats;
mod material;
mod pipeline;
mod plan;
#[cfg(feature = "cli")]
mod preset;
#[cfg(any(feature = "gpu", not(noiseloom_sampling_only)))]
mod rasters;
mod settings;
mod terrain;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use self::formats::format;
use self::pipeline::engine::{ChosenDevice, Engine};
use self::pipeline::{output, shared, strips};
use self::plan::BakePlan;
use crate::compile::{FlatGraph, NumberMode, RasterMode};
use crate::{Diagnostic, Error, Graph, Sampler};

#[cfg(feature = "cli")]
pub(crate) use self::formats::texels::to_bytes;
#[cfg(all(feature = "cli", not(target_family = "wasm")))]
pub use self::material::chosen_material;
#[cfg(feature = "cli")]
pub(crate) use self::preset::Preset;
#[cfg(all(feature = "cli", not(target_family = "wasm")))]
pub(crate) use self::settings::flags;
pub use self::settings::{Backend, BakeSettings, Compression, Material};
pub use self::terrain::TerrainSize;
#[cfg(feature = "editor")]
pub(crate) use {self::formats::format::EXTENSIONS, self::pipeline::average::Averaging};

/// The share of a still bake's progress that its rasters take, if it has any to compute.
const RASTER_SHARE: f64 = 0.7;

/// What a bake did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Baked {
    /// The files that were written.
    pub files: Vec<PathBuf>,
    /// A description of the engine that took the samples, such as "the CPU (8 threads)".
    pub engine: String,
    /// How many samples were taken.
    pub samples: u64,
    /// The warnings of [`Graph::check`] for the baked outputs, and warnings about the bake itself, such as clipping.
    pub warnings: Vec<Diagnostic>,
    /// The two values that [`BakeSettings::fit_range`] has stored as 0 and 1.
    pub range: Option<[f64; 2]>,
    /// The size in metres of a 16-bit height map. It is set if the bake fits its range, or the graph has a world.
    pub terrain: Option<TerrainSize>,
}

impl Baked {
    /// Adds warnings, skipping duplicates.
    fn warn<'a>(&mut self, warnings: impl IntoIterator<Item = &'a Diagnostic>) {
        for warning in warnings {
            self.warnings.extend((!self.warnings.contains(warning)).then(|| warning.clone()));
        }
    }
}

impl Graph {
    /// Bakes to a file, in the format that its extension names. If the bake fails, existing files stay intact.
    ///
    /// ```
    /// use noiseloom::{BakeSettings, Graph};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("clouds.png");
    /// let mut settings = BakeSettings::default();
    /// settings.size = [256, 128];
    /// Graph::example("clouds")?.bake(&path, &settings)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn bake(&self, path: impl AsRef<Path>, settings: &BakeSettings) -> Result<Baked, Error> {
        self.bake_with_progress(path, settings, |_| ControlFlow::Continue(()))
    }

    /// Like [`Graph::bake`], but calls `progress` with the fraction that is done, from 0 to 1. The callback can cancel
    /// the bake by returning `Break`.
    pub fn bake_with_progress(
        &self,
        path: impl AsRef<Path>,
        settings: &BakeSettings,
        progress: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Baked, Error> {
        self.bake_if_allowed(path.as_ref(), settings, |_| Ok(()), progress)
    }

    /// Like [`Graph::bake_with_progress`], but first passes the paths of all the files to `allow`. If that returns an
    /// error, nothing is written.
    pub(crate) fn bake_if_allowed(
        &self,
        path: &Path,
        settings: &BakeSettings,
        allow: impl FnOnce(&[&Path]) -> Result<(), Error>,
        progress: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Baked, Error> {
        let (baked, finished) = self.bake_each(path, settings, allow, progress, output::to_disk)?;
        for (path, replacement) in baked.files.iter().zip(finished) {
            replacement.commit().map_err(Error::io("write", path))?;
        }
        Ok(baked)
    }

    /// Returns the content of each file instead of writing it to disk.
    #[cfg(feature = "editor")]
    pub(crate) fn bake_in_memory(
        &self,
        name: &Path,
        settings: &BakeSettings,
        progress: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<(Baked, Vec<Vec<u8>>), Error> {
        self.bake_each(name, settings, |_| Ok(()), progress, output::to_memory)
    }

    /// Plans every output, then calls `write` for each set of files that are sampled together. Returns its result for each file.
    fn bake_each<T>(
        &self,
        path: &Path,
        settings: &BakeSettings,
        allow: impl FnOnce(&[&Path]) -> Result<(), Error>,
        mut progress: impl FnMut(f64) -> ControlFlow<()>,
        write: fn(&mut output::Group, usize, output::Progress) -> Result<Vec<T>, Error>,
    ) -> Result<(Baked, Vec<T>), Error> {
        plan::check_numbers(settings)?;
        let maps = settings.material.map(|_| material::chosen_maps(self, settings)).transpose()?;
        let with_maps = |(maps, material)| material::with_maps(maps, material, settings);
        let mut adapted = maps.as_ref().zip(settings.material).map(with_maps).transpose()?;
        let [across, down] = settings.step_counts();
        format::require(!settings.fit_tile || self.tile, || {
            "`fit_tile` needs a graph that tiles; turn on `tile`".to_owned()
        })?;
        if settings.fit_tile {
            adapted.get_or_insert_with(|| self.clone()).set_tile_height(down / across)?;
        }
        let mut flat = FlatGraph::new(adapted.as_ref().unwrap_or(self))?;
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
            let warning =
                Diagnostic::warning("on this system a `\\` is part of a file's name, and not a folder");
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
            plan.files.iter().try_for_each(|file| self.check_not_an_input(&file.path))?;
            work.push((output, program, plan));
        }
        format::require(!settings.fit_range || work.iter().any(|(.., plan)| plan.takes_range), || {
            "among several outputs, `fit_range` is for the one named height, and there is none".to_owned()
        })?;
        allow(&work.iter().flat_map(|(.., plan)| &plan.files).map(|file| &*file.path).collect::<Vec<_>>())?;
        let device = ChosenDevice::find(settings.backend)?;
        flat.raster_mode.set(RasterMode::Full);
        flat.set_time(Some(work[0].2.layers[0].time.into()));
        let is_timed = work.iter().any(|(_, program, _)| program.is_for_one_time());
        let share = RASTER_SHARE / if is_timed { work[0].2.layers.len() as f64 } else { 1.0 };
        let has_computed =
            flat.compute_rasters(&outputs, true, &mut |fraction| progress(fraction * share))?;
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
                    let range =
                        measured.insert(strips::measure(&mut engine, &plan, &mut |_| progress(0.0))?).range();
                    (plan.range, baked.range) = (Some(range), Some(range));
                }
                if let Some(terrain) =
                    TerrainSize::of(self, &plan, &output.0).filter(|_| baked.terrain.is_none())
                {
                    baked.terrain = Some(terrain);
                    baked.warn(&terrain.warning(self));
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
                for ((engine, _), share) in group.iter_mut().zip(sampler.into_iter().flat_map(shared::shares))
                {
                    engine.share = Some(share);
                }
            }
            let mut written: Vec<Vec<T>> = group.iter().map(|_| Vec::new()).collect();
            for index in 0..group[0].1.files.len() {
                let files = write(&mut group, index, &mut |fraction| {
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
                    && self.world.is_none()
                    && maps.as_ref().is_some_and(|maps| maps.output_for(crate::graph::Map::Normal).is_none())
                {
                    baked.warn(&measured.as_ref().unwrap_or(&engine.tally).warning_for_normals());
                }
            }
        }
        Ok((baked, finished))
    }
}
