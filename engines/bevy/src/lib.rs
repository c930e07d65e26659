//! Loads [Noiseloom](noiseloom) graphs as Bevy assets.
//!
//! Add [`NoiseloomPlugin`]. Then `"wall.ron"` loads as a [`NoiseGraph`], with the labelled assets
//! `"wall.ron#image"`, `"wall.ron#material"` and `"wall.ron#mesh"`. [`GraphSettings`] has their sizes. All the work is done off the main thread.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod convert;
mod loader;

use std::collections::BTreeMap;

use bevy::prelude::*;
pub use convert::to_mesh;
pub use noiseloom;
use serde::{Deserialize, Serialize};

/// Registers the loader for `.ron` graphs.
pub struct NoiseloomPlugin;

impl Plugin for NoiseloomPlugin {
    fn build(&self, app: &mut App) {
        app.init_asset::<NoiseGraph>().register_asset_loader(loader::GraphLoader);
    }
}

/// A graph, with a sampler for each of its outputs.
#[derive(Asset, TypePath)]
pub struct NoiseGraph {
    /// The graph, with the seed and the Params of its settings.
    pub graph: noiseloom::Graph,
    samplers: BTreeMap<String, noiseloom::Sampler>,
}

impl NoiseGraph {
    /// Returns the sampler of an output. It is cheap to clone into a task.
    pub fn sampler(&self, output: &str) -> Option<&noiseloom::Sampler> {
        self.samplers.get(output)
    }
}

/// What to make of a graph. Give it in code, or in the graph's `.meta` file.
#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct GraphSettings {
    /// The seed, instead of the graph's own.
    pub seed: Option<u32>,
    /// Values for Params that are numbers.
    pub params: BTreeMap<String, f64>,
    /// The width and height of the image and of the material's maps. By default 512².
    pub size: [u32; 2],
    /// The output for `#image`, instead of the first.
    pub output: Option<String>,
    /// The samples along each side of `#mesh`, which is the output `height` over the unit square. By default 257.
    pub mesh_size: usize,
    /// The metres by which that mesh may be off. Without it, each sample is a vertex.
    pub mesh_error: Option<f64>,
}

impl Default for GraphSettings {
    fn default() -> Self {
        Self {
            seed: None,
            params: BTreeMap::new(),
            size: [512; 2],
            output: None,
            mesh_size: 257,
            mesh_error: None,
        }
    }
}
