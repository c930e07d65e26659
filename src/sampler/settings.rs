//! The methods that derive one [`Sampler`] from another.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use noiseloom_cpu::{Bindings, Compiled, Instance, Level, Tolerance, deterministic_level};

use super::versions::{Freedoms, Version};
use super::{Sampler, check_tolerance};
use crate::compile::DETAIL;
use crate::slab::{finite, reduce_time};
use crate::spelling::{advice, shorten};
use crate::{Error, Pixels, Value};

pub(super) fn check_detail(size: f64) -> Result<(), Error> {
    match size >= 0.0 && size.is_finite() {
        true => Ok(()),
        false => Err(Error::Argument(format!(
            "a level of detail must be finite, and 0 or more, which {size} is not"
        ))),
    }
}

impl Sampler {
    /// Binds code of the sampler's version to its `Param`s, seed, level of detail and images, and to `origin`.
    pub(super) fn instantiate(&self, compiled: &Arc<Compiled>, origin: Option<[f64; 3]>) -> Instance {
        let params = &|node, channel| {
            if node == DETAIL { self.detail } else { self.source.params.value(&self.changes, node, channel) }
        };
        let textures = self
            .version
            .textures
            .iter()
            .map(|own| Version::replacement(own, &self.images).unwrap_or(&own.pixels));
        let textures =
            (!self.images.is_empty()).then(|| textures.map(|pixels| pixels.texture().clone()).collect());
        compiled.instantiate(Bindings { params, seed: self.seed, textures: textures.as_ref() }, origin)
    }

    /// Brings the instance up to date with the settings.
    pub(super) fn bound(mut self) -> Self {
        self.instance = Arc::new(self.instantiate(&self.version.compiled, self.origin));
        self.tolerance = self.tolerance.map(|tolerance| Arc::new(Tolerance::new(tolerance.most)));
        self
    }

    /// Like [`Sampler::bound`], but first moves to the version that the settings need.
    pub(super) fn changed(self) -> Result<Self, Error> {
        let freedoms = Freedoms { params: !self.changes.is_empty(), detail: self.detail > 0.0 };
        Ok(Self { version: self.source.version(freedoms, &self.images)?, ..self }.bound())
    }

    #[cfg(feature = "editor")]
    pub(crate) fn compiled(&self) -> &Compiled {
        &self.instance.compiled
    }

    /// Samples with this instruction set, if one is given.
    pub(crate) fn on_level(self, level: Option<Level>) -> Self {
        Self { level: level.unwrap_or(self.level), ..self }
    }

    /// Whether deriving another sampler may compute rasters, and so take long.
    #[doc(hidden)]
    pub fn may_compute_rasters(&self) -> bool {
        self.source.is_ahead
    }

    /// Returns a sampler for this time in seconds. The default is 0. In a looping graph the time is wrapped in 64 bits,
    /// so the loop stays exact however large the time is.
    ///
    /// Any raster that changes with time is computed again. If that fails, as when a FloodFill finds too many regions,
    /// [`Sampler::grid`], [`Sampler::points`] and [`Sampler::range`] return the error.
    #[must_use]
    pub fn with_time(&self, seconds: f64) -> Self {
        let sampler =
            Self { time: reduce_time(seconds, self.instance.compiled.loop_seconds), ..self.clone() };
        match self.source.is_timed && sampler.time != self.time {
            true => (self.source.recompile(&sampler))
                .unwrap_or_else(|error| Self { failure: Some(error.to_string().into()), ..sampler }),
            false => sampler,
        }
    }

    /// Sets the pixel width that lines, edges and slopes use. The default is the step along x for a grid, and 1/1024
    /// for points.
    #[must_use]
    pub fn with_pixel(&self, width: f32) -> Self {
        Self { pixel: Some(finite(width)), ..self.clone() }
    }

    /// Returns a sampler that measures all positions from this 64-bit origin, so that distant parts of a world keep
    /// their detail. It replaces any earlier origin, and is fast enough to call for each chunk.
    ///
    /// ```
    /// let ground = noiseloom::Graph::example("mountains")?.sampler("height")?;
    /// let (west, east) = (ground.with_origin([1e9, 0.0, 0.0])?, ground.with_origin([1e9 + 0.25, 0.0, 0.0])?);
    /// assert!((west.point([0.25, 0.1, 0.0])[0] - east.point([0.0, 0.1, 0.0])[0]).abs() < 1e-4);
    /// # Ok::<(), noiseloom::Error>(())
    /// ```
    pub fn with_origin(&self, origin: [f64; 3]) -> Result<Self, Error> {
        if !origin.iter().all(|axis| axis.is_finite()) {
            return Err(Error::Argument(format!("an origin must be finite, and {origin:?} is not")));
        }
        Ok(Self {
            instance: Arc::new(self.instantiate(&self.instance.compiled, Some(origin))),
            origin: Some(origin),
            ..self.clone()
        })
    }

