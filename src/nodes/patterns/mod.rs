//! Regular patterns, shapes, bricks and images.

pub mod bricks;
pub mod image;
pub mod regular;
pub mod shapes;
pub mod weave;
