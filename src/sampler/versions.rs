//! The compiled versions of a sampler's outputs.
//!
//! The first version has as much folded as can be. A setting that it cannot follow, such as a level of detail, needs another
//! version. Each is compiled when it is first needed, and then serves every value of its settings.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};

use noiseloom_cpu::{Compiled, Level};
use noiseloom_ir::{Op, Primitive};

use super::params::{Changes, Params};
use crate::compile::{FlatGraph, NumberMode, Source};
use crate::limits::SAMPLER_CHANNELS;
use crate::program::{Program, Texture};
use crate::{Error, Graph, Pixels, Sampler};

/// An output of up to this many operations has the version with adjustable `Param`s compiled when the sampler is created.
/// For a larger output that waits until a `Param` is changed, because most samplers never change any.
const MOST_AT_ONCE: u64 = 20_000;
/// The most versions that are kept beside the first. Only images of ever new sizes lead to so many.
const MOST_VERSIONS: usize = 16;

/// The pixels that replace some images, by their paths.
pub type Images = Arc<[(String, Arc<Pixels>)]>;

/// For each number that is taken for each sample, the nodes that read it.
type Readers = Vec<Vec<u32>>;

/// What a version lets its sampler change.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Freedoms {
    pub params: bool,
    pub detail: bool,
}

pub struct Version {
    pub freedoms: Freedoms,
    pub compiled: Arc<Compiled>,
    pub textures: Vec<Texture>,
    /// The same code with some numbers taken for each sample.
    per_sample: Mutex<Vec<(Readers, Arc<Compiled>)>>,
}

impl std::fmt::Debug for Version {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.freedoms.fmt(f)
    }
}

impl Version {
    pub fn new(program: &Program, freedoms: Freedoms) -> Result<Arc<Self>, Error> {
        let (compiled, textures) = (program.all_for_cpu()?, program.textures.clone());
        Ok(Arc::new(Self { freedoms, compiled, textures, per_sample: Mutex::default() }))
    }

    /// Returns the pixels that replace a texture, if any do.
    pub fn replacement<'a>(texture: &Texture, images: &'a Images) -> Option<&'a Arc<Pixels>> {
        images.iter().find(|(path, _)| !texture.is_raster && *path == texture.path).map(|(_, pixels)| pixels)
    }

    /// Returns the code that takes an argument in place of each of these lists of nodes.
    pub fn reading(&self, readers: &[Vec<u32>]) -> Arc<Compiled> {
        let mut known = self.per_sample.lock().unwrap_or_else(PoisonError::into_inner);
        let at = known.iter().position(|(own, _)| own == readers).unwrap_or_else(|| {
            let argument = |node: u32| readers.iter().position(|nodes| nodes.contains(&node));
            let function = self.compiled.function().with_params_as_arguments(readers.len(), &argument);
            known.push((readers.to_vec(), self.compiled.with_function(function)));
            known.len() - 1
        });
        known[at].1.clone()
    }

    /// Whether it uses the processor's own sine, which differs between platforms.
    pub fn has_device_sine(&self) -> bool {
        let function = self.compiled.function();
        function.live().any(|id| function[id].op == Op::Primitive(Primitive::DeviceSin))
    }
}

/// What a sampler was compiled from. All the samplers that are derived from one share it, until a change reaches something
/// that was computed ahead: a raster, or the mean of an antialiased octave.
#[derive(Debug, Default)]
pub struct SamplerSource {
    graph: Graph,
    pub outputs: Vec<String>,
    has_gradient: bool,
    time: f32,
    deterministic: Option<Level>,
    pub params: Params,
    pub image_paths: Vec<String>,
    /// Whether anything was computed ahead, and whether the time, the seed or these `Param`s are frozen into that.
    pub is_ahead: bool,
    pub is_timed: bool,
    pub is_seeded: bool,
    pub frozen: Vec<String>,
    /// The size of the largest features.
    pub feature_size: f64,
    versions: Mutex<Vec<Arc<Version>>>,
}

