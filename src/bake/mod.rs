//! Bakes a graph to files: images, meshes or lists of points, whole or in tiles.

mod file_names;
mod formats;
mod gltf;
mod images;
mod material;
mod mesh;
mod pipeline;
mod plan;
mod points;
#[cfg(feature = "cli")]
mod preset;
#[cfg(any(feature = "gpu", not(noiseloom_sampling_only)))]
mod rasters;
mod request;
mod settings;
mod terrain;
mod tiles;
mod wired;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use self::formats::format;
use self::pipeline::output::Progress;
use self::request::{Allow, Finished, Request};
use crate::replace::Replacement;
use crate::{Diagnostic, Error, Graph};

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
    /// The triangles in all the meshes, if the bake made any.
    pub triangles: Option<u64>,
    /// The points in all the lists, if the bake made any.
    pub points: Option<u64>,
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
        mut allow: impl FnMut(&[&Path]) -> Result<(), Error>,
        mut progress: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Baked, Error> {
        let (baked, finished) = bake::<Replacement>(
            Request { graph: self, path, settings, measured: None },
            &mut allow,
            &mut progress,
        )?;
        for (path, replacement) in baked.files.iter().zip(finished) {
            replacement.commit().map_err(Error::io("write", path))?;
        }
        Ok(baked)
    }

    /// Like [`Graph::bake_with_progress`], but writes nothing, and returns the content of each of [`Baked::files`]. The texels
    /// of one file may take 512 MiB at most.
    pub fn bake_in_memory(
        &self,
        name: &Path,
        settings: &BakeSettings,
        mut progress: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<(Baked, Vec<Vec<u8>>), Error> {
        bake(Request { graph: self, path: name, settings, measured: None }, &mut |_| Ok(()), &mut progress)
    }
}

/// Bakes what the settings and the file's extension ask for, and returns a finished file for each of [`Baked::files`].
fn bake<T: Finished>(request: Request, allow: Allow, progress: Progress) -> Result<(Baked, Vec<T>), Error> {
    check(request.path, request.settings)?;
    if request.is("glb") && !request.settings.edges {
        // A mesh reaches its region's borders.
        let settings = &BakeSettings { edges: true, ..request.settings.clone() };
        return bake(Request { settings, ..request }, allow, progress);
    }
    if request.settings.fit_tile {
        format::require(request.graph.tile, || {
            "`fit_tile` needs a graph that tiles; turn on `tile`".to_owned()
        })?;
        let (mut graph, settings) =
            (request.graph.clone(), &BakeSettings { fit_tile: false, ..request.settings.clone() });
        return bake(
            Request { graph: graph.set_tile_height(settings.shape())?, settings, ..request },
            allow,
            progress,
        );
    }
    match request.settings {
        BakeSettings { tiles: Some(tiles), .. } => tiles::bake(request, *tiles, allow, progress),
        BakeSettings { spacing: Some(spacing), .. } => points::bake(request, *spacing, allow, progress),
        _ if request.is("glb") => mesh::bake(request, allow, progress),
        BakeSettings { material: Some(material), .. } => wired::bake(request, *material, allow, progress),
        _ => images::bake(request, |files, _| allow(files), progress),
    }
}

/// Checks what can be checked without a graph.
fn check(path: &Path, settings: &BakeSettings) -> Result<(), Error> {
    plan::check_numbers(settings)?;
    tiles::check(settings)?;
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if settings.spacing.is_some() || ["csv", "json"].contains(&&*extension) {
        return points::check(&extension, settings);
    }
    settings.refuse(&["with"], "needs `spacing`, which makes a list of points")?;
    if extension == "glb" {
        return mesh::check(settings);
    }
    format::require(!["tres", "mtlx"].contains(&&*extension), || {
        format!("name a .png file for the maps, and `material` writes the .{extension} file beside them")
    })?;
    format::format_of(path)?;
    settings.refuse(&["mesh_error", "level", "mesh_color"], "is for a mesh; use .glb")
}
