//! The settings that hold for the nodes of a graph, or of a graph that it imports.
//!
//! What the importing graph sets applies to its imports too, as a flag of the program would. Where it sets nothing, the
//! imported file's own settings hold. So an import gives its file's picture, and still tiles and loops on request.

use std::hash::{Hash, Hasher};

use crate::Graph;
use crate::raster::RasterSettings;

#[derive(Clone, Copy, PartialEq)]
pub struct Settings {
    pub seed: u32,
    /// The sides of the tile.
    pub tile: Option<[f64; 3]>,
    pub loop_seconds: Option<f64>,
    pub world: Option<[f64; 2]>,
    pub rasters: RasterSettings,
}

#[cfg(feature = "editor")]
impl Graph {
    /// Whether the graph's own settings are those that hold inside `file`, when a node with this seed imports it.
    pub(crate) fn has_settings_of(&self, file: &Self, seed: u32) -> bool {
        Settings::of(self).importing(file, seed) == Settings::of(self)
    }
}

impl Settings {
    pub fn of(graph: &Graph) -> Self {
        let Graph { seed, loop_seconds, world, raster_settings, .. } = *graph;
        Self { seed, tile: graph.tile_sides(), loop_seconds, world, rasters: raster_settings }
    }

    /// The settings inside `file`, when a node whose own seed is `seed` imports it.
    pub fn importing(self, file: &Graph, seed: u32) -> Self {
        let (own, plain) = (Self::of(file), RasterSettings::default());
        let seed = match seed {
            // Equal seeds would cancel, and give the picture of neither.
            0 if own.seed == self.seed => self.seed,
            0 => self.seed ^ own.seed,
            _ => self.seed ^ seed,
        };
        let extent = if self.rasters.extent == plain.extent { own } else { self }.rasters.extent;
        let resolution =
            if self.rasters.resolution == plain.resolution { own } else { self }.rasters.resolution;
        Self {
            seed,
            tile: self.tile.or(own.tile),
            loop_seconds: self.loop_seconds.or(own.loop_seconds),
            world: self.world.or(own.world),
            rasters: RasterSettings { extent, resolution },
        }
    }

    /// How many position units one unit of height stands for.
    pub fn height_scale(&self) -> f64 {
        self.world.map_or(1.0, |[across, up]| up / across)
    }

    /// Hashes the settings that a node's formula can read. The loop matters only to a value that changes with time.
    pub fn hash_for_nodes(&self, is_timed: bool, hasher: &mut impl Hasher) {
        (self.seed, self.height_scale().to_bits(), self.loop_seconds.filter(|_| is_timed).map(f64::to_bits))
            .hash(hasher);
    }

    /// The x, y, width and height of the rectangle that rasters cover.
    pub fn raster_area(&self) -> [f64; 4] {
        self.tile.map_or(self.rasters.extent, |[width, height, _]| [0.0, 0.0, width, height])
    }
}
