//! What a raster node computes, the rectangle that it covers, and the cache of results. The algorithms are in
//! `noiseloom-raster`, and `compile::stages` decides what to compute and when.

mod cache;
mod extent;
mod levels;
mod operation;
mod terrain;

pub use self::cache::{Computed, RasterCache};
pub use self::extent::{RasterSettings, check_extent, check_resolution};
pub use self::operation::{Inputs, Operation};
pub use self::terrain::TerrainOperation;
