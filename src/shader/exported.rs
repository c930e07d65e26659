//! The settings of an export, and its result: the shader's code, and the rasters that it reads as textures.

use std::sync::Arc;

use super::target::Target;
use crate::{Error, Pixels};

/// How to export a graph. Start from [`ExportSettings::new`], and change what you need.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExportSettings {
    /// The language or the program to write for.
    pub target: Target,
    /// The start of every top-level name in the shader. It is first made into a legal identifier.
    pub prefix: String,
    /// Whether each Float output also gets a function that returns its derivatives.
    pub gradients: bool,
    /// The time in seconds at which rasters are frozen. The rest of the shader still follows its `time` argument.
    pub time: f64,
    /// Whether to add `PREFIX_all`, which returns every output and computes what they share once.
    pub combined: bool,
    /// Whether the seed is a member of the struct of `Param`s, and so can change without a new export.
    pub live_seed: bool,
    /// Whether that struct also has a far origin that `p` is measured from, as with
    /// [`Sampler::with_origin`](crate::Sampler::with_origin).
    pub origin: bool,
}

impl ExportSettings {
    /// The settings that [`Graph::export`](crate::Graph::export) uses.
    pub fn new(target: Target, prefix: &str) -> Self {
        Self {
            target,
            prefix: prefix.to_owned(),
            gradients: false,
            time: 0.0,
            combined: false,
            live_seed: false,
            origin: false,
        }
    }

    /// Refuses settings that the target cannot hold.
    pub(crate) fn check(&self) -> Result<(), Error> {
        if !self.time.is_finite() {
            return Err(Error::Argument("`time` must be finite".to_owned()));
        }
        let asked = [("combined", self.combined), ("origin", self.origin)]
            .into_iter()
            .find(|(_, is_asked)| *is_asked);
        match (asked, self.target.lacks_structs()) {
            (Some((name, _)), Some(remedy)) => {
                Err(Error::Unsupported(format!("`{name}` does not suit this target, because {remedy}")))
            }
            _ => Ok(()),
        }
    }
}

/// A shader, and the rasters that must be bound to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exported {
    /// The shader. Its opening comment says how to call it, and how to bind its textures.
    pub code: String,
    /// This is empty for a graph without raster nodes, and for a web page, which holds its own.
    pub rasters: Vec<ExportedRaster>,
}

/// A raster that an exported shader reads, as a texture of 32-bit floats.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExportedRaster {
    /// The name of the texture in the shader.
    pub name: String,
    /// Its binding in group 1 of a WGSL shader, or its channel in Shadertoy.
    pub binding: u32,
    /// The name of its EXR file, as the shader's opening comment gives it.
    pub file: String,
    pub(crate) pixels: Arc<Pixels>,
}

impl ExportedRaster {
    /// The width and height in texels.
    pub fn size(&self) -> [u32; 2] {
        self.pixels.size()
    }

    /// The number of channels, which is 1 or 4.
    pub fn channels(&self) -> usize {
        self.pixels.channels()
    }

    /// The channels of each texel, row by row from the top.
    pub fn values(&self) -> &[f32] {
        self.pixels.floats().unwrap_or_default()
    }
}
