//! The stages between an engine and a writer: sampling in strips, averaging, mip levels and clipping.

pub mod average;
pub mod clipping;
pub mod engine;
pub mod mips;
pub mod output;
pub mod shared;
pub mod strips;
