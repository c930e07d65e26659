//! Bakes: their pixels, their formats and their warnings.

mod averaging;
mod bakes;
mod clipping;
mod coverage;
mod cubes;
mod formats;
mod image_formats;
mod materials;
mod worlds;
