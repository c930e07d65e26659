//! What particular nodes do, beyond the formula that `conformance` checks for each.

mod catalogue;
mod images;
mod moved_samples;
mod noise_quality;
mod patterns;
mod planks_and_threads;
mod spheres;
mod tiling;