    /// Returns a sampler with a different value for a `Param`. It is fast enough to call for each frame, unless a
    /// raster depends on that `Param`. Those rasters are then computed again.
    ///
    /// If the output has more than 20,000 operations, the first call is slower, because it compiles the version of the
    /// code in which `Param`s can change.
    ///
    /// The value must have the same type as the saved value, except that a number is also accepted for a Vector. The
    /// samples match those after [`Graph::set_param`](crate::Graph::set_param) apart from rounding, as they do when a
    /// `Param` is changed in an exported shader.
    ///
    /// ```
    /// let mut graph = noiseloom::Graph::example("clouds")?;
    /// let rough = graph.sampler("density")?.with_param("roughness", 0.7)?;
    /// let again = graph.set_param("roughness", 0.7)?.sampler("density")?;
    /// assert!((rough.point([0.3, 0.1, 0.0])[0] - again.point([0.3, 0.1, 0.0])[0]).abs() < 1e-6);
    /// # Ok::<(), noiseloom::Error>(())
    /// ```
    pub fn with_param(&self, name: &str, value: impl Into<Value>) -> Result<Self, Error> {
        let sampler =
            Self { changes: self.source.params.change(&self.changes, name, value.into())?, ..self.clone() };
        if self.source.frozen.iter().any(|frozen| frozen == name) {
            self.source.recompile(&sampler)
        } else {
            sampler.changed()
        }
    }

    /// Returns a sampler that gives the samples that the graph gives after [`Graph::set_seed`](crate::Graph::set_seed).
    ///
    /// Nothing is compiled again, unless the graph has rasters, an antialiased Octave Sum, or an import with a seed in its file.
    pub fn with_seed(&self, seed: u32) -> Result<Self, Error> {
        let sampler = Self { seed, ..self.clone() };
        if self.source.is_seeded && seed != self.seed {
            self.source.recompile(&sampler)
        } else {
            sampler.changed()
        }
    }

    /// Returns a sampler that leaves out the octaves of sums and of Erosion whose cells are smaller than `size`, and so is
    /// quicker. An octave fades out as its cells shrink from twice that size, so the samples change smoothly with it. A size
    /// of 0 leaves out nothing. [`PerSample::detail`] gives each sample a size of its own.
    ///
    /// The first call compiles the code that can fade octaves. Later calls are fast enough for each chunk.
    pub fn with_detail(&self, size: f64) -> Result<Self, Error> {
        check_detail(size)?;
        Self { detail: finite(size as f32), ..self.clone() }.changed()
    }

    /// Returns a sampler in which the `Image` nodes with this path show other pixels.
    ///
    /// The code is compiled at most once for each size and format of image, and later calls only swap the pixels. In a graph
    /// with rasters or an antialiased Octave Sum, each call compiles it and computes any raster that reads the image.
    pub fn with_image(&self, path: &str, pixels: Pixels) -> Result<Self, Error> {
        if !self.source.image_paths.iter().any(|own| own == path) {
            let advice = advice(path, self.source.image_paths.iter().map(String::as_str));
            return Err(Error::Argument(format!("the sampler reads no image {:?}; {advice}", shorten(path))));
        }
        let others = self.images.iter().filter(|(own, _)| own != path).cloned();
        let sampler =
            Self { images: others.chain([(path.to_owned(), Arc::new(pixels))]).collect(), ..self.clone() };
        if self.source.is_ahead { self.source.recompile(&sampler) } else { sampler.changed() }
    }

    /// Returns a sampler that gives the same bits on every x86-64 and 64-bit ARM processor, and in WebAssembly. Use it where
    /// several machines must agree, as in a lockstep game.
    ///
    /// It is as fast as any other where the processor has AVX2 or is an ARM. Elsewhere it is several times slower, and in
    /// WebAssembly it needs the feature `deterministic-wasm`. It drops any tolerance, and refuses a graph with a sine hash.
    pub fn deterministic(&self) -> Result<Self, Error> {
        let refuse =
            |cause: &str| Error::Unsupported(format!("the samples cannot be the same everywhere: {cause}"));
        let level = deterministic_level(self.level).ok_or_else(|| {
            refuse("this build needs the feature `deterministic-wasm`, or on x86 must require AVX2 or no more than SSE2")
        })?;
        if self.version.has_device_sine() {
            return Err(refuse("a Hash uses the processor's own sine; give it `method: Integer`"));
        }
        self.source.recompile(&Self { level, is_deterministic: true, tolerance: None, ..self.clone() })
    }

    /// Allows an error of up to `tolerance` in each channel of a grid's samples, where that saves time. 0 means exact.
    ///
    /// Low-frequency octaves are then sampled coarsely and interpolated, and octaves too faint to matter are dropped.
    /// Values that feed a step, such as a floor or a comparison, stay exact, and so do samples taken as points. A
    /// sample then depends on the grid that it is part of, and can lie outside [`Sampler::range`] by up to the
    /// tolerance.
    pub fn with_tolerance(&self, tolerance: f64) -> Result<Self, Error> {
        check_tolerance(tolerance)?;
        if tolerance > 0.0 && self.is_deterministic {
            return Err(Error::Argument("a deterministic sampler can have no tolerance".to_owned()));
        }
        Ok(Self { tolerance: (tolerance > 0.0).then(|| Arc::new(Tolerance::new(tolerance))), ..self.clone() })
    }

    /// Keeps all work on the calling thread. Otherwise large calls use rayon's current pool.
    #[must_use]
    pub fn single_threaded(&self) -> Self {
        Self { is_parallel: false, ..self.clone() }
    }

    /// Lets the bindings cancel a call. Once the flag is set, a call returns early, and leaves the rest of its buffer
    /// unchanged.
    #[doc(hidden)]
    #[must_use]
    pub fn stopped_by(&self, flag: Arc<AtomicBool>) -> Self {
        Self { stop: Some(flag), ..self.clone() }
    }
}