impl FlatGraph<'_> {
    fn outputs_named(&self, names: &[impl AsRef<str>]) -> Result<Vec<(String, Source)>, Error> {
        names.iter().map(|name| self.output(Some(name.as_ref())).cloned()).collect()
    }

    pub(super) fn sampler(&self, names: &[impl AsRef<str>], has_gradient: bool) -> Result<Sampler, Error> {
        let outputs = self.outputs_named(names)?;
        let compile = |numbers| self.compile_for_sampler(&outputs, numbers, [has_gradient, false]);
        let wrong_count = || {
            Error::Argument(format!(
                "a sampler takes at least one output, and at most {SAMPLER_CHANNELS} channels"
            ))
        };
        let folded = (1..=SAMPLER_CHANNELS)
            .contains(&outputs.len())
            .then(|| compile(NumberMode::Folded))
            .ok_or_else(wrong_count)??;
        if folded.entries.iter().map(|entry| entry.carries.channels()).sum::<usize>() > SAMPLER_CHANNELS {
            return Err(wrong_count());
        }
        let mut sampler = Sampler::new(&folded)?;
        let (params, mut versions) = (Params::of(self), vec![sampler.version.clone()]);
        if params.of_kind(false).next().is_some()
            && folded.entries.iter().map(|entry| entry.cost.operations).sum::<u64>() <= MOST_AT_ONCE
        {
            let freedoms = Freedoms { params: true, detail: false };
            versions.extend(Version::new(&compile(NumberMode::Params)?, freedoms).ok());
        }
        let is_ahead = !folded.rasters.is_empty() || self.has_measured();
        let sizes = outputs.iter().flat_map(|output| self.traits(output).detail.map(|detail| detail.size));
        sampler.seed = self.graph.seed;
        sampler.source = Arc::new(SamplerSource {
            outputs: outputs.iter().map(|(name, _)| name.clone()).collect(),
            has_gradient,
            time: self.time().unwrap_or(0.0),
            deterministic: self.deterministic,
            params,
            is_ahead,
            is_timed: folded.is_for_one_time(),
            is_seeded: is_ahead || self.imports_a_seed(),
            frozen: folded.rasters.iter().flat_map(|raster| raster.params.clone()).collect(),
            feature_size: sizes.fold(0.0, f64::max),
            versions: Mutex::new(versions),
            image_paths: self.images_read(),
            graph: self.pinned(),
        });
        Ok(sampler.bound())
    }
}

impl SamplerSource {
    fn flatten<'a>(
        graph: &'a Graph,
        time: f32,
        deterministic: Option<Level>,
    ) -> Result<FlatGraph<'a>, Error> {
        let mut flat = FlatGraph::as_linked(graph)?;
        flat.deterministic = deterministic;
        flat.set_time(Some(time.into()));
        Ok(flat)
    }

    /// Returns the version with these freedoms that can read these images, and compiles it if there is none yet.
    pub fn version(&self, freedoms: Freedoms, images: &Images) -> Result<Arc<Version>, Error> {
        let can_read = |texture: &Texture| {
            Version::replacement(texture, images).is_none_or(|new| new.can_replace(&texture.pixels))
        };
        // A version that was compiled for other pixels serves only samplers that replace those.
        let is_own = |texture: &Texture| {
            texture.is_raster
                || Version::replacement(texture, images).is_some()
                || self
                    .graph
                    .images
                    .given
                    .get(&texture.path)
                    .is_none_or(|own| Arc::ptr_eq(own, &texture.pixels))
        };
        let suits = |version: &&Arc<Version>| {
            version.freedoms == freedoms && version.textures.iter().all(|it| can_read(it) && is_own(it))
        };
        let known = || self.versions.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(version) = known().iter().find(suits) {
            return Ok(version.clone());
        }
        // The lock is not held meanwhile, because compiling may wait for rasters on the threads that would wait for the lock.
        let mut graph = self.graph.clone();
        images.iter().for_each(|(path, pixels)| _ = graph.set_image(path, pixels.widened()));
        let flat = Self::flatten(&graph, self.time, self.deterministic)?;
        let numbers = if freedoms.params { NumberMode::Params } else { NumberMode::Folded };
        let program = flat.compile_for_sampler(
            &flat.outputs_named(&self.outputs)?,
            numbers,
            [self.has_gradient, freedoms.detail],
        )?;
        let cause = "with its Params kept adjustable, the graph passes the limit on operations; set them on the graph instead";
        let version = Version::new(&program, freedoms)
            .map_err(|error| if freedoms.params { Error::Unsupported(cause.to_owned()) } else { error })?;
        let mut versions = known();
        if versions.len() > MOST_VERSIONS {
            versions.remove(1);
        }
        versions.push(version.clone());
        Ok(version)
    }

    /// Returns `sampler`, compiled again with all its settings written into the graph.
    pub fn recompile(&self, sampler: &Sampler) -> Result<Sampler, Error> {
        let mut graph = self.graph.clone();
        for (name, value) in self.params.changed(&sampler.changes) {
            graph.set_param(name, value)?;
        }
        graph.set_seed(sampler.seed).images.given.extend(sampler.images.iter().cloned());
        let flat = Self::flatten(&graph, sampler.time, sampler.is_deterministic.then_some(sampler.level))?;
        let mut go_on =
            |_| if sampler.is_stopped() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        flat.compute_rasters(&flat.outputs_named(&self.outputs)?, sampler.is_parallel, &mut go_on)?;
        let Sampler { source, version, .. } = flat.sampler(&self.outputs, self.has_gradient)?;
        Sampler {
            source,
            version,
            changes: Changes::default(),
            images: Images::default(),
            failure: None,
            ..sampler.clone()
        }
        .changed()
    }
}
