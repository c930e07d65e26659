//! Nodes that sample their input once on a grid, work on the whole grid, and are then read like an image.

pub mod filters;
pub mod masks;
pub mod normalize;
