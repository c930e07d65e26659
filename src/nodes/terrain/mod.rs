//! Nodes that make a landscape: water and erosion on a raster, paths, and the weights of a terrain's layers.

pub mod path;
pub mod splat;
mod spline;
pub mod water;

#[cfg(feature = "editor")]
pub use self::spline::Spline;
